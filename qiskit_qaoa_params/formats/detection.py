"""Telling a file's format from its content and, where that cannot tell, from its suffix."""

from __future__ import annotations

import re
from collections.abc import Callable
from itertools import dropwhile, islice
from typing import TypeAlias

from qiskit_qaoa_params.errors import InputError, excerpt
from qiskit_qaoa_params.formats import cnf, dimacs_graph, edge_list, json_edge_list, rudy, wcnf
from qiskit_qaoa_params.formats.libraries import attributed_graphs, lp, matrix_market, mps
from qiskit_qaoa_params.formats.models import (
    coordinates,
    json_models,
    or_library,
    pauli_list,
    symmetric,
    term_dictionary,
    written,
)
from qiskit_qaoa_params.formats.parts.foreign import refuse_foreign
from qiskit_qaoa_params.formats.parts.graph import QUBO_KINDS
from qiskit_qaoa_params.formats.parts.header import is_problem_line, is_title, rows_below_title
from qiskit_qaoa_params.formats.parts.notes import Notes
from qiskit_qaoa_params.formats.text.decoding import plain_spaces
from qiskit_qaoa_params.formats.text.json_text import parse_json
from qiskit_qaoa_params.formats.text.numbers import is_integer, is_numeric, parse_integer
from qiskit_qaoa_params.formats.text.source import Source
from qiskit_qaoa_params.formats.text.tokens import SAMPLE_LINES, word_rows
from qiskit_qaoa_params.problems import Problem

Reader: TypeAlias = Callable[[Source, Notes], Problem]


def read_json_problem(source: Source, notes: Notes) -> Problem:
    """Return the problem in a JSON file, whose outermost keys tell its format."""
    data = parse_json(source)
    if isinstance(data, dict) and written.KEY in data:
        return written.read_json(source, notes, data)
    if isinstance(data, dict) and not json_edge_list.is_one(data):
        if term_dictionary.is_one(data):
            return term_dictionary.read(source, notes, data)
        for keys, reader in _BY_KEYS:
            if keys <= data.keys():
                return reader(source, notes, data)
    return json_edge_list.read(source, notes, data)


_BY_KEYS = (
    (json_models.DIMOD_KEYS, json_models.read_dimod),
    (json_models.BQPJSON_KEYS, json_models.read_bqpjson),
    *((keys, attributed_graphs.read_json) for keys in attributed_graphs.JSON_KEYS),
)
_BY_PROBLEM_LINE: dict[str, Reader] = {
    "cnf": cnf.read,
    "wcnf": wcnf.read,
    "qubo": coordinates.read_qbsolv,
    **dict.fromkeys(("edge", "edges", "col", "clq"), dimacs_graph.read),
}
_BY_SUFFIX: dict[str, Reader] = {
    ".cnf": cnf.read,
    ".wcnf": wcnf.read,
    ".json": read_json_problem,
    ".coo": coordinates.read_coo,
    ".lp": lp.read,
    ".mps": mps.read,
    ".mtx": matrix_market.read,
    ".qs": symmetric.read,
    **dict.fromkeys((".rudy", ".gset", ".mc"), rudy.read),
}
_BY_MARK: dict[re.Pattern[bytes], Reader] = {
    matrix_market.BANNER: matrix_market.read,
    attributed_graphs.GRAPHML: attributed_graphs.read_graphml,
    attributed_graphs.GML: attributed_graphs.read_gml,
    symmetric.OFFSET: symmetric.read,
    coordinates.VARTYPE: coordinates.read_coo,
    lp.MARK: lp.read,
    mps.MARK: mps.read,
}
_MARK_BYTES = 1 << 14
_TABLE_SUFFIXES = (".csv", ".tsv", ".edges", ".edgelist")
_MAX_TITLE_ROWS = 3


def choose_reader(source: Source, notes: Notes) -> Reader:
    """Return the reader of a file's format, with a warning where another could be meant."""
    if not source.data or source.data.isspace():
        raise InputError("the file is empty")
    head = plain_spaces(source.data[:_MARK_BYTES])
    for mark, marked in _BY_MARK.items():
        if mark.search(head):
            return marked
    if not notes.is_recorded:
        refuse_foreign(source)
        if notes.kind != "maxcut" and pauli_list.is_one(source):
            return pauli_list.read
    sample = list(islice(word_rows(source), SAMPLE_LINES))
    rows = list(dropwhile(is_title, sample))
    source.line = None
    if rows and is_problem_line(rows[0]) and (reader := _by_problem_line(source, rows[0])):
        return reader
    if source.suffix in _BY_SUFFIX:
        return _BY_SUFFIX[source.suffix]
    if not rows or len(sample) - len(rows) > _MAX_TITLE_ROWS or notes.num_variables:
        return edge_list.read
    if or_library.is_one(rows):
        return or_library.read
    if all(words[0] in ("e", "E") and len(words) > 2 for words in rows) and len(rows) > 1:
        return dimacs_graph.read
    if _has_size_line(source, rows, notes):
        is_qubo = source.suffix in symmetric.SUFFIXES or notes.kind in QUBO_KINDS
        return symmetric.read if is_qubo else rudy.read
    if source.suffix == ".qubo":
        return coordinates.read_coo
    if _are_clauses(source, rows):
        return _reader_of_clauses(source, rows)
    return edge_list.read


def _by_problem_line(source: Source, words: list[str]) -> Reader | None:
    """Return the reader that a ``p`` line names, or ``None`` for an edge such as ``p q 1``."""
    reader = _BY_PROBLEM_LINE.get(words[1].lower())
    if reader is None and len(words) > 3:
        next(rows_below_title(source))  # Makes the p line the line at hand.
        raise InputError(f"the DIMACS format {excerpt(words[1])} is not cnf, wcnf, edge or qubo")
    return reader


def _has_size_line(source: Source, rows: list[list[str]], notes: Notes) -> bool:
    """Whether the first row is rudy's ``n m``, and not the first edge of a list."""
    first, *edges = rows
    if len(first) != 2 or not all(word.isdecimal() for word in first):
        return False
    num_nodes, num_edges = (parse_integer(word, "a size or a node") for word in first)
    if num_nodes == 0 or (num_edges == 0 and edges):
        return False
    is_table = source.suffix in _TABLE_SUFFIXES
    nodes = [word for words in edges for word in words[:2]]
    nodes_fit = all(
        is_integer(word) and parse_integer(word, "a node") <= num_nodes for word in nodes
    )
    if 2 * sum(len(words) > 2 for words in edges) >= len(edges) > 0:
        return nodes_fit or not is_table
    if is_table or not nodes_fit:
        return False
    found = sum(1 for _ in rows_below_title(source)) - 1
    is_counted = found == num_edges
    if is_counted and not notes.kind:
        source.warn(
            f"the first row is read as {num_nodes} nodes and {num_edges} edges; "
            f"if it is an edge, name the file .edges"
        )
    elif not is_counted and edges and num_edges > min(num_nodes, found):
        source.warn(
            "the first row is read as an edge; if it gives the numbers of nodes and edges, "
            "the second does not match the file"
        )
    return is_counted


def _are_clauses(source: Source, rows: list[list[str]]) -> bool:
    """Whether rows of numbers end with 0, and are no plausible edges."""
    if not all(is_numeric(word) for words in rows for word in words[1:]):
        return False
    if all("0" in words[:-1] for words in rows[:-1]) and len(rows) > 2:
        return False  # The zeros of an adjacency matrix.
    closed = [words for words in rows if words[-1] == "0"]
    if any(len(words) > 3 or "-" in "".join(words[1:]) for words in closed):
        return 2 * len(closed) >= len(rows)
    is_table = source.suffix in _TABLE_SUFFIXES
    return not is_table and len(closed) == len(rows) and any(len(words) == 3 for words in rows)


def _reader_of_clauses(source: Source, rows: list[list[str]]) -> Reader:
    """Tell CNF from WCNF by the first word of each row, where there is no ``p`` line."""
    starts = [words[0].lower() for words in rows]
    if any(word.startswith("x") for word in starts):
        return cnf.read
    if not all(map(is_integer, starts)):
        return wcnf.read
    if any(word.startswith("-") for word in starts):
        source.warn(
            "these clauses are read as CNF; if each starts with a weight, name the file .wcnf"
        )
        return cnf.read
    source.warn("these clauses are read as WCNF, each after its weight; if not, name the file .cnf")
    return wcnf.read

"""The models of qbsolv and dimod: rows ``i j value``, counted from 0, each of which counts once."""

from __future__ import annotations

import re

from qiskit_qaoa_params.errors import InputError, excerpt
from qiskit_qaoa_params.formats.models.symmetric import rescaled
from qiskit_qaoa_params.formats.parts.graph import QUBO_KINDS
from qiskit_qaoa_params.formats.parts.header import Header, is_problem_line, rows_below_title
from qiskit_qaoa_params.formats.parts.notes import Notes
from qiskit_qaoa_params.formats.parts.numbered_edges import read_edges
from qiskit_qaoa_params.formats.text.decoding import plain_spaces
from qiskit_qaoa_params.formats.text.numbers import is_numeric, parse_integer, parse_number
from qiskit_qaoa_params.formats.text.source import Source
from qiskit_qaoa_params.problems import Problem

VARTYPE = re.compile(rb'(?im)^[\s"]*#.*vartype\s*[:=]\s*([\w.-]+)')
_KINDS = {"BINARY": "qubo", "SPIN": "ising"}


def read_qbsolv(source: Source, notes: Notes) -> Problem:
    """Return the QUBO below ``p qubo topology variables nodes couplers``."""
    rows = rows_below_title(source)
    words = next(rows)
    if not is_problem_line(words) or len(words) != 6:
        raise InputError("expected 'p qubo', a topology, and the variables, nodes and couplers")
    count = sum(parse_integer(word, "a count of entries") for word in words[4:])
    header = Header.parse(source, [words[3], str(count)])
    graph = read_edges(source, rows, header, first_node=0)
    header.check_count(source, len(graph.edges), "nodes and couplers")
    problem = graph.as_problem(source, notes.kind or "qubo")
    scale, offset = _comment(source, "scale", 1), _comment(source, "offset", 0)
    if (scale, offset) == (1, 0):
        return problem
    if notes.kind not in (None, *QUBO_KINDS):
        source.warn(f"its scale and offset are those of a QUBO, and are not used for {notes.kind}")
        return problem
    scaled = rescaled(problem, notes.kind, scale, offset)
    scaled.reading = f"{problem.reading}; {offset:g} is added, and the sum is scaled by {scale:g}"
    return scaled


def _comment(source: Source, name: str, default: float) -> float:
    """The number in a comment such as ``c scale : 0.5``, as bqpjson writes it."""
    comment = rb'(?im)^[ \t"]*c[ \t,;"]+%b[ \t,;"]*[:=][ \t,;"]*([^\s;"]+?)[ \t,;"]*$'
    if (found := re.search(comment % name.encode(), plain_spaces(source.data))) is None:
        return default
    if not is_numeric(word := found[1].decode()):
        source.warn(f"the {name} {excerpt(word)} is no number, so it is not used")
        return default
    return parse_number(word, f"the {name}")


def read_coo(source: Source, notes: Notes) -> Problem:
    """Return the model of dimod's COO, whose comment ``vartype`` says if it has bits or spins."""
    kind, stated = notes.kind, VARTYPE.search(source.data)
    if kind and stated and not kind.startswith(_KINDS.get(stated[1].decode().upper(), "")):
        source.warn(f"its vartype is {stated[1].decode()}, but it is read as {kind}, as asked")
    if kind is None and stated:
        source.point_at(stated.start(1))
        if (kind := _KINDS.get(stated[1].decode().upper())) is None:
            raise InputError(
                f"the vartype must be BINARY or SPIN, not {excerpt(stated[1].decode())}"
            )
    elif kind is None and source.suffix == ".coo":
        raise InputError("no comment gives its vartype: read it --as qubo, or --as ising for spins")
    graph = read_edges(source, rows_below_title(source), None, first_node=0)
    problem = graph.as_problem(source, kind or "qubo")
    if kind == "ising":
        problem.reading, problem.has_spins = "minimised; a spin of +1 is bit 0", True
    return problem

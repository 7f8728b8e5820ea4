"""The QUBOs of OR-Library: a count of instances, and for each ``n m`` and ``m`` rows ``i j q``."""

from __future__ import annotations

from itertools import islice

from qiskit_qaoa_params.errors import InputError
from qiskit_qaoa_params.formats.parts.header import Header, rows_below_title, unexpected
from qiskit_qaoa_params.formats.parts.notes import Notes
from qiskit_qaoa_params.formats.parts.numbered_edges import read_edges
from qiskit_qaoa_params.formats.text.numbers import is_integer, parse_integer
from qiskit_qaoa_params.formats.text.source import Source
from qiskit_qaoa_params.problems import Problem


def is_one(rows: list[list[str]]) -> bool:
    """Tell whether the first rows are a count, two sizes and an entry."""
    return list(map(len, rows[:3])) == [1, 2, 3] and all(map(is_integer, rows[0] + rows[1]))


def read(source: Source, notes: Notes) -> Problem:
    """Return the instance that was asked for. Its entries are one triangle of a symmetric ``Q``."""
    rows = rows_below_title(source)
    count = parse_integer(next(rows)[0], "the number of instances")
    if notes.kind is None:
        raise InputError(
            "a file with a count of instances does not say what it means: give --as qubo-max for "
            "OR-Library's, which are maximised, or --as qubo (in Python, kind=)"
        )
    if (notes.instance is None and count != 1) or (notes.instance or 1) > count:
        raise InputError(
            f"the file holds {count} instances: pick one of 1 to {count} with --instance "
            f"(in Python, instance=)"
        )
    for number in range(1, count + 1):  # All are read, since a wrong size would shift the rest.
        if (sizes := next(rows, None)) is None:
            raise InputError(f"the file declares {count} instances, but ends after {number - 1}")
        if len(sizes) != 2:
            raise unexpected(sizes, f"the numbers of variables and of entries of instance {number}")
        header = Header.parse(source, sizes)
        graph = read_edges(source, islice(rows, header.num_terms), header)
        header.check_count(source, len(graph.edges), "entries")
        if number == (notes.instance or 1):
            chosen = graph
    if extra := next(rows, None):
        raise unexpected(extra, f"the end of the file after instance {count}")
    chosen.is_half = True
    return chosen.as_problem(source, notes.kind)

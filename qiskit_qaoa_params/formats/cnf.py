"""DIMACS CNF, with SATLIB's trailer and CryptoMiniSat's ``x`` lines."""

from __future__ import annotations

from collections.abc import Iterator

from qiskit_qaoa_params.errors import InputError
from qiskit_qaoa_params.formats.clauses import (
    format_clause,
    formula_class,
    parse_literals,
    split_clauses,
)
from qiskit_qaoa_params.formats.header import read_dimacs_header
from qiskit_qaoa_params.formats.notes import Notes, format_notes, read_notes
from qiskit_qaoa_params.formats.source import Source
from qiskit_qaoa_params.problems import Formula, Problem, Sat


def read(source: Source, kind: str | None) -> Problem:
    """Return the formula of a CNF file."""
    formula = formula_class(kind or read_notes(source).kind)
    header, rows = read_dimacs_header(source)
    clauses = [
        parse_literals(words, header, formula)
        for words in split_clauses(source, rows, weighted=False)
    ]
    if header and len(clauses) == header.num_terms + 1 and not clauses[-1]:
        clauses.pop()
    if header:
        header.check_count(source, len(clauses), "clauses")
    return formula(clauses, num_variables=header.num_variables if header else None)


def write(problem: Problem) -> Iterator[str]:
    """Yield the lines of a CNF file."""
    if not isinstance(problem, Formula) or problem.is_weighted:
        raise InputError("CNF holds only clauses without weights")
    yield from format_notes(Notes(None if isinstance(problem, Sat) else problem.kind), "c")
    yield f"p cnf {problem.num_variables} {problem.num_terms}"
    yield from map(format_clause, problem.clauses)

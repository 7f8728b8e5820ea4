"""What CNF and WCNF share: clauses that end with 0, wherever the lines break."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from qiskit_qaoa_params.errors import InputError, TooLargeError
from qiskit_qaoa_params.formats.header import Header, is_problem_line, unexpected
from qiskit_qaoa_params.formats.numbers import parse_integer
from qiskit_qaoa_params.formats.source import Source
from qiskit_qaoa_params.problems import Formula, OneInThree, Sat, Xor
from qiskit_qaoa_params.problems.checks import MAX_TERMS, MAX_VARIABLES, check_limits

FORMULAS: dict[str, type[Formula]] = {kind.kind: kind for kind in (Sat, OneInThree, Xor)}


def formula_class(kind: str | None) -> type[Formula]:
    """Return the class for a file of clauses that is read as this kind."""
    if kind is not None and kind not in FORMULAS:
        raise InputError(
            f"a file of clauses cannot be read as {kind}, only as {', '.join(FORMULAS)}"
        )
    return FORMULAS[kind or "sat"]


def split_clauses(
    source: Source, rows: Iterable[list[str]], *, weighted: bool
) -> Iterator[list[str]]:
    """Yield the words of each clause without its 0, which in a weighted file cannot come first."""
    clause: list[str] = []
    count, last_line = 0, None
    for words in rows:
        if is_problem_line(words):
            raise unexpected(words, "a clause")
        last_line = source.line
        for word in words:
            if word != "0" or (weighted and not clause):
                clause.append(word)
                continue
            count += 1
            if count > MAX_TERMS:
                check_limits(0, count)
            yield clause
            clause = []
    if clause:
        source.line = last_line
        source.warn("the last clause has no closing 0; it is read as complete")
        yield clause


def parse_literals(words: list[str], header: Header | None, kind: type[Formula]) -> tuple[int, ...]:
    """Return the literals of one clause, checked against the header and the kind."""
    literals = tuple(parse_integer(word, "a literal") for word in words)
    highest = max(map(abs, literals), default=0)
    if header and highest > header.num_variables:
        raise InputError(f"variable {highest} is past the {header.num_variables} of the header")
    if highest > MAX_VARIABLES:
        raise TooLargeError(f"variable {highest:,} is past the limit of {MAX_VARIABLES:,}")
    if len(literals) > kind.max_clause_length:
        raise InputError(
            f"a {kind.kind} clause has at most {kind.max_clause_length} literals, not {len(literals)}"
        )
    return literals


def format_clause(literals: Iterable[int]) -> str:
    """Return a clause's literals and the closing 0."""
    return " ".join(map(str, (*literals, 0)))

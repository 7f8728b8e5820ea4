"""A JSON object from tuples of variables, as Python prints them, to weights: ``{"(0, 3)": -1}``."""

from __future__ import annotations

import re
from contextlib import suppress

from qiskit_qaoa_params.errors import InputError, excerpt
from qiskit_qaoa_params.formats.parts.graph import QUBO_KINDS, problem_of_terms
from qiskit_qaoa_params.formats.parts.notes import Notes
from qiskit_qaoa_params.formats.text.json_text import parse_json
from qiskit_qaoa_params.formats.text.numbers import parse_integer
from qiskit_qaoa_params.formats.text.source import Source
from qiskit_qaoa_params.problems import Problem
from qiskit_qaoa_params.problems.checks import checked_weight

_GAP = rb"(?:\s|(?:#|//)[^\n]*+|/\*.*?\*/)*+"  # With any comments.
START = re.compile(rb"(?s)\A" + _GAP + rb"\{" + _GAP + rb'"\([\d,\s]*\)"\s*:')

_KEY = re.compile(r"\(\s*(\d+\s*(,\s*\d+\s*)*,?\s*)?\)", re.ASCII)


def read(source: Source, notes: Notes) -> Problem:
    """Return the polynomial, in the spins or the bits that the user has named."""
    if notes.kind != "ising" and notes.kind not in QUBO_KINDS:
        raise InputError(
            "a dictionary of terms does not say whether its variables are spins or bits: give "
            "--as ising, qubo or qubo-max (in Python, kind=)"
        )
    terms = [(_variables(key), _weight(value)) for key, value in parse_json(source).items()]
    return problem_of_terms(source, notes.kind, terms, None, None)


def _variables(key: str) -> tuple[int, ...]:
    if not _KEY.fullmatch(key):
        raise InputError(f"a key is a tuple of variables such as '(0, 3)', not {excerpt(key)}")
    return tuple(parse_integer(each, "a variable") for each in re.findall(r"\d+", key))


def _weight(value: object) -> float:
    """Some writers put it in quotes."""
    if isinstance(value, bool):
        raise InputError(f"a weight must be a real number, not {value}")
    with suppress(ValueError):
        value = float(value) if isinstance(value, str) else value
    return checked_weight(value)

"""A JSON object from tuples of variables, as Python prints them, to weights: ``{"(0, 3)": -1}``."""

from __future__ import annotations

import re
from typing import Any

from qiskit_qaoa_params.errors import InputError, excerpt
from qiskit_qaoa_params.formats.parts.graph import QUBO_KINDS, problem_of_terms
from qiskit_qaoa_params.formats.parts.notes import Notes
from qiskit_qaoa_params.formats.text.json_text import json_weight
from qiskit_qaoa_params.formats.text.numbers import parse_integer
from qiskit_qaoa_params.formats.text.source import Source
from qiskit_qaoa_params.problems import Problem

_VARIABLE = r""""[^"]*+"|'[^']*+'|\d++"""
_NUMPY = r"np\.u?int\d+\((\d+)\)"  # As NumPy 2 prints its integers.
_ITEM = rf"\s*+(?:{_VARIABLE}|{_NUMPY})\s*+"
_KEY = re.compile(rf"[(\[](?:{_ITEM},)*+(?:{_ITEM})?\s*[)\]]", re.ASCII)


def is_one(data: dict[str, Any]) -> bool:
    """Tell whether the first key of an object is a tuple."""
    return _KEY.fullmatch(next(iter(data), "")) is not None


def read(source: Source, notes: Notes, data: dict[str, Any]) -> Problem:
    """Return the polynomial, in the spins or the bits that the user has named."""
    if notes.kind != "ising" and notes.kind not in QUBO_KINDS:
        raise InputError(
            "a dictionary of terms does not say whether its variables are spins or bits: give "
            "--as ising, qubo or qubo-max (in Python, kind=)"
        )
    terms = [(_variables(key), json_weight(value)) for key, value in data.items()]
    problem = problem_of_terms(source, notes.kind, terms, None, None)
    problem.has_spins = notes.kind == "ising"
    return problem


def _variables(key: str) -> tuple[int | str, ...]:
    if not _KEY.fullmatch(key):
        raise InputError(f"a key is a tuple of variables such as '(0, 3)', not {excerpt(key)}")
    found = re.findall(_VARIABLE, re.sub(_NUMPY, r"\1", key))
    return tuple(v[1:-1] if v[0] in "'\"" else parse_integer(v, "a variable") for v in found)

"""The limits on a problem's size, and the checks that every kind makes of its input."""

from __future__ import annotations

import math
import operator
from collections.abc import Hashable, Iterable, Mapping, Sequence
from itertools import chain
from typing import Any

import numpy as np

from qiskit_qaoa_params.errors import InputError, TooLargeError, excerpt, whole_number

MAX_VARIABLES = 10_000_000
MAX_TERMS = 5_000_000
# Sums of squared weights must neither overflow nor vanish.
MAX_WEIGHT = 1e100
MIN_WEIGHT = 1e-100


def checked_weight(value: Any) -> float:
    """Return a weight as a float."""
    try:
        if isinstance(value, str | bytes | complex):
            raise TypeError
        weight = float(value)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"a weight must be a real number, not {excerpt(value)}") from None
    if weight and not MIN_WEIGHT <= abs(weight) <= MAX_WEIGHT:
        raise InputError(
            f"a weight must be finite: 0, or of size {MIN_WEIGHT} to {MAX_WEIGHT}, not {weight}"
        )
    return weight


def checked_literals(values: Any) -> tuple[int, ...]:
    """Return a clause's literals as a tuple of ints."""
    literals = _integers(values, "a clause is a list of whole numbers")
    if 0 in literals:
        raise InputError(f"literals count from 1, as in DIMACS, but {excerpt(values)} holds a 0")
    return literals


def checked_variables(values: Any) -> tuple[int, ...]:
    """Return a term's variables as a tuple of ints."""
    variables = _integers(values, "a term's variables are a list of whole numbers")
    if min(variables, default=0) < 0:
        raise InputError(f"variables count from 0, but {excerpt(values)} holds a negative one")
    return variables


def checked_size(declared: int | None, needed: int, num_terms: int) -> int:
    """Return the number of variables: the one declared, or else as many as the terms need."""
    size = max(needed, 1) if declared is None else whole_number("num_variables", declared, 1)
    if needed > size:
        raise InputError(f"the terms need {needed} variables, but num_variables is {size}")
    check_limits(size, num_terms)
    return size


def check_limits(num_variables: int, num_terms: int) -> None:
    """Refuse a problem with too many variables or terms."""
    if num_variables > MAX_VARIABLES:
        raise TooLargeError(f"{num_variables:,} variables are past the limit of {MAX_VARIABLES:,}")
    if num_terms > MAX_TERMS:
        raise TooLargeError(f"{num_terms:,} terms are past the limit of {MAX_TERMS:,}")


def needed_by_literals(clauses: Iterable[tuple[int, ...]]) -> int:
    """Return how many variables these tuples of literals need."""
    return max(map(abs, set(chain.from_iterable(clauses))), default=0)


def needed_by_variables(terms: Iterable[tuple[int, ...]]) -> int:
    """Return how many variables these tuples of variables need."""
    return max((max(variables) + 1 for variables in terms if variables), default=0)


def checked_labels(labels: Iterable[Any] | None, size: int | None) -> tuple[Hashable, ...] | None:
    """Return one label a variable. Lists, which JSON makes of tuples, become tuples again."""
    if labels is None:
        return None
    names = tuple(map(hashable, labels))
    if size not in (None, len(names)):
        raise InputError(f"{len(names)} labels for {size} variables")
    return names


def by_number(
    terms: list[tuple[Any, ...]], labels: Iterable[Hashable] | None
) -> tuple[list[tuple[int, ...]], Iterable[Hashable] | None]:
    """Return the variables of each term as numbers, and the labels of those numbers.

    If any variable is a string or a tuple, all are names. They count in the order of ``labels``,
    or else in order of appearance.
    """
    if not any(
        issubclass(kind, str | tuple) for kind in set(map(type, chain.from_iterable(terms)))
    ):
        return list(map(checked_variables, terms)), labels
    terms = [tuple(map(hashable, term)) for term in terms]
    used = dict.fromkeys(chain.from_iterable(terms))
    names = list(used if labels is None else map(hashable, labels))
    place = {name: index for index, name in enumerate(names)}
    if stray := [name for name in used if name not in place]:
        raise InputError(f"no variable is named {excerpt(stray[0])}")
    return [tuple(place[name] for name in term) for term in terms], names


def hashable(label: Any) -> Hashable:
    """Return a label that can be a key."""
    if isinstance(label, list | tuple):
        return tuple(map(hashable, label))
    return label if isinstance(label, Hashable) else str(label)


def plain_label(label: Hashable) -> Any:
    """Keep what JSON can hold of a label, tuples as lists, and turn the rest into text."""
    if isinstance(label, np.generic):
        label = label.item()
    if isinstance(label, tuple):
        return [plain_label(part) for part in label]
    is_plain = isinstance(label, int | str) or (isinstance(label, float) and math.isfinite(label))
    return label if is_plain else str(label)


def in_order(
    values: Mapping[Any, float] | Sequence[float], names: Sequence[Hashable]
) -> list[float]:
    """Return one value for each name, from a list or by name. A name may be given as its text."""
    if not isinstance(values, Mapping):
        if len(values) != len(names):
            raise InputError(f"there are {len(values)} values for {len(names)} variables")
        return list(values)
    by_text, texts = {str(name): value for name, value in values.items()}, list(map(str, names))
    if stray := by_text.keys() - texts:
        raise InputError(f"no variable is named {excerpt(min(stray))}")
    if lacking := [text for text in texts if text not in by_text]:
        raise InputError(f"there is no value for the variable {excerpt(lacking[0])}")
    return [by_text[text] for text in texts]


def within(name: Hashable, value: float, lower: float, upper: float) -> float:
    """Return a variable's value, which a solver's rounding may have put just outside its bounds."""
    if not lower - 1e-5 <= value <= upper + 1e-5:
        raise InputError(f"{excerpt(name)} must be from {lower} to {upper}, not {value}")
    return min(max(value, lower), upper)


def _integers(values: Any, rule: str) -> tuple[int, ...]:
    try:
        return tuple(map(operator.index, values))
    except TypeError:
        raise InputError(f"{rule}, not {excerpt(values)}") from None

"""Continuous variables that can take only one value, as which some writers hold a constant."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from typing import Any

from qiskit_qaoa_params.errors import InputError, excerpt
from qiskit_qaoa_params.problems.constrained.bounds import WIDEST
from qiskit_qaoa_params.problems.constrained.model import ConstrainedModel
from qiskit_qaoa_params.problems.constrained.parts import (
    Constraint,
    checked_constraint,
    unsupported,
)
from qiskit_qaoa_params.problems.constrained.rows import Monomial, exact


def model_with_constants(
    variables: Sequence[Sequence[Any]],
    objective: Iterable[Monomial],
    constraints: Iterable[Sequence[Any]],
    continuous: Mapping[int, str],
    *,
    maximize: bool = False,
) -> ConstrainedModel:
    """Return a model whose continuous variables are all fixed, by their bounds or by constraints.

    One whose value an integer variable may have stays, as that. Any other is replaced by its value.

    Args:
        variables: ``(name, lower, upper)`` for each.
        objective: As for a ``ConstrainedModel``.
        constraints: As for a ``ConstrainedModel``.
        continuous: The places of those variables, each with its library's word for the type.
        maximize: The objective's sense.
    """
    rows = [checked_constraint(each, len(variables)) for each in constraints]
    fixed = _fixed_values(variables, rows, continuous) if continuous else {}
    if free := continuous.keys() - fixed.keys():
        raise unsupported(f"a {continuous[min(free)]} variable", variables[min(free)][0])
    gone = {j: fixed[j] for j in continuous if fixed[j].denominator > 1 or abs(fixed[j]) > WIDEST}
    place = {old: new for new, old in enumerate(j for j in range(len(variables)) if j not in gone)}
    kept = [
        (variables[j][0], int(fixed[j]), int(fixed[j])) if j in continuous else variables[j]
        for j in place
    ]
    goal = [
        ([place[j] for j in term if j in place], weight * math.prod(gone.get(j, 1) for j in term))
        for term, weight in objective
    ]
    rest = []
    for name, terms, *bounds in rows:
        if shift := sum(exact(weight) * gone[j] for j, weight in terms if j in gone):
            bounds = [None if end is None else float(exact(end) - shift) for end in bounds]
        rest.append((name, [(place[j], weight) for j, weight in terms if j in place], *bounds))
    return ConstrainedModel(kept, goal, rest, maximize=maximize)


def _fixed_values(
    variables: Sequence[Sequence[Any]], rows: list[Constraint], continuous: Mapping[int, str]
) -> dict[int, Fraction]:
    """A constraint whose other variables are all fixed is a bound, which may fix one more."""
    lows, highs = ([_end(each[k], sign) for each in variables] for k, sign in ((1, -1), (2, 1)))
    fixed = {j: low for j, low in enumerate(lows) if low == highs[j]}
    count = None
    while count != len(fixed):
        count = len(fixed)
        for row in rows:
            weights = row.merged()
            if len(free := weights.keys() - fixed.keys()) == 1 and (j := min(free)) in continuous:
                shift = sum(exact(weight) * fixed[k] for k, weight in weights.items() if k != j)
                ends = _end(row.lower, -1), _end(row.upper, 1)
                low, high = sorted((end - shift) / exact(weights[j]) for end in ends)
                lows[j], highs[j] = max(lows[j], low), min(highs[j], high)
                if lows[j] > highs[j]:
                    raise InputError(
                        f"no values within their bounds meet the constraint {excerpt(row.name)}"
                    )
                if lows[j] == highs[j]:
                    fixed[j] = lows[j]
    return fixed


def _end(bound: float | None, sign: int) -> Any:
    """A bound as a fraction, or an infinite float."""
    return sign * math.inf if bound is None or math.isinf(bound) else exact(float(bound))

"""The bounds that a model's constraints imply for the variables that have none of their own."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

from qiskit_qaoa_params.errors import InputError
from qiskit_qaoa_params.problems.constrained.parts import Constraint, Variable

WIDEST = 1 << 30  # Solvers write no bound as a number beyond this.

_PASSES = 20  # A longer chain of constraints is left to the linear program.
_TOLERANCE = 1e-6  # A bound that is too wide only costs a bit; one too narrow loses answers.
_INFEASIBLE = 2  # A status of linprog.
_UPPER, _LOWER = 1, -1

# For a variable and a side, the greatest value of ``side · variable``.
Limits = dict[tuple[int, int], float]


def with_implied_bounds(
    variables: Sequence[Variable], constraints: Sequence[Constraint]
) -> list[Variable]:
    """Return the variables with each missing bound filled in, or infinite if none is implied.

    A bound that was given stays, even where a tighter one is implied: it decides a variable's
    bits, which saved results rely on.
    """
    limits: Limits = {}
    for index, (_, lower, upper) in enumerate(variables):
        limits[index, _LOWER] = math.inf if lower is None or lower < -WIDEST else -lower
        limits[index, _UPPER] = math.inf if upper is None or upper > WIDEST else upper
    if missing := {key for key, limit in limits.items() if limit == math.inf}:
        sides = list(_inequalities(constraints))
        for _ in range(_PASSES):
            if not sum(_tighten(limits, missing, *side) for side in sides):
                break
        for key in sorted(key for key in missing if limits[key] == math.inf):
            limits[key] = _relaxed_limit(key, limits, sides)
            if limits[key] == math.inf:
                break  # The model is refused anyway.
    return [
        Variable(name, -limits[index, _LOWER], limits[index, _UPPER])  # type: ignore[arg-type]
        for index, (name, _, _) in enumerate(variables)
    ]


def _inequalities(constraints: Sequence[Constraint]) -> Iterator[tuple[dict[int, float], float]]:
    """Each side of each constraint, as ``Σ weight · variable ≤ bound``."""
    for constraint in constraints:
        weights = constraint.merged()
        if constraint.upper is not None:
            yield weights, constraint.upper
        if constraint.lower is not None:
            yield {index: -weight for index, weight in weights.items()}, -constraint.lower


def _tighten(
    limits: Limits, missing: set[tuple[int, int]], weights: dict[int, float], bound: float
) -> bool:
    """Give each variable the room that the others leave at their least, and tell if any shrank."""
    sides = {index: _UPPER if weight > 0 else _LOWER for index, weight in weights.items()}
    least = {index: -abs(weights[index]) * limits[index, -side] for index, side in sides.items()}
    unbounded = [index for index, value in least.items() if value == -math.inf]
    room = bound - math.fsum(value for value in least.values() if value > -math.inf)
    has_shrunk = False
    for index, side in sides.items():
        if (index, side) in missing and unbounded in ([], [index]):
            limit = _whole((room + (0 if unbounded else least[index])) / abs(weights[index]))
            has_shrunk |= limit < limits[index, side]
            limits[index, side] = min(limit, limits[index, side])
    return has_shrunk


def _relaxed_limit(
    key: tuple[int, int], limits: Limits, sides: list[tuple[dict[int, float], float]]
) -> float:
    """The limit in the linear relaxation, where only several constraints together give one."""
    from scipy.optimize import linprog
    from scipy.sparse import dok_array

    size = len(limits) // 2
    matrix = dok_array((len(sides) + 1, size))  # SciPy needs at least one row.
    for row, (weights, _) in enumerate(sides):
        for index, weight in weights.items():
            matrix[row, index] = weight
    found = linprog(
        [-key[1] * (index == key[0]) for index in range(size)],
        A_ub=matrix,
        b_ub=[*(bound for _, bound in sides), 0],
        bounds=[(-limits[index, _LOWER], limits[index, _UPPER]) for index in range(size)],
    )
    if found.status == _INFEASIBLE:
        raise InputError("no values within their bounds meet all the constraints")
    return _whole(-found.fun) if found.success else math.inf


def _whole(limit: float) -> float:
    return math.floor(limit + _TOLERANCE) if limit <= WIDEST else math.inf

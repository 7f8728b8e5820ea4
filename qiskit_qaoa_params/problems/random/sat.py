"""The three random k-SAT models of Wu and Chen, and their clause counts."""

from __future__ import annotations

from collections.abc import Callable
from typing import Literal, get_args

import numpy as np

from qiskit_qaoa_params.errors import InputError, unknown
from qiskit_qaoa_params.problems.random.drawing import (
    Seed,
    check_sizes,
    clause_count,
    generator,
    random_clauses,
    whole_weights,
)
from qiskit_qaoa_params.problems.sat import Sat

SatModel = Literal["uniform", "satisfiable", "planted"]

MAX_ENUMERATED_VARIABLES = 22

_WORD_BITS, _ALL = 6, (1 << 64) - 1
# For each literal on the six lowest variables, those of 64 assignments in a row that it holds on.
_HOLDS = {
    sign * (v + 1): sum(1 << x for x in range(64) if (x >> v & 1) == (sign > 0))
    for v in range(_WORD_BITS)
    for sign in (1, -1)
}


def random_sat(
    num_variables: int,
    num_clauses: int | None = None,
    k: int = 3,
    *,
    model: SatModel = "satisfiable",
    max_weight: int = 1,
    density: float | None = None,
    seed: Seed = None,
) -> Sat:
    """Draw a k-SAT formula: clauses of ``k`` distinct variables and random signs, with repeats.

    Args:
        num_variables: ``n``.
        num_clauses: ``m``. For 3-SAT it defaults to the paper's ``m*``, where a satisfiable
            formula has about 1.3 solutions.
        k: The literals in a clause.
        model: ``"uniform"`` is ``F(n, m, k)`` and keeps every clause drawn. ``"satisfiable"`` is
            ``F_s`` and keeps those that leave the formula satisfiable. ``"planted"`` is ``F_f``
            and keeps those that one random assignment satisfies.
        max_weight: Weights are whole numbers, uniform from 1 to this.
        density: ``m / n``, in place of ``num_clauses``. The thresholds of satisfiability are 4.27
            for 3-SAT, 9.93 for 4-SAT and 176.54 for 8-SAT.
        seed: Makes the draw repeatable.

    Returns:
        The formula.

    Raises:
        InputError: The sizes are impossible, or ``F_s`` on over 22 variables lacks python-sat.
    """
    if (num_clauses := clause_count(num_variables, num_clauses, density)) is None:
        if k != 3:
            raise InputError(f"m* is known for 3-SAT only; give the number of clauses for k = {k}")
        num_clauses = hard_clause_count(num_variables)
    if model not in get_args(SatModel):
        raise unknown("model", model, get_args(SatModel))
    check_sizes(num_variables, num_clauses, k)
    rng = generator(seed)
    keeps = keeps_satisfiable(num_variables) if model == "satisfiable" else None
    if model == "planted":
        bits = rng.integers(2, size=num_variables).tolist()
        true = {(v + 1) * (2 * bit - 1) for v, bit in enumerate(bits)}
        keeps = lambda clause: not true.isdisjoint(clause)  # noqa: E731
    drawn = random_clauses(num_variables, k, num_clauses, rng, keeps)
    weights = whole_weights(num_clauses, max_weight, rng)
    return Sat(drawn, weights=weights, num_variables=num_variables)


def hard_clause_count(num_variables: int) -> int:
    """Return ``m*``: the density rises from 5.9 at n = 10 to 6.3 at 20, and is held outside."""
    return round(num_variables * float(np.interp(num_variables, [10, 20], [5.9, 6.3])))


def keeps_satisfiable(num_variables: int) -> Callable[[list[int]], bool]:
    """Return a filter that passes a clause if it can hold along with all that passed before."""
    if num_variables > MAX_ENUMERATED_VARIABLES:
        return _solver_filter()
    # A bit for each assignment that is still a solution, and an axis for each higher variable.
    axes = max(num_variables - _WORD_BITS, 0)
    solutions = np.full((2,) * axes + (1,), _ALL, dtype=np.uint64)
    witness = set(range(-num_variables, 0))  # The true literals of one solution.
    whole: list[int | slice] = [slice(None)] * axes

    def passes(clause: list[int]) -> bool:
        nonlocal witness
        broken, holds = whole.copy(), 0
        for literal in clause:
            if literal in _HOLDS:
                holds |= _HOLDS[literal]
            else:
                broken[axes + _WORD_BITS - abs(literal)] = 1 if literal < 0 else 0
        words = solutions[tuple(broken)]
        if not witness.isdisjoint(clause):
            words &= holds
            return True
        before = words.copy()
        words &= holds
        place = int(solutions.argmax())
        if not (word := int(solutions.flat[place])):
            words[...] = before
            return False
        solution = place << _WORD_BITS | word.bit_length() - 1
        witness = {(v + 1) * (2 * (solution >> v & 1) - 1) for v in range(num_variables)}
        return True

    return passes


def _solver_filter() -> Callable[[list[int]], bool]:
    try:
        from pysat.solvers import Solver
    except ImportError:
        raise InputError(
            f"satisfiable formulas on over {MAX_ENUMERATED_VARIABLES} variables need python-sat: "
            f"install this package's 'sat' extra, or use the planted model"
        ) from None
    solver = Solver()

    def passes(clause: list[int]) -> bool:
        can_hold = any(solver.solve(assumptions=[literal]) for literal in clause)
        if can_hold:
            solver.add_clause(clause)
        return can_hold

    return passes

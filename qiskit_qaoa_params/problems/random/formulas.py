"""Random Max-k-XOR and positive 1-in-3 SAT."""

from __future__ import annotations

import math
from itertools import combinations

from qiskit_qaoa_params.problems.one_in_three import OneInThree
from qiskit_qaoa_params.problems.random.drawing import (
    Seed,
    check_sizes,
    clause_count,
    generator,
    random_clauses,
)
from qiskit_qaoa_params.problems.xor import Xor


def random_xor(
    num_variables: int,
    num_clauses: int | None = None,
    k: int = 3,
    *,
    planted: bool = False,
    density: float | None = None,
    seed: Seed = None,
) -> Xor:
    """Draw equations on ``k`` distinct variables, each with a random parity.

    Args:
        num_variables: ``n``.
        num_clauses: The equations, drawn with repeats. Without it each set of ``k`` variables has
            one with probability ½, which for ``k = 3`` is the MaxE3Lin2 of Sud et al.
        k: The variables in an equation.
        planted: Set the parities so that one random assignment satisfies every equation.
        density: The equations for each variable, in place of ``num_clauses``.
        seed: Makes the draw repeatable.

    Returns:
        The formula.
    """
    rng = generator(seed)
    if (num_clauses := clause_count(num_variables, num_clauses, density)) is not None:
        check_sizes(num_variables, num_clauses, k)
        clauses = random_clauses(num_variables, k, num_clauses, rng)
    else:
        check_sizes(num_variables, 0, k)
        # Sets of 30 already pass the limit, and counting larger ones could take minutes.
        check_sizes(num_variables, math.comb(num_variables, min(k, num_variables - k, 30)) // 2, k)
        sets = (each for each in combinations(range(1, num_variables + 1), k) if rng.random() < 0.5)
        clauses = [[first if rng.random() < 0.5 else -first, *rest] for first, *rest in sets]
    if planted:
        bits = rng.integers(2, size=num_variables).tolist()
        for clause in clauses:
            clause[0] *= 1 if sum(bits[abs(x) - 1] == (x > 0) for x in clause) % 2 else -1
    return Xor(clauses, num_variables=num_variables)


def random_one_in_three(
    num_variables: int, num_clauses: int, *, repeats: bool = False, seed: Seed = None
) -> OneInThree:
    """Draw clauses of three distinct variables, none negated.

    Args:
        num_variables: ``n``.
        num_clauses: ``m``.
        repeats: Whether clauses are drawn independently. By default they are distinct, as those
            of Yu et al. are, until every triple of variables has been drawn.
        seed: Makes the draw repeatable.

    Returns:
        The formula.
    """
    check_sizes(num_variables, num_clauses, 3)
    drawn: set[tuple[int, ...]] = set()

    def is_new(clause: list[int]) -> bool:
        if len(drawn) == math.comb(num_variables, 3):
            drawn.clear()
        before = len(drawn)
        drawn.add(tuple(map(abs, clause)))
        return len(drawn) > before

    keeps = None if repeats else is_new
    signed = random_clauses(num_variables, 3, num_clauses, generator(seed), keeps)
    return OneInThree((map(abs, clause) for clause in signed), num_variables=num_variables)

"""1-in-3 SAT."""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import combinations

from qiskit_qaoa_params.problems.formula import Formula
from qiskit_qaoa_params.problems.terms import ZProduct


class OneInThree(Formula):
    """Clauses that hold when exactly one literal is true, at the cost ``Σ w (a + b + c - 1)²``.

    The arguments are those of :class:`Sat`. A clause has at most three literals. The positive
    problem, which has no negated ones, is the usual case.
    """

    kind = "one-in-three"
    max_clause_length = 3

    @staticmethod
    def _holds(num_true: int) -> bool:
        return num_true == 1

    @staticmethod
    def _worst_penalty(literals: tuple[int, ...]) -> float:
        return max(1, (len(literals) - 1) ** 2)

    @staticmethod
    def _penalty(literals: tuple[int, ...], weight: float) -> Iterator[ZProduct]:
        # A literal of sign s is (1 - sZ) / 2, so the square is (excess - Σ sZ / 2)².
        spins = [(abs(literal) - 1, math.copysign(1, literal)) for literal in literals]
        excess = len(spins) / 2 - 1
        yield ZProduct((), weight * (excess**2 + len(spins) / 4))
        for variable, sign in spins:
            yield ZProduct((variable,), -weight * excess * sign)
        for (first, first_sign), (second, second_sign) in combinations(spins, 2):
            yield ZProduct((first, second), weight * first_sign * second_sign / 2)

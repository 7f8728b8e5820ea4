"""SAT, and weighted and partial MaxSAT."""

from __future__ import annotations

from collections.abc import Iterable

from qiskit_qaoa_params.problems.formula import Formula
from qiskit_qaoa_params.problems.terms import Clause


class Sat(Formula):
    """A formula in conjunctive normal form. The cost is the weight of the violated clauses.

    Args:
        clauses: Lists of DIMACS literals, of any length: ``[1, -3]`` is ``x₀ or not x₂``.
        weights: One weight a clause, 1 by default.
        hard: Further clauses, each of which outweighs all of ``clauses`` together.
        num_variables: The number of variables, or ``None`` for the highest one named.

    Raises:
        InputError: A clause is malformed, or a weight is not finite.
    """

    kind = "sat"

    @staticmethod
    def _holds(num_true: int) -> bool:
        return num_true > 0

    @staticmethod
    def _penalty(literals: tuple[int, ...], weight: float) -> Iterable[Clause]:
        return (Clause(literals, weight),)

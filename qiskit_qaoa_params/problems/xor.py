"""Max-k-XOR, of which MaxE3Lin2 is the case of three variables an equation."""

from __future__ import annotations

from collections.abc import Iterable

from qiskit_qaoa_params.problems.formula import Formula
from qiskit_qaoa_params.problems.terms import ZProduct


class Xor(Formula):
    """Linear equations over bits. The cost is the weight of the violated ones.

    A clause holds when an odd number of its literals are true: ``[1, 2, 3]`` is
    ``x₀ ⊕ x₁ ⊕ x₂ = 1``, and ``[-1, 2, 3]`` is ``x₀ ⊕ x₁ ⊕ x₂ = 0``. The arguments are those
    of :class:`Sat`.
    """

    kind = "xor"

    @staticmethod
    def _holds(num_true: int) -> bool:
        return num_true % 2 == 1

    @staticmethod
    def _penalty(literals: tuple[int, ...], weight: float) -> Iterable[ZProduct]:
        sign = (-1) ** sum(literal < 0 for literal in literals)
        variables = tuple(abs(literal) - 1 for literal in literals)
        return ZProduct((), weight / 2), ZProduct(variables, sign * weight / 2)

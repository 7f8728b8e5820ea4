"""A problem with some variables fixed, or tied to others."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from qiskit_qaoa_params.errors import InputError
from qiskit_qaoa_params.problems.problem import Problem

Lift = Callable[[list[int]], Sequence[int]]
Origins = tuple[tuple[int | None, int], ...]


class Subproblem(Problem):
    """Each of its assignments stands for one of ``whole``, as costly and as feasible."""

    def __init__(self, cost: Problem, whole: Problem, origins: Origins) -> None:
        terms = cost.terms
        super().__init__(
            cost.num_variables,
            clauses=terms.clauses,
            products=terms.products,
            constant=terms.constant,
        )
        self.whole, self._origins, self.is_constrained = whole, origins, whole.is_constrained

    def lift(self, bits: NDArray[np.bool_]) -> NDArray[np.bool_]:
        """Return the assignment of the whole for each row."""
        return _lifted(self._origins, bits)

    def feasible_costs(self, bits: NDArray[np.bool_]) -> NDArray[np.float64]:
        """Return those of the whole."""
        return self.whole.feasible_costs(self.lift(bits))


@dataclass(frozen=True)
class Reduction:
    """What is left of a problem.

    Attributes:
        problem: The cost on the variables that are left.
        origins: For each original variable, the one that it follows, if any, and a bit to add.
        whole: The original problem.
    """

    problem: Problem
    origins: Origins
    whole: Problem

    @classmethod
    def of(cls, problem: Problem) -> Reduction:
        """Return the whole problem."""
        return cls(
            problem, tuple((variable, 0) for variable in range(problem.num_variables)), problem
        )

    def fixed(self, variables: Sequence[int], parity: int) -> Reduction:
        """Return what is left once one variable, or the sum of two, has this parity."""
        gone, kept = variables[-1], variables[0] if len(variables) == 2 else None
        terms = self.problem.terms
        products = [
            ([*set(some) - {gone}, *variables[:-1]], w * (1 - 2 * parity))
            if gone in some
            else (some, w)
            for some, w in terms.products
        ]
        true = 1 if parity else -1  # The sign of its literal that holds where the kept one is 0.
        new = {} if kept is None else {true * (gone + 1): -kept - 1, -true * (gone + 1): kept + 1}
        clauses = [
            ([new.get(x, x) for x in literals if new or abs(x) != gone + 1], weight)
            for literals, weight in terms.clauses
            if new or true * (gone + 1) not in literals
        ]
        left, used = Problem(
            self.problem.num_variables, clauses=clauses, products=products, constant=terms.constant
        ).compact()
        place: dict[int | None, int] = {old: index for index, old in enumerate(used)}
        tied = ((kept, bit ^ parity) if old == gone else (old, bit) for old, bit in self.origins)
        origins = tuple((place.get(old), bit) for old, bit in tied)
        return Reduction(Subproblem(left, self.whole, origins), origins, self.whole)

    def expanded(self, bits: Sequence[int]) -> list[int]:
        """Return the original variables' bits, given those of the ones that are left."""
        return list(_lifted(self.origins, np.array([bits], dtype=bool))[0].astype(int).tolist())


def _lifted(origins: Origins, bits: NDArray[np.bool_]) -> NDArray[np.bool_]:
    columns = [-1 if left is None else left for left, _ in origins]
    flips = np.array([bit for _, bit in origins], dtype=bool)
    return np.asarray(np.pad(bits, [(0, 0), (0, 1)])[:, columns] ^ flips)


def lifting(
    part: Problem, whole: Problem, lift: Lift | None
) -> Callable[[NDArray[np.bool_]], NDArray[np.bool_]] | None:
    """Return what turns rows of bits of ``part`` into those of ``whole``, if that is known."""

    def lift_each(bits: NDArray[np.bool_]) -> NDArray[np.bool_]:
        assert lift is not None
        try:
            return np.array([whole._bits(lift(row)) for row in bits.astype(int).tolist()])
        except InputError as error:
            raise InputError(f"the lift given to context.reduced is wrong: {error}") from None

    if lift is not None:
        return lift_each
    if isinstance(part, Subproblem) and part.whole is whole:
        return part.lift
    return np.asarray if part.num_variables == whole.num_variables else None

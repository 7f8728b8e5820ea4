"""Small parts of a problem, with their wiring as it is."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from qiskit_qaoa_params.problems.problem import Problem
from qiskit_qaoa_params.problems.stand_ins.constraints import (
    Term,
    constraints_of,
    moved,
    squared_flips,
)
from qiskit_qaoa_params.problems.terms import Motif

_NEARLY_INSIDE = 0.25  # What a constraint counts for, for each variable that the piece lacks.
_JITTER = 0.5  # In the logarithm of a variable's pull, so that pieces differ.


class Pieces:
    """Draws a few variables that are closely tied, with every constraint among them alone."""

    def __init__(self, problem: Problem) -> None:
        from scipy.sparse import csr_array

        self._constraints = list(constraints_of(problem))
        self._orders = np.array([len(each.variables) for each in self._constraints], dtype=int)
        self._strengths = np.array(list(map(squared_flips, self._constraints))) / self._orders
        columns = [v for each in self._constraints for v in each.variables]
        self._incidence = csr_array(
            (np.ones(len(columns)), columns, np.append(0, self._orders.cumsum())),
            shape=(len(self._constraints), problem.num_variables),
        )
        # Without this, every piece would hold the heaviest variables and no others.
        self._weights = np.sqrt(self._strengths @ self._incidence).clip(np.finfo(float).tiny)

    def draw(self, size: int, rng: np.random.Generator) -> Problem:
        """Return one that is grown from a random variable to ``size`` of them."""
        is_kept, missing = np.zeros(self._weights.size, dtype=bool), self._orders
        for _ in range(size):
            ties = self._strengths * _NEARLY_INSIDE**missing * (missing < self._orders)
            pulls = np.where(is_kept, 0, ties @ self._incidence / self._weights)
            pulls = pulls if pulls.any() else ~is_kept
            is_kept[(pulls * rng.lognormal(0, _JITTER, pulls.size)).argmax()] = True
            missing = self._orders - self._incidence @ is_kept
        new = (is_kept.cumsum() - 1).tolist()
        inside = (self._constraints[index] for index in np.flatnonzero(missing == 0))
        return _Piece(size, [moved(each, [new[v] for v in each.variables]) for each in inside])


class _Piece(Problem):
    """It knows which of its terms belong together, so that it is rewired as the problem is."""

    def __init__(self, size: int, constraints: list[list[Term]]) -> None:
        super().__init__(size)
        self._constraints, self.num_terms = constraints, len(constraints)

    def motifs(self) -> Iterator[Motif]:
        return iter(self._constraints)

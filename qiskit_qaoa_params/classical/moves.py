"""Improves strings classically: by descent, by simulated annealing and by crossover."""

from __future__ import annotations

from functools import cached_property
from itertools import chain, combinations
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from qiskit_qaoa_params.ansatz.vectors import Vector
from qiskit_qaoa_params.problems import ConstrainedModel, Problem
from qiskit_qaoa_params.simulation import tie_tolerance

if TYPE_CHECKING:
    from qiskit_qaoa_params.classical.kernels import Walk, Wiring

Bits = NDArray[np.bool_]

_STEPS_AT_ONCE = 1 << 24  # Ctrl-C is heard only between two calls of a kernel.
# A spin glass freezes at about half of what a flip changes its cost by. Light terms freeze last.
_HOT, _COLD = 0.5, 0.15


class Moves:
    """The moves of local search on one problem.

    A move flips one bit, or exchanges two of a cardinality constraint, which one flip would always
    break. A model is judged first by how far it misses its constraints, and then by its objective.

    Attributes:
        problem: The problem.
        sweep_work: About the steps that one sweep over its variables takes.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem, self._terms, self._rows = problem, problem.terms, []
        if isinstance(problem, ConstrainedModel):
            self._terms, self._rows = problem.unpenalised.terms, problem.rows
        self.sweep_work = problem.num_variables + len(self._wiring.members)
        self.sweep_work += len(self._wiring.neighbours)

    def descend(self, starts: Bits) -> Bits:
        """Return each row once steepest descent can improve it no more."""
        return self.anneal(starts, 0, np.random.default_rng(0))

    def anneal(self, starts: Bits, sweeps: int, rng: np.random.Generator) -> Bits:
        """Return each row after so many sweeps of simulated annealing, and then descent."""
        from qiskit_qaoa_params.classical import kernels

        ends, walk = np.array(starts, dtype=bool, order="C"), self._walk(rng)
        hot, cold, penalty = self._scales
        temperatures = hot * (cold / hot) ** ((np.arange(sweeps) + 0.5) / max(sweeps, 1))
        each = self.sweep_work * (sweeps + 1) + self.problem.num_variables**2
        for first in range(0, len(ends), count := max(1, _STEPS_AT_ONCE // each)):
            kernels.anneal(self._wiring, walk, ends[first : first + count], temperatures, penalty)
        return self.problem.canonical(ends)

    def cross(self, strings: Bits) -> Bits:
        """Return the best row, improved by each connected region in which another is better."""
        from qiskit_qaoa_params.classical import kernels

        ranked = strings[self.problem.ranking(strings, self.problem.terms.costs(strings))]
        best, walk = ranked[0].copy(), self._walk(np.random.default_rng(0))
        region, sides = np.empty((2, best.size), dtype=np.int64)
        kernels.cross(self._wiring, walk, best, np.ascontiguousarray(ranked[1:]), region, sides)
        return np.asarray(self.descend(best[np.newaxis])[0])

    def _walk(self, rng: np.random.Generator) -> Walk:
        from qiskit_qaoa_params.classical.kernels import Walk

        size, tallies = self.problem.num_variables, np.empty(self._wiring.weights.size, np.int64)
        seed = rng.integers(1, 1 << 63, 1, dtype=np.uint64)
        return Walk(np.empty(size, dtype=bool), tallies, np.empty(size), seed)

    @cached_property
    def _scales(self) -> tuple[float, float, float]:
        """The first and the last temperature, and what annealing charges for a typical miss."""
        clauses, products = self._terms.clauses, self._terms.products
        steps: Vector = np.abs([*(w for _, w in clauses), *(2 * w for _, w in products)] or [1.0])
        # The variance of what a flip of a random string changes the cost by, summed over variables.
        squares = sum(len(on) * w**2 * 0.5 ** (len(on) - 1) for on, w in clauses)
        squares += sum(len(on) * 4 * w**2 for on, w in products)
        flip = float(np.sqrt(squares / max(len(self._terms.variables), 1))) or 1.0
        cold = _COLD * min(float(np.quantile(steps, 0.25)), flip)
        return max(_HOT * flip, cold), cold, 1.25 * flip

    @cached_property
    def _wiring(self) -> Wiring:
        from qiskit_qaoa_params.classical.kernels import Wiring

        size, clauses, rows = self.problem.num_variables, self._terms.clauses, self._rows
        fields, products = np.zeros(size), tuple(p for p in self._terms.products if len(p[0]) > 2)
        coupled: list[tuple[int, int, float]] = []
        for on, weight in self._terms.products:
            fields[on[0]] += weight * (len(on) == 1)
            coupled += [(on[0], on[1], weight), (on[1], on[0], weight)] if len(on) == 2 else []
        ones, others, couplings = np.reshape(sorted(coupled), (-1, 3)).T
        terms = [[(variable, 1) for variable in on] for on, _ in products]
        terms += [[(abs(each) - 1, 1 if each > 0 else -1) for each in on] for on, _ in clauses]
        num_costs = len(terms)
        terms += [list(zip(row.bits, row.weights, strict=True)) for row in rows]
        members, sizes = _pairs(list(chain.from_iterable(terms))), list(map(len, terms))
        owners = np.repeat(np.arange(len(terms), dtype=np.int64), sizes)
        # Sorted by variable, and each variable's rows last.
        keys = 2 * members[:, 0] + (owners >= num_costs)
        order = np.argsort(keys, kind="stable")
        wanted = 2 * np.arange(size)[:, np.newaxis] + np.arange(3)
        groups = self.problem.cardinalities
        weights = [*(weight for _, weight in products + clauses), *(1 / row.unit for row in rows)]
        return Wiring(
            fields=fields,
            near=np.searchsorted(ones, np.arange(size + 1)).astype(np.uint32),
            neighbours=others.astype(np.uint32),
            couplings=couplings.copy(),
            num_products=len(products),
            num_costs=num_costs,
            weights=np.array(weights, dtype=float),
            bounds=_pairs([(0, 0)] * num_costs + [(row.lower, row.upper) for row in rows]),
            starts=np.cumsum([0, *sizes], dtype=np.int64),
            members=members,
            firsts=np.searchsorted(keys[order], wanted).astype(np.int64),
            uses=np.column_stack([owners[order], members[order, 1]]),
            pairs=_pairs([two for group in groups for two in combinations(group.qubits, 2)]),
            tolerance=float(tie_tolerance(self._terms)),
        )


def _pairs(pairs: list[tuple[int, int]]) -> NDArray[np.int64]:
    return np.array(pairs, dtype=np.int64).reshape(-1, 2)

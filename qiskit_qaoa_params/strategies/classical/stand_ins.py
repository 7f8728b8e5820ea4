"""Simulated look-alikes of a problem, on which angles can be tried for free."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from qiskit_qaoa_params.ansatz.angles import Angles
from qiskit_qaoa_params.ansatz.vectors import Matrix, Vector
from qiskit_qaoa_params.evaluators import MEAN, Objective
from qiskit_qaoa_params.execution import BudgetSpentError, Context
from qiskit_qaoa_params.problems import Problem
from qiskit_qaoa_params.problems.stand_ins.look_alikes import LookAlikes
from qiskit_qaoa_params.problems.stand_ins.mean_field import TRANSVERSE_FIELDS, mean_field_traits
from qiskit_qaoa_params.problems.stand_ins.traits import traits
from qiskit_qaoa_params.simulation import Simulator, tie_tolerance
from qiskit_qaoa_params.simulation.statevector.costs import is_symmetric

_MAX_DESCRIBED_TERMS = 20_000  # Larger problems are taken to be typical of their kind.
_INSTANCES_PER_TRAIT = 8
_FAINT = 0.003  # The variance below which a combination of traits is mostly held back.
_UNUSUAL = 2.5  # Times the stand-ins' median distance from their mean.
_CURVED = 3  # The leading combinations, whose products are traits too.


class StandIns:
    """Some stand-ins with their simulators. Each value and each gradient is booked as classical.

    Attributes:
        problems: The stand-ins whose cost is not constant. There may be none.
    """

    def __init__(self, context: Context, problem: Problem, size: int, count: int) -> None:
        source = LookAlikes(problem)
        drawn = (source.draw(size, context.rng) for _ in range(count))
        simulated = [(each, Simulator(each, threads=1)) for each in drawn]
        self._members = [(p, s) for p, s in simulated if np.ptp(s.cost_bounds) > _tolerance(p)]
        self._context, self._problem = context, problem
        self.problems = [each for each, _ in self._members]

    def differences(self) -> Matrix:
        """Return how each stand-in's traits differ from the problem's, in standard deviations.

        Many traits move together, so they are replaced by as many of their principal components
        as the stand-ins can tell apart. A problem beyond them all counts as at their edge.
        """
        everyone, room = [self._problem, *self.problems], len(self.problems) // _INSTANCES_PER_TRAIT
        if self._problem.num_terms > _MAX_DESCRIBED_TERMS:
            return np.empty((len(self.problems), 0))
        table = np.array(list(map(traits, everyone)))
        if not is_symmetric(self._problem.terms):
            annealed = mean_field_traits(everyone)
            self._context.book_classical(len(everyone) * len(TRANSVERSE_FIELDS))
            if _is_typical(annealed):
                table = np.hstack([table, annealed])
        table = _components(_standardised(_clipped(table)))
        reach = np.linalg.norm(table[:, :room], axis=1)
        table[0] *= min(1, reach[1:].max() / (reach[0] or 1))
        if _CURVED < table.shape[1] < room:
            firsts, seconds = np.triu_indices(_CURVED)
            products = _clipped(table[:, firsts] * table[:, seconds])
            table = np.hstack([table, _standardised(products)])
        return np.asarray((table[1:] - table[0])[:, :room])

    def measure(
        self, batch: Sequence[Angles], objective: Objective | None
    ) -> tuple[Vector, Matrix]:
        """Return a value and its gradient for each of the first stand-ins, at its own angles.

        The value is the objective's place between the least cost, 0, and the greatest, 1. With no
        objective it is the success probability.

        Raises:
            BudgetSpentError: The user has asked to stop.
        """
        if self._context.interrupted:
            raise BudgetSpentError
        pairs = zip(self._members, batch, strict=False)
        found = [_measure(*member, angles, objective) for member, angles in pairs]
        self._context.book_classical(2 * len(found))
        return np.array([value for value, _ in found]), np.array([slope for _, slope in found])


def _is_typical(table: Matrix) -> bool:
    """Tell whether the first row is like the others, so that what they teach holds for it."""
    reach = np.linalg.norm(_components(_standardised(table)), axis=1)
    return bool(reach[0] <= _UNUSUAL * np.median(reach[1:]))


def _components(table: Matrix) -> Matrix:
    """Return the principal components of all rows but the first, each of about unit variance."""
    _, sizes, axes = np.linalg.svd(table[1:] / math.sqrt(len(table) - 1), full_matrices=False)
    return np.asarray(table @ axes.T / np.sqrt(sizes**2 + _FAINT))


def _standardised(table: Matrix) -> Matrix:
    """Return the columns that vary, centred and scaled by all rows but the first."""
    others = table[1:]
    spread = others.std(axis=0)
    varies = spread > 1e-6
    return np.asarray((table - others.mean(axis=0))[:, varies] / spread[varies])


def _clipped(table: Matrix) -> Matrix:
    """Hold the first row within the range of the others."""
    return np.asarray(table.clip(table[1:].min(axis=0), table[1:].max(axis=0)))


def _measure(
    problem: Problem, simulator: Simulator, angles: Angles, objective: Objective | None
) -> tuple[float, Vector]:
    state, (lowest, highest) = simulator.run(angles), simulator.cost_bounds
    if objective is None:
        least = lowest + _tolerance(problem)
        return state.success_probability(), np.concatenate(state.gradient(lambda c: c <= least))
    value, influence = state.energy(), None
    if objective != MEAN:
        value, influence = objective.assess(*state.cost_distribution(), problem.typical_weight)
    slope = np.concatenate(state.gradient(influence))
    return (value - lowest) / (highest - lowest), slope / (highest - lowest)


def _tolerance(problem: Problem) -> float:
    return tie_tolerance(problem.terms)

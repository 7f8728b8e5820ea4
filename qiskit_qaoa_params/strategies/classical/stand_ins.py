"""Small simulated problems that stand in for a given one, to try angles on for free."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from copy import copy
from functools import cached_property
from itertools import cycle
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike

from qiskit_qaoa_params.ansatz.angles import Angles
from qiskit_qaoa_params.ansatz.mixers import X_MIXER, Mixer
from qiskit_qaoa_params.ansatz.vectors import Matrix, Vector
from qiskit_qaoa_params.evaluators import MEAN, Objective
from qiskit_qaoa_params.execution import BudgetSpentError, Context
from qiskit_qaoa_params.problems import Problem
from qiskit_qaoa_params.problems.phases.likeness import Likeness
from qiskit_qaoa_params.problems.stand_ins.mean_field import TRANSVERSE_FIELDS, mean_field_traits
from qiskit_qaoa_params.problems.stand_ins.traits import traits
from qiskit_qaoa_params.problems.terms import assignments
from qiskit_qaoa_params.simulation import Simulator, tie_tolerance
from qiskit_qaoa_params.simulation.statevector.costs import is_symmetric
from qiskit_qaoa_params.simulation.statevector.simulator import release_memory
from qiskit_qaoa_params.simulation.statevector.state import State
from qiskit_qaoa_params.simulation.threads import run_together, usable_cores
from qiskit_qaoa_params.strategies.classical.trial_ramps import gamma_scale

T = TypeVar("T")

_WORK_PER_THREAD = 1 << 15  # Amplitudes times layers. On less, threads mostly wait for Python.
_KEPT_QUBITS = 15
_MAX_DESCRIBED_TERMS = 20_000  # Larger problems are taken to be typical of their kind.
_INSTANCES_PER_TRAIT = 8
_FAINT = 0.003  # The variance below which a combination of traits is mostly held back.
_UNUSUAL = 2.5  # Times the stand-ins' median distance from their mean.
_BLUR = (0.175, -0.175, 0.04, -0.04, 0.25, -0.25, 0.1, -0.1)  # In the logarithm of γ.
_ALIKE = 0.01  # The spread of their success probabilities, as a share of the mean.
_CURVED = 3  # The leading combinations, whose products are traits too.


class StandIns:
    """Some stand-ins with their simulators. Each value and each gradient is booked as classical.

    They take the problem's own angles. If ``rescaled``, each multiplies γ so that one step of the
    mixer changes its phase as much as the problem's. Large ones are simulated on all cores.

    Attributes:
        problems: The stand-ins whose cost is not constant. There may be none.
    """

    def __init__(
        self,
        context: Context,
        problem: Problem,
        drawn: Iterable[Problem],
        *,
        rescaled: bool = True,
        mixer: Mixer = X_MIXER,
    ) -> None:
        scale = gamma_scale(problem, mixer.for_problem(problem)) if rescaled else None
        drawn = map(Likeness(problem).given_to, drawn)
        members = (_Member(each, mixer.for_problem(each), scale) for each in drawn)
        self._members = [each for each in members if each.highest - each.lowest > each.tolerance]
        self._context, self._problem = context, problem
        self.problems = [each.problem for each in self._members]

    def blurred(self) -> StandIns:
        """Return them with each γ off by another share, of up to a quarter either way.

        A small problem with equal weights has narrow peaks where its phases happen to align. They
        lie elsewhere on a larger one, so only a peak that survives the blur carries over.
        """
        blurred = copy(self)
        blurred._members = list(map(copy, self._members))
        for member, offset in zip(blurred._members, cycle(_BLUR), strict=False):
            member.factor *= math.exp(offset)
        return blurred

    def with_mixers(self, count: int, mixer_for: Callable[[Problem], Mixer]) -> StandIns:
        """Return the first ``count`` of them, each with a product mixer of its own."""
        changed = copy(self)
        changed._members, changed.problems = (
            list(map(copy, self._members[:count])),
            self.problems[:count],
        )
        for member in changed._members:
            member.mixer = mixer_for(member.problem)
        return changed

    def are_all_alike(self, angles: Angles) -> bool:
        """Tell whether they behave as copies of one problem, as complete graphs do."""
        chances = self.values(angles, None, len(_BLUR))
        return bool(chances.std() < _ALIKE * chances.mean())

    def frustration(self) -> float:
        """Return the share of the weight of the products of Z that their optima go against."""
        weights = [math.fsum(abs(w) for _, w in each.terms.products) for each in self.problems]
        lowest = (each.lowest - each.problem.terms.constant for each in self._members)
        return round(0.5 + 0.5 * math.fsum(lowest) / math.fsum(weights), 9)

    def differences(self) -> Matrix:
        """Return how each stand-in's traits differ from the problem's, in standard deviations.

        Many traits move together, so they are replaced by as many of their principal components
        as the stand-ins can tell apart. A problem beyond them all counts as at their edge.
        """
        everyone, room = [self._problem, *self.problems], len(self.problems) // _INSTANCES_PER_TRAIT
        if self._problem.num_terms > _MAX_DESCRIBED_TERMS or room < 2:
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
        self._book(2 * min(len(batch), len(self._members)))
        found = self._each(lambda member, angles: member.measure(angles, objective), batch)
        return np.array([value for value, _ in found]), np.array([slope for _, slope in found])

    def values(self, angles: Angles, objective: Objective | None, count: int | None) -> Vector:
        """Return the values of ``measure`` for the first ``count`` stand-ins, all at one point."""
        self._book(len(self._members[:count]))
        batch = [angles] * len(self._members[:count])
        return np.array(self._each(lambda member, each: member.value(each, objective), batch))

    def _each(self, function: Callable[[_Member, Angles], T], batch: Sequence[Angles]) -> list[T]:
        members, found = self._members[: len(batch)], dict[int, T]()
        sizes = [each.problem.num_variables for each in members]
        waiting = iter(np.argsort(sizes)[::-1].tolist())  # The longest first.

        def work() -> None:
            for index in waiting:
                found[index] = function(members[index], batch[index])
                members[index].rest()

        is_long = batch[0].depth << max(sizes) >= _WORK_PER_THREAD
        run_together(work, min(usable_cores(), len(members)) if is_long else 1)
        return [found[index] for index in range(len(members))]

    def _book(self, evaluations: int) -> None:
        if self._context.interrupted:
            raise BudgetSpentError
        self._context.book_classical(evaluations)


class _Member:
    """One stand-in, and the factor from the problem's γ to its own."""

    def __init__(self, problem: Problem, mixer: Mixer, scale: float | None) -> None:
        mixer.check(problem.num_variables)
        self.problem, self.mixer = problem, mixer
        self.factor = scale / gamma_scale(problem, mixer) if scale else 1.0
        self._simulator = Simulator(problem, threads=1)
        self.lowest, self.highest = self._simulator.cost_bounds
        self.tolerance = tie_tolerance(problem.terms)

    def rest(self) -> None:
        """Many large states at once would fill the memory."""
        if self.problem.num_variables > _KEPT_QUBITS:
            release_memory(self._simulator)

    def value(self, angles: Angles, objective: Objective | None) -> float:
        return self._assess(self._run(angles), objective)[0]

    def measure(self, angles: Angles, objective: Objective | None) -> tuple[float, Vector]:
        state = self._run(angles)
        value, influence = self._assess(state, objective)
        by_table = objective is None and self.problem.is_constrained
        gammas, betas = (
            state.local_gradient(self._optima) if by_table else state.gradient(influence)
        )
        unit = 1 if objective is None else self.highest - self.lowest
        return value, np.concatenate([self.factor * gammas, betas]) / unit

    @cached_property
    def _optima(self) -> Vector:
        """1 for each feasible optimum. With a light penalty that is not the cheapest string."""
        costs = self.problem.feasible_costs(assignments(self.problem.num_value_bits))
        return np.asarray(np.isfinite(costs) & (costs <= costs.min() + self.tolerance), dtype=float)

    def _run(self, angles: Angles) -> State:
        return self._simulator.run(
            Angles(self.factor * angles.gammas, angles.betas, mixer=self.mixer)
        )

    def _assess(
        self, state: State, objective: Objective | None
    ) -> tuple[float, Callable[[Vector], ArrayLike] | None]:
        if objective is None and self.problem.is_constrained:
            chances = state.probabilities().reshape(-1, self._optima.size)
            return float(chances.sum(axis=0) @ self._optima), None
        if objective is None:
            return state.success_probability(), lambda costs: costs <= self.lowest + self.tolerance
        value, influence = state.energy(), None
        if objective != MEAN:
            unit = self.problem.typical_weight
            value, influence = objective.assess(*state.cost_distribution(), unit)
        return (value - self.lowest) / (self.highest - self.lowest), influence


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

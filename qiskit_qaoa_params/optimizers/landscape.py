"""An objective as a function of a schedule's parameters, which is all that an optimiser sees."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from qiskit_qaoa_params.ansatz.schedules import Schedule
from qiskit_qaoa_params.ansatz.vectors import Vector
from qiskit_qaoa_params.errors import InputError, warn
from qiskit_qaoa_params.evaluators import SUCCESS, Estimate, Objective
from qiskit_qaoa_params.execution import Context
from qiskit_qaoa_params.problems import Problem
from qiskit_qaoa_params.problems.phases.operator import phase_strength

Bounds = tuple[ArrayLike, ArrayLike]

_SMALLEST_NOISY_STEP = 0.01
_GRID = 2.0**-14
_EVALUATIONS_WITHOUT_BUDGET = 300


class Landscape:
    """The objective over the cost's estimated range, so that tolerances mean the same everywhere.

    Args:
        context: Where values come from.
        schedule: Turns parameters into angles.
        start: The parameters to begin with. They are moved inside the bounds.
        objective: What to minimise.
        step: The step of forward differences, or ``None`` for adjoint gradients.
        bounds: The lowest and the highest parameters, each one number or one a parameter.
        memory: Estimates from earlier stages, for a model to learn from. This stage adds its own.

    Attributes:
        best: The parameters to go on with, at whatever moment the search is stopped. With exact
            values those are the lowest seen. A noisy value never changes them, since the lowest
            is only the luckiest: an optimiser for noisy values sets its own.
        best_value: The lowest exact value seen.
        scale: What values are divided by.
        evaluations: How many estimates this search has paid for.
        rounding: The error in a value that the search will not notice.
        accepts: Whether an exact estimate may become the best. It is asked of each in turn.
    """

    def __init__(
        self,
        context: Context,
        schedule: Schedule,
        start: Vector,
        objective: Objective,
        step: float | None,
        *,
        bounds: Bounds | None = None,
        memory: list[Estimate] | None = None,
    ) -> None:
        self.context = context
        self.schedule = schedule
        self.step = step
        self.bounded = bounds is not None
        self.lower, self.upper = (
            np.full(start.shape, side, dtype=float) for side in bounds or (-math.inf, math.inf)
        )
        if not (self.lower <= self.upper).all():
            raise InputError("a lower bound must not be above its upper bound")
        self.memory = [] if memory is None else memory
        self.best = self.clip(start)
        self.best_value = math.inf
        self.evaluations = 0
        self.rounding = 0.0
        self.accepts: Callable[[Estimate], bool] = lambda estimate: True
        self._objective = objective
        self._mixer_weight = 0.0
        self.scale = context.problem.cost_range
        if objective == SUCCESS and step is None and not context.noisy:
            self.scale = 2 * context.problem.typical_weight  # A tolerance is then one on ln P / 4.

    def add_mixer(self, weight: float) -> None:
        """Add ``weight · ⟨H_M⟩`` to the objective, and its range to the scale, before a search.

        Unless the weight is 0, each value then takes a second circuit.
        """
        self._mixer_weight += weight
        self.scale += weight * 2 * self.context.problem.num_variables

    def clip(self, points: Vector) -> Vector:
        """Return the nearest point within the bounds, for one point or for each row."""
        return np.clip(points, self.lower, self.upper)

    def on_grid(self, points: Vector) -> Vector:
        """Round and clip, so that the last bits of linear algebra never reach a request.

        Those bits depend on the processor and its threads, and a replay must ask the same.
        """
        return self.clip(np.round(points / _GRID) * _GRID)

    def batch_sizes(self, steps: int, smallest: int) -> list[int]:
        """Split the stage's budget into at most ``steps`` jobs, as evenly as pairs allow.

        There are fewer jobs if one would hold less than ``smallest`` values, and none if not
        even a pair fits.
        """
        if self.evaluations_left() == math.inf:
            return [max(2, _EVALUATIONS_WITHOUT_BUDGET // steps)] * steps
        while steps > 1 and self.evaluations_left(steps) < steps * smallest:
            steps = int(min(steps - 1, max(1, self.evaluations_left() // smallest)))
        pairs, odd = divmod(int(self.evaluations_left(steps)), 2)
        sizes = [2 * ((pairs + step) // steps) for step in range(steps)]
        return [*sizes[:-1], sizes[-1] + odd] if pairs else []

    def evaluations_left(self, jobs: int = 1) -> float:
        """Return how many values the stage can still pay for, when asked in ``jobs`` batches."""
        angles = self.schedule.angles(self.best)
        return self.context.evaluations_left(
            angles, jobs=jobs, mixer_energy=self._mixer_weight != 0
        )

    def read(self, estimate: Estimate) -> tuple[float, float]:
        """Return the value that an estimate stands for, and its standard error.

        Remembered estimates are read anew in each stage. So the mixer's weight can change from
        stage to stage, as in a homotopy, and a model keeps all its data.
        """
        value, error = estimate.value, estimate.value_error
        if self._mixer_weight:
            assert estimate.mixer_energy is not None
            value += self._mixer_weight * estimate.mixer_energy
            error = math.hypot(error, self._mixer_weight * estimate.mixer_error)
        return value / self.scale, error / self.scale

    def value(self, point: Vector) -> float:
        """Return the value at one point."""
        return float(self.values([point])[0])

    def values(self, points: Iterable[Vector]) -> Vector:
        """Return the value at each point, from one job, and remember the estimates."""
        points = list(points)
        estimates = self._estimates(points)
        self.memory.extend(replace(each, samples=None, distribution=None) for each in estimates)
        return np.array(list(map(self._offer, points, estimates)))

    def value_and_gradient(self, point: Vector) -> tuple[float, Vector]:
        """Return the value and the gradient at one point, from one job."""
        if self.step is None:
            (estimate,) = self._estimates([point], gradient=True)
            assert estimate.gradient is not None
            slope = np.concatenate(estimate.gradient) @ self.schedule.jacobian(point)
            return self._offer(point, estimate), slope / self.scale
        self.warn_of_small_step()
        steps = np.where(point + self.step > self.upper, -self.step, self.step)
        estimate, *moved = self._estimates([point, *(point + np.diag(steps))])
        value = self._offer(point, estimate)
        return value, np.array([self.read(each)[0] - value for each in moved]) / steps

    def warn_of_small_step(self) -> None:
        """Warn if finite differences would measure only noise."""
        if self.context.noisy and self.step is not None and self.step < _SMALLEST_NOISY_STEP:
            warn(
                f"finite differences with a step of {self.step:g} measure only noise on this "
                "evaluator. Leave gradient and optimizer at auto, which fits a model and needs "
                "no gradients, or set step to about 0.1"
            )

    def _estimates(self, points: list[Vector], *, gradient: bool = False) -> list[Estimate]:
        batch = [self.schedule.angles(point) for point in points]
        estimates = self.context.evaluate(
            batch,
            objective=self._objective,
            gradient=gradient,
            mixer_weight=self._mixer_weight,
            rounding=self.rounding * min(1, self.scale / self.context.problem.cost_range),
        )
        self.evaluations += len(estimates)
        return estimates

    def _offer(self, point: Vector, estimate: Estimate) -> float:
        value, _ = self.read(estimate)
        counts = not self.context.noisy and self.accepts(estimate)
        if counts and value < self.best_value and (self.clip(point) == point).all():
            self.best, self.best_value = np.array(point, dtype=float), value
        return value


def gamma_unit(problem: Problem) -> float:
    """Return ``2n / G_E``: the γ that spreads the cost's phases as far as β = 1 the mixer's."""
    return 2 * problem.num_variables / (problem.cost_range * phase_strength(problem))

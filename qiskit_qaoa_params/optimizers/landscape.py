"""An objective as a function of a schedule's parameters, which is all that an optimiser sees."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from qiskit_qaoa_params.angles import Vector
from qiskit_qaoa_params.evaluators import Estimate, Objective, Session
from qiskit_qaoa_params.schedules import Schedule


class Landscape:
    """The objective over the cost's estimated range, so that tolerances mean the same everywhere.

    Args:
        session: Where values come from.
        schedule: Turns parameters into angles.
        start: The parameters to begin with.
        objective: What to minimise.
        step: The step of forward differences, or ``None`` for adjoint gradients.

    Attributes:
        best: The parameters to go on with, at whatever moment the search is stopped. With exact
            values those are the lowest seen. An optimiser for noisy values sets its own.
        best_value: The value there, as far as it is known.
    """

    def __init__(
        self,
        session: Session,
        schedule: Schedule,
        start: Vector,
        objective: Objective,
        step: float | None,
    ) -> None:
        self.session = session
        self.schedule = schedule
        self.best = start
        self.step = step
        self._objective = objective
        self._scale = session.problem.cost_range
        self.best_value = math.inf

    def value(self, point: Vector) -> float:
        """Return the value at one point."""
        return self._offer(point, self._estimates([point])[0])

    def value_and_gradient(self, point: Vector) -> tuple[float, Vector]:
        """Return the value and the gradient at one point, from one job."""
        if self.step is None:
            (estimate,) = self._estimates([point], gradient=True)
            assert estimate.gradient is not None
            slope = np.concatenate(estimate.gradient) @ self.schedule.jacobian(point)
        else:
            estimate, *moved = self._estimates([point, *(point + self.step * np.eye(point.size))])
            slope = np.array([each.value - estimate.value for each in moved]) / self.step
        return self._offer(point, estimate), slope / self._scale

    def _estimates(self, points: Sequence[Vector], *, gradient: bool = False) -> list[Estimate]:
        batch = [self.schedule.angles(point) for point in points]
        return self.session.evaluate(batch, objective=self._objective, gradient=gradient)

    def _offer(self, point: Vector, estimate: Estimate) -> float:
        value = estimate.value / self._scale
        if value < self.best_value:
            self.best, self.best_value = np.array(point, dtype=float), value
        return value

"""What the strategies that add one layer at a time have in common."""

from __future__ import annotations

import math
from abc import abstractmethod
from dataclasses import dataclass
from typing import Literal

import numpy as np

from qiskit_qaoa_params.angles import Angles, Vector
from qiskit_qaoa_params.evaluators import Session
from qiskit_qaoa_params.schedules import LinearSchedule, ramp, resampled
from qiskit_qaoa_params.strategies.options import option
from qiskit_qaoa_params.strategies.strategy import OptimizingStrategy, gamma_unit, with_shares

First = Literal["random", "ramp"]
FIRST_HELP = "The start at depth 1: random in [0, 2π], or small angles of an annealing ramp."


@dataclass(frozen=True, kw_only=True)
class GrowingStrategy(OptimizingStrategy):
    """Optimises at depth 1, 2, …, p. Each depth starts from the optimum of the one before."""

    first: First = option("random", FIRST_HELP)

    def find_angles(self, session: Session, depth: int) -> Angles:
        """Return the optimum at full depth."""
        unit = gamma_unit(session.problem)
        lowest = 1 if self.start is None else min(self.start.depth, depth)
        depths = range(lowest, depth + 1)
        schedule = self._schedule(lowest, unit)
        parameters = self._first_parameters(session, schedule, lowest)
        for layers, share in with_shares(depths, weights=depths):
            if layers > lowest:
                parameters = self._grown(parameters)
                schedule = self._schedule(layers, unit)
            stage = f"depth {layers}"
            parameters = self.optimize(session, schedule, parameters, stage=stage, share=share)
        return schedule.angles(parameters)

    def _first_parameters(self, session: Session, schedule: LinearSchedule, depth: int) -> Vector:
        problem = session.problem
        if self.start is not None:
            return schedule.fit(resampled(self.start, depth))
        if self.first == "ramp":
            return schedule.fit(ramp(1, 0.6 * gamma_unit(problem), 0.6))
        # The paper draws γ for a cost whose terms weigh 1.
        units = np.array([1 / (problem.typical_weight * gamma_unit(problem)), 1.0])
        return np.asarray(units * session.rng.uniform(0, 2 * math.pi, size=2))

    @abstractmethod
    def _schedule(self, depth: int, gamma_unit: float) -> LinearSchedule:
        """The family of angles at one depth."""

    @abstractmethod
    def _grown(self, parameters: Vector) -> Vector:
        """The start for one more layer."""

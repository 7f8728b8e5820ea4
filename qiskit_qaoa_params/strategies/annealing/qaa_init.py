"""Algorithm 1 of Wu and Chen: the ramp of the quantum adiabatic algorithm."""

from __future__ import annotations

import math
from dataclasses import dataclass

from qiskit_qaoa_params.ansatz.angles import Angles
from qiskit_qaoa_params.ansatz.schedules import ramp
from qiskit_qaoa_params.execution import Context
from qiskit_qaoa_params.problems import Problem
from qiskit_qaoa_params.problems.phases.operator import phase_strength
from qiskit_qaoa_params.strategies.strategy import Strategy


@dataclass(frozen=True, kw_only=True)
class QAAInit(Strategy):
    """A linear ramp from the cost's estimated range, with no evaluation (Wu and Chen, Alg. 1)."""

    name = "qaa-init"

    def find_angles(self, context: Context, depth: int) -> Angles:
        """Return the ramp."""
        return normalized_ramp(context.problem, depth)


def normalized_ramp(problem: Problem, depth: int) -> Angles:
    """Return the ramp of height 2π on ``C / G_E`` and on ``H_M / 2n``."""
    spread = problem.cost_range * phase_strength(problem)
    return ramp(depth, 2 * math.pi / spread, math.pi / problem.num_variables)

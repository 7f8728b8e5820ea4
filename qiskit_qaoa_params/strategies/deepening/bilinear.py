"""The bounds and the bilinear start of Lee et al."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from qiskit_qaoa_params.ansatz.angles import Angles
from qiskit_qaoa_params.ansatz.schedules import extrapolated, ramp, resampled
from qiskit_qaoa_params.execution import Context
from qiskit_qaoa_params.optimizers import Bounds, gamma_unit
from qiskit_qaoa_params.problems import MaxCut, Problem
from qiskit_qaoa_params.strategies.deepening.deepening import DeepeningStrategy
from qiskit_qaoa_params.strategies.options import option


@dataclass(frozen=True, kw_only=True)
class BoundedStrategy(DeepeningStrategy):
    """Keeps to the bounds of Lee et al., which leave out the symmetric copies of each optimum."""

    bounded: bool = option(True, "Keep the angles positive and within one period.")
    tolerance: float = option(
        1e-5, "Where SciPy stops, on the objective over the cost's range.", above=0
    )

    def _bounds(self, problem: Problem, layers: int) -> Bounds | None:
        if not self._is_bounded(problem):
            return None
        gamma, beta = highest_angles(problem)
        return 0, np.repeat([gamma / gamma_unit(problem), beta], layers)

    def _is_bounded(self, problem: Problem) -> bool:
        """A user's start outside the bounds lifts them, since clipping would spoil it."""
        return self.bounded and (self.start is None or _clipped(problem, self.start) == self.start)


@dataclass(frozen=True, kw_only=True)
class Bilinear(BoundedStrategy):
    """Every angle free; each depth's start is extrapolated from the two before it (Lee et al.)."""

    name = "bilinear"

    def _grown(self, context: Context, optima: list[Angles], depth: int) -> Angles:
        last = optima[-1]
        is_next = [each.depth for each in optima[-2:]] == [depth - 2, depth - 1]
        # Extrapolation needs two neighbouring depths, and magnifies whatever error they have.
        if is_next and not (context.noisy and self.is_frugal(context, depth)):
            grown = extrapolated(optima[-2], last)
        elif last.depth == 1:
            grown = ramp(depth, 2 * last.gammas[0], 2 * last.betas[0])
        else:
            grown = resampled(last, depth)
        return _clipped(context.problem, grown) if self._is_bounded(context.problem) else grown


def highest_angles(problem: Problem) -> tuple[float, float]:
    """Return the upper bounds on γ and on β. The lower ones are 0."""
    weight = problem.phase.typical_weight
    if isinstance(problem, MaxCut) and len({edge.weight for edge in problem.edges}) == 1:
        return math.pi / weight, math.pi / 2
    # Without the symmetries of an unweighted cut, half a period is not enough.
    return max(2 * math.pi / weight, math.pi * gamma_unit(problem)), math.pi


def _clipped(problem: Problem, angles: Angles) -> Angles:
    gamma, beta = highest_angles(problem)
    return Angles(angles.gammas.clip(0, gamma), angles.betas.clip(0, beta), mixer=angles.mixer)

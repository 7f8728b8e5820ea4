"""Random starts, and the plainest baseline, which optimises from one."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Literal

from qiskit_qaoa_params.ansatz.angles import Angles
from qiskit_qaoa_params.ansatz.schedules import all_layers, resampled
from qiskit_qaoa_params.execution import Context
from qiskit_qaoa_params.optimizers import Landscape, gamma_unit, race
from qiskit_qaoa_params.strategies.options import option
from qiskit_qaoa_params.strategies.strategy import (
    OptimizingStrategy,
    affordable_restarts,
    evaluations_left,
    with_shares,
)

Draw = Literal["rr", "nzr", "zr"]
DRAW_HELP = "The first γ: random (rr), near zero (nzr) or zero (zr). β is always random."

# The highest γ of each draw, per typical weight (Kundu et al., Sec. 3.2).
_GAMMA_RANGES = {"rr": 2 * math.pi, "nzr": 0.05, "zr": 0.0}
_SMALL_GAMMA = 0.6  # In its unit.
_SMALL_BETA = 0.3
_START_EVALUATIONS = 16
_RACE_WEIGHT = 0.2


@dataclass(frozen=True, kw_only=True)
class RandomStart(OptimizingStrategy):
    """Every angle free, by default from γ in [0, 2π) per typical weight and β in [0, π)."""

    name = "random-start"

    init: Draw = option("rr", DRAW_HELP)
    restarts: int = option(
        1, "How many starts to try. The best end is kept.", above=0, most=100_000
    )

    def find_angles(self, context: Context, depth: int) -> Angles:
        """Return the best of the optimised starts."""
        free = all_layers(depth, gamma_unit(context.problem))
        restarts = self.restarts
        if context.noisy:
            room = evaluations_left(context, depth) / _START_EVALUATIONS
            restarts = affordable_restarts(context, restarts, room)
        racing = context.noisy and restarts > 1
        weights = [1] * restarts + [racing * _RACE_WEIGHT * restarts]
        ends: list[Landscape] = []
        for number, share in with_shares(range(restarts), weights):
            if number == 0 and self.start is not None:
                start = resampled(self.start, depth)
            else:
                start = random_angles(context, depth, self.init)
            landscape = self.landscape(context, free, free.fit(start))
            with context.stage(f"start {number + 1}", share):
                self.descend(landscape)
            ends.append(landscape)
        ends.sort(key=lambda end: end.best_value)
        winner = ends[0]
        if racing:
            with context.stage("comparison"):
                race(winner, [end.best for end in ends])
        return free.angles(winner.best)


def random_angles(
    context: Context, depth: int, draw: Draw = "rr", *, small: bool = False
) -> Angles:
    """Draw β uniformly from its period, and γ from the range of ``draw``.

    With ``small``, both stay among the angles of an anneal, γ rising and β falling. A short,
    local search can make something of those, but not of angles from a whole period.
    """
    problem, rng = context.problem, context.rng
    highest, weight = _GAMMA_RANGES[draw], problem.phase.typical_weight
    if not small:
        gammas = rng.uniform(0, highest, depth) / weight
        return Angles(gammas, rng.uniform(0, math.pi, depth))
    highest = min(highest / weight, _SMALL_GAMMA * gamma_unit(problem))
    gammas, betas = rng.uniform(0, highest, depth), rng.uniform(0, _SMALL_BETA, depth)
    return Angles(sorted(gammas), sorted(betas, reverse=True))

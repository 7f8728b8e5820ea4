"""INTERP, by Zhou et al."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Literal

from qiskit_qaoa_params.ansatz.angles import Angles
from qiskit_qaoa_params.ansatz.schedules import ramp, resampled
from qiskit_qaoa_params.execution import Context
from qiskit_qaoa_params.strategies.deepening.deepening import DeepeningStrategy, Optimum
from qiskit_qaoa_params.strategies.options import option

First = Literal["random", "ramp"]
FIRST_HELP = "The start at depth 1: random in [0, 2π], or small angles of an annealing ramp."


@dataclass(frozen=True, kw_only=True)
class Interp(DeepeningStrategy):
    """Every angle free; each depth starts from the last one's, interpolated (Zhou et al.)."""

    name = "interp"

    init: First = option("ramp", FIRST_HELP)

    def _first(self, context: Context, depth: int) -> Angles:
        if self.init == "ramp":
            return super()._first(context, depth)
        # The paper draws the parameters of one layer, for a cost whose terms weigh 1.
        layer = self._schedule(1, 1 / context.problem.phase.typical_weight)
        return self._grown(context, [layer.angles(context.rng.uniform(0, 2 * math.pi, 2))], depth)

    def _grown(self, context: Context, optima: list[Angles], depth: int) -> Angles:
        last = optima[-1]
        if last.depth == 1 and depth > 2:  # One layer has no slope, and a leap needs one.
            return ramp(depth, 2 * last.gammas[0], 2 * last.betas[0])
        return resampled(last, depth)

    def _answer(self, optima: list[Optimum]) -> Optimum:
        # As in the papers. A shallower one, filled with zeros, would flatter these baselines.
        return optima[-1]

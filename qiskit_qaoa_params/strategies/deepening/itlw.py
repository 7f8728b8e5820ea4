"""Iterative layerwise training, by Lee et al."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Literal

import numpy as np

from qiskit_qaoa_params.ansatz.angles import Angles
from qiskit_qaoa_params.ansatz.schedules import LinearSchedule
from qiskit_qaoa_params.execution import Context
from qiskit_qaoa_params.optimizers import gamma_unit
from qiskit_qaoa_params.strategies.deepening.bilinear import (
    Bilinear,
    highest_angles,
)
from qiskit_qaoa_params.strategies.deepening.deepening import Optimum
from qiskit_qaoa_params.strategies.options import option

_FIRST_TIME_STEP = 0.6
_TIME_STEP_SHARE = 0.2


@dataclass(frozen=True, kw_only=True)
class ITLW(Bilinear):
    """Sweeps k times through the layers, optimising one with the others fixed (Lee et al.)."""

    name = "itlw"

    k: int | Literal["half", "half-1"] = option(
        2,
        "Sweeps at each depth p: a number, half for ⌊p/2⌋, or half-1 for one fewer.",
        above=0,
        most=1000,
    )
    init: Literal["bilinear", "tqa", "random"] = option(
        "bilinear", "The start: extrapolated depth by depth, the best annealing ramp, or random."
    )
    layer_tolerance: float | None = option(
        1e-3, "The tolerance within a sweep, or none for the same as elsewhere.", above=0
    )
    full: bool = option(False, "Optimise all layers at once instead: the paper's baseline.")

    def _lowest(self, depth: int) -> int:
        return super()._lowest(depth) if self.init == "bilinear" else depth

    def _first(self, context: Context, depth: int) -> Angles:
        if self.init == "tqa":
            return self._annealing_ramp(context, depth)
        if self.init == "random":
            return Angles(*context.rng.uniform(0, highest_angles(context.problem), (depth, 2)).T)
        return super()._first(context, depth)

    def _train(self, context: Context, start: Angles, known: int) -> Optimum | None:
        depth = start.depth
        # Algorithm 3 takes the optima at depths 1 and 2 as given.
        if self.full or (self.init == "bilinear" and depth <= 2):
            return super()._train(context, start, known)
        sweeps, blocks = self._sweeps(depth), depth
        most = self._most_stages(context, depth, 1)
        if most < sweeps * blocks:
            sweeps, blocks = max(1, int(most // depth)), int(np.clip(most, 1, depth))
            context.note("To save evaluations, sweeps were fewer or took several layers at once.")
        edges = [depth * block // blocks for block in range(blocks + 1)]
        sweep = [range(*pair) for pair in pairwise(edges)]
        # A layer's optimum moves with the next layer, so its last digits are not worth finding.
        # The looser tolerance saves about a quarter of the evaluations, at the same loss in ratio.
        loose = replace(self, tolerance=self.layer_tolerance or self.tolerance)
        return loose._train_blocks(context, start, sweep * sweeps)

    def _sweeps(self, depth: int) -> int:
        if isinstance(self.k, str):
            return max(1, depth // 2 - (self.k == "half-1"))
        return self.k

    def _annealing_ramp(self, context: Context, depth: int) -> Angles:
        """Eq. A4, ``γ_i = δt i / p`` and ``β_i = δt (1 - i / p)``, with the best ``δt = T / p``."""
        problem = context.problem
        # On a dense problem, γ per typical weight would outrun β.
        unit = min(1 / problem.typical_weight, gamma_unit(problem))
        time = np.arange(1, depth + 1) / depth
        if depth == 1:  # Eq. A4 would give the only layer no mixer.
            time = np.array([0.5])
        ramps = LinearSchedule(np.concatenate([unit * time, 1 - time])[:, np.newaxis])
        time_step = self.optimize(
            context,
            ramps,
            np.array([_FIRST_TIME_STEP]),
            stage="time step",
            share=_TIME_STEP_SHARE,
            bounds=(0, math.pi / 2) if self.bounded else None,
        )
        return ramps.angles(time_step)

"""Training one layer at a time: once (Campos et al.), or in sweeps (Lee et al.)."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Literal

import numpy as np

from qiskit_qaoa_params.angles import Angles, Vector
from qiskit_qaoa_params.evaluators import Session
from qiskit_qaoa_params.optimizers import gamma_unit
from qiskit_qaoa_params.schedules import LinearSchedule, appended
from qiskit_qaoa_params.strategies.bilinear import (
    Bilinear,
    BoundedStrategy,
    highest_angles,
)
from qiskit_qaoa_params.strategies.deepening import Optimum
from qiskit_qaoa_params.strategies.options import option

_FIRST_TIME_STEP = 0.6
_TIME_STEP_SHARE = 0.2


@dataclass(frozen=True, kw_only=True)
class Layerwise(BoundedStrategy):
    """Appends one layer at a time and optimises only that one (Campos et al.)."""

    name = "layerwise"

    def _spaced(self, lowest: int, depth: int, count: int) -> Vector:
        # Blocks of one size, since no later stage can mend a first block that is too small.
        first = math.ceil(depth / count) if self.start is None else lowest
        return np.linspace(first, depth, count)

    def _grown(self, session: Session, optima: list[Angles], depth: int) -> Angles:
        # A zero layer after an optimum is stationary, so new layers let the mixer fade instead.
        last = optima[-1]
        betas = np.linspace(last.betas[-1], 0, depth - last.depth + 2)[1:-1]
        return appended(last, np.full_like(betas, last.gammas[-1]), betas)

    def _train(self, session: Session, start: Angles, known: int) -> Optimum | None:
        if not known and self.start is not None:
            known = min(self.start.depth, start.depth) - 1
        return self._train_blocks(session, start, [range(known, start.depth)])


@dataclass(frozen=True, kw_only=True)
class ITLW(Bilinear):
    """Sweeps k times through the layers, optimising one with the others fixed (Lee et al.)."""

    name = "itlw"

    k: int | Literal["half", "half-1"] = option(
        2, "Sweeps at each depth p: a number, half for ⌊p/2⌋, or half-1 for one fewer.", above=0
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

    def _first(self, session: Session, depth: int) -> Angles:
        if self.init == "tqa":
            return self._annealing_ramp(session, depth)
        if self.init == "random":
            return Angles(*session.rng.uniform(0, highest_angles(session.problem), (depth, 2)).T)
        return super()._first(session, depth)

    def _train(self, session: Session, start: Angles, known: int) -> Optimum | None:
        depth = start.depth
        # Algorithm 3 takes the optima at depths 1 and 2 as given.
        if self.full or (self.init == "bilinear" and depth <= 2):
            return super()._train(session, start, known)
        sweeps, blocks = self._sweeps(depth), depth
        most = self._most_stages(session, depth, 1)
        if most < sweeps * blocks:
            sweeps, blocks = max(1, int(most // depth)), int(np.clip(most, 1, depth))
            session.note("To save evaluations, sweeps were fewer or took several layers at once.")
        edges = [depth * block // blocks for block in range(blocks + 1)]
        sweep = [range(*pair) for pair in pairwise(edges)]
        # A layer's optimum moves with the next layer, so its last digits are not worth finding.
        loose = replace(self, tolerance=self.layer_tolerance or self.tolerance)
        return loose._train_blocks(session, start, sweep * sweeps)

    def _sweeps(self, depth: int) -> int:
        if isinstance(self.k, str):
            return max(1, depth // 2 - (self.k == "half-1"))
        return self.k

    def _annealing_ramp(self, session: Session, depth: int) -> Angles:
        """Eq. A4, ``γ_i = δt i / p`` and ``β_i = δt (1 - i / p)``, with the best ``δt = T / p``."""
        problem = session.problem
        # On a dense problem, γ per typical weight would outrun β.
        unit = min(1 / problem.typical_weight, gamma_unit(problem))
        time = np.arange(1, depth + 1) / depth
        if depth == 1:  # Eq. A4 would give the only layer no mixer.
            time = np.array([0.5])
        ramps = LinearSchedule(np.concatenate([unit * time, 1 - time])[:, np.newaxis])
        time_step = self.optimize(
            session,
            ramps,
            np.array([_FIRST_TIME_STEP]),
            stage="time step",
            share=_TIME_STEP_SHARE,
            bounds=(0, math.pi / 2) if self.bounded else None,
        )
        return ramps.angles(time_step)

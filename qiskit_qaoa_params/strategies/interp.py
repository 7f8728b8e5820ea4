"""INTERP, by Zhou et al., and the linear form that Wu and Chen compare with."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from qiskit_qaoa_params.angles import Angles, Vector
from qiskit_qaoa_params.schedules import LinearSchedule, all_layers, ramps, resampled
from qiskit_qaoa_params.strategies.growing import FIRST_HELP, First, GrowingStrategy
from qiskit_qaoa_params.strategies.options import option


@dataclass(frozen=True, kw_only=True)
class Interp(GrowingStrategy):
    """Every angle free; each depth starts from the last one's, interpolated (Zhou et al.)."""

    name = "interp"

    first: First = option("ramp", FIRST_HELP)

    def _schedule(self, depth: int, gamma_unit: float) -> LinearSchedule:
        return all_layers(depth, gamma_unit)

    def _grown(self, parameters: Vector) -> Vector:
        angles = Angles(*np.split(parameters, 2))
        grown = resampled(angles, angles.depth + 1)
        return np.concatenate([grown.gammas, grown.betas])


@dataclass(frozen=True, kw_only=True)
class InterpLinear(GrowingStrategy):
    """A linear ramp whose two heights are optimised at each depth (Wu and Chen, Alg. 3)."""

    name = "interp-linear"

    def _schedule(self, depth: int, gamma_unit: float) -> LinearSchedule:
        return ramps(depth, gamma_unit)

    def _grown(self, parameters: Vector) -> Vector:
        return parameters

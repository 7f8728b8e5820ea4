"""Trotterised quantum annealing, by Sack and Serbyn."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from qiskit_qaoa_params.ansatz.angles import Angles
from qiskit_qaoa_params.ansatz.mixers import Mixer
from qiskit_qaoa_params.ansatz.schedules import LinearSchedule, all_layers, ramp, resampled
from qiskit_qaoa_params.errors import InputError
from qiskit_qaoa_params.evaluators import Estimate
from qiskit_qaoa_params.execution import Context
from qiskit_qaoa_params.optimizers import gamma_unit
from qiskit_qaoa_params.problems.stand_ins.look_alikes import LookAlikes
from qiskit_qaoa_params.strategies.annealing.qaa import ramp_family
from qiskit_qaoa_params.strategies.options import option
from qiskit_qaoa_params.strategies.strategy import OptimizingStrategy

_FIRST_TIME_STEP = 0.5
_STAND_IN_VARIABLES = 14


@dataclass(frozen=True, kw_only=True)
class TQA(OptimizingStrategy):
    """An annealing ramp with the best time step, then every angle free (Sack and Serbyn)."""

    name = "tqa"

    precompute: int = option(
        0,
        "Start from the mean best ramp of this many simulated random instances.",
        above=-1,
        most=10_000,
    )
    linear: bool = option(False, "Optimise only the two heights of the ramp, not every angle.")

    def check_mixer(self, mixer: Mixer) -> None:
        """Also refuse to fit the start to the wrong mixer."""
        super().check_mixer(mixer)
        if self.precompute and not mixer.is_plain:
            raise InputError(f"precompute knows only the X mixer, not {mixer.name}")

    def find_angles(self, context: Context, depth: int) -> Angles:
        """Return the optimised angles."""
        memory: list[Estimate] = []
        if self.start is not None:
            angles = resampled(self.start, depth)
        elif self.precompute:
            angles = self._mean_ramp(context, depth)
        else:
            angles = self._annealing_ramp(context, depth, memory)
        if self.linear:
            ramps, start = ramp_family(context.problem, depth, angles)
            return ramps.angles(self.optimize(context, ramps, start, stage="ramp", memory=memory))
        free = all_layers(depth, gamma_unit(context.problem))
        start = free.fit(angles)
        return free.angles(self.optimize(context, free, start, stage="all layers", memory=memory))

    def _annealing_ramp(self, context: Context, depth: int, memory: list[Estimate]) -> Angles:
        unit = ramp(depth, gamma_unit(context.problem), 1.0)
        schedule = LinearSchedule(np.concatenate([unit.gammas, unit.betas])[:, np.newaxis])
        start = np.array([_FIRST_TIME_STEP])
        return schedule.angles(
            self.optimize(context, schedule, start, stage="time step", share=0.2, memory=memory)
        )

    def _mean_ramp(self, context: Context, depth: int) -> Angles:
        """Wu and Chen's pre-computation: the mean of the best ramps of random instances."""
        problem = context.problem
        source, size = LookAlikes(problem), min(problem.num_variables, _STAND_IN_VARIABLES)
        simulated = TQA(gradient=self.gradient, objective=self.objective)
        heights = []
        with context.stage("pre-computation", share=0.1):
            for _ in range(self.precompute):
                stand_in = context.stand_in(source.draw(size, context.rng))
                ramps, start = ramp_family(stand_in.problem, depth)
                parameters = simulated.optimize(stand_in, ramps, start, stage="")
                best = ramps.angles(parameters)
                heights.append([best.gammas[-1] / gamma_unit(stand_in.problem), best.betas[0]])
        # The last γ and the first β are p / (p + 1) of the ramp's heights.
        gamma, beta = np.mean(heights or [[0.5, 0.5]], axis=0) * (depth + 1) / depth
        return ramp(depth, gamma * gamma_unit(problem), beta)

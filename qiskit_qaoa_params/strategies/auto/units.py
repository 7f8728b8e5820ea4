"""The units in which a search sees a cost, where the cost's own range would hide what matters."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from qiskit_qaoa_params.ansatz.angles import Angles
from qiskit_qaoa_params.ansatz.mixers import X_MIXER, Mixer
from qiskit_qaoa_params.ansatz.mixers.dicke import random_strings
from qiskit_qaoa_params.ansatz.schedules import AffineSchedule, all_layers
from qiskit_qaoa_params.ansatz.vectors import Vector
from qiskit_qaoa_params.execution import Context
from qiskit_qaoa_params.optimizers import gamma_unit
from qiskit_qaoa_params.problems import ConstrainedModel, Problem
from qiskit_qaoa_params.problems.scales import Scales
from qiskit_qaoa_params.strategies.classical.trial_ramps import gamma_scale

_STRINGS = 256


class Units(NamedTuple):
    """The part of a cost that decides which assignment is best.

    Attributes:
        range: An estimate of its range.
        step: What a typical term of it changes the cost by.
    """

    range: float
    step: float

    @classmethod
    def of(cls, problem: Problem, mixer: Mixer) -> Units | None:
        """Return them if the cost has several scales or penalties, or the mixer has groups."""
        size = problem.num_variables
        if mixer.conserved:
            strings = random_strings(mixer.conserved, size, _STRINGS, np.random.default_rng(0))
            deviation = float(problem.terms.costs(strings).std()) or problem.typical_weight
            return cls(2 * math.sqrt(size) * deviation, 2 * deviation / math.sqrt(size))
        if scales := Scales.of(problem):
            return cls(scales.balanced.cost_range, scales.step(0))
        if isinstance(problem, ConstrainedModel):
            has_objective = bool(problem.unpenalised.terms.variables)
            step = problem.unpenalised.typical_weight if has_objective else problem.penalty
            return cls(problem.cost_range, step)
        return None


def gamma_factor(context: Context) -> float:
    """Return how much larger γ must be than for the X mixer."""
    if context.mixer.is_global:
        return gamma_scale(context.problem, X_MIXER) / gamma_scale(context.problem, context.mixer)
    units = Units.of(context.problem, context.mixer) if context.mixer.conserved else None
    return context.problem.cost_range / units.range if units else 1.0


def around(context: Context, angles: Angles) -> AffineSchedule:
    """Return the schedule in which every angle is free, and whose origin is ``angles``."""
    unit = gamma_unit(context.problem) * gamma_factor(context)
    return AffineSchedule(angles, all_layers(angles.depth, unit).basis)


def move_to(schedule: AffineSchedule, angles: Angles) -> Vector:
    """Return the parameters at which a schedule from ``around`` gives ``angles``."""
    base = schedule.base
    change = np.concatenate([angles.gammas - base.gammas, angles.betas - base.betas])
    return np.asarray(change / schedule.basis.diagonal())

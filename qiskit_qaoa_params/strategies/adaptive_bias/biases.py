"""What the strategies with biases share: their ramp, their units and the feedback."""

from __future__ import annotations

import numpy as np

from qiskit_qaoa_params.ansatz.angles import Angles
from qiskit_qaoa_params.ansatz.vectors import Vector
from qiskit_qaoa_params.execution import Context
from qiskit_qaoa_params.optimizers import gamma_unit
from qiskit_qaoa_params.problems import OneInThree, Problem

RESTARTS_HELP = "R: how many starts run side by side. A small budget takes fewer."
# Past 1, a bias would overshoot ⟨Z⟩.
FEEDBACK_HELP = "ℓ, at most 1: how far each update moves a bias towards ⟨Z⟩."
TIME_STEP_HELP = "δt: the height of the annealing ramp."

# Both are multiples of gamma_unit.
_USUAL_UNIT = 1.5
_LARGEST_UNIT = 6.0


def bias_gamma_unit(problem: Problem, *, gentle: bool = False) -> float:
    """Return the γ that stands for the paper's γ = 1.

    For 1-in-3 SAT that is 1 over a clause's weight, until the formula is so dense that the ramp
    would scramble the state. The paper's numbers do not suit other costs, which go by their range.
    So does a ``gentle`` search: one without exact gradients gets lost among angles so large.
    """
    if isinstance(problem.phase, OneInThree) and not gentle:
        return min(1 / problem.typical_weight, _LARGEST_UNIT * gamma_unit(problem))
    return _USUAL_UNIT * gamma_unit(problem)


def annealing_ramp(depth: int, time_step: float, unit: float) -> Angles:
    """Return Eq. 6 of Yu et al.: ``γ_k = δt (k - 1) / p`` and ``β_k = δt - γ_k``."""
    time = np.arange(depth) / depth
    return Angles(time_step * unit * time, time_step * (1 - time))


def random_biases(context: Context) -> Vector:
    """Draw +1 or -1 for each qubit."""
    return context.rng.choice([-1.0, 1.0], context.problem.num_variables)


def fed_back(biases: Vector, z: Vector, feedback: float) -> Vector:
    """Return ``h + ℓ (⟨Z⟩ - h)``."""
    return biases + feedback * (z - biases)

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

_ROUNDS = 10
_FEEDBACK = 0.4
_PULL = 2.0
_NUDGE = 0.1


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


def trained_biases(context: Context, start: Angles) -> Angles:
    """Keep the angles, and draw the biases towards the best assignment measured so far.

    Each round so searches the neighbourhood of the last one's best. A backend that returns no bit
    strings gives ``⟨Z⟩`` to follow instead, from small random biases that break any symmetry.
    """
    biases = _NUDGE * random_biases(context) if start.biases is None else start.biases
    angles, best = Angles(start.gammas, start.betas, biases), None
    with context.stage("biases"):
        for rounds in range(_ROUNDS, 0, -1):
            left = context.evaluations_left(angles, jobs=rounds) if context.noisy else 0
            estimates = context.evaluate([angles] * max(1, int(left) // rounds), z=True)
            found = [best, *(each.best for each in estimates)]
            best = min(filter(None, found), key=lambda solution: solution.cost, default=None)
            spins = np.array([each.z for each in estimates]).mean(axis=0)
            target = spins if best is None else 1 - 2 * np.array(best.assignment)
            biases = fed_back(biases, _PULL * target, _FEEDBACK)
            angles = Angles(start.gammas, start.betas, biases)
    return angles

"""Simple schedules of many scales, one of which lies in a good valley of nearly any problem."""

from __future__ import annotations

import math
from collections.abc import Iterable
from itertools import product

import numpy as np

from qiskit_qaoa_params.ansatz.angles import Angles
from qiskit_qaoa_params.ansatz.mixers import X_MIXER, Mixer
from qiskit_qaoa_params.ansatz.mixers.dicke import random_strings
from qiskit_qaoa_params.problems import Problem
from qiskit_qaoa_params.problems.stand_ins.constraints import flip_change

GAMMAS = (0.5, 0.75, 1.1, 1.7, 2.5, 3.8, 5.6)
_BETAS = (0.2, 0.35, 0.6, 0.9)
_SLOPES = (1.0, 0.2)
_STRINGS = 1024


def trial_ramps(
    problem: Problem,
    depth: int,
    gammas: Iterable[float] = GAMMAS,
    betas: Iterable[float] = _BETAS,
    slopes: Iterable[float] = _SLOPES,
    *,
    mixer: Mixer = X_MIXER,
) -> list[Angles]:
    """Return a ramp, on which γ rises as β falls, for each combination of the three.

    Args:
        problem: It sets the unit of γ.
        depth: The number of layers.
        gammas: Twice the mean γ, times what one flip changes the cost by.
        betas: Twice the mean β.
        slopes: 1 for a ramp that starts at γ = 0 and ends at β = 0, and 0 for a flat schedule.
        mixer: It sets the units of γ and β too. The angles that come back do not carry it.
    """
    # Where terms are so rare that a flip seldom meets one, each term's own phase sets the unit.
    least = problem.phase.typical_weight * 2 / math.pi if mixer.is_product else 0
    flip, height = max(gamma_scale(problem, mixer), least), beta_factor(mixer)
    time = (np.arange(depth) + 0.5) / depth
    rises = [0.5 + slope * (time - 0.5) for slope in slopes][: None if depth > 1 else 1]
    grid = product(gammas, betas, rises)
    return [Angles(gamma * rise / flip, height * beta * (1 - rise)) for gamma, beta, rise in grid]


def typical_ramp(problem: Problem, depth: int, mixer: Mixer) -> Angles:
    """Return the one ramp that is fair on most problems. It does not carry the mixer."""
    return trial_ramps(problem, depth, [1.3], [0.6], [1], mixer=mixer)[0]


def gamma_scale(problem: Problem, mixer: Mixer) -> float:
    """Return about what one step of the mixer changes the phase by. Good γ are near its inverse.

    A step is one flip, or for the Grover mixer a jump to any string. An XY mixer keeps a part of
    the cost constant, so its steps are judged from the spread of the strings that it reaches.
    """
    problem = problem.phase
    if not (mixer.conserved or mixer.is_global):
        return flip_change(problem)
    size = problem.num_variables
    strings = random_strings(mixer.conserved, size, _STRINGS, np.random.default_rng(0))
    spread = float(problem.terms.costs(strings).std()) or flip_change(problem)
    return spread * math.sqrt(2 if mixer.is_global else 8 / size)


def beta_factor(mixer: Mixer) -> float:
    """Return how much larger good β are than for the X mixer, whose half turn is π / 4."""
    return 4.0 if mixer.is_global else 1.0

"""Simple schedules of many scales, one of which lies in a good valley of nearly any problem."""

from __future__ import annotations

import math
from collections.abc import Iterable
from itertools import product

import numpy as np

from qiskit_qaoa_params.ansatz.angles import Angles
from qiskit_qaoa_params.problems import Problem
from qiskit_qaoa_params.problems.stand_ins.constraints import flip_change

GAMMAS = (0.5, 0.75, 1.1, 1.7, 2.5, 3.8, 5.6)
_BETAS = (0.2, 0.35, 0.6, 0.9)
_SLOPES = (1.0, 0.2)


def trial_ramps(
    problem: Problem,
    depth: int,
    gammas: Iterable[float] = GAMMAS,
    betas: Iterable[float] = _BETAS,
    slopes: Iterable[float] = _SLOPES,
) -> list[Angles]:
    """Return a ramp, on which γ rises as β falls, for each combination of the three.

    Args:
        problem: It sets the unit of γ.
        depth: The number of layers.
        gammas: Twice the mean γ, times what one flip changes the cost by.
        betas: Twice the mean β.
        slopes: 1 for a ramp that starts at γ = 0 and ends at β = 0, and 0 for a flat schedule.
    """
    # Where terms are so rare that a flip seldom meets one, each term's own phase sets the unit.
    flip = max(flip_change(problem), problem.typical_weight * 2 / math.pi)
    time = (np.arange(depth) + 0.5) / depth
    rises = [0.5 + slope * (time - 0.5) for slope in slopes][: None if depth > 1 else 1]
    grid = product(gammas, betas, rises)
    return [Angles(gamma * rise / flip, beta * (1 - rise)) for gamma, beta, rise in grid]

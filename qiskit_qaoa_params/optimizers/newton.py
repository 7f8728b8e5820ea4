"""Newton's steps on noisy values, along directions whose curvature is known beforehand."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from qiskit_qaoa_params.ansatz.vectors import Vector
from qiskit_qaoa_params.optimizers.landscape import Landscape

_RADIUS = 0.075  # A probe loses half its square, 0.3% of the cost's range.
_STEPS = 5
_SURPRISE = 0.5  # How far a step may change the slopes from what is expected, for its length.
_SIGNIFICANCE = 3.0  # In standard errors.


def run_newton(
    landscape: Landscape, spreads: Vector, max_iterations: int | None, biases: ArrayLike = 0.0
) -> bool:
    """Spend the stage's budget on a few steps of one job each.

    A step measures mirrored pairs along each parameter. It moves against each slope as far as that
    is believed, by a Kalman filter, so that few shots give short steps and not random ones. The
    mean of its values tests the step before. Nothing tests the last, so that is kept short.

    Args:
        landscape: Its curvature must be about 1 along each parameter.
        spreads: The size to be expected of each slope at the start.
        max_iterations: The most steps.
        biases: Slopes to take off the landscape's, if its minimum is not the one that is wanted.

    Returns:
        Whether the curvature held. If not, the step that made matters worse was taken back, and
        the rest of the budget is unspent.
    """
    variances, lowest = spreads**2, None
    for pairs, is_last in _batches(landscape, max_iterations or _STEPS):
        here = _probe(landscape, pairs, np.broadcast_to(biases, spreads.shape))
        if lowest and here.is_worse_than(lowest):
            landscape.best = lowest.centre
            return False
        if here.level_error == math.inf:  # Every value is the same.
            break
        lowest = here if lowest is None or here.level < lowest.level else lowest
        belief = variances / (variances + here.slope_variances)
        step = -belief * here.slopes
        if is_last:
            step /= max(1, np.linalg.norm(step) / _RADIUS)
        landscape.best = landscape.on_grid(here.centre + step)
        variances = variances * (1 - belief) + _SURPRISE**2 * np.mean(step**2)
    return True


class _Reading(NamedTuple):
    """What one job shows: the slopes at its centre, and the mean of its values."""

    centre: Vector
    slopes: Vector
    slope_variances: Vector
    level: float
    level_error: float

    def is_worse_than(self, other: _Reading) -> bool:
        error = math.hypot(self.level_error, other.level_error)
        return self.level - other.level > _SIGNIFICANCE * error


def _batches(landscape: Landscape, steps: int) -> Iterator[tuple[int, bool]]:
    """Yield each job's pairs, and whether it is the last. A job's price may rise on the way."""
    # Where each job takes time of its own, that may use up at most half.
    while steps > 1 and landscape.evaluations_left(steps) < landscape.evaluations_left() / 2:
        steps -= 1
    fewest = 2 * landscape.best.size
    while steps and (sizes := landscape.batch_sizes(steps, fewest)) and sizes[0] >= fewest:
        steps = len(sizes) - 1
        yield sizes[0] // 2, not steps


def _probe(landscape: Landscape, pairs: int, biases: Vector) -> _Reading:
    count = landscape.best.size
    axes = np.arange(pairs) % count
    offsets = _RADIUS * np.kron(np.eye(count)[axes], [[1], [-1]])
    points = landscape.on_grid(landscape.best + offsets)
    values = landscape.values(points) - points @ biases
    errors = np.array([landscape.read(each)[1] for each in landscape.memory[-len(values) :]])
    # Where values come with no errors, as single shots do, their scatter bounds the noise.
    noise = float(np.mean(errors**2))
    noise = noise if noise > 0 else float(values.var()) or math.inf
    repeats = np.bincount(axes, minlength=count)
    slopes = np.bincount(axes, values[::2] - values[1::2], count) / (2 * _RADIUS * repeats)
    noises = noise / (2 * _RADIUS**2 * repeats)
    level, error = float(values.mean()), math.sqrt(noise / len(values))
    return _Reading(landscape.best, slopes, noises, level, error)

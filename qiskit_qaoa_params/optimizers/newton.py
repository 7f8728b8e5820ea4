"""Newton's steps on noisy values, along directions whose curvature is known beforehand."""

from __future__ import annotations

import math

import numpy as np

from qiskit_qaoa_params.ansatz.vectors import Vector
from qiskit_qaoa_params.optimizers.landscape import Landscape

_RADIUS = 0.075  # A probe loses half its square, 0.3% of the cost's range.
_STEPS = 5
_SURPRISE = 0.5  # How far a step may change the slopes from what is expected, for its length.
_SIGNIFICANCE = 2.0  # In standard errors.


def run_newton(landscape: Landscape, spreads: Vector, max_iterations: int | None) -> None:
    """Spend the stage's budget on a few steps of one job each.

    A step measures mirrored pairs along each parameter. It moves against each slope as far as that
    is believed, by a Kalman filter, so that few shots give short steps and not random ones. The
    mean of its values tests the step before: one that has made matters worse is taken back.

    Args:
        landscape: Its curvature must be about 1 along each parameter.
        spreads: The size to be expected of each slope at the start.
        max_iterations: The most steps.
    """
    variances, trust = spreads**2, 1.0
    last: tuple[Vector, float, float] | None = None
    for size in landscape.batch_sizes(max_iterations or _STEPS, 2 * spreads.size):
        if size < 2 * spreads.size:
            return
        centre = landscape.best
        slopes, noises, level, error = _probe(landscape, size // 2)
        if last and level - last[1] > _SIGNIFICANCE * math.hypot(error, last[2]):
            landscape.best, trust = last[0], trust / 2
            continue
        belief = variances / (variances + noises)
        step = -trust * belief * slopes
        landscape.best, last = landscape.on_grid(centre + step), (centre, level, error)
        variances = variances * (1 - belief) + _SURPRISE**2 * np.mean(step**2)


def _probe(landscape: Landscape, pairs: int) -> tuple[Vector, Vector, float, float]:
    """Return the slopes at the best point and their variances, and the mean value and its error."""
    count = landscape.best.size
    axes = np.arange(pairs) % count
    offsets = _RADIUS * np.kron(np.eye(count)[axes], [[1], [-1]])
    values = landscape.values(landscape.on_grid(landscape.best + offsets))
    errors = np.array([landscape.read(each)[1] for each in landscape.memory[-len(values) :]])
    # Where values come with no errors, as single shots do, their scatter bounds the noise.
    noise = float(np.mean(errors**2))
    noise = noise if noise > 0 else float(values.var()) or math.inf
    repeats = np.bincount(axes, minlength=count)
    slopes = np.bincount(axes, values[::2] - values[1::2], count) / (2 * _RADIUS * repeats)
    noises = noise / (2 * _RADIUS**2 * repeats)
    return slopes, noises, float(values.mean()), math.sqrt(noise / len(values))

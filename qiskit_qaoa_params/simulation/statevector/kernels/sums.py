"""The sum of a cost's terms over a block of assignments that share their high bits."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from qiskit_qaoa_params.ansatz.vectors import Vector
from qiskit_qaoa_params.simulation.jit import bare_kernel, subroutine

LANES = 16
"""The assignments that are added to at once. A block has at least as many."""


@bare_kernel
def sum_terms(
    sums: Vector, first: int, masks: NDArray[np.int64], weights: Vector, lanes: Vector
) -> None:
    """Fill ``sums`` with the cost of the assignments from ``first`` on.

    The products of Z are the cost's Walsh coefficients, so one transform sums them all. A clause
    of ``k`` literals is added only to the one assignment in ``2^k`` that breaks it.

    Args:
        sums: A power of two of them, which divides ``first``.
        first: The first assignment.
        masks: A row for each term: the bits that must be 0, that must be 1, and that give a sign.
        weights: One for each term.
        lanes: Room for ``LANES`` numbers.
    """
    low, has_products = sums.size - 1, False
    for index in range(sums.size):
        sums[index] = 0.0
    for term in range(weights.size):
        signs = masks[term, 2]
        if signs:
            has_products, weight, high = True, weights[term], signs & first
            while high:
                weight, high = -weight, high & (high - 1)
            sums[signs & low] += weight
    if has_products:
        _transform(sums)
    for term in range(weights.size):
        ones, fixed = masks[term, 1], masks[term, 0] | masks[term, 1]
        if masks[term, 2] or (first ^ ones) & fixed & ~low:
            continue
        for lane in range(lanes.size):
            lanes[lane] = 0.0 if (lane ^ ones) & fixed & (LANES - 1) else weights[term]
        free, start, rest = low & -LANES & ~fixed, low & -LANES & ones, 0
        while True:
            place = np.uint64(start | rest)
            for lane in range(lanes.size):  # With a constant length, Numba would not vectorise it.
                sums[place + np.uint64(lane)] += lanes[lane]
            rest = (rest - free) & free  # The next subset of the free bits.
            if not rest:
                break


@subroutine
def _transform(sums: Vector) -> None:
    """The Walsh-Hadamard transform, two bits at a time, and a last odd one alone."""
    step = 1
    while 4 * step <= sums.size:
        for start in range(0, sums.size, 4 * step):
            for offset in range(step):
                i, gap = np.uint64(start + offset), np.uint64(step)  # Unsigned ones vectorise.
                j, k, m = i + gap, i + gap + gap, i + gap + gap + gap
                a, b = sums[i] + sums[j], sums[i] - sums[j]
                c, d = sums[k] + sums[m], sums[k] - sums[m]
                sums[i], sums[j], sums[k], sums[m] = a + c, b + d, a - c, b - d
        step *= 4
    for offset in range(sums.size - step):
        i, j = np.uint64(offset), np.uint64(offset + step)
        sums[i], sums[j] = sums[i] + sums[j], sums[i] - sums[j]

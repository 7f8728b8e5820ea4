"""The vector loops of a trajectory.

A state is floats, in cells of eight real parts and then their eight imaginary parts. A phase is a
32-bit integer that counts 2^-32 turns, so that sums wrap around exactly where angles do.

A rotation about X is applied as ``1 - i tan(θ/2) X``: one multiply-add a number.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from operator import mul

import numpy as np
from numba import types

from qiskit_qaoa_params.simulation.statevector.kernels.lanes import (
    OCTET,
    Memory,
    Sum,
    Value,
    cases,
    emitted,
    loop,
)

CELL = 2 * OCTET
MAX_WIDTH = 3
CELLS_AT_ONCE = 4
"""The phases of one cell are a long chain of steps, which alone leaves a processor idle."""

_WIDTHS = range(1, MAX_WIDTH + 1)


def _series(function: Callable[[np.ndarray], np.ndarray], degree: int) -> list[float]:
    """Fit an even function of half turns by a polynomial in their square, highest power first."""
    fit = np.polynomial.Chebyshev.interpolate(lambda u: function(np.sqrt(u)), degree, (0, 1))
    return fit.convert(kind=np.polynomial.Polynomial, domain=(-1, 1)).coef[::-1].tolist()  # type: ignore[no-any-return]


# Both are within 1e-6, far below what shots could show.
_COSINE = _series(lambda half_turns: np.cos(math.pi * half_turns), 5)
_SINE = _series(lambda half_turns: np.sin(math.pi * half_turns) / half_turns, 5)


@emitted()
def add_term(phases: Memory, index: Value, signs: Memory, lanes: Value, phase: Value) -> None:
    """Add a product of Z on the lowest qubits to one vector of coefficients."""
    phases[index] = phases.octet(index) + signs.octet(lanes * OCTET) * phase


@emitted()
def hadamard(phases: Memory, stride: Value, num_qubits: Value) -> None:
    """Turn coefficients of Z products into their sums at each assignment, for some qubits."""
    for width in cases(num_qubits, _WIDTHS):
        for places in _groups(phases.size, OCTET, stride, width):
            vectors = [phases.octet(place) for place in places]
            for low, high, _ in _pairs(width):
                vectors[low], vectors[high] = (
                    vectors[low] + vectors[high],
                    vectors[low] - vectors[high],
                )
            for place, vector in zip(places, vectors, strict=True):
                phases[place] = vector


@emitted()
def shift_phases(
    source: Memory, target: Memory, phases: Memory, scale: Value, tangents: Memory
) -> None:
    """Multiply by the phases and rotate the lowest qubits. An empty source is all ones."""
    lanes = [tangents[qubit] for qubit in range(3)]
    cosine, sine = ([scale * each for each in series] for series in (_COSINE, _SINE))
    for has_source in cases(source.size.at_most(1), (False, True)):
        for first in loop(phases.size, OCTET * CELLS_AT_ONCE):
            indices = [first + OCTET * k for k in range(CELLS_AT_ONCE)]
            half_turns = [phases.octet(index).as_singles() * 2.0**-31 for index in indices]
            squares = [each * each for each in half_turns]
            reals = _horner(cosine, squares)
            imags = list(map(mul, _horner(sine, squares), half_turns))
            cells = [index * 2 for index in indices]
            for k, cell in enumerate(cells if has_source else ()):
                a, b = source.octet(cell), source.octet(cell + OCTET)
                reals[k], imags[k] = a * reals[k] - b * imags[k], a * imags[k] + b * reals[k]
            for qubit, tangent in enumerate(lanes):
                partners = [lane ^ 1 << qubit for lane in range(OCTET)]
                for k, (real, imag) in enumerate(zip(reals, imags, strict=True)):
                    reals[k] = real + imag.shuffled(*partners) * tangent
                    imags[k] = imag - real.shuffled(*partners) * tangent
            for cell, real, imag in zip(cells, reals, imags, strict=True):
                target[cell], target[cell + OCTET] = real, imag


@emitted()
def rotate_qubits(state: Memory, stride: Value, num_qubits: Value, tangents: Memory) -> None:
    """Rotate neighbouring qubits about X.

    The real parts of even parity mix only with the imaginary parts of odd parity, and the other
    way round. So three qubits take eight registers at a time.
    """
    for width in cases(num_qubits, _WIDTHS):
        slopes = [tangents[qubit] for qubit in range(width)]
        for cells in _groups(state.size, CELL, stride, width):
            for half in (0, 1):
                is_imaginary = [(k.bit_count() + half) % 2 for k in range(len(cells))]
                places = [
                    cell + OCTET * part for cell, part in zip(cells, is_imaginary, strict=True)
                ]
                vectors = [state.octet(place) for place in places]
                for low, high, qubit in _pairs(width):
                    real, imag = (high, low) if is_imaginary[low] else (low, high)
                    vectors[real], vectors[imag] = (
                        vectors[real] + vectors[imag] * slopes[qubit],
                        vectors[imag] - vectors[real] * slopes[qubit],
                    )
                for place, vector in zip(places, vectors, strict=True):
                    state[place] = vector


@emitted()
def rotate_and_weigh(zero: Memory, one: Memory, tangent: Value, weights: Memory) -> None:
    """Rotate the qubit that tells two blocks apart, and write the squared norm of each."""
    sums = [Sum(zero), Sum(zero)]
    for cell in loop(zero.size, CELL):
        parts = [(block.octet(cell), block.octet(cell + OCTET)) for block in (zero, one)]
        for side, block in enumerate((zero, one)):
            real = parts[side][0] + parts[1 - side][1] * tangent
            imag = parts[side][1] - parts[1 - side][0] * tangent
            block[cell], block[cell + OCTET] = real, imag
            sums[side].add(real * real + imag * imag)
    weights[0], weights[1] = sums[0].value.total(), sums[1].value.total()


@emitted()
def rotate_about(
    state: Memory, x: Value, z: Value, pivot: Value, count: Value, cosine: Value, factors: Memory
) -> None:
    """Set each amplitude ``a`` to ``cosine · a ± factor · b``, for the ``b`` that is ``x`` away.

    The sign is that of ``z`` on ``b``. ``factors`` are a cell for each sign of the higher qubits.
    Of each pair of cells, the one without the bit ``pivot`` is visited.
    """
    for lanes in cases(x & OCTET - 1, range(OCTET)):
        partners = [lane ^ lanes for lane in range(OCTET)]
        for step in loop(count):
            first = step + (step & -pivot)
            pair = first, first ^ (x >> 3)
            parts = [(state.octet(k * CELL), state.octet(k * CELL + OCTET)) for k in pair]
            for side, k in enumerate(pair):
                row = (pair[1 - side] & (z >> 3)).parity() * CELL
                c, s = factors.octet(row), factors.octet(row + OCTET)
                a, b = (part.shuffled(*partners) for part in parts[1 - side])
                state[k * CELL] = parts[side][0] * cosine + a * c - b * s
                state[k * CELL + OCTET] = parts[side][1] * cosine + a * s + b * c


@emitted(types.int64)
def parity(mask: Value) -> Value:
    """Return 1 for an odd number of bits, and else 0."""
    return mask.parity()


def _horner(coefficients: Sequence[Value], arguments: list[Value]) -> list[Value]:
    totals = [argument * coefficients[0] + coefficients[1] for argument in arguments]
    for coefficient in coefficients[2:]:
        totals = [total * each + coefficient for total, each in zip(totals, arguments, strict=True)]
    return totals


def _groups(size: Value, item: int, stride: Value, width: int) -> Iterator[list[Value]]:
    """Loop over the sets of places that differ in ``width`` bits from ``stride`` up."""
    members = 1 << width
    for count in loop(size >> width, item):
        first = count + (count & -stride) * (members - 1)
        yield [first + stride * k for k in range(members)]


def _pairs(width: int) -> list[tuple[int, int, int]]:
    return [(k, k | 1 << q, q) for q in range(width) for k in range(1 << width) if not k >> q & 1]

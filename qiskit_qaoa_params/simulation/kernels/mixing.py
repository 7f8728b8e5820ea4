"""The mixer's rotations, up to three qubits in each pass over a tile.

A rotation by θ is applied as ``1 + tan θ · J`` with ``J = [[0, -1], [1, 0]]``: one multiply-add
a number. The phases make up for the missing ``cos θ``. Qubit 0 lies within a vector, and is
rotated along with the phases.
"""

from __future__ import annotations

from collections.abc import Iterator

from numba import types

from qiskit_qaoa_params.angles import Vector
from qiskit_qaoa_params.simulation.kernels.compiler import subroutine
from qiskit_qaoa_params.simulation.kernels.lanes import (
    PAIR,
    Memory,
    Sum,
    Value,
    cases,
    emitted,
    loop,
)
from qiskit_qaoa_params.simulation.layers import Amplitudes

# Eight vectors, and what it takes to rotate them, fill the 16 registers of AVX2.
_WIDTHS = (1, 2, 3)


@subroutine
def mix(state: Amplitudes, tangents: Vector) -> None:
    """Rotate the highest bits of a tile's index, one for each tangent."""
    done = 0
    while done < tangents.size:
        left = tangents.size - done
        width = _next_width(left)
        _rotate(state, state.size >> left, width, tangents[done:])
        done += width


@subroutine
def unmix(state: Amplitudes, adjoint: Amplitudes, tangents: Vector, rates: Vector) -> float:
    """Undo :func:`mix` on both, and return ``Σ rate_j Re⟨adjoint|J_j|state⟩`` as it was before."""
    done, overlap, weight = 0, 0.0, 1.0
    while done < tangents.size:
        left = tangents.size - done
        width = _next_width(left)
        stride = state.size >> left
        overlap += weight * _unrotate(state, adjoint, stride, width, tangents[done:], rates[done:])
        weight *= squared_cosines(tangents[done : done + width])
        done += width
    return overlap


@subroutine
def squared_cosines(tangents: Vector) -> float:
    """Return ``Π cos² θ``, which restores an inner product after these rotations."""
    growth = 1.0
    for qubit in range(tangents.size):
        growth *= 1 + tangents[qubit] * tangents[qubit]
    return 1 / growth


@subroutine
def _next_width(left: int) -> int:
    """Two passes of two qubits are quicker than one of three and one of one."""
    return 2 if left == 4 else left if left < 3 else 3


@emitted()
def _rotate(state: Memory, stride: Value, num_qubits: Value, tangents: Memory) -> None:
    for width in cases(num_qubits, _WIDTHS):
        forwards = [tangents[bit] for bit in range(width)]
        for indices in _groups(state, stride, width):
            _store_rotated(state, indices, [state.load(index) for index in indices], forwards)


@emitted(types.float64)
def _unrotate(
    state: Memory,
    adjoint: Memory,
    stride: Value,
    num_qubits: Value,
    tangents: Memory,
    rates: Memory,
) -> Value:
    total = Sum(state)
    for width in cases(num_qubits, _WIDTHS):
        backwards = [-tangents[bit] for bit in range(width)]
        overlaps = [Sum(state) for _ in range(width)]
        for indices in _groups(state, stride, width):
            kets = [state.load(index) for index in indices]
            for k, index in enumerate(indices):
                bra = adjoint.load(index)
                for bit, overlap in enumerate(overlaps):
                    partner = kets[k ^ 1 << bit]
                    overlap.add(bra * (partner if k >> bit & 1 else -partner))
            _store_rotated(state, indices, kets, backwards)
            _store_rotated(adjoint, indices, [adjoint.load(i) for i in indices], backwards)
        for bit, overlap in enumerate(overlaps):
            total.add(overlap.value * rates[bit])
    return total.value.total()


def _groups(state: Memory, stride: Value, width: int) -> Iterator[list[Value]]:
    """Loop over the sets of vectors whose indices differ in ``width`` bits from ``stride`` up."""
    size = 1 << width
    for count in loop(state.size >> width, PAIR):
        first = count + (count & -stride) * (size - 1)
        yield [first + stride * k for k in range(size)]


def _store_rotated(
    state: Memory, indices: list[Value], vectors: list[Value], tangents: list[Value]
) -> None:
    for bit, tangent in enumerate(tangents):
        for low in range(len(vectors)):
            if (high := low | 1 << bit) != low:
                zero, one = vectors[low], vectors[high]
                vectors[low], vectors[high] = zero - one * tangent, one + zero * tangent
    for index, vector in zip(indices, vectors, strict=True):
        state[index] = vector

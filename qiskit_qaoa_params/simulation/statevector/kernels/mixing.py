"""The mixer's passes over a contiguous block. Qubits within a vector go with the phases."""

from __future__ import annotations

from collections.abc import Iterator

from numba import types

from qiskit_qaoa_params.ansatz.vectors import Vector
from qiskit_qaoa_params.simulation.jit import subroutine
from qiskit_qaoa_params.simulation.statevector.kernels.lanes import (
    Memory,
    Sum,
    Value,
    cases,
    emitted,
    loop,
)
from qiskit_qaoa_params.simulation.statevector.kernels.rotations import (
    MAX_WIDTH,
    Cell,
    rotate,
    unrotate,
)
from qiskit_qaoa_params.simulation.statevector.layers import Amplitudes

_WIDTHS = range(1, MAX_WIDTH + 1)


@subroutine
def mix(state: Amplitudes, tangents: Vector) -> None:
    """Rotate the highest bits of the block's index, one for each tangent."""
    done = 0
    while done < tangents.size:
        left = tangents.size - done
        width = _next_width(left)
        _rotate(state, state.size >> left, width, tangents[done:])
        done += width


@subroutine
def unmix(state: Amplitudes, adjoint: Amplitudes, tangents: Vector, rates: Vector) -> float:
    """Undo :func:`mix` on both, and return ``Σ rate_j Re⟨adjoint|J_j|state⟩`` as it was before.

    Empty ``rates`` are all 1.
    """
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


def with_rates(rates: Memory, width: int) -> Iterator[list[Value] | None]:
    """Emit the body of a ``for`` statement twice: for no rates, and for the first ``width``."""
    for has_rates in cases(rates.size.at_most(1), (False, True)):
        yield [rates[bit] for bit in range(width)] if has_rates else None


@subroutine
def _next_width(left: int) -> int:
    """Two passes of two qubits are quicker than one of three and one of one."""
    return 2 if left == 4 else left if left < 3 else 3


@emitted()
def _rotate(state: Memory, stride: Value, num_qubits: Value, tangents: Memory) -> None:
    for width in cases(num_qubits, _WIDTHS):
        forwards = [tangents[bit] for bit in range(width)]
        for (group,) in groups([state], stride, width):
            rotate(group, group, forwards)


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
        for weights in with_rates(rates, width):
            for kets, bras in groups([state, adjoint], stride, width):
                total.add(unrotate((kets, kets), (bras, bras), backwards, weights))
    return total.value.total().widened()


def groups(blocks: list[Memory], stride: Value, width: int) -> Iterator[list[list[Cell]]]:
    """Loop over the sets of vectors whose indices differ in ``width`` bits from ``stride`` up."""
    size = 1 << width
    for count in loop(blocks[0].size >> width, blocks[0].pack):
        first = count + (count & -stride) * (size - 1)
        yield [[Cell(block, first + stride * k) for k in range(size)] for block in blocks]

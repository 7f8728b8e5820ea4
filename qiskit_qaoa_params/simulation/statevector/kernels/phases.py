"""The passes that read the costs: the phase ``exp(-iγC)``, the energy, and their adjoints.

Each takes a block's ``values`` and ``levels``, as in :class:`Costs`. The phases come from a table
that :func:`tabulate` has filled: one for each level, or else one for each amplitude of the block.
"""

from __future__ import annotations

import math
from collections.abc import Iterator

from numba import types
from numpy.polynomial import Chebyshev, Polynomial

from qiskit_qaoa_params.ansatz.vectors import Vector
from qiskit_qaoa_params.simulation.jit import subroutine
from qiskit_qaoa_params.simulation.statevector.kernels.lanes import (
    Memory,
    Sum,
    Value,
    cases,
    emitted,
    loop,
    times,
)
from qiskit_qaoa_params.simulation.statevector.kernels.mixing import groups
from qiskit_qaoa_params.simulation.statevector.kernels.rotations import rotated
from qiskit_qaoa_params.simulation.statevector.layers import Amplitudes
from qiskit_qaoa_params.simulation.statevector.tiling import PHASES_AT_ONCE

FUSED_WIDTHS = (0, 2, 3)


@subroutine
def tabulate(table: Amplitudes, values: Vector, count: int, angle: float, scale: float) -> None:
    """Fill the table with ``scale · exp(i angle v)`` for the first ``count`` values."""
    _tabulate(table, values, count, angle, scale)


@emitted()
def apply_phases(
    state: Memory,
    levels: Memory,
    table: Memory,
    stride: Value,
    before: Memory,
    after: Memory,
    lowest: Memory,
) -> None:
    """Rotate by ``before``, multiply by the phases, then rotate by ``lowest`` and ``after``.

    ``lowest`` begins with the tangents of the qubits within a vector. The other rotations are
    those of the bits from ``stride`` up. They share this pass because a store takes as long as
    rotating two qubits.
    """
    turns = _turns_within(state, lowest)
    for width in cases(after.size, FUSED_WIDTHS):
        old, new = ([tangents[bit] for bit in range(width)] for tangents in (before, after))
        for known in _with_levels(levels):
            for (group,) in groups([state], stride, width):
                vectors = rotated([cell.load() for cell in group], old)
                for k, cell in enumerate(group):
                    phases = _phases(table, known, cell.index)
                    vectors[k] = _turned(times(vectors[k], phases), turns)
                for cell, vector in zip(group, rotated(vectors, new), strict=True):
                    cell.store(vector)


@emitted()
def undo_phases(
    state: Memory,
    adjoint: Memory,
    values: Memory,
    levels: Memory,
    table: Memory,
    lowest: Memory,
    overlaps: Memory,
) -> None:
    """Undo the rotations of the qubits within a vector and the phases, on both.

    ``overlaps`` receives ``Im⟨adjoint|C|state⟩`` from after, and then for each of those qubits
    ``Re⟨adjoint|J|state⟩`` from before.
    """
    turns = [-turn for turn in _turns_within(state, lowest)]
    by_cost, *by_rotation = (Sum(state) for _ in range(1 + len(turns)))
    for known in _with_levels(levels):
        for index in loop(state.size, state.pack):
            ket, bra, phases = state.load(index), adjoint.load(index), _phases(table, known, index)
            for qubit, total in enumerate(by_rotation):
                total.add(bra * ket.exchanged(2 << qubit))
            ket, bra = (times(_turned(vector, turns), phases) for vector in (ket, bra))
            by_cost.add(bra * ket.exchanged(1) * _costs(values, known, index, state.pack))
            state[index], adjoint[index] = ket, bra
    overlaps[0] = -(by_cost.value * by_cost.value.signs(1)).total()
    for qubit, total in enumerate(by_rotation):
        overlaps[1 + qubit] = (total.value * total.value.signs(2 << qubit)).total()


@emitted(types.float64)
def expected_cost(state: Memory, values: Memory, levels: Memory) -> Value:
    """Return ``⟨state|C|state⟩``, summed in double precision."""
    energy = Sum(values)
    for known in _with_levels(levels):
        for index in loop(state.size, 2):
            pair = state.load(index, 4).widened()
            energy.add(pair * pair * _costs(values, known, index, 2))
    return energy.value.total()


@emitted()
def multiply_by_cost(product: Memory, state: Memory, values: Memory, levels: Memory) -> None:
    """Set ``product`` to ``C|state⟩``."""
    for known in _with_levels(levels):
        for index in loop(state.size, state.pack):
            product[index] = state.load(index) * _costs(values, known, index, state.pack)


def _turns_within(state: Memory, tangents: Memory) -> list[Value]:
    """Return ``tan θ · J`` by lane, for each qubit within a vector."""
    model = Sum(state).value
    qubits = range(state.pack.bit_length() - 1)
    return [tangents[qubit].like(model) * model.signs(2 << qubit) for qubit in qubits]


def _turned(vector: Value, turns: list[Value]) -> Value:
    """Return ``1 + tan θ · J`` on each qubit within the vector."""
    for qubit, turn in enumerate(turns):
        vector = vector.exchanged(2 << qubit).times_plus(turn, vector)
    return vector


def _with_levels(levels: Memory) -> Iterator[Memory | None]:
    """Emit the body of a ``for`` statement twice: for no levels, and for these."""
    for has_levels in cases(levels.size.at_most(1), (False, True)):
        yield levels if has_levels else None


def _phases(table: Memory, levels: Memory | None, index: Value) -> Value:
    if levels is None:
        return table.load(index)
    return table.gather([levels[index + k] for k in range(table.pack)], 2)


def _costs(values: Memory, levels: Memory | None, index: Value, count: int) -> Value:
    """Return the costs of ``count`` amplitudes, each in both its lanes."""
    if levels is None:
        costs = values.load(index, count)
    else:
        costs = values.gather([levels[index + k] for k in range(count)], 1)
    return costs.shuffled(*(lane // 2 for lane in range(2 * count)))


@emitted()
def _tabulate(table: Memory, values: Memory, count: Value, angle: Value, scale: Value) -> None:
    """Take sines and cosines many at a time.

    With the nearest whole turn taken off, ``r`` turns remain. Polynomials give ``cos πr`` and
    ``sin πr`` for ``|r| ≤ 1/2``, and doubling that angle needs no case for each quadrant.
    """
    interleave = [lane + half for lane in range(PHASES_AT_ONCE) for half in (0, PHASES_AT_ONCE)]
    for offset in loop(count, PHASES_AT_ONCE):
        turns = values.load(offset, PHASES_AT_ONCE) * (angle * (1 / math.tau))
        rest = turns - turns.rounded()
        cosine, sine = _taylor(rest * rest, 0), _taylor(rest * rest, 1) * rest
        twice = cosine * (scale * 2)
        table[offset] = (twice * cosine - scale).shuffled(*interleave, then=twice * sine)


def _taylor(square: Value, parity: int) -> Value:
    """Return ``cos πr`` (parity 0) or ``sin πr / r`` (parity 1) from ``r²``, to rounding."""
    powers = range(parity, 30, 2)
    series = Polynomial([(-1) ** (k // 2) * math.pi**k / math.factorial(k) for k in powers])
    shortened = series.convert(domain=[0, 1 / 4], kind=Chebyshev).truncate(9)
    *lower, next_highest, highest = map(float, shortened.convert(kind=Polynomial).coef)
    result = square * highest + next_highest
    for coefficient in reversed(lower):
        result = result * square + coefficient
    return result

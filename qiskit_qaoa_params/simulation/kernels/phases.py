"""The passes that read the costs: the phase ``exp(-iγC)``, the energy, and their adjoints.

Each takes a tile's ``values`` and ``levels``, as in :class:`Costs`. With levels, the phases come
from a table of the few values. Without, the table is filled anew for each stretch of the tile.
"""

from __future__ import annotations

import math
from collections.abc import Iterator

from numba import types
from numpy.polynomial import Chebyshev, Polynomial

from qiskit_qaoa_params.simulation.kernels.lanes import (
    PAIR,
    Memory,
    Sum,
    Value,
    cases,
    emitted,
    loop,
    times,
)
from qiskit_qaoa_params.simulation.tiling import PHASES_AT_ONCE

TABLE_SIZE = 256


@emitted()
def apply_phases(
    state: Memory,
    values: Memory,
    levels: Memory,
    table: Memory,
    gamma: Value,
    scale: Value,
    tangent: Value,
) -> None:
    """Multiply by ``scale · exp(-iγC)``, then rotate qubit 0."""
    for index, _, phases in _with_phases(state, values, levels, table, -gamma, scale):
        pair = times(state.load(index), phases)
        state[index] = pair + _turned(pair, tangent)


@emitted()
def undo_phases(
    state: Memory,
    adjoint: Memory,
    values: Memory,
    levels: Memory,
    table: Memory,
    gamma: Value,
    scale: Value,
    tangent: Value,
    overlaps: Memory,
) -> None:
    """Undo :func:`apply_phases` on both.

    ``overlaps`` receives ``Re⟨adjoint|J_0|state⟩`` from before and ``Im⟨adjoint|C|state⟩`` from
    after.
    """
    by_rotation, by_cost = Sum(state), Sum(state)
    for index, costs, phases in _with_phases(state, values, levels, table, gamma, scale):
        ket, bra = state.load(index), adjoint.load(index)
        by_rotation.add(bra * ket.shuffled(2, 3, 0, 1))
        ket, bra = (times(pair - _turned(pair, tangent), phases) for pair in (ket, bra))
        by_cost.add(bra * ket.shuffled(1, 0, 3, 2) * costs)
        state[index], adjoint[index] = ket, bra
    overlaps[0] = (by_rotation.value * (-1, -1, 1, 1)).total()
    overlaps[1] = (by_cost.value * (1, -1, 1, -1)).total()


@emitted(types.float64)
def expected_cost(state: Memory, values: Memory, levels: Memory) -> Value:
    """Return ``⟨state|C|state⟩``."""
    energy = Sum(state)
    for index, costs in _with_costs(state, values, levels):
        pair = state.load(index)
        energy.add(pair * pair * costs)
    return energy.value.total()


@emitted()
def multiply_by_cost(product: Memory, state: Memory, values: Memory, levels: Memory) -> None:
    """Set ``product`` to ``C|state⟩``."""
    for index, costs in _with_costs(state, values, levels):
        product[index] = state.load(index) * costs


def _turned(pair: Value, tangent: Value) -> Value:
    """Return ``tan θ · J`` on qubit 0."""
    return pair.shuffled(2, 3, 0, 1) * (tangent.broadcast() * (-1, -1, 1, 1))


def _with_costs(state: Memory, values: Memory, levels: Memory) -> Iterator[tuple[Value, Value]]:
    """Loop over the pairs of amplitudes, with each one's cost in both its lanes."""
    for has_levels in cases(levels.size.at_most(1), (False, True)):
        for index in loop(state.size, PAIR):
            yield index, _costs(values, levels if has_levels else None, index)


def _with_phases(
    state: Memory, values: Memory, levels: Memory, table: Memory, angle: Value, scale: Value
) -> Iterator[tuple[Value, Value, Value]]:
    """Loop over the pairs of amplitudes, with their costs and ``scale · exp(i angle C)``."""
    for has_levels in cases(levels.size.at_most(1), (False, True)):
        if has_levels:
            _tabulate(table, values, 0, values.size, angle, scale)
            for index in loop(state.size, PAIR):
                first, second = (table.load(levels[index + k], 2) for k in range(PAIR))
                yield index, _costs(values, levels, index), first.shuffled(0, 1, 2, 3, then=second)
        else:
            stretch = state.size.at_most(TABLE_SIZE)
            for start in loop(state.size, stretch):
                _tabulate(table, values, start, stretch, angle, scale)
                for offset in loop(stretch, PAIR):
                    index = start + offset
                    yield index, _costs(values, None, index), table.load(offset)


def _costs(values: Memory, levels: Memory | None, index: Value) -> Value:
    if levels is None:
        return values.load(index, PAIR).shuffled(0, 0, 1, 1)
    first, second = (values.load(levels[index + k], 1) for k in range(PAIR))
    return first.shuffled(0, 0, 1, 1, then=second)


def _tabulate(
    table: Memory, values: Memory, start: Value | int, count: Value, angle: Value, scale: Value
) -> None:
    """Fill the table with ``scale · exp(i angle v)`` for ``count`` values.

    With the nearest whole turn taken off, ``r`` turns remain. Polynomials give ``cos πr`` and
    ``sin πr`` for ``|r| ≤ 1/2``, and doubling that angle needs no case for each quadrant.
    """
    interleave = [lane + half for lane in range(PHASES_AT_ONCE) for half in (0, PHASES_AT_ONCE)]
    for offset in loop(count, PHASES_AT_ONCE):
        turns = values.load(offset + start, PHASES_AT_ONCE) * (angle * (1 / math.tau))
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

"""Where a tile lies in the state, and its copying to and from contiguous memory."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qiskit_qaoa_params.angles import Vector
from qiskit_qaoa_params.simulation.kernels.compiler import subroutine
from qiskit_qaoa_params.simulation.kernels.lanes import PAIR, Memory, Value, emitted, loop, times
from qiskit_qaoa_params.simulation.layers import Amplitudes
from qiskit_qaoa_params.simulation.tiling import MIN_RUN, Tiling

# i^k for k up to 5. Two entries on is the opposite sign.
_POWERS_OF_I = np.array([1, 1j, -1, -1j, 1, 1j])


class Tile(NamedTuple):
    """``size`` amplitudes: from ``origin`` on, a run of ``run`` in every ``size``.

    The qubits from ``first_qubit`` up to ``end_qubit`` are those that this sweep mixes. They are
    the highest bits of an index into the tile.
    """

    origin: int
    size: int
    run: int
    first_qubit: int
    end_qubit: int


@subroutine
def locate(tiling: Tiling, sweep: int, number: int) -> Tile:
    """Return a tile of the low qubits in an even sweep, and of the high qubits in an odd one."""
    size = 1 << tiling.tile_bits
    if sweep % 2 == 0:
        return Tile(number * size, size, size, 1, tiling.tile_bits)
    run = size >> (tiling.num_qubits - tiling.tile_bits)
    return Tile(number * run, size, run, tiling.tile_bits, tiling.num_qubits)


@subroutine
def gather(tiling: Tiling, tile: Tile, state: Amplitudes, scratch: Amplitudes) -> Amplitudes:
    """Return the tile's amplitudes: a view if they are contiguous, and else a copy.

    Runs that lie a power of two apart would compete for the same few places in the cache.
    """
    if tile.run == tile.size:
        return state[tile.origin : tile.origin + tile.size]
    last = (1 << tiling.num_qubits) - 1
    factors = _POWERS_OF_I[tiling.num_qubits % 4 :]
    for row in range(tile.size // tile.run):
        index = tile.origin + row * tile.size
        if index < state.size:
            _copy(scratch, row * tile.run, state, index, tile.run)
        else:
            _mirror(scratch, row * tile.run, state, last - index, tile.run, index, factors)
    return scratch


@subroutine
def scatter(tiling: Tiling, tile: Tile, state: Amplitudes, scratch: Amplitudes) -> None:
    """Write back what :func:`gather` copied."""
    if tile.run == tile.size:
        return
    last = (1 << tiling.num_qubits) - 1
    factors = _POWERS_OF_I[tiling.num_qubits % 4 :]
    for row in range(tile.size // tile.run):
        index = tile.origin + row * tile.size
        if index < state.size:
            _copy(state, index, scratch, row * tile.run, tile.run)
        else:
            image = last - (index + tile.run - 1)
            _mirror(state, image, scratch, (row + 1) * tile.run - 1, tile.run, image, factors)


@subroutine
def gather_costs(
    tile: Tile, values: Vector, levels: NDArray[np.uint8], scratch: Vector
) -> tuple[Vector, NDArray[np.uint8]]:
    """Return the values and levels of the tile's amplitudes, as :func:`gather` orders them."""
    if tile.run == tile.size:
        if levels.size:
            return values, levels[tile.origin :]
        return values[tile.origin :], levels
    if levels.size:
        gathered = scratch.view(np.uint8)
        _copy_runs(gathered, levels, tile.origin, tile.size, tile.run)
        return values, gathered
    _copy_runs(scratch, values, tile.origin, tile.size, tile.run)
    return scratch, levels


@emitted()
def _copy(target: Memory, start: Value, source: Memory, origin: Value, count: Value) -> None:
    for offset in loop(count, MIN_RUN):
        target.copy(start + offset, source, origin + offset, MIN_RUN)


@emitted()
def _copy_runs(target: Memory, source: Memory, origin: Value, size: Value, run: Value) -> None:
    for row in loop(size // run):
        for offset in loop(run, MIN_RUN):
            target.copy(row * run + offset, source, origin + row * size + offset, MIN_RUN)


@emitted()
def _mirror(
    target: Memory,
    start: Value,
    source: Memory,
    origin: Value,
    count: Value,
    index: Value,
    factors: Memory,
) -> None:
    """Copy downwards from ``origin`` by ``φ(x) = iⁿ (-1)^|x| φ(~x)``, for x from ``index`` up."""
    for offset in loop(count, PAIR):
        factor = factors.load((index + offset).parity() * 2, 2).shuffled(0, 1, 0, 1)
        pair = source.load(origin - offset - 1).shuffled(2, 3, 0, 1)
        target[start + offset] = times(pair, factor * (1, 1, -1, -1))

"""Where a tile lies in the state, and how its qubits are shared among the levels of cache."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from qiskit_qaoa_params.ansatz.vectors import Vector
from qiskit_qaoa_params.simulation.jit import inlined, subroutine
from qiskit_qaoa_params.simulation.statevector.kernels.lanes import Memory, Value, emitted, loop
from qiskit_qaoa_params.simulation.statevector.kernels.rotations import MAX_WIDTH
from qiskit_qaoa_params.simulation.statevector.layers import Amplitudes
from qiskit_qaoa_params.simulation.statevector.tiling import GAP, MIN_RUN, Tiling
from qiskit_qaoa_params.simulation.statevector.workspace import Scratch


class Tile(NamedTuple):
    """``size`` amplitudes: from ``origin`` on, a run of ``run`` in every ``size``.

    A sweep mixes the qubits from ``first`` up to ``end``, which are the highest bits of an index
    into the tile. Those from ``outer`` up number its parts, which lie ``part_pitch`` apart: in
    the state itself if each is contiguous there, and otherwise in scratch memory. Those from
    ``middle`` up number the blocks of a part, each of which fits in the first level of cache.
    """

    origin: int
    size: int
    run: int
    first: int
    middle: int
    outer: int
    end: int
    part_size: int
    block_size: int
    part_pitch: int
    in_place: bool


@subroutine
def locate(tiling: Tiling, sweep: int, number: int, block_bits: int, within: int) -> Tile:
    """Return a tile of the low qubits in an even sweep, and of the high qubits in an odd one.

    The lowest ``within`` qubits lie within a vector. A block of doubles has ``block_bits`` bits.
    """
    size = 1 << tiling.tile_bits
    run, first, end = size, within, tiling.tile_bits
    if sweep % 2:
        run, first, end = size >> (tiling.num_qubits - end), end, tiling.num_qubits
    part_bits = tiling.tile_bits - (MAX_WIDTH if tiling.num_tiles > 1 else 0)
    outer = end - (tiling.tile_bits - part_bits)
    # A pass over a whole part is slow, so it is made only for two qubits or more.
    excess = min(part_bits - (block_bits + within - 1), outer - first)
    middle = outer - (excess if excess > 1 else 0)
    part_size = 1 << part_bits
    block_size = part_size >> (outer - middle)
    in_place = run == size or (run == part_size and not tiling.folded)
    pitch = part_size + GAP if not in_place else part_size if run == size else size
    return Tile(
        number * run, size, run, first, middle, outer, end, part_size, block_size, pitch, in_place
    )


@inlined
def bench(tile: Tile, state: Amplitudes, scratch: Amplitudes) -> Amplitudes:
    """Return where the tile's parts are worked on."""
    return state[tile.origin :] if tile.in_place else scratch


@inlined
def part(tile: Tile, bench: Amplitudes, number: int) -> Amplitudes:
    """Return one of the tile's parts."""
    return bench[number * tile.part_pitch :][: tile.part_size]


@subroutine
def gather_costs(
    tiling: Tiling, tile: Tile, values: Vector, levels: NDArray[np.uint8], scratch: Scratch
) -> tuple[Vector, NDArray[np.uint8]]:
    """Return the values and levels of the tile's amplitudes, in the order of its index."""
    if tile.run == tile.size:
        if levels.size:
            return values, levels[tile.origin :]
        return values[tile.origin :], levels
    if levels.size:
        _gather(tiling, tile, levels, scratch.levels)
        return values, scratch.levels
    _gather(tiling, tile, values, scratch.values)
    return scratch.values, levels


@subroutine
def costs_from(
    start: int, values: Vector, levels: NDArray[np.uint8]
) -> tuple[Vector, NDArray[np.uint8]]:
    """Return a tile's values and levels from its index ``start`` on."""
    return (values, levels[start:]) if levels.size else (values[start:], levels)


@subroutine
def _gather(tiling: Tiling, tile: Tile, source: NDArray[Any], target: NDArray[Any]) -> None:
    """In the half that is not stored, an assignment costs what its complement does."""
    for row in range(tile.size // tile.run):
        index = tile.origin + row * tile.size
        if index < source.size:
            _copy(target, row * tile.run, source, index, tile.run)
        else:
            _copy_down(target, row * tile.run, source, (1 << tiling.num_qubits) - index, tile.run)


@emitted()
def _copy(target: Memory, start: Value, source: Memory, origin: Value, count: Value) -> None:
    for offset in loop(count, MIN_RUN):
        target.copy(start + offset, source, origin + offset, range(MIN_RUN))


@emitted()
def _copy_down(target: Memory, start: Value, source: Memory, end: Value, count: Value) -> None:
    for offset in loop(count, MIN_RUN):
        target.copy(start + offset, source, end - offset - MIN_RUN, range(MIN_RUN)[::-1])

"""Products of one diagonal matrix a qubit: the start state, and the biased mixer's twists.

Seen as a square, a tile takes one factor from its row and one from its column. ``edges`` has room
for both: the columns' factors first, and then the rows'.
"""

from __future__ import annotations

from functools import reduce
from operator import add

from qiskit_qaoa_params.ansatz.vectors import Vector
from qiskit_qaoa_params.simulation.jit import subroutine
from qiskit_qaoa_params.simulation.statevector.kernels.lanes import (
    Memory,
    Sum,
    emitted,
    loop,
    times,
)
from qiskit_qaoa_params.simulation.statevector.kernels.tiles import Tile
from qiskit_qaoa_params.simulation.statevector.layers import Amplitudes

_LONGEST_VECTOR = 4


@subroutine
def prepare(tile: Tile, diagonals: Amplitudes, edges: Amplitudes) -> None:
    """Set the factors whose product is ``Π diagonals[j, x_j]``."""
    columns, rows = _split(tile, edges)
    columns[0] = rows[0] = common = 1 + 0j
    for qubit in range(len(diagonals)):
        stride = _stride(tile, qubit)
        if stride == 0:
            common *= diagonals[qubit, tile.origin >> qubit & 1]
            continue
        edge, half = (columns, stride) if stride < columns.size else (rows, stride // columns.size)
        for k in range(half):
            edge[half + k] = edge[k] * diagonals[qubit, 1]
            edge[k] *= diagonals[qubit, 0]
    for k in range(rows.size):
        rows[k] *= common


@subroutine
def fill(tile: Tile, block: Amplitudes, start: int, edges: Amplitudes) -> None:
    """Set the block that starts at the tile's index ``start`` to the prepared product."""
    columns, rows = _within(tile, edges, start, block.size)
    _fill(block, columns, rows)


@subroutine
def multiply(tile: Tile, block: Amplitudes, start: int, edges: Amplitudes) -> None:
    """Multiply that block by it."""
    columns, rows = _within(tile, edges, start, block.size)
    _multiply(block, columns, rows)


@subroutine
def clear(edges: Amplitudes) -> None:
    """Make ready for :func:`sum_crossed`."""
    for k in range(edges.size):
        edges[k] = 0


@subroutine
def sum_crossed(
    tile: Tile, ket: Amplitudes, bra: Amplitudes, start: int, edges: Amplitudes
) -> None:
    """Add a block's share of ``Im⟨bra|ket⟩`` to the sums along the edges."""
    columns, rows = _within(tile, edges, start, ket.size)
    _sum_crossed(ket, bra, columns, rows)


@subroutine
def overlaps_by_qubit(tile: Tile, edges: Amplitudes, overlaps: Vector) -> None:
    """Set ``overlaps[j]`` to ``Im⟨bra|x_j|ket⟩``, where ``x_j`` is the bit of qubit j."""
    columns, rows = _split(tile, edges)
    for qubit in range(overlaps.size):
        stride = _stride(tile, qubit)
        edge, bit = (columns, stride) if stride < columns.size else (rows, stride // columns.size)
        overlaps[qubit] = 0
        for k in range(edge.size):
            if k & bit or (stride == 0 and tile.origin >> qubit & 1):
                overlaps[qubit] += edge[k].real - edge[k].imag


@subroutine
def _split(tile: Tile, edges: Amplitudes) -> tuple[Amplitudes, Amplitudes]:
    width = min(tile.size, _LONGEST_VECTOR)
    while width * width < tile.size:
        width *= 2
    return edges[:width], edges[width : width + tile.size // width]


@subroutine
def _within(tile: Tile, edges: Amplitudes, start: int, size: int) -> tuple[Amplitudes, Amplitudes]:
    columns, rows = _split(tile, edges)
    return columns, rows[start // columns.size : (start + size) // columns.size]


@subroutine
def _stride(tile: Tile, qubit: int) -> int:
    """Return a qubit's stride within the tile, or 0 if its bit is the same all over."""
    stride = 1 << qubit
    if stride < tile.run:
        return stride
    return stride // tile.size * tile.run if tile.run < tile.size else 0


@emitted()
def _fill(state: Memory, columns: Memory, rows: Memory) -> None:
    for row in loop(rows.size):
        factor = rows.load(row, 2).shuffled(*[0, 1] * state.pack)
        for column in loop(columns.size, state.pack):
            state[row * columns.size + column] = times(columns.load(column), factor)


@emitted()
def _multiply(state: Memory, columns: Memory, rows: Memory) -> None:
    for row in loop(rows.size):
        factor = rows.load(row, 2).shuffled(*[0, 1] * state.pack)
        for column in loop(columns.size, state.pack):
            index = row * columns.size + column
            state[index] = times(times(state.load(index), factor), columns.load(column))


@emitted()
def _sum_crossed(state: Memory, adjoint: Memory, columns: Memory, rows: Memory) -> None:
    """Sum ``Re a Im s`` and ``Im a Re s``, the two terms of ``Im(a* s)``, along both edges."""
    for row in loop(rows.size):
        along_row = Sum(state)
        for column in loop(columns.size, state.pack):
            index = row * columns.size + column
            crossed = adjoint.load(index) * state.load(index).exchanged(1)
            columns[column] = columns.load(column) + crossed
            along_row.add(crossed)
        rows[row] = reduce(add, (along_row.value.shuffled(k, k + 1) for k in crossed.lanes[::2]))

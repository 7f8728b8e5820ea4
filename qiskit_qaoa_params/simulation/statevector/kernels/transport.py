"""A tile's way between the state and its bench, on which its outer qubits are mixed.

Only here is the state touched, so only here does it matter that it is folded.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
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
from qiskit_qaoa_params.simulation.statevector.kernels.mixing import with_rates
from qiskit_qaoa_params.simulation.statevector.kernels.rotations import (
    MAX_WIDTH,
    Cell,
    Group,
    Place,
    rotate,
    unrotate,
)
from qiskit_qaoa_params.simulation.statevector.kernels.tiles import Tile
from qiskit_qaoa_params.simulation.statevector.layers import Amplitudes
from qiskit_qaoa_params.simulation.statevector.tiling import Tiling

# A function is compiled anew for each plain constant that it is called with, but not for these.
IN, OUT = np.int64(0), np.int64(1)

_PARTS = 1 << MAX_WIDTH
_WHOLE, _FOLDED_EVEN, _FOLDED_ODD = range(3)
# What i^k does to an amplitude, for k up to 7, once an odd k has exchanged its two parts.
_SIGNS = [(1, 1), (-1, 1), (-1, -1), (1, -1)] * 2


class _Route(NamedTuple):
    """A tile as ``_PARTS`` times ``rows`` runs."""

    layout: int
    origin: int
    rows: int
    run: int
    row_pitch: int
    part_pitch: int
    last: int
    turns: int


@subroutine
def move(
    tiling: Tiling,
    tile: Tile,
    state: Amplitudes,
    bench: Amplitudes,
    tangents: Vector,
    out: np.int64,
) -> None:
    """Gather the tile, or scatter it if ``out``, and rotate its outer qubits on the way."""
    _move(state, bench, tangents, out, _route(tiling, tile))


@subroutine
def move_back(
    tiling: Tiling,
    tile: Tile,
    states: tuple[Amplitudes, Amplitudes],
    benches: tuple[Amplitudes, Amplitudes],
    tangents: Vector,
    rates: Vector,
    out: np.int64,
) -> float:
    """Move a state and its adjoint, and do for the outer qubits what :func:`unmix` does."""
    overlap: float = _move_back(states, benches, tangents, rates, out, _route(tiling, tile))
    return overlap


@subroutine
def _route(tiling: Tiling, tile: Tile) -> _Route:
    is_low, qubits = tile.run == tile.size, tiling.num_qubits
    layout = _FOLDED_EVEN + qubits % 2 if tiling.folded and not is_low else _WHOLE
    run, pitch = (tile.part_size, tile.part_size) if is_low else (tile.run, tile.size)
    rows, last = tile.part_size // run, (1 << qubits) - 1
    return _Route(layout, tile.origin, rows, run, pitch, tile.part_pitch, last, qubits % 4)


@emitted()
def _move(state: Memory, bench: Memory, tangents: Memory, out: Value, route: list[Value]) -> None:
    forwards = [tangents[bit] for bit in range(MAX_WIDTH)]
    for ((source, target),) in _groups([(state, bench)], out, route):
        rotate(source, target, forwards)


@emitted(types.float64)
def _move_back(
    states: list[Memory],
    benches: list[Memory],
    tangents: Memory,
    rates: Memory,
    out: Value,
    route: list[Value],
) -> Value:
    total, backwards = Sum(states[0]), [-tangents[bit] for bit in range(MAX_WIDTH)]
    both = list(zip(states, benches, strict=True))
    for weights in with_rates(rates, MAX_WIDTH):
        # Rates come with biases, which leave no symmetry to fold by.
        for kets, bras in _groups(both, out, route, may_fold=weights is None):
            total.add(unrotate(kets, bras, backwards, weights))
    return total.value.total().widened()


def _groups(
    ends: list[tuple[Memory, Memory]],
    out: Value,
    route: list[Value],
    may_fold: bool = True,
) -> Iterator[list[tuple[Group, Group]]]:
    """Loop over the groups of each state and its bench, as a source and a target."""
    layout, origin, rows, run, row_pitch, pitch, last, turns = route
    pack = ends[0][0].pack
    # Each bit that is set in an amplitude's place within a vector flips its sign.
    signs = ends[0][0].constants(
        [[(-1) ** k.bit_count() * part for k in range(pack) for part in row] for row in _SIGNS]
    )

    def at_home(state: Memory, k: int, index: Value, sign: Value, kind: int) -> Place:
        if kind == _WHOLE or k < _PARTS // 2:
            return Cell(state, index)
        sign = -sign if k.bit_count() % 2 else sign
        return _Image(state, last - (pack - 1) - index, sign, is_odd=kind == _FOLDED_ODD)

    for kind in cases(layout, (_WHOLE, _FOLDED_EVEN, _FOLDED_ODD) if may_fold else (_WHOLE,)):
        for is_out in cases(out, (False, True)):
            for row in loop(rows):
                for offset in loop(run, pack):
                    far = [origin + (rows * k + row) * row_pitch + offset for k in range(_PARTS)]
                    sign = signs.load(turns + far[0].parity() * 2)
                    groups: list[tuple[Group, Group]] = []
                    for state, bench in ends:
                        home = [at_home(state, k, far[k], sign, kind) for k in range(_PARTS)]
                        away = [Cell(bench, pitch * k + row * run + offset) for k in range(_PARTS)]
                        groups.append((away, home) if is_out else (home, away))
                    yield groups


@dataclass(frozen=True)
class _Image:
    """A vector of the half that is not stored: ``φ(x) = iⁿ (-1)^|x| φ(~x)``."""

    memory: Memory
    index: Value
    signs: Value
    is_odd: bool

    def load(self) -> Value:
        return self._reversed(self.memory.load(self.index)) * self.signs

    def store(self, vector: Value) -> None:
        self.memory[self.index] = self._reversed(vector * self.signs)

    def _reversed(self, vector: Value) -> Value:
        return vector.exchanged(len(vector.lanes) - (1 if self.is_odd else 2))

"""The memory that one thread of a kernel has to itself. Kernels allocate none."""

from __future__ import annotations

import threading
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from qiskit_qaoa_params.ansatz.vectors import Vector
from qiskit_qaoa_params.simulation.statevector.layers import Amplitudes
from qiskit_qaoa_params.simulation.statevector.tiling import GAP, Tiling

CACHE_LINE = 64

_MAX_LEVELS = 256
_MAX_PARTS = 8
_MAX_QUBITS = 64
_own = threading.local()


class Workspace(NamedTuple):
    """Room for the phases, two twists, and small sums."""

    table: Amplitudes
    edges: Amplitudes
    more_edges: Amplitudes
    zeros: Vector
    sums: Vector


class Scratch(NamedTuple):
    """Room to gather a tile of two states and of the costs."""

    kets: Amplitudes
    bras: Amplitudes
    values: Vector
    levels: NDArray[np.uint8]


def own_room(tiling: Tiling, dtype: np.dtype[Any]) -> tuple[Workspace, Scratch | None]:
    """Return this thread's. One tile needs no scratch, and then no code to move it is compiled."""
    rooms: dict[Any, tuple[Workspace, Scratch]] = vars(_own)
    if (key := (tiling.tile_bits, dtype)) not in rooms:
        rooms[key] = _new_room(*key)
    workspace, scratch = rooms[key]
    return workspace, scratch if tiling.num_tiles > 1 else None


def _new_room(tile_bits: int, dtype: np.dtype[Any]) -> tuple[Workspace, Scratch]:
    size = 1 << tile_bits
    edges, more_edges = (aligned(4 + (2 << (tile_bits + 1) // 2), dtype) for _ in range(2))
    kets, bras = (aligned(size + GAP * _MAX_PARTS, dtype) for _ in range(2))
    table = aligned(max(_MAX_LEVELS, size), dtype)
    return (
        Workspace(table, edges, more_edges, np.zeros(_MAX_QUBITS), np.zeros(_MAX_QUBITS)),
        Scratch(kets, bras, np.empty(size), np.empty(size, np.uint8)),
    )


def aligned(size: int, dtype: np.dtype[Any], stagger: int = 0) -> Amplitudes:
    """Return room that starts on a cache line, ``stagger`` bytes into a new allocation."""
    length = size * dtype.itemsize
    memory = np.empty(length + stagger + CACHE_LINE, dtype=np.uint8)[stagger:]
    return memory[-memory.ctypes.data % CACHE_LINE :][:length].view(dtype)

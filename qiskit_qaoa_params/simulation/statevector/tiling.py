"""How a state is cut into tiles that fit in a core's cache."""

from __future__ import annotations

from typing import NamedTuple

MIN_RUN = 16
"""The fewest neighbouring amplitudes that a tile takes: memory is slow to deliver fewer."""

PHASES_AT_ONCE = 16
"""Kernels read cost values in groups of this many, so their number must be a multiple of it."""

GAP = 72
"""The amplitudes between the parts of a tile in scratch memory: an odd number of pairs of cache
lines or of lines. Parts a power of two apart would compete for the same places in the cache."""

_TILE_BITS = 13
_MIN_FOLDED_QUBITS = 11
_MIN_TILED_QUBITS = 13
_QUBITS_A_PASS = 3


class Tiling(NamedTuple):
    """Tiles of ``2^tile_bits`` amplitudes.

    It depends on the problem alone, and sums are kept by tile, so the number of threads changes
    no bit of any result.

    Attributes:
        num_qubits: The size of the problem.
        tile_bits: The qubits below this one are low, and the others high.
        num_tiles: The tiles of one sweep.
        folded: Flipping every bit leaves the state as it is, so only its first half is stored.
    """

    num_qubits: int
    tile_bits: int
    num_tiles: int
    folded: bool

    @classmethod
    def of(cls, num_qubits: int, symmetric: bool, *, for_gradient: bool = False) -> Tiling:
        """Choose the tiles for a state that a global flip does or does not leave unchanged."""
        if num_qubits < (_MIN_FOLDED_QUBITS if symmetric else _MIN_TILED_QUBITS):
            return cls(num_qubits, num_qubits, 1, False)
        # A tile of the high qubits needs room for a run for each setting of them.
        roomy = (num_qubits + MIN_RUN.bit_length()) // 2
        tile_bits = min(num_qubits - _QUBITS_A_PASS, max(_TILE_BITS, roomy))
        # Twice the tile spares the high qubits a pass, if a second state does not need the room.
        if (num_qubits - tile_bits) % _QUBITS_A_PASS == 1 and not for_gradient:
            tile_bits += 1
        return cls(num_qubits, tile_bits, 1 << (num_qubits - symmetric - tile_bits), symmetric)

    @property
    def size(self) -> int:
        """The number of amplitudes stored."""
        return self.num_tiles << self.tile_bits

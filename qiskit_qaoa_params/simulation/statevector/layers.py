"""Angles in the form that the kernels apply.

Write ``P(τ) = diag(1, e^{iτ})`` and ``R(θ) = [[cos θ, -sin θ], [sin θ, cos θ]]``. Kernels hold
``φ``, where the true state is ``P(π/2) φ`` on every qubit, because there ``exp(iβX)`` is the real
rotation ``R(β)``. With the unit vector ``(x, z)`` along ``(1, h)``, a biased qubit's mixer is

    exp(iβ(xX + zZ))  →  e^{iα} P(-α) R(θ) P(-α),
    e^{iα} cos θ = cos β + i z sin β,    sin θ = x sin β.

The twists ``P(-α)`` are diagonal, so those of neighbouring layers merge into one.
"""

from __future__ import annotations

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qiskit_qaoa_params.ansatz.angles import Gradient
from qiskit_qaoa_params.ansatz.vectors import Vector

Amplitudes = NDArray[np.complex128]

_MAX_TANGENT = 1e3
# Until its phases shrink it, a state grows by 1 / cos θ a qubit. Singles must hold that squared.
_MAX_SINGLE_GROWTH = 1e9
_NO_STARTS = np.empty((0, 0, 2), dtype=complex)


class Layers(NamedTuple):
    """Circuits of one depth, for the forward kernel.

    Attributes:
        gammas: By circuit and layer.
        tangents: ``tan θ`` by circuit, layer and qubit.
        starts: Each qubit's first two amplitudes, by circuit. Empty to go on from a given state.
        twists: Each qubit's diagonal before each layer and after the last, by circuit. The X
            mixer has none.
    """

    gammas: Vector
    tangents: Vector
    starts: Amplitudes
    twists: Amplitudes | None


class Reversal(NamedTuple):
    """One circuit, for the backward kernel.

    Attributes:
        gammas: By layer.
        tangents: By layer and qubit.
        twists: The inverses of those in :class:`Layers`.
        rotation_rates: ``dθ/dβ`` by layer and qubit. Empty for the X mixer, where it is 1.
        twist_rates: ``dα/dβ`` by layer and qubit.
    """

    gammas: Vector
    tangents: Vector
    twists: Amplitudes | None
    rotation_rates: Vector
    twist_rates: Vector


class Circuits:
    """QAOA circuits of one depth, all with biases or all without.

    Near ``β = π/2`` the tangents would overflow and ``dα/dβ`` would lose its digits, so such a
    layer runs as two, the second with no γ, and each within π/4 of a multiple of π.

    Args:
        gammas: By circuit and layer.
        betas: By circuit and layer.
        biases: By circuit and qubit, or ``None``.
        num_qubits: The size of the problem.
        is_single: Whether the kernels will compute in single precision.
    """

    def __init__(
        self, gammas: Vector, betas: Vector, biases: Vector | None, num_qubits: int, is_single: bool
    ) -> None:
        self._pieces: NDArray[np.int_] | None = None
        tangents, steepest = np.tan(betas), _MAX_TANGENT
        if is_single:
            steepest = min(steepest, math.sqrt(_MAX_SINGLE_GROWTH ** (2 / num_qubits) - 1))
        if np.vdot(tangents, tangents) > steepest**2:  # The quickest test that misses none.
            is_steep = (np.abs(tangents) > steepest).any(axis=0)
            self._pieces, seconds = np.where(is_steep, 2, 1), np.flatnonzero(is_steep) + 1
            halves = np.where(is_steep, np.arctan(tangents) / 2, 0)
            betas = np.insert(betas - halves, seconds, halves[:, is_steep], axis=1)
            gammas = np.ascontiguousarray(np.insert(gammas, seconds, 0, axis=1))
            tangents = np.tan(betas)
        self.biases = biases
        self._betas = betas[..., np.newaxis]
        if biases is None:
            tangents = tangents[..., np.newaxis].repeat(num_qubits, axis=2)
            starts = _plus_states(len(gammas), num_qubits)
            self.layers = Layers(gammas, tangents, starts, None)
            return
        x, _, cosines = self._biased_parts(biases)
        sizes = np.abs(cosines)
        twists = np.ones((len(gammas), gammas.shape[1] + 1, num_qubits, 2), dtype=complex)
        twists[:, 1:, :, 1] = cosines.conj() / sizes
        twists[:, :-1, :, 1] *= twists[:, 1:, :, 1]
        self.layers = Layers(gammas, x * np.sin(self._betas) / sizes, _starts(biases), twists)

    def reversal(self) -> Reversal:
        """Return the first circuit, for the backward kernel."""
        gammas, tangents = self.layers.gammas[0], self.layers.tangents[0]
        if self.biases is None or self.layers.twists is None:
            none = np.empty((gammas.size, 0))
            return Reversal(gammas, tangents, None, none, none)
        x, z, cosines = self._biased_parts(self.biases)
        rates = x * cosines.real / np.abs(cosines), z / np.abs(cosines) ** 2
        return Reversal(gammas, tangents, self.layers.twists[0].conj(), rates[0][0], rates[1][0])

    def gradient(self, by_gamma: Vector, by_beta: Vector) -> Gradient:
        """Turn the derivatives by the layers that ran into those by the given angles."""
        if self._pieces is None:
            return Gradient(by_gamma, by_beta)
        firsts = np.cumsum(self._pieces) - self._pieces
        return Gradient(by_gamma[firsts], np.add.reduceat(by_beta, firsts) / self._pieces)

    def global_phase(self, constant: float) -> complex:
        """Return the factor that the kernels leave out of the first circuit, for this cost."""
        if self.biases is None:
            cosines = np.broadcast_to(np.cos(self._betas), self.layers.tangents.shape)
        else:
            *_, cosines = self._biased_parts(self.biases)
        factors = np.sign(cosines[0]), np.exp(-1j * constant * self.layers.gammas[0])
        return complex(factors[0].prod() * factors[1].prod())

    def _biased_parts(self, biases: Vector) -> tuple[Vector, Vector, Amplitudes]:
        """Return x, z and ``e^{iα} cos θ``, by circuit, layer and qubit."""
        x = 1 / np.hypot(1, biases[:, np.newaxis])
        z = x * biases[:, np.newaxis]
        return x, z, np.cos(self._betas) + 1j * z * np.sin(self._betas)


def mixer_basis_change(biases: Vector, *, back: bool = False) -> Layers:
    """Return the gates that take each mixer term's ground state to ``|0⟩``, or their inverse.

    They are ``R(-a/2) P(π/2)``, for the polar angle ``a`` of ``(x, z)``. The rotation comes in two
    halves, which keeps its tangent at most 1.
    """
    tangents = np.tan(np.arctan2(1, biases) / 4)
    twists = np.ones((1, 3, biases.size, 2), dtype=complex)
    if back:
        twists[0, -1, :, 1] = -1j
    else:
        twists[0, 0, :, 1] = 1j
        tangents = -tangents
    return Layers(np.zeros((1, 2)), np.array([[tangents, tangents]]), _NO_STARTS, twists)


def _starts(biases: Vector) -> Amplitudes:
    halves = np.arctan2(1, biases) / 2
    return np.stack([np.cos(halves), -1j * np.sin(halves)], axis=-1)


@lru_cache(maxsize=32)
def _plus_states(count: int, num_qubits: int) -> Amplitudes:
    return _starts(np.zeros((count, num_qubits)))

"""A QAOA state and what can be measured on it."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike, NDArray

from qiskit_qaoa_params.angles import Angles, Gradient, Vector
from qiskit_qaoa_params.simulation.costs import Costs

Amplitudes = NDArray[np.complex128]


class State:
    """The state that some angles prepare."""

    def __init__(self, costs: Costs, num_qubits: int, angles: Angles) -> None:
        self._costs, self._angles, self._n = costs, angles, num_qubits
        biases = np.zeros(num_qubits) if angles.biases is None else angles.biases
        self._terms = [-np.array([[h, 1], [1, -h]]) / np.hypot(1, h) for h in biases]
        halves = np.arctan2(1, biases) / 2
        self._bases = [np.array([[np.cos(a), np.sin(a)], [-np.sin(a), np.cos(a)]]) for a in halves]
        psi = np.ones(1, dtype=complex)
        for basis in self._bases:
            psi = np.kron(basis[0], psi)
        for gamma, beta in zip(angles.gammas, angles.betas, strict=True):
            psi = self._mix(psi * np.exp(-1j * gamma * costs[:]), beta)
        self._psi: Amplitudes = psi

    def energy(self) -> float:
        """Return ``⟨C⟩``."""
        return float(self.probabilities() @ self._costs[:])

    def statevector(self) -> Amplitudes:
        """Return the amplitudes."""
        return self._psi.copy()

    def probabilities(self) -> Vector:
        """Return the probability of each assignment."""
        return np.abs(self._psi) ** 2

    def success_probability(self) -> float:
        """Return the probability of the least cost."""
        return float(self.cost_distribution()[1][0])

    def cost_distribution(self) -> tuple[Vector, Vector]:
        """Return the distinct costs, ascending, and their probabilities."""
        costs, ranks = self._costs.ranking
        return costs.copy(), np.bincount(ranks, self.probabilities()).astype(float)

    def z_expectations(self) -> Vector:
        """Return each ``⟨Z_j⟩``."""
        p = self.probabilities()
        return np.array([1 - 2 * p.reshape(-1, 2, 1 << j)[:, 1].sum() for j in range(self._n)])

    def mixer_energy(self) -> float:
        """Return ``⟨H_M⟩``."""
        return float(np.vdot(self._psi, self._mixer(self._psi)).real)

    def sample(self, shots: int, rng: np.random.Generator) -> NDArray[np.bool_]:
        """Measure every qubit."""
        return self._sample(self._psi, shots, rng)

    def sample_mixer_basis(self, shots: int, rng: np.random.Generator) -> NDArray[np.bool_]:
        """Measure every qubit's mixer term."""
        psi = self._psi
        for qubit, basis in enumerate(self._bases):
            psi = _apply(basis, qubit, psi)
        return self._sample(psi, shots, rng)

    def gradient(
        self, of_cost: Callable[[Vector], ArrayLike] | None = None, mixer_weight: float = 0.0
    ) -> Gradient:
        """Return the gradient of ``⟨f(C)⟩ + mixer_weight ⟨H_M⟩``."""
        psi, costs, angles = self._psi, self._costs[:], self._angles
        adjoint = np.asarray(of_cost(costs) if of_cost else costs) * psi
        adjoint += mixer_weight * self._mixer(psi)
        gradient = Gradient(np.empty(angles.depth), np.empty(angles.depth))
        for layer in reversed(range(angles.depth)):
            gradient.betas[layer] = 2 * np.vdot(adjoint, self._mixer(psi)).imag
            undo = np.exp(1j * angles.gammas[layer] * costs)
            psi, adjoint = (undo * self._mix(v, -angles.betas[layer]) for v in (psi, adjoint))
            gradient.gammas[layer] = 2 * np.vdot(adjoint, costs * psi).imag
        return gradient

    def _mix(self, psi: Amplitudes, beta: float) -> Amplitudes:
        for qubit, term in enumerate(self._terms):
            psi = _apply(np.cos(beta) * np.eye(2) - 1j * np.sin(beta) * term, qubit, psi)
        return psi

    def _mixer(self, psi: Amplitudes) -> Amplitudes:
        return sum((_apply(term, j, psi) for j, term in enumerate(self._terms)), 0 * psi)

    def _sample(self, psi: Amplitudes, shots: int, rng: np.random.Generator) -> NDArray[np.bool_]:
        outcomes = rng.choice(psi.size, shots, p=np.abs(psi) ** 2)
        return (outcomes[:, np.newaxis] >> np.arange(self._n) & 1).astype(bool)


def _apply(gate: ArrayLike, qubit: int, psi: Amplitudes) -> Amplitudes:
    return np.asarray(np.matmul(gate, psi.reshape(-1, 2, 1 << qubit))).ravel()

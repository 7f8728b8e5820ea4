"""A QAOA state and what can be measured on it."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from threading import Lock

import numpy as np
from numpy.typing import ArrayLike, NDArray

from qiskit_qaoa_params.ansatz.angles import Gradient
from qiskit_qaoa_params.ansatz.vectors import Vector
from qiskit_qaoa_params.simulation.memory import AMPLITUDE_BYTES, check_fits
from qiskit_qaoa_params.simulation.statevector import outcomes
from qiskit_qaoa_params.simulation.statevector.engine import Engine
from qiskit_qaoa_params.simulation.statevector.layers import (
    Amplitudes,
    Circuits,
    mixer_basis_change,
)


class State:
    """The state that some angles prepare. Get one from :meth:`Simulator.run`.

    It owns its amplitudes until it is dropped, and so never goes stale. :meth:`gradient` uses
    them up, and the next method that needs them runs the circuit again.
    """

    _stored: Amplitudes | None = None

    def __init__(self, engine: Engine, circuit: Circuits) -> None:
        self._engine = engine
        self._circuit = circuit
        self._num_qubits = engine.tiling.num_qubits
        self._lock = Lock()
        self._amplitudes()

    def __del__(self) -> None:
        if self._stored is not None:
            self._engine.release(self._stored)

    def energy(self) -> float:
        """Return ``⟨C⟩``."""
        scores = self._engine.scores
        if scores is self._engine.costs:
            return self._energy
        with self._lock:
            chunks = outcomes.stored_probabilities(self._amplitudes(), self._num_qubits)
            varying = scores.mapped(None)
            return scores.constant + sum(float(each @ varying(part)) for part, each in chunks)

    def statevector(self) -> Amplitudes:
        """Return the amplitudes in Qiskit's order, with the phase that the constant gives."""
        check_fits(self._num_qubits, AMPLITUDE_BYTES, "the statevector of")
        phase = self._circuit.global_phase(self._engine.costs.constant)
        with self._lock:
            return outcomes.true_amplitudes(self._amplitudes(), self._num_qubits, phase)

    def probabilities(self) -> Vector:
        """Return the probability of each assignment, in Qiskit's order."""
        check_fits(self._num_qubits, AMPLITUDE_BYTES // 2, "the probabilities of")
        probabilities = np.empty(1 << self._num_qubits)
        with self._lock:
            for part, chances in outcomes.probabilities(self._amplitudes(), self._num_qubits):
                probabilities[part] = chances
        return probabilities

    def success_probability(self) -> float:
        """Return the probability of a cost within :func:`tie_tolerance` of the least."""
        is_least = self._engine.scores.is_least
        with self._lock:
            chunks = outcomes.stored_probabilities(self._amplitudes(), self._num_qubits)
            return min(1.0, float(sum(chances[is_least(part)].sum() for part, chances in chunks)))

    def cost_distribution(self) -> tuple[Vector, Vector]:
        """Return the costs that some assignment has, ascending, and their probabilities."""
        costs, ranks = self._engine.scores.ranking
        distribution = np.zeros(costs.size)
        with self._lock:
            for part, chances in outcomes.stored_probabilities(
                self._amplitudes(), self._num_qubits
            ):
                np.add.at(distribution, ranks[part], chances)
        return costs.copy(), distribution

    def z_expectations(self) -> Vector:
        """Return each ``⟨Z_j⟩``."""
        with self._lock:
            return outcomes.z_expectations(self._amplitudes(), self._num_qubits)

    def mixer_energy(self) -> float:
        """Return ``⟨H_M⟩``, with the biases of the angles."""
        with self._lock, self._in_mixer_basis() as rotated:
            return -float(outcomes.z_expectations(rotated, self._num_qubits).sum())

    def sample(self, shots: int, rng: np.random.Generator) -> NDArray[np.bool_]:
        """Measure every qubit, and return a row for each shot and a column for each variable."""
        with self._lock:
            return outcomes.sample(self._amplitudes(), self._num_qubits, shots, rng)

    def sample_mixer_basis(self, shots: int, rng: np.random.Generator) -> NDArray[np.bool_]:
        """Measure every qubit's mixer term. Bit 0 is its ground state: ``H_M = -Σ (1 - 2 bit)``."""
        with self._lock, self._in_mixer_basis() as rotated:
            return outcomes.sample(rotated, self._num_qubits, shots, rng)

    def gradient(
        self, of_cost: Callable[[Vector], ArrayLike] | None = None, mixer_weight: float = 0.0
    ) -> Gradient:
        """Return the gradient of ``⟨f(C)⟩ + mixer_weight · ⟨H_M⟩`` by the adjoint method.

        Args:
            of_cost: ``f``, applied to each item of an array of costs. It may be called many times.
                The default is the cost itself.
            mixer_weight: The weight of the mixer's energy.

        Raises:
            TooLargeError: There is no memory for a second state.
        """
        scores = self._engine.scores
        is_energy = of_cost is None and not mixer_weight and scores is self._engine.costs
        return self._gradient(None if is_energy else scores.mapped(of_cost), mixer_weight)

    def local_gradient(self, table: Vector) -> Gradient:
        """Return the gradient of a diagonal observable on the lowest qubits, given as its table.

        It must have any symmetry that the cost has.
        """
        return self._gradient(lambda part: table[np.arange(part.start, part.stop) % table.size], 0)

    def _gradient(self, weights: Callable[[slice], Vector] | None, mixer_weight: float) -> Gradient:
        engine, of_energy = self._engine, weights is None
        with self._lock:
            state, adjoint = self._amplitudes(), engine.borrow("the gradient of")
            if weights is not None:
                for part in outcomes.chunks(state.size):
                    np.multiply(state[part], weights(part), out=adjoint[part])
            if mixer_weight:
                self._add_mixer_term(adjoint, mixer_weight)
            self._stored = None
            gradient = engine.differentiate(self._circuit, state, adjoint, of_energy=of_energy)
        engine.release(adjoint)
        engine.release(state)
        return gradient

    def _amplitudes(self) -> Amplitudes:
        if self._stored is None:
            state = self._engine.borrow()
            varying = self._engine.evolve(self._circuit.layers, state).item()
            self._energy = self._engine.costs.constant + varying
            self._stored = state
        return self._stored

    @property
    def _biases(self) -> Vector:
        biases = self._circuit.biases
        return np.zeros(self._num_qubits) if biases is None else biases[0]

    @contextmanager
    def _in_mixer_basis(self) -> Iterator[Amplitudes]:
        engine, stored = self._engine.unfolded, self._amplitudes()
        rotated = engine.borrow("the mixer basis of")
        outcomes.unfold(stored, rotated)
        engine.evolve(mixer_basis_change(self._biases), rotated)
        yield rotated
        engine.release(rotated)

    def _add_mixer_term(self, adjoint: Amplitudes, weight: float) -> None:
        """Add ``weight · H_M|state⟩``. In its own basis ``H_M`` is the diagonal ``2|x| - n``."""
        with self._in_mixer_basis() as rotated:
            for part in outcomes.chunks(rotated.size):
                rotated[part] *= weight * (2 * outcomes.ones_in(part) - self._num_qubits)
            self._engine.unfolded.evolve(mixer_basis_change(self._biases, back=True), rotated)
            adjoint += rotated[: adjoint.size]

"""Mixers that act on a whole statevector, and the Grover mixer."""

from __future__ import annotations

from abc import abstractmethod
from typing import TYPE_CHECKING, final

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from qiskit_qaoa_params.ansatz.mixers.mixer import Mixer, sample_state
from qiskit_qaoa_params.errors import InputError

if TYPE_CHECKING:
    from qiskit import QuantumCircuit
    from qiskit.circuit.parameterexpression import ParameterValueType

Statevector = NDArray[np.complex128]


class VectorMixer(Mixer):
    """A mixer that says what it does to a statevector, so it is fast and has adjoint gradients.

    Define :meth:`evolve` and :meth:`apply`. Each gets ``2^n`` amplitudes in Qiskit's order, which
    it may overwrite. Gates are needed only to run on Aer or on a device.
    """

    @abstractmethod
    def evolve(self, vector: Statevector, beta: float) -> Statevector:
        """Return ``exp(-iβ H_M) @ vector``. The simulator calls this for each layer."""

    @abstractmethod
    def apply(self, vector: Statevector) -> Statevector:
        """Return ``H_M @ vector``. The simulator calls this for each layer of a gradient."""

    def start(self, num_qubits: int) -> Statevector:
        """Return the start state, by default ``|+…+⟩``. Change ``append_start`` along with it."""
        return np.full(1 << num_qubits, 2 ** (-num_qubits / 2), dtype=complex)

    @property
    def starts_evenly(self) -> bool:
        """Whether it has the default start."""
        return type(self).start is VectorMixer.start

    def sample_start(self, num_qubits: int, shots: int, rng: Generator) -> NDArray[np.bool_]:
        """Return shots of :meth:`start`, a row each."""
        if self.starts_evenly:
            return rng.random((shots, num_qubits)) < 0.5
        return sample_state(lambda: self.start(num_qubits), num_qubits, shots, rng)

    def append_start(self, circuit: QuantumCircuit) -> None:
        """Prepare ``|+…+⟩``."""
        circuit.h(circuit.qubits)

    def append_layer(self, circuit: QuantumCircuit, beta: ParameterValueType) -> None:
        """Refuse, unless a subclass has gates."""
        raise InputError(
            f"the mixer {self.name} has no gates, so it runs only on builtin without noise; "
            f"define its append_layer"
        )

    def matrix(self, num_qubits: int) -> Statevector:
        """Return the dense ``H_M`` in Qiskit's order."""
        return np.column_stack([self.apply(row) for row in np.eye(1 << num_qubits, dtype=complex)])


@final
class GroverMixer(VectorMixer):
    """``H_M = -|s⟩⟨s|`` for the start ``|s⟩ = |+…+⟩``. At β = π a layer reflects about ``|s⟩``.

    All assignments of one cost keep the same amplitude. A layer is one phase gate that all qubits
    control, which on a device takes many two-qubit gates.
    """

    name = "grover"
    is_global = True

    def evolve(self, vector: Statevector, beta: float) -> Statevector:
        """Turn the phase of the part along ``|s⟩``."""
        vector += np.expm1(1j * beta) * vector.sum() / vector.size
        return vector

    def apply(self, vector: Statevector) -> Statevector:
        """Return minus the part along ``|s⟩``."""
        return np.full_like(vector, -vector.sum() / vector.size)

    def append_layer(self, circuit: QuantumCircuit, beta: ParameterValueType) -> None:
        """Turn ``|s⟩`` into ``|1…1⟩``, give that the phase β, and turn it back."""
        *controls, target = qubits = circuit.qubits
        circuit.ry(np.pi / 2, qubits)
        circuit.mcp(beta, controls, target) if controls else circuit.p(beta, target)
        circuit.ry(-np.pi / 2, qubits)

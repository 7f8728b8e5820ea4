"""Whole statevectors under mixers that are no products."""

from __future__ import annotations

from collections.abc import Callable
from threading import Lock
from typing import NoReturn

import numpy as np

from qiskit_qaoa_params.ansatz.angles import Angles, Gradient
from qiskit_qaoa_params.ansatz.vectors import Vector
from qiskit_qaoa_params.errors import InputError
from qiskit_qaoa_params.simulation.memory import AMPLITUDE_BYTES, check_fits
from qiskit_qaoa_params.simulation.statevector.engine import Engine
from qiskit_qaoa_params.simulation.statevector.layers import Amplitudes
from qiskit_qaoa_params.simulation.statevector.state import State
from qiskit_qaoa_params.simulation.subspace.state import Subspace, SubspaceState


class GateState(State):
    """Applies the cost as one diagonal, and the mixer gate by gate with Qiskit's ``Statevector``.

    It is exactly the circuit that a device would run. Only the sizes of its amplitudes are used
    by the measurements that it inherits, so it need not keep the kernels' phases.
    """

    def __init__(self, engine: Engine, angles: Angles) -> None:
        from qiskit import QuantumCircuit
        from qiskit.quantum_info import Statevector

        from qiskit_qaoa_params.circuits.ansatz import mixer_layer

        self._engine, self._mixer, self._lock = engine, angles.mixer, Lock()
        self._num_qubits = size = engine.tiling.num_qubits
        check_fits(size, 5 * AMPLITUDE_BYTES, f"the mixer {angles.mixer.name} on")
        angles.mixer.check(size)
        costs = engine.costs.mapped(None)(slice(None))
        start = QuantumCircuit(size)
        angles.mixer.append_start(start)
        vector = Statevector(start).data
        for gamma, beta in zip(angles.gammas, angles.betas.tolist(), strict=True):
            layer = mixer_layer(angles.mixer, size, beta)
            layer.global_phase -= gamma * engine.costs.constant
            vector = Statevector(np.exp(-1j * gamma * costs) * vector).evolve(layer).data
        self._vector: Amplitudes = np.ascontiguousarray(vector)
        self._energy = engine.costs.constant + float(np.abs(vector) ** 2 @ costs)

    def statevector(self) -> Amplitudes:
        """Return the amplitudes in Qiskit's order."""
        return self._vector.copy()

    def _amplitudes(self) -> Amplitudes:
        return self._vector

    def _in_mixer_basis(self) -> NoReturn:
        raise InputError(f"no one basis measures the energy of the mixer {self._mixer.name}")

    def _gradient(self, *_: object) -> NoReturn:
        name = self._mixer.name
        raise InputError(
            f"the mixer {name} has no kernel, so no adjoint gradients; see VectorMixer"
        )


class EmbeddedState(GateState):
    """The state of an XY mixer, computed in its subspace and written out among all strings."""

    def __init__(self, engine: Engine, angles: Angles, subspace: Subspace) -> None:
        self._engine, self._mixer, self._lock = engine, angles.mixer, Lock()
        self._num_qubits = size = engine.tiling.num_qubits
        check_fits(size, 2 * AMPLITUDE_BYTES, f"the mixer {angles.mixer.name} on")
        self._state = SubspaceState(subspace, angles)
        self._places = subspace.bits @ (1 << np.arange(size))
        self._vector = np.zeros(1 << size, dtype=complex)
        self._vector[self._places] = self._state.amplitudes
        self._energy = self._state.energy()

    def _gradient(  # type: ignore[override]
        self, weights: Callable[[slice], Vector] | None, mixer_weight: float
    ) -> Gradient:
        if weights is None or mixer_weight:
            return self._state.gradient(None, mixer_weight)
        return self._state.gradient_of(weights(slice(0, self._vector.size))[self._places])

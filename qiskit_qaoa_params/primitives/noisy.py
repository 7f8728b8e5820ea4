"""Noisy shots of any circuit, for the two primitives."""

from __future__ import annotations

from collections import deque
from copy import deepcopy
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import Barrier, Delay, Measure

from qiskit_qaoa_params.ansatz.vectors import Matrix
from qiskit_qaoa_params.primitives import aer
from qiskit_qaoa_params.primitives.channels import compiled_around
from qiskit_qaoa_params.simulation.noise.gates import UnsupportedError
from qiskit_qaoa_params.simulation.noise.simulator import NoisyCircuit
from qiskit_qaoa_params.simulation.noise.sources import Noise, places_of


class NoisyWork:
    """One measured circuit, compiled to the noise's gates unless it is in them already."""

    def __init__(self, circuit: QuantumCircuit, noise: Noise) -> None:
        self._parameters = list(circuit.parameters)
        circuit = compiled_around(circuit, partial(_compiled, noise))
        noise.warn_of_unmet(circuit)
        self._circuit, self._model = noise.applied(deepcopy(circuit))
        self._columns = [self._parameters.index(each) for each in self._circuit.parameters]
        self._simulator: NoisyCircuit | None = None
        try:
            self._simulator = found = NoisyCircuit(self._circuit, self._model)
            form = "is layered, as QAOA is" if found.is_layered else "runs rotation by rotation"
            self.metadata: dict[str, Any] = {
                "simulator": "builtin",
                "reason": f"the circuit {form}",
            }
        except UnsupportedError as error:
            self.metadata = {"simulator": "aer", "reason": str(error)}
        self.metadata["twirled"] = self.is_twirled

    @property
    def is_twirled(self) -> bool:
        """Whether some error is replaced by its Pauli twirl."""
        return self._simulator is not None and self._simulator.is_twirled

    def sample(self, values: Matrix, shots: int, rng: np.random.Generator) -> NDArray[np.bool_]:
        """Return the classical bits, by parameter set, shot and bit."""
        values = values[:, self._columns]
        if self._simulator is not None:
            return self._simulator.sample(values, shots, rng)
        rows = [aer.noisy_bits(self._circuit, self._model, row, shots, rng) for row in values]
        return np.array(rows, dtype=bool).reshape(len(values), shots, self._circuit.num_clbits)


class NoisyCircuits:
    """Keeps the work of a primitive's latest circuits, which may be edited between calls."""

    def __init__(self, noise: Noise) -> None:
        self.noise = noise
        self._recent: deque[tuple[Any, NoisyWork]] = deque(maxlen=8)

    def work(self, circuit: QuantumCircuit) -> NoisyWork:
        """Return what runs a measured circuit."""
        content = list(circuit.qubits), list(circuit.clbits), circuit.data[:]
        labels = [each.label for each in content[-1]]  # Equal gates may differ in their errors.
        key = content, labels, self.noise.state
        for known, work in tuple(self._recent):
            if known == key:
                return work
        work = NoisyWork(circuit, self.noise)
        others = (each.operation for each in content[-1] if not each.is_standard_gate())
        if all(isinstance(each, Barrier | Delay | Measure) for each in others):
            self._recent.appendleft((key, work))
        return work


def _compiled(noise: Noise, circuit: QuantumCircuit) -> QuantumCircuit:
    if all(noise.takes(*place) for place in places_of(circuit, by_label=False)):
        return circuit
    # Only routing needs more than a translation, which would cancel the user's own gates.
    level = int(noise.target.build_coupling_map() is not None)
    return transpile(circuit, target=noise.target, optimization_level=level, seed_transpiler=0)

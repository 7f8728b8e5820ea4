"""Runs on Aer what is not QAOA, in a form that Aer cannot mistake.

Aer runs a controlled rotation at angle 0 unless it is bound, and knows a gate by its name alone.
Qiskit's transpiler trusts names too, so gates are opened here.
"""

from __future__ import annotations

from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray
from qiskit import QuantumCircuit
from qiskit.circuit import CircuitInstruction, Gate, Instruction
from qiskit.primitives import DataBin
from qiskit.primitives.containers import ObservablesArray
from qiskit.quantum_info import Operator, SparseObservable

from qiskit_qaoa_params.ansatz.vectors import Vector
from qiskit_qaoa_params.primitives.channels import has_channels
from qiskit_qaoa_params.primitives.steps import has_own_matrix, is_all_ones_phase

_MAX_MATRIX_QUBITS = 10
# Up to here a density matrix is no larger than Aer's 1,024 trajectories together.
_MAX_DENSITY_QUBITS = 10


def estimate(
    circuit: QuantumCircuit,
    values: Vector,
    observables: list[SparseObservable],
    rng: np.random.Generator,
) -> Vector:
    """Return each observable's mean at one parameter set."""
    from qiskit_aer.primitives import EstimatorV2

    is_mixed = circuit.num_qubits <= _MAX_DENSITY_QUBITS and has_channels(circuit)
    method = "density_matrix" if is_mixed else "automatic"
    options = {"backend_options": {"method": method}, "run_options": {"seed_simulator": _seed(rng)}}
    estimator = EstimatorV2(options=options)
    # Aer takes Pauli terms only, and no projectors.
    paulis = ObservablesArray([observable.as_paulis() for observable in observables])
    pub = (
        _native(circuit.assign_parameters(values), _names(method if is_mixed else "statevector")),
        paulis,
    )
    return np.asarray(estimator.run([pub]).result()[0].data.evs)


def sample(
    circuit: QuantumCircuit, values: Vector, shots: int, rng: np.random.Generator
) -> DataBin:
    """Return each register's bits at one parameter set."""
    from qiskit_aer.primitives import SamplerV2

    sampler = SamplerV2(default_shots=shots, seed=_seed(rng))
    native = _native(circuit.assign_parameters(values), _names("statevector"))
    return sampler.run([native]).result()[0].data


def noisy_bits(
    circuit: QuantumCircuit, model: Any, values: Vector, shots: int, rng: np.random.Generator
) -> NDArray[np.bool_]:
    """Return a row of classical bits for each shot at one parameter set."""
    from qiskit_aer import AerSimulator

    simulator = AerSimulator(noise_model=model, seed_simulator=_seed(rng))
    result = simulator.run(circuit.assign_parameters(values), shots=shots, memory=True).result()
    words = [int(word, 16) for word in result.data(0).get("memory", ["0"] * shots)]
    return np.array(
        [[word >> bit & 1 for bit in range(circuit.num_clbits)] for word in words], bool
    )


def _seed(rng: np.random.Generator) -> int:
    return int(rng.integers(1 << 48))


def _native(circuit: QuantumCircuit, names: frozenset[str]) -> QuantumCircuit:
    native = circuit.copy_empty_like()
    for instruction in circuit.data:
        operation, qubits, clbits = instruction.operation, instruction.qubits, instruction.clbits
        if instruction.is_control_flow():
            blocks = [_native(block, names) for block in operation.blocks]
            native.append(operation.replace_blocks(blocks), qubits, clbits)
        elif _is_native(instruction, names):
            native.append(instruction)
        elif _goes_as_matrix(instruction):
            native.unitary(Operator(operation), qubits)
        else:
            native.compose(_native(operation.definition, names), qubits, clbits, inplace=True)
    return native


def _is_native(instruction: CircuitInstruction, names: frozenset[str]) -> bool:
    operation = instruction.operation
    if instruction.is_standard_gate():
        return instruction.name in names
    if isinstance(operation, Gate):
        return is_all_ones_phase(operation) and operation.name in names & {"mcphase"}
    # Measurements, resets, barriers, channels and the like.
    return isinstance(operation, Instruction) and operation.definition is None


def _goes_as_matrix(instruction: CircuitInstruction) -> bool:
    operation = instruction.operation
    if has_own_matrix(operation) and 0 < operation.num_qubits <= _MAX_MATRIX_QUBITS:
        return True
    return getattr(operation, "definition", None) is None


@cache
def _names(method: str) -> frozenset[str]:
    from qiskit_aer import AerSimulator

    return frozenset(AerSimulator(method=method).operation_names)

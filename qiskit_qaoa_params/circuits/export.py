"""Circuits for use elsewhere: with their measurements, and as the contents of a file."""

from __future__ import annotations

import io
from collections.abc import Callable, Sequence

from qiskit import ClassicalRegister, QuantumCircuit, qasm3, qpy
from qiskit.circuit import Parameter

from qiskit_qaoa_params.ansatz.angles import Angles
from qiskit_qaoa_params.formats import digest
from qiskit_qaoa_params.problems import Problem
from qiskit_qaoa_params.problems.scoring.counts import METADATA_KEY

_SPELLED = {"β": "beta", "γ": "gamma"}


def with_measurements(
    circuit: QuantumCircuit, variables: Sequence[int], problem: Problem, angles: Angles | None
) -> QuantumCircuit:
    """Return the circuit with variable ``i`` measured into bit ``i`` of the register ``meas``.

    Its counts so need no decoding, wherever routing has moved the qubits. Its metadata, which a
    Sampler hands back, names the problem and the angles for ``score``.

    Args:
        circuit: Unmeasured, and perhaps transpiled.
        variables: The one that each of its qubits held before transpiling.
        problem: The problem as it was given. The bit of an unused variable stays 0.
        angles: Those that it is bound to, if any.
    """
    circuit = circuit.copy()
    qubits = circuit.layout.final_index_layout() if circuit.layout else range(len(variables))
    circuit.add_register(ClassicalRegister(problem.num_variables, "meas"))
    circuit.barrier(list(qubits))
    circuit.measure(list(qubits), list(variables))
    about = {
        "problem": digest(problem.to_dict()),
        **({"angles": angles.to_dict()} if angles else {}),
    }
    circuit.metadata = {**circuit.metadata, METADATA_KEY: about}
    return circuit


def as_qpy(circuit: QuantumCircuit) -> bytes:
    """Return the circuit in QPY, which keeps its parameters, layout and global phase."""
    file = io.BytesIO()
    qpy.dump(circuit, file)
    return file.getvalue()


def as_qasm(circuit: QuantumCircuit) -> bytes:
    """Return the circuit in OpenQASM 3.

    Qiskit's exporter drops the global phase of a circuit and of every definition in it. So the
    definitions are written out, and the phase becomes two gates, unless the circuit is laid out
    for a device, which may not have them.
    """
    circuit = circuit.assign_parameters(_plain_parameters(circuit))
    if circuit.layout is None:
        circuit = circuit.decompose("mcphase")
        if circuit.global_phase != 0:
            circuit.p(2 * circuit.global_phase, 0)
            circuit.rz(-2 * circuit.global_phase, 0)
    return str(qasm3.dumps(circuit)).encode()


def _plain_parameters(circuit: QuantumCircuit) -> list[Parameter]:
    """Vectors load back as loose parameters sorted by name, so the indices need leading zeros."""
    digits = len(str(max((each.index for each in circuit.parameters), default=0)))
    return [
        Parameter(f"{_SPELLED[each.vector.name]}_{each.index:0{digits}}")
        for each in circuit.parameters
    ]


WRITERS: dict[str, Callable[[QuantumCircuit], bytes]] = {".qpy": as_qpy, ".qasm": as_qasm}

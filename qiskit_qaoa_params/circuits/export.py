"""The circuits of the ``circuit`` command as the contents of a file."""

from __future__ import annotations

import io
from collections.abc import Callable

from qiskit import QuantumCircuit, qasm3, qpy
from qiskit.circuit import Parameter

_SPELLED = {"β": "beta", "γ": "gamma"}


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

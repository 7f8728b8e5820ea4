"""Channels that a user has appended to a circuit, such as a ``QuantumError`` or a ``Kraus``.

No target lists them, so a transpiler would refuse them. They pass through it as barriers.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from qiskit import QuantumCircuit
from qiskit.circuit import Barrier, CircuitInstruction, Gate, Instruction

_CHANNELS = ("quantum_channel", "kraus", "superop")


def has_channels(circuit: QuantumCircuit) -> bool:
    """Tell whether there is one anywhere, within control flow and other instructions too."""
    return any(
        each.name in _CHANNELS or any(map(has_channels, _parts(each))) for each in circuit.data
    )


def compiled_around(
    circuit: QuantumCircuit, compile_: Callable[[QuantumCircuit], QuantumCircuit]
) -> QuantumCircuit:
    """Return what ``compile_`` makes of the gates, with each channel still in its place."""
    if not has_channels(circuit):
        return compile_(circuit)
    hidden: dict[str, Instruction] = {}
    return _restored(compile_(_hidden(circuit, hidden)), hidden, is_block=False)


def _hidden(circuit: QuantumCircuit, hidden: dict[str, Instruction]) -> QuantumCircuit:
    plain = circuit.copy_empty_like()
    for each in circuit.data:
        operation, bits = each.operation, (each.qubits, each.clbits)
        if each.name in _CHANNELS:
            hidden[label := f"hidden channel {len(hidden)}"] = operation
            plain.append(Barrier(operation.num_qubits, label), each.qubits)
        elif each.is_control_flow():
            blocks = [_hidden(block, hidden) for block in operation.blocks]
            plain.append(operation.replace_blocks(blocks), *bits)
        elif any(map(has_channels, _parts(each))):
            plain.compose(_hidden(operation.definition, hidden), *bits, inplace=True)
        else:
            plain.append(each)
    return plain


def _restored(
    circuit: QuantumCircuit, hidden: dict[str, Instruction], *, is_block: bool
) -> QuantumCircuit:
    whole = circuit.copy_empty_like()
    for each in circuit.data:
        operation: Any = each.operation
        if each.is_control_flow():
            blocks = [_restored(block, hidden, is_block=True) for block in operation.blocks]
            operation = operation.replace_blocks(blocks)
        elif each.label in hidden:
            operation = hidden[each.label]
            if is_block and operation.definition:  # There Aer takes only its Kraus operators.
                operation = operation.definition.data[0].operation
        whole.append(operation, each.qubits, each.clbits)
    return whole


def _parts(instruction: CircuitInstruction) -> list[QuantumCircuit]:
    """The circuits inside an instruction that need not be unitary."""
    if instruction.is_control_flow():
        return list(instruction.operation.blocks)
    if instruction.is_standard_gate() or isinstance(instruction.operation, Gate):
        return []
    definition = getattr(instruction.operation, "definition", None)
    return [] if definition is None else [definition]

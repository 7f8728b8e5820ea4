"""The mixer ``H_M = -Σ (X_j + h_j Z_j) / sqrt(1 + h_j²)`` and its ground state.

Qubit ``j``'s term is ``-X`` tilted toward Z by the angle ``atan h_j``, so every circuit here is
that of the X mixer between rotations about Y. ``tilts`` is ``None`` for the X mixer itself.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

from qiskit import QuantumCircuit
from qiskit.circuit.parameterexpression import ParameterValueType

Tilts = Sequence[ParameterValueType] | None


def append_start(circuit: QuantumCircuit, tilts: Tilts) -> None:
    """Prepare the mixer's ground state from ``|0…0⟩``."""
    if tilts is None:
        circuit.h(circuit.qubits)
        return
    for qubit, tilt in enumerate(tilts):
        circuit.ry(math.pi / 2 - tilt, qubit)


def append_mixer(circuit: QuantumCircuit, beta: ParameterValueType, tilts: Tilts) -> None:
    """Append ``exp(-iβ H_M)``, exactly."""
    if tilts is None:
        circuit.rx(-2 * beta, circuit.qubits)
        return
    for qubit, tilt in enumerate(tilts):
        circuit.ry(tilt, qubit)
        circuit.rx(-2 * beta, qubit)
        circuit.ry(-tilt, qubit)

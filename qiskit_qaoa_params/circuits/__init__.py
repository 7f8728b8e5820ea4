"""Circuits: cost layers, mixers, the ansatz, and fitting them to a device."""

from qiskit_qaoa_params.circuits.ansatz import qaoa_circuit
from qiskit_qaoa_params.circuits.gate import CostGate

__all__ = ["CostGate", "qaoa_circuit"]

"""Circuits: cost layers, mixers and the ansatz."""

from qiskit_qaoa_params.circuits.ansatz import qaoa_circuit

__all__ = ["qaoa_circuit"]

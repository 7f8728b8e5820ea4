"""The default strategy: a start, a trial of it, and one refinement for each kind of backend."""

from qiskit_qaoa_params.strategies.auto.auto import Auto

__all__ = ["Auto"]

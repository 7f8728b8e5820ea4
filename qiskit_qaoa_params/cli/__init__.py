"""The ``qaoa-params`` command."""

from qiskit_qaoa_params.cli.app import main

__all__ = ["main"]

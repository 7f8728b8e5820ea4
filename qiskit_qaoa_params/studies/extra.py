"""The packages that only studies need."""

from __future__ import annotations

from importlib.util import find_spec

from qiskit_qaoa_params.errors import InputError


def require(package: str) -> None:
    """Say how to get a package of the ``studies`` extra, if it is missing."""
    if find_spec(package) is None:
        raise InputError(f"studies need {package}: pip install 'qiskit-qaoa-params[studies]'")

"""Reading a problem from a file of any format."""

from __future__ import annotations

from qiskit_qaoa_params.formats import cnf
from qiskit_qaoa_params.formats.files import FilePath
from qiskit_qaoa_params.formats.notes import checked_kind
from qiskit_qaoa_params.formats.source import open_source
from qiskit_qaoa_params.problems import Problem


def read_problem(path: FilePath, *, kind: str | None = None) -> Problem:
    """Read a problem from a file."""
    kind = None if kind is None else checked_kind(kind)
    with open_source(path) as source:
        return cnf.read(source, kind)

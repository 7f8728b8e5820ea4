"""Writing a problem in the format that suits it, or in the one that a suffix asks for."""

from __future__ import annotations

from qiskit_qaoa_params.formats import cnf
from qiskit_qaoa_params.formats.files import FilePath, format_suffix, write_text
from qiskit_qaoa_params.problems import Problem


def write_problem(problem: Problem, path: FilePath) -> None:
    """Write a problem to a file."""
    write_text(path, format_problem(problem, format_suffix(path)))


def format_problem(problem: Problem, suffix: str | None = None) -> str:
    """Return the text of a problem's file."""
    return "".join(f"{line}\n" for line in cnf.write(problem))

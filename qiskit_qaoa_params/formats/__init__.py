"""Problem files: one module a format, on one layer that loads, decodes and splits the text."""

from qiskit_qaoa_params.formats.files import write_text
from qiskit_qaoa_params.formats.json_text import read_json
from qiskit_qaoa_params.formats.notes import KINDS
from qiskit_qaoa_params.formats.reading import read_problem
from qiskit_qaoa_params.formats.saved_angles import read_angles
from qiskit_qaoa_params.formats.writing import format_problem, write_problem

__all__ = [
    "KINDS",
    "format_problem",
    "read_angles",
    "read_json",
    "read_problem",
    "write_problem",
    "write_text",
]

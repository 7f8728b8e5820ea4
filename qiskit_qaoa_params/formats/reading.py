"""Reading a problem from a file of any format."""

from __future__ import annotations

from qiskit_qaoa_params.errors import InputError, TooLargeError, whole_number
from qiskit_qaoa_params.formats.detection import choose_reader, read_json_problem
from qiskit_qaoa_params.formats.models import or_library
from qiskit_qaoa_params.formats.parts.foreign import foreign_suffix
from qiskit_qaoa_params.formats.parts.notes import Notes, checked_kind, read_notes
from qiskit_qaoa_params.formats.text.files import FilePath
from qiskit_qaoa_params.formats.text.json_text import is_json
from qiskit_qaoa_params.formats.text.source import open_source
from qiskit_qaoa_params.problems import Problem


def read_problem(
    path: FilePath, *, kind: str | None = None, instance: int | None = None
) -> Problem:
    """Read a problem from a file of clauses, a graph, a QUBO, Pauli strings or a model.

    The content tells the format, the compression and the encoding. Where a file has one sensible
    reading but may mean another, a ``QAOAWarning`` says which was taken.

    Args:
        path: The file, or ``"-"`` for standard input.
        kind: What the file means. Clauses are ``"sat"``, ``"one-in-three"`` or ``"xor"``, and a
            graph is ``"maxcut"``, ``"ising"``, ``"qubo"``, ``"qubo-max"``, ``"xor"`` or
            ``"independent-set"``. The default is the kind that the file or its format records, or
            else the first of these.
        instance: Which problem to read, counted from 1, from a file of OR-Library with several.

    Returns:
        The problem, of the class that suits its kind.

    Raises:
        InputError: The file cannot be read, is malformed or ambiguous, or cannot mean ``kind``.
        TooLargeError: The file is past a limit.
    """
    kind = None if kind is None else checked_kind(kind)
    instance = None if instance is None else whole_number("instance", instance, 1)
    with open_source(path) as source:
        is_object = is_json(source)
        notes = Notes() if is_object else read_notes(source)
        notes.kind, notes.instance = kind or notes.kind, instance
        reader = read_json_problem if is_object else choose_reader(source, notes)
        if instance not in (None, 1) and reader is not or_library.read:
            raise InputError(f"the file holds one problem, so it has no instance {instance}")
        try:
            return reader(source, notes)
        except InputError as error:
            if (name := foreign_suffix(source)) and not isinstance(error, TooLargeError):
                raise InputError(f"{error}. If it is {name}, that format is not read") from None
            raise

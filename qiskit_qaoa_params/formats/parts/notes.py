"""What a text format has no field for, kept in comments that other tools pass over.

A note is one line, such as ``c qaoa-params kind=xor`` or ``# qaoa-params label=%22Oslo%22``.
"""

from __future__ import annotations

import json
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any
from urllib.parse import quote, unquote

from qiskit_qaoa_params.errors import unknown
from qiskit_qaoa_params.formats.text.json_text import parse_json_value
from qiskit_qaoa_params.formats.text.numbers import parse_integer
from qiskit_qaoa_params.formats.text.source import Source
from qiskit_qaoa_params.problems.checks import check_limits

KINDS = ("sat", "one-in-three", "xor", "maxcut", "ising", "qubo", "qubo-max", "independent-set")

_NOTE = re.compile(r'\s*"?[c#]\s+qaoa-params\s+(kind|variables|label)=([^\s,;"]+)', re.IGNORECASE)


@dataclass
class Notes:
    """The kind, the number of variables and their labels, where the file records them."""

    kind: str | None = None
    num_variables: int | None = None
    labels: list[Any] = field(default_factory=list)
    is_recorded: bool = False
    instance: int | None = None
    """Which of a file's several problems the user wants, counted from 1."""


def read_notes(source: Source) -> Notes:
    """Return the notes of a file, wherever in it they stand."""
    notes = Notes()
    if not re.search(rb"-(?i:params)", source.data):  # Spares most files a pass over their lines.
        return notes
    for note in filter(None, map(_NOTE.match, source.lines())):
        notes.is_recorded = True
        match note[1].lower():
            case "kind":
                notes.kind = checked_kind(note[2])
            case "variables":
                notes.num_variables = parse_integer(note[2], "the number of variables")
                check_limits(notes.num_variables, 0)
            case "label":
                notes.labels.append(parse_json_value(unquote(note[2])))
    return notes


def format_notes(notes: Notes, comment_mark: str) -> Iterator[str]:
    """Yield the lines that record the notes."""
    start = f"{comment_mark} qaoa-params"
    if notes.kind:
        yield f"{start} kind={notes.kind}"
    if notes.num_variables:
        yield f"{start} variables={notes.num_variables}"
    for label in notes.labels:
        # Percent-encoding leaves a spreadsheet no delimiter at which to start a cell.
        yield f"{start} label={quote(json.dumps(label), safe='')}"


def checked_kind(kind: object) -> str:
    """Return the name of a kind of problem, in lower case."""
    name = str(kind).lower()
    if name not in KINDS:
        raise unknown("kind", kind, KINDS)
    return name

"""The MPS format, fixed or free."""

from __future__ import annotations

import re

from qiskit_qaoa_params.errors import InputError, excerpt
from qiskit_qaoa_params.formats.libraries import highs
from qiskit_qaoa_params.formats.parts.notes import Notes
from qiskit_qaoa_params.formats.text.source import Source
from qiskit_qaoa_params.problems import Problem

MARK = re.compile(rb"(?m)^ROWS[ \t]*\n\s*[NLGE]\s")

_SENSE = re.compile(rb"(?im)^[ \t]*OBJSEN\w*+(?:[\s:=]|[$*].*+)*+(\S*).*\n")
_ENTRY = re.compile(rb"[ \t]*\S+[ \t]+\S+[ \t]+[-+.\d]")
_PULP_MAXIMISES = re.compile(rb"(?im)^\*SENSE:MAX")
_NAME = re.compile(rb"(?im)^[ \t]*OBJNAME\s+(\S.*?)(?:[ \t]+[$*].*)?[ \t]*\n")
_ROWS = re.compile(rb"(?ms)^[ \t]*ROWS[ \t]*\n(.*?)^[ \t]*COLUMNS")
_FREE_ROW = re.compile(rb"(?m)^[ \t]*N[ \t]+(\S.*?)[ \t]*\n")


def read(source: Source, notes: Notes) -> Problem:
    """Return the model."""
    if not re.search(rb"(?m)^\s*ENDATA", text := highs.plain_text(source.data)):
        raise InputError("an MPS file ends with a line 'ENDATA'; this one may be cut short")
    text = _with_objective_first(re.sub(rb"(?m)^\*.*\n", b"", text), source)
    text = _with_plain_sense(text, source)
    return highs.as_model(highs.parse(text, "MPS", source, notes))


def _with_plain_sense(text: bytes, source: Source) -> bytes:
    """HiGHS passes over some spellings of the sense, and then minimises."""
    rows = _ROWS.search(text)
    senses = set()

    def taken(section: re.Match[bytes]) -> bytes:
        if rows and section.start() > rows.end() and _ENTRY.match(section[0]):
            return section[0]  # A column may have such a name.
        if (sense := section[1][:3].upper()) not in (b"MIN", b"MAX"):
            raise InputError(f"the sense is MIN or MAX, not {excerpt(section[1].decode())}")
        senses.add(sense)
        return b""

    text = _SENSE.sub(taken, text)
    if len(senses) > 1:
        raise InputError("the file gives the sense twice, as MIN and as MAX")
    if _PULP_MAXIMISES.search(source.data):
        if b"MIN" in senses:
            source.warn("the model is minimised, as OBJSENSE says, despite the comment *SENSE:Max")
        else:
            senses.add(b"MAX")
    section = b"OBJSENSE\n    MAX\n" if b"MAX" in senses else b""
    return re.sub(rb"(?m)^[ \t]*ROWS", section + b"ROWS", text, count=1)


def _with_objective_first(text: bytes, source: Source) -> bytes:
    """HiGHS optimises the first row of type N, whichever one ``OBJNAME`` names."""
    named, text = _NAME.search(text), _NAME.sub(b"", text)
    if (rows := _ROWS.search(text)) is None:
        return text
    free = {row[1]: row for row in _FREE_ROW.finditer(text, *rows.span(1))}
    if named is None:
        if len(free) > 1:
            first = excerpt(next(iter(free)).decode())
            source.warn(f"the first N row, {first}, is the objective; OBJNAME can name another")
        return text
    if (row := free.get(named[1])) is None:
        raise InputError(f"OBJNAME gives {excerpt(named[1].decode())}, which is no row of type N")
    return text[: rows.start(1)] + row[0] + text[rows.start(1) : row.start()] + text[row.end() :]

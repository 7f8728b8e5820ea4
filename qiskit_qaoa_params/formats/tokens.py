"""Lines as lists of words or of cells, without comments, whatever separates them."""

from __future__ import annotations

import csv
import re
from collections.abc import Iterator
from itertools import islice

from qiskit_qaoa_params.errors import InputError, TooLargeError
from qiskit_qaoa_params.formats.limits import MAX_VALUES
from qiskit_qaoa_params.formats.numbers import is_number
from qiskit_qaoa_params.formats.source import Source

_SAMPLE_LINES = 100

_NEEDS_CLEANING = re.compile(r'[,;"#%/*C]|c')
_WORD_COMMENT = re.compile(r'^[\s"]*[cC*]|[\s,;][cC](?=\s|$)|[#%]|//')
_LIST_COMMA = re.compile(r"(?<!\d),|,(?!\d)")
_QUOTED = re.compile(r'"[^"]*"')
_CELL_COMMENT = re.compile(r'(?P<quoted>"[^"]*")|(^\s*|(?<=[\s,;])(?!.\d))(#|%|//).*')
_SPACED_CELL = re.compile(r'"([^"]*)"|(\{.*\}|\S+)')
_EXCEL_HINT = re.compile(r'"?sep=.?"?', re.IGNORECASE)


def word_rows(source: Source) -> Iterator[list[str]]:
    """Yield the words of each line, for the formats that hold only keywords and numbers."""
    count = 0
    for line in source.lines():
        words = _cleaned_words(line) if _NEEDS_CLEANING.search(line) else line.split()
        count += len(words)
        if count > MAX_VALUES:
            raise TooLargeError(f"the file is past the limit of {MAX_VALUES:,} values")
        if words:
            yield words


def cell_rows(source: Source) -> Iterator[list[str]]:
    """Yield the cells of each line, for tables, whose cells may be quoted or hold spaces."""
    delimiter = _delimiter(list(islice(_table_lines(source), _SAMPLE_LINES)))
    for line in _table_lines(source):
        cells = _cells(line, delimiter)
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            yield cells


def _cleaned_words(line: str) -> list[str]:
    line = _WORD_COMMENT.split(line, maxsplit=1)[0]
    if ";" in line:
        return line.replace(";", " ").replace('"', " ").split()
    words = _LIST_COMMA.sub(" ", line).split()
    if len(words) > 1 and all(is_number(word.strip('"')) for word in words if "," in word):
        if not _LIST_COMMA.search(line) or '"' in line:
            return [word.strip('"') for word in words]
    return [word for cell in _cells(line, ",") for word in cell.replace('"', " ").split()]


def _table_lines(source: Source) -> Iterator[str]:
    for line in source.lines():
        if "#" in line or "%" in line or "/" in line:
            line = _CELL_COMMENT.sub(r"\g<quoted>", line).rstrip()
        if line and not _EXCEL_HINT.fullmatch(line):
            yield line


def _delimiter(lines: list[str]) -> str | None:
    """Return what separates the cells of most lines, or ``None`` for white space."""
    lines = [_QUOTED.sub("text", line).partition("{")[0].strip() for line in lines]
    votes = {
        ";": sum(";" in line for line in lines),
        "\t": sum("\t" in line and not _mixes_spaces(line) for line in lines),
        ",": sum("," in line and not _has_decimal_comma(line) for line in lines),
        "|": sum("|" in line for line in lines),
    }
    # A title has no delimiter, so the last line speaks for the table where the vote is close.
    return next((mark for mark, count in votes.items() if 2 * count >= len(lines) > 0), None)


def _mixes_spaces(line: str) -> bool:
    """Whether spaces separate numbers too, so that the tabs are only more white space."""
    return any(
        " " in cell.strip() and all(map(is_number, cell.split())) for cell in line.split("\t")
    )


def _has_decimal_comma(line: str) -> bool:
    *nodes, weight = line.split()
    return len(nodes) >= 2 and is_number(weight) and not any("," in node for node in nodes)


def _cells(line: str, delimiter: str | None) -> list[str]:
    if delimiter is None:
        if '"' in line or "{" in line:
            return [quoted or bare for quoted, bare in _SPACED_CELL.findall(line)]
        return line.split()
    if '"' not in line:
        return [cell.strip() for cell in line.split(delimiter)]
    if line.count('"') % 2:
        raise InputError("a quotation mark is not closed on its line")
    try:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    except csv.Error as error:
        raise InputError(f"this is not a row of a table: {error}") from None
    return [cell.strip() for cell in cells]

"""Files of measured bit strings."""

from __future__ import annotations

import re
from collections import Counter
from typing import Any

from qiskit_qaoa_params.ansatz.angles import Angles
from qiskit_qaoa_params.errors import InputError, excerpt, unknown
from qiskit_qaoa_params.formats.text.files import FilePath, display_name
from qiskit_qaoa_params.formats.text.json_text import parse_json
from qiskit_qaoa_params.formats.text.source import Source, open_source

_LINE = re.compile(r"\"?([01]+)\"?(?:[\s,;:]+(\d+))?")


def read_counts(path: FilePath, key: str | None = None) -> tuple[Any, Angles | None]:
    """Return a file's counts, as ``score`` takes them, and its angles if it is a saved result.

    The file is JSON, or has a bit string on each line, with its count if that is not 1. In JSON
    they may stand under ``counts``, and ``key`` picks one of several tables there.

    Raises:
        InputError: The file holds no counts, or several tables and there is no key.
    """
    name = display_name(path)
    with open_source(path) as source:
        is_json = source.data.lstrip().startswith((b"{", b"["))
        found: Any = parse_json(source) if is_json else _lines(source)
    if isinstance(found, dict) and "qubit_counts" in found and key is None:
        return found["qubit_counts"] or {}, Angles(**found["angles"]) if "angles" in found else None
    return _table(found.get("counts", found) if isinstance(found, dict) else found, key, name), None


def _table(found: Any, key: str | None, name: str) -> Any:
    values = found.values() if isinstance(found, dict) else found if isinstance(found, list) else ()
    if not (values and all(isinstance(each, dict) for each in values)):
        if key is not None:
            raise InputError(f"{name}: it has one table of counts, so it takes no --key")
        return found or {}
    tables = found if isinstance(found, dict) else {str(k): v for k, v in enumerate(found)}
    if key is None and len(tables) > 1:
        keys = excerpt(", ".join(tables), 100)
        raise InputError(f"{name}: it has several tables of counts; pick one of {keys} with --key")
    if key is not None and key not in tables:
        raise unknown(f"key of {name}", key, tables)
    return tables[next(iter(tables)) if key is None else key]


def _lines(source: Source) -> Counter[str]:
    """Comments are skipped, and so is a first line of headings."""
    counts = Counter[str]()
    for line in map(str.strip, source.lines()):
        if match := _LINE.fullmatch(line):
            counts[match[1]] += int(match[2] or 1)
        elif not (line.startswith("#") or (source.line == 1 and line[0].isalpha())):
            raise InputError(f"expected a bit string and its count, not {excerpt(line)}")
    return counts

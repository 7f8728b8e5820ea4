"""The shapes that every part of a spec shares: lists, tables, sweeps and labels."""

from __future__ import annotations

import itertools
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, TypeAlias

import numpy as np

from qiskit_qaoa_params.errors import InputError, excerpt, unknown, whole_number

Table: TypeAlias = dict[str, Any]

_LISTS = (list, tuple, range)


@contextmanager
def within(place: str) -> Iterator[None]:
    """Say where in the spec a mistake is."""
    try:
        yield
    except InputError as error:
        raise type(error)(f"{place}: {error}") from None


def listed(value: Any) -> list[Any]:
    """Return the items of a list. Anything else stands for a list of one."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    items = list(value) if isinstance(value, _LISTS) else [value]
    if not items:
        raise InputError("a list is empty, so nothing would run")
    return items


def single(value: Any) -> Any:
    """Return the item of a list of one, and anything else as it is."""
    return value[0] if isinstance(value, _LISTS) and len(value) == 1 else value


def as_table(entry: Any, main_key: str) -> Table:
    """Return a copy of a table, with ``_`` for ``-``. A bare value is that of ``main_key``."""
    if not isinstance(entry, Mapping):
        return {main_key: entry}
    table = {str(key).replace("-", "_"): value for key, value in entry.items()}
    if len(table) < len(entry):
        raise InputError("a key is given twice, with - and with _")
    return table


def check_keys(table: Table, known: Collection[str]) -> None:
    """Refuse a key that would otherwise be dropped in silence."""
    for key in table:
        if key not in known:
            raise unknown("key", key, known)


def swept(table: Table) -> Iterator[tuple[Table, str | None]]:
    """Yield each combination of a table's lists, and its label if the table has one."""
    label = None if table.get("label") is None else text("label", table["label"])
    choices = {key: listed(value) for key, value in table.items() if key != "label"}
    for values in itertools.product(*choices.values()):
        one = dict(zip(choices, values, strict=True))
        varied = {key: value for key, value in one.items() if len(choices[key]) > 1}
        yield one, label and described(label, varied)


def described(name: str, settings: Table) -> str:
    """Return a label such as ``aer shots=100``."""
    return " ".join([name, *(f"{key}={value}" for key, value in settings.items())])


def text(name: str, value: Any) -> str:
    """Return text that any table can hold, which the bytes of a file's name may not be."""
    if not isinstance(value, str) or not value:
        raise InputError(f"{name} must be some text, not {excerpt(value)}")
    return value.encode(errors="backslashreplace").decode()


def count(name: str, value: Any, minimum: int, maximum: int = 2**63 - 1) -> int:
    """Return a whole number. TOML reads ``1e5`` as a float, and ``true`` is no number."""
    if isinstance(value, bool):
        raise InputError(f"{name} must be a whole number, not {value}")
    is_whole = isinstance(value, float) and value.is_integer()
    number = whole_number(name, int(value) if is_whole else value, minimum)
    if number > maximum:
        raise InputError(f"{name} must be at most {maximum:,}, not {excerpt(value)}")
    return number

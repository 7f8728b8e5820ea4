"""The strategies of a study."""

from __future__ import annotations

import dataclasses
import os
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from qiskit_qaoa_params.errors import InputError
from qiskit_qaoa_params.formats import digest
from qiskit_qaoa_params.formats.families import tables
from qiskit_qaoa_params.formats.families.tables import Table
from qiskit_qaoa_params.strategies import Strategy
from qiskit_qaoa_params.strategies.classical.trained import Trained
from qiskit_qaoa_params.strategies.options import option_named, parse_option
from qiskit_qaoa_params.strategies.registry import STRATEGIES, is_schedule_file


@dataclass(frozen=True)
class StrategyEntry:
    """A strategy with its options, and its label."""

    strategy: Strategy
    label: str

    @cached_property
    def identity(self) -> str:
        """A digest of the name and of the options."""
        return digest([self.strategy.name, _changed_options(self.strategy)])


def strategies(entry: Any, folder: Path) -> Iterator[StrategyEntry]:
    """Yield the strategies of one entry of ``strategies``."""
    table = tables.as_table(entry, "name")
    if "name" not in table:
        raise InputError("a table needs the strategy's name")
    for options, label in tables.swept(table):
        if is_schedule_file(name := options.pop("name")):
            label, name = (
                label or tables.text("a path", os.fspath(name)),
                Trained.load(folder / name),
            )
        strategy = _made(name, options, folder)
        respelled = {old: new for old, new in strategy.option_aliases.items() if old not in options}
        changed = {respelled.get(key, key): v for key, v in _changed_options(strategy).items()}
        if "<lambda>" in changed.values():
            raise InputError("a study knows a function by its name, so it cannot take a lambda")
        # Angles are too long for a label.
        shown = {k: digest(v)[:8] if isinstance(v, dict) else v for k, v in changed.items()}
        if isinstance(strategy, Trained):
            label = label or f"trained {digest(changed)[:8]}"
        yield StrategyEntry(strategy, label or tables.described(strategy.name, shown))


def _made(name: Any, options: Table, folder: Path) -> Strategy:
    is_given = isinstance(name, Strategy)
    cls = type(name) if is_given else STRATEGIES.find(tables.text("a strategy's name", name))
    fields = {field.name: field for field in dataclasses.fields(cls)}
    values = {}
    for key, value in options.items():
        key = option_named(cls, key)
        if isinstance(value, str):
            is_file = "Angles" in str(fields[key].type) and value.lower() != "none"
            value = parse_option(cls, key, str(folder / value) if is_file else value)
        values[key] = value
    return dataclasses.replace(name, **values) if is_given else cls(**values)


def _changed_options(strategy: Strategy) -> Table:
    """Defaults are left out, so that a release with a new option still knows the old runs."""
    return {
        name: int(value) if isinstance(value, float) and value.is_integer() else value
        for name, value in strategy.stored_options(changed_only=True).items()
    }

"""The budgets of a study's runs."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from qiskit_qaoa_params.formats import digest
from qiskit_qaoa_params.formats.families import tables
from qiskit_qaoa_params.formats.families.tables import Table
from qiskit_qaoa_params.solver.options import LIMITS as LIMITS
from qiskit_qaoa_params.solver.options import RunOptions


@dataclass(frozen=True)
class BudgetEntry:
    """The limits that are set on each run, as ``solve`` names them, and their label."""

    limits: Table
    label: str

    @cached_property
    def identity(self) -> str:
        """A digest of the limits."""
        return digest(self.limits)


def budgets(entry: Any, shared: Table) -> Iterator[BudgetEntry]:
    """Yield the budgets of one entry of ``budgets``, with the limits that all of them share."""
    table = shared | tables.as_table(entry, "max_shots")
    tables.check_keys(table, [*LIMITS, "label"])
    for given, label in tables.swept(table):
        limits = checked(given)
        words = (f"{n:,} {key.removeprefix('max_')}" for key, n in limits.items())
        yield BudgetEntry(limits, label or ", ".join(words).replace("qpu_", "QPU "))


def checked(given: Table) -> Table:
    """Return the limits that are set, each with its proper type."""
    shots, evaluations = (
        None if given.get(key) is None else tables.count(key, given[key], 0) for key in LIMITS[:2]
    )
    limits = RunOptions(
        max_shots=shots, max_evaluations=evaluations, max_qpu_seconds=given.get("max_qpu_seconds")
    ).limits
    return {key: limit for key, limit in limits.items() if limit is not None}

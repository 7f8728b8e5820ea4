"""The options of a study's runs: those that hold for all, and those that are swept."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

from qiskit_qaoa_params.ansatz.mixers import MIXERS, Mixer
from qiskit_qaoa_params.errors import InputError, excerpt
from qiskit_qaoa_params.evaluators.evaluator import MAX_SHOTS
from qiskit_qaoa_params.formats import digest
from qiskit_qaoa_params.formats.families import tables
from qiskit_qaoa_params.formats.families.instances import Instance
from qiskit_qaoa_params.formats.families.tables import Table, within
from qiskit_qaoa_params.problems import Problem
from qiskit_qaoa_params.problems.constrained.model import with_penalty
from qiskit_qaoa_params.solver.options import RunOptions

KEYS = ("mixers", "penalties", "phases", "readout_shots", "local_search")

_LISTS = ("groups", "values")  # Options that are lists themselves, and so sweep nothing.


@dataclass(frozen=True)
class Variant:
    """One way to run every strategy.

    Attributes:
        options: Those of the run. The penalty is not among them: it becomes a part of the instance.
        penalty: In place of each model's own.
        words: What a strategy's label gains, so that variants are compared as strategies are.
    """

    options: RunOptions
    penalty: float | None
    words: str

    def penalised(self, instance: Instance) -> Instance:
        """Return the instance with this variant's penalty."""
        with within("penalties"):
            problem = with_penalty(instance.problem, self.penalty)
        return instance if problem is instance.problem else replace(instance, problem=problem)


def variants(table: Table) -> list[Variant]:
    """Return one for each mixer, each penalty and each phase operator of a spec."""
    readout = table.get("readout_shots")
    shots = None if readout is None else tables.count("readout_shots", readout, 0, MAX_SHOTS)
    common = RunOptions(readout_shots=shots, local_search=table.get("local_search", False))
    with within("mixers"):
        mixers = dict(
            each for entry in tables.listed(table.get("mixers")) for each in _mixers(entry)
        )
    with within("penalties"):
        penalties = dict(map(_penalty, tables.listed(table.get("penalties"))))
    with within("phases"):
        phases = dict(map(_phase, tables.listed(table.get("phases"))))
    return [
        Variant(
            replace(common, mixer=mixer, phase=phase),
            penalty,
            f" mixer={name}" * (len(mixers) > 1)
            + f" penalty={size}" * (len(penalties) > 1)
            + f" phase={how}" * (len(phases) > 1),
        )
        for name, mixer in mixers.items()
        for size, penalty in penalties.items()
        for how, phase in phases.items()
    ]


def _mixers(entry: Any) -> Iterator[tuple[str, Mixer | None]]:
    if entry is None or isinstance(entry, Mixer):
        yield repr(entry), entry
        return
    options = tables.as_table(entry, "name")
    name = tables.text("a mixer's name", options.pop("name", None))
    whole = {key: options.pop(key) for key in _LISTS if key in options}
    for one, label in tables.swept(options):
        try:
            mixer = MIXERS.find(name)(**one, **whole)
        except TypeError as error:
            raise InputError(f"the mixer {name} cannot be made: {error}") from None
        yield label or tables.described(name, one | whole), mixer


def _phase(entry: Any) -> tuple[str, str | Problem]:
    phase = RunOptions(phase=entry).phase
    return (phase if isinstance(phase, str) else f"own {digest(phase.to_dict())[:6]}"), phase


def _penalty(entry: Any) -> tuple[str, float | None]:
    if entry is None or entry == "default":
        return "default", None
    if isinstance(entry, bool) or not isinstance(entry, int | float):
        raise InputError(f"a penalty is a number or 'default', not {excerpt(entry)}")
    return f"{entry:.12g}", entry

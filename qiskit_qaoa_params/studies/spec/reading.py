"""From a spec to its runs. Every mistake is found here, before anything is stored or spent."""

from __future__ import annotations

import itertools
import json
import math
import tomllib
import warnings
from collections.abc import Callable, Iterable, Mapping, Sized
from contextlib import closing
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from qiskit_qaoa_params.ansatz.angles import MAX_DEPTH, Angles
from qiskit_qaoa_params.errors import InputError, TooLargeError, excerpt, warn
from qiskit_qaoa_params.evaluators import Request
from qiskit_qaoa_params.formats.families import tables
from qiskit_qaoa_params.formats.families.instances import MAX_RUNS, Instance, instances
from qiskit_qaoa_params.formats.families.tables import Table, within
from qiskit_qaoa_params.formats.text.decoding import decode
from qiskit_qaoa_params.formats.text.files import FilePath, display_name, read_bytes
from qiskit_qaoa_params.problems import MaxCut
from qiskit_qaoa_params.problems.phases.operator import FULL
from qiskit_qaoa_params.solver.options import RunOptions
from qiskit_qaoa_params.solver.plan import Planning
from qiskit_qaoa_params.studies.spec import options
from qiskit_qaoa_params.studies.spec.backends import FLAGS, BackendEntry, backends
from qiskit_qaoa_params.studies.spec.budgets import LIMITS, BudgetEntry, budgets, checked
from qiskit_qaoa_params.studies.spec.strategies import StrategyEntry, strategies
from qiskit_qaoa_params.studies.trial import Trial

Labelled = TypeVar("Labelled", Instance, StrategyEntry, BackendEntry, BudgetEntry)

_REQUIRED = ("problems", "strategies", "depths", "seeds")
_TOTALS = {"total_shots": "max_shots", "total_qpu_seconds": "max_qpu_seconds"}
_KEYS = (*_REQUIRED, "backends", "budgets", *options.KEYS, *_TOTALS, *FLAGS, *LIMITS)
_SPELLINGS = {
    "problem": "problems",
    "strategy": "strategies",
    "mixer": "mixers",
    "penalty": "penalties",
    "phase": "phases",
    "depth": "depths",
    "seed": "seeds",
    "backend": "backends",
    "budget": "budgets",
    "max_total_shots": "total_shots",
    "total_budget": "total_shots",
}


@dataclass(frozen=True)
class Spec:
    """A checked spec: its text, its runs, and the limits on all paid runs together."""

    text: str
    trials: list[Trial]
    totals: Table


def read_spec(source: FilePath | Mapping[str, Any]) -> Spec:
    """Read a TOML file or take a mapping, and check all of it. No service is contacted."""
    if isinstance(source, Mapping):
        return _spec(source, json.dumps(dict(source), indent=2, default=str), Path.cwd())
    with within(display_name(source)):
        try:
            text = decode(read_bytes(source))[0].decode()
            content = tomllib.loads(text)
        except (UnicodeError, tomllib.TOMLDecodeError, RecursionError) as error:
            raise InputError(f"not valid TOML: {error}") from None
        return _spec(content, text, Path(source).absolute().parent)


def _spec(content: Mapping[str, Any], text: str, folder: Path) -> Spec:
    table = _respelled(content)
    flags, limits = ({k: table[k] for k in keys if k in table} for keys in (FLAGS, LIMITS))
    with within("depths"):
        depths = [d if d == "n" else _depth(d) for d in tables.listed(table["depths"])]
    with within("seeds"):
        seeds = dict.fromkeys(tables.count("a seed", s, 0) for s in tables.listed(table["seeds"]))
    all_variants = options.variants(table)

    all_strategies = _axis(table, "strategies", lambda entry: strategies(entry, folder))
    all_backends = _axis(table, "backends", lambda entry: backends(entry, flags))
    all_budgets = _axis(table, "budgets", lambda entry: budgets(entry, limits))
    totals = _totals(table, all_backends)
    checked_options = replace(all_variants[0].options, phase=FULL)  # A trial problem is used.
    for backend in all_backends:
        with within(f"the backend {excerpt(backend.label, 80)}"):
            _check_runs_on(backend, all_strategies, all_budgets, checked_options)
    for entry, variant in itertools.product(all_strategies, all_variants):
        entry.strategy.check_mixer(entry.strategy.mixer_for(variant.options.mixer))
    all_instances = _axis(table, "problems", lambda entry: instances(entry, folder))

    axes: list[Sized] = [all_instances, all_strategies, depths, all_backends, all_budgets, seeds]
    if (size := math.prod(map(len, [*axes, all_variants]))) > MAX_RUNS:
        raise TooLargeError(f"it has {size:,} runs, and a study holds at most {MAX_RUNS:,}")
    trials: list[Trial] = []
    for given, variant in itertools.product(all_instances, all_variants):
        instance = variant.penalised(given)
        rivals = [replace(each, label=each.label + variant.words) for each in all_strategies]
        settings = rivals, _depths_of(instance, depths), all_backends, all_budgets, seeds
        trial = partial(Trial, instance, options=variant.options)
        trials += itertools.starmap(trial, itertools.product(*settings))
    return Spec(text, trials, totals)


def _respelled(content: Mapping[str, Any]) -> Table:
    table: Table = {}
    for spelling, value in tables.as_table(content, "").items():
        key = _SPELLINGS.get(spelling, spelling)
        if key in table:
            raise InputError(f"{key} is given twice, in two spellings")
        table[key] = value
    tables.check_keys(table, _KEYS)
    if missing := [key for key in _REQUIRED if key not in table]:
        raise InputError(f"a spec needs {', '.join(missing)}")
    return table


def _axis(table: Table, key: str, expand: Callable[[Any], Iterable[Labelled]]) -> list[Labelled]:
    """Return what a list's entries stand for, each once. A label must mean one thing."""
    found: dict[str, Labelled] = {}
    with within(key):
        entries = tables.listed(table.get(key, {}))
    for number, entry in enumerate(entries, 1):
        with within(f"{key}, entry {number}" if len(entries) > 1 else key):
            for item in expand(entry):
                if found.setdefault(item.label, item).identity != item.identity:
                    raise InputError(f"the label {excerpt(item.label)} is already another's")
    return list(found.values())


def _depth(value: Any) -> int:
    return tables.count('a depth other than "n"', value, 1, MAX_DEPTH)


def _depths_of(instance: Instance, depths: list[Any]) -> Iterable[int]:
    size = instance.problem.num_variables
    if "n" in depths and not 1 <= size <= MAX_DEPTH:
        raise InputError(f'{instance.label}: the depth "n" is {size}, not from 1 to {MAX_DEPTH}')
    return dict.fromkeys(size if depth == "n" else depth for depth in depths)


def _totals(table: Table, all_backends: list[BackendEntry]) -> Table:
    with within("the total budget"):
        totals = checked({limit: table.get(key) for key, limit in _TOTALS.items()})
    paid = [backend.name for backend in all_backends if backend.is_paid]
    if paid and not totals:
        raise InputError(
            f"every shot on {paid[0]} is paid for, so the study needs a total budget: give "
            f"total_shots or total_qpu_seconds"
        )
    if totals and not paid:
        warn("a total budget limits only paid backends, and this study has none")
    return totals


def _check_runs_on(
    backend: BackendEntry,
    all_strategies: list[StrategyEntry],
    all_budgets: list[BudgetEntry],
    common: RunOptions,
) -> None:
    """Refuse what would fail on any problem, by pricing a run on the smallest."""
    with closing(backend.offline().evaluator()) as evaluator:
        edge = MaxCut([(0, 1)])
        for entry in all_strategies:
            strategy = entry.strategy
            angles = Angles([1.0], [1.0], [0.0, 0.0] if strategy.uses_biases else None)
            if strategy.needs_evaluations:  # Others fail only in the runs that evaluate.
                request = Request(edge, (angles,), evaluator.shots, **strategy.needs_of_evaluator())
                evaluator.check(request, entry.label)
        for budget in all_budgets:
            limits = dict.fromkeys(LIMITS) | budget.limits
            if evaluator.remote:  # Each run is granted a part of the total.
                limits["max_evaluations"] = 1
            with warnings.catch_warnings(action="ignore"):  # Each run gives its own.
                priced = RunOptions.among(limits | {"readout_shots": common.readout_shots})
                Planning(edge, "qaa-init", 1, evaluator, priced)

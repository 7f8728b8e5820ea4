"""Instances from files, and draws from random models."""

from __future__ import annotations

import glob
import inspect
import os
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from numbers import Real
from pathlib import Path
from typing import Any

from qiskit_qaoa_params.errors import InputError, excerpt, unknown
from qiskit_qaoa_params.formats import digest, read_problem
from qiskit_qaoa_params.formats.families import tables
from qiskit_qaoa_params.formats.families.tables import Table
from qiskit_qaoa_params.problems import Problem
from qiskit_qaoa_params.problems.random import graphs as graphs
from qiskit_qaoa_params.problems.random import structured
from qiskit_qaoa_params.problems.random.formulas import random_one_in_three, random_xor
from qiskit_qaoa_params.problems.random.sat import random_sat

MAX_RUNS = 1_000_000

_MODELS: dict[str, Callable[..., Problem]] = {
    "sat": random_sat,
    "xor": random_xor,
    "one-in-three": random_one_in_three,
    "gnp": graphs.random_gnp,
    "regular": graphs.random_regular,
    "barabasi-albert": graphs.random_barabasi_albert,
    "sk": graphs.random_sk,
    "heavy-hex": structured.random_heavy_hex,
    "labs": structured.labs,
    "partition": structured.random_partition,
    "colouring": structured.random_colouring,
    "portfolio": structured.random_portfolio,
}
# A spec names the arguments as the command ``generate`` does.
_KEYS = {
    "num_variables": "variables",
    "num_clauses": "clauses",
    "num_nodes": "nodes",
    "k": "length",
    "model": "ensemble",
}


@dataclass(frozen=True)
class Instance:
    """A problem, its own label, and that of the entry that it comes from."""

    problem: Problem
    label: str
    group: str

    @cached_property
    def identity(self) -> str:
        """A digest of the problem itself."""
        return digest(self.problem.to_dict())


def instances(entry: Any, folder: Path, first_seed: int = 0) -> Iterator[Instance]:
    """Yield the instances of one entry of ``problems``. A model draws from ``first_seed`` on."""
    table = tables.as_table(entry, "path")
    label = tables.text("label", table.pop("label")) if "label" in table else None
    if "model" in table:
        yield from _drawn(table, label, first_seed)
    elif "path" in table:
        yield from _read(table, label, folder)
    else:
        raise InputError("a table needs a path or a model")


def _read(table: Table, label: str | None, folder: Path) -> Iterator[Instance]:
    tables.check_keys(table, ["path", "as", "label"])
    for one, _ in tables.swept(table):
        path, kind = one["path"], one.get("as")
        if isinstance(path, Problem):
            name = f"{path.kind} {digest(path.to_dict())[:8]}"
            yield Instance(path, name, label or path.kind)
            continue
        pattern = os.fspath(path) if isinstance(path, os.PathLike) else path
        meaning = f" as {tables.text('as', kind)}" if kind is not None else ""
        group = label or tables.text("a path", pattern) + meaning
        for name in _matches(pattern, folder):
            problem = read_problem(folder / name, kind=kind)
            yield Instance(problem, tables.text("a path", Path(name).as_posix()) + meaning, group)


def _matches(pattern: str, folder: Path) -> list[str]:
    if os.path.lexists(folder / pattern):  # A name may have brackets in it.
        return [pattern]
    # Path.glob takes no absolute pattern, and would match hidden files.
    names = glob.glob(os.path.expanduser(pattern), root_dir=folder, recursive=True)  # noqa: PTH111, PTH207
    if files := sorted(name for name in names if not (folder / name).is_dir()):
        return files
    raise InputError(f"no file matches {excerpt(pattern, 200)} in {folder}")


def _drawn(table: Table, label: str | None, first_seed: int) -> Iterator[Instance]:
    model = tables.text("model", table.pop("model")).replace("_", "-")
    if model not in _MODELS:
        raise unknown("model", model, _MODELS)
    draw = _MODELS[model]
    parameters = {
        _KEYS.get(name, name): parameter
        for name, parameter in inspect.signature(draw).parameters.items()
        if name != "seed"
    }
    tables.check_keys(table, [*parameters, "model", "count", "label"])
    for key, parameter in parameters.items():
        if parameter.default is parameter.empty and key not in table:
            raise InputError(f"the model {model} needs {key}")
    count = tables.count("count", tables.single(table.pop("count", 1)), 1, MAX_RUNS)
    fixed = {key: value for key, value in table.items() if len(tables.listed(value)) == 1}
    group = label or tables.described(model, {k: tables.listed(v)[0] for k, v in fixed.items()})
    for one, _ in tables.swept(table):
        arguments = {parameters[key].name: _checked(key, value) for key, value in one.items()}
        name = tables.described(model, one)
        if "seed" not in inspect.signature(draw).parameters:  # There is one of each size.
            yield Instance(draw(**arguments), name, group)
            continue
        for index in range(count):
            yield Instance(draw(**arguments, seed=first_seed + index), f"{name} #{index}", group)


def _checked(key: str, value: Any) -> Any:
    """The models check ranges, but take types on trust."""
    if key == "ensemble":
        return tables.text(key, value)
    if key in ("gaussian", "repeats", "planted", "cubic"):
        if not isinstance(value, bool):
            raise InputError(f"{key} must be true or false, not {excerpt(value)}")
        return value
    if key in ("probability", "density", "risk"):
        if isinstance(value, bool) or not isinstance(value, Real):
            raise InputError(f"{key} must be a number, not {excerpt(value)}")
        return value
    return tables.count(key, value, 0)

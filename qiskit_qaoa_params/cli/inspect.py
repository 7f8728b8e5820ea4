"""The commands that only describe: ``info`` and ``strategies``."""

from __future__ import annotations

import dataclasses
from typing import Annotated, Any

from typer import Argument

from qiskit_qaoa_params.cli import arguments
from qiskit_qaoa_params.cli.summary import grid
from qiskit_qaoa_params.cli.terminal import console, print_json
from qiskit_qaoa_params.formats import read_problem
from qiskit_qaoa_params.solver.reporting.words import size_of
from qiskit_qaoa_params.strategies.options import offered, plain
from qiskit_qaoa_params.strategies.registry import STRATEGIES


def info_command(
    file: arguments.File,
    kind: arguments.Kind = None,
    instance: arguments.Instance = None,
    json: arguments.Json = False,
) -> None:
    """Show what a problem file holds."""
    problem = read_problem(file, kind=kind, instance=instance)
    if json:
        print_json(problem.summary() | ({"reading": problem.reading} if problem.reading else {}))
        return
    rows = [
        ("Problem", size_of(problem)),
        *([("Reading", problem.reading)] if problem.reading else []),
        ("Qubits", f"{len(problem.terms.variables) or 1:,}"),
        ("Cost range", f"about {problem.cost_range:.4g}"),
    ]
    console().print(grid(rows))


def strategies_command(
    name: Annotated[str | None, Argument(help="Show this strategy's options.")] = None,
    json: arguments.Json = False,
) -> None:
    """List the strategies, or the options of one."""
    described = [_described(each) for each in ([name] if name else STRATEGIES.names())]
    if json:
        print_json(described)
    elif name:
        options = described[0]["options"]
        console().print(described[0]["about"], end="\n\n")
        console().print(grid((f"{o['name']}={_typed(o['default'])}", o["about"]) for o in options))
    else:
        console().print(grid((each["name"], each["about"]) for each in described))
        console().print("\nqaoa-params strategies NAME shows a strategy's options.")


def _described(name: str) -> dict[str, Any]:
    cls = STRATEGIES.find(name)
    options = [
        {
            "name": field.name,
            "default": None if field.default is dataclasses.MISSING else plain(field.default),
            "about": field.metadata.get("about", ""),
        }
        for field in offered(cls)
    ]
    return {"name": name, "about": (cls.__doc__ or "").partition("\n")[0], "options": options}


def _typed(value: Any) -> str:
    """The value as ``--set`` takes it."""
    return value if isinstance(value, str) else str(value).lower()

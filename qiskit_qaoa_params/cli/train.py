"""The ``train`` command."""

from __future__ import annotations

import tomllib
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any

from rich import box
from rich.table import Table
from typer import Argument, Option

from qiskit_qaoa_params.cli import arguments
from qiskit_qaoa_params.cli.summary import grid
from qiskit_qaoa_params.cli.terminal import console, print_json, printable, progress_bar
from qiskit_qaoa_params.errors import InputError
from qiskit_qaoa_params.solver.reporting.words import angles_in_words
from qiskit_qaoa_params.solver.search import DEFAULT_DEPTH
from qiskit_qaoa_params.solver.train import train
from qiskit_qaoa_params.strategies.classical.trained import Trained


def train_command(
    files: Annotated[
        list[str] | None, Argument(metavar="[FILES]...", help="Problem files, or globs.")
    ] = None,
    depth: Annotated[int, Option(help="The number of layers.")] = DEFAULT_DEPTH,
    objective: Annotated[
        str, Option(help="success, mean, cvar:ALPHA or gibbs:ETA. auto goes by the problems.")
    ] = "auto",
    mixer: arguments.MixerName = None,
    warm_start: arguments.WarmStart = None,
    model: Annotated[
        str | None, Option(help="A random model to draw from. See qaoa-params generate.")
    ] = None,
    settings: Annotated[
        list[str] | None,
        Option(
            "--set",
            metavar="KEY=VALUE",
            help="An argument of the model, such as variables=12, variables=10,11 or count=100.",
        ),
    ] = None,
    kind: arguments.Kind = None,
    held_out: Annotated[float, Option(help="The share to score on, and not train on.")] = 0.2,
    knots: Annotated[int, Option(help="The free values in each of gamma's and beta's curve.")] = 12,
    seed: arguments.Seed = None,
    out: Annotated[Path | None, Option(help="Save the schedule here, as a .json file.")] = None,
    json: arguments.Json = False,
) -> None:
    """Find one schedule for a family of problems. --strategy FILE.json then runs it."""
    arguments.check_output(out, *(files or ()))
    if out is not None and out.suffix.lower() != ".json":
        raise InputError(f"{out}: a schedule serves as a strategy only from a .json file")
    entries: list[Any] = [{"path": each} | ({"as": kind} if kind else {}) for each in files or ()]
    if model is not None:
        given = arguments.settings("--set", settings)
        entries.append({key: _values(text) for key, text in given.items()} | {"model": model})
    elif settings or not entries:
        raise InputError("give problem files, or --model NAME and its arguments with --set")
    with progress_bar() as callback:
        trained = train(
            entries,
            depth,
            objective=objective,
            mixer=arguments.mixer_of(mixer, warm_start),
            held_out=held_out,
            knots=knots,
            seed=seed,
            callback=callback,
        )
    try:
        print_json(trained.to_dict()) if json else _print(trained)
    finally:
        if out is not None:
            trained.save(out)


def _values(text: str) -> Any:
    """Read values between commas as a study's spec would. A bare word is text."""
    try:
        return tomllib.loads(f"values = [{text}]")["values"]
    except tomllib.TOMLDecodeError:
        return text.split(",")


def _print(trained: Trained) -> None:
    aim = f"{trained.objective}, depth {trained.own_depth}, seed {trained.seed}"
    spent = f"{trained.classical_evaluations:,} classical evaluations"
    terminal = console()
    terminal.print(
        grid([("Trained for", aim), ("Spent", spent), *angles_in_words(trained.angles)]), ""
    )
    table = Table(box=box.SIMPLE, show_edge=False, pad_edge=False)
    for heading in "Mean", "trained", "best ramp", "random guess":
        table.add_column(heading, justify="left" if heading == "Mean" else "right")
    for row in _rows(trained):
        table.add_row(*row)
    terminal.print(table)
    for note in trained.notes:
        terminal.print(f"Note: {printable(note)}")


def _rows(trained: Trained) -> Iterator[list[str]]:
    for name, score in ("training", trained.training), ("held out", trained.held_out):
        for figure in ("success_probability", "approximation_ratio") if score else ():
            assert score is not None
            cells = [f"{getattr(score, whose + figure):.4g}" for whose in ("", "ramp_", "random_")]
            if figure == "success_probability" and score.success_error:
                cells[0] += f" ± {score.success_error:.2g}"
            yield [f"{figure.replace('_', ' ')}, {score.instances:,} {name}", *cells]

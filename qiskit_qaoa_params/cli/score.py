"""The ``score`` command."""

from __future__ import annotations

from typing import Annotated

from typer import Argument, Option

from qiskit_qaoa_params.cli import arguments, results
from qiskit_qaoa_params.errors import InputError
from qiskit_qaoa_params.formats.counts import read_counts
from qiskit_qaoa_params.formats.text.files import STANDARD_STREAM
from qiskit_qaoa_params.solver.score import score


def score_command(
    file: arguments.File,
    counts: Annotated[
        str, Argument(metavar="COUNTS", help="JSON, or a bit string and its count on each line.")
    ],
    reverse: Annotated[
        bool, Option("--reverse", help="Variable 0 is the first character, not Qiskit's last.")
    ] = False,
    key: Annotated[str | None, Option(help="Which of the file's several tables to score.")] = None,
    saved: Annotated[
        str | None,
        Option("--angles", metavar="FILE", help="A saved result, whose mixer the circuit had."),
    ] = None,
    mixer: arguments.MixerName = None,
    warm_start: arguments.WarmStart = None,
    epsilon: arguments.Epsilon = None,
    kind: arguments.Kind = None,
    instance: arguments.Instance = None,
    penalty: arguments.Penalty = None,
    cost_range: arguments.CostRange = None,
    seed: arguments.Seed = None,
    local_search: arguments.LocalSearch = False,
    out: results.Out = None,
    plot: results.Plot = None,
    json: arguments.Json = False,
) -> None:
    """Score counts that you already have, and compare them with a control."""
    results.check(out, plot, file, counts, saved)
    if file == counts == STANDARD_STREAM:
        raise InputError("only one of the problem and the counts can come from standard input")
    problem = arguments.problem(file, kind, penalty, instance, saved, counts)
    start = arguments.mixer_of(mixer, warm_start, epsilon)
    measured, angles = read_counts(counts, key)
    if angles := arguments.saved_angles(saved, problem) if saved else angles:
        start = start if mixer or warm_start else angles.mixer
    found = score(
        problem,
        measured,
        local_search=local_search,
        seed=seed,
        reverse=reverse,
        mixer=start,
        cost_range=arguments.cost_range(cost_range),
    )
    results.show(found, out, plot, json=json)

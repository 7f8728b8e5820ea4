"""The commands that run circuits: ``solve`` and ``evaluate``."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

from typer import Option

from qiskit_qaoa_params.cli import arguments
from qiskit_qaoa_params.cli.summary import print_summary
from qiskit_qaoa_params.cli.terminal import print_json, progress_bar
from qiskit_qaoa_params.evaluate import evaluate
from qiskit_qaoa_params.evaluators.backends import evaluator_for
from qiskit_qaoa_params.formats import read_problem
from qiskit_qaoa_params.solve import DEFAULT_DEPTH, solve
from qiskit_qaoa_params.strategies.registry import DEFAULT_STRATEGY, make_strategy


def solve_command(
    file: arguments.File,
    strategy: Annotated[str, Option(help="See qaoa-params strategies.")] = DEFAULT_STRATEGY,
    depth: Annotated[int, Option(help="The number of layers.")] = DEFAULT_DEPTH,
    settings: Annotated[
        list[str] | None, Option("--set", metavar="KEY=VALUE", help="An option of the strategy.")
    ] = None,
    kind: arguments.Kind = None,
    backend: arguments.Backend = "builtin",
    shots: arguments.Shots = None,
    readout_shots: Annotated[
        int | None, Option(help="Shots of the last readout: 1024 by default, 0 for none.")
    ] = None,
    seed: arguments.Seed = None,
    out: Annotated[Path | None, Option(help="Also save the whole result here, as JSON.")] = None,
    json: arguments.Json = False,
) -> None:
    """Find angles for a problem, and measure an assignment with them."""
    arguments.check_output(out, file)
    chosen = make_strategy(strategy, arguments.settings(settings))
    problem = read_problem(file, kind=kind)
    with progress_bar() as callback:
        result = solve(
            problem,
            chosen,
            depth,
            evaluator=evaluator_for(backend, shots=shots),
            readout_shots=readout_shots,
            seed=seed,
            callback=callback,
        )
    try:
        if json:
            print_json(result.to_dict())
        else:
            print_summary(result)
    finally:
        if out is not None:
            result.save(out)


def evaluate_command(
    file: arguments.File,
    gammas: arguments.Gammas = None,
    betas: arguments.Betas = None,
    biases: arguments.Biases = None,
    saved: arguments.SavedAngles = None,
    kind: arguments.Kind = None,
    backend: arguments.Backend = "builtin",
    shots: arguments.Shots = None,
    seed: arguments.Seed = None,
    json: arguments.Json = False,
) -> None:
    """Measure the energy and the success probability of given angles."""
    angles = arguments.angles(gammas, betas, biases, saved)
    problem = read_problem(file, kind=kind)
    evaluation = evaluate(problem, angles, evaluator=evaluator_for(backend, shots=shots), seed=seed)
    if json:
        print_json(evaluation.to_dict())
    else:
        print_summary(evaluation)

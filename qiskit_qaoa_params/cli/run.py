"""The commands that run circuits: ``solve`` and ``evaluate``."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

from typer import Option

from qiskit_qaoa_params.cli import arguments, backend, results
from qiskit_qaoa_params.cli.summary import print_plan
from qiskit_qaoa_params.cli.terminal import print_json, progress_bar
from qiskit_qaoa_params.errors import InputError, excerpt
from qiskit_qaoa_params.evaluators.registry import is_paid
from qiskit_qaoa_params.problems import Problem
from qiskit_qaoa_params.solver.evaluate import evaluate
from qiskit_qaoa_params.solver.options import RunOptions
from qiskit_qaoa_params.solver.plan import plan
from qiskit_qaoa_params.solver.search import DEFAULT_DEPTH
from qiskit_qaoa_params.solver.solve import solve
from qiskit_qaoa_params.strategies.registry import DEFAULT_STRATEGY, make_strategy


def _spending(about: str, *names: str) -> Any:
    return Option(*names, help=about, rich_help_panel="Spending")


def _count(about: str) -> Any:
    return Option(help=about, rich_help_panel="Spending", parser=arguments.count, metavar="N")


NoWait = Annotated[
    bool, _spending("Leave the job in the queue, and exit with 3. Repeat to go on.", "--no-wait")
]
Journal = Annotated[
    Path | None, _spending("Record every job here, or resume from it.", "--journal")
]


def _depth(text: Any) -> Any:
    try:
        return text if text == "auto" or text is DEFAULT_DEPTH else int(text)
    except ValueError:
        raise InputError(f"--depth takes a whole number or auto, not {excerpt(text)}") from None


def solve_command(
    file: arguments.File,
    strategy: Annotated[
        str, Option(help="See qaoa-params strategies, or a trained schedule's file.")
    ] = DEFAULT_STRATEGY,
    depth: Annotated[
        Any,
        Option(
            parser=_depth, metavar="P|auto", help="The layers, or auto for the forecast's best."
        ),
    ] = DEFAULT_DEPTH,
    settings: Annotated[
        list[str] | None, Option("--set", metavar="KEY=VALUE", help="An option of the strategy.")
    ] = None,
    mixer: arguments.MixerName = None,
    warm_start: arguments.WarmStart = None,
    epsilon: arguments.Epsilon = None,
    kind: arguments.Kind = None,
    instance: arguments.Instance = None,
    penalty: arguments.Penalty = None,
    phase: arguments.PhaseName = None,
    cost_range: arguments.CostRange = None,
    seed: arguments.Seed = None,
    local_search: arguments.LocalSearch = False,
    out: results.Out = None,
    plot: results.Plot = None,
    json: arguments.Json = False,
    max_shots: Annotated[int | None, _count("With the readout's and mitigation's.")] = None,
    max_evaluations: Annotated[
        int | None, _count("300 for sampled values, if there is no other limit.")
    ] = None,
    max_qpu_seconds: Annotated[float | None, _spending("Time on the device.")] = None,
    readout_shots: Annotated[int | None, _count("1024 by default, 0 for none.")] = None,
    journal: Journal = None,
    no_wait: NoWait = False,
    dry_run: Annotated[bool, _spending("Only show what the run would spend.", "--dry-run")] = False,
    backend_name: backend.Name = "builtin",
    shots: backend.Shots = None,
    synthesis: backend.Synthesis = None,
    fractional: backend.Fractional = False,
    method: backend.Method = None,
    bond: backend.Bond = None,
    primitive: backend.Primitive = None,
    mode: backend.Mode = None,
    options: backend.Options = None,
    one_qubit_error: backend.OneQubitError = None,
    two_qubit_error: backend.TwoQubitError = None,
    readout_error: backend.ReadoutError = None,
    readout_error_0: backend.ReadoutError0 = None,
    readout_error_1: backend.ReadoutError1 = None,
    t1: backend.T1 = None,
    t2: backend.T2 = None,
    one_qubit_time: backend.OneQubitTime = None,
    two_qubit_time: backend.TwoQubitTime = None,
    over_rotation: backend.OverRotation = None,
    noise_scale: backend.NoiseScale = None,
) -> None:
    """Find angles for a problem, and measure an assignment with them."""
    results.check(out, plot, file, journal)
    chosen_mixer = arguments.mixer_of(mixer, warm_start, epsilon)  # First: a start may need it.
    chosen = make_strategy(strategy, arguments.settings("--set", settings))
    given = chosen_mixer if mixer or warm_start else None
    problem = arguments.problem(file, kind, penalty, instance)
    run = _options(problem, locals(), mixer=given)
    if is_paid(backend_name):
        run.require_budget(backend_name)  # Before the service is contacted.
    evaluator = backend.evaluator(locals())
    if dry_run:
        run.check_wait(evaluator)
        priced = replace(run, journal=None, local_search=False, wait=True)
        planned = plan(problem, chosen, depth, evaluator=evaluator, **priced.given())
        print_json(planned.to_dict()) if json else print_plan(planned)
        return
    with progress_bar() as callback:
        result = solve(
            problem, chosen, depth, evaluator=evaluator, callback=callback, **run.given()
        )
    results.show(result, out, plot, json=json)


def _options(problem: Problem, flags: dict[str, Any], **parsed: Any) -> RunOptions:
    """The problem has its penalty already."""
    known = arguments.cost_range(flags["cost_range"])
    phase = arguments.phase(flags["phase"], problem, flags["kind"], flags.get("saved"))
    parsed |= {"cost_range": known, "phase": phase, "penalty": None, "wait": not flags["no_wait"]}
    return RunOptions.among(flags | parsed)


def evaluate_command(
    file: arguments.File,
    gammas: arguments.Gammas = None,
    betas: arguments.Betas = None,
    biases: arguments.Biases = None,
    saved: arguments.SavedAngles = None,
    mixer: arguments.MixerName = None,
    warm_start: arguments.WarmStart = None,
    epsilon: arguments.Epsilon = None,
    kind: arguments.Kind = None,
    instance: arguments.Instance = None,
    penalty: arguments.Penalty = None,
    phase: arguments.PhaseName = None,
    cost_range: arguments.CostRange = None,
    seed: arguments.Seed = None,
    local_search: arguments.LocalSearch = False,
    out: results.Out = None,
    journal: Journal = None,
    no_wait: NoWait = False,
    json: arguments.Json = False,
    backend_name: backend.Name = "builtin",
    shots: backend.Shots = None,
    synthesis: backend.Synthesis = None,
    fractional: backend.Fractional = False,
    method: backend.Method = None,
    bond: backend.Bond = None,
    primitive: backend.Primitive = None,
    mode: backend.Mode = None,
    options: backend.Options = None,
    one_qubit_error: backend.OneQubitError = None,
    two_qubit_error: backend.TwoQubitError = None,
    readout_error: backend.ReadoutError = None,
    readout_error_0: backend.ReadoutError0 = None,
    readout_error_1: backend.ReadoutError1 = None,
    t1: backend.T1 = None,
    t2: backend.T2 = None,
    one_qubit_time: backend.OneQubitTime = None,
    two_qubit_time: backend.TwoQubitTime = None,
    over_rotation: backend.OverRotation = None,
    noise_scale: backend.NoiseScale = None,
) -> None:
    """Measure the energy and the success probability of given angles."""
    arguments.check_output(out, file, saved, journal)
    problem = arguments.problem(file, kind, penalty, instance, saved)
    run = _options(problem, locals(), mixer=None)
    angles = arguments.angles(problem, gammas, betas, biases, saved, mixer, warm_start, epsilon)
    if is_paid(backend_name) and shots is None:
        raise InputError(f"every shot on {backend_name} is paid for: give --shots as the budget")
    evaluator = backend.evaluator(locals())
    result = evaluate(problem, angles, evaluator=evaluator, **run.given())
    results.show(result, out, None, json=json)

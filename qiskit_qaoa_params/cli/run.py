"""The commands that run circuits: ``solve`` and ``evaluate``."""

from __future__ import annotations

import secrets
import tempfile
from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import Annotated, Any

from typer import Option

from qiskit_qaoa_params.cli import arguments, backend
from qiskit_qaoa_params.cli.summary import print_plan, print_summary
from qiskit_qaoa_params.cli.terminal import print_json, progress_bar
from qiskit_qaoa_params.errors import InputError, excerpt
from qiskit_qaoa_params.evaluators.registry import is_paid
from qiskit_qaoa_params.execution.journal.default import data_folder
from qiskit_qaoa_params.solver.evaluate import evaluate
from qiskit_qaoa_params.solver.options import RunOptions
from qiskit_qaoa_params.solver.plan import plan
from qiskit_qaoa_params.solver.result import Evaluation
from qiskit_qaoa_params.solver.search import DEFAULT_DEPTH
from qiskit_qaoa_params.solver.solve import solve
from qiskit_qaoa_params.strategies.registry import DEFAULT_STRATEGY, make_strategy


def _spending(about: str, *names: str) -> Any:
    return Option(*names, help=about, rich_help_panel="Spending")


def _count(about: str) -> Any:
    return Option(help=about, rich_help_panel="Spending", parser=arguments.count, metavar="N")


LocalSearch = Annotated[
    bool, Option("--local-search", help="Also improve the samples, and random strings.")
]
Out = Annotated[Path | None, Option("--out", help="Also save the whole result here, as JSON.")]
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
    kind: arguments.Kind = None,
    penalty: arguments.Penalty = None,
    phase: arguments.PhaseName = None,
    cost_range: arguments.CostRange = None,
    seed: arguments.Seed = None,
    local_search: LocalSearch = False,
    out: Out = None,
    plot: Annotated[Path | None, Option(help="Also draw the run here: .png, .svg or .pdf.")] = None,
    json: arguments.Json = False,
    max_shots: Annotated[int | None, _count("With the readout's and mitigation's.")] = None,
    max_evaluations: Annotated[
        int | None, _count("300 for sampled values, if there is no other limit.")
    ] = None,
    max_qpu_seconds: Annotated[float | None, _spending("Time on the device.")] = None,
    readout_shots: Annotated[int | None, _count("1024 by default, 0 for none.")] = None,
    journal: Journal = None,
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
    arguments.check_output(out, file, journal)
    if plot is not None:
        _check_plot(plot, out, file, journal)
    chosen_mixer = arguments.mixer_of(mixer, warm_start)  # First: a start may be of its class.
    chosen = make_strategy(strategy, arguments.settings("--set", settings))
    given = chosen_mixer if mixer or warm_start else None
    problem, run = arguments.problem(file, kind, penalty), _options(locals(), mixer=given)
    if is_paid(backend_name):
        run.require_budget(backend_name)  # Before the service is contacted.
    evaluator = backend.evaluator(locals())
    if dry_run:
        priced = replace(run, journal=None, local_search=False)
        planned = plan(problem, chosen, depth, evaluator=evaluator, **priced.given())
        print_json(planned.to_dict()) if json else print_plan(planned)
        return
    with progress_bar() as callback:
        result = solve(
            problem, chosen, depth, evaluator=evaluator, callback=callback, **run.given()
        )
    _show(result, out, json=json)
    if plot is not None:  # Last, so that its failure loses nothing.
        from qiskit_qaoa_params.analysis.plots import save_overview

        save_overview(result, plot)


def _options(flags: dict[str, Any], **parsed: Any) -> RunOptions:
    """The problem has its penalty already."""
    known = arguments.cost_range(flags["cost_range"])
    phase = arguments.phase(flags["phase"], flags["kind"], flags.get("saved"))
    return RunOptions.among(flags | {"cost_range": known, "phase": phase, "penalty": None} | parsed)


def _show(result: Evaluation, out: Path | None, *, json: bool) -> None:
    try:
        print_json(result.to_dict()) if json else print_summary(result)
    finally:
        if out is not None:
            _save(result, out)


def _save(result: Evaluation, out: Path) -> None:
    """The result may have been paid for, so if ``out`` fails it goes wherever it can."""
    try:
        result.save(out)
    except InputError as error:
        name = f"qaoa-result-{datetime.now():%Y%m%d-%H%M%S}-{secrets.token_hex(2)}.json"
        for folder in (lambda: data_folder("results"), tempfile.gettempdir, Path.cwd):
            with suppress(InputError, OSError):
                result.save(elsewhere := Path(folder()) / name)
                break
        else:
            print_json(result.to_dict())
            raise OSError(f"{error}. Nor can any other file be, so it was printed") from None
        raise OSError(f"{error}. The result is in {elsewhere} instead") from None


def _check_plot(plot: Path, out: Path | None, *inputs: str | Path | None) -> None:
    from qiskit_qaoa_params.analysis.plots.sheet import image_format

    arguments.check_output(plot, *inputs)
    image_format(plot)
    if out is not None and out.resolve() == plot.resolve():
        raise InputError(f"{plot}: --plot and --out must be different files")


def evaluate_command(
    file: arguments.File,
    gammas: arguments.Gammas = None,
    betas: arguments.Betas = None,
    biases: arguments.Biases = None,
    saved: arguments.SavedAngles = None,
    mixer: arguments.MixerName = None,
    warm_start: arguments.WarmStart = None,
    kind: arguments.Kind = None,
    penalty: arguments.Penalty = None,
    phase: arguments.PhaseName = None,
    cost_range: arguments.CostRange = None,
    seed: arguments.Seed = None,
    local_search: LocalSearch = False,
    out: Out = None,
    journal: Journal = None,
    json: arguments.Json = False,
    backend_name: backend.Name = "builtin",
    shots: backend.Shots = None,
    synthesis: backend.Synthesis = None,
    fractional: backend.Fractional = False,
    method: backend.Method = None,
    bond: backend.Bond = None,
    primitive: backend.Primitive = None,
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
    problem, run = arguments.problem(file, kind, penalty), _options(locals(), mixer=None)
    angles = arguments.angles(problem, gammas, betas, biases, saved, mixer, warm_start)
    if is_paid(backend_name) and shots is None:
        raise InputError(f"every shot on {backend_name} is paid for: give --shots as the budget")
    evaluator = backend.evaluator(locals())
    _show(evaluate(problem, angles, evaluator=evaluator, **run.given()), out, json=json)

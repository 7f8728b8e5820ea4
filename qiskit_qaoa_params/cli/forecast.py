"""The command ``forecast``."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import Annotated

from typer import Option

from qiskit_qaoa_params.ansatz.angles import Angles
from qiskit_qaoa_params.cli import arguments, backend
from qiskit_qaoa_params.cli.summary import print_forecast
from qiskit_qaoa_params.cli.terminal import print_json
from qiskit_qaoa_params.errors import InputError
from qiskit_qaoa_params.formats import read_angles, read_json
from qiskit_qaoa_params.problems import Problem
from qiskit_qaoa_params.problems.phases.operator import FULL
from qiskit_qaoa_params.solver.forecast.forecaster import forecast
from qiskit_qaoa_params.solver.forecast.outlook import warn_of_noise
from qiskit_qaoa_params.solver.result import Evaluation


def forecast_command(
    file: arguments.File,
    saved: Annotated[
        list[str] | None,
        Option("--angles", metavar="FILE", help="Predict these angles. Repeat it for each depth."),
    ] = None,
    measured: Annotated[
        list[str] | None,
        Option(metavar="FILE", help="The JSON of solve or evaluate on the device. Repeat it."),
    ] = None,
    kind: arguments.Kind = None,
    instance: arguments.Instance = None,
    phase: arguments.PhaseName = None,
    cost_range: arguments.CostRange = None,
    plot: Annotated[Path | None, Option(help="Also draw it here: .png, .svg or .pdf.")] = None,
    json: arguments.Json = False,
    backend_name: backend.Name = "builtin",
    synthesis: backend.Synthesis = None,
    fractional: backend.Fractional = False,
    method: backend.Method = None,
    bond: backend.Bond = None,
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
    """Predict a backend's result against the depth, without running anything on it."""
    if plot is not None:
        from qiskit_qaoa_params.analysis.plots.sheet import image_format

        arguments.check_output(plot, file, *saved or (), *measured or ())
        image_format(plot)
    problem = arguments.problem(file, kind, None, instance, *saved or (), *measured or ())
    known = arguments.cost_range(cost_range)
    angles = [arguments.saved_angles(path, problem) for path in saved] if saved else None
    seen = [_read_measured(path, problem) for path in measured or ()]
    evaluator = backend.evaluator(locals())
    operator = arguments.phase(phase, problem, kind, *saved or (), *measured or ())
    found = forecast(
        problem, angles=angles, measured=seen, evaluator=evaluator, cost_range=known, phase=operator
    )
    if seen and evaluator.ideal:  # The noise is not this backend's.
        found = replace(found, backend=None)
    warn_of_noise(found, found.best_depth, is_full=operator == FULL)
    print_json(found.to_dict()) if json else print_forecast(found, problem)
    if plot is not None:
        from qiskit_qaoa_params.analysis.plots.forecasts import save_forecast

        save_forecast(found, plot)


def _read_measured(path: str, problem: Problem) -> Evaluation | tuple[Angles, float]:
    """Of a file that does not define its problem, only the size can be checked."""
    data = read_json(path)
    if not isinstance(data, dict) or data.get("energy") is None:
        raise InputError(f"{path}: not a measurement: it has no 'energy'")
    if "definition" in data:
        return Evaluation.load(path)
    if data.get("problem", problem.summary()) != problem.summary():
        raise InputError(f"{path}: this measurement is another problem's")
    return read_angles(path), data["energy"]

"""Chooses the depth of a run with ``depth="auto"``."""

from __future__ import annotations

from contextlib import suppress
from typing import Any

from qiskit_qaoa_params.errors import TooLargeError
from qiskit_qaoa_params.evaluators import Estimate, Evaluator, Usage
from qiskit_qaoa_params.execution import BudgetSpentError, Context
from qiskit_qaoa_params.execution.dispatcher import Dispatcher
from qiskit_qaoa_params.execution.dry_run import DryRunEvaluator
from qiskit_qaoa_params.solver.forecast.curve import Forecast
from qiskit_qaoa_params.solver.forecast.forecaster import Forecaster, Measurement
from qiskit_qaoa_params.solver.forecast.outlook import warn_of_noise
from qiskit_qaoa_params.solver.search import Search

_PROBE_SHARE = 0.1
_PROBE_REPEATS = (4, 2, 1)


def choose_depth(run: Search[Any], dispatcher: Dispatcher) -> Forecast:
    """Set the run's depth to the forecast's best, after probing a device that is paid for.

    Every choice that rests on the calibration is pinned in the journal, so a resumed run repeats
    it. A dry run books the probes, and learns nothing from them.
    """
    tracker, forecaster = (
        dispatcher.tracker,
        Forecaster(run.encoding.compact, run.ideal, run.evaluator, run.mixer),
    )
    outer, tracker.stage = tracker.stage, "forecast"
    tracker.report()
    try:
        found = forecaster.forecast()
    except TooLargeError as error:
        raise TooLargeError(f"{error}; give the depth as a number") from None
    if run.evaluator.remote:
        evaluator = DryRunEvaluator(run.evaluator) if run.is_dry else run.evaluator
        estimates = _probe(run, evaluator, dispatcher, forecaster, found)
        if estimates and not run.is_dry:
            found = forecaster.forecast(
                [Measurement(e.angles, e.energy, e.error) for e in estimates]
            )
        elif estimates:
            tracker.note("The run will probe the device first, and may then choose another depth.")
    tracker.book(Usage(classical_evaluations=forecaster.classical_evaluations))
    tracker.stage = outer
    run.set_depth(_pinned(dispatcher, "depth", found.best_depth))
    if run.depth == found.best_depth:
        tracker.note(f"The forecast chose depth {run.depth}.")
        warn_of_noise(found, run.depth, is_full=run.encoding.phase is None)
    else:
        tracker.note(f"The journal chose depth {run.depth}, by an earlier calibration.")
    for note in found.notes:
        tracker.note(note)
    return found


def _probe(
    run: Search[Any],
    evaluator: Evaluator,
    dispatcher: Dispatcher,
    forecaster: Forecaster,
    found: Forecast,
) -> list[Estimate]:
    """Measure on both sides of the expected depth, if a small share of the budget pays for it."""
    expected = _pinned(dispatcher, "expected depth", found.best_depth)
    deep = max(depth for depth in found.depths if depth <= 1.5 * found.best_depth + 1)
    depths = sorted({max(1, expected // 3), _pinned(dispatcher, "deepest probe", deep)})
    run.set_depth(expected)
    dispatcher.reserve = run.readout.price(dispatcher)
    context = Context(run.encoding.compact, evaluator, dispatcher, run.mixer)
    with context.stage("probes", _PROBE_SHARE):
        for repeats in _PROBE_REPEATS:
            with suppress(BudgetSpentError):
                return context.evaluate([forecaster.angles(p) for p in sorted(depths * repeats)])
        context.note("A tenth of the budget pays for no probes, so the device was not probed.")
    return []


def _pinned(dispatcher: Dispatcher, name: str, depth: int) -> int:
    return int(dispatcher.journal.pinned(name, depth))

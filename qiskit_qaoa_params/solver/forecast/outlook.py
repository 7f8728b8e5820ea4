"""Warns, before anything is spent, of a circuit that its device would spoil."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from functools import partial

from qiskit_qaoa_params.errors import TooLargeError, warn
from qiskit_qaoa_params.evaluators import Evaluator, Request
from qiskit_qaoa_params.problems.memo import Memo
from qiskit_qaoa_params.problems.phases.operator import has_phase
from qiskit_qaoa_params.simulation.ideal import Ideal
from qiskit_qaoa_params.solver.forecast.curve import FAINT, Forecast
from qiskit_qaoa_params.solver.forecast.damping import signal_after_flips
from qiskit_qaoa_params.solver.forecast.forecaster import Forecaster
from qiskit_qaoa_params.strategies.classical.trial_ramps import typical_ramp

_REMEDY = ". A lighter phase operator has fewer gates: --phase auto, or phase='auto' in Python"
# A forecast takes far longer than the evaluation that it warns of, so a loop must not repeat it.
_SIGNALS = Memo[float | None]()


def warn_of_broken_parts(evaluator: Evaluator, request: Request) -> None:
    """Name the qubits and couplers with an error of 1 that the circuit could not avoid."""
    if (footprint := evaluator.footprint(request)) is None:
        return
    if qubits := footprint.broken_qubits:
        warn(
            f"the circuit uses qubits that {evaluator.name} lists as broken, so their variables "
            f"will be noise: {', '.join(map(str, qubits))}"
        )
    if couplers := footprint.broken_couplers:
        warn(
            f"the circuit uses couplers that {evaluator.name} lists as broken, so their qubits "
            f"will give noise unless --phase auto leaves those terms out: "
            f"{', '.join(f'{one}-{other}' for one, other in couplers)}"
        )


def warn_if_too_deep(evaluator: Evaluator, request: Request, ideal: Ideal) -> None:
    """Warn if the forecast leaves little signal at the request's depth.

    It is asked only of a circuit with many errors on each qubit, since it takes some seconds.
    """
    footprint, problem = evaluator.footprint(request), request.problem
    if footprint is None or not footprint.may_be_too_deep:
        return
    # The user's own angles may have no lead to lose.
    depth, mixer = request.batch[0].depth, request.batch[0].mixer
    ramp = replace(typical_ramp(problem, depth, mixer), mixer=mixer)
    forecast = partial(_signal, evaluator, replace(request, batch=(ramp,)), ideal)
    given = problem.phase.terms, ramp, type(mixer), footprint, evaluator.describe_noise()
    signal = _SIGNALS.get(problem, forecast, given)
    if signal is not None and signal < FAINT:
        advice = "a lower depth" if depth > 1 else "a smaller problem"
        warn(
            f"at depth {depth} the circuit has {footprint.two_qubit_gates:,} two-qubit gates, and "
            f"on {evaluator.name} keeps about {max(signal, 0):.0%} of its lead over a random "
            f"guess: it is too deep to give a signal. Try {advice}"
            f"{'' if has_phase(problem) else _REMEDY}"
        )


def _signal(evaluator: Evaluator, request: Request, ideal: Ideal) -> float | None:
    """The share of the lead that noise leaves, by a rough count if the problem is too large."""
    problem, (angles,) = request.problem, request.batch
    with suppress(TooLargeError):
        return Forecaster(problem, ideal, evaluator, given=[angles]).signal(angles.depth)
    run = evaluator.under_noise(request)
    return None if run is None else signal_after_flips(problem, *run[:2])


def warn_of_noise(found: Forecast, depth: int, *, is_full: bool) -> None:
    """Warn if the backend would return little more than noise at this depth of a forecast."""
    if warning := found.warning(depth):
        warn(warning + _REMEDY * is_full)

"""What a run would spend, found without spending anything."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import closing
from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Any

from qiskit_qaoa_params.ansatz.mixers import Mixer
from qiskit_qaoa_params.errors import TooLargeError
from qiskit_qaoa_params.evaluators import Evaluator, Usage
from qiskit_qaoa_params.evaluators.footprint import Footprint
from qiskit_qaoa_params.execution import Ledger
from qiskit_qaoa_params.execution.dispatcher import Dispatcher, checked_seed
from qiskit_qaoa_params.execution.dry_run import DryRunEvaluator
from qiskit_qaoa_params.execution.tracker import Tracker
from qiskit_qaoa_params.problems import Problem
from qiskit_qaoa_params.solver.forecast.curve import Forecast
from qiskit_qaoa_params.solver.forecast.depth import choose_depth, warn_of_noise
from qiskit_qaoa_params.solver.forecast.forecaster import Forecaster
from qiskit_qaoa_params.solver.run import DEFAULT_DEPTH, Depth, Run, budgeted, checked_limits
from qiskit_qaoa_params.strategies import Strategy
from qiskit_qaoa_params.strategies.registry import DEFAULT_STRATEGY

if TYPE_CHECKING:
    from qiskit.providers import BackendV2


@dataclass(frozen=True, kw_only=True)
class Plan:
    """A run that has not happened.

    Attributes:
        problem: The problem as it was given.
        strategy: The strategy's name.
        depth: The number of layers.
        backend: The evaluator's name.
        shots: The shots of each evaluation, or ``None`` for exact values.
        limits: The budget and the readout's shots.
        ledger: What the run is expected to spend. With exact values a search goes on until it
            converges, which cannot be foreseen, so only the readout is in it.
        circuit: The size, fidelity and duration of the circuit at full depth, if the backend
            runs circuits.
        notes: Remarks on the plan.
        forecast: What to expect at each depth, if the backend has noise or the depth is ``"auto"``.
    """

    problem: Problem
    strategy: str
    depth: int
    backend: str
    shots: int | None
    limits: dict[str, float | None]
    ledger: Ledger
    circuit: Footprint | None
    notes: tuple[str, ...]
    forecast: Forecast | None = None

    def to_dict(self) -> dict[str, Any]:
        """Return plain values, as ``--dry-run --json`` prints them."""
        return vars(self) | {
            "problem": self.problem.summary(),
            "ledger": self.ledger.to_dict(),
            "circuit": self.circuit and asdict(self.circuit),
            "notes": list(self.notes),
            "forecast": self.forecast and self.forecast.to_dict(),
        }


def plan(
    problem: Any,
    strategy: Strategy | str = DEFAULT_STRATEGY,
    depth: Depth = DEFAULT_DEPTH,
    *,
    evaluator: Evaluator | str | BackendV2 | None = None,
    mixer: Mixer | str | None = None,
    max_shots: int | None = None,
    max_evaluations: int | None = None,
    max_qpu_seconds: float | None = None,
    readout_shots: int | None = None,
    seed: int | None = None,
    cost_range: Sequence[float] | None = None,
) -> Plan:
    """Price :func:`solve` with the same arguments. No job is sent.

    The strategy runs against random bits, and each job is booked at the backend's price.

    Raises:
        InputError: As ``solve`` would.
    """
    tracker, limits = Tracker(), checked_limits(max_shots, max_evaluations, max_qpu_seconds)
    with closing(budgeted(evaluator, limits)) as evaluator:
        run = Run(
            problem,
            strategy,
            depth,
            evaluator,
            mixer=mixer,
            limits=limits,
            cost_range=cost_range,
            dry=True,
            readout_shots=readout_shots,
        )
        dispatcher = Dispatcher(tracker, checked_seed(seed), run.budget)
        forecast = (
            choose_depth(run, dispatcher, dry=True) if run.is_auto else _foresee(run, tracker)
        )
        if evaluator.noisy:
            before: list[int] = []
            pretended = DryRunEvaluator(evaluator, lambda: before.append(len(tracker.notes)))
            run.search(pretended, dispatcher)
            # What a strategy notes once it has seen random bits is not true.
            del tracker.notes[min(before, default=len(tracker.notes)) :]
        else:
            tracker.note("Exact values cost no shots, and their number depends on the convergence.")
            if most := run.strategy.most_samples(run.scorer.compact):
                room = run.budget.shots - run.readout.shots
                tracker.book(Usage(shots=int(min(most, room))), stage="samples, at most")
        tracker.stage = "readout"
        run.readout.grow(run.typical.batch[0], dispatcher)
        tracker.book(run.readout.price(dispatcher))
    if dispatcher.interrupted.is_set():
        raise KeyboardInterrupt
    return Plan(
        problem=run.scorer.problem,
        strategy=run.strategy.name,
        depth=run.depth,
        backend=evaluator.name,
        shots=evaluator.shots,
        limits=run.limits,
        ledger=tracker.ledger,
        circuit=run.footprint,
        notes=tuple(tracker.notes),
        forecast=forecast,
    )


def _foresee(run: Run, tracker: Tracker) -> Forecast | None:
    """Return the forecast for a run of a given depth, if there is noise and one can be made."""
    if run.footprint is None or run.evaluator.ideal:
        return None
    found = None
    try:
        found = Forecaster(run.scorer, run.evaluator, run.mixer).forecast(also=run.depth)
    except TooLargeError as error:
        tracker.note(f"There is no forecast: {error}.")
    for note in found.notes if found else ():
        tracker.note(note)
    if found and run.depth in found.depths:
        warn_of_noise(found, run.depth)
    else:
        run.warn_if_too_deep()
    return found

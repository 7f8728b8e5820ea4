"""What a run would spend, found without spending anything."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Any

from qiskit_qaoa_params.ansatz.angles import Angles
from qiskit_qaoa_params.ansatz.mixers import Mixer
from qiskit_qaoa_params.errors import TooLargeError
from qiskit_qaoa_params.evaluators import Evaluator, Usage
from qiskit_qaoa_params.evaluators.footprint import Footprint
from qiskit_qaoa_params.execution import Ledger
from qiskit_qaoa_params.execution.dispatcher import Dispatcher, checked_seed
from qiskit_qaoa_params.execution.dry_run import DryRunEvaluator
from qiskit_qaoa_params.execution.tracker import Tracker
from qiskit_qaoa_params.problems import Problem
from qiskit_qaoa_params.problems.phases.operator import Phase
from qiskit_qaoa_params.solver.forecast.curve import Forecast
from qiskit_qaoa_params.solver.forecast.depth import choose_depth
from qiskit_qaoa_params.solver.forecast.forecaster import Forecaster
from qiskit_qaoa_params.solver.forecast.outlook import warn_if_too_deep, warn_of_noise
from qiskit_qaoa_params.solver.options import RunOptions
from qiskit_qaoa_params.solver.readout import Reading
from qiskit_qaoa_params.solver.search import DEFAULT_DEPTH, Depth, Search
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
        phase: The operator in the circuit, unless that is the whole cost.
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
    phase: Phase | None = None

    def to_dict(self) -> dict[str, Any]:
        """Return plain values, as ``--dry-run --json`` prints them."""
        return vars(self) | {
            "problem": self.problem.summary(),
            "ledger": self.ledger.to_dict(),
            "circuit": self.circuit and asdict(self.circuit),
            "notes": list(self.notes),
            "forecast": self.forecast and self.forecast.to_dict(),
            "phase": self.phase and self.phase.stored(),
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
    penalty: float | None = None,
    phase: Any = "full",
) -> Plan:
    """Price :func:`solve`, given those of its arguments that decide the bill. No job is sent.

    The strategy runs against random bits, and each job is booked at the backend's price.

    Args:
        problem: A ``Problem``, or anything that :func:`as_problem` takes.
        strategy: A strategy, or its name.
        depth: The number of layers, or ``"auto"``.
        evaluator: The backend whose prices to use.
        mixer: A mixer or its name, in place of the X mixer.
        max_shots: The most shots.
        max_evaluations: The most evaluations.
        max_qpu_seconds: The most time on the device.
        readout_shots: The shots of the last measurement, or 0 for none.
        seed: Makes the plan repeatable.
        cost_range: The least and the greatest cost, for the forecast's ratios.
        penalty: For a constrained model, in place of its own.
        phase: The operator in the circuit.

    Returns:
        The ledger to expect, the size of the circuit, and a forecast if the backend has noise.

    Raises:
        InputError: As ``solve`` would.
    """
    options = RunOptions.among(locals())
    with closing(options.budgeted(evaluator)) as backend:
        return Planning(problem, strategy, depth, backend, options).perform()


class Planning(Search[Plan]):
    """The run of :func:`plan`, which books each job at its price and sends none."""

    is_dry = True

    @contextmanager
    def open(self) -> Iterator[Dispatcher]:
        """Yield a dispatcher without a journal."""
        self.book_phase(tracker := Tracker())
        yield Dispatcher(tracker, checked_seed(self.options.seed), self.budget)

    def search(self, dispatcher: Dispatcher) -> Angles:
        """Run the strategy against random bits, and return angles of the right shape."""
        tracker = dispatcher.tracker
        self._forecast = choose_depth(self, dispatcher) if self.is_auto else _foresee(self, tracker)
        if self.evaluator.noisy:
            before: list[int] = []
            pretended = DryRunEvaluator(self.evaluator, lambda: before.append(len(tracker.notes)))
            self.run_strategy(pretended, dispatcher)
            # What a strategy notes once it has seen random bits is not true.
            del tracker.notes[min(before, default=len(tracker.notes)) :]
        else:
            tracker.note("Exact values cost no shots, and their number depends on the convergence.")
            if most := self.strategy.most_samples(self.encoding.compact):
                room = self.budget.shots - self.readout.shots
                tracker.book(Usage(shots=int(min(most, room))), stage="samples, at most")
        return self.typical.batch[0]

    def read_out(self, angles: Angles, dispatcher: Dispatcher) -> Reading:
        """Book the readout's price."""
        self.readout.grow(angles, dispatcher)
        dispatcher.tracker.book(self.readout.price(dispatcher), stage="readout")
        return Reading(angles)

    def finish(self, reading: Reading, dispatcher: Dispatcher) -> Plan:
        """Return the plan. Half of one is of no use, so Ctrl-C passes through."""
        if dispatcher.interrupted.is_set():
            raise KeyboardInterrupt
        return Plan(
            problem=self.encoding.problem,
            strategy=self.strategy.name,
            depth=self.depth,
            backend=self.evaluator.name,
            shots=self.evaluator.shots,
            limits=self.limits,
            ledger=dispatcher.tracker.ledger,
            circuit=self.footprint,
            notes=tuple(dispatcher.tracker.notes),
            forecast=self._forecast,
            phase=self.encoding.phase,
        )


def _foresee(run: Planning, tracker: Tracker) -> Forecast | None:
    """Return the forecast for a run of a given depth, if there is noise and one can be made."""
    if run.footprint is None or run.evaluator.ideal:
        return None
    found = None
    try:
        found = Forecaster(run.encoding.compact, run.ideal, run.evaluator, run.mixer).forecast(
            also=run.depth
        )
    except TooLargeError as error:
        tracker.note(f"There is no forecast: {error}.")
    for note in found.notes if found else ():
        tracker.note(note)
    if found and run.depth in found.depths:
        warn_of_noise(found, run.depth, is_full=run.encoding.phase is None)
    else:
        warn_if_too_deep(run.evaluator, run.typical, run.ideal)
    return found

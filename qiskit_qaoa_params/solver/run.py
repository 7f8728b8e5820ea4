"""The life of a run, which ``solve``, ``evaluate`` and ``plan`` share."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, Generic, TypeVar

from qiskit_qaoa_params.ansatz.angles import Angles
from qiskit_qaoa_params.ansatz.mixers import Mixer
from qiskit_qaoa_params.evaluators import Evaluator, Objective, Usage
from qiskit_qaoa_params.execution.budget import Budget
from qiskit_qaoa_params.execution.dispatcher import Dispatcher
from qiskit_qaoa_params.execution.opening import earlier_problem, open_dispatcher
from qiskit_qaoa_params.execution.pending import LeftInQueue, Pending
from qiskit_qaoa_params.execution.tracker import Tracker
from qiskit_qaoa_params.formats import digest
from qiskit_qaoa_params.problems import Problem, as_problem
from qiskit_qaoa_params.problems.constrained.model import with_penalty
from qiskit_qaoa_params.problems.phases.operator import AUTO, FIELDS, FULL, LIGHT, Phase
from qiskit_qaoa_params.simulation.ideal import Ideal
from qiskit_qaoa_params.solver.encoding import Encoding
from qiskit_qaoa_params.solver.options import RunOptions
from qiskit_qaoa_params.solver.phases.choice import choose_phase
from qiskit_qaoa_params.solver.readout import Reading

T = TypeVar("T")


class Run(ABC, Generic[T]):
    """One run on one backend. Making it checks and prices everything, and spends nothing."""

    def __init__(self, problem: Any, evaluator: Evaluator, options: RunOptions) -> None:
        self.evaluator, self.options = evaluator, options
        options.check_wait(evaluator)
        self.prepare(with_penalty(as_problem(problem), options.penalty))

    def perform(self) -> T:
        """Go through the run. Its journal stays open, and unfinished, until the result exists."""
        with self.open() as dispatcher:
            angles = self.search(dispatcher)
            return self.finish(self.read_out(angles, dispatcher), dispatcher)

    def perform_or_leave(self) -> T | Pending:
        """Go through the run, or as far as a job that it does not wait for."""
        try:
            return self.perform()
        except LeftInQueue as left:
            return left.pending

    def prepare(self, problem: Problem) -> None:
        """Check and price the run on this problem."""
        encoding = Encoding.of(problem)
        mixer, depths, aim = self.outline(encoding)
        self.choice = choose_phase(self.options.phase, encoding, self.evaluator, mixer, depths, aim)
        self._take(encoding.with_phase(self.choice.phase))

    def _take(self, encoding: Encoding) -> None:
        self.encoding, compact = encoding, encoding.compact
        self.ideal = Ideal(compact, self.evaluator.methods(compact), self.options.cost_range)
        self.check()

    @contextmanager
    def open(self) -> Iterator[Dispatcher]:
        """Yield what the run spends through, with its journal."""
        options = self.options
        how: dict[str, Any] = {"seed": options.seed, "journal": options.journal}
        how["drifting"] = self.drifting()
        if earlier := earlier_problem(self.encoding.problem, self.evaluator, self.identity, **how):
            self.prepare(earlier)
        how |= {"defaults": self.defaults(), "callback": options.callback}
        with open_dispatcher(self.evaluator, self.identity, self.budget, **how) as dispatcher:
            if not options.wait:
                dispatcher.waits, dispatcher.means_to_resume = False, True
            if earlier:
                note = "The run keeps its journal's penalty, the default of an earlier release."
                dispatcher.tracker.note(note)
            self._keep_phase(dispatcher)
            self.book_phase(dispatcher.tracker)
            yield dispatcher

    def _keep_phase(self, dispatcher: Dispatcher) -> None:
        """A new calibration may choose other terms, to which the journal's angles do not belong."""
        if self.options.phase not in (LIGHT, AUTO):
            return
        chosen = {"phase": self.choice.phase and self.choice.phase.stored()}
        if (pinned := dispatcher.journal.pinned("phase", chosen)) != chosen:
            phase = pinned["phase"] and Phase.from_stored(pinned["phase"])
            self._take(self.encoding.with_phase(phase))
            dispatcher.tracker.note("The journal chose the phase, by an earlier calibration.")

    def book_phase(self, tracker: Tracker) -> None:
        """Book the choice of the phase operator, and say what it is."""
        if evaluations := self.choice.classical_evaluations:
            tracker.book(Usage(classical_evaluations=evaluations), stage="phase")
        if self.options.phase == AUTO and self.encoding.phase is None:
            tracker.note(
                "No lighter phase operator promised more, so the circuit has the whole cost."
            )

        if self.options.phase == AUTO and (phase := self.encoding.phase) and phase.name == FIELDS:
            tracker.note(
                "No coupling is worth its gates here, so the circuit has the fields alone."
            )

    def phase_identity(self) -> dict[str, Any]:
        """Return the phase's part of the identity. The default has none, as in earlier releases."""
        phase = self.options.phase
        if isinstance(phase, Problem) and self.choice.phase:
            return {"phase": digest(self.choice.phase.to_dict())}
        return {} if phase == FULL else {"phase": phase}

    @abstractmethod
    def outline(self, encoding: Encoding) -> tuple[Mixer, Sequence[int], Objective | None]:
        """Return the mixer on the qubits, the depths that the run may have, and what it aims at."""

    @abstractmethod
    def check(self) -> None:
        """Check and price the circuit, now that the encoding has its phase operator."""

    @property
    @abstractmethod
    def budget(self) -> Budget:
        """The ceilings on the whole run."""

    @abstractmethod
    def identity(self) -> dict[str, Any]:
        """Return all that decides the course of the run, apart from its seed."""

    def defaults(self) -> Collection[str]:
        """Return the keys of the identity that stand for options left at their default."""
        return ()

    def drifting(self) -> Collection[str]:
        """Return the keys of the identity that follow from a device's calibration."""
        return ()

    @abstractmethod
    def search(self, dispatcher: Dispatcher) -> Angles:
        """Hold back the price of the readout, and return the angles."""

    @abstractmethod
    def read_out(self, angles: Angles, dispatcher: Dispatcher) -> Reading:
        """Measure the angles afresh, and book the last of what was spent."""

    @abstractmethod
    def finish(self, reading: Reading, dispatcher: Dispatcher) -> T:
        """Return the result. Nothing more is spent."""

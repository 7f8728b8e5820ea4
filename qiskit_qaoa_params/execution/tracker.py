"""The running record of one run: its ledger, history, answers and notes."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from qiskit_qaoa_params.ansatz.angles import Angles
from qiskit_qaoa_params.evaluators.estimate import Estimate
from qiskit_qaoa_params.evaluators.usage import Usage
from qiskit_qaoa_params.execution.answers import Answer
from qiskit_qaoa_params.execution.ledger import Ledger


@dataclass(frozen=True)
class Step:
    """One evaluation, with the shots that the run had spent once its job was done."""

    stage: str
    angles: Angles
    energy: float
    energy_error: float | None
    shots: int


@dataclass(frozen=True)
class Progress:
    """The state of a run after a job.

    Attributes:
        stage: The current stage.
        fraction: How much of the run its finished stages stand for, from 0 to 1.
        spent: The ledger's totals.
        energy: The latest energy, if there is one.
    """

    stage: str
    fraction: float
    spent: Usage
    energy: float | None


class Tracker:
    """Books everything under the current ``stage``, and tells ``callback`` of the progress."""

    def __init__(self, callback: Callable[[Progress], None] | None = None) -> None:
        self.stage = "search"
        self.fraction = 0.0
        self.spent = Usage()
        self.history: list[Step] = []
        self.answers: list[Answer] = []  # The best sample of each estimate, and each offer.
        self.notes: list[str] = []
        self._by_stage: dict[str, Usage] = {}
        self._callback = callback

    @property
    def ledger(self) -> Ledger:
        """All that was spent so far."""
        return Ledger.of(self._by_stage)

    def book(
        self, usage: Usage, estimates: Sequence[Estimate] = (), *, stage: str | None = None
    ) -> None:
        """Add ``usage``, and keep what matters of the estimates that it bought."""
        stage = stage or self.stage
        self.spent += usage
        self._by_stage[stage] = self._by_stage.get(stage, Usage()) + usage
        for each in estimates:
            if usage.evaluations:
                step = Step(self.stage, each.angles, each.energy, each.error, self.spent.shots)
                self.history.append(step)
            if each.best is not None:
                self.answers.append(Answer(each.best.assignment, each.best.cost))

    def note(self, text: str) -> None:
        """Add a line to the notes, once."""
        if text not in self.notes:
            self.notes.append(text)

    def report(self) -> None:
        """Call the callback."""
        if self._callback is not None:
            energy = self.history[-1].energy if self.history else None
            self._callback(Progress(self.stage, self.fraction, self.spent, energy))

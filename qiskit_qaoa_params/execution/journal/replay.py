"""Replays a journal, also for a strategy whose steps have changed since it was written."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace

from qiskit_qaoa_params.evaluators.evaluator import Evaluator
from qiskit_qaoa_params.evaluators.request import Request
from qiskit_qaoa_params.evaluators.usage import Usage
from qiskit_qaoa_params.execution.journal.journal import Journal
from qiskit_qaoa_params.execution.journal.records import Record
from qiskit_qaoa_params.execution.journal.spares import Spares
from qiskit_qaoa_params.execution.tracker import Tracker

STAGE = "earlier steps"


class Replay:
    """Books the jobs that left the run's course, and keeps their replies for reuse."""

    def __init__(self, journal: Journal, tracker: Tracker) -> None:
        self._journal = journal
        self._tracker = tracker
        self.spares = Spares()
        self._left: int | None = None  # The estimates in the jobs that left the course, if any did.

    def catch_up(self, number: int) -> bool:
        """Book what left the course at this job, and tell whether anything did."""
        records = self._journal.course.forks.pop(number, [])
        self._book(records)
        return bool(records)

    def parts(self, evaluator: Evaluator, request: Request) -> tuple[Request, Request] | None:
        """Split the request, if the journal's next job holds only the start of its batch.

        That job was sent under a lower limit on a job's circuits, and must not be paid for again.
        """
        record = self._journal.course.ahead.get(request.number)
        if record is None or not 0 < (size := len(record.batch)) < len(request.batch):
            return None
        start, rest = (
            replace(request, batch=b) for b in (request.batch[:size], request.batch[size:])
        )
        return (start, rest) if record.fits(evaluator, start) else None

    def follow(self, evaluator: Evaluator, request: Request, readout: Usage) -> None:
        """Fork, unless the journal's course has this request next or has nothing more."""
        course = self._journal.course
        record = course.ahead.get(request.number)
        if record is None:
            is_on_course = not course.has_jobs or bool(self.spares.find(evaluator, request))
        else:
            is_on_course = record.fits(evaluator, request)
        if not is_on_course:
            self._write_off(evaluator, request, readout)
            self._journal.fork(request.number)
            self.catch_up(request.number)

    def finish(self, evaluator: Evaluator, typical: Request, readout: Usage) -> None:
        """Book the jobs that the run never came to."""
        course = self._journal.course
        self._write_off(evaluator, typical, readout)
        course.fork(0)
        self.catch_up(0)

    def note(self) -> str | None:
        """Say what became of the jobs that left the course, if any did."""
        if self._left is None:
            return None
        return (
            "The strategy's steps have changed since the journal was written. The jobs that it no "
            f"longer asks for in that order count against the budget, under '{STAGE}', and "
            f"{self.spares.reused:,} of their {self._left:,} estimates were reused."
        )

    def _write_off(self, evaluator: Evaluator, like: Request, readout: Usage) -> None:
        """A job in flight may have run. The journal may have only its angles: take the worst."""
        records = self._journal.course.ahead
        two_bases = like.mixer_energy or any(map(_measured_mixer, records.values()))
        for number, record in records.items():
            if record.ticket is None or evaluator.simulated:
                continue
            batch, shots = tuple(record.batch), record.shots or evaluator.shots
            price = evaluator.price(replace(like, batch=batch, shots=shots, mixer_energy=two_bases))
            worst = max(price, readout, key=lambda usage: usage.shots) if len(batch) == 1 else price
            if self._journal.meters:  # They tell its time.
                worst = replace(worst, qpu_seconds=0.0)
            with suppress(Exception):  # Nobody wants its result any more.
                if job := evaluator.fetch(like, record.ticket):
                    job.cancel()
            self._journal.lost(number, worst)
            record.add({"lost": worst.counts()})

    def _book(self, records: list[Record]) -> None:
        tracker = self._tracker
        outer, tracker.stage = tracker.stage, STAGE
        for record in records:
            for loss in record.losses:
                tracker.book(loss)
            for charge in record.charges:
                tracker.book(Usage(qpu_seconds=charge.seconds))
            if record.reply is not None:
                estimates, usage = record.reply
                tracker.book(
                    usage + Usage(evaluations=len(estimates)),
                    () if record.subproblem else estimates,
                )
                self.spares.add(estimates, record.subproblem)
            if record.losses or record.reply:
                self._left = (self._left or 0) + (len(record.batch) if record.reply else 0)
        tracker.stage = outer


def _measured_mixer(record: Record) -> bool:
    return record.reply is not None and record.reply.estimates[0].mixer_energy is not None

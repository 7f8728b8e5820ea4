"""Gets one request answered, through crashes and passing faults, without paying twice."""

from __future__ import annotations

import math
import secrets
from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from qiskit_qaoa_params.evaluators.contract import completed
from qiskit_qaoa_params.evaluators.evaluator import Evaluator
from qiskit_qaoa_params.evaluators.job import Account, Job, Reply, Ticket
from qiskit_qaoa_params.evaluators.request import Request
from qiskit_qaoa_params.evaluators.usage import Usage
from qiskit_qaoa_params.execution import faults, waiting
from qiskit_qaoa_params.execution.budget import BudgetSpentError
from qiskit_qaoa_params.execution.journal.records import Record
from qiskit_qaoa_params.execution.meters import PATIENCE
from qiskit_qaoa_params.execution.pending import LeftInQueue, Pending

if TYPE_CHECKING:
    from qiskit_qaoa_params.execution.dispatcher import Dispatcher

MAX_FAILED_JOBS = 3  # In a row, of those that are paid for.
_LISTING_LAG = 30  # Seconds for which a job that has arrived may be missing from the list.
_LONG_PAUSE = 10  # Seconds. No Session is kept open, and paid for, through a longer one.


class Submission:
    """One request on its way. Failed attempts and time are booked here, the reply by the caller.

    Args:
        dispatcher: The run's.
        evaluator: Where it runs.
        request: What is asked.
        price: What one attempt spends, with its evaluations.
    """

    def __init__(
        self, dispatcher: Dispatcher, evaluator: Evaluator, request: Request, price: Usage
    ) -> None:
        self._dispatcher = dispatcher
        self._journal, self._tracker = dispatcher.journal, dispatcher.tracker
        self._meters = dispatcher.meters
        self._evaluator, self._account = evaluator, evaluator.account
        self._request = request
        self._needed, self._price = price, replace(price, evaluations=0)
        self._untimed = replace(self._price, qpu_seconds=0.0)  # Where a meter tells the time.
        self._record = self._journal.course.ahead.pop(request.number, Record())
        # A simulated job ended with its process, and nobody paid for it.
        self._is_free = evaluator.simulated and not evaluator.remote
        self._ticket = None if self._is_free else self._record.ticket
        self._tag = self._ticket.tag if self._ticket else None
        self._patience = _LISTING_LAG  # In looking for an attempt that may have arrived.
        self._job: Job | None = None
        self._faults = self._failed_waits = 0

    def complete(self) -> Reply:
        """Return the reply.

        Raises:
            BudgetSpentError: Failed attempts have left too little for another.
            LeftInQueue: The job is not done, and the run does not wait.
        """
        for loss in self._record.losses:
            self._book_loss(loss)
        self._dispatcher.doubts += [(self, tag) for tag in self._record.lost_tags]
        self._meters.replay(self._request.number, self._record.charges)
        if self._record.reply is not None:
            return self._record.reply
        try:
            reply = self._persist()
            if any(math.isnan(each.value) for each in reply.estimates):  # From a user's own submit.
                offers, noisy = self._evaluator.offers, self._evaluator.noisy
                estimates = completed(reply.estimates, self._request, offers, noisy=noisy)
                reply = Reply(estimates, reply.usage)
            self._journal.received(self._request, reply)  # At once: it may be readable only once.
        except KeyboardInterrupt:
            self._abandon()
            raise
        self._dispatcher.failures.clear()
        try:
            self._book_time(self._job)
        except KeyboardInterrupt:  # The reply must still be booked.
            self._dispatcher.interrupted.set()
        return reply

    def circuit(self) -> dict[str, Any]:
        """Describe what ran. A paid job's circuit is the journal's, since calibrations change."""
        if self._evaluator.remote:
            return self._record.circuit or {}
        return self._evaluator.describe_circuit(self._request)

    def drop_strays(self, tag: str) -> None:
        """Cancel and book any job with this tag that has shown up since it was given up."""
        found = waiting.patiently(lambda: self._evaluator.fetch(self._request, Ticket(tag)), 0)
        if found is not None:
            self._drop([found])
            self._drop_twins(found)

    def _persist(self) -> Reply:
        pauses = waiting.REMOTE_PAUSES if self._evaluator.remote else waiting.LOCAL_PAUSES
        while True:
            has_sent = False
            try:
                if (job := self._job or self._find()) is None:
                    has_sent = True
                    job = self._submit()
                if not (self._dispatcher.waits or job.is_over()):
                    self._leave(job)
                self._await(job)
                self._drop_twins(job)
                return job.wait()
            except BudgetSpentError:
                raise
            except Exception as error:
                if not self._recover(error) or self._faults >= len(pauses):
                    if self._journal.path is not None:
                        error.add_note(f"Run it again to resume from {self._journal.path}.")
                    raise
                pause = max(pauses[self._faults], faults.asked_pause(error))
                if has_sent:
                    self._patience = _LISTING_LAG if faults.may_have_arrived(error) else 0
            self._faults += 1
            self._pause(pause)

    def _find(self) -> Job | None:
        """Look for an attempt that may have arrived although we never heard of it again."""
        if self._ticket is None:
            return None
        job = self._looked_for(self._ticket, self._patience)
        if job is not None:
            self._adopt(job)
            self._drop_twins(job)
        elif self._ticket.id is None:
            if self._tag is not None:  # It may show up after all, so the next attempt shares it.
                self._dispatcher.doubts.append((self, self._tag))
            self._write_off(Usage(jobs=1))
        else:
            self._write_off(self._untimed if self._meters.are_in_use else self._price)
        return job

    def _looked_for(self, ticket: Ticket, patience: float) -> Job | None:
        start = waiting.now()
        while (job := self._evaluator.fetch(self._request, ticket)) is None:
            if ticket.id or self._account is None or waiting.now() - start >= patience:
                break
            self._rest()
            waiting.sleep(1 + (waiting.now() - start) / 2)
        return job

    def _submit(self) -> Job:
        self._require_budget()
        session_left = math.inf
        if self._account is not None:
            self._take_turn(self._account)
            session_left = self._account.seconds_left()
            if session_left < self._price.qpu_seconds:
                raise BudgetSpentError
        request, may_have_twin = self._request, self._tag is not None
        if self._evaluator.remote:
            self._tag = self._tag or f"qaoa-{secrets.token_hex(8)}"
            request = replace(
                request,
                tag=self._tag,
                max_seconds=min(self._dispatcher.seconds_left, session_left),
                max_run_seconds=self._dispatcher.run_seconds_left,
            )
            # A crash may come between the job's arrival and that of its id.
            self._record.circuit = self._evaluator.describe_circuit(request)
            self._journal.sent(request, Ticket(self._tag), self._record.circuit)
        self._ticket = Ticket(self._tag)
        try:
            job = self._evaluator.submit(request)
        finally:
            if self._account is not None:
                waiting.count_submission()
        self._adopt(job)
        if may_have_twin:
            self._drop_twins(job)
        return job

    def _adopt(self, job: Job) -> None:
        self._job = job
        if self._ticket != (ticket := Ticket(self._tag, job.id)):
            self._ticket = ticket
            self._journal.sent(self._request, ticket)
        if job.meter is not None:
            self._meters.watch(job.meter, self._price.qpu_seconds)

    def _await(self, job: Job) -> None:
        start = waiting.now()
        while not job.is_over():
            self._faults = 0  # The service has answered.
            waiting.before_next_poll(start)

    def _leave(self, job: Job) -> None:
        """End the run for now. To the journal this is a kill, after which the job is fetched."""
        self._tracker.book(self._needed)
        assert self._journal.path is not None  # A paid run has one.
        raise LeftInQueue(Pending(job.id, self._journal.path, self._tracker.ledger))

    def _take_turn(self, account: Account) -> None:
        rate = account.jobs_per_minute
        if account.users_meter:  # It is charged while we wait, for this job and for the readout.
            self._meters.before_job(account)
            wait = waiting.until_turn(rate, ahead=self._dispatcher.reserve.jobs > 0)
            recorded = self._journal.pinned(f"wait for job {self._request.number}", wait)
            self._require_budget(max(wait, recorded))
        self._pause(waiting.until_turn(rate))
        self._meters.before_job(account)
        self._require_budget()

    def _drop_twins(self, job: Job) -> None:
        self._drop(waiting.patiently(job.twins, _LONG_PAUSE) or [])

    def _drop(self, jobs: list[Job]) -> None:
        for job in jobs:
            if job.id not in self._journal.known:
                with suppress(Exception):  # It may be over already.
                    job.cancel()
                self._await(job)
                loss = self._spent_on(job)
                self._journal.lost(self._meters.job, loss, job.id)
                self._book_loss(loss)

    def _recover(self, error: Exception) -> bool:
        """Book a job that the error has ended, and tell whether trying again may help."""
        is_passing, job = faults.is_passing(error), self._job
        if faults.closed_the_session(error):
            self._evaluator.reconnect()
        if job is None or (self._is_free and not is_passing):
            return is_passing
        if faults.is_still_running(error) and not job.runs_in_wait:
            return is_passing
        self._failed_waits += 1
        # A service keeps a result until we reach it. Any other job just repeats its error.
        is_over = faults.ended_the_job(error) or job.runs_in_wait
        if not (is_over or (self._failed_waits > 1 and not self._evaluator.remote)):
            return is_passing
        self._write_off(self._spent_on(job))
        if not self._evaluator.remote:
            return is_passing
        self._dispatcher.failures.append(error)
        if len(self._dispatcher.failures) >= MAX_FAILED_JOBS:
            return False
        if self._dispatcher.seconds_left < self._price.qpu_seconds:  # Our own cap has stopped it.
            raise BudgetSpentError
        return is_passing

    def _spent_on(self, job: Job, *, is_patient: bool = True) -> Usage:
        """Book the time of a job that gave no result, and return what else it may have spent."""
        if job.meter is None:
            return self._price
        seconds = waiting.patiently(job.seconds, _LONG_PAUSE)
        if seconds is None and is_patient:
            self._rest()
            seconds = waiting.patiently(job.seconds, PATIENCE)
        self._meters.watch(job.meter, self._price.qpu_seconds)
        self._book_time(job, is_patient=False)
        return Usage(jobs=1) if seconds == 0 else self._untimed

    def _book_time(self, job: Job | None, *, is_patient: bool = True) -> None:
        if job is not None and job.meter is not None and self._account is not None:
            # Under a limit, a job whose charge is not known may have taken all that it was allowed.
            left = self._dispatcher.seconds_left
            is_limited = left < math.inf
            guess = left if is_limited else self._price.qpu_seconds
            patience = PATIENCE if is_limited and is_patient else 0
            self._meters.after_job(self._account, job.meter, guess, patience)

    def _write_off(self, usage: Usage) -> None:
        self._journal.lost(self._request.number, usage)
        self._book_loss(usage)
        if self._ticket is not None and self._ticket.id is not None:
            self._tag = None
        self._ticket, self._job, self._failed_waits = None, None, 0

    def _book_loss(self, usage: Usage) -> None:
        self._dispatcher.has_lost_jobs = True
        self._tracker.book(usage)
        self._tracker.note("Some jobs failed. The ledger includes all that they may have spent.")

    def _require_budget(self, wait: float = 0.0) -> None:
        if not self._dispatcher.can_afford(self._needed, wait):
            raise BudgetSpentError

    def _pause(self, seconds: float) -> None:
        if seconds > _LONG_PAUSE:
            self._rest()
        waiting.sleep(seconds)

    def _rest(self) -> None:
        if self._account is not None:
            self._account.rest()

    def _abandon(self) -> None:
        """After Ctrl-C, cancel the job unless it is wanted for a resume. Else it is booked."""
        if self._ticket is None:
            return
        with suppress(Exception):
            if not self._dispatcher.means_to_resume and (
                job := self._job or self._looked_for(self._ticket, _LONG_PAUSE / 2)
            ):
                self._adopt(job)
                job.cancel()
                self._write_off(self._spent_on(job, is_patient=False))
        if self._ticket is None:
            return
        job = self._job
        if job is None or job.meter is None:
            self._tracker.book(self._price)
        else:
            self._tracker.book(self._untimed)
            self._book_time(job, is_patient=False)

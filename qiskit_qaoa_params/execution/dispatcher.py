"""Runs each job of a run, within the budget, and books it."""

from __future__ import annotations

import math
import secrets
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace

from qiskit_qaoa_params.errors import InputError, JobFailedError, whole_number
from qiskit_qaoa_params.evaluators.estimate import Estimate
from qiskit_qaoa_params.evaluators.evaluator import Evaluator
from qiskit_qaoa_params.evaluators.request import Request
from qiskit_qaoa_params.evaluators.usage import Usage
from qiskit_qaoa_params.execution import waiting
from qiskit_qaoa_params.execution.budget import Budget, BudgetSpentError
from qiskit_qaoa_params.execution.journal.journal import Journal
from qiskit_qaoa_params.execution.journal.replay import Replay
from qiskit_qaoa_params.execution.meters import IDLE, PATIENCE, Meters
from qiskit_qaoa_params.execution.submission import Submission
from qiskit_qaoa_params.execution.tracker import Tracker


class NoReplyError(JobFailedError):
    """The budget went on jobs that all failed."""


class Dispatcher:
    """Numbers, seeds, prices, runs and books jobs.

    Attributes:
        tracker: The run's record.
        seed: The run's seed.
        journal: Where jobs are recorded and replayed from.
        replay: Keeps the run in step with the journal.
        meters: Books the time that a service charges.
        reserve: The price of later jobs, for which the whole budget must keep room.
        interrupted: Set once the user has asked to stop, so that no further job fits.
        means_to_resume: Whether Ctrl-C leaves the job in flight for the journal.
        waits: Whether to wait for a job in a queue. Otherwise the run ends there, for now.
        is_incomplete: Whether a figure of the result failed, so the journal stays unfinished.
        failures: The errors of the paid jobs that have failed since the last reply.
        doubts: The submissions that may have made a job although none was found, and their tags.
        latest: The last job on the run's own problem that gave a reply.
        has_lost_jobs: Whether any attempt has failed, in this process or an earlier one.
    """

    def __init__(
        self, tracker: Tracker, seed: int, budget: Budget, journal: Journal | None = None
    ) -> None:
        self.tracker = tracker
        self.seed = seed
        self.journal = journal or Journal()
        self.replay = Replay(self.journal, tracker)
        self.meters = Meters(self.journal, tracker)
        self._budget = self._ceiling = budget
        self.reserve = Usage()
        self.interrupted = threading.Event()
        self.means_to_resume = journal is not None
        self.waits, self.is_incomplete = True, False
        self.failures: list[Exception] = []
        self.doubts: list[tuple[Submission, str]] = []
        self.latest: Submission | None = None
        self.has_lost_jobs = self._has_replies = False
        self._jobs = 0
        self._slowdown = 1.0  # The most by which the device has passed an estimate of its time.

    @property
    def left(self) -> Budget:
        """What the current stage may still spend."""
        whole = self._budget.minus(self.tracker.spent + self._cautious(self.reserve))
        whole = replace(whole, qpu_seconds=self.seconds_left)
        return self._ceiling.minus(self.tracker.spent).within(whole)

    @property
    def seconds_left(self) -> float:
        """The time that the next job may take at most."""
        return self.run_seconds_left - math.ceil(self._cautious(self.reserve).qpu_seconds)

    @property
    def run_seconds_left(self) -> float:
        """The time that the run has left, in the whole seconds by which a service caps it."""
        left = self._budget.qpu_seconds - self.tracker.spent.qpu_seconds
        return left if left == math.inf else math.floor(left)

    @contextmanager
    def stage(self, name: str, share: float = 1.0, evaluations: float = math.inf) -> Iterator[None]:
        """See :meth:`Context.stage`."""
        if not 0 < share <= 1:
            raise InputError(f"a stage's share must be in (0, 1], not {share}")
        tracker = self.tracker
        outer = tracker.stage, self._ceiling
        finished = tracker.fraction + share * (1 - tracker.fraction)
        own = Budget(evaluations=tracker.spent.evaluations + evaluations)
        tracker.stage, self._ceiling = name, self.left.part(share, after=tracker.spent).within(own)
        try:
            yield
        except BudgetSpentError:
            pass
        except KeyboardInterrupt:
            self.interrupted.set()
        finally:
            tracker.stage, self._ceiling = outer
            tracker.fraction = finished

    def tighten(self, budget: Budget) -> None:
        """Keep the whole run within this too."""
        self._budget = self._budget.within(budget)

    def price(self, evaluator: Evaluator, request: Request) -> Usage:
        """Return what one job would spend."""
        price = evaluator.price(request)
        if not price.qpu_seconds:
            return price
        # Each calibration changes the estimate, but a resumed run must plan as it did before.
        name = f"seconds for {price.shots} shots at depth {request.batch[0].depth}"
        return replace(price, qpu_seconds=self.journal.pinned(name, price.qpu_seconds))

    def can_afford(self, price: Usage, wait: float = 0.0) -> bool:
        """Return whether ``price`` can still be spent, after a wait that is charged for."""
        needed = self._cautious(price)
        fits_time = not wait or needed.qpu_seconds + wait <= self.seconds_left
        return not self.interrupted.is_set() and self.left.allows(needed) and fits_time

    def affordable(self, one: Usage, two: Usage, jobs: int) -> float:
        """Return how many evaluations ``jobs`` jobs can hold, from the prices of one and of two."""
        if self.interrupted.is_set():
            return 0
        return self.left.holds(self._cautious(one), self._cautious(two), jobs)

    def run(self, evaluator: Evaluator, request: Request, *, asked: bool = True) -> list[Estimate]:
        """Return the estimates for one job. They count as evaluations if a strategy ``asked``."""
        request = replace(request, seed=self.seed, number=self._jobs + 1)
        if parts := self.replay.parts(evaluator, request):
            return [each for part in parts for each in self.run(evaluator, part, asked=asked)]
        evaluations = Usage(evaluations=len(request.batch) if asked else 0)
        price = self.price(evaluator, request)
        # Each step may book jobs that have left the course, so the budget is asked after each.
        self._require(evaluator, request, price + evaluations)
        if self.replay.catch_up(request.number):
            self._require(evaluator, request, price + evaluations)
        if self.journal.path is not None:
            self.replay.follow(evaluator, request, self.reserve if asked else price)
            self._require(evaluator, request, price + evaluations)
        self._jobs += 1
        is_recorded = request.number in self.journal.course.ahead
        if not is_recorded and (found := self.replay.spares.find(evaluator, request)):
            return self.replay.spares.take(found, request)
        submission = Submission(self, evaluator, request, price + evaluations)
        estimates, usage = submission.complete()
        self._has_replies = True
        self.latest = self.latest if request.is_reduced else submission
        if price.qpu_seconds:
            if not self.meters.are_in_use:
                usage = replace(usage, qpu_seconds=usage.qpu_seconds or price.qpu_seconds)
            charged = [each.seconds for each in self.meters.charges if each.stage != IDLE]
            seconds = charged[-1] if charged else usage.qpu_seconds
            self._slowdown = max(self._slowdown, seconds / price.qpu_seconds)
        self.tracker.book(usage + evaluations, () if request.is_reduced else estimates)
        self.tracker.report()
        return estimates

    def settle(self, evaluator: Evaluator, *, is_patient: bool = True) -> None:
        """Stop what the evaluator is charged for, and book the last of it."""
        evaluator.close()
        if (account := payer(evaluator).account) is not None:
            is_patient &= not self.interrupted.is_set()
            try:
                for submission, tag in dict.fromkeys(self.doubts):
                    with suppress(Exception):  # The result must not be lost over this.
                        submission.drop_strays(tag)
                self.meters.settle(account, PATIENCE if is_patient else 0)
            except KeyboardInterrupt:  # Only the wait is given up.
                self.meters.settle(account, 0)

    def require_a_reply(self) -> None:
        """Fail if jobs were sent and none gave a result, whatever angles the strategy holds."""
        if self.has_lost_jobs and not (self._has_replies or self.interrupted.is_set()):
            cause = self.failures[-1] if self.failures else None
            last = f". The last: {cause}" if cause else ""
            raise NoReplyError(f"every job failed, and the budget allows no more{last}") from cause

    def is_answered(self, evaluator: Evaluator, request: Request) -> bool:
        """Tell whether the journal has a reply to this request that is booked already."""
        return self.replay.spares.find(evaluator, request) is not None

    def forget_journal(self) -> None:
        """Neither record nor replay any further job."""
        self.journal = Journal()
        self.replay = Replay(self.journal, self.tracker)

    def _require(self, evaluator: Evaluator, request: Request, price: Usage) -> None:
        if not self.can_afford(Usage() if self.is_answered(evaluator, request) else price):
            raise BudgetSpentError

    def _cautious(self, price: Usage) -> Usage:
        if self._slowdown == 1:
            return price
        return replace(price, qpu_seconds=self._slowdown * price.qpu_seconds)


def payer(evaluator: Evaluator) -> Evaluator:
    """Return the evaluator, or that of its readout if only the readout is paid for."""
    sampler = None if evaluator.remote else evaluator.sampler
    return sampler if sampler is not None and sampler.remote else evaluator


def charged_wait(evaluator: Evaluator, jobs: int) -> float:
    """Return the seconds that the user's Session would run while one or two jobs await a turn."""
    account = payer(evaluator).account
    if account is None or not account.users_meter:
        return 0.0
    return waiting.until_turn(account.jobs_per_minute, ahead=jobs > 1)


def checked_seed(seed: int | None) -> int:
    """Return the user's seed, or else a fresh one that the result can record."""
    return secrets.randbits(32) if seed is None else whole_number("seed", seed, 0)


class StandInDispatcher(Dispatcher):
    """Runs jobs on a stand-in, which ``parent`` books as classical evaluations."""

    def __init__(self, parent: Dispatcher, seed: int) -> None:
        super().__init__(Tracker(), seed, Budget())
        self.interrupted = parent.interrupted
        self._parent = parent.tracker

    def run(self, evaluator: Evaluator, request: Request, *, asked: bool = True) -> list[Estimate]:
        """Return the estimates for one job."""
        estimates = super().run(evaluator, request, asked=asked)
        self._parent.book(Usage(classical_evaluations=len(estimates) * (1 + request.gradient)))
        self._parent.report()
        return estimates

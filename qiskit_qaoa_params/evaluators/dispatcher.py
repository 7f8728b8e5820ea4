"""Runs each job of a run, within the budget, and books it."""

from __future__ import annotations

import secrets
import threading
from dataclasses import replace

from qiskit_qaoa_params.errors import whole_number
from qiskit_qaoa_params.evaluators.books import Books
from qiskit_qaoa_params.evaluators.budget import Budget, BudgetSpentError
from qiskit_qaoa_params.evaluators.estimate import Estimate
from qiskit_qaoa_params.evaluators.evaluator import Evaluator
from qiskit_qaoa_params.evaluators.ledger import Usage
from qiskit_qaoa_params.evaluators.request import Request


class Dispatcher:
    """Numbers, seeds, runs and books jobs.

    Attributes:
        books: The run's record.
        seed: The run's seed.
        ceiling: What the books may reach, for now.
        interrupted: Set once the user has asked to stop, so that no further job fits.
    """

    def __init__(self, books: Books, seed: int, ceiling: Budget) -> None:
        self.books = books
        self.seed = seed
        self.ceiling = ceiling
        self.interrupted = threading.Event()
        self._jobs = 0

    def can_afford(self, price: Usage) -> bool:
        """Return whether ``price`` can still be spent."""
        return not self.interrupted.is_set() and self.ceiling.allows(self.books.spent + price)

    def affordable(self, one: Usage, two: Usage, jobs: int) -> float:
        """Return how many evaluations ``jobs`` jobs can hold, from the prices of one and of two."""
        if self.interrupted.is_set():
            return 0
        return self.ceiling.minus(self.books.spent).holds(one, two, jobs)

    def run(self, evaluator: Evaluator, request: Request, *, asked: bool = True) -> list[Estimate]:
        """Return the estimates for one job. They count as evaluations if a strategy ``asked``."""
        evaluations = Usage(evaluations=len(request.batch) if asked else 0)
        if not self.can_afford(evaluator.price(request) + evaluations):
            raise BudgetSpentError
        self._jobs += 1
        reply = evaluator.submit(replace(request, seed=(self.seed, self._jobs))).wait()
        self.books.book(reply.usage + evaluations, reply.estimates)
        self.books.report()
        return reply.estimates


def checked_seed(seed: int | None) -> int:
    """Return the user's seed, or else a fresh one that the result can record."""
    return secrets.randbits(32) if seed is None else whole_number("seed", seed, 0)


class StandInDispatcher(Dispatcher):
    """Runs jobs on a stand-in, which ``parent`` books as classical evaluations."""

    def __init__(self, parent: Dispatcher, seed: int) -> None:
        super().__init__(Books(), seed, Budget())
        self.interrupted = parent.interrupted
        self._parent = parent.books

    def run(self, evaluator: Evaluator, request: Request, *, asked: bool = True) -> list[Estimate]:
        """Return the estimates for one job."""
        estimates = super().run(evaluator, request, asked=asked)
        self._parent.book(Usage(classical_evaluations=len(estimates) * (1 + request.gradient)))
        self._parent.report()
        return estimates

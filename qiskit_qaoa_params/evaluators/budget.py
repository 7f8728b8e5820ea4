"""Limits on what a run may spend."""

from __future__ import annotations

import math
from dataclasses import dataclass

from qiskit_qaoa_params.evaluators.ledger import Usage


class BudgetSpentError(Exception):
    """A request does not fit in what its stage has left. Nothing was spent on it."""


@dataclass(frozen=True)
class Budget:
    """Ceilings on the ledger's counts of the same names."""

    evaluations: float = math.inf
    shots: float = math.inf
    qpu_seconds: float = math.inf

    def allows(self, usage: Usage) -> bool:
        """Return whether ``usage`` stays within every ceiling."""
        return (
            usage.evaluations <= self.evaluations
            and usage.shots <= self.shots
            and usage.qpu_seconds <= self.qpu_seconds
        )

    def holds(self, one: Usage, two: Usage, jobs: int) -> float:
        """Return how many evaluations fit, given the prices of a job of one and of a job of two."""
        counts = [math.inf]
        for name, ceiling in vars(self).items():
            each = getattr(two, name) - getattr(one, name)
            overhead = getattr(one, name) - each
            if each > 0 and ceiling < math.inf:
                counts.append(max(0, math.floor((ceiling - jobs * overhead) / each)))
        return min(counts)

    def minus(self, usage: Usage) -> Budget:
        """Return what is left after ``usage``."""
        return Budget(
            self.evaluations - usage.evaluations,
            self.shots - usage.shots,
            self.qpu_seconds - usage.qpu_seconds,
        )

    def lowered(self, spent: Usage, share: float) -> Budget:
        """Return the ceilings that allow ``share`` of what is left after ``spent``."""
        left = self.minus(spent)
        return Budget(
            spent.evaluations + share * left.evaluations,
            spent.shots + share * left.shots,
            spent.qpu_seconds + share * left.qpu_seconds,
        )

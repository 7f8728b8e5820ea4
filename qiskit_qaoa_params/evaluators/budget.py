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

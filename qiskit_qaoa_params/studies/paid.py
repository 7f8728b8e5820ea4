"""Runs on real devices, and the total budget that they share.

They go one after another in the calling process. There the account and the journals are, and no
scheduler can start a run twice.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import closing

from qiskit_qaoa_params.errors import InputError
from qiskit_qaoa_params.studies.store import Row, Store
from qiskit_qaoa_params.studies.trial import Outcome, Trial


class PaidRuns:
    """Divides what is left of ``totals`` among ``trials``, before any service is contacted.

    A run without a limit of its own gets an equal share. The limits of a run are stored before it
    starts and count in full until it is done, so no crash makes the study forget a cost.

    Raises:
        InputError: The runs do not fit in the total, or the account has no such device.
    """

    def __init__(self, trials: list[Trial], totals: Row, store: Store) -> None:
        self._trials, self._totals, self._store = trials, totals, store
        new = [trial for trial in trials if not store.grants.get(trial.id)]
        self._shares = {limit: self._share(limit, new) for limit in totals} if trials else {}
        for backend in {trial.backend.identity: trial.backend for trial in trials}.values():
            with closing(backend.evaluator()):
                pass

    def outcomes(self) -> Iterator[tuple[Trial, Outcome]]:
        """Run each. The caller must store an outcome before it asks for the next."""
        for trial in self._trials:
            journal = self._store.journal(trial.id)
            limits = self._store.grants.get(trial.id) or self._granted(trial)
            try:
                outcome = trial.solve(limits, journal)
            except Exception as error:
                if not journal.exists():  # It was refused before its first job.
                    self._store.grant(trial.id, None)
                outcome = _failure(error)
            yield trial, outcome

    def _granted(self, trial: Trial) -> Row:
        limits = self._shares | trial.budget.limits
        for limit in self._totals:  # An earlier job may have taken longer than its estimate.
            limits[limit] = max(0, min(limits[limit], self._left(limit)))
        self._store.grant(trial.id, limits)
        return limits

    def _share(self, limit: str, trials: list[Trial]) -> float:
        unit = limit.removeprefix("max_")
        own = [trial.budget.limits.get(limit) for trial in trials]
        left, asked, sharers = self._left(limit), sum(filter(None, own)), own.count(None)
        if left == -math.inf:
            raise InputError(
                f"an unfinished run was started with no limit on {unit}: finish it before you "
                f"set total_{unit}"
            )
        if left < asked + sharers:
            wanted = f"may take {asked:,}" if asked > max(left, 0) else "need more"
            raise InputError(
                f"total_{unit} is {self._totals[limit]:,}, of which {max(left, 0):,} are neither "
                f"spent nor held for unfinished runs, but the paid runs {wanted}: raise it, or "
                f"lower {limit}"
            )
        share = (left - asked) / max(sharers, 1)
        return math.floor(share) if unit == "shots" else share

    def _left(self, limit: str) -> float:
        left: float = self._totals[limit]
        for run_id, grant in self._store.grants.items():
            outcome = self._store.outcomes.get(run_id, {})
            if outcome.get("status") == "done":
                left -= outcome[limit.removeprefix("max_")]
            elif grant:
                left -= grant.get(limit, math.inf)
        return left


def _failure(error: Exception) -> Outcome:
    """The service's messages may quote a token, so they are shown but never stored."""
    name = type(error).__name__
    stored = Outcome.failure(str(error) if isinstance(error, InputError) else name)
    return stored._replace(unstored_reason=f"{name}: {error}")

"""The last stage of a run: fresh measurements of the chosen angles.

Values seen during the search were chosen for being low, so only fresh ones are unbiased.
"""

from __future__ import annotations

from dataclasses import replace

from qiskit_qaoa_params.angles import Angles
from qiskit_qaoa_params.errors import InputError
from qiskit_qaoa_params.evaluators import BuiltinEvaluator, Estimate, Evaluator, Session, Usage
from qiskit_qaoa_params.evaluators.budget import Budget
from qiskit_qaoa_params.evaluators.dispatcher import Dispatcher
from qiskit_qaoa_params.evaluators.evaluator import checked_shots
from qiskit_qaoa_params.evaluators.request import Request
from qiskit_qaoa_params.result import Score
from qiskit_qaoa_params.scoring import Judge

DEFAULT_READOUT_SHOTS = 1024


class Readout:
    """Plans the readout before the search, so that its price can be held back, and runs it after.

    Args:
        judge: Scores the measurements.
        evaluator: The run's backend.
        blank: Any angles of the final shape.
        shots: The shots asked for, or ``None`` for the default.
        budget: The whole run's.

    Attributes:
        shots: The shots that it will draw.
    """

    def __init__(
        self, judge: Judge, evaluator: Evaluator, blank: Angles, shots: int | None, budget: Budget
    ) -> None:
        self._judge = judge
        self._evaluator = evaluator
        self._blank = blank
        self._note: str | None = None
        self.shots = DEFAULT_READOUT_SHOTS
        if shots is not None:
            self.shots = checked_shots("readout_shots", shots, minimum=0)
        if isinstance(evaluator, BuiltinEvaluator) and not judge.can_simulate:
            self.shots = 0
            self._note = "There is no readout, since the state does not fit in memory."
        elif self.shots and evaluator.sampler is None:
            self._note = "An Estimator returns no bit strings; give it a sampler for a readout."
        if not budget.allows(self.price):
            if shots is not None:
                raise InputError(
                    f"the readout alone takes {self.price.shots:,} shots, more than the budget "
                    f"allows; lower readout_shots or raise the budget"
                )
            self._shrink(budget.lowered(Usage(), 0.5) if evaluator.noisy else budget)

    @property
    def price(self) -> Usage:
        """What the readout will spend."""
        return sum((each.price(request) for each, request in self._jobs(self._blank)), Usage())

    def score(
        self, angles: Angles, ideal: Score | None, session: Session, dispatcher: Dispatcher
    ) -> Score:
        """Run the readout, and return the best that is known of ``angles`` on this backend."""
        if self._note:
            session.note(self._note)
        estimates: list[Estimate] = []
        with session.stage("readout"):
            for evaluator, request in self._jobs(angles):
                estimates += dispatcher.run(evaluator, request, asked=False)
        if ideal and self._evaluator.ideal and not (self._evaluator.noisy and estimates):
            return ideal
        if not estimates:
            session.note("Without a readout, the energy on this backend is not known.")
            return Score()
        # The last estimate is the evaluator's own, mitigated or exact where it can be.
        sampled, score = self._judge.measured(estimates[0]), self._judge.measured(estimates[-1])
        if ideal and self._evaluator.ideal:
            return replace(score, success_probability=ideal.success_probability)
        if score.success_probability is None:
            return replace(score, success_probability=sampled.success_probability)
        return score

    def _jobs(self, angles: Angles) -> list[tuple[Evaluator, Request]]:
        if not self.shots:
            return []
        evaluator, sampler = self._evaluator, self._evaluator.sampler
        request = Request(self._judge.compact, (angles,), self.shots)
        jobs = [] if sampler is None else [(sampler, request)]
        energy_is_known = evaluator.ideal and not evaluator.noisy and self._judge.can_simulate
        if sampler is not evaluator and not energy_is_known:
            jobs.append((evaluator, replace(request, shots=evaluator.shots, distribution=True)))
        return jobs

    def _shrink(self, budget: Budget) -> None:
        self.shots = int(min(self.shots, budget.shots))
        while not budget.allows(self.price):
            self.shots //= 2
        self._note = f"The readout was cut to {self.shots} shots to fit the budget."

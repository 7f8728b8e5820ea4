"""The last stage of a run: fresh measurements of the chosen angles.

Values seen during the search were chosen for being low, so only fresh ones are unbiased.
"""

from __future__ import annotations

from bisect import bisect_left
from dataclasses import replace

from qiskit_qaoa_params.ansatz.angles import Angles
from qiskit_qaoa_params.errors import InputError
from qiskit_qaoa_params.evaluators import Estimate, Evaluator, Usage
from qiskit_qaoa_params.evaluators.evaluator import checked_shots
from qiskit_qaoa_params.evaluators.request import Request
from qiskit_qaoa_params.execution.budget import Budget
from qiskit_qaoa_params.execution.dispatcher import Dispatcher, charged_wait
from qiskit_qaoa_params.execution.tracker import Tracker
from qiskit_qaoa_params.solver.result import Score
from qiskit_qaoa_params.solver.scoring import Provenance, Scorer

DEFAULT_READOUT_SHOTS = 1024
_SPARE_SECONDS = 1  # For each job of a readout that has grown.
_TOO_ROUGH = "The energy is not stated: {} may be off by over 5% of the cost's range."


class Readout:
    """Plans the readout before the search, so that its price can be held back, and runs it after.

    Args:
        scorer: Scores the measurements.
        evaluator: The run's backend.
        typical: Any angles of the final shape.
        shots: The shots asked for, or ``None`` for the default.
        budget: The whole run's.
        is_shared: Whether the search draws shots too.

    Attributes:
        shots: The shots that it will draw. They may :meth:`grow` after the search.
    """

    def __init__(
        self,
        scorer: Scorer,
        evaluator: Evaluator,
        typical: Angles,
        shots: int | None,
        budget: Budget,
        *,
        is_shared: bool,
    ) -> None:
        self._scorer = scorer
        self._evaluator = evaluator
        self._typical = typical
        self._note: str | None = None
        self.shots = DEFAULT_READOUT_SHOTS
        if shots is not None:
            self.shots = checked_shots("readout_shots", shots, minimum=0)
        if not (affordable := scorer.affordable_shots(typical)):
            self.shots = 0  # The scorer says why.
        elif shots is None and affordable < self.shots:
            self.shots = int(affordable)
            self._note = f"The readout was cut to {self.shots} shots, which are slow to simulate."
        elif self.shots and evaluator.sampler is None:
            self._note = f"{evaluator.name} returns no bit strings, so there is no best assignment."
        self._is_default, self._wanted = shots is None, self.shots
        self._fit(Dispatcher(Tracker(), 0, budget), is_shared)

    def price(self, dispatcher: Dispatcher) -> Usage:
        """Return what the readout will spend."""
        return self._price(self.shots, dispatcher)

    def reserve(self, dispatcher: Dispatcher) -> None:
        """Keep the readout's price from the search. A resumed run keeps its size, too."""
        if self._is_default:
            self.shots = int(dispatcher.journal.pinned("readout_shots", self.shots))
        dispatcher.reserve = self.price(dispatcher)

    def grow(self, angles: Angles, dispatcher: Dispatcher) -> None:
        """Take what the search has left, up to the shots wanted, and note if they stay fewer."""
        dispatcher.reserve = Usage()
        if self.shots < self._wanted and not dispatcher.interrupted.is_set():
            # A journal that holds the readout but no pin had it drawn at the reserved size.
            is_recorded = dispatcher.journal.course.has_jobs or any(
                dispatcher.is_answered(*job) for job in self._jobs(angles, self.shots)[-1:]
            )
            shots = self.shots if is_recorded else self._most_affordable(dispatcher)
            name = f"readout shots after {dispatcher.tracker.spent.shots} shots"
            self.shots = int(dispatcher.journal.pinned(name, shots))
        if self.shots < self._wanted:
            self._note = f"The readout was cut to {self.shots} shots to fit the budget."
        if self._note:
            dispatcher.tracker.note(self._note)

    def measure(self, angles: Angles, dispatcher: Dispatcher) -> list[Estimate]:
        """Run the readout, and return the evaluator's own estimate and then its sampler's."""
        was_interrupted = dispatcher.interrupted.is_set()
        if was_interrupted and self._evaluator.quick:
            # A resumed run must not find it in the journal.
            dispatcher.forget_journal()
            dispatcher.interrupted.clear()
        self.grow(angles, dispatcher)
        jobs = self._jobs(angles, self.shots)
        estimates: list[Estimate] = []
        with dispatcher.stage("readout"):
            for evaluator, request in jobs:
                estimates += dispatcher.run(evaluator, request, asked=False)
                evaluator.close()  # An open Session is charged for while another job waits.
        if jobs and not (estimates or dispatcher.interrupted.is_set()):
            dispatcher.tracker.note("There is no readout: what was left did not pay for it.")
        if was_interrupted:
            dispatcher.interrupted.set()
        return estimates

    def score(
        self, angles: Angles, estimates: list[Estimate], ideal: Score | None, tracker: Tracker
    ) -> tuple[Score, Provenance]:
        """Return the best that is known of the angles on this backend, and where it comes from."""
        evaluator = self._evaluator
        if ideal and evaluator.matches_simulator and not (evaluator.noisy and estimates):
            if estimates:  # Past the statevector, shots tell what the method does not.
                ideal = ideal.filled_from(self._scorer.measured(estimates[-1]))
            return ideal, self._scorer.source(angles)
        if estimates:
            source = Provenance.of(*self._jobs(angles, self.shots)[0], estimates[0])
            if self._scorer.is_too_rough(source):
                tracker.note(_TOO_ROUGH.format(source.method))
                return Score(), Provenance()
        elif evaluator.methods(self._scorer.compact) and not evaluator.noisy:
            score, source = self._scorer.by_own_method(angles)
            if score.energy is None and self._scorer.can_simulate:  # Else the scorer says why.
                tracker.note(_TOO_ROUGH.format("the method"))
            return score, source
        elif not (evaluator.noisy or evaluator.matches_simulator) and (
            seen := [s for s in tracker.history if s.angles == angles]
        ):
            # An exact value is as good from the search. Its approximation error was not kept.
            estimates = [Estimate(angles=angles, energy=seen[-1].energy)]
            source = Provenance(evaluator.method(self._own_request(angles)))
        else:
            if not evaluator.methods(self._scorer.compact):
                tracker.note("Without a readout, the energy on this backend is not known.")
            return Score(), Provenance()
        # The evaluator's own estimate is mitigated or exact where it can be.
        score, sampled = self._scorer.measured(estimates[0]), self._scorer.measured(estimates[-1])
        if ideal and evaluator.ideal and ideal.success_probability is not None:
            score = replace(score, success_probability=None, feasible_probability=None)
            return score.filled_from(ideal), source
        return score.filled_from(sampled), source

    def _own_request(self, angles: Angles) -> Request:
        evaluator = self._evaluator
        has_distribution = "distribution" in evaluator.offers
        return Request(
            self._scorer.compact, (angles,), evaluator.shots, distribution=has_distribution
        )

    def _price(self, shots: int, dispatcher: Dispatcher) -> Usage:
        return sum((dispatcher.price(*job) for job in self._jobs(self._typical, shots)), Usage())

    def _most_affordable(self, dispatcher: Dispatcher) -> int:
        """The most shots that the budget still pays for, from those reserved to those wanted."""
        wait = charged_wait(self._evaluator, self.price(dispatcher).jobs)

        def is_too_dear(shots: int) -> bool:
            price = self._price(shots, dispatcher)
            # A job that reaches its cap on time is lost, and the caps are whole seconds.
            spare = _SPARE_SECONDS * price.jobs if price.qpu_seconds else 0
            return not dispatcher.can_afford(price, wait + spare)

        if not is_too_dear(self._wanted):
            return self._wanted
        return self.shots + bisect_left(range(self.shots + 1, self._wanted), True, key=is_too_dear)

    def _jobs(self, angles: Angles, shots: int) -> list[tuple[Evaluator, Request]]:
        if not shots:
            return []
        evaluator, sampler = self._evaluator, self._evaluator.sampler
        jobs = []
        is_scored = self._scorer.can_simulate or evaluator.methods(self._scorer.compact)
        is_known = evaluator.matches_simulator and not evaluator.noisy and is_scored
        if not is_known and (sampler is not evaluator or evaluator.shots is None):
            jobs.append((evaluator, self._own_request(angles)))
        if sampler is not None:
            jobs.append((sampler, Request(self._scorer.compact, (angles,), shots)))
        return [(each, replace(request, drops_idle_layers=True)) for each, request in jobs]

    def _fit(self, unspent: Dispatcher, is_shared: bool) -> None:
        """Unless the user has named its shots, a readout tries to leave a sampled search half."""
        if not self._is_default:
            if not unspent.can_afford(price := self.price(unspent)):
                seconds = f" and {price.qpu_seconds:.1f} QPU seconds" if price.qpu_seconds else ""
                raise InputError(
                    f"the readout alone takes {price.shots:,} shots{seconds}, more than the "
                    f"budget allows; lower readout_shots or raise the budget"
                )
            return
        for share in (0.5, 1) if is_shared else (1,):
            room, self.shots = unspent.left.part(share, Usage()), self._wanted
            while not room.allows(self.price(unspent)):
                self.shots = int(room.shots) if self.shots > room.shots else self.shots // 2
            if self.shots:
                break

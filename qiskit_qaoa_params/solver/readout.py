"""The last stage of a run: fresh measurements of the chosen angles.

Values seen during the search were chosen for being low, so only fresh ones are unbiased.
"""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from qiskit_qaoa_params.ansatz.angles import Angles
from qiskit_qaoa_params.errors import InputError, TooLargeError
from qiskit_qaoa_params.evaluators import Estimate, Evaluator, Usage
from qiskit_qaoa_params.evaluators.evaluator import checked_shots
from qiskit_qaoa_params.evaluators.request import Request
from qiskit_qaoa_params.execution.budget import Budget
from qiskit_qaoa_params.execution.dispatcher import Dispatcher, charged_wait
from qiskit_qaoa_params.execution.tracker import Tracker
from qiskit_qaoa_params.problems import Problem
from qiskit_qaoa_params.simulation.memory import check_shots_fit
from qiskit_qaoa_params.simulation.method import ROUGHEST
from qiskit_qaoa_params.simulation.selection import MAX_WORK

DEFAULT_READOUT_SHOTS = 1024
APPROXIMATIONS = ("tensor-network", "noisy-tensor-network", "belief-propagation")
_SPARE_SECONDS = 1  # For each job of a readout that has grown.
_MAX_WORK = 8 * MAX_WORK
_MAX_NOISY_WORK = 64 * MAX_WORK  # Draws of errors run on every core.


class Provenance(NamedTuple):
    """What gave an energy, and how far that may be from the truth apart from shot noise."""

    method: str | None = None
    approximation_error: float | None = None

    @classmethod
    def of(cls, evaluator: Evaluator, request: Request, estimate: Estimate) -> Provenance:
        """Return that of an evaluator's reply to a request."""
        error = evaluator.error(request, estimate)
        return cls(evaluator.method(request), None if math.isnan(error) else error)

    def is_too_rough(self, problem: Problem) -> bool:
        """Tell whether it is an approximation of ours, too far off to be worth stating."""
        return (
            self.is_approximate and (self.approximation_error or 0) > ROUGHEST * problem.cost_range
        )

    @property
    def is_approximate(self) -> bool:
        """Whether it is an approximation of ours."""
        return bool(self.approximation_error) and self.method in APPROXIMATIONS


class Reading(NamedTuple):
    """What is known of some angles from the backend itself.

    Attributes:
        angles: The angles.
        own: The estimate that gives their energy, if there is one.
        last: The last measurement, which has the samples if any has.
        source: Where ``own`` comes from.
        is_too_rough: Whether that is too far off to be worth stating.
        last_source: Where ``last`` comes from.
    """

    angles: Angles
    own: Estimate | None = None
    last: Estimate | None = None
    source: Provenance = Provenance()
    is_too_rough: bool = False
    last_source: Provenance = Provenance()

    @classmethod
    def of(cls, jobs: Sequence[tuple[Evaluator, Request]], replies: Sequence[Estimate]) -> Reading:
        """Return the reading of these jobs' replies. The first gives the energy."""
        sources = [Provenance.of(*job, reply) for job, reply in zip(jobs, replies, strict=False)]
        request = jobs[0][1]
        is_too_rough = sources[0].is_too_rough(request.problem)
        return cls(request.batch[0], replies[0], replies[-1], sources[0], is_too_rough, sources[-1])


class Readout:
    """Plans the readout before the search, so that its price can be held back, and runs it after.

    Args:
        problem: The problem, on its qubits.
        evaluator: The run's backend.
        typical: Any angles of the final shape.
        shots: The shots asked for, or ``None`` for the default.
        budget: The whole run's.
        share: The most of the budget that it takes by default, if the search draws shots too.
        has_state: Whether the problem's statevector can be simulated.

    Attributes:
        shots: The shots that it will draw. They may :meth:`grow` after the search.
        is_crude: Whether they come from the simulator's last resort, and so may be far off.
    """

    def __init__(
        self,
        problem: Problem,
        evaluator: Evaluator,
        typical: Angles,
        shots: int | None,
        budget: Budget,
        *,
        share: float,
        has_state: bool,
    ) -> None:
        self._problem, self._has_state = problem, has_state
        self._evaluator = evaluator
        self._typical = typical
        self._note: str | None = None
        self.is_crude = False
        self.shots = DEFAULT_READOUT_SHOTS
        if shots is not None:
            self.shots = checked_shots("readout_shots", shots, minimum=0)
            check_shots_fit(self.shots, problem.num_variables)
        if not (affordable := self._quick_shots()):
            self.shots = 0  # The result's notes say why.
        elif shots is None and affordable < self.shots:
            self.shots = int(affordable)
            self._note = f"The readout was cut to {self.shots} shots, which are slow to simulate."
        elif self.shots and evaluator.sampler is None:
            self._note = f"{evaluator.name} returns no bit strings, so there is no best assignment."
        self._is_default, self._wanted = shots is None, self.shots
        self._fit(Dispatcher(Tracker(), 0, budget), share)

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

    def measure(self, angles: Angles, dispatcher: Dispatcher) -> Reading:
        """Run the readout: the evaluator's own estimate, and then its sampler's."""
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
        if not estimates:
            return self._from_the_search(angles, dispatcher.tracker)
        return Reading.of(jobs, estimates)

    def _from_the_search(self, angles: Angles, tracker: Tracker) -> Reading:
        """An exact value is as good from the search. Its approximation error was not kept."""
        evaluator = self._evaluator
        seen = [step.energy for step in tracker.history if step.angles == angles]
        is_simulated = evaluator.matches_simulator or evaluator.methods(self._problem)
        if evaluator.noisy or is_simulated or not seen:
            return Reading(angles)
        source = Provenance(evaluator.method(self._own_request(angles)))
        return Reading(angles, Estimate(angles=angles, energy=seen[-1]), source=source)

    def _quick_shots(self) -> float:
        """How many shots the backend draws in good time."""
        angles = self._typical
        if (methods := self._evaluator.methods(self._problem)) is None:
            try:
                work = self._evaluator.work(Request(self._problem, (angles,), 1))
            except TooLargeError:  # A dry run prices what it could not simulate.
                work = 0
            return max(1, _MAX_NOISY_WORK // work) if work else math.inf
        method = methods.find(angles.depth, ["samples"], angles.mixer)
        if method is None:
            return math.inf if self._has_state else 0
        self.is_crude = not method.is_exact and method is methods.for_hubs
        return max(1, _MAX_WORK // max(method.shot_work(angles.depth), 1))

    def _own_request(self, angles: Angles) -> Request:
        evaluator = self._evaluator
        has_distribution = "distribution" in evaluator.offers
        return Request(self._problem, (angles,), evaluator.shots, distribution=has_distribution)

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
        is_scored = self._has_state or evaluator.methods(self._problem)
        is_known = evaluator.matches_simulator and not evaluator.noisy and is_scored
        if not is_known and (sampler is not evaluator or evaluator.shots is None):
            jobs.append((evaluator, self._own_request(angles)))
        if sampler is not None:
            jobs.append((sampler, Request(self._problem, (angles,), shots)))
        return [(each, replace(request, drops_idle_layers=True)) for each, request in jobs]

    def _fit(self, unspent: Dispatcher, share: float) -> None:
        """Unless the user has named its shots, a readout tries to keep within its share."""
        if not self._is_default:
            if not unspent.can_afford(price := self.price(unspent)):
                seconds = f" and {price.qpu_seconds:.1f} QPU seconds" if price.qpu_seconds else ""
                raise InputError(
                    f"the readout alone takes {price.shots:,} shots{seconds}, more than the "
                    f"budget allows; lower readout_shots or raise the budget"
                )
            return
        for part in share, 1:
            room, self.shots = unspent.left.part(part, Usage()), self._wanted
            while not room.allows(self.price(unspent)):
                self.shots = int(room.shots) if self.shots > room.shots else self.shots // 2
            if self.shots:
                break

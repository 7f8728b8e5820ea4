"""One run's only door to a quantum state: it evaluates, and books all that is spent."""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager
from copy import copy
from dataclasses import replace
from itertools import groupby

import numpy as np

from qiskit_qaoa_params.ansatz.angles import Angles
from qiskit_qaoa_params.ansatz.mixers import X_MIXER, Mixer
from qiskit_qaoa_params.errors import InputError, whole_number
from qiskit_qaoa_params.evaluators.builtin import BuiltinEvaluator
from qiskit_qaoa_params.evaluators.estimate import Bits, Estimate
from qiskit_qaoa_params.evaluators.evaluator import Evaluator
from qiskit_qaoa_params.evaluators.objectives import MEAN, Objective, as_objective
from qiskit_qaoa_params.evaluators.request import Request
from qiskit_qaoa_params.evaluators.usage import Usage
from qiskit_qaoa_params.execution.answers import STRATEGY, SUBPROBLEM, Answer
from qiskit_qaoa_params.execution.budget import Budget, BudgetSpentError
from qiskit_qaoa_params.execution.dispatcher import Dispatcher, StandInDispatcher
from qiskit_qaoa_params.execution.tracker import Tracker
from qiskit_qaoa_params.problems import Problem
from qiskit_qaoa_params.problems.phases.likeness import Likeness
from qiskit_qaoa_params.problems.reduction import Lift, lifting
from qiskit_qaoa_params.problems.scoring.samples import Samples
from qiskit_qaoa_params.simulation.method import Method

_MOST_SHOTS = 100_000  # Of one circuit. Any device takes as many.


class Context:
    """What a strategy works with. ``solve`` makes one for each run.

    Attributes:
        problem: The problem, on the variables that its cost uses.
        rng: The only source of randomness that a strategy may use.
        noisy: Whether estimates have statistical errors.
        shots: Those of each evaluation, or ``None`` if none are drawn.
        offers: What the evaluator gives besides energies, such as ``"z"`` or ``"gradients"``.
        mixer: The run's mixer. Angles with the plain one are evaluated with this.
        needs_answer: Whether the user wants an assignment although no good readout can be drawn.
    """

    def __init__(
        self, problem: Problem, evaluator: Evaluator, dispatcher: Dispatcher, mixer: Mixer = X_MIXER
    ) -> None:
        self.problem = problem
        self.rng = np.random.default_rng(dispatcher.seed)
        self.noisy, self.shots = evaluator.noisy, evaluator.shots
        self.offers = frozenset(evaluator.offers_for(mixer))
        self.mixer = mixer
        self._evaluator = evaluator
        self._dispatcher = dispatcher
        self._tracker = dispatcher.tracker
        self.needs_answer = False
        self._outer: Context | None = None
        self._lift: Callable[[Bits], Bits] | None = None

    @property
    def interrupted(self) -> bool:
        """Whether the user has asked to stop. Long classical work should look now and then."""
        return self._dispatcher.interrupted.is_set()

    def stage(
        self, name: str, share: float = 1.0, *, evaluations: float = math.inf
    ) -> AbstractContextManager[None]:
        """Book what follows under ``name``, and allow it ``share`` of the budget that is left.

        A request that passes the stage's share ends the ``with`` block early and quietly. So
        does Ctrl-C, after which no request fits. What a stage does not spend is left for later.
        ``evaluations`` is a further limit of the stage's own.
        """
        return self._dispatcher.stage(name, share, evaluations)

    def evaluate(
        self,
        batch: Sequence[Angles],
        *,
        objective: Objective | str = MEAN,
        z: bool = False,
        mixer_energy: bool = False,
        gradient: bool = False,
        mixer_weight: float = 0.0,
        refined: bool = False,
        rounding: float = 0.0,
    ) -> list[Estimate]:
        """Estimate the energy and the objective at each set of angles, in one job if possible.

        Args:
            batch: The angles.
            objective: What each estimate's ``value`` is.
            z: Also estimate each ``⟨Z_j⟩``, from the same shots.
            mixer_energy: Also estimate ``⟨H_M⟩``, with a second circuit.
            gradient: Also return the adjoint gradient of the value.
            mixer_weight: Makes that the gradient of ``value + mixer_weight · ⟨H_M⟩``. Any weight
                but 0 implies ``mixer_energy``.
            refined: Ask an approximate simulator for more accurate energies, and nothing else.
            rounding: The error that a simulator may trade for speed, as a share of the cost's
                range. From 1e-6, the built-in one runs large problems in single precision.

        Returns:
            An estimate for each set of angles, in order.

        Raises:
            BudgetSpentError: The batch does not fit in the stage's budget. The stage catches it.
            InputError: The evaluator cannot give what is asked.
        """
        if isinstance(batch, Angles):
            raise InputError("evaluate takes a list of Angles, and returns a list")
        objective = as_objective(objective)
        whole = Request(
            self.problem,
            tuple(angles.with_default(self.mixer) for angles in batch),
            self._evaluator.shots,
            objective.on_shots() if self.noisy else objective,
            z,
            mixer_energy or mixer_weight != 0,
            gradient,
            mixer_weight=mixer_weight,
            refined=refined,
            is_reduced=self._is_reduced,
            rounding=rounding,
        )
        for angles in whole.batch:
            angles.mixer.check(self.problem.num_variables)
        self._evaluator.check(whole, "the strategy")
        requests = list(self._split(whole))
        unpaid = [
            each for each in requests if not self._dispatcher.is_answered(self._evaluator, each)
        ]
        if not self._dispatcher.can_afford(sum(map(self._price, unpaid), Usage())):
            raise BudgetSpentError
        return [each for request in requests for each in self._run(self._evaluator, request)]

    def evaluations_left(
        self, angles: Angles, *, jobs: int = 1, mixer_energy: bool = False
    ) -> float:
        """Return how many evaluations like this fit in the stage, when sent as ``jobs`` batches.

        With noisy values there is always a budget. Otherwise the answer may be infinite.
        """
        one = replace(self._request(angles), mixer_energy=mixer_energy)
        return self._dispatcher.affordable(self._price(one), self._price(one * 2), jobs)

    def refusal(self, depth: int, objective: Objective = MEAN) -> str | None:
        """Return why the backend cannot evaluate this objective at this depth, if it cannot."""
        request = self._request(Angles(np.ones(depth), np.ones(depth)), objective)
        try:
            self._evaluator.check(request)
            self._evaluator.price(request)
        except InputError as error:
            return str(error)
        return None

    def approximation(self, depth: int) -> Method | None:
        """Return the simulation method that gives energies at this depth, if it is not exact.

        An optimiser will exploit its errors, so check a gain with ``refined=True``.
        """
        methods = self._evaluator.methods(self.problem)
        method = methods and methods.find(depth, (), self.mixer)
        return method if isinstance(method, Method) and not method.is_exact else None

    def stand_in(self, problem: Problem) -> Context:
        """Return a context on another, small problem, with exact values and the X mixer.

        This run books each of its evaluations and gradients as one classical evaluation. If it has
        a phase operator, the stand-in gets one with the same share of its terms, as does a
        subproblem of :meth:`reduced`.
        """
        seed = int(self.rng.integers(1 << 62))
        problem = Likeness(self.problem).given_to(problem)
        return Context(problem, BuiltinEvaluator(), StandInDispatcher(self._dispatcher, seed))

    def reduced(self, problem: Problem, lift: Lift | None = None) -> Context:
        """Return a context on another cost, with the same backend, budget and journal.

        Its energies stay out of the run's history, as its notes do. Its samples and offers are
        lifted to this context's problem, and scored there.

        Args:
            problem: A part of this context's problem, or another cost on the same variables.
            lift: Turns an assignment of ``problem`` into one of this context's. By default it is
                kept as it is, if the two have as many variables. Otherwise, without a lift,
                samples are not counted as answers and ``offer`` is refused.

        Returns:
            The context.
        """
        if problem is self.problem and lift is None:
            return self
        smaller, problem = copy(self), Likeness(self.problem).given_to(problem)
        smaller.problem, smaller._outer, smaller.needs_answer = problem, self, False
        smaller._lift = lifting(problem, self.problem, lift)
        return smaller

    def can_sample(self, depth: int) -> bool:
        """Tell whether the backend draws bit strings at this depth."""
        if (sampler := self._evaluator.sampler) is None:
            return False
        try:
            sampler.price(replace(self._request(Angles(np.ones(depth), np.ones(depth))), shots=1))
        except InputError:
            return False
        return True

    def sample(self, angles: Angles, shots: int) -> Bits:
        """Measure a state once: with the evaluator's shots, or these if its values are exact.

        Args:
            angles: The state.
            shots: It takes fewer if the stage has no more.

        Returns:
            A row for each shot, and a column for each variable.

        Raises:
            BudgetSpentError: Not one shot fits.
        """
        sampler, dispatcher = self._sampler, self._dispatcher
        request = replace(self._request(angles), is_reduced=self._is_reduced)
        shots = int(min(self._evaluator.shots or shots, dispatcher.left.shots))
        if shots < 1:
            raise BudgetSpentError
        (estimate,) = self._run(sampler, replace(request, shots=shots), asked=False)
        assert estimate.samples is not None
        return estimate.samples

    def measure(self, angles: Angles, shots: int) -> Bits:
        """Evaluate a state with just these shots, whatever the evaluator's own, and return them.

        Raises:
            BudgetSpentError: They do not fit.
        """
        request = replace(self._request(angles), shots=shots, is_reduced=self._is_reduced)
        self._sampler.check(request, "the strategy")
        (estimate,) = self._run(self._sampler, request)
        assert estimate.samples is not None
        return estimate.samples

    def shots_left(self, angles: Angles, *, jobs: int) -> float:
        """Return the most shots that each of so many calls of :meth:`measure` can still have.

        It is infinite if the budget limits neither shots nor time.
        """
        left, request = self._dispatcher.left, self._request(angles)
        if min(left.shots, left.qpu_seconds) == math.inf:
            return math.inf if jobs <= left.evaluations else 0

        def is_too_dear(shots: int) -> bool:
            price = self._dispatcher.price(self._sampler, replace(request, shots=shots))
            spare = float(jobs > 1)  # The time that is left is rounded down after each job.
            return not self._dispatcher.can_afford(
                sum([price] * jobs, Usage(evaluations=jobs)), spare
            )

        most = int(min(max(left.shots, 0) / jobs, _MOST_SHOTS))
        return (
            most
            if most and not is_too_dear(most)
            else bisect_left(range(1, most), True, key=is_too_dear)
        )

    def offer(self, assignment: Sequence[int], source: str = STRATEGY) -> None:
        """Enter an assignment that was worked out, not measured. The run keeps the best of all.

        Args:
            assignment: 0 or 1 for each variable of this context's problem.
            source: What ``result.answer.source`` is to say if it is the best.

        Raises:
            InputError: It is no such assignment, or this is a reduced context without a lift.
        """
        self.problem.cost(assignment)  # Checks it.
        if not self._enter(np.array([assignment], dtype=bool), source):
            raise InputError(
                "an assignment of a smaller problem is no answer to the whole one: give "
                "context.reduced a lift that completes it"
            )

    def book_classical(self, evaluations: int) -> None:
        """Book evaluations of a classical model or of stand-in instances."""
        self._tracker.book(Usage(classical_evaluations=whole_number("evaluations", evaluations, 0)))
        self._tracker.report()

    def note(self, text: str) -> None:
        """Add a line to the result's notes."""
        if not self._is_reduced:
            self._tracker.note(text)

    @property
    def _sampler(self) -> Evaluator:
        if (sampler := self._evaluator.sampler) is None:
            raise InputError(f"{self._evaluator.name} returns no bit strings")
        return sampler

    @property
    def _is_reduced(self) -> bool:
        return self._outer is not None

    def _run(self, evaluator: Evaluator, request: Request, *, asked: bool = True) -> list[Estimate]:
        estimates = self._dispatcher.run(evaluator, request, asked=asked)
        drawn = [each.samples for each in estimates if each.samples is not None]
        if drawn and self._is_reduced:
            try:
                self._enter(Samples.of_shots(np.vstack(drawn)).bits, SUBPROBLEM)
            except InputError as error:  # The shots still serve the strategy.
                self._tracker.note(f"The shots of a subproblem are no answers: {error}.")
        return estimates

    def _enter(self, bits: Bits, source: str) -> bool:
        """Keep the best row as an answer to the run's own problem, if it can be lifted to that."""
        if self._outer is not None:
            return self._lift is not None and self._outer._enter(self._lift(bits), source)
        costs = self.problem.terms.costs(bits)
        best = self.problem.ranking(bits, costs)[0]
        answer = Answer(bits[best].astype(int).tolist(), float(costs[best]), source=source)
        self._tracker.answers.append(answer)
        return True

    def _request(self, angles: Angles, objective: Objective = MEAN) -> Request:
        batch = (angles.with_default(self.mixer),)
        return Request(self.problem, batch, self._evaluator.shots, objective)

    def _split(self, whole: Request) -> Iterator[Request]:
        """One circuit must serve a job, and one serves all product mixers."""
        for _, group in groupby(whole.batch, lambda a: (a.depth, a.mixer.is_product or a.mixer)):
            alike = tuple(group)
            size = self._evaluator.max_batch(replace(whole, batch=alike))
            for start in range(0, len(alike), size):
                yield replace(whole, batch=alike[start : start + size])

    def _price(self, request: Request) -> Usage:
        return self._dispatcher.price(self._evaluator, request) + Usage(
            evaluations=len(request.batch)
        )


class ClassicalContext(Context):
    """A context outside any run, for work on stand-ins alone. It allows no evaluation."""

    def __init__(self, problem: Problem, mixer: Mixer = X_MIXER) -> None:
        dispatcher = Dispatcher(Tracker(), 0, Budget(evaluations=0))
        super().__init__(problem, BuiltinEvaluator(), dispatcher, mixer)

    @property
    def classical_evaluations(self) -> int:
        """Those so far."""
        return self._tracker.spent.classical_evaluations

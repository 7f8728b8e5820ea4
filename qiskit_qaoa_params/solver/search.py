"""A run in which a strategy finds the angles, as ``solve`` makes it and ``plan`` prices it."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, ClassVar, Literal, TypeVar

from qiskit_qaoa_params.ansatz.angles import Angles, checked_depth
from qiskit_qaoa_params.ansatz.mixers import X_MIXER, BiasedMixer, Mixer
from qiskit_qaoa_params.ansatz.schedules import padded
from qiskit_qaoa_params.errors import InputError, TooLargeError, excerpt, warn
from qiskit_qaoa_params.evaluators import MEAN, SUCCESS, Evaluator, Objective, Usage
from qiskit_qaoa_params.evaluators.footprint import Footprint
from qiskit_qaoa_params.evaluators.request import Request
from qiskit_qaoa_params.execution import BudgetSpentError, Context
from qiskit_qaoa_params.execution.budget import Budget
from qiskit_qaoa_params.execution.dispatcher import Dispatcher
from qiskit_qaoa_params.execution.opening import session_budget
from qiskit_qaoa_params.formats import digest
from qiskit_qaoa_params.problems import ConstrainedModel
from qiskit_qaoa_params.solver.encoding import Encoding
from qiskit_qaoa_params.solver.forecast.outlook import warn_of_broken_parts
from qiskit_qaoa_params.solver.options import RunOptions
from qiskit_qaoa_params.solver.phases.choice import OPEN_DEPTHS
from qiskit_qaoa_params.solver.readout import Readout
from qiskit_qaoa_params.solver.run import Run
from qiskit_qaoa_params.strategies.annealing.qaa_init import normalized_ramp
from qiskit_qaoa_params.strategies.auto.aim import aims_at_mean
from qiskit_qaoa_params.strategies.classical.transfer import counts_only_the_best
from qiskit_qaoa_params.strategies.registry import as_strategy
from qiskit_qaoa_params.strategies.strategy import Outcome, Strategy

T = TypeVar("T")
Depth = int | Literal["auto"]


class _Unnamed(int):
    """A depth that the user has not named, so a trained schedule's own comes first."""


DEFAULT_DEPTH: int = _Unnamed(4)
DEFAULT_NOISY_EVALUATIONS = 300
_LONG_SESSION = 3600  # Seconds. One with more left hardly limits a run.
_LONG_WORK = 3 << 37  # About three minutes of simulation.


class Search(Run[T]):
    """Checks and prices a strategy's run. The arguments are those of ``solve``.

    Attributes:
        is_dry: Whether it is only priced, so that it may be too large to simulate.
        is_auto: Whether a forecast is to set the depth. Until then that is 1.
        typical: A request of the shape that the strategy will send at full depth.
        footprint: The circuit at full depth, if the backend runs circuits.
    """

    is_dry: ClassVar[bool] = False

    def __init__(
        self,
        problem: Any,
        strategy: Strategy | str,
        depth: Depth,
        evaluator: Evaluator,
        options: RunOptions,
    ) -> None:
        self.strategy = as_strategy(strategy)
        self.is_auto = isinstance(depth, str) and depth == "auto"
        if isinstance(depth, _Unnamed):
            depth = self.strategy.own_depth or int(depth)
        self.depth: int = 1 if self.is_auto else checked_depth(depth)
        if evaluator.remote:
            options.require_budget(evaluator.name)
        super().__init__(problem, evaluator, options)

    def outline(self, encoding: Encoding) -> tuple[Mixer, Sequence[int], Objective | None]:
        """Check the mixer, and return it with the depths and the strategy's aim."""
        self.strategy.check_mixer(mixer := self.strategy.mixer_for(self.options.mixer))
        self.mixer = encoding.on_qubits(mixer)
        is_mean = aims_at_mean(self.strategy, encoding.compact, self.mixer)
        wanted = getattr(self.strategy, "objective", None) in ("success", SUCCESS)
        wanted |= not is_mean and counts_only_the_best(encoding.compact, self.mixer)
        return self.mixer, OPEN_DEPTHS if self.is_auto else [self.depth], None if wanted else MEAN

    def check(self) -> None:
        """Check the budget and the circuit."""
        self._of_session = session_budget(self.evaluator)
        self.set_depth(self.depth)
        if self._limits["max_qpu_seconds"] is not None and not getattr(
            self.footprint, "seconds", 0
        ):
            caution = (
                f"{self.evaluator.name} states no gate times, so max_qpu_seconds limits nothing"
            )
            warn(caution)
        warn_of_broken_parts(self.evaluator, self.typical)

    def set_depth(self, depth: int) -> None:
        """Check and price the run at this depth."""
        self.depth = depth
        self._limits = self.options.limits
        evaluator, compact = self.evaluator, self.encoding.compact
        readout_shots, size = self.options.readout_shots, compact.num_variables
        own = BiasedMixer([0.0] * size) if self.strategy.uses_biases else self.mixer
        self._ramp = normalized_ramp(compact, self.depth).with_default(own)
        request = Request(compact, (self._ramp,), evaluator.shots)
        needs = self.strategy.needs_of_evaluator()
        evaluator.check(replace(request, **needs), self.strategy.name)
        self.typical = replace(request, mixer_energy=needs.get("mixer_energy", False))
        will_run = not self.is_dry and (self.strategy.needs_evaluations or readout_shots != 0)
        self._notes = list(evaluator.prepare(self.typical)) if will_run else []
        self.footprint: Footprint | None = evaluator.footprint(self.typical)
        if self.strategy.needs_evaluations:
            self._check_can_evaluate()
        if evaluator.noisy and not self._is_bounded():
            self._apply_default_budget()
        if self._of_session.qpu_seconds < (self._limits["max_qpu_seconds"] or _LONG_SESSION):
            self._notes.append("The run was planned for the time that your Session had left.")
        is_shared = evaluator.noisy or self.strategy.most_samples(compact) > 0
        self.readout = Readout(
            compact,
            evaluator,
            self._ramp,
            readout_shots,
            self.budget,
            share=self.strategy.readout_share if is_shared else 1,
            has_state=self.ideal.has_state,
        )

    @property
    def budget(self) -> Budget:
        """The ceilings on the whole run."""
        given = {name: limit for name, limit in self._limits.items() if limit is not None}
        budget = Budget(**{name.removeprefix("max_"): limit for name, limit in given.items()})
        return budget.within(self._of_session)

    @property
    def limits(self) -> dict[str, float | None]:
        """The budget and the readout's shots, as a result states them."""
        return self._limits | {"readout_shots": self.readout.shots}

    def identity(self) -> dict[str, Any]:
        """Return all that decides the course of the run, apart from its seed."""
        # The readout is fitted to the depth, which the journal pins later.
        unsettled = {"depth": "auto", "readout_shots": self.options.readout_shots}
        return {
            "problem": digest(self.encoding.problem.to_dict()),
            "strategy": self.strategy.name,
            "depth": self.depth,
            **{f"option {name}": value for name, value in self.strategy.stored_options().items()},
            **({} if self.mixer == X_MIXER else {"mixer": self.mixer.to_dict()}),
            **self.phase_identity(),
            **self.evaluator.settings(),
            **self.limits,
            **(unsettled if self.is_auto else {}),
        }

    def defaults(self) -> set[str]:
        """Return the keys of the identity that stand for options left at their default."""
        changed = self.strategy.stored_options(changed_only=True)
        return {f"option {name}" for name in self.strategy.stored_options() if name not in changed}

    def drifting(self) -> list[str]:
        """Return the default readout's size, which may depend on a device's gate times."""
        return ["readout_shots"] if self.options.readout_shots is None else []

    def run_strategy(self, evaluator: Evaluator, dispatcher: Dispatcher) -> Outcome:
        """Return what the strategy finds, or the best so far if it is stopped outside any stage."""
        tracker, problem = dispatcher.tracker, self.encoding.compact
        for note in self._notes:
            tracker.note(note)
        if isinstance(problem, ConstrainedModel) and problem.stand_ins_used:
            tracker.book(Usage(classical_evaluations=problem.stand_ins_used), stage="penalty")
        dispatcher.tighten(Budget(evaluations=self.budget.evaluations))  # It goes by the depth.
        self.readout.reserve(dispatcher)
        before, context = tracker.spent, Context(problem, evaluator, dispatcher, self.mixer)
        is_poor = self.readout.is_crude or not self.readout.shots
        context.needs_answer = is_poor and self.options.readout_shots != 0
        try:
            outcome = self.strategy.for_run(context, self.depth).find_outcome(context, self.depth)
        except (KeyboardInterrupt, BudgetSpentError) as stop:
            if isinstance(stop, KeyboardInterrupt):
                dispatcher.interrupted.set()
            return Outcome(self._best_seen(dispatcher))
        outcome = self._checked(outcome)
        if outcome.assignment is not None:
            try:
                context.offer(outcome.assignment, self.strategy.name)
            except InputError as error:  # Its angles may have been paid for.
                context.note(f"The assignment in the strategy's outcome was left out: {error}.")
        has_searched = (
            tracker.spent.evaluations > before.evaluations
            or tracker.spent.classical_evaluations > before.classical_evaluations
        )
        if self.strategy.needs_evaluations and not (has_searched or context.interrupted):
            context.note("The budget left no room for a step, so these angles are only a start.")
        return outcome

    def _checked(self, outcome: Outcome) -> Outcome:
        name = self.strategy.name
        if not isinstance(outcome, Outcome):
            raise InputError(f"find_outcome of {name} returned {excerpt(outcome)}, not an Outcome")
        angles = outcome.angles
        if isinstance(angles, Outcome):
            raise InputError(f"{name} must return its Outcome from find_outcome, not find_angles")
        if not isinstance(angles, Angles) or angles.depth != self.depth:
            raise InputError(f"{name} returned {excerpt(angles)}, not Angles of depth {self.depth}")
        if not self.strategy.uses_biases:  # Its own may have started from the run's.
            angles = angles.with_default(self.mixer)
        angles.mixer.check(self.encoding.compact.num_variables)
        return replace(outcome, angles=angles)

    def _best_seen(self, dispatcher: Dispatcher) -> Angles:
        history = (step for step in dispatcher.tracker.history if step.angles.depth <= self.depth)
        best = min(history, key=lambda step: (-step.angles.depth, step.energy), default=None)
        return self._ramp if best is None else padded(best.angles, self.depth)

    def _check_can_evaluate(self) -> None:
        try:
            self.evaluator.price(self.typical)
        except TooLargeError as error:
            raise TooLargeError(
                f"{error}. {self.strategy.name} needs evaluations: use the strategy auto, "
                f"transfer, proxy or qaa-init, which need none, or a device as the backend"
            ) from None

    def _apply_default_budget(self) -> None:
        most, note = DEFAULT_NOISY_EVALUATIONS, "The default budget of {} evaluations applied."
        if self._is_slow(self.typical * most):
            if self.strategy.needs_evaluations:
                note += " They are slow to simulate here; a smaller budget would end sooner."
            else:
                most, note = 0, "Shots are slow to simulate here, so only a budget buys a search."
        self._limits["max_evaluations"] = most
        self._notes.append(note.format(most))

    def _is_slow(self, request: Request) -> bool:
        try:
            return self.evaluator.work(request) > _LONG_WORK
        except TooLargeError:  # A dry run prices what it could not simulate.
            return False

    def _is_bounded(self) -> bool:
        """A limit on shots stops nothing where none are drawn, and likewise one on time."""
        try:
            one, two = (self.evaluator.price(self.typical * copies) for copies in (1, 2))
        except TooLargeError:  # Nothing will be evaluated.
            return True
        return min(self.budget.evaluations, self.budget.holds(one, two, jobs=1)) < math.inf

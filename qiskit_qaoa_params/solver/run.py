"""One run of a strategy, from its checked arguments to its angles."""

from __future__ import annotations

import math
import warnings
from collections.abc import Sequence
from dataclasses import replace
from numbers import Real
from typing import TYPE_CHECKING, Any, Literal

from qiskit_qaoa_params.ansatz.angles import Angles, checked_depth
from qiskit_qaoa_params.ansatz.mixers import X_MIXER, BiasedMixer, Mixer, as_mixer
from qiskit_qaoa_params.ansatz.schedules import padded
from qiskit_qaoa_params.errors import InputError, QAOAWarning, TooLargeError, excerpt, whole_number
from qiskit_qaoa_params.evaluators import Evaluator, Usage
from qiskit_qaoa_params.evaluators.footprint import Footprint
from qiskit_qaoa_params.evaluators.registry import as_evaluator, is_paid
from qiskit_qaoa_params.evaluators.request import Request
from qiskit_qaoa_params.execution import BudgetSpentError, Context
from qiskit_qaoa_params.execution.budget import Budget
from qiskit_qaoa_params.execution.dispatcher import Dispatcher
from qiskit_qaoa_params.execution.opening import session_budget
from qiskit_qaoa_params.formats import digest
from qiskit_qaoa_params.problems import ConstrainedModel
from qiskit_qaoa_params.solver.readout import Readout
from qiskit_qaoa_params.solver.scoring import Scorer
from qiskit_qaoa_params.strategies import Auto, Strategy, Transfer
from qiskit_qaoa_params.strategies.annealing.qaa_init import normalized_ramp
from qiskit_qaoa_params.strategies.auto.aim import aims_at_mean
from qiskit_qaoa_params.strategies.recursive import Recursive, takes_formula
from qiskit_qaoa_params.strategies.registry import as_strategy

if TYPE_CHECKING:
    from qiskit.providers import BackendV2

Depth = int | Literal["auto"]

DEFAULT_DEPTH = 4
DEFAULT_NOISY_EVALUATIONS = 300
_LONG_SESSION = 3600  # Seconds. One with more left hardly limits a run.
_LONG_WORK = 3 << 37  # About three minutes of simulation.


class Run:
    """Checks and prices a run before anything is spent. The arguments are those of ``solve``.

    A ``dry`` one is only priced, so it may be too large to simulate.

    Attributes:
        is_auto: Whether a forecast is to set the depth. Until then that is 1.
        typical: A request of the shape that the strategy will send at full depth.
        footprint: The circuit at full depth, if the backend runs circuits.
    """

    def __init__(
        self,
        problem: Any,
        strategy: Strategy | str,
        depth: Depth,
        evaluator: Evaluator,
        *,
        mixer: Mixer | str | None = None,
        limits: dict[str, float | None],
        readout_shots: int | None,
        cost_range: Sequence[float] | None = None,
        dry: bool = False,
    ) -> None:
        self.strategy = as_strategy(strategy)
        self.is_auto = isinstance(depth, str) and depth == "auto"
        first = 1 if self.is_auto else checked_depth(depth)
        self.evaluator = evaluator
        self._given_limits = limits
        if evaluator.remote:
            require_budget(evaluator.name, limits)
        self.scorer = Scorer(problem, evaluator, cost_range)
        self.strategy.check_mixer(as_mixer(mixer))
        self.mixer = self.scorer.on_qubits(as_mixer(mixer))
        can_aim = "distribution" in evaluator.offers or isinstance(self.strategy, Transfer)
        aims = aims_at_mean(self.strategy, self.scorer.compact, self.mixer)
        self.scorer.aimed_at_mean = can_aim and aims
        self._of_session = session_budget(evaluator)
        self._readout_shots, self._dry = readout_shots, dry
        self.set_depth(first)
        self._warn_of_untimed_gates()
        self._warn_of_broken_couplers()

    def set_depth(self, depth: int) -> None:
        """Check and price the run at this depth."""
        self.depth: int = depth
        self._limits = dict(self._given_limits)
        evaluator, compact, readout_shots = self.evaluator, self.scorer.compact, self._readout_shots
        own = (
            BiasedMixer([0.0] * compact.num_variables) if self.strategy.uses_biases else self.mixer
        )
        self._ramp = normalized_ramp(compact, self.depth).with_default(own)
        request, needs = (
            Request(compact, (self._ramp,), evaluator.shots),
            self.strategy.needs_of_evaluator(),
        )
        evaluator.check(replace(request, **needs), self.strategy.name)
        self.typical = replace(request, mixer_energy=needs.get("mixer_energy", False))
        will_run = not self._dry and (self.strategy.needs_evaluations or readout_shots != 0)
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
            self.scorer, evaluator, self._ramp, readout_shots, self.budget, is_shared=is_shared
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
        return {
            "problem": digest(self.scorer.problem.to_dict()),
            "strategy": self.strategy.name,
            "depth": self.depth,
            **{f"option {name}": value for name, value in self.strategy.stored_options().items()},
            **({} if self.mixer == X_MIXER else {"mixer": self.mixer.to_dict()}),
            **self.evaluator.settings(),
            **self.limits,
            # The readout is fitted to the depth, which the journal pins later.
            **({"depth": "auto", "readout_shots": self._readout_shots} if self.is_auto else {}),
        }

    def defaults(self) -> set[str]:
        """Return the keys of the identity that stand for options left at their default."""
        changed = self.strategy.stored_options(changed_only=True)
        return {f"option {name}" for name in self.strategy.stored_options() if name not in changed}

    def search(self, evaluator: Evaluator, dispatcher: Dispatcher) -> Angles:
        """Return the strategy's angles, or the best so far if it is stopped outside any stage."""
        for note in self._notes:
            dispatcher.tracker.note(note)
        if isinstance(model := self.scorer.problem, ConstrainedModel) and model.stand_ins_used:
            dispatcher.tracker.book(
                Usage(classical_evaluations=model.stand_ins_used), stage="penalty"
            )
        dispatcher.tighten(Budget(evaluations=self.budget.evaluations))  # It goes by the depth.
        self.readout.reserve(dispatcher)
        before = dispatcher.tracker.spent
        context = Context(self.scorer.compact, evaluator, dispatcher, self.mixer)
        try:
            angles = self.strategy.find_angles(context, self.depth)
            if self._needs_recursion(context):
                context.note(
                    "No shots can be drawn at this size, so the answer is that of recursive at "
                    "depth 1. It may be far from the optimum."
                )
                Recursive().find_angles(context, 1)
        except KeyboardInterrupt:
            dispatcher.interrupted.set()
            return self._best_seen(dispatcher)
        except BudgetSpentError:
            return self._best_seen(dispatcher)
        if not isinstance(angles, Angles) or angles.depth != self.depth:
            raise InputError(
                f"{self.strategy.name} returned {excerpt(angles)}, not Angles of depth {self.depth}"
            )
        angles = angles.with_default(self.mixer)
        angles.mixer.check(self.scorer.compact.num_variables)
        spent = dispatcher.tracker.spent
        has_searched = (
            spent.evaluations > before.evaluations
            or spent.classical_evaluations > before.classical_evaluations
        )
        is_stopped = dispatcher.interrupted.is_set()
        if self.strategy.needs_evaluations and not (has_searched or is_stopped):
            context.note("The budget left no room for a step, so these angles are only a start.")
        return angles

    def _needs_recursion(self, context: Context) -> bool:
        """Whoever leaves a model to the defaults wants values for it, and not only angles."""
        is_default = isinstance(self.strategy, Auto) and self.mixer == X_MIXER
        wants_answer = isinstance(context.problem, ConstrainedModel) and self._readout_shots != 0
        has_readout = self.readout.shots > 0
        return is_default and wants_answer and not has_readout and takes_formula(context)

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

    def warn_if_too_deep(self) -> None:
        """Warn by the circuit's fidelity, for want of a forecast."""
        footprint = self.footprint
        if footprint and footprint.is_too_deep:
            advice = "a lower depth" if self.depth > 1 else "a smaller problem, or less noise"
            warnings.warn(
                f"at depth {self.depth} the circuit has {footprint.two_qubit_gates:,} two-qubit "
                f"gates and an estimated fidelity of {footprint.fidelity:.2g} on "
                f"{self.evaluator.name}: too deep to give a signal. Try {advice}",
                QAOAWarning,
                stacklevel=3,
            )

    def _warn_of_broken_couplers(self) -> None:
        if self.footprint and (broken := self.footprint.broken_couplers):
            warnings.warn(
                f"the circuit uses couplers that {self.evaluator.name} lists as broken, so their "
                f"qubits will give noise: {', '.join(f'{a}-{b}' for a, b in broken)}",
                QAOAWarning,
                stacklevel=4,
            )

    def _warn_of_untimed_gates(self) -> None:
        footprint = self.footprint
        if self._limits["max_qpu_seconds"] is not None and not (footprint and footprint.seconds):
            warnings.warn(
                f"{self.evaluator.name} states no gate times, so max_qpu_seconds limits nothing",
                QAOAWarning,
                stacklevel=4,
            )


def checked_limits(
    shots: int | None, evaluations: int | None, seconds: float | None
) -> dict[str, float | None]:
    """Return the three limits by name."""
    if seconds is not None and not (isinstance(seconds, Real) and 0 <= seconds < math.inf):
        raise InputError(f"max_qpu_seconds must be 0 or more, and finite, not {excerpt(seconds)}")
    counts = {"max_shots": shots, "max_evaluations": evaluations}
    return {
        **{
            name: None if n is None else whole_number(name, _whole(n), 0)
            for name, n in counts.items()
        },
        "max_qpu_seconds": None if seconds is None else float(seconds),
    }


def _whole(count: float) -> float:
    """Large counts are often written as 1e4."""
    return int(count) if isinstance(count, float) and count.is_integer() else count


def budgeted(
    evaluator: Evaluator | str | BackendV2 | None, limits: dict[str, float | None]
) -> Evaluator:
    """Return the evaluator. A paid backend's name is refused without a budget, before contact."""
    if isinstance(evaluator, str) and is_paid(evaluator):
        require_budget(evaluator, limits)
    return as_evaluator(evaluator)


def require_budget(backend: str, limits: dict[str, float | None]) -> None:
    """Refuse to spend money without a limit that the user chose."""
    if all(limit is None for limit in limits.values()):
        raise InputError(
            f"every shot on {backend} is paid for, so it needs an explicit budget: give "
            f"--max-shots, --max-qpu-seconds or --max-evaluations (in Python, max_shots)"
        )

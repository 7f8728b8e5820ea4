"""The base classes of every strategy."""

from __future__ import annotations

import dataclasses
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar, Literal, TypeAlias, TypeVar

from qiskit_qaoa_params import optimizers
from qiskit_qaoa_params.ansatz.angles import Angles
from qiskit_qaoa_params.ansatz.mixers import X_MIXER, Mixer, XYMixer, as_mixer
from qiskit_qaoa_params.ansatz.schedules import Schedule, ramp
from qiskit_qaoa_params.ansatz.vectors import Vector
from qiskit_qaoa_params.errors import InputError, unknown
from qiskit_qaoa_params.evaluators import Estimate, Objective, as_objective
from qiskit_qaoa_params.execution import Context
from qiskit_qaoa_params.optimizers import Bounds, Landscape, Minimizer
from qiskit_qaoa_params.problems import Problem
from qiskit_qaoa_params.strategies.options import check_options, option, plain, unused

T = TypeVar("T")
GradientName = Literal["auto", "adjoint", "finite-difference"]

# With fewer gradients than this, a model makes more of exact values than BFGS does.
_FEW_GRADIENTS = 8
# With fewer gradients at full depth than these, a run does better in fewer stages.
_SHORT_RUN = {"adjoint": 40, "finite-difference": 16}


@dataclass(frozen=True)
class Outcome:
    """All that a strategy has found.

    Attributes:
        angles: Those to read out.
        assignment: An answer that it worked out, if any: a bit for each of the context's variables.
        also_ran: The names of other strategies that it called on for that answer.
    """

    angles: Angles
    assignment: Sequence[int] | None = None
    also_ran: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Strategy(ABC):
    """A way to find angles. Its options are its fields.

    A strategy knows the problem's description and what the context returns, and takes all its
    randomness from ``context.rng``. That makes it repeatable from a seed, on any evaluator.

    Attributes:
        name: As results and the command line know it.
        needs_evaluations: Whether to refuse at once a problem that the backend cannot evaluate.
        uses_biases: Whether its angles have biases. With ``measures_mixer``, this lets one
            transpiled circuit serve the whole run.
        measures_mixer: Whether it asks for the mixer's energy.
        any_mixer: Whether it can work with a mixer that the user chooses.
        readout_share: The most of a small budget that the default readout takes from the search.
        option_aliases: Other spellings of options, and the option that each stands for.
    """

    name: ClassVar[str]
    needs_evaluations: ClassVar[bool] = False
    uses_biases: ClassVar[bool] = False
    measures_mixer: ClassVar[bool] = False
    any_mixer: ClassVar[bool] = True
    readout_share: ClassVar[float] = 0.5
    option_aliases: ClassVar[Mapping[str, str]] = {}

    gradient: GradientName = unused("auto")

    def __init_subclass__(cls) -> None:
        if "name" not in vars(cls):
            cls.name = cls.__name__

    def __post_init__(self) -> None:
        check_options(self)

    @abstractmethod
    def find_angles(self, context: Context, depth: int) -> Angles:
        """Return angles of ``depth`` layers for ``context.problem``."""

    def find_outcome(self, context: Context, depth: int) -> Outcome:
        """Run the strategy. ``solve`` calls this; override it to return more than angles.

        Args:
            context: The run.
            depth: The number of layers.

        Returns:
            By default the angles of ``find_angles``, and no assignment.
        """
        return Outcome(self.find_angles(context, depth))

    @property
    def own_depth(self) -> int | None:
        """The depth that it was made for, which a run takes if the user names none."""
        return None

    @property
    def own_mixer(self) -> Mixer | None:
        """The mixer that it was made for, which a run takes if the user names none."""
        return None

    def mixer_for(self, given: Mixer | str | None) -> Mixer:
        """Return the mixer of a run: the user's, or else its own, or else X."""
        return as_mixer(self.own_mixer if given is None else given)

    def for_run(self, context: Context, depth: int) -> Strategy:
        """Return it ready to run. ``solve`` calls this first, so a ``start`` becomes angles."""
        return self

    def needs_of_evaluator(self) -> dict[str, Any]:
        """Return the keywords that it will pass to ``context.evaluate``, such as ``{"z": True}``.

        An evaluator that does not offer them is then refused before any work.
        """
        return {"mixer_energy": True} if self.measures_mixer else {}

    def most_samples(self, problem: Problem) -> int:
        """Return the most shots that it draws with ``context.sample`` where values are exact."""
        return 0

    def check_mixer(self, mixer: Mixer) -> None:
        """Refuse a mixer of the user's choice that it cannot work with."""
        if mixer != X_MIXER and (self.uses_biases or not self.any_mixer):
            why = "trains a mixer of its own" if self.uses_biases else "knows only the X mixer"
            raise InputError(f"{self.name} {why}, so it cannot take the mixer {mixer.name}")

    def options(self) -> dict[str, Any]:
        """Return every option's value, ready for JSON."""
        values = {
            field.name: plain(getattr(self, field.name)) for field in dataclasses.fields(self)
        }
        return values | {old: values[new] for old, new in self.option_aliases.items()}

    def stored_options(self, *, changed_only: bool = False) -> dict[str, Any]:
        """Return the options as journals and studies know them: each under its first name."""
        first_names = {new: old for old, new in self.option_aliases.items()}
        values = self.options()
        return {
            first_names.get(field.name, field.name): values[field.name]
            for field in dataclasses.fields(self)
            if not changed_only or values[field.name] != plain(field.default)
        }


if TYPE_CHECKING:  # A subclass's code only ever meets angles.
    AnglesOrStrategy: TypeAlias = Angles | Any
else:
    AnglesOrStrategy = Angles | Strategy


@dataclass(frozen=True, kw_only=True)
class OptimizingStrategy(Strategy):
    """A strategy made of stages, each of which optimises one schedule from one start."""

    needs_evaluations = True

    gradient: GradientName = option(
        "auto", "How gradients are found. auto is adjoint where the evaluator offers that."
    )
    optimizer: str | Minimizer = option(
        "auto", "model, spsa or a SciPy method. auto is model for noisy values, and else BFGS."
    )
    objective: Objective | str = option(
        "mean", "What to aim at: mean, success, cvar:ALPHA or gibbs:ETA."
    )
    tolerance: float = option(
        2e-3, "Where SciPy stops, on the objective over the cost's range.", above=0
    )
    max_iterations: int | None = option(None, "The most iterations in each stage.", above=0)
    step: float = option(1e-7, "The step of finite differences.", above=0)
    start: AnglesOrStrategy | None = option(
        None, "Angles or a trained schedule to start from, of any depth: with --set, a file."
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        as_objective(self.objective)
        names = ["auto", *optimizers.BATCHED_METHODS, *optimizers.SCIPY_METHODS]
        if isinstance(self.optimizer, str) and self.optimizer.lower() not in names:
            raise unknown("optimizer", self.optimizer, names)
        if not isinstance(self.start, Strategy):
            check_start(self, self.start)

    @property
    def own_depth(self) -> int | None:
        """That of a trained start."""
        return self.start.own_depth if isinstance(self.start, Strategy) else None

    @property
    def own_mixer(self) -> Mixer | None:
        """That of a trained start."""
        return self.start.own_mixer if isinstance(self.start, Strategy) else None

    def for_run(self, context: Context, depth: int) -> Strategy:
        """Return it with the angles that its start finds here, if that is a strategy."""
        if not isinstance(start := self.start, Strategy):
            return self
        found = start.for_run(context, depth).find_angles(context, depth)
        own = None if found.mixer == context.mixer else found.mixer
        return dataclasses.replace(self, start=Angles(found.gammas, found.betas, mixer=own))

    def needs_of_evaluator(self) -> dict[str, Any]:
        """Return its objective, and whether it must have adjoint gradients."""
        method = self.optimizer if callable(self.optimizer) else self.optimizer.lower()
        descends = method == "auto" or optimizers.uses_gradient(method)
        gradient = self.gradient == "adjoint" and descends
        return super().needs_of_evaluator() | {
            "objective": as_objective(self.objective),
            "gradient": gradient,
        }

    def check_mixer(self, mixer: Mixer) -> None:
        """Also refuse a start that was made for another mixer, whose angles mean little here."""
        super().check_mixer(mixer)
        if isinstance(self.start, Strategy):
            self.start.check_mixer(mixer)
            return
        own = X_MIXER if self.start is None else self.start.mixer
        if not own.is_product and own != mixer and not (own.conserved and mixer == XYMixer()):
            raise InputError(f"the start has the mixer {own!r}; give the run that one")

    def optimize(
        self,
        context: Context,
        schedule: Schedule,
        start: Vector,
        *,
        stage: str,
        share: float = 1.0,
        bounds: Bounds | None = None,
        memory: list[Estimate] | None = None,
    ) -> Vector:
        """Run one stage, and return the best parameters that it reached.

        Args:
            context: The run.
            schedule: Turns parameters into angles.
            start: The first parameters. They are the answer if the budget allows nothing.
            stage: The stage's name in the ledger.
            share: How much of the remaining budget the stage may spend.
            bounds: The lowest and the highest parameters, each one number or one a parameter.
            memory: A list to hand to several stages with one objective, so that the model of
                each learns from the values of those before it.
        """
        landscape = self.landscape(context, schedule, start, bounds=bounds, memory=memory)
        with context.stage(stage, share):
            self.descend(landscape)
        return landscape.best

    def landscape(
        self,
        context: Context,
        schedule: Schedule,
        start: Vector,
        *,
        bounds: Bounds | None = None,
        memory: list[Estimate] | None = None,
    ) -> Landscape:
        """Return what ``optimize`` descends, with this strategy's objective and gradients."""
        step = None if self.takes_adjoints(context) else self.step
        objective = as_objective(self.objective)
        return Landscape(context, schedule, start, objective, step, bounds=bounds, memory=memory)

    def descend(self, landscape: Landscape) -> None:
        """Run this strategy's optimiser. Call it inside ``context.stage``."""
        method = self._method(landscape)
        if landscape.context.noisy and self.gradient == "adjoint":
            if "gradients" not in landscape.context.offers:
                raise InputError("this evaluator offers no adjoint gradients")
        elif self.gradient == "finite-difference":
            landscape.warn_of_small_step()
        if callable(method):
            optimizers.run_own(landscape, method)
        elif method in optimizers.BATCHED_METHODS:
            optimizers.BATCHED_METHODS[method](landscape, self.max_iterations)
        else:
            optimizers.run_scipy(landscape, method, self.tolerance, self.max_iterations)

    def is_frugal(self, context: Context, depth: int) -> bool:
        """Return whether values are noisy or few, so that the run should take few stages."""
        gradient = self._gradient(context)
        price = 1 if gradient == "adjoint" else 2 * depth + 1
        return context.noisy or evaluations_left(context, depth) < _SHORT_RUN[gradient] * price

    def takes_adjoints(self, context: Context) -> bool:
        """Return whether a gradient costs one evaluation, and not one for each parameter."""
        return self._gradient(context) == "adjoint"

    def _gradient(self, context: Context) -> str:
        if self.gradient != "auto":
            return self.gradient
        return "adjoint" if "gradients" in context.offers else "finite-difference"

    def _method(self, landscape: Landscape) -> str | Minimizer:
        method = self.optimizer if callable(self.optimizer) else self.optimizer.lower()
        if method != "auto":
            return method
        gradients = landscape.evaluations_left() / (landscape.best.size + 1)
        if landscape.context.noisy or (landscape.step is not None and gradients < _FEW_GRADIENTS):
            return "model"
        return "l-bfgs-b" if landscape.bounded else "bfgs"


def check_start(strategy: Strategy, start: Angles | None) -> None:
    """Refuse a start whose biases the strategy would drop."""
    if (
        start is not None
        and start.biases is not None
        and start.biases.any()
        and not strategy.uses_biases
    ):
        raise InputError(f"{strategy.name} has no biased mixer, but its start has biases")


def evaluations_left(context: Context, depth: int) -> float:
    """Return how many values at ``depth`` the budget can still pay for."""
    return context.evaluations_left(ramp(depth, 1.0, 1.0))


def affordable_restarts(context: Context, wanted: int, room: float) -> int:
    """Return as many of the ``wanted`` restarts as there is ``room`` for, but at least one."""
    restarts = int(min(wanted, max(1, room)))
    if restarts < wanted:
        context.note(f"The budget allowed {restarts} of {wanted} starts.")
    return restarts


def with_shares(stages: Iterable[T], weights: Iterable[float]) -> Iterator[tuple[T, float]]:
    """Pair stages with the shares of what is left that split a budget by ``weights``."""
    weights = list(weights)
    for index, stage in enumerate(stages):
        yield stage, weights[index] / sum(weights[index:])

"""The base classes of every strategy."""

from __future__ import annotations

import dataclasses
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any, ClassVar, Literal, TypeVar

from qiskit_qaoa_params import optimizers
from qiskit_qaoa_params.angles import Angles, Vector
from qiskit_qaoa_params.errors import InputError, unknown
from qiskit_qaoa_params.evaluators import Objective, Session, as_objective
from qiskit_qaoa_params.optimizers import Landscape, Minimizer
from qiskit_qaoa_params.problems import Problem
from qiskit_qaoa_params.schedules import Schedule
from qiskit_qaoa_params.strategies.options import check_options, option, plain

T = TypeVar("T")


@dataclass(frozen=True, kw_only=True)
class Strategy(ABC):
    """A way to find angles. Its options are its fields.

    A strategy knows the problem's description and what the session returns, and takes all its
    randomness from ``session.rng``. That makes it repeatable from a seed, on any evaluator.
    """

    name: ClassVar[str]

    gradient: Literal["auto", "adjoint", "finite-difference"] = option(
        "auto", "How gradients are found. auto is adjoint where the evaluator offers that."
    )

    def __init_subclass__(cls) -> None:
        if "name" not in vars(cls):
            cls.name = cls.__name__

    def __post_init__(self) -> None:
        check_options(self)

    @abstractmethod
    def find_angles(self, session: Session, depth: int) -> Angles:
        """Return angles of ``depth`` layers for ``session.problem``."""

    def options(self) -> dict[str, Any]:
        """Return every option's value, ready for JSON."""
        return {field.name: plain(getattr(self, field.name)) for field in dataclasses.fields(self)}


@dataclass(frozen=True, kw_only=True)
class OptimizingStrategy(Strategy):
    """A strategy made of stages, each of which optimises one schedule from one start."""

    optimizer: str | Minimizer = option("auto", "A SciPy method. auto is BFGS.")
    objective: Objective | str = option("mean", "What to minimise: mean, cvar:ALPHA or gibbs:ETA.")
    tolerance: float = option(
        2e-3, "Where SciPy stops, on the objective over the cost's range.", above=0
    )
    max_iterations: int | None = option(None, "The most iterations in each stage.", above=0)
    step: float = option(1e-7, "The step of finite differences.", above=0)
    start: Angles | None = option(None, "Angles to start from, of any depth: with --set, a file.")

    def __post_init__(self) -> None:
        super().__post_init__()
        as_objective(self.objective)
        names = ["auto", *optimizers.SCIPY_METHODS]
        if isinstance(self.optimizer, str) and self.optimizer.lower() not in names:
            raise unknown("optimizer", self.optimizer, names)
        if self.start is not None and self.start.biases is not None and self.start.biases.any():
            raise InputError(f"{self.name} has no biased mixer, but its start has biases")

    def optimize(
        self, session: Session, schedule: Schedule, start: Vector, *, stage: str, share: float = 1.0
    ) -> Vector:
        """Run one stage, and return the best parameters that it reached.

        Args:
            session: The run.
            schedule: Turns parameters into angles.
            start: The first parameters.
            stage: The stage's name in the ledger.
            share: How much of the remaining budget the stage may spend.
        """
        landscape = self._landscape(session, schedule, start)
        with session.stage(stage, share):
            self._descend(landscape)
        return landscape.best

    def _landscape(self, session: Session, schedule: Schedule, start: Vector) -> Landscape:
        adjoint = (
            session.offers_gradients if self.gradient == "auto" else self.gradient == "adjoint"
        )
        step = None if adjoint else self.step
        return Landscape(session, schedule, start, as_objective(self.objective), step)

    def _descend(self, landscape: Landscape) -> None:
        if callable(self.optimizer):
            optimizers.run_own(landscape, self.optimizer)
            return
        method = "bfgs" if self.optimizer.lower() == "auto" else self.optimizer.lower()
        optimizers.run_scipy(landscape, method, self.tolerance, self.max_iterations)


def gamma_unit(problem: Problem) -> float:
    """Return ``2n / G_E``: the γ that spreads the cost's phases as far as β = 1 the mixer's."""
    return 2 * problem.num_variables / problem.cost_range


def with_shares(stages: Iterable[T], weights: Iterable[float]) -> Iterator[tuple[T, float]]:
    """Pair stages with the shares of what is left that split a budget by ``weights``."""
    weights = list(weights)
    for index, stage in enumerate(stages):
        yield stage, weights[index] / sum(weights[index:])

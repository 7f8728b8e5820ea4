"""The life of a run, which ``solve``, ``evaluate`` and ``plan`` share."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from typing import Any, Generic, TypeVar

from qiskit_qaoa_params.ansatz.angles import Angles
from qiskit_qaoa_params.evaluators import Evaluator
from qiskit_qaoa_params.execution.budget import Budget
from qiskit_qaoa_params.execution.dispatcher import Dispatcher
from qiskit_qaoa_params.execution.opening import earlier_problem, open_dispatcher
from qiskit_qaoa_params.problems import Problem, as_problem
from qiskit_qaoa_params.problems.constrained.model import with_penalty
from qiskit_qaoa_params.simulation.ideal import Ideal
from qiskit_qaoa_params.solver.encoding import Encoding
from qiskit_qaoa_params.solver.options import RunOptions
from qiskit_qaoa_params.solver.readout import Reading

T = TypeVar("T")


class Run(ABC, Generic[T]):
    """One run on one backend. Making it checks and prices everything, and spends nothing."""

    def __init__(self, problem: Any, evaluator: Evaluator, options: RunOptions) -> None:
        self.evaluator, self.options = evaluator, options
        self.prepare(with_penalty(as_problem(problem), options.penalty))

    def perform(self) -> T:
        """Go through the run. Its journal stays open, and unfinished, until the result exists."""
        with self.open() as dispatcher:
            angles = self.search(dispatcher)
            return self.finish(self.read_out(angles, dispatcher), dispatcher)

    def prepare(self, problem: Problem) -> None:
        """Check and price the run on this problem."""
        self.encoding = Encoding.of(problem)
        compact = self.encoding.compact
        self.ideal = Ideal(compact, self.evaluator.methods(compact), self.options.cost_range)

    @contextmanager
    def open(self) -> Iterator[Dispatcher]:
        """Yield what the run spends through, with its journal."""
        options = self.options
        how: dict[str, Any] = {"seed": options.seed, "journal": options.journal}
        how["drifting"] = self.drifting()
        if earlier := earlier_problem(self.encoding.problem, self.evaluator, self.identity, **how):
            self.prepare(earlier)
        how |= {"defaults": self.defaults(), "callback": options.callback}
        with open_dispatcher(self.evaluator, self.identity, self.budget, **how) as dispatcher:
            if earlier:
                note = "The run keeps its journal's penalty, the default of an earlier release."
                dispatcher.tracker.note(note)
            yield dispatcher

    @property
    @abstractmethod
    def budget(self) -> Budget:
        """The ceilings on the whole run."""

    @abstractmethod
    def identity(self) -> dict[str, Any]:
        """Return all that decides the course of the run, apart from its seed."""

    def defaults(self) -> Collection[str]:
        """Return the keys of the identity that stand for options left at their default."""
        return ()

    def drifting(self) -> Collection[str]:
        """Return the keys of the identity that follow from a device's calibration."""
        return ()

    @abstractmethod
    def search(self, dispatcher: Dispatcher) -> Angles:
        """Hold back the price of the readout, and return the angles."""

    @abstractmethod
    def read_out(self, angles: Angles, dispatcher: Dispatcher) -> Reading:
        """Measure the angles afresh, and book the last of what was spent."""

    @abstractmethod
    def finish(self, reading: Reading, dispatcher: Dispatcher) -> T:
        """Return the result. Nothing more is spent."""

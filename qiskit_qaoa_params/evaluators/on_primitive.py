"""What the evaluators on a Sampler and on an Estimator have in common."""

from __future__ import annotations

from abc import abstractmethod
from contextlib import ExitStack
from typing import Any

from qiskit.primitives import PrimitiveResult
from qiskit.transpiler import PassManager

from qiskit_qaoa_params.evaluators.compiler import Compiler
from qiskit_qaoa_params.evaluators.evaluator import Evaluator, Job, Reply
from qiskit_qaoa_params.evaluators.ledger import Usage
from qiskit_qaoa_params.evaluators.primitives import Primitive
from qiskit_qaoa_params.evaluators.request import Request


class PrimitiveEvaluator(Evaluator):
    """Sends each request as one call of a V2 primitive's ``run``."""

    def __init__(
        self, primitive: Primitive, pass_manager: PassManager | None, *, measured: bool
    ) -> None:
        self.name = primitive.name
        self.ideal = primitive.ideal
        self._primitive = primitive
        self._compiler = Compiler(primitive.target, pass_manager, measured=measured)

    def price(self, request: Request) -> Usage:
        """Return what one job would spend, or refuse a problem too wide for the backend."""
        self._compiler.compile(request)
        return super().price(request)

    def max_batch(self, request: Request) -> int:
        """Return how many sets of angles one job can hold."""
        return max(1, self._primitive.max_circuits(request.shots) // (2 if request.mixer else 1))

    def submit(self, request: Request) -> Job:
        """Start one job."""
        pubs, accuracy = self._pubs(request), self._accuracy(request)
        with ExitStack() as stack:
            stack.enter_context(self._primitive.seeded(request.rng()))
            job = self._primitive.outer.run(pubs, **accuracy)
            seeded = stack.pop_all()  # The job reads its seed in another thread, later.

        def wait() -> Reply:
            with seeded:
                return self._read(job.result(), request)

        return Job(wait)

    @abstractmethod
    def _pubs(self, request: Request) -> list[tuple[Any, ...]]:
        """The first argument of ``run``."""

    @abstractmethod
    def _accuracy(self, request: Request) -> dict[str, Any]:
        """The keyword argument of ``run``: shots or precision."""

    @abstractmethod
    def _read(self, result: PrimitiveResult, request: Request) -> Reply:
        """The estimates in a result, and what it shows was spent."""

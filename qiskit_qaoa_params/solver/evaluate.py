"""Scores given angles on any backend."""

from __future__ import annotations

import os
from collections.abc import Sequence
from contextlib import closing
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Literal, overload

from qiskit_qaoa_params.ansatz.angles import Angles
from qiskit_qaoa_params.ansatz.mixers import Mixer
from qiskit_qaoa_params.errors import InputError, TooLargeError, excerpt, recording_warnings
from qiskit_qaoa_params.evaluators import Estimate, Evaluator, Objective
from qiskit_qaoa_params.evaluators.registry import as_evaluator
from qiskit_qaoa_params.evaluators.request import Request
from qiskit_qaoa_params.execution.budget import Budget, BudgetSpentError
from qiskit_qaoa_params.execution.dispatcher import Dispatcher
from qiskit_qaoa_params.execution.opening import session_budget
from qiskit_qaoa_params.execution.pending import Pending
from qiskit_qaoa_params.formats import digest
from qiskit_qaoa_params.problems.phases.operator import with_phase
from qiskit_qaoa_params.solver.encoding import Encoding
from qiskit_qaoa_params.solver.finishing import Finishing
from qiskit_qaoa_params.solver.forecast.outlook import warn_if_too_deep, warn_of_broken_parts
from qiskit_qaoa_params.solver.options import RunOptions
from qiskit_qaoa_params.solver.readout import APPROXIMATIONS, Provenance, Reading
from qiskit_qaoa_params.solver.result import Evaluation
from qiskit_qaoa_params.solver.run import Run
from qiskit_qaoa_params.strategies.classical.trained import Trained
from qiskit_qaoa_params.strategies.classical.transfer import fitted_objective

if TYPE_CHECKING:
    from qiskit.providers import BackendV2


@overload
def evaluate(
    problem: Any,
    angles: Angles | Trained,
    *,
    evaluator: Evaluator | str | BackendV2 | None = ...,
    seed: int | None = ...,
    cost_range: Sequence[float] | None = ...,
    journal: str | os.PathLike[str] | None = ...,
    local_search: bool = ...,
    penalty: float | None = ...,
    phase: Any = ...,
    wait: Literal[True] = ...,
) -> Evaluation: ...


@overload
def evaluate(
    problem: Any,
    angles: Angles | Trained,
    *,
    wait: bool,
    **options: Any,
) -> Evaluation | Pending: ...


def evaluate(  # type: ignore[misc]  # The second overload does not list the options again.
    problem: Any,
    angles: Angles | Trained,
    *,
    evaluator: Evaluator | str | BackendV2 | None = None,
    seed: int | None = None,
    cost_range: Sequence[float] | None = None,
    journal: str | os.PathLike[str] | None = None,
    local_search: bool = False,
    penalty: float | None = None,
    phase: Any = "full",
    wait: bool = True,
) -> Evaluation | Pending:
    """Measure the energy, the success probability and the approximation ratio with one circuit.

    Args:
        problem: Anything that :func:`as_problem` takes.
        angles: Any biases are one for each variable, or one for each that the cost uses. A trained
            schedule is rescaled for the problem.
        evaluator: Where to run: an evaluator, a backend or its name. By default ``builtin``.
        seed: Makes samples repeatable.
        cost_range: The least and the greatest cost, if you know them. They serve only to score a
            problem that is too large to enumerate.
        journal: A file that records the job. If it exists, the job is not run again. A paid
            evaluation keeps one in the user's data folder by default.
        local_search: Also improve the samples and the control classically, and anneal.
        penalty: For a constrained model, in place of its own.
        phase: The operator in the circuit, as :func:`solve` takes it. For the angles of a result,
            give ``result.phase``.
        wait: With ``False``, a job on IBM's service is left in its queue, and a :class:`Pending`
            is returned. The same call later collects the job and goes on. A simulator just runs.

    Returns:
        The score of the angles, the best assignment measured, and the ledger.

    Raises:
        InputError: An argument is wrong, or the problem is too large for the backend.
    """
    if not isinstance(angles, Angles | Trained):
        raise InputError(f"angles must be an Angles or a Trained, not {excerpt(angles)}")
    options = RunOptions.among(locals())
    with recording_warnings(), closing(as_evaluator(evaluator)) as backend:
        return Evaluating(problem, angles, backend, options).perform_or_leave()


class Evaluating(Run[Evaluation]):
    """The run of :func:`evaluate`: its angles are given, and its one job is its readout."""

    def __init__(
        self, problem: Any, angles: Angles | Trained, evaluator: Evaluator, options: RunOptions
    ) -> None:
        self._given = angles
        super().__init__(problem, evaluator, options)

    def outline(self, encoding: Encoding) -> tuple[Mixer, Sequence[int], Objective | None]:
        """Return the mixer and the depth of the angles, and the problem's usual aim."""
        given = self._angles_for(encoding)
        return given.mixer, [given.depth], fitted_objective("auto", encoding.compact, given.mixer)

    def _angles_for(self, encoding: Encoding) -> Angles:
        given = self._given
        if isinstance(given, Trained):
            given = given.angles_for(with_phase(encoding.problem, encoding.phase))
        return replace(given, mixer=encoding.on_qubits(given.mixer))

    def check(self) -> None:
        """Check the one request."""
        evaluator, self._angles = self.evaluator, self._angles_for(self.encoding)
        is_known = evaluator.ideal and not evaluator.noisy  # The success probability, that is.
        distribution = "distribution" in evaluator.offers and not is_known
        self._request = Request(
            self.encoding.compact, (self._angles,), evaluator.shots, distribution=distribution
        )
        evaluator.check(self._request, "this evaluation")
        self._notes = evaluator.prepare(self._request)
        self._check_not_too_rough()
        warn_of_broken_parts(evaluator, self._request)
        warn_if_too_deep(evaluator, self._request, self.ideal)

    def _check_not_too_rough(self) -> None:
        """Our methods know their error from the angles alone, before any shot is drawn."""
        problem, unmeasured = self.encoding.compact, Estimate(angles=self._angles, energy=0.0)
        if self.evaluator.method(self._request) not in APPROXIMATIONS:
            return
        source = Provenance.of(self.evaluator, self._request, unmeasured)
        if source.is_too_rough(problem):
            exact = self.ideal.method(self._angles)
            has_energy = exact is not None and exact.is_exact
            cure = (
                "The default method, without shots and noise, gives the exact energy"
                if has_energy
                else "Fewer layers may do"
            )
            raise TooLargeError(
                f"no approximation is good enough for these angles on {problem.num_variables:,} "
                f"qubits: {source.method} may be off by {source.approximation_error:.2g}. {cure}"
            )

    @property
    def budget(self) -> Budget:
        """No more than the time that the user's own Session has left."""
        return session_budget(self.evaluator)

    def identity(self) -> dict[str, Any]:
        """Return the problem, the angles and the backend's settings."""
        given = {"problem": self.encoding.compact.to_dict(), "angles": self._angles.to_dict()}
        return (
            {name: digest(value) for name, value in given.items()}
            | self.phase_identity()
            | self.evaluator.settings()
        )

    def search(self, dispatcher: Dispatcher) -> Angles:
        """Return the given angles."""
        return self._angles

    def read_out(self, angles: Angles, dispatcher: Dispatcher) -> Reading:
        """Run the job."""
        dispatcher.tracker.stage = "evaluation"
        for note in self._notes:
            dispatcher.tracker.note(note)
        try:
            (estimate,) = dispatcher.run(self.evaluator, self._request)
        except BudgetSpentError:
            dispatcher.require_a_reply()
            raise InputError("your Session has too little time left for this job") from None
        dispatcher.settle(self.evaluator)
        return Reading.of([(self.evaluator, self._request)], [estimate])

    def finish(self, reading: Reading, dispatcher: Dispatcher) -> Evaluation:
        """Return the evaluation."""
        evaluation = Finishing(self, reading, dispatcher).result(Evaluation)
        if dispatcher.interrupted.is_set():  # A loop must stop. A paid job is in the journal.
            raise KeyboardInterrupt
        return evaluation

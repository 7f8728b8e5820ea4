"""Scores given angles on any backend."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import closing
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

from qiskit_qaoa_params.ansatz.angles import Angles
from qiskit_qaoa_params.errors import InputError, TooLargeError, excerpt
from qiskit_qaoa_params.evaluators import Estimate, Evaluator
from qiskit_qaoa_params.evaluators.registry import as_evaluator
from qiskit_qaoa_params.evaluators.request import Request
from qiskit_qaoa_params.execution.budget import BudgetSpentError
from qiskit_qaoa_params.execution.dispatcher import Dispatcher, checked_seed
from qiskit_qaoa_params.execution.opening import earlier_problem, open_dispatcher, session_budget
from qiskit_qaoa_params.formats import digest
from qiskit_qaoa_params.problems import Problem
from qiskit_qaoa_params.solver.result import Evaluation
from qiskit_qaoa_params.solver.scoring import Provenance, Scorer

if TYPE_CHECKING:
    from qiskit.providers import BackendV2


def evaluate(
    problem: Any,
    angles: Angles,
    *,
    evaluator: Evaluator | str | BackendV2 | None = None,
    seed: int | None = None,
    cost_range: Sequence[float] | None = None,
) -> Evaluation:
    """Measure the energy, the success probability and the approximation ratio with one circuit.

    Args:
        problem: Anything that :func:`as_problem` takes.
        angles: Any biases are one for each variable, or one for each that the cost uses.
        evaluator: Where to run: an evaluator, a backend or its name. By default ``builtin``.
        seed: Makes samples repeatable.
        cost_range: The least and the greatest cost, if you know them. They serve only to score a
            problem that is too large to enumerate.

    Raises:
        InputError: An argument is wrong, or the problem is too large for the backend.
    """
    if not isinstance(angles, Angles):
        raise InputError(f"angles must be an Angles, not {excerpt(angles)}")
    checked_seed(seed)
    evaluator = as_evaluator(evaluator)
    scorer = Scorer(problem, evaluator, cost_range)
    angles = replace(angles, mixer=scorer.on_qubits(angles.mixer))
    identity = partial(_identity, scorer.compact, angles, evaluator)
    if earlier := earlier_problem(scorer.problem, evaluator, identity, seed=seed):
        scorer = Scorer(earlier, evaluator, cost_range)

    is_known = evaluator.ideal and not evaluator.noisy  # The success probability, that is.
    distribution = "distribution" in evaluator.offers and not is_known
    request = Request(scorer.compact, (angles,), evaluator.shots, distribution=distribution)
    evaluator.check(request, "this evaluation")
    estimate, dispatcher = _measured(evaluator, request, seed)
    tracker = dispatcher.tracker
    score, ideal = scorer.measured(estimate), scorer.ideal(angles)
    if ideal and evaluator.ideal:
        score = score.filled_from(ideal)
    source = Provenance.of(evaluator, request, estimate)
    if scorer.is_too_rough(source):
        raise TooLargeError(
            f"no approximation is good enough for these angles on {scorer.compact.num_variables:,} "
            f"qubits: {source.method} may be off by {source.approximation_error:.2g}"
        )
    return Evaluation(
        **scorer.fields(angles, score, source, ideal, tracker, dispatcher.seed, estimate)
    )


def _identity(problem: Problem, angles: Angles, evaluator: Evaluator) -> dict[str, Any]:
    given = {"problem": problem.to_dict(), "angles": angles.to_dict()}
    return {name: digest(value) for name, value in given.items()} | evaluator.settings()


def _measured(
    evaluator: Evaluator, request: Request, seed: int | None
) -> tuple[Estimate, Dispatcher]:
    identity = partial(_identity, request.problem, request.batch[0], evaluator)
    with closing(evaluator):
        notes = evaluator.prepare(request)
        with open_dispatcher(
            evaluator, identity, session_budget(evaluator), seed=seed
        ) as dispatcher:
            dispatcher.tracker.stage = "evaluation"
            for note in notes:
                dispatcher.tracker.note(note)
            try:
                (estimate,) = dispatcher.run(evaluator, request)
            except BudgetSpentError:
                dispatcher.require_a_reply()
                raise InputError("your Session has too little time left for this job") from None
            dispatcher.settle(evaluator)
    return estimate, dispatcher

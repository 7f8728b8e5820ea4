"""The assignments that a run comes upon, and where each came from."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from qiskit_qaoa_params.evaluators.estimate import Solution
from qiskit_qaoa_params.problems import Problem

MEASURED, SUBPROBLEM, STRATEGY = "measured", "subproblem", "strategy"
ROUNDS, ANNEALING = "rounds", "annealing"


@dataclass(frozen=True)
class Answer(Solution):
    """An assignment, and where it came from.

    Attributes:
        source: ``"measured"`` for a shot of the problem's own circuit, and ``"subproblem"`` for a
            shot of a part of it, completed by the strategy. ``"strategy"``, or a strategy's name,
            for what that worked out. ``"local-search"`` or ``"random-local-search"`` for the end of
            a descent from a shot or from a string of the control, and ``"annealing"`` for the
            best of simulated annealing.
    """

    source: str = MEASURED


def best_answer(problem: Problem, answers: Sequence[Answer]) -> Answer | None:
    """Return the best by the problem's own measure, at its true cost. The first wins a tie."""
    # An older journal does not say which of its jobs were on a subproblem.
    answers = [each for each in answers if len(each.assignment) == problem.num_variables]
    if not answers:
        return None
    bits = np.array([each.assignment for each in answers], dtype=bool)
    costs = problem.terms.costs(bits)
    first = int(problem.ranking(bits, costs)[0])
    return replace(answers[first], cost=float(costs[first]))

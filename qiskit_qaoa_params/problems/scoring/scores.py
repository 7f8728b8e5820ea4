"""A score, as a function of a problem and of what was measured."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from qiskit_qaoa_params.ansatz.vectors import Vector
from qiskit_qaoa_params.problems.problem import Problem
from qiskit_qaoa_params.problems.scoring.samples import Samples


@dataclass(frozen=True, kw_only=True)
class Score:
    """How good a state is. What is not known is ``None``.

    Attributes:
        energy: ``⟨C⟩``.
        energy_error: Its standard error, 0 if it is exact.
        success_probability: The probability of measuring an assignment of cost ``C_min``, or of a
            constrained model a feasible optimum.
        approximation_ratio: ``(C_max - ⟨C⟩) / (C_max - C_min)``, and 1 for a constant cost.
        feasible_probability: For a constrained model, that of meeting every constraint.
    """

    energy: float | None = None
    energy_error: float | None = None
    success_probability: float | None = None
    approximation_ratio: float | None = None
    feasible_probability: float | None = None

    def filled_from(self, other: Score) -> Score:
        """Return it with the other's probabilities where it has none."""
        names = ("success_probability", "feasible_probability")
        return replace(self, **{n: getattr(other, n) for n in names if getattr(self, n) is None})


class Extremes(NamedTuple):
    """What is known of a problem's best and worst costs. By default, nothing.

    Attributes:
        bounds: The least and the greatest cost.
        optimum: The least cost of a feasible assignment.
        tolerance: The gap up to which two costs are the same.
    """

    bounds: tuple[float, float] | None = None
    optimum: float | None = None
    tolerance: float = 0.0

    def score(self, energy: float, error: float | None = 0.0, **chances: float | None) -> Score:
        """Return the score of an energy, which by default is exact."""
        ratio = None
        if self.bounds is not None:
            lowest, highest = self.bounds
            is_constant = highest - lowest <= self.tolerance
            ratio = 1.0 if is_constant else (highest - energy) / (highest - lowest)
        return Score(energy=energy, energy_error=error, approximation_ratio=ratio, **chances)

    def chances(self, problem: Problem, costs: Vector, weights: Vector) -> dict[str, float | None]:
        """Return a score's probabilities, by the names of its fields.

        Args:
            problem: The problem.
            costs: The ``feasible_costs`` of some outcomes.
            weights: How often each occurs.
        """
        is_feasible, total = costs < math.inf, weights.sum()
        found: dict[str, float | None] = {}
        if self.optimum is not None:
            is_optimal = is_feasible & (costs <= self.optimum + self.tolerance)
            found["success_probability"] = float(weights[is_optimal].sum() / total)
        if problem.is_constrained:
            found["feasible_probability"] = float(weights[is_feasible].sum() / total)
        return found


def score_samples(problem: Problem, samples: Samples, extremes: Extremes) -> Score:
    """Score measured assignments.

    Args:
        problem: The problem. It says what each assignment costs, and whether it is feasible.
        samples: With a column for each of its variables.
        extremes: The ratio needs their bounds, and the success probability their optimum.

    Returns:
        The mean cost with its standard error, and the shares of optimal and of feasible shots.
    """
    costs, counts = problem.terms.costs(samples.bits), samples.counts.astype(float)
    mean, shots = float(np.average(costs, weights=counts)), counts.sum()
    error = math.sqrt(counts @ (costs - mean) ** 2 / (shots * (shots - 1))) if shots > 1 else None
    as_answers = problem.feasible_costs(samples.bits) if problem.is_constrained else costs
    return extremes.score(mean, error, **extremes.chances(problem, as_answers, counts))

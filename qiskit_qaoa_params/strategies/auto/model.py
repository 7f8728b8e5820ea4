"""Refining on shots where nothing is known beforehand, by a model of the noisy values."""

from __future__ import annotations

import math

import numpy as np

from qiskit_qaoa_params.ansatz.angles import Angles
from qiskit_qaoa_params.evaluators import Objective, as_objective
from qiskit_qaoa_params.execution import Context
from qiskit_qaoa_params.strategies.auto.start import Start
from qiskit_qaoa_params.strategies.auto.units import around
from qiskit_qaoa_params.strategies.strategy import OptimizingStrategy

FEWEST_NOISY_EVALUATIONS = 12
"""Fewer cannot show a gain."""

_CHECK_SHARE = 0.25
_SIGNIFICANCE = 1.0  # In standard errors. The model has already held the gain to be real.


def refine_by_model(strategy: OptimizingStrategy, context: Context, start: Start) -> Angles:
    """Search on most of the shots, and move only if the rest show a gain over the start."""
    old, objective = start.angles, as_objective(strategy.objective)
    schedule, origin = around(context, old), np.zeros(2 * old.depth)
    end = strategy.optimize(context, schedule, origin, stage="refinement", share=1 - _CHECK_SHARE)
    new, gain, error = schedule.angles(end), 0.0, 0.0
    if end.any():
        with context.stage("check"):
            pairs = max(1, int(context.evaluations_left(old)) // 2)
            gain, error = measured_gain(context, objective, old, new, pairs)
    found = f"a gain of {gain:.2g} ± {error:.2g} in the objective {objective.on_shots()}"
    if gain > _SIGNIFICANCE * error:
        context.note(f"auto refined its start: fresh shots showed {found}.")
        return new
    reason = f"fresh shots showed only {found}" if error else "the shots showed no real gain"
    context.note(f"auto kept its start: {reason}.")
    return old


def measured_gain(
    context: Context, objective: Objective, old: Angles, new: Angles, pairs: int
) -> tuple[float, float]:
    """Return how much lower the new angles' value is, and the standard error of that.

    The two are measured in turn within one job, so that a device's drift hits both alike.
    """
    estimates = context.evaluate([old, new] * pairs, objective=objective)
    gains = -np.diff(np.reshape([each.value for each in estimates], (pairs, 2))).ravel()
    error = math.hypot(*(each.value_error for each in estimates)) / pairs
    if not error > 0:  # Single shots, or a backend that states no errors.
        error = float(gains.std()) / math.sqrt(pairs - 1) if pairs > 1 else math.inf
    return float(gains.mean()), error

"""Refining by one descent, on values that have no shot noise."""

from __future__ import annotations

import math

import numpy as np

from qiskit_qaoa_params.ansatz.angles import Angles
from qiskit_qaoa_params.ansatz.schedules import AffineSchedule
from qiskit_qaoa_params.evaluators import Gibbs
from qiskit_qaoa_params.execution import Context
from qiskit_qaoa_params.problems import ConstrainedModel
from qiskit_qaoa_params.simulation.method import simulation_work
from qiskit_qaoa_params.strategies.auto.start import PAID_EVALUATIONS, Start
from qiskit_qaoa_params.strategies.auto.units import around
from qiskit_qaoa_params.strategies.classical.directions import smooth_directions
from qiskit_qaoa_params.strategies.strategy import OptimizingStrategy, evaluations_left

_FEWEST_GRADIENTS, _MOST_GRADIENTS = 4, 40
_WORK = 1 << 35  # About a minute.


def refine_exact_values(
    strategy: OptimizingStrategy, context: Context, start: Start, *, spare: int = 0
) -> Angles:
    """Descend on every angle, or along a few directions if each costs evaluations.

    It leaves ``spare`` evaluations of the budget.
    """
    depth = start.angles.depth
    schedule, most, how = around(context, start.angles), _gradients(context, depth), "every angle"
    if not strategy.takes_adjoints(context):
        directions = start.directions(strategy, context)
        basis = directions.moves if directions else smooth_directions(context, depth)
        schedule, most = AffineSchedule(start.angles, basis), PAID_EVALUATIONS
        how = f"{basis.shape[1]} directions, since each costs evaluations,"
    left = evaluations_left(context, depth)
    if left < math.inf or strategy.max_iterations:  # The user has said how far to go.
        most = left - spare
    landscape = strategy.landscape(context, schedule, np.zeros(schedule.basis.shape[1]))
    with context.stage("refinement", evaluations=most):
        strategy.descend(landscape)
    values = "approximate" if context.approximation(depth) else "exact"
    context.note(f"auto refined {how} on {values} values of the objective {strategy.objective}.")
    return schedule.angles(landscape.best)


def is_too_slow(context: Context, depth: int) -> bool:
    """Tell whether not even a few gradients fit in about a minute."""
    return _gradients(context, depth) < _FEWEST_GRADIENTS


def _gradients(context: Context, depth: int) -> float:
    """How many to take when no budget says."""
    method, problem = context.approximation(depth), context.problem
    most = math.inf if method is None else _WORK // method.gradient_work(depth)
    has_state = method is None and "gradients" in context.offers and not context.mixer.conserved
    if has_state and isinstance(problem, ConstrainedModel) and not context.refusal(depth, Gibbs()):
        most = _WORK // (3 * simulation_work(problem.num_variables, depth))
    return min(most, _MOST_GRADIENTS)

"""Refining on shots: the stand-ins give the curvature and the directions, and shots the slopes."""

from __future__ import annotations

import numpy as np

from qiskit_qaoa_params.ansatz.angles import Angles
from qiskit_qaoa_params.ansatz.schedules import AffineSchedule
from qiskit_qaoa_params.evaluators import as_objective
from qiskit_qaoa_params.execution import Context
from qiskit_qaoa_params.optimizers.newton import run_newton
from qiskit_qaoa_params.strategies.auto.model import FEWEST_NOISY_EVALUATIONS, refine_by_model
from qiskit_qaoa_params.strategies.auto.start import Start
from qiskit_qaoa_params.strategies.strategy import OptimizingStrategy, evaluations_left

_DIRECTIONS = 6
_EVALUATIONS_PER_DIRECTION = 4  # A pair of probes in each of two steps.


def refine_by_newton(strategy: OptimizingStrategy, context: Context, start: Start) -> Angles:
    """Take a few of Newton's steps. If one makes matters worse, a model gets the shots left."""
    depth, directions = start.angles.depth, start.directions(strategy, context)
    room = evaluations_left(context, depth) // _EVALUATIONS_PER_DIRECTION
    if directions is None or not room:
        if not context.interrupted:
            why = (
                "what shots can measure gains the stand-ins nothing"
                if room
                else "no shots are left"
            )
            context.note(f"auto kept its start: {why}.")
        return start.angles
    slopes = directions.slopes[: int(min(_DIRECTIONS, room))]
    schedule = AffineSchedule(start.angles, directions.moves[:, : slopes.size])
    landscape = strategy.landscape(context, schedule, np.zeros(slopes.size))
    has_held = True
    with context.stage("refinement"):
        has_held = run_newton(
            landscape, slopes, strategy.max_iterations, directions.biases[: slopes.size]
        )
    end = schedule.angles(landscape.best)
    measured = as_objective(strategy.objective).on_shots()
    if landscape.best.any():
        context.note(
            f"auto refined {slopes.size} directions on noisy values of the objective "
            f"{measured}, with the stand-ins' curvature."
        )
    elif has_held:
        context.note(f"auto kept its start: it saw no slope in the objective {measured}.")
    if has_held:
        return end
    context.note("A step by the stand-ins' curvature made matters worse, and was taken back.")
    is_spent = evaluations_left(context, depth) < FEWEST_NOISY_EVALUATIONS
    return end if is_spent else refine_by_model(strategy, context, Start(end))

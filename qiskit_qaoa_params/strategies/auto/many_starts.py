"""Refining where gradients are cheap: descend into many valleys, and follow the deepest."""

from __future__ import annotations

import math
from operator import attrgetter

import numpy as np

from qiskit_qaoa_params.ansatz.angles import Angles
from qiskit_qaoa_params.ansatz.vectors import Vector
from qiskit_qaoa_params.execution import Context
from qiskit_qaoa_params.optimizers import Landscape
from qiskit_qaoa_params.simulation.method import simulation_work
from qiskit_qaoa_params.strategies.auto.exact import refine_exact_values
from qiskit_qaoa_params.strategies.auto.start import Start
from qiskit_qaoa_params.strategies.auto.trial import like
from qiskit_qaoa_params.strategies.auto.units import around, move_to
from qiskit_qaoa_params.strategies.classical.trial_ramps import trial_ramps
from qiskit_qaoa_params.strategies.strategy import OptimizingStrategy, evaluations_left

_WORK = 1 << 29  # A few seconds.
# In each round, the descents that go on and the gradients that each may take.
_ROUNDS = ((16, 40), (5, 100), (1, 300))
_FEWEST_EVALUATIONS = 300
_AGREEING = 3  # If so many descents end at the lowest value, there is one valley that matters.
_SAME_VALUE = 1e-3


def refine_from_many_starts(strategy: OptimizingStrategy, context: Context, start: Start) -> Angles:
    """Descend from the start and from the best of many ramps, in rounds that drop the worst."""
    angles, depth = start.angles, start.angles.depth
    quick = _WORK // simulation_work(context.problem.num_variables, depth)
    room = min(quick, evaluations_left(context, depth))
    if room < _FEWEST_EVALUATIONS:
        return refine_exact_values(strategy, context, start)
    schedule, origin = around(context, angles), np.zeros(2 * depth)
    scan = strategy.landscape(context, schedule, origin)
    ramps = [
        move_to(schedule, like(context, angles, r)) for r in trial_ramps(context.problem, depth)
    ]

    def descended(point: Vector, gradients: float) -> Landscape:
        landscape = strategy.landscape(context, schedule, point)
        landscape.accepts = scan.accepts
        with context.stage("refinement", evaluations=gradients):
            strategy.descend(landscape)
        return landscape

    points, ends = [origin], [scan]
    with context.stage("refinement"):
        points += [ramps[index] for index in scan.values([origin, *ramps])[1:].argsort()]
    # With less room, fewer descents each go as far.
    share = min(1, (room - len(points)) / sum(count * each for count, each in _ROUNDS))
    for count, gradients in _ROUNDS:
        field: list[Landscape] = []
        for point in points[: math.ceil(share * count)]:
            if not _agree(field):
                field.append(descended(point, gradients if count > 1 else share * gradients))
                field.sort(key=attrgetter("best_value"))
        points = [each.best for each in field[: 1 if _agree(field) else None]]
        ends += field
    context.note(
        f"auto refined every angle, from several starts, on exact values of the objective "
        f"{strategy.objective}."
    )
    return schedule.angles(min(ends, key=attrgetter("best_value")).best)


def _agree(ranked: list[Landscape]) -> bool:
    values = [each.best_value for each in ranked[:_AGREEING]]
    return len(values) == _AGREEING and values[-1] - values[0] < _SAME_VALUE

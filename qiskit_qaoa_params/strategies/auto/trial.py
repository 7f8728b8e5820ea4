"""Trying the start against a few ramps, on the problem itself, before it is trusted."""

from __future__ import annotations

import numpy as np

from qiskit_qaoa_params.ansatz.angles import Angles
from qiskit_qaoa_params.ansatz.schedules import ramp
from qiskit_qaoa_params.evaluators import as_objective
from qiskit_qaoa_params.execution import Context
from qiskit_qaoa_params.strategies.auto.model import measured_gain
from qiskit_qaoa_params.strategies.auto.start import Start
from qiskit_qaoa_params.strategies.auto.units import around, gamma_factor, move_to
from qiskit_qaoa_params.strategies.classical.trial_ramps import beta_factor, trial_ramps
from qiskit_qaoa_params.strategies.strategy import OptimizingStrategy

# As trial_ramps takes them. A small budget tries the first few.
_RAMPS = (
    (1.4, 0.6, 1),
    (2.8, 0.35, 0.2),
    (2.8, 0.6, 1),
    (0.7, 0.6, 1),
    (1.4, 0.35, 0.2),
    (5.6, 0.35, 0.2),
)
_FEWEST_RAMPS = 3
_EVALUATIONS_PER_RAMP, _JOBS = 5, 4  # Of the budget, so that enough is left to refine with.
_SHARE = 0.04  # Of the shots, for each of its two jobs.
_CLEAR = 0.15  # The share by which a ramp must widen the start's lead over a guess.
_SIGNIFICANCE = 2.0  # In standard errors. Leaving the start also gives up its stand-ins.


def tried(strategy: OptimizingStrategy, context: Context, start: Start) -> Start:
    """Return the start, or the ramp that clearly beat it."""
    angles = start.angles
    room = context.evaluations_left(angles, jobs=_JOBS) / _EVALUATIONS_PER_RAMP
    # An approximation may be far off on a ramp, and its refinement has a check of its own.
    if context.approximation(angles.depth) or room < _FEWEST_RAMPS:
        return start
    rivals = [
        like(context, angles, *trial_ramps(context.problem, angles.depth, [gamma], [beta], [slope]))
        for gamma, beta, slope in _RAMPS[: int(min(room, len(_RAMPS)))]
    ]
    winner = None
    with context.stage("trial"):
        winner = (_on_shots if context.noisy else _exactly)(strategy, context, angles, rivals)
    if winner is None:
        return start
    context.note("A plain ramp beat the first angles on the problem itself, and became the start.")
    return Start(winner)


def like(context: Context, start: Angles, plain: Angles) -> Angles:
    """Return a ramp for the X mixer as one for the start's."""
    gammas, betas = gamma_factor(context) * plain.gammas, beta_factor(context.mixer) * plain.betas
    return Angles(gammas, betas, mixer=start.mixer)


def _exactly(
    strategy: OptimizingStrategy, context: Context, start: Angles, rivals: list[Angles]
) -> Angles | None:
    schedule = around(context, start)
    landscape = strategy.landscape(context, schedule, np.zeros(2 * start.depth))
    landscape.values(move_to(schedule, each) for each in (start, *rivals))
    return schedule.angles(landscape.best) if landscape.best.any() else None


def _on_shots(
    strategy: OptimizingStrategy, context: Context, start: Angles, rivals: list[Angles]
) -> Angles | None:
    """The lowest of several noisy values is a lucky one, so it must win again on fresh shots."""
    objective, guess = (
        as_objective(strategy.objective),
        like(context, start, ramp(start.depth, 0, 0)),
    )
    field = [guess, start, *rivals]
    size = max(len(field), int(_SHARE * context.evaluations_left(start)))
    estimates = context.evaluate(field * (size // len(field)), objective=objective)
    means = np.reshape([each.value for each in estimates], (-1, len(field))).mean(axis=0)
    # A small gain is left to the refinement. It may be one in the proxy of success alone.
    least = _CLEAR * max(means[0] - means[1], 0)
    if means[1] - means[2:].min() <= least:
        return None
    rival = rivals[int(means[2:].argmin())]
    gain, error = measured_gain(context, objective, start, rival, pairs=size // 2)
    return rival if gain > max(_SIGNIFICANCE * error, least) else None

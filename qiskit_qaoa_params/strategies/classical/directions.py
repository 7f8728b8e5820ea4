"""Which few changes to a schedule are worth paying evaluations for."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from qiskit_qaoa_params.ansatz.angles import Angles
from qiskit_qaoa_params.ansatz.schedules import AffineSchedule, knotted
from qiskit_qaoa_params.ansatz.vectors import Matrix, Vector
from qiskit_qaoa_params.evaluators import Objective
from qiskit_qaoa_params.execution import Context
from qiskit_qaoa_params.optimizers import gamma_unit
from qiskit_qaoa_params.strategies.classical.stand_ins import StandIns

_DIRECTIONS = 8
_KNOTS = 6
_INSTANCES = 16
_CURVATURE_STEP = 1e-3
_WORTH_SHOTS = 0.003  # A gain in the logarithm of the success probability.
_FLATTEST = 0.003  # Of the steepest curvature. A flatter axis would invite a leap.
_FLATTEST_IF_NOISY = 0.3  # Wide probes along a flat axis would leave the valley.


class Directions(NamedTuple):
    """Some ways to change the angles.

    Attributes:
        moves: One a column.
        slopes: The typical slope of the stand-ins along each.
        biases: The part of each slope that leads away from the true aim, if that is not measured.
    """

    moves: Matrix
    slopes: Vector
    biases: Vector


def smooth_directions(context: Context, depth: int) -> Matrix:
    """Return the moves of the knots of splines for γ and β."""
    return knotted(depth, _KNOTS, gamma_unit(context.problem)).basis


def telling_directions(
    context: Context, start: Angles, stand_ins: StandIns, objective: Objective, aim: Objective
) -> Directions | None:
    """Return the few moves by which the stand-ins gain most, scaled to a curvature of 1.

    At curvature ``H``, an instance with gradient ``g`` gains ``gᵀH⁻¹g / 2``. So where ``H`` is
    the identity, the principal axes of the stand-ins' gradients hold most of the gain, and BFGS
    has no curvature left to learn.

    Where the ``aim`` is success, shots measure another ``objective``, whose minimum lies elsewhere.
    The stand-ins show how far. If following it gains them no success, there are no directions.
    """
    schedule = AffineSchedule(start, smooth_directions(context, start.depth))
    gradients, whitening = _local_shape(context, schedule, stand_ins, objective)
    slopes = gradients @ whitening
    bias = np.zeros(slopes.shape[1])
    if aim != objective:
        own, own_whitening = _local_shape(context, schedule, stand_ins, aim)
        step = -own_whitening @ own_whitening.T @ own.mean(axis=0)
        bias = slopes.mean(axis=0) + np.linalg.solve(whitening, step)
        ends = [schedule.angles(whitening @ (bias - each)) for each in slopes]
        before, after = (stand_ins.measure(each, None)[0] for each in ([start] * len(ends), ends))
        if np.log(after / before).mean() < _WORTH_SHOTS:
            return None
    _, sizes, principal = np.linalg.svd(slopes - bias, full_matrices=False)
    axes = principal[:_DIRECTIONS].T
    moves = schedule.basis @ whitening @ axes
    # An axis has no sign of its own, and a replay must not depend on the one that LAPACK picks.
    signs = np.where(moves[start.depth :].sum(axis=0) < 0, -1, 1)
    spreads = sizes[:_DIRECTIONS] / math.sqrt(len(slopes))
    return Directions(moves * signs, spreads, bias @ axes * signs)


def _local_shape(
    context: Context, schedule: AffineSchedule, stand_ins: StandIns, objective: Objective
) -> tuple[Matrix, Matrix]:
    """Each stand-in's gradient at the schedule's origin, and ``W`` such that ``WᵀHW = 1``."""
    basis, count = schedule.basis, min(len(stand_ins.problems), _INSTANCES)

    def gradients(point: Vector) -> Matrix:
        return stand_ins.measure([schedule.angles(point)] * count, objective)[1] @ basis

    here = gradients(np.zeros(basis.shape[1]))
    steps = _CURVATURE_STEP * np.eye(basis.shape[1])
    hessian = np.array([(gradients(step) - here).mean(axis=0) for step in steps]) / _CURVATURE_STEP
    curvatures, axes = np.linalg.eigh((hessian + hessian.T) / 2)
    curvatures = np.abs(curvatures)
    flattest = _FLATTEST_IF_NOISY if context.noisy else _FLATTEST
    return here, axes / np.sqrt(curvatures.clip(flattest * curvatures.max() + 1e-9))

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
_FLATTEST = 0.003  # Of the steepest curvature. A flatter axis would invite a leap.
_FLATTEST_IF_NOISY = 0.3  # Wide probes along a flat axis would leave the valley.


class Directions(NamedTuple):
    """Moves of the angles, one a column, and the typical slope of the stand-ins along each."""

    moves: Matrix
    slopes: Vector


def smooth_directions(context: Context, depth: int) -> Matrix:
    """Return the moves of the knots of splines for γ and β."""
    return knotted(depth, _KNOTS, gamma_unit(context.problem)).basis


def telling_directions(
    context: Context, start: Angles, stand_ins: StandIns, objective: Objective
) -> Directions:
    """Return the few moves by which the stand-ins gain most, scaled to a curvature of 1.

    At curvature ``H``, an instance with gradient ``g`` gains ``gᵀH⁻¹g / 2``. So where ``H`` is
    the identity, the principal axes of the stand-ins' gradients hold most of the gain, and BFGS
    has no curvature left to learn.
    """
    basis = smooth_directions(context, start.depth)
    schedule, count = AffineSchedule(start, basis), min(len(stand_ins.problems), _INSTANCES)

    def gradients(point: Vector) -> Matrix:
        return stand_ins.measure([schedule.angles(point)] * count, objective)[1] @ basis

    here = gradients(np.zeros(basis.shape[1]))
    steps = _CURVATURE_STEP * np.eye(basis.shape[1])
    hessian = np.array([(gradients(step) - here).mean(axis=0) for step in steps]) / _CURVATURE_STEP
    curvatures, axes = np.linalg.eigh((hessian + hessian.T) / 2)
    curvatures = np.abs(curvatures)
    flattest = _FLATTEST_IF_NOISY if context.noisy else _FLATTEST
    whitening = axes / np.sqrt(curvatures.clip(flattest * curvatures.max() + 1e-9))
    _, sizes, principal = np.linalg.svd(here @ whitening, full_matrices=False)
    moves = basis @ whitening @ principal[:_DIRECTIONS].T
    # An axis has no sign of its own, and a replay must not depend on the one that LAPACK picks.
    signs = np.where(moves[start.depth :].sum(axis=0) < 0, -1, 1)
    return Directions(moves * signs, sizes[:_DIRECTIONS] / math.sqrt(count))

"""The baseline of Sud et al.: the median of the best angles of small instances."""

from __future__ import annotations

import numpy as np

from qiskit_qaoa_params.ansatz.angles import Angles
from qiskit_qaoa_params.ansatz.schedules import LinearSchedule
from qiskit_qaoa_params.execution import Context
from qiskit_qaoa_params.optimizers import gamma_unit
from qiskit_qaoa_params.problems.stand_ins.look_alikes import LookAlikes
from qiskit_qaoa_params.strategies.strategy import OptimizingStrategy


def median_angles(
    context: Context,
    search: OptimizingStrategy,
    schedule: LinearSchedule,
    start: Angles,
    *,
    instances: int,
    size: int,
) -> Angles:
    """Optimise ``schedule`` on simulated instances like the problem, and return the median.

    All begin at ``start``, so they end in the same one of the landscape's symmetric valleys,
    without which a median would mean nothing.
    """
    problem, first = context.problem, schedule.fit(start)
    source, ends = LookAlikes(problem), []
    with context.stage("small instances"):
        for _ in range(instances):
            stand_in = context.stand_in(source.draw(size, context.rng))
            stretch = np.repeat(
                [gamma_unit(stand_in.problem) / gamma_unit(problem), 1.0], start.depth
            )
            rescaled = LinearSchedule(stretch[:, np.newaxis] * schedule.basis)
            ends.append(search.optimize(stand_in, rescaled, first, stage=""))
    return schedule.angles(np.median(ends or [first], axis=0))

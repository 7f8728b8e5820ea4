"""Algorithm 2 of Wu and Chen."""

from __future__ import annotations

import math
from dataclasses import dataclass

from qiskit_qaoa_params.angles import Angles
from qiskit_qaoa_params.evaluators import Session
from qiskit_qaoa_params.schedules import PassageSchedule
from qiskit_qaoa_params.strategies.options import option
from qiskit_qaoa_params.strategies.qaa import ramp_family
from qiskit_qaoa_params.strategies.strategy import OptimizingStrategy, with_shares


@dataclass(frozen=True, kw_only=True)
class AdiabaticPassage(OptimizingStrategy):
    """The best ramp, then splines with twice the knots in each stage (Wu and Chen, Alg. 2)."""

    name = "adiabatic-passage"

    max_knots: int | None = option(None, "The most knots. By default, one a layer.", above=0)

    def find_angles(self, session: Session, depth: int) -> Angles:
        """Return the angles of the last stage."""
        counts = knot_counts(depth, self.max_knots or depth)
        stages = with_shares(counts, weights=counts)

        _, share = next(stages)
        ramps, start = ramp_family(session.problem, depth, self.start)
        best_ramp = ramps.angles(self.optimize(session, ramps, start, stage="ramp", share=share))

        schedule = PassageSchedule(best_ramp, knots=1)
        parameters = schedule.origin
        for knots, share in stages:
            schedule, start = schedule.refined(parameters, knots)
            parameters = self.optimize(
                session, schedule, start, stage=f"{knots} knots", share=share
            )
        return schedule.angles(parameters)


def knot_counts(depth: int, cap: int) -> list[int]:
    """Return 1 and then ``⌈p / 2^t⌉`` for ``t`` from ``⌊log₂ p⌋ - 1`` to 0, none above ``cap``."""
    halvings = range(depth.bit_length() - 1)
    return sorted({1, *(min(math.ceil(depth / 2**t), cap) for t in halvings)})

"""Algorithm 2 of Wu and Chen."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

from qiskit_qaoa_params.ansatz.angles import Angles
from qiskit_qaoa_params.ansatz.schedules import PassageSchedule, Schedule, all_layers
from qiskit_qaoa_params.evaluators import Estimate
from qiskit_qaoa_params.execution import Context
from qiskit_qaoa_params.optimizers import gamma_unit
from qiskit_qaoa_params.strategies.annealing.qaa import ramp_family
from qiskit_qaoa_params.strategies.options import option
from qiskit_qaoa_params.strategies.strategy import OptimizingStrategy, evaluations_left, with_shares

_RAMP_SHARE = 0.15
_RAMP_EVALUATIONS = 20
_TIGHT_KNOTS = 8
_PAID_LOOSENING = 4.0


@dataclass(frozen=True, kw_only=True)
class AdiabaticPassage(OptimizingStrategy):
    """The best ramp, then splines with twice the knots in each stage (Wu and Chen, Alg. 2)."""

    name = "adiabatic-passage"

    max_knots: int | None = option(None, "The most knots. By default, one a layer.", above=0)
    loosening: float | None = option(
        None,
        "Past 8 knots, the tolerance grows as this power of them. By default 4 with finite "
        "differences, and else 0.",
        least=0,
        most=10,
    )

    def find_angles(self, context: Context, depth: int) -> Angles:
        """Return the angles of the last stage."""
        counts = knot_counts(depth, self.max_knots or depth)
        method = str(self.optimizer).lower()
        if context.noisy and method not in ("auto", "model"):
            counts = counts[:2]  # Other optimisers lose their way among many noisy parameters.
        elif len(counts) > 1 and (method == "model" or self.is_frugal(context, depth)):
            return self._in_two_stages(context, depth, counts[-1])
        stages = with_shares(counts, weights=counts)

        _, share = next(stages)
        ramps, start = ramp_family(context.problem, depth, self.start)
        best_ramp = ramps.angles(self.optimize(context, ramps, start, stage="ramp", share=share))

        schedule = PassageSchedule(best_ramp, knots=1)
        parameters = schedule.origin
        for knots, share in stages:
            schedule, start = schedule.refined(parameters, knots)
            parameters = self._loosened(context, knots).optimize(
                context, schedule, start, stage=f"{knots} knots", share=share
            )
        return schedule.angles(parameters)

    def _loosened(self, context: Context, knots: int) -> AdiabaticPassage:
        """Late stages gain least, and with finite differences each of their steps costs most."""
        power = self.loosening
        if power is None:
            power = _PAID_LOOSENING if self._gradient(context) == "finite-difference" else 0
        return replace(self, tolerance=self.tolerance * max(1, knots / _TIGHT_KNOTS) ** power)

    def _in_two_stages(self, context: Context, depth: int, knots: int) -> Angles:
        """The ramp, then all knots at once: a model keeps to smooth curves by itself."""
        memory: list[Estimate] = []
        left = max(evaluations_left(context, depth), 1)
        share = min(max(_RAMP_SHARE, _RAMP_EVALUATIONS / left), 0.5)
        ramps, start = ramp_family(context.problem, depth, self.start)
        best_ramp = ramps.angles(
            self.optimize(context, ramps, start, stage="ramp", share=share, memory=memory)
        )
        schedule: Schedule
        if knots == depth:
            # The same family as one knot a layer, but linear, so that wide probes stay smooth.
            schedule = free = all_layers(depth, gamma_unit(context.problem))
            start = free.fit(best_ramp)
        else:
            schedule = splines = PassageSchedule(best_ramp, knots)
            start = splines.origin
        stage = f"{knots} knots"
        return schedule.angles(self.optimize(context, schedule, start, stage=stage, memory=memory))


def knot_counts(depth: int, cap: int) -> list[int]:
    """Return 1 and then ``⌈p / 2^t⌉`` for ``t`` from ``⌊log₂ p⌋ - 1`` to 0, none above ``cap``."""
    halvings = range(depth.bit_length() - 1)
    return sorted({1, *(min(math.ceil(depth / 2**t), cap) for t in halvings)})

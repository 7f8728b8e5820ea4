"""The optimisation-free adaptive-bias QAOA: Algorithm 2 of Yu et al."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from qiskit_qaoa_params.ansatz.angles import Angles
from qiskit_qaoa_params.ansatz.vectors import Vector
from qiskit_qaoa_params.execution import Context
from qiskit_qaoa_params.simulation import tie_tolerance
from qiskit_qaoa_params.strategies.adaptive_bias import biases
from qiskit_qaoa_params.strategies.options import option
from qiskit_qaoa_params.strategies.strategy import Strategy, affordable_restarts

# A qubit with this bias h reads the other way with probability 1 / 4h².
_CERTAIN = 1e6


@dataclass(frozen=True, kw_only=True)
class AdaptiveBiasFree(Strategy):
    """Fixed ramps of rising depth train biases, whose signs are the answer (Yu et al., Alg. 2)."""

    name = "adaptive-bias-free"
    needs_evaluations = True
    uses_biases = True

    restarts: int = option(10, biases.RESTARTS_HELP, above=0, most=10_000)
    feedback: float = option(0.4, biases.FEEDBACK_HELP, above=0, most=1)
    time_step: float = option(0.6, biases.TIME_STEP_HELP, above=0)
    updates: int = option(
        1, "How often the biases are updated at each level.", above=0, most=10_000
    )

    def needs_of_evaluator(self) -> dict[str, Any]:
        """Return what each update measures."""
        return {"z": True}

    def find_angles(self, context: Context, depth: int) -> Angles:
        """Return idle layers after a start state that is the best restart's answer."""
        restarts, levels = self._plan(context, depth)
        unit = biases.bias_gamma_unit(context.problem)
        fields = [biases.random_biases(context) for _ in range(restarts)]
        with context.stage("feedback"):
            for level in levels:
                ramp = biases.annealing_ramp(level, self.time_step, unit)
                batch = [Angles(ramp.gammas, ramp.betas, h) for h in fields]
                spins = np.array([each.z for each in context.evaluate(batch, z=True)])
                fields = list(biases.fed_back(np.array(fields), spins, self.feedback))
        best = fields[0]
        with context.stage("comparison"):
            best = _best_signs(context, fields)
        return Angles(np.zeros(depth), np.zeros(depth), np.copysign(_CERTAIN, best))

    def _plan(self, context: Context, depth: int) -> tuple[int, list[int]]:
        """The restarts and the level of each update. Restarts give way before levels do.

        The answer at a level is the signs that its run starts from, so the last run is left out.
        """
        levels = np.arange(1, depth + 1).repeat(self.updates)[:-1]
        steps = len(levels)
        typical = Angles(np.ones(depth), np.ones(depth), np.ones(context.problem.num_variables))
        left = context.evaluations_left(typical, jobs=steps) / steps if steps else math.inf
        restarts = affordable_restarts(context, self.restarts, left)
        while steps > context.evaluations_left(typical, jobs=max(steps, 1)):
            steps = int(min(steps - 1, context.evaluations_left(typical)))
        if steps < len(levels):
            context.note(f"The budget allowed {steps} of {len(levels)} updates.")
        # With |⟨Z⟩| ≤ 1, a bias that starts at 1 stays above 2 (1 - ℓ)^steps - 1.
        if (1 - self.feedback) ** steps >= 0.5 or steps < 2:
            context.note("Too few updates to turn a bias, so the answer is only a random guess.")
        places = (math.ceil(len(levels) * step / steps) for step in range(1, steps + 1))
        return restarts, [int(levels[place - 1]) for place in places]


def _best_signs(context: Context, fields: list[Vector]) -> Vector:
    """The first biases whose signs cost least. The terms give each cost, free of any noise."""
    terms = context.problem.terms
    costs = terms.costs(np.signbit(fields))
    context.book_classical(len(costs))
    return fields[np.argmax(costs <= costs.min() + tie_tolerance(terms))]

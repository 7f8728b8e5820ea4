"""Adaptive-bias QAOA, by Yu et al."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from qiskit_qaoa_params.ansatz.angles import Angles
from qiskit_qaoa_params.ansatz.schedules import resampled
from qiskit_qaoa_params.ansatz.vectors import Vector
from qiskit_qaoa_params.errors import InputError, excerpt
from qiskit_qaoa_params.evaluators import as_objective
from qiskit_qaoa_params.execution import Context
from qiskit_qaoa_params.optimizers import Minimizer
from qiskit_qaoa_params.strategies.adaptive_bias import biases
from qiskit_qaoa_params.strategies.adaptive_bias.descent import BiasDescent, Slopes
from qiskit_qaoa_params.strategies.options import option, unused
from qiskit_qaoa_params.strategies.strategy import (
    OptimizingStrategy,
    affordable_restarts,
    evaluations_left,
    with_shares,
)

_MOST_STEPS = 100
# Feedback takes about this many steps to settle, so a small budget drops restarts instead.
_FEWEST_STEPS = 12
_MOST_NOISY_STEPS = 40
_COMPARISON_SHARE = 0.12
_PROBE_WIDTH = 0.1
_SPREAD = 0.6
_ROUGH_SPREAD = 0.2
_SMALLEST_WIDTH = 0.01


@dataclass(frozen=True, kw_only=True)
class AdaptiveBias(OptimizingStrategy):
    """Adam on every angle, while each qubit's bias in the mixer follows its ⟨Z⟩ (Yu et al.)."""

    name = "adaptive-bias"
    uses_biases = True

    optimizer: str | Minimizer = unused("auto")
    tolerance: float = option(
        1e-3, "A restart stops once its exact value moves less, in typical weights.", above=0
    )
    restarts: int = option(10, biases.RESTARTS_HELP, above=0, most=10_000)
    feedback: float = option(
        0.4, biases.FEEDBACK_HELP + " 0 is plain QAOA, the paper's baseline.", least=0, most=1
    )
    time_step: float = option(0.6, biases.TIME_STEP_HELP, above=0)
    init: Literal["tqa", "fourier"] = option(
        "tqa", "Start from a ramp at full depth (Alg. 1), or grow through rising depths (Alg. 3)."
    )
    spread: float | None = option(
        None, "ξ: the relative scatter of the starts. By default 0.6, or 0.2 under noise.", above=0
    )
    rate: float = option(0.02, "Adam's rate.", above=0)

    def __post_init__(self) -> None:
        if not (isinstance(self.optimizer, str) and self.optimizer.lower() == "auto"):
            raise InputError(
                f"{self.name} always uses Adam, since the biases change the landscape at every "
                f"step; leave optimizer at auto, not {excerpt(self.optimizer)}"
            )
        super().__post_init__()

    def needs_of_evaluator(self) -> dict[str, Any]:
        """Return what each step measures."""
        return super().needs_of_evaluator() | {"z": True}

    def find_angles(self, context: Context, depth: int) -> Angles:
        """Return the angles and the biases of the best restart."""
        if self.start is not None:
            self.start.mixer.check(context.problem.num_variables)
        levels, best = self._levels(context, depth), None
        for level, share in with_shares(levels, weights=levels):
            descent = self._descent(context, level, share)
            restarts, steps = self._plan(descent, share)
            descent.begin(self._starts(descent, restarts, best, grows=len(levels) > 1))
            with context.stage(f"depth {level}", share):
                racing = context.noisy and restarts > 1
                with context.stage(f"depth {level}", 1 - racing * _COMPARISON_SHARE):
                    descent.descend(steps)
                if racing:
                    with context.stage("comparison"):
                        descent.compare()
            best = descent.best
        return descent.best

    def _levels(self, context: Context, depth: int) -> list[int]:
        """The depths to optimise at. Algorithm 3 takes 1, 2, 4 and then multiples of 8."""
        if self.init == "tqa":
            return [depth]
        lowest = 1 if self.start is None else min(self.start.depth, depth)
        between = [level for level in (2, 4, *range(8, depth, 8)) if lowest < level < depth]
        return sorted({lowest, *between, depth})

    def _descent(self, context: Context, depth: int, share: float) -> BiasDescent:
        slopes = self._slopes(context, depth, share)
        width = self.step
        if slopes in ("central", "probes") and width < _SMALLEST_WIDTH:
            width = _PROBE_WIDTH
            if slopes == "central":
                context.note(f"A step of {self.step:g} would measure only noise, so it is {width}.")
        return BiasDescent(
            context=context,
            depth=depth,
            objective=as_objective(self.objective),
            slopes=slopes,
            width=width,
            rate=self.rate,
            feedback=self.feedback,
            tolerance=self.tolerance,
        )

    def _slopes(self, context: Context, depth: int, share: float) -> Slopes:
        """Differences in every angle are used only where the budget leaves them enough steps."""
        if self._gradient(context) == "adjoint":
            return "adjoint"
        per_step = share * evaluations_left(context, depth) / _FEWEST_STEPS
        if not context.noisy:
            return "forward" if per_step >= self.restarts * (2 * depth + 1) else "probes"
        asked = self.gradient == "finite-difference"
        return "central" if asked and per_step >= 4 * depth else "probes"

    def _plan(self, descent: BiasDescent, share: float) -> tuple[int, int]:
        """The restarts and the steps that the budget allows."""
        context = descent.context
        fewest = min(_FEWEST_STEPS, self.max_iterations or _FEWEST_STEPS)
        moves = share * descent.evaluations_left(fewest) / descent.price
        if not context.noisy:
            restarts = affordable_restarts(context, self.restarts, moves / (2 * fewest))
            return restarts, self.max_iterations or _MOST_STEPS
        moves *= 1 - _COMPARISON_SHARE
        restarts = affordable_restarts(context, self.restarts, moves / fewest)
        # Each step is a job, so what the restarts leave over goes to more probes first.
        steps = int(np.clip(moves / (2 * restarts), _FEWEST_STEPS, _MOST_NOISY_STEPS))
        return restarts, max(1, min(self.max_iterations or steps, int(moves)))

    def _starts(
        self, descent: BiasDescent, count: int, previous: Angles | None, *, grows: bool
    ) -> list[Angles]:
        """Algorithms 1 and 3: one centre and scattered copies of it, each with random biases."""
        context, depth = descent.context, descent.depth
        rng = context.rng
        spread = self.spread or (_ROUGH_SPREAD if descent.is_rough else _SPREAD)
        first_biases: Vector | None = descent.first_biases()
        if previous is not None:
            idle = depth - previous.depth
            centre = np.pad([previous.gammas, previous.betas], [(0, 0), (0, idle)])
            first_biases = previous.biases  # So that no level ends worse than the one before.
        elif self.start is not None:
            saved, zeros = resampled(self.start, depth), np.zeros(context.problem.num_variables)
            centre = np.array([saved.gammas, saved.betas])
            first_biases = zeros if saved.biases is None else saved.biases
        elif grows and not descent.is_rough:
            periods = np.array([[2 * math.pi * descent.gamma_unit], [math.pi]])
            draws = periods * rng.random((count, 2, depth))
            return [Angles(g, b, descent.first_biases()) for g, b in draws]
        else:
            ramp = biases.annealing_ramp(depth, self.time_step, descent.gamma_unit)
            centre = np.array([ramp.gammas, ramp.betas])
        copies = centre * (1 + spread * rng.normal(size=(count - 1, 2, depth)))
        return [
            Angles(centre[0], centre[1], first_biases),
            *(Angles(g, b, descent.first_biases()) for g, b in copies),
        ]

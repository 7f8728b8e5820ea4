"""Where ``auto`` begins."""

from __future__ import annotations

from typing import NamedTuple

from qiskit_qaoa_params.ansatz.angles import Angles
from qiskit_qaoa_params.ansatz.schedules import ramp, resampled
from qiskit_qaoa_params.evaluators import MEAN, SUCCESS, as_objective
from qiskit_qaoa_params.execution import Context
from qiskit_qaoa_params.optimizers import gamma_unit
from qiskit_qaoa_params.problems.scales import Scales
from qiskit_qaoa_params.strategies.auto.units import gamma_factor
from qiskit_qaoa_params.strategies.classical.directions import Directions, telling_directions
from qiskit_qaoa_params.strategies.classical.stand_ins import StandIns
from qiskit_qaoa_params.strategies.classical.transfer import Transfer
from qiskit_qaoa_params.strategies.classical.trial_ramps import beta_factor
from qiskit_qaoa_params.strategies.strategy import OptimizingStrategy, evaluations_left

PAID_EVALUATIONS = 103
"""The exact values of a refinement by finite differences, if no budget says. The trial adds 7."""

_FEW_INSTANCES = 16
_RAMP_HEIGHT = 0.6


class Start(NamedTuple):
    """Angles to refine, and the stand-ins that they were fitted on, if any."""

    angles: Angles
    stand_ins: StandIns | None = None

    def directions(self, strategy: OptimizingStrategy, context: Context) -> Directions | None:
        """Return the few moves by which the stand-ins gain most."""
        if self.stand_ins is not None:
            with context.stage("transfer", share=0.1):
                aim = as_objective(strategy.objective)
                measured = aim.on_shots() if context.noisy else aim
                return telling_directions(context, self.angles, self.stand_ins, measured, aim)
        return None


def first_start(
    strategy: OptimizingStrategy, context: Context, depth: int, *, is_final: bool
) -> Start:
    """Return the user's start, or that of ``transfer``, or a ramp.

    A start that exact values will refine needs few stand-ins. One that ``is_final`` gets them all.
    """
    if strategy.start is not None:
        return Start(resampled(strategy.start, depth))
    if not context.mixer.is_plain:
        context.note("auto started from a ramp, since transfer knows only the X mixer.")
        return Start(_ramp(context, depth))
    is_final = (
        is_final
        or Scales.of(context.problem) is not None  # Refining cannot leave its valley.
        or context.approximation(depth) is not None  # Its refinement may not stand.
        or evaluations_left(context, depth) < PAID_EVALUATIONS
    )
    # CVaR and Gibbs are for shots. On small stand-ins they may be flat, so those are not passed on.
    is_plain = strategy.objective != "auto" and as_objective(strategy.objective) in (MEAN, SUCCESS)
    transfer = Transfer(
        objective=strategy.objective if is_plain else "auto",
        instances=None if is_final else _FEW_INSTANCES,
    )
    return Start(*transfer.fit(context, depth))


def _ramp(context: Context, depth: int) -> Angles:
    is_local = not (context.mixer.conserved or context.mixer.is_global)
    scales = Scales.of(context.problem.phase) if is_local else None
    if scales is None:
        unit = gamma_unit(context.problem) * gamma_factor(context)
        return ramp(depth, _RAMP_HEIGHT * unit, _RAMP_HEIGHT * beta_factor(context.mixer))
    balanced = ramp(depth, _RAMP_HEIGHT * gamma_unit(scales.balanced), _RAMP_HEIGHT)
    return scales.angles_like(balanced)

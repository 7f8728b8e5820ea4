"""The default: the best classical answer, refined as far as the backend and the budget allow."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from qiskit_qaoa_params.ansatz.angles import Angles
from qiskit_qaoa_params.ansatz.schedules import (
    AffineSchedule,
    Schedule,
    all_layers,
    ramp,
    resampled,
)
from qiskit_qaoa_params.ansatz.vectors import Vector
from qiskit_qaoa_params.evaluators import MEAN, Estimate, Gibbs, Objective, as_objective
from qiskit_qaoa_params.execution import Context
from qiskit_qaoa_params.optimizers import Bounds, Landscape, gamma_unit
from qiskit_qaoa_params.optimizers.newton import run_newton
from qiskit_qaoa_params.problems import ConstrainedModel, Sat
from qiskit_qaoa_params.problems.scales import Scales
from qiskit_qaoa_params.simulation.method import Method, simulation_work
from qiskit_qaoa_params.strategies.adaptive_bias.biases import trained_biases
from qiskit_qaoa_params.strategies.classical.directions import (
    Directions,
    smooth_directions,
    telling_directions,
)
from qiskit_qaoa_params.strategies.classical.stand_ins import StandIns
from qiskit_qaoa_params.strategies.classical.transfer import Transfer
from qiskit_qaoa_params.strategies.options import option
from qiskit_qaoa_params.strategies.strategy import OptimizingStrategy, evaluations_left
from qiskit_qaoa_params.strategies.units import GibbsAndMean, Units

_FEW_INSTANCES = 16
_RAMP_HEIGHT = 0.6
_SHARP_ETA = 8.0
_BREACH = 4.0  # A heavy term broken in 1% of shots weighs as much as 4% of the success.
_FEWEST_GRADIENTS, _MAX_GRADIENTS = 4, 40
_APPROXIMATE_WORK = 1 << 35  # About a minute.
_PAID_EVALUATIONS = 110
_FEWEST_NOISY_EVALUATIONS = 12
_NOISY_DIRECTIONS = 6
_EVALUATIONS_PER_DIRECTION = 4  # A pair of probes in each of two steps.
_CHECK_SHARE = 0.25
_SIGNIFICANCE = 1.0  # In standard errors. The model has already held the gain to be real.


@dataclass(frozen=True, kw_only=True)
class Auto(OptimizingStrategy):
    """The angles of transfer, refined on the problem itself if there is a budget for that."""

    name = "auto"
    needs_evaluations = False

    objective: Objective | str = option(
        "auto", "mean, cvar:ALPHA or gibbs:ETA. auto is gibbs under constraints, or mean."
    )
    biases: bool = option(False, "Spend the budget on the mixer's biases, not on the angles.")

    @property
    def uses_biases(self) -> bool:  # type: ignore[override]
        """Whether its angles have biases."""
        return self.biases

    def __post_init__(self) -> None:
        if self.objective != "auto":
            super().__post_init__()
        else:
            replace(self, objective=MEAN)  # Checks the other options.

    def needs_of_evaluator(self) -> dict[str, Any]:
        """Return what the user's options ask for. Left alone, it suits itself to the evaluator."""
        if self.biases:
            return {"z": True}
        return (
            replace(self, objective=MEAN).needs_of_evaluator()
            if self.objective == "auto"
            else super().needs_of_evaluator()
        )

    def find_angles(self, context: Context, depth: int) -> Angles:
        """Return the start, or better angles if they were found."""
        if self.objective == "auto":
            return replace(self, objective=_objective(context, depth)).find_angles(context, depth)

        obstacle = self._obstacle(context, depth)
        start, stand_ins = self._start(
            context, depth, is_final=bool(obstacle) or context.noisy or self.biases
        )
        if obstacle:
            context.note(f"auto did not refine its start: {obstacle}.")
            return start
        if self.biases:
            context.note("auto kept the angles of its start, and trained biases.")
            return trained_biases(context, start)
        if context.noisy:
            if self.optimizer == "auto" and (known := self._directions(context, start, stand_ins)):
                return self._refine_by_newton(context, start, known)
            return self._refine_by_model(context, start)
        method = context.approximation(depth)
        if method and method.is_too_rough(start.with_default(context.mixer)):
            context.note(f"auto did not refine its start: {method.describe(depth)} is too rough.")
            return start
        end = self._refine_on_exact_values(context, start, stand_ins)
        return self._confirmed(context, method, start, end) if method else end

    def landscape(
        self,
        context: Context,
        schedule: Schedule,
        start: Vector,
        *,
        bounds: Bounds | None = None,
        memory: list[Estimate] | None = None,
    ) -> Landscape:
        """Return the objective over the range of the part of the cost that decides."""
        landscape = super().landscape(context, schedule, start, bounds=bounds, memory=memory)
        if units := Units.of(context.problem, context.mixer):
            is_sharp = not context.noisy and isinstance(self.objective, Gibbs | GibbsAndMean)
            landscape.scale = units.step if is_sharp else units.range
        if isinstance(self.objective, GibbsAndMean):
            landscape.accepts = self.objective.no_worse()
        return landscape

    def _obstacle(self, context: Context, depth: int) -> str | None:
        if refusal := context.refusal(depth, MEAN):
            return refusal
        left = evaluations_left(context, depth)
        if left < (_FEWEST_NOISY_EVALUATIONS if context.noisy else 2):
            return f"the budget allows {left} evaluations, too few to show a gain"
        if not context.noisy and _quick_gradients(context, depth) < _FEWEST_GRADIENTS:
            return (
                "gradients of so large a problem are slow; another strategy will take them anyway"
            )
        return None

    def _start(
        self, context: Context, depth: int, *, is_final: bool
    ) -> tuple[Angles, StandIns | None]:
        """A start that exact values will refine needs few stand-ins."""
        if self.start is not None:
            return resampled(self.start, depth), None
        if not context.mixer.is_plain:
            context.note("auto started from a ramp, since transfer knows only the X mixer.")
            return _ramp(context, depth), None
        is_final |= Scales.of(context.problem) is not None  # Refining cannot leave its valley.
        is_final |= context.approximation(depth) is not None  # Its refinement may not stand.
        is_rough = not is_final and evaluations_left(context, depth) >= _PAID_EVALUATIONS
        return Transfer(instances=_FEW_INSTANCES if is_rough else None).fit(context, depth)

    def _directions(
        self, context: Context, start: Angles, stand_ins: StandIns | None
    ) -> Directions | None:
        if stand_ins is not None:
            with context.stage("transfer", share=0.1):
                return telling_directions(context, start, stand_ins, as_objective(self.objective))
        return None

    def _refine_by_newton(self, context: Context, start: Angles, directions: Directions) -> Angles:
        """The stand-ins tell the curvature and which directions matter. Shots tell the slopes."""
        room = evaluations_left(context, start.depth) / _EVALUATIONS_PER_DIRECTION
        slopes = directions.slopes[: int(min(_NOISY_DIRECTIONS, room))]
        schedule = AffineSchedule(start, directions.moves[:, : slopes.size])
        landscape = self.landscape(context, schedule, np.zeros(slopes.size))
        has_held = True
        with context.stage("refinement"):
            has_held = run_newton(landscape, slopes, self.max_iterations)
        end = schedule.angles(landscape.best)
        if landscape.best.any():
            context.note(
                f"auto refined {slopes.size} directions on noisy values of the objective "
                f"{self.objective}, with the stand-ins' curvature."
            )
        elif has_held:
            context.note(f"auto kept its start: it saw no slope in the objective {self.objective}.")
        if has_held:
            return end
        context.note("A step by the stand-ins' curvature made matters worse, and was taken back.")
        is_spent = evaluations_left(context, start.depth) < _FEWEST_NOISY_EVALUATIONS
        return end if is_spent else self._refine_by_model(context, end)

    def _refine_on_exact_values(
        self, context: Context, start: Angles, stand_ins: StandIns | None
    ) -> Angles:
        basis = all_layers(start.depth, _gamma_unit(context)).basis
        most: float = _quick_gradients(context, start.depth)
        how = "every angle"
        if self._gradient(context) != "adjoint":
            most = _PAID_EVALUATIONS
            directions = self._directions(context, start, stand_ins)
            basis = directions.moves if directions else smooth_directions(context, start.depth)
            how = f"{basis.shape[1]} directions, since each costs evaluations,"
        if evaluations_left(context, start.depth) < math.inf or self.max_iterations:
            most = math.inf
        schedule = AffineSchedule(start, basis)
        landscape = self.landscape(context, schedule, np.zeros(basis.shape[1]))
        is_rough = context.approximation(start.depth) is not None
        if is_rough:  # Two more will check the gain.
            most = min(most, evaluations_left(context, start.depth) - 2)
        with context.stage("refinement", evaluations=most):
            self.descend(landscape)
        values = "approximate" if is_rough else "exact"
        context.note(f"auto refined {how} on {values} values of the objective {self.objective}.")
        return schedule.angles(landscape.best)

    def _confirmed(self, context: Context, method: Method, start: Angles, end: Angles) -> Angles:
        gain = 0.0
        with context.stage("check"):
            before, after = context.evaluate([start, end], refined=True)
            gain = before.energy - after.energy
        # The refined values only correct to first order, which fails where the error is large.
        if gain > max(method.error(each.with_default(context.mixer)) for each in (start, end)):
            context.note(
                f"A more accurate evaluation confirmed a gain of {gain:.2g} in the energy."
            )
            return end
        context.note("auto kept its start: a more accurate evaluation confirmed no clear gain.")
        return start

    def _refine_by_model(self, context: Context, start: Angles) -> Angles:
        free = all_layers(start.depth, _gamma_unit(context))
        schedule, origin = AffineSchedule(start, free.basis), np.zeros(2 * start.depth)
        end = self.optimize(context, schedule, origin, stage="refinement", share=1 - _CHECK_SHARE)
        gain = error = 0.0
        if end.any():
            with context.stage("check"):
                gain, error = self._gain(context, start, schedule.angles(end))
        found = f"a gain of {gain:.2g} ± {error:.2g} in the objective {self.objective}"
        if gain > _SIGNIFICANCE * error:
            context.note(f"auto refined its start: fresh shots showed {found}.")
            return schedule.angles(end)
        reason = f"fresh shots showed only {found}" if error else "the shots showed no real gain"
        context.note(f"auto kept its start: {reason}.")
        return start

    def _gain(self, context: Context, old: Angles, new: Angles) -> tuple[float, float]:
        """Measure both afresh, in turn within one job so that a device's drift hits both alike."""
        pairs = max(1, int(context.evaluations_left(old)) // 2)
        estimates = context.evaluate([old, new] * pairs, objective=as_objective(self.objective))
        gains = -np.diff(np.reshape([each.value for each in estimates], (pairs, 2))).ravel()
        error = math.hypot(*(each.value_error for each in estimates)) / pairs
        if not error > 0:  # Single shots, or a backend that states no errors.
            error = float(gains.std()) / math.sqrt(pairs - 1) if pairs > 1 else math.inf
        return float(gains.mean()), error


def _objective(context: Context, depth: int) -> Objective:
    """Gibbs where only the best assignments count. Exact values can afford a sharper one."""
    problem, units = context.problem, Units.of(context.problem, context.mixer)
    if not (units or isinstance(problem, Sat)) or context.refusal(depth, Gibbs()):
        return MEAN
    if units is None:
        return Gibbs()
    eta = Gibbs().eta if context.noisy else _SHARP_ETA
    gibbs = Gibbs(float(f"{eta * problem.typical_weight / units.step:.3g}"))
    if context.noisy or context.mixer.conserved or not (scales := Scales.of(problem)):
        return gibbs
    return GibbsAndMean(gibbs, _BREACH * units.step / (eta * scales.step(-1)))


def _gamma_unit(context: Context) -> float:
    """What an XY mixer keeps constant, such as a penalty, sets no scale for γ."""
    problem = context.problem
    units = Units.of(problem, context.mixer) if context.mixer.conserved else None
    return gamma_unit(problem) * (problem.cost_range / units.range if units else 1)


def _ramp(context: Context, depth: int) -> Angles:
    scales = None if context.mixer.conserved else Scales.of(context.problem)
    if scales is None:
        return ramp(depth, _RAMP_HEIGHT * _gamma_unit(context), _RAMP_HEIGHT)
    balanced = ramp(depth, _RAMP_HEIGHT * gamma_unit(scales.balanced), _RAMP_HEIGHT)
    return scales.angles_like(balanced)


def _quick_gradients(context: Context, depth: int) -> float:
    """How many gradients to take when no budget says."""
    method = context.approximation(depth)
    most = math.inf if method is None else _APPROXIMATE_WORK // method.gradient_work(depth)
    problem = context.problem
    has_state = method is None and "gradients" in context.offers and not context.mixer.conserved
    if has_state and isinstance(problem, ConstrainedModel) and not context.refusal(depth, Gibbs()):
        most = _APPROXIMATE_WORK // (3 * simulation_work(problem.num_variables, depth))
    return min(most, _MAX_GRADIENTS)

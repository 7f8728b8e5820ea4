"""What ``auto`` minimises."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

from qiskit_qaoa_params.ansatz.mixers import Mixer
from qiskit_qaoa_params.ansatz.vectors import Vector
from qiskit_qaoa_params.evaluators import MEAN, SUCCESS, Estimate, Gibbs, Objective, as_objective
from qiskit_qaoa_params.evaluators.objectives import Influence, Success
from qiskit_qaoa_params.execution import Context
from qiskit_qaoa_params.optimizers import Landscape
from qiskit_qaoa_params.problems import ConstrainedModel, Problem
from qiskit_qaoa_params.problems.scales import Scales
from qiskit_qaoa_params.strategies.auto.units import Units
from qiskit_qaoa_params.strategies.classical.transfer import Transfer, counts_only_the_best
from qiskit_qaoa_params.strategies.strategy import OptimizingStrategy, Strategy

_SHARP_ETA = 8.0
_BREACH = 4.0  # A heavy term broken in 1% of shots weighs as much as 4% of the success.


def aim(context: Context, depth: int, wanted: Objective | str) -> Objective:
    """Return what to minimise. ``"auto"`` is success or the mean, depending on the problem."""
    problem, is_default = context.problem, wanted == "auto"
    if is_default:
        has_choice = not context.refusal(depth, Gibbs())
        wanted = SUCCESS if has_choice and counts_only_the_best(problem, context.mixer) else MEAN
    if (objective := as_objective(wanted)) != SUCCESS:
        return objective
    if context.noisy:
        return Success(_gibbs(Gibbs().eta, context))
    sharp = _gibbs(_SHARP_ETA, context)
    if is_default and not context.mixer.conserved and (scales := Scales.of(problem)):
        return GibbsAndMean(sharp, _BREACH * scales.step(0) / (_SHARP_ETA * scales.step(-1)))
    return sharp if _may_favour_a_breach(problem) else SUCCESS


def aims_at_mean(strategy: Strategy, problem: Problem, mixer: Mixer) -> bool:
    """Tell whether a strategy that could aim at success is set to minimise the energy."""
    if not isinstance(strategy, OptimizingStrategy | Transfer):
        return False
    if strategy.objective == "auto":
        return not counts_only_the_best(problem, mixer)
    return as_objective(strategy.objective) == MEAN


def suit(landscape: Landscape, objective: Objective) -> None:
    """Divide values by the range of the part of the cost that decides."""
    context = landscape.context
    if units := Units.of(context.problem, context.mixer):
        is_sharp = not context.noisy and isinstance(objective, Gibbs | GibbsAndMean | Success)
        landscape.scale = units.step if is_sharp else units.range
    if isinstance(objective, GibbsAndMean):
        landscape.accepts = objective.no_worse()


def _may_favour_a_breach(problem: Problem) -> bool:
    """With slack bits or the user's own penalty, a model's cheapest string may be infeasible."""
    if not (isinstance(problem, ConstrainedModel) and problem.rows):
        return False
    return problem.num_variables > problem.num_value_bits or not problem.stand_ins_used


def _gibbs(eta: float, context: Context) -> Gibbs:
    """Gibbs with this η for each step of the part of the cost that decides."""
    if units := Units.of(context.problem, context.mixer):
        eta = float(f"{eta * context.problem.typical_weight / units.step:.3g}")
    return Gibbs(eta)


@dataclass(frozen=True)
class GibbsAndMean(Objective):
    """Gibbs alone would let heavy terms be broken, at a great cost to the mean."""

    gibbs: Gibbs
    weight: float

    def assess(self, costs: Vector, probabilities: Vector, unit: float) -> tuple[float, Influence]:
        """Return the value and the influence."""
        value, influence = self.gibbs.assess(costs, probabilities, unit)
        mean = float(costs @ probabilities)
        return value + self.weight * mean, lambda each: influence(each) + self.weight * each

    def no_worse(self) -> Callable[[Estimate], bool]:
        """Return a test that an estimate is in neither part worse than the first one tested."""
        first: list[float] = []

        def test(estimate: Estimate) -> bool:
            parts = estimate.value - self.weight * estimate.energy, estimate.energy
            first.extend(() if first else parts)
            return all(part <= limit for part, limit in zip(parts, first, strict=True))

        return test

    def __str__(self) -> str:
        return f"{self.gibbs} + {self.weight:.2g} mean"

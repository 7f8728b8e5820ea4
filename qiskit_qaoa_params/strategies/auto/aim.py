"""What ``auto`` minimises."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

from qiskit_qaoa_params.ansatz.vectors import Vector
from qiskit_qaoa_params.evaluators import MEAN, SUCCESS, Estimate, Gibbs, Objective
from qiskit_qaoa_params.evaluators.objectives import Influence
from qiskit_qaoa_params.execution import Context
from qiskit_qaoa_params.optimizers import Landscape
from qiskit_qaoa_params.problems import Sat, Xor
from qiskit_qaoa_params.problems.scales import Scales
from qiskit_qaoa_params.strategies.auto.units import Units

_SHARP_ETA = 8.0
_BREACH = 4.0  # A heavy term broken in 1% of shots weighs as much as 4% of the success.


def default_objective(context: Context, depth: int) -> Objective:
    """Return one that aims at success where only the best assignments count, or else the mean."""
    problem, units = context.problem, Units.of(context.problem, context.mixer)
    if not (units or isinstance(problem, Sat | Xor)) or context.refusal(depth, Gibbs()):
        return MEAN
    if units is None or context.noisy:
        return suited(SUCCESS, context)
    # The cheapest string of a model may break a constraint, so the next few must count too.
    gibbs = _gibbs(_SHARP_ETA, context)
    if context.mixer.conserved or not (scales := Scales.of(problem)):
        return gibbs
    return GibbsAndMean(gibbs, _BREACH * units.step / (_SHARP_ETA * scales.step(-1)))


def suited(objective: Objective, context: Context) -> Objective:
    """Return what to measure for it: on shots, success becomes Gibbs in the units that decide."""
    return _gibbs(Gibbs().eta, context) if objective == SUCCESS and context.noisy else objective


def suit(landscape: Landscape, objective: Objective) -> None:
    """Divide values by the range of the part of the cost that decides."""
    context = landscape.context
    if units := Units.of(context.problem, context.mixer):
        is_sharp = not context.noisy and isinstance(objective, Gibbs | GibbsAndMean)
        landscape.scale = units.step if is_sharp else units.range
    if objective == SUCCESS and landscape.step is None:
        landscape.scale = 2 * context.problem.typical_weight
    if isinstance(objective, GibbsAndMean):
        landscape.accepts = objective.no_worse()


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

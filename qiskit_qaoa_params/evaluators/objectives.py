"""Objectives: the one number, in units of cost, that a strategy minimises."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from numbers import Real

import numpy as np

from qiskit_qaoa_params.ansatz.vectors import Vector
from qiskit_qaoa_params.errors import InputError, excerpt, unknown

Influence = Callable[[Vector], Vector]

_ROUNDING = 1e-24  # A chance below this is an amplitude of 0, but for rounding.


class Objective(ABC):
    """A function of the distribution of costs."""

    @abstractmethod
    def assess(self, costs: Vector, probabilities: Vector, unit: float) -> tuple[float, Influence]:
        """Return the value, and its derivative by the probability of any cost.

        That derivative, the influence, is the observable whose adjoint gradient is the
        objective's. Its spread over the samples gives the objective's standard error.

        Args:
            costs: Ascending.
            probabilities: One for each cost.
            unit: The problem's typical weight.
        """

    def on_shots(self) -> Objective:
        """Return what to measure in its place where values come from samples."""
        return self


@dataclass(frozen=True)
class Mean(Objective):
    """The energy ``⟨C⟩``."""

    def assess(self, costs: Vector, probabilities: Vector, unit: float) -> tuple[float, Influence]:
        """Return the value and the influence."""
        return float(costs @ probabilities), lambda costs: costs

    def __str__(self) -> str:
        return "mean"


@dataclass(frozen=True)
class CVaR(Objective):
    """The mean cost of the best fraction ``alpha`` of the outcomes."""

    alpha: float = 0.1

    def __post_init__(self) -> None:
        if not (isinstance(self.alpha, Real) and 0 < self.alpha <= 1):
            raise InputError(f"CVaR's alpha must be in (0, 1], not {excerpt(self.alpha)}")

    def assess(self, costs: Vector, probabilities: Vector, unit: float) -> tuple[float, Influence]:
        """Return ``q + ⟨min(C - q, 0)⟩ / alpha``, where ``q`` is the quantile at ``alpha``."""
        quantile = costs[np.searchsorted(probabilities.cumsum()[:-1], self.alpha)]

        def influence(costs: Vector) -> Vector:
            return np.asarray(np.minimum(costs - quantile, 0) / self.alpha)

        return float(quantile + influence(costs) @ probabilities), influence

    def __str__(self) -> str:
        return f"cvar:{self.alpha}"


@dataclass(frozen=True)
class Gibbs(Objective):
    """``-ln⟨exp(-ηC)⟩ / η``, which runs from the mean at small η to the lowest cost at large η.

    ``eta`` is per typical weight, so it means the same however the weights are scaled.
    """

    eta: float = 2.0

    def __post_init__(self) -> None:
        if not (isinstance(self.eta, Real) and 0 < self.eta < math.inf):
            raise InputError(f"Gibbs's eta must be positive, not {excerpt(self.eta)}")

    def assess(self, costs: Vector, probabilities: Vector, unit: float) -> tuple[float, Influence]:
        """Return the value and the influence."""
        eta = self.eta / unit
        possible = probabilities > 0
        lowest = costs[possible][0]  # Costs count from here, so that the sum cannot vanish.
        total = np.exp(-eta * (costs[possible] - lowest)) @ probabilities[possible]

        def influence(costs: Vector) -> Vector:
            return np.asarray(-np.exp(-eta * np.maximum(costs - lowest, 0)) / (eta * total))

        return float(lowest - math.log(total) / eta), influence

    def __str__(self) -> str:
        return f"gibbs:{self.eta}"


@dataclass(frozen=True)
class Success(Objective):
    """The chance of the lowest cost that turns up, which needs no knowledge of the optimum.

    An exact state gives every cost some chance, so this is the success probability ``P``. The value
    is ``lowest - ln P / 2``, in typical weights. A few shots seldom hold the optimum at all, so on
    shots ``proxy`` is measured, which also rewards the costs near it.
    """

    proxy: Gibbs = Gibbs()

    def assess(self, costs: Vector, probabilities: Vector, unit: float) -> tuple[float, Influence]:
        """Return the value and the influence."""
        first = np.argmax(probabilities > _ROUNDING)
        lowest, chance = costs[first], probabilities[first]
        limit = (lowest + costs[first + 1]) / 2 if first + 1 < costs.size else math.inf

        def influence(costs: Vector) -> Vector:
            return np.asarray((costs < limit) * -unit / (2 * chance))

        return float(lowest - unit * math.log(chance) / 2), influence

    def on_shots(self) -> Objective:
        """Return the proxy."""
        return self.proxy

    def __str__(self) -> str:
        return "success"


MEAN, SUCCESS = Mean(), Success()
_BY_NAME: dict[str, Callable[..., Objective]] = {
    "mean": Mean,
    "success": Success,
    "cvar": CVaR,
    "gibbs": Gibbs,
}


def as_objective(objective: Objective | str) -> Objective:
    """Return the objective that a text such as ``mean``, ``cvar:0.25`` or ``gibbs`` names."""
    if isinstance(objective, Objective):
        return objective
    name, *parameter = objective.lower().split(":")
    if name not in _BY_NAME:
        raise unknown("objective", name, _BY_NAME)
    try:
        return _BY_NAME[name](*map(float, parameter))
    except InputError:
        raise
    except (TypeError, ValueError):
        raise InputError(
            f"an objective is mean, success, cvar:ALPHA or gibbs:ETA, not {excerpt(objective)}"
        ) from None

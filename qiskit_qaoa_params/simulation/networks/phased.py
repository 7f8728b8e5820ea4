"""The tensor network of a sparse phase operator, scored on a cost that need not be sparse."""

from __future__ import annotations

import math
from functools import cached_property

import numpy as np

from qiskit_qaoa_params.ansatz.angles import Angles, Gradient
from qiskit_qaoa_params.problems import Problem
from qiskit_qaoa_params.problems.phases.operator import phase_strength
from qiskit_qaoa_params.simulation.method import Method
from qiskit_qaoa_params.simulation.networks.method import NetworkState, TensorNetwork

_WORK = 1 << 29  # About a second's worth of shots.
_FEWEST_SHOTS, _MOST_SHOTS = 128, 4096
_STANDARD_ERRORS = 2


class PhasedNetwork(Method):
    """The network gives the mean of the phase operator. Seeded shots give that of the rest.

    Attributes:
        network: That of the phase operator.
    """

    name = TensorNetwork.name
    offers = TensorNetwork.offers - {"gradients"}
    mixers = TensorNetwork.mixers
    is_exact = False

    def __init__(self, problem: Problem, bond: int | None = None) -> None:
        super().__init__(problem)
        self.network = TensorNetwork(problem.phase, bond)
        self._energies: dict[Angles, tuple[float, float]] = {}

    def work(self, depth: int, limit: float = math.inf) -> float:
        """Return that of the network and of the shots."""
        work = self.network.work(depth, limit)
        return work + self._shots(depth) * self.shot_work(depth) if work < math.inf else work

    def gradient_work(self, depth: int) -> float:
        """Return infinity: a mean of shots has no slope."""
        return math.inf

    def shot_work(self, depth: int) -> float:
        """Return the work of each shot."""
        return self.network.shot_work(depth)

    def describe(self, depth: int) -> str:
        """Return the method as a note names it."""
        return f"{self._shots(depth):,} shots of {self.network.describe(depth)}"

    def run(self, angles: Angles) -> NetworkState:
        """Return the state."""
        return _State(self, angles)

    def energy(self, angles: Angles) -> float:
        """Return ``⟨C⟩``."""
        return self._estimate(angles)[0]

    def energy_and_gradient(self, angles: Angles) -> tuple[float, Gradient]:
        """Refuse. It offers no gradients."""
        raise NotImplementedError("a mean of shots has no gradient")

    def error(self, angles: Angles) -> float:
        """Return the network's error, and two standard errors of the shots."""
        return self.shot_error(angles) + _STANDARD_ERRORS * self._estimate(angles)[1]

    def shot_error(self, angles: Angles) -> float:
        """Return how far the mean cost of its shots may be off, if it errs as the phase does."""
        return self.network.error(angles) * self._unit

    @cached_property
    def _unit(self) -> float:
        return 1 / phase_strength(self.problem)

    def _shots(self, depth: int) -> int:
        return int(np.clip(_WORK // self.shot_work(depth), _FEWEST_SHOTS, _MOST_SHOTS))

    def _estimate(self, angles: Angles) -> tuple[float, float]:
        """The mean and its standard error. The phase's own value is a control variate."""
        if angles not in self._energies:
            state = self.network.run(angles)
            bits = state.sample(self._shots(angles.depth), np.random.default_rng(0))
            costs, phases = (each.terms.costs(bits) for each in (self.problem, self.problem.phase))
            slope = np.cov(costs, phases)[0, 1] / phases.var(ddof=1) if np.ptp(phases) else 0.0
            rest = costs - slope * (phases - state.energy())
            self._energies[angles] = float(rest.mean()), float(rest.std() / math.sqrt(rest.size))
        return self._energies[angles]


class _State(NetworkState):
    def __init__(self, method: PhasedNetwork, angles: Angles) -> None:
        vars(self).update(vars(method.network.run(angles)))
        self._scorer = method

    def energy(self) -> float:
        return self._scorer.energy(self._angles)

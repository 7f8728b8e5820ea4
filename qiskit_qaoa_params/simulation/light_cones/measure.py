"""The expectation of one cone's term, and its gradient, on the statevector simulator."""

from __future__ import annotations

import math
import sys

import numpy as np

from qiskit_qaoa_params.angles import Angles, Gradient, Vector
from qiskit_qaoa_params.problems import Problem
from qiskit_qaoa_params.simulation.light_cones.hypergraph import Cone
from qiskit_qaoa_params.simulation.simulator import Simulator
from qiskit_qaoa_params.simulation.state import State


class ConeSimulator:
    """Simulates one cone.

    A state differentiates only functions of its cost, so the root term is made one. Each weight
    is rounded to a multiple of a grain, four units in the last place of the weights' total, and
    the root's gets a quarter of a grain more. All sums are then exact, and the last two bits of a
    cost hold the value of the root. No weight moves by more than a rounding error of the cost.
    """

    def __init__(self, cone: Cone) -> None:
        total = math.fsum(abs(weight) for _, weight in cone.terms)
        self._grain = grain = 4 * math.ulp(total * (1 + 1024 * sys.float_info.epsilon))
        self._root = root = cone.root
        clauses, products = (
            [(t[0], grain * (round(t.weight / grain) + (t is root) / 4)) for t in terms]
            for terms in (cone.clauses, cone.products)
        )
        self._simulator = Simulator(Problem(cone.num_qubits, clauses=clauses, products=products))
        patterns = np.arange(1 << len(root[0]))
        if cone.of_clause:
            self._values = 1.0 * (patterns == sum(1 << ~x for x in root[0] if x < 0))
        else:
            self._values = 1.0 - 2.0 * (np.bitwise_count(patterns) & 1)

    def energy(self, angles: Angles) -> float:
        """Return the root's share of ``⟨C⟩``."""
        return self._expectation(self._simulator.run(angles))

    def energy_and_gradient(self, angles: Angles) -> tuple[float, Gradient]:
        """Return that share and its derivatives."""
        state = self._simulator.run(angles)
        return self._expectation(state), state.gradient(self._root_cost)

    def _expectation(self, state: State) -> float:
        by_pattern = state.probabilities().reshape(-1, self._values.size)
        return self._root.weight * float((by_pattern @ self._values).sum())

    def _root_cost(self, costs: Vector) -> Vector:
        grains = costs / self._grain
        return 4 * self._root.weight * (grains - np.rint(grains))

"""The expectation of one cone's term, and its gradient, on the statevector simulator."""

from __future__ import annotations

import numpy as np

from qiskit_qaoa_params.ansatz.angles import Angles, Gradient
from qiskit_qaoa_params.problems import Problem
from qiskit_qaoa_params.simulation.light_cones.hypergraph import Cone
from qiskit_qaoa_params.simulation.statevector.simulator import Simulator
from qiskit_qaoa_params.simulation.statevector.state import State


class ConeSimulator:
    """Simulates one cone, whose root term is on its lowest qubits."""

    def __init__(self, cone: Cone) -> None:
        self._root = root = cone.root
        problem = Problem(cone.num_qubits, clauses=cone.clauses, products=cone.products)
        self._simulator = Simulator(problem)
        patterns = np.arange(1 << len(root[0]))
        if cone.of_clause:
            self._values = 1.0 * (patterns == sum(1 << ~x for x in root[0] if x < 0))
        else:
            self._values = 1.0 - 2.0 * (np.bitwise_count(patterns) & 1)

    def energy(self, angles: Angles) -> float:
        """Return the root's share of ``⟨C⟩``."""
        return self._expectation(self._run(angles))

    def energy_and_gradient(self, angles: Angles) -> tuple[float, Gradient]:
        """Return that share and its derivatives."""
        state = self._run(angles)
        return self._expectation(state), state.local_gradient(self._root.weight * self._values)

    def _run(self, angles: Angles) -> State:
        """A plain mixer may still list a zero bias for each qubit of the whole problem."""
        return self._simulator.run(Angles(angles.gammas, angles.betas))

    def _expectation(self, state: State) -> float:
        by_pattern = state.probabilities().reshape(-1, self._values.size)
        return self._root.weight * float((by_pattern @ self._values).sum())

"""The public face of the statevector simulator."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from qiskit_qaoa_params.angles import Angles, Gradient, Vector, check_biases
from qiskit_qaoa_params.errors import TooLargeError, whole_number
from qiskit_qaoa_params.problems.problem import Problem
from qiskit_qaoa_params.simulation.costs import Costs, bytes_per_cost
from qiskit_qaoa_params.simulation.memory import AMPLITUDE_BYTES, check_fits
from qiskit_qaoa_params.simulation.state import State


class Simulator:
    """Exact QAOA states of one problem."""

    def __init__(self, problem: Problem, *, threads: int | None = None) -> None:
        if threads is not None:
            whole_number("threads", threads, 1)
        _check_problem_fits(problem)
        self._num_qubits = problem.num_variables
        self._costs = Costs.of(problem.terms, problem.num_variables)

    @property
    def cost_bounds(self) -> tuple[float, float]:
        """``C_min`` and ``C_max``."""
        return self._costs.bounds

    def run(self, angles: Angles) -> State:
        """Return the state that the angles prepare."""
        check_biases(angles, self._num_qubits)
        return State(self._costs, self._num_qubits, angles)

    def energy(self, angles: Angles) -> float:
        """Return ``⟨C⟩``."""
        return self.run(angles).energy()

    def energies(self, batch: Iterable[Angles]) -> Vector:
        """Return ``⟨C⟩`` for each set of angles."""
        return np.array([self.energy(angles) for angles in batch])

    def energy_and_gradient(self, angles: Angles) -> tuple[float, Gradient]:
        """Return ``⟨C⟩`` and its derivatives."""
        state = self.run(angles)
        return state.energy(), state.gradient()

    def probabilities(self, angles: Angles) -> Vector:
        """Return the probability of each assignment."""
        return self.run(angles).probabilities()

    def statevector(self, angles: Angles) -> NDArray[np.complex128]:
        """Return the amplitudes."""
        return self.run(angles).statevector()


def fits(problem: Problem) -> bool:
    """Tell whether there is memory enough to simulate ``problem``."""
    try:
        _check_problem_fits(problem)
    except TooLargeError:
        return False
    return True


def _check_problem_fits(problem: Problem) -> None:
    check_fits(problem.num_variables, AMPLITUDE_BYTES + bytes_per_cost(problem.terms))

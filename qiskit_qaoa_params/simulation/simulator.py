"""The public face of the statevector simulator."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from qiskit_qaoa_params.angles import Angles, Gradient, Vector, check_biases
from qiskit_qaoa_params.errors import TooLargeError, whole_number
from qiskit_qaoa_params.problems import Problem, as_problem
from qiskit_qaoa_params.simulation.costs import Costs, bytes_per_cost, is_symmetric
from qiskit_qaoa_params.simulation.engine import Engine
from qiskit_qaoa_params.simulation.layers import Amplitudes, Circuits
from qiskit_qaoa_params.simulation.memory import AMPLITUDE_BYTES, check_fits
from qiskit_qaoa_params.simulation.state import State
from qiskit_qaoa_params.simulation.threads import usable_cores
from qiskit_qaoa_params.simulation.tiling import Tiling

# Bounds the memory that the gates of a long batch take, and the wait for an interrupt.
_CIRCUITS_AT_ONCE = 512


class Simulator:
    """Exact QAOA states of one problem, in double precision.

    It tabulates the cost once, so keep it for many evaluations. Several threads may share it.

    Args:
        problem: The cost ``C``, as anything that :func:`as_problem` takes.
        threads: The most threads that one call uses, by default one a core. No result depends
            on it.

    Raises:
        TooLargeError: The problem does not fit in memory.
    """

    def __init__(self, problem: Any, *, threads: int | None = None) -> None:
        threads = usable_cores() if threads is None else whole_number("threads", threads, 1)
        problem = as_problem(problem)
        _check_problem_fits(problem)
        self._num_qubits = problem.num_variables
        tiling = Tiling.of(self._num_qubits, is_symmetric(problem.terms))
        self._engine = Engine(Costs.of(problem.terms, self._num_qubits), tiling, threads)

    @property
    def cost_bounds(self) -> tuple[float, float]:
        """``C_min`` and ``C_max``."""
        return self._engine.costs.bounds

    def run(self, angles: Angles) -> State:
        """Return the state that the angles prepare, to measure in several ways."""
        return State(*self._prepare([angles]))

    def energy(self, angles: Angles) -> float:
        """Return ``⟨C⟩``."""
        return self.run(angles).energy()

    def energies(self, batch: Iterable[Angles]) -> Vector:
        """Return ``⟨C⟩`` for each set of angles. On small problems this is faster than a loop."""
        batch = list(batch)
        alike: dict[tuple[int, bool], list[int]] = defaultdict(list)
        for position, angles in enumerate(batch):
            alike[angles.depth, self._is_biased(angles)].append(position)
        energies = np.empty(len(batch))
        for positions in alike.values():
            for first in range(0, len(positions), _CIRCUITS_AT_ONCE):
                some = positions[first : first + _CIRCUITS_AT_ONCE]
                engine, circuits = self._prepare([batch[position] for position in some])
                energies[some] = engine.energies(circuits.layers)
        return energies

    def energy_and_gradient(self, angles: Angles) -> tuple[float, Gradient]:
        """Return ``⟨C⟩`` and its exact derivatives by each γ and each β.

        Raises:
            TooLargeError: There is no memory for the second state that this takes.
        """
        state = self.run(angles)
        return state.energy(), state.gradient()

    def probabilities(self, angles: Angles) -> Vector:
        """Return the probability of each assignment. Bit ``j`` of the index is variable ``j``."""
        return self.run(angles).probabilities()

    def statevector(self, angles: Angles) -> Amplitudes:
        """Return the amplitudes in the same order, Qiskit's, with their true global phase."""
        return self.run(angles).statevector()

    def _is_biased(self, angles: Angles) -> bool:
        check_biases(angles, self._num_qubits)
        return angles.biases is not None and bool(angles.biases.any())

    def _prepare(self, batch: Sequence[Angles]) -> tuple[Engine, Circuits]:
        """Take angles of one depth and one kind of mixer."""
        gammas = np.array([angles.gammas for angles in batch])
        betas = np.array([angles.betas for angles in batch])
        if not self._is_biased(batch[0]):
            return self._engine, Circuits(gammas, betas, None, self._num_qubits)
        biases = np.array([angles.biases for angles in batch])
        return self._engine.unfolded, Circuits(gammas, betas, biases, self._num_qubits)


def fits(problem: Problem) -> bool:
    """Tell whether there is memory enough to simulate ``problem``."""
    try:
        _check_problem_fits(problem)
    except TooLargeError:
        return False
    return True


def _check_problem_fits(problem: Problem) -> None:
    state_bytes = AMPLITUDE_BYTES // 2 if is_symmetric(problem.terms) else AMPLITUDE_BYTES
    check_fits(problem.num_variables, state_bytes + bytes_per_cost(problem.terms))

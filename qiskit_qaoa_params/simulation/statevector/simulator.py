"""The public face of the statevector simulator."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from copy import copy
from functools import partial
from typing import Any, Literal

import numpy as np

from qiskit_qaoa_params.ansatz.angles import Angles, Gradient
from qiskit_qaoa_params.ansatz.mixers import GroverMixer, Mixer, VectorMixer
from qiskit_qaoa_params.ansatz.vectors import Vector
from qiskit_qaoa_params.errors import TooLargeError, unknown, whole_number
from qiskit_qaoa_params.problems import Problem, as_problem
from qiskit_qaoa_params.problems.phases.operator import has_phase
from qiskit_qaoa_params.simulation.memory import AMPLITUDE_BYTES, check_fits
from qiskit_qaoa_params.simulation.statevector.costs import Costs, bytes_per_cost, is_symmetric
from qiskit_qaoa_params.simulation.statevector.engine import Engine
from qiskit_qaoa_params.simulation.statevector.gates import EmbeddedState, GateState
from qiskit_qaoa_params.simulation.statevector.layers import Amplitudes, Circuits, Layers
from qiskit_qaoa_params.simulation.statevector.state import State
from qiskit_qaoa_params.simulation.statevector.tiling import Tiling
from qiskit_qaoa_params.simulation.statevector.vectors import VectorState, check_consistent
from qiskit_qaoa_params.simulation.subspace.state import Subspace, SubspaceState
from qiskit_qaoa_params.simulation.threads import usable_cores

SINGLE_ERROR = 1e-6
"""The most that an energy in single precision is off, as a share of the largest cost."""

_AMPLITUDE_BYTES = {"double": AMPLITUDE_BYTES, "single": AMPLITUDE_BYTES // 2}


class Simulator:
    """Exact QAOA states of one problem.

    It tabulates the cost once, so keep it for many evaluations. Several threads may share it.

    Args:
        problem: The cost ``C``, as anything that :func:`as_problem` takes.
        threads: The most threads that one call uses, by default one a core. No result depends
            on it.
        precision: That of the state and the arithmetic. ``"single"`` nearly halves the memory and
            the time, and gives energies to within 1e-6 of the largest cost.

    Raises:
        TooLargeError: The problem does not fit in memory.
    """

    def __init__(
        self,
        problem: Any,
        *,
        threads: int | None = None,
        precision: Literal["double", "single"] = "double",
    ) -> None:
        threads = usable_cores() if threads is None else whole_number("threads", threads, 1)
        problem = as_problem(problem)
        if precision not in _AMPLITUDE_BYTES:
            raise unknown("precision", precision, _AMPLITUDE_BYTES)
        _check_problem_fits(problem, _AMPLITUDE_BYTES[precision])
        self._num_qubits = problem.num_variables
        self._problem = problem
        self._latest_subspace: tuple[Mixer, Subspace] | None = None
        self._checked: Mixer | None = None
        tiling = Tiling.of(self._num_qubits, _folds(problem))
        costs = scores = Costs.of(problem.terms, stored := self._num_qubits - tiling.folded)
        if has_phase(problem):
            costs = Costs.of(problem.phase.terms, stored)
        self._engine = Engine(costs, scores, tiling, threads, np.dtype(np.complex128))
        if precision == "single":
            self._engine = self._engine.in_single()

    @property
    def cost_bounds(self) -> tuple[float, float]:
        """``C_min`` and ``C_max``."""
        return self._engine.scores.bounds

    def run(self, angles: Angles) -> State:
        """Return the state that some angles prepare.

        Args:
            angles: With any mixer.

        Returns:
            The :class:`State`, which can be measured in several ways.
        """
        if angles.mixer.conserved:
            return EmbeddedState(self._engine.unfolded, angles, self._subspace(angles.mixer))
        if isinstance(mixer := angles.mixer, VectorMixer):
            if not (mixer is self._checked or isinstance(mixer, GroverMixer)):
                check_consistent(mixer, self._num_qubits)
                self._checked = mixer
            return VectorState(self._engine.unfolded, angles)
        if not angles.mixer.is_product:
            return GateState(self._engine.unfolded, angles)
        is_biased = self._is_biased(angles)
        return State(self._engine_for(is_biased), self._circuits([angles], is_biased))

    def energy(self, angles: Angles) -> float:
        """Return ``⟨C⟩``."""
        if angles.mixer.conserved:
            return SubspaceState(self._subspace(angles.mixer), angles).energy()
        if not self._has_kernel(angles):
            return self.run(angles).energy()
        is_biased = self._is_biased(angles)
        return self._engine_for(is_biased).energy(self._circuits([angles], is_biased).layers)

    def energies(self, batch: Iterable[Angles]) -> Vector:
        """Return ``⟨C⟩`` for each set of angles. On small problems this is faster than a loop."""
        batch = list(batch)
        if not all(map(self._has_kernel, batch)):
            return np.array(list(map(self.energy, batch)))
        alike: dict[tuple[int, bool], list[int]] = defaultdict(list)
        for position, angles in enumerate(batch):
            alike[angles.depth, self._is_biased(angles)].append(position)
        energies = np.empty(len(batch))
        for (depth, is_biased), positions in alike.items():
            some = [batch[position] for position in positions]
            energies[positions] = self._engine_for(is_biased).energies(
                len(some), depth, partial(self._layers, some, is_biased)
            )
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

    def _subspace(self, mixer: Mixer) -> Subspace:
        latest = self._latest_subspace
        if latest is None or latest[0] != mixer:
            latest = self._latest_subspace = mixer, Subspace(self._problem, mixer)
        return latest[1]

    def _has_kernel(self, angles: Angles) -> bool:
        """Tell whether one call of a kernel gives the energy."""
        return angles.mixer.is_product and not has_phase(self._problem)

    def _is_biased(self, angles: Angles) -> bool:
        angles.mixer.check(self._num_qubits)
        return not angles.mixer.is_plain

    def _engine_for(self, is_biased: bool) -> Engine:
        return self._engine.unfolded if is_biased else self._engine

    def _circuits(self, batch: Sequence[Angles], is_biased: bool) -> Circuits:
        """Take angles of one depth and one kind of mixer."""
        gammas = np.array([angles.gammas for angles in batch])
        betas = np.array([angles.betas for angles in batch])
        biases = np.array([angles.biases for angles in batch]) if is_biased else None
        return Circuits(gammas, betas, biases, self._num_qubits, self._engine.is_single)

    def _layers(self, batch: Sequence[Angles], is_biased: bool, part: slice) -> Layers:
        return self._circuits(batch[part], is_biased).layers


def in_single(simulator: Simulator) -> Simulator:
    """Return a simulator in single precision that shares another's table of costs."""
    single = copy(simulator)
    single._engine = simulator._engine.in_single()
    return single


def release_memory(simulator: Simulator) -> None:
    """Free the room that a simulator keeps for its next state."""
    simulator._engine.release_all()


def fits(problem: Problem) -> bool:
    """Tell whether there is memory enough to simulate ``problem``."""
    try:
        _check_problem_fits(problem)
    except TooLargeError:
        return False
    return True


def _check_problem_fits(problem: Problem, amplitude_bytes: int = AMPLITUDE_BYTES) -> None:
    tables = bytes_per_cost(problem.terms)
    if has_phase(problem):
        tables += bytes_per_cost(problem.phase.terms)
    check_state_fits(problem, amplitude_bytes + tables)


def _folds(problem: Problem) -> bool:
    return is_symmetric(problem.terms) and is_symmetric(problem.phase.terms)


def check_state_fits(problem: Problem, bytes_each: int) -> None:
    """Refuse a state and its costs of ``bytes_each`` an assignment, or half that if they fold."""
    check_fits(problem.num_variables, -(-bytes_each // 2) if _folds(problem) else bytes_each)

"""The strings with given numbers of ones, and a QAOA state on them."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cached_property
from itertools import chain, combinations
from typing import NoReturn

import numpy as np
from numpy.typing import ArrayLike, NDArray

from qiskit_qaoa_params.ansatz.angles import Angles, Gradient
from qiskit_qaoa_params.ansatz.mixers import Mixer, XYMixer
from qiskit_qaoa_params.ansatz.vectors import Vector
from qiskit_qaoa_params.errors import InputError
from qiskit_qaoa_params.problems import Problem
from qiskit_qaoa_params.problems.phases.operator import has_phase
from qiskit_qaoa_params.simulation.memory import check_fits

_BYTES_PER_STRING = 128  # Two states, the costs, and what NumPy makes on the way.


class Subspace:
    """Every string that an XY mixer reaches, and which of them each of its rotations joins.

    Attributes:
        bits: A row for each string.
        costs: The cost of each.
        phases: The value of the phase operator on each.

    Raises:
        TooLargeError: They do not fit in memory.
    """

    def __init__(self, problem: Problem, mixer: Mixer) -> None:
        assert isinstance(mixer, XYMixer)
        size = problem.num_variables
        mixer.check(size)
        rotations = mixer.rotations(size)
        qubits = math.ceil(math.log2(dimension(size, mixer)))
        joined = sum(k * (len(some) - k) for some, k in mixer.conserved) + size
        check_fits(qubits, _BYTES_PER_STRING + 3 * size + 8 * joined, "an xy subspace as large as")
        self.bits = _strings(size, mixer, [some[0] for some, _ in rotations if len(some) == 1])
        self.costs = problem.terms.costs(self.bits)
        self.phases = problem.phase.terms.costs(self.bits) if has_phase(problem) else self.costs
        columns = np.ascontiguousarray(self.bits.T)
        pairs = [_joined(*columns[list(some)]) for some, _ in rotations]
        self.pairs, self.starts = np.concatenate(pairs), np.cumsum([0, *map(len, pairs)])
        self.factors = np.array([factor for _, factor in rotations])

    @cached_property
    def levels(self) -> tuple[Vector, NDArray[np.intp]]:
        """The distinct costs, and which of them each string has."""
        return np.unique(self.costs, return_inverse=True)

    @cached_property
    def phase_levels(self) -> tuple[Vector, NDArray[np.intp]]:
        """The same of the phase operator."""
        is_cost = self.phases is self.costs
        return self.levels if is_cost else np.unique(self.phases, return_inverse=True)


class SubspaceState:
    """The state that some angles prepare: exactly that of the circuit, rotation by rotation."""

    def __init__(self, subspace: Subspace, angles: Angles) -> None:
        from qiskit_qaoa_params.simulation.subspace.kernels import mix

        self._space, self._angles = subspace, angles
        self.amplitudes = np.full(subspace.costs.size, subspace.costs.size**-0.5, dtype=complex)
        for gamma, beta in zip(angles.gammas, angles.betas, strict=True):
            self.amplitudes *= self._phases(gamma)
            mix(self.amplitudes, subspace.pairs, subspace.starts, beta * subspace.factors)
        self.chances: Vector = np.abs(self.amplitudes) ** 2

    def energy(self) -> float:
        """Return ``⟨C⟩``."""
        return float((self.chances * self._space.costs).sum())

    def cost_distribution(self) -> tuple[Vector, Vector]:
        """Return the costs that some string has, ascending, and their probabilities."""
        costs, which = self._space.levels
        return costs.copy(), np.bincount(which, self.chances).astype(float)

    def z_expectations(self) -> Vector:
        """Return each ``⟨Z_j⟩``."""
        return np.array([1 - 2 * self.chances[column].sum() for column in self._space.bits.T])

    def sample(self, shots: int, rng: np.random.Generator) -> NDArray[np.bool_]:
        """Measure every qubit, and return a row for each shot."""
        return self._space.bits[rng.choice(self.chances.size, shots, p=self.chances)]

    def mixer_energy(self) -> NoReturn:
        """Refuse."""
        raise InputError("no one basis measures the energy of the mixer xy")

    def sample_mixer_basis(self, shots: int, rng: np.random.Generator) -> NoReturn:
        """Refuse."""
        self.mixer_energy()

    def gradient(
        self, of_cost: Callable[[Vector], ArrayLike] | None = None, mixer_weight: float = 0.0
    ) -> Gradient:
        """Return the gradient of ``⟨of_cost(C)⟩`` by the adjoint method."""
        if mixer_weight:
            self.mixer_energy()
        costs = self._space.costs
        return self.gradient_of(costs if of_cost is None else np.asarray(of_cost(costs)))

    def gradient_of(self, weights: Vector) -> Gradient:
        """Return the gradient of the observable with this value on each string."""
        from qiskit_qaoa_params.simulation.subspace.kernels import unmix

        space, angles = self._space, self._angles
        state, adjoint = self.amplitudes.copy(), weights * self.amplitudes
        gradient = Gradient(np.zeros(angles.depth), np.zeros(angles.depth))
        for layer in reversed(range(angles.depth)):
            turns = angles.betas[layer] * space.factors
            slopes = unmix(state, adjoint, space.pairs, space.starts, turns)
            gradient.betas[layer] = slopes @ space.factors
            gradient.gammas[layer] = 2 * ((adjoint.conj() * state).imag * space.phases).sum()
            back = self._phases(-angles.gammas[layer])
            state *= back
            adjoint *= back
        return gradient

    def _phases(self, gamma: float) -> NDArray[np.complex128]:
        costs, which = self._space.phase_levels
        return np.asarray(np.exp(-1j * gamma * costs)[which])


def dimension(size: int, mixer: Mixer) -> int:
    """Return how many strings of ``size`` bits the mixer reaches."""
    free = size - sum(len(qubits) for qubits, _ in mixer.conserved)
    return math.prod(math.comb(len(qubits), ones) for qubits, ones in mixer.conserved) << free


def _strings(size: int, mixer: Mixer, free: list[int]) -> NDArray[np.bool_]:
    """Every combination of each group's strings, which are in lexicographic order."""
    parts = [(list(qubits), _with_ones(len(qubits), ones)) for qubits, ones in mixer.conserved]
    parts += [([qubit], np.array([[False], [True]])) for qubit in free]
    bits, before = np.zeros((dimension(size, mixer), size), dtype=bool), 1
    for qubits, strings in parts:
        bits.reshape(before, len(strings), -1, size)[..., qubits] = strings[:, np.newaxis]
        before *= len(strings)
    return bits


def _with_ones(size: int, ones: int) -> NDArray[np.bool_]:
    strings = np.zeros((math.comb(size, ones), size), dtype=bool)
    places = np.fromiter(chain.from_iterable(combinations(range(size), ones)), dtype=np.intp)
    np.put_along_axis(strings, places.reshape(len(strings), ones), True, axis=1)
    return strings


def _joined(one: NDArray[np.bool_], other: NDArray[np.bool_] | None = None) -> NDArray[np.uint32]:
    """A flip or an exchange keeps the strings' order, so the k-th of each side are partners."""
    sides = (one, ~one) if other is None else (one & ~other, ~one & other)
    return np.column_stack([np.flatnonzero(side) for side in sides]).astype(np.uint32)

"""A problem that falls into parts, simulated part by part: exactly wherever a part fits."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qiskit_qaoa_params.ansatz.angles import Angles, Gradient
from qiskit_qaoa_params.ansatz.mixers import BiasedMixer, XMixer
from qiskit_qaoa_params.ansatz.vectors import Vector
from qiskit_qaoa_params.problems import Problem, Terms
from qiskit_qaoa_params.problems.stand_ins.constraints import Term, moved
from qiskit_qaoa_params.simulation.method import Method, State, simulation_work
from qiskit_qaoa_params.simulation.statevector.method import StatevectorMethod
from qiskit_qaoa_params.simulation.statevector.simulator import release_memory

_LARGEST = 26  # The qubits of a part that is simulated exactly.
_KEPT_QUBITS = 16
_MOST_TERMS = 200_000


class Part(NamedTuple):
    """One cost, and a row of variables for each place where it occurs."""

    problem: Problem
    places: NDArray[np.intp]


class Split(NamedTuple):
    """The connected parts of a problem that fit in a statevector, and all the rest as one."""

    small: list[tuple[Part, StatevectorMethod]]
    rest: Part | None

    @classmethod
    def of(cls, problem: Problem) -> Split | None:
        """Return that of a problem, unless it is connected or no part of it is small."""
        if len(problem.terms.weights) > _MOST_TERMS or len(parts := _connected(problem)) < 2:
            return None
        same: dict[Terms, list[list[int]]] = {}
        for variables, terms in parts:
            same.setdefault(_renumbered(terms, variables), []).append(variables)
        distinct = (
            Part(_problem(t, len(places[0])), np.array(places)) for t, places in same.items()
        )
        methods = ((part, StatevectorMethod(part.problem)) for part in distinct)
        small = [
            (p, method) for p, method in methods if p.places.shape[1] <= _LARGEST and method.fits
        ]
        done = {variable for part, _ in small for variable in part.places[:, 0].tolist()}
        large = [each for each in parts if each[0][0] not in done]
        if not (small and large):
            return cls(small, None) if small else None
        variables = sorted(variable for some, _ in large for variable in some)
        left = _renumbered([term for _, some in large for term in some], variables)
        return cls(small, Part(_problem(left, len(variables)), np.array([variables])))


class PartByPart(Method):
    """The product of the small parts' statevectors, and of the rest's state by another method."""

    name = "parts"
    offers = frozenset({"samples", "z", "mixer_energy", "gradients"})
    mixers = (XMixer, BiasedMixer)

    def __init__(self, problem: Problem, split: Split, of_rest: Method | None) -> None:
        super().__init__(problem)
        self._small, self._of_rest = split.small, of_rest
        self._parts: list[tuple[Part, Method]] = list(split.small)
        if split.rest is not None and of_rest is not None:
            self._parts.append((split.rest, of_rest))
        if of_rest and not of_rest.is_exact:  # A result names what its error comes from.
            self.name, self.is_exact = of_rest.name, False  # type: ignore[misc]

    def work(self, depth: int, limit: float = math.inf) -> float:
        """Return the sum over the distinct parts."""
        sizes = (part.problem.num_variables for part, _ in self._small)
        rest = self._of_rest.work(depth, limit) if self._of_rest else 0
        return sum(simulation_work(size, depth) for size in sizes) + rest

    def gradient_work(self, depth: int) -> float:
        """Return the sum over the distinct parts."""
        return sum(method.gradient_work(depth) for _, method in self._parts)

    def shot_work(self, depth: int) -> float:
        """Return that of the rest."""
        return self._of_rest.shot_work(depth) if self._of_rest else 0.0

    def describe(self, depth: int) -> str:
        """Return the method as a note names it."""
        count = sum(len(part.places) for part, _ in self._small)
        own = f"the statevectors of {count:,} separate parts" if count > 1 else "one statevector"
        return f"{own} and {self._of_rest.describe(depth)}" if self._of_rest else own

    def energy(self, angles: Angles) -> float:
        """Return ``⟨C⟩``."""
        return self.problem.terms.constant + self.total(angles, lambda m, a: m.energy(a))

    def refined_energy(self, angles: Angles) -> float:
        """Return ``⟨C⟩`` with the rest's more accurate energy."""
        return self.problem.terms.constant + self.total(angles, lambda m, a: m.refined_energy(a))

    def error(self, angles: Angles) -> float:
        """Return that of the rest."""
        return self.total(angles, lambda method, own: method.error(own))

    def energy_and_gradient(self, angles: Angles) -> tuple[float, Gradient]:
        """Return ``⟨C⟩`` and its derivatives."""
        energy, slopes = self.problem.terms.constant, np.zeros((2, angles.depth))
        for method, own, places in self.each(angles):
            value, gradient = method.energy_and_gradient(own)
            energy, slopes = energy + len(places) * value, slopes + len(places) * np.array(gradient)
        return energy, Gradient(*slopes)

    def run(self, angles: Angles) -> State:
        """Return the state."""
        return _ProductState(self, angles)

    @cached_property
    def cost_bounds(self) -> tuple[float, float]:
        """The least and the greatest cost, if every part is small."""
        each = [len(p.places) * np.array(m.simulator.cost_bounds) for p, m in self._small]
        lowest, highest = (self.problem.terms.constant + np.sum(each, axis=0)).tolist()
        return lowest, highest

    def success_probability(self, angles: Angles) -> float:
        """Return the chance that every part has its least cost, if every part is small."""
        chance = 1.0
        for method, own, places in self.each(angles):
            assert isinstance(method, StatevectorMethod)
            chance *= method.run(own).success_probability() ** len(places)
        return chance

    def total(self, angles: Angles, figure: Callable[[Method, Angles], float]) -> float:
        """Return the sum of a figure over the parts."""
        return math.fsum(len(places) * figure(m, own) for m, own, places in self.each(angles))

    def each(self, angles: Angles) -> Iterator[tuple[Method, Angles, NDArray[np.intp]]]:
        """Yield each method with its own angles, and the places that have just that state."""
        biases = None if angles.mixer.is_plain else angles.biases
        plain = Angles(angles.gammas, angles.betas)
        for part, method in self._parts:
            if biases is None:
                yield method, plain, part.places
            else:
                for place in part.places:
                    yield method, Angles(plain.gammas, plain.betas, biases[place]), place[None]
            if isinstance(method, StatevectorMethod) and part.places.shape[1] > _KEPT_QUBITS:
                release_memory(method.simulator)


class _ProductState:
    """It runs each part again for each figure, so that only one state is held at a time."""

    def __init__(self, method: PartByPart, angles: Angles) -> None:
        self._method, self._angles, self._size = method, angles, method.problem.num_variables

    def energy(self) -> float:
        return self._method.energy(self._angles)

    def z_expectations(self) -> Vector:
        found = np.empty(self._size)
        for method, own, places in self._method.each(self._angles):
            found[places] = method.run(own).z_expectations()
        return found

    def mixer_energy(self) -> float:
        return self._method.total(self._angles, lambda m, own: m.run(own).mixer_energy())

    def sample(self, shots: int, rng: np.random.Generator) -> NDArray[np.bool_]:
        return self._drawn(shots, lambda state, count: state.sample(count, rng))

    def sample_mixer_basis(self, shots: int, rng: np.random.Generator) -> NDArray[np.bool_]:
        return self._drawn(shots, lambda state, count: state.sample_mixer_basis(count, rng))

    def gradient(self, of_cost: None = None, mixer_weight: float = 0.0) -> Gradient:
        if not mixer_weight:
            return self._method.energy_and_gradient(self._angles)[1]
        each = self._method.each(self._angles)
        slopes = [
            len(at) * np.array(m.run(own).gradient(None, mixer_weight)) for m, own, at in each
        ]
        return Gradient(*np.sum(slopes, axis=0))

    def _drawn(
        self, shots: int, draw: Callable[[State, int], NDArray[np.bool_]]
    ) -> NDArray[np.bool_]:
        bits = np.empty((shots, self._size), dtype=bool)
        for method, own, places in self._method.each(self._angles):
            bits[:, places] = draw(method.run(own), shots * len(places)).reshape(-1, *places.shape)
        return bits


def _connected(problem: Problem) -> list[tuple[list[int], list[Term]]]:
    """The variables and the terms of each connected part."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    size, terms = problem.num_variables, list[Term](problem.terms.clauses)
    terms += problem.terms.products
    groups = [each.variables for each in terms]
    links = np.array([(each[0], other) for each in groups for other in each], int).reshape(-1, 2)
    count, labels = connected_components(coo_array((np.ones(len(links)), links.T), (size, size)))
    parts: list[tuple[list[int], list[Term]]] = [([], []) for _ in range(count)]
    for variable, label in enumerate(labels):
        parts[label][0].append(variable)
    for term, variables in zip(terms, groups, strict=True):
        parts[labels[variables[0]]][1].append(term)
    return parts


def _renumbered(terms: list[Term], variables: list[int]) -> Terms:
    """The same terms with these variables counted from 0."""
    own = Terms.simplify(terms)
    place = {variable: index for index, variable in enumerate(variables)}
    return Terms.simplify(moved(own, [place[variable] for variable in own.variables]))


def _problem(terms: Terms, size: int) -> Problem:
    return Problem(size, clauses=terms.clauses, products=terms.products)

"""The tensor network as a simulation method."""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from functools import cached_property, reduce

import numpy as np
from numpy.typing import NDArray

from qiskit_qaoa_params.ansatz.angles import Angles, Gradient
from qiskit_qaoa_params.ansatz.mixers import BiasedMixer, XMixer, basis_angles, biases_on
from qiskit_qaoa_params.ansatz.vectors import Vector
from qiskit_qaoa_params.problems import Problem, Terms
from qiskit_qaoa_params.simulation.memory import AMPLITUDE_BYTES, has_bytes
from qiskit_qaoa_params.simulation.method import Method
from qiskit_qaoa_params.simulation.networks import loops, sampling
from qiskit_qaoa_params.simulation.networks.beliefs import Beliefs
from qiskit_qaoa_params.simulation.networks.evolution import Layer, Network, Tensor
from qiskit_qaoa_params.simulation.networks.stars import Wiring

# By the highest degree. A node's tensor has 2 · bond^degree numbers.
_BONDS = (8, 8, 8, 6, 4, 4, 3)
_COPIES = 8  # Of its tensors, which a layer or a measurement may hold at once.
_SHOTS_AT_ONCE = 1 << 14
# The first order is usually within a fifth of the true error. What it leaves out, such as pairs of
# cycles, grows with the size of its terms. The last covers messages that have not quite settled.
_MARGIN, _SCATTER, _ROUNDING = 1.3, 0.3, 1e-7
_MOST_STARS = 4  # For each variable.
_STEP = 1e-5
_SETTLED = 1e-8  # Messages must be far more accurate than the step.


def default_bond(degree: int) -> int | None:
    """Return the bond for a graph of this highest degree, or ``None`` if none is worth having."""
    return _BONDS[degree] if degree < len(_BONDS) else None


def widest(graph: Wiring, bond: int) -> int:
    """Return the most states that an edge has within a layer."""
    return bond * graph.width if graph.stars else bond


def has_room(graph: Wiring, bond: int) -> bool:
    """Tell whether there is memory for one network of this bond."""
    wide = widest(graph, bond)
    numbers = sum(2 * len(nodes) * wide ** legs.shape[1] for nodes, legs in graph.groups)
    return has_bytes(_COPIES * AMPLITUDE_BYTES * (numbers + 4 * graph.num_edges * wide**2))


def bond_advice(graph: Wiring, bond: int) -> str:
    """Say why this bond does not fit in memory, and which would."""
    fitting = bisect_left(range(2, bond), True, key=lambda each: not has_room(graph, each)) + 1
    cure = (
        f"a bond of up to {fitting} would" if fitting > 1 else "nor would any, so use fewer terms"
    )
    return (
        f"a tensor network of bond {bond} on a graph of degree {graph.max_degree} does not fit in "
        f"memory; {cure}"
    )


class TensorNetwork(Method):
    """Approximates sparse costs at any depth, in time and memory linear in the nodes.

    Args:
        problem: The cost.
        bond: The most states on an edge. By default 6 at degree 3, and fewer above.
    """

    name = "tensor-network"
    offers = frozenset({"samples", "z", "mixer_energy", "gradients"})
    mixers = (XMixer, BiasedMixer)
    is_exact = False

    def __init__(self, problem: Problem, bond: int | None = None) -> None:
        super().__init__(problem)
        self._bond = bond
        self._cycles: dict[int, loops.StrongCycles] = {}
        self._error: tuple[Angles, float] | None = None
        self._schedules: dict[int, sampling.Schedule] = {}
        self._latest: tuple[Angles, NetworkState] | None = None

    @cached_property
    def bond(self) -> int | None:
        """The bond in use, or ``None`` if the method does not apply."""
        terms = self.problem.terms
        lengths = [len(variables) for variables, _ in (*terms.clauses, *terms.products)]
        # A node of a sparse graph is in few long terms. Multiplying out more would take long.
        most = _MOST_STARS * self.problem.num_variables
        if max(lengths, default=0) > len(_BONDS) or sum(each > 2 for each in lengths) > most:
            return None
        return self._bond or default_bond(self.graph.max_degree)

    @cached_property
    def graph(self) -> Wiring:
        """The graph of the couplings, with any edges that longer terms need."""
        products = self._terms.products
        return Wiring(self.problem.num_variables, (on for on, _ in products if len(on) > 1))

    def work(self, depth: int, limit: float = math.inf) -> float:
        """Return its time, as that of so many amplitudes."""
        if self.bond is None or not has_room(self.graph, bond := self._bond_at(depth)):
            return math.inf
        wide = widest(self.graph, bond)
        tensors = sum(legs.size * wide ** (legs.shape[1] + 1) for _, legs in self.graph.groups)
        return depth * (20 * self.graph.num_edges * bond**2 * (bond + 8) + 2 * tensors)

    def gradient_work(self, depth: int) -> float:
        """Return the work of one gradient, which takes a circuit for each angle."""
        return (depth + 3) * self.work(depth)

    def shot_work(self, depth: int) -> float:
        """Return the work of each shot."""
        bond, degree = self._bond_at(depth), self.graph.max_degree
        renewals = min(8 * depth, 25) * max(1, degree - 2)
        return float(self.graph.size * renewals * (300 + bond ** (degree + 1)))

    def describe(self, depth: int) -> str:
        """Return the method as a note names it."""
        return f"a tensor network of bond {self._bond_at(depth)}"

    def run(self, angles: Angles) -> NetworkState:
        """Return the state. The latest is kept, since its error is asked for next."""
        latest = self._latest
        if latest is None or latest[0] != angles:
            latest = self._latest = angles, NetworkState(self, angles, self.evolved([angles]))
        return latest[1]

    def energy(self, angles: Angles) -> float:
        """Return ``⟨C⟩``."""
        return self.run(angles).energy()

    def energy_and_gradient(self, angles: Angles) -> tuple[float, Gradient]:
        """Return ``⟨C⟩`` and its derivatives."""
        state = self.run(angles)
        return state.energy(), state.gradient()

    def error(self, angles: Angles) -> float:
        """Return an estimate of what truncation and the graph's cycles change."""
        if self._error is None or self._error[0] != angles:
            self._error = angles, self._estimated_error(self.run(angles).network, angles.depth)
        return self._error[1]

    def _estimated_error(self, network: Network, depth: int) -> float:
        weights, fields = self._weights
        on_edges = self.graph.strengths(weights).repeat(2)
        strengths = np.abs(fields) + np.bincount(self.graph.owners, on_edges, self.graph.size)
        near = strengths[self.graph.owners].reshape(-1, 2).sum(axis=1)
        cycles, counts = self._loops(network, depth)
        # Around crowded stars the higher orders do not cancel where the first does.
        first_order = abs(cycles @ counts) if self.graph.is_plain else np.abs(cycles) @ counts
        of_cycles = _MARGIN * first_order + _SCATTER * math.sqrt(cycles**2 @ counts**2)
        truncation = _MARGIN * near @ network.discarded[0].clip(0)
        return float(of_cycles + truncation + _ROUNDING * strengths.sum())

    def refined_energy(self, angles: Angles) -> float:
        """Return ``⟨C⟩`` from half as large a bond again, with what the cycles add."""
        assert self.bond is not None
        finer = TensorNetwork(self.problem, self.bond + (self.bond + 1) // 2)
        if finer.work(angles.depth) == math.inf:
            finer = self
        state = finer.run(angles)
        cycles, counts = self._loops(state.network, angles.depth)
        return state.energy() + float(cycles @ counts)

    def evolved(self, batch: Sequence[Angles]) -> Network:
        """Return the states of circuits of one depth."""
        network = self.start(batch)
        for layer in self.layers(batch):
            network = self.advanced(network, layer)
        return network

    def advanced(self, network: Network, layer: Layer) -> Network:
        """Return a network after one more layer."""
        assert self.bond is not None
        return self.graph.advanced(network, layer, self.bond)

    def start(self, batch: Sequence[Angles]) -> Network:
        """Return the mixers' ground states."""
        halves = np.arctan2(1, [biases_on(each.mixer, self.graph.size) for each in batch]) / 2
        return Network.product(self.graph, np.stack([np.cos(halves), np.sin(halves)], axis=-1) + 0j)

    def layers(self, batch: Sequence[Angles]) -> Iterator[Layer]:
        """Yield the layers of circuits of one depth. The fields go with the mixer."""
        weights, fields = self._weights
        biases = np.array([biases_on(each.mixer, self.graph.size) for each in batch])
        x = 1 / np.hypot(1, biases)
        axes = np.stack([x * biases, x, x, -x * biases], axis=-1).reshape(*x.shape, 2, 2)
        for index in range(batch[0].depth):
            gammas = np.array([each.gammas[index] for each in batch])[:, np.newaxis]
            betas = np.array([each.betas[index] for each in batch]).reshape(-1, 1, 1, 1)
            phases = np.exp(-1j * (gammas * fields)[..., np.newaxis, np.newaxis] * [1, -1])
            yield Layer(
                gammas * weights, (np.cos(betas) * np.eye(2) + 1j * np.sin(betas) * axes) * phases
            )

    def energies_of(self, beliefs: Beliefs) -> Vector:
        """Return ``⟨C⟩`` for each circuit."""
        (weights, fields), means = self._weights, self.graph.expectations(beliefs)
        return np.asarray(self._terms.constant + means @ weights + beliefs.spins() @ fields)

    def schedule(self, depth: int) -> sampling.Schedule:
        """Return the steps in which shots are drawn."""
        if depth not in self._schedules:
            self._schedules[depth] = sampling.schedule(self.graph, depth)
        return self._schedules[depth]

    def shortage(self, depth: int) -> str | None:
        """Say what would fit, if it applies but there is no memory for it."""
        fits = self.bond is None or has_room(self.graph, self._bond_at(depth))
        return None if fits else bond_advice(self.graph, self._bond_at(depth))

    @cached_property
    def _terms(self) -> Terms:
        return self.problem.terms.expanded()

    @cached_property
    def _weights(self) -> tuple[Vector, Vector]:
        """Those of the graph's terms, and the fields."""
        weights, fields = np.zeros(len(self.graph.index)), np.zeros(self.problem.num_variables)
        for spins, weight in self._terms.products:
            if len(spins) == 1:
                fields[spins[0]] = weight
            else:
                weights[self.graph.index[spins]] = weight
        return weights, fields

    def _bond_at(self, depth: int) -> int:
        """Each layer widens a bond by at most one factor."""
        return min(self.bond, self.graph.width ** min(depth, 30)) if self.bond else 0

    def _loops(self, network: Network, depth: int) -> tuple[Vector, Vector]:
        """What each of the strongest cycles adds, and how many cycles each stands for."""
        # No term feels a longer cycle. A star reaches two edges far.
        longest = (2 * depth + 1) * (2 if self.graph.stars else 1)
        if longest not in self._cycles:
            strengths = self.graph.strengths(self._weights[0])
            self._cycles[longest] = loops.StrongCycles.of(self.graph, strengths, longest)
        cycles = self._cycles[longest]
        return loops.corrections(network, cycles, *self._weights), cycles.counts


class NetworkState:
    """What can be measured on the network of some angles."""

    def __init__(self, method: TensorNetwork, angles: Angles, network: Network) -> None:
        self.network = network
        self._method = method
        self._angles = angles
        self._beliefs = Beliefs(network)

    def energy(self) -> float:
        """Return ``⟨C⟩``."""
        return float(self._method.energies_of(self._beliefs)[0])

    def z_expectations(self) -> Vector:
        """Return each ``⟨Z_j⟩``."""
        return np.asarray(self._beliefs.spins()[0])

    def mixer_energy(self) -> float:
        """Return ``⟨H_M⟩``."""
        return -float(self._in_mixer_basis(self._beliefs).spins().sum())

    def sample(self, shots: int, rng: np.random.Generator) -> NDArray[np.bool_]:
        """Measure every qubit, and return a row for each shot."""
        return self._drawn(self._beliefs, shots, rng)

    def sample_mixer_basis(self, shots: int, rng: np.random.Generator) -> NDArray[np.bool_]:
        """Measure every qubit's mixer term. Bit 0 is its ground state."""
        return self._drawn(self._in_mixer_basis(self._beliefs), shots, rng)

    def gradient(self, of_cost: None = None, mixer_weight: float = 0.0) -> Gradient:
        """Return the gradient of ``⟨C⟩ + mixer_weight · ⟨H_M⟩``, by forward differences.

        Each moved circuit branches off the unmoved one at its own layer.
        """
        method, angles = self._method, self._angles
        steps = _STEP / method.problem.typical_weight, _STEP

        def value(network: Network) -> float:
            beliefs = Beliefs(network, _SETTLED)
            mixer = -self._in_mixer_basis(beliefs).spins().sum() if mixer_weight else 0.0
            return float(method.energies_of(beliefs)[0] + mixer_weight * mixer)

        layers, trunk = list(method.layers([angles])), method.start([angles])
        moved = [
            list(method.layers([Angles(angles.gammas + g, angles.betas + b, mixer=angles.mixer)]))
            for g, b in np.diag(steps)
        ]
        values = np.empty((2, angles.depth))
        for index, layer in enumerate(layers):
            for kind in (0, 1):
                values[kind, index] = value(
                    reduce(method.advanced, [moved[kind][index], *layers[index + 1 :]], trunk)
                )
            trunk = method.advanced(trunk, layer)
        return Gradient(*((values - value(trunk)) / np.array(steps)[:, np.newaxis]))

    def _drawn(self, beliefs: Beliefs, shots: int, rng: np.random.Generator) -> NDArray[np.bool_]:
        steps = self._method.schedule(self._angles.depth)
        bits = np.empty((shots, self.network.graph.size), dtype=bool)
        for part in np.split(bits, range(_SHOTS_AT_ONCE, shots, _SHOTS_AT_ONCE)):
            part[:] = sampling.sample(beliefs, steps, rng.random(part.shape))
        return bits

    def _in_mixer_basis(self, beliefs: Beliefs) -> Beliefs:
        halves = basis_angles(self._angles.mixer, self.network.graph.size) / 2
        cos, sin = np.cos(halves), np.sin(halves)
        turns: Tensor = np.stack([cos, -sin, sin, cos], axis=-1).reshape(1, -1, 2, 2) + 0j
        return Beliefs(beliefs.network.turned(turns), math.inf, start=beliefs.messages)

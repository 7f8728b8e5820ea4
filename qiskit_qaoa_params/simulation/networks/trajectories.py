"""Runs draws of errors on a tensor network: one network for each draw, many side by side."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from qiskit_qaoa_params.ansatz.vectors import Matrix, Vector
from qiskit_qaoa_params.errors import TooLargeError
from qiskit_qaoa_params.simulation.networks import sampling
from qiskit_qaoa_params.simulation.networks.beliefs import Beliefs
from qiskit_qaoa_params.simulation.networks.evolution import Layer, Network
from qiskit_qaoa_params.simulation.networks.method import (
    bond_advice,
    default_bond,
    has_room,
    widest,
)
from qiskit_qaoa_params.simulation.networks.stars import Wiring
from qiskit_qaoa_params.simulation.noise.layers import GENERAL, is_uniform, places, support
from qiskit_qaoa_params.simulation.noise.rotations import Rotations
from qiskit_qaoa_params.simulation.threads import run_together

# Each shot needs a network of its own, and noise hides more than so small a bond loses.
_MOST_BOND = 4
_NUMBERS_AT_ONCE = 1 << 21
_WORK_OF_A_MEAN = 1 << 31
_PAULIS = np.array([[[1, 0], [0, 1]], [[0, 1], [1, 0]], [[1, 0], [0, -1]], [[0, -1j], [1j, 0]]])


class NetworkTrajectories:
    """Runs one circuit's rotations, if they are products of Z on a sparse graph, and single gates.

    Attributes:
        bond: The most states on an edge.

    Raises:
        TooLargeError: They are not.
    """

    name = "noisy-tensor-network"
    is_layered = True

    def __init__(self, circuit: Rotations, bond: int | None = None) -> None:
        size, products = len(circuit.qubits), list[tuple[int, int, tuple[int, ...]]]()
        # By layer: each qubit's rotations with their Paulis.
        self._singles: dict[int, dict[int, list[tuple[int, int]]]] = defaultdict(dict)
        for number, (layer, kind) in enumerate(places(circuit.axes, size)):
            x, z, _ = circuit.axes[number]
            if kind == GENERAL:
                raise TooLargeError("a noisy tensor network needs a mixer on single qubits")
            if len(qubits := support(x | z)) > 1:
                products.append((layer, number, tuple(qubits)))
            elif qubits:
                pauli = bool(x) + 2 * bool(z)
                self._singles[layer].setdefault(qubits[0], []).append((number, pauli))
        if not is_uniform(circuit.start):
            raise TooLargeError("a noisy tensor network starts from |+⟩")
        self._graph = Wiring(size, (qubits for _, _, qubits in products))
        # By layer: each product's rotation, and its place among the graph's terms.
        self._products: dict[int, list[tuple[int, int]]] = defaultdict(list)
        for layer, number, term in products:
            self._products[layer].append((number, self._graph.index[term]))
        if not (usual := bond or default_bond(self._graph.max_degree)):
            raise TooLargeError(
                f"a degree of {self._graph.max_degree} is too high for a tensor network"
            )
        self._depth = 1 + max([*self._products, *self._singles], default=0)
        self.bond = bond or min(usual, _MOST_BOND)
        self._reached = (
            min(self.bond, self._graph.width ** min(self._depth, 30)) if bond else self.bond
        )
        if not has_room(self._graph, self._reached):
            raise TooLargeError(bond_advice(self._graph, self._reached))
        self._directions = np.array([-1.0 if axis.is_negative else 1.0 for axis in circuit.axes])
        # Noise shortens correlations.
        self._schedule = sampling.schedule(self._graph, min(self._depth, 3))

    @property
    def work(self) -> int:
        """The time of one trajectory, as that of so many amplitudes."""
        return 125 * self._depth * self._numbers

    @property
    def draws_for_a_mean(self) -> int:
        """As many as take some seconds. A large network's cost has a small spread anyway."""
        return min(max(_WORK_OF_A_MEAN // self.work, 4), 64)

    def room_for(self, threads: int) -> int:
        """Return for how many of these threads there is memory."""
        return threads if self._numbers <= _NUMBERS_AT_ONCE else 1

    def sample(
        self, angles: Vector, signs: NDArray[np.uint64], rng: np.random.Generator, threads: int
    ) -> NDArray[np.bool_]:
        """Return a row of bits for each row of signs. No bit depends on the threads."""
        uniforms = rng.random((len(signs), self._graph.size))
        bits = np.empty(uniforms.shape, dtype=bool)
        step = max(1, _NUMBERS_AT_ONCE // self._numbers)
        parts = iter([slice(first, first + step) for first in range(0, len(signs), step)])

        def work() -> None:
            try:
                for part in parts:
                    bits[part] = self._sampled(angles, signs[part], uniforms[part])
            finally:
                for _ in parts:  # After an interrupt, so that the other threads stop too.
                    pass

        run_together(work, self.room_for(threads))
        return bits

    @property
    def _numbers(self) -> int:
        wide = widest(self._graph, self._reached)
        tensors = sum(len(legs) * wide ** legs.shape[1] for _, legs in self._graph.groups)
        return int(2 * tensors + 8 * self._graph.num_edges * self._reached**2)

    def _sampled(
        self, angles: Vector, signs: NDArray[np.uint64], uniforms: Matrix
    ) -> NDArray[np.bool_]:
        distinct, which = np.unique(signs, axis=0, return_inverse=True)
        as_bytes = distinct.astype("<u8").view(np.uint8)
        flips = np.unpackbits(as_bytes, axis=1, count=angles.size, bitorder="little")
        halves = (1.0 - 2.0 * flips) * self._directions * angles / 2
        network = Network.product(self._graph, np.ones((len(halves), self._graph.size, 2), complex))
        for layer in self._layers(halves):
            network = self._graph.advanced(network, layer, self.bond)
        beliefs = Beliefs(network, 1e-3)
        if len(distinct) > 1:
            beliefs = beliefs.picked(which.ravel())
        return sampling.sample(beliefs, self._schedule, uniforms)

    def _layers(self, halves: Matrix) -> Iterator[Layer]:
        count, graph = len(halves), self._graph
        for layer in range(self._depth):
            phases = np.zeros((count, len(graph.index)))
            numbers, terms = np.array(self._products.get(layer, []), dtype=int).reshape(-1, 2).T
            np.add.at(phases.T, terms, halves[:, numbers].T)
            gates = np.tile(_PAULIS[0], (count, graph.size, 1, 1))
            singles = self._singles.get(layer, {})
            for turn in range(max(map(len, singles.values()), default=0)):
                rows = [(qubit, *own[turn]) for qubit, own in singles.items() if turn < len(own)]
                qubits, numbers, paulis = np.array(rows).T
                half = halves[:, numbers, np.newaxis, np.newaxis]
                gates[:, qubits] = (
                    np.cos(half) * _PAULIS[0] - 1j * np.sin(half) * _PAULIS[paulis]
                ) @ gates[:, qubits]
            yield Layer(phases, gates)

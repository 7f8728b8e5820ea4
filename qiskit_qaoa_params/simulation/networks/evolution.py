"""Applies layers of ZZ rotations and of one-qubit gates to a network, by the simple update.

A ZZ rotation is diagonal, so it leaves alone what a node's other edges see of each of its two
states. All edges of a layer are therefore updated at once, each from matrices of the bond's size.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from qiskit_qaoa_params.ansatz.vectors import Matrix
from qiskit_qaoa_params.simulation.networks.graph import Graph

Tensor = NDArray[Any]

_SPINS = np.array([1.0, -1.0])
_JITTER = 1e-13  # Keeps Cholesky's factor real where a bond is not full.
_LEAST_WEIGHT = 1e-11


class Layer(NamedTuple):
    """One layer of several circuits: ``exp(-i Σ φ · term)``, and then a gate on each qubit.

    Attributes:
        phases: Each ``φ``, by circuit and term. The terms are the edges' ZZ, and then any stars.
        gates: Each 2 × 2 matrix, by circuit and node.
    """

    phases: Matrix
    gates: Tensor


@dataclass(frozen=True)
class Network:
    """The states of several circuits on one graph.

    Attributes:
        graph: The graph.
        tensors: For each group, by circuit, node, bit and then one axis a leg.
        weights: Each edge's singular values, by circuit, falling. Both its tensors hold their
            square roots.
        discarded: The weight that truncation has dropped so far, by circuit and edge.
    """

    graph: Graph
    tensors: list[Tensor]
    weights: Matrix
    discarded: Matrix

    @classmethod
    def product(cls, graph: Graph, qubits: Tensor) -> Network:
        """Return the product states of these two amplitudes, by circuit and node."""
        tensors = [
            qubits[:, nodes].reshape(len(qubits), len(nodes), 2, *[1] * legs.shape[1])
            for nodes, legs in graph.groups
        ]
        shape = len(qubits), graph.num_edges
        return cls(graph, tensors, np.ones((*shape, 1)), np.zeros(shape))

    @property
    def bond(self) -> int:
        """The size of every bond."""
        return int(self.weights.shape[-1])

    def after(self, layer: Layer, max_bond: int) -> Network:
        """Return the network after one layer."""
        network = self._entangled(layer.phases, max_bond) if layer.phases.any() else self
        return network.turned(layer.gates)

    def turned(self, gates: Tensor) -> Network:
        """Return the network after a gate on each qubit, by circuit and node."""
        tensors = []
        for tensor, (nodes, _) in zip(self.tensors, self.graph.groups, strict=True):
            flat = gates[:, nodes] @ tensor.reshape(*tensor.shape[:3], -1)
            tensors.append(flat.reshape(len(flat), *tensor.shape[1:]))
        return Network(self.graph, tensors, self.weights, self.discarded)

    def cut(self, bond: int) -> Network:
        """Return the network with only the heaviest part of each bond."""
        tensors = [
            each[(slice(None),) * 3 + (slice(bond),) * (each.ndim - 3)] for each in self.tensors
        ]
        return Network(self.graph, tensors, self.weights[..., :bond], self.discarded)

    def picked(self, circuits: NDArray[np.intp]) -> Network:
        """Return the states of these circuits, which may repeat."""
        tensors = [each[circuits] for each in self.tensors]
        return Network(self.graph, tensors, self.weights[circuits], self.discarded[circuits])

    def _entangled(self, phases: Matrix, max_bond: int) -> Network:
        count, old, bond = len(self.weights), self.bond, min(2 * self.bond, max_bond)
        # Merged layers come as many steps, each on few edges. The other edges keep their bonds.
        edges = np.flatnonzero(phases.any(axis=0) | (bond < old))
        legs = (2 * edges[:, np.newaxis] + np.arange(2)).ravel()
        grams = self.grams()[:, legs]
        factors = np.exp(-1j * phases[:, edges, np.newaxis, np.newaxis] * np.outer(_SPINS, _SPINS))
        kept, discarded = np.eye(old, bond), np.zeros_like(self.discarded)
        projectors = np.tile(kept.astype(complex), (count, 2 * self.graph.num_edges, 2, 1, 1))
        weights = self.weights @ kept
        projectors[:, legs], weights[:, edges], discarded[:, edges] = _split(
            grams[:, 0::2], grams[:, 1::2], factors, bond
        )
        return self.projected(projectors, weights, discarded)

    def projected(self, projectors: Tensor, weights: Matrix, discarded: Matrix) -> Network:
        """Return the network on new bonds, given a matrix by circuit, leg and bit."""
        tensors, bond = [], weights.shape[-1]
        for tensor, (_, legs) in zip(self.tensors, self.graph.groups, strict=True):
            lead = tensor.shape[:3]
            for leg in legs.T:  # Each product moves the first leg to the end.
                tensor = tensor.reshape(*lead, self.bond, -1).mT @ projectors[:, leg]
            # Nothing depends on a tensor's norm, but over many layers it would overflow.
            flat = tensor.reshape(*lead[:2], -1)
            tensor = flat / np.linalg.norm(flat, axis=-1, keepdims=True)
            tensors.append(tensor.reshape(*lead, *[bond] * legs.shape[1]))
        return Network(self.graph, tensors, weights, self.discarded + discarded)

    def grams(self) -> Tensor:
        """Return by circuit, leg and bit the metric that the node's side puts on the bond."""
        count, bond = len(self.weights), self.bond
        grams = np.empty((count, self.graph.owners.size, 2, bond, bond), dtype=complex)
        for tensor, (_, legs) in zip(self.tensors, self.graph.groups, strict=True):
            lead, degree = tensor.shape[:3], legs.shape[1]
            roots = np.sqrt(self.weights[:, legs // 2])
            for axis in range(degree):
                others = np.ones((*lead[:2], 1))
                for other in (*range(axis), *range(axis + 1, degree)):
                    others = (others[..., np.newaxis] * roots[:, :, other, np.newaxis]).reshape(
                        *lead[:2], -1
                    )
                side = np.moveaxis(tensor, 3 + axis, -1).reshape(*lead, -1, bond)
                side = side * others[:, :, np.newaxis, :, np.newaxis]
                grams[:, legs[:, axis]] = side.conj().mT @ side
        return grams


def _split(
    left: Tensor, right: Tensor, factors: Tensor, bond: int
) -> tuple[Tensor, Matrix, Matrix]:
    """Return the best new bond of each edge: projectors by leg, weights, and the weight dropped.

    With ``left[s] = L†L`` and ``right[t] = R†R``, the pair's state has the blocks
    ``factors[s, t] L Rᵀ``. Its right singular vectors give both projectors, without an inverse.
    """
    lead, old = left.shape[:2], left.shape[-1]
    scale = np.einsum("...sii->...", right).real[..., np.newaxis, np.newaxis, np.newaxis]
    roots = np.linalg.cholesky(
        right + _JITTER * scale * np.eye(old)
    )  # Each is R†, so R̄ is its transpose.
    pairs = (factors.conj()[..., np.newaxis] * factors[..., np.newaxis, :]).reshape(*lead, 2, 4)
    mixed = (pairs.mT @ left.reshape(*lead, 2, -1)).reshape(*lead, 2, 2, old, old)
    blocks = roots.mT[:, :, :, np.newaxis] @ mixed @ roots.conj()[:, :, np.newaxis]
    vectors, values, shrink, weights, discarded = _heaviest(
        blocks.swapaxes(3, 4).reshape(*lead, 2 * old, 2 * old), bond
    )
    turned = (roots.conj() @ vectors.reshape(*lead, 2, old, bond)).reshape(*lead, 2, -1)
    first = (factors @ turned).reshape(*lead, 2, old, bond)
    second = (factors.mT @ (left @ first).conj().reshape(*lead, 2, -1)).reshape(first.shape)
    shrink, values = (each[:, :, np.newaxis, np.newaxis] for each in (shrink, values))
    projectors = np.stack([first * shrink, second * shrink / values], axis=2)
    return projectors.reshape(lead[0], -1, 2, old, bond), weights, discarded


def best_bond(left: Tensor, right: Tensor, bond: int) -> tuple[Tensor, Matrix, Matrix]:
    """Return what ``_split`` does, for a pair whose state is ``L Rᵀ`` with no gate to apply."""
    old = left.shape[-1]
    scale = np.einsum("...ii->...", right).real[..., np.newaxis, np.newaxis]
    roots = np.linalg.cholesky(right + _JITTER * scale * np.eye(old))
    vectors, values, shrink, weights, discarded = _heaviest(roots.mT @ left @ roots.conj(), bond)
    first = roots.conj() @ vectors * shrink[:, :, np.newaxis]
    projectors = np.stack([first, (left @ first).conj() / values[:, :, np.newaxis]], axis=2)
    return projectors.reshape(len(left), -1, 1, old, bond), weights, discarded


def _heaviest(square: Tensor, bond: int) -> tuple[Tensor, Matrix, Matrix, Matrix, Matrix]:
    """From ``X†X``: the singular vectors and values kept, their factors, weights and loss."""
    squares, vectors = np.linalg.eigh(square)
    total = squares.sum(axis=-1, keepdims=True)
    kept, vectors = squares[..., : -bond - 1 : -1], vectors[..., : -bond - 1 : -1]
    is_real = kept > _LEAST_WEIGHT * total
    values = np.sqrt(np.where(is_real, kept, total))
    norm = np.sqrt((kept * is_real).sum(axis=-1, keepdims=True))
    shrink = is_real / np.sqrt(values * norm)
    return vectors, values, shrink, is_real * values / norm, 1 - (norm**2 / total)[..., 0]

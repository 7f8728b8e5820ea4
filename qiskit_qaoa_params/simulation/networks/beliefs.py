"""Measures a network by belief propagation, which takes each node's neighbours to be independent.

A leg's message is what its node's side of the network looks like from across the edge: for each
bit of the node, a matrix on the bond, with the conjugate's index first.
"""

from __future__ import annotations

from collections.abc import Sequence
from copy import copy

import numpy as np

from qiskit_qaoa_params.ansatz.vectors import Matrix
from qiskit_qaoa_params.simulation.networks.evolution import Network, Tensor

_MAX_SWEEPS = 60
_SPINS = np.array([1.0, -1.0])


class Beliefs:
    """The fixed point of a network's messages.

    Args:
        network: The states.
        tolerance: The largest change of a message at which to stop.
        tilts: By edge, weights on each pair of its bits. By default the plain norm is measured.
        fields: By node, weights on its bit.
        start: Messages to begin with. By default those that the simple update assumes.

    Attributes:
        messages: By circuit, leg and bit.
    """

    def __init__(
        self,
        network: Network,
        tolerance: float = 1e-5,
        *,
        tilts: Matrix | None = None,
        fields: Matrix | None = None,
        start: Tensor | None = None,
    ) -> None:
        graph = network.graph
        self.network = network
        self.tilts = np.ones((graph.num_edges, 2, 2)) if tilts is None else tilts
        self.fields = np.ones((graph.size, 2)) if fields is None else fields
        self._is_tilted = tilts is not None
        if start is None:
            diagonal = network.weights.repeat(2, axis=1)[:, :, np.newaxis, np.newaxis]
            start = _normalised((diagonal * np.eye(network.bond) + 0j).repeat(2, axis=2))
        self.messages = start.copy()
        for _ in range(_MAX_SWEEPS):
            if self._sweep() < tolerance:
                break

    def picked(self, circuits: np.ndarray) -> Beliefs:
        """Return those of these circuits, which may repeat."""
        picked = copy(self)
        picked.network, picked.messages = self.network.picked(circuits), self.messages[circuits]
        return picked

    def incoming(self, legs: np.ndarray) -> Tensor:
        """Return what these legs see across their edges, for each bit of their own nodes."""
        across = self.messages[:, legs ^ 1]
        if not self._is_tilted:
            return np.asarray(across.sum(axis=2, keepdims=True))
        flat = _flat(across)
        return np.asarray(self.tilts[legs // 2] @ flat).reshape(
            across.shape
        )  # Tilts are symmetric.

    def pairs(self) -> Matrix:
        """Return the probability of each pair of bits, by circuit and edge."""
        flat = _flat(self.messages)
        chances = (flat[:, 0::2] @ flat[:, 1::2].mT).real * self.tilts
        return np.asarray(chances / chances.sum(axis=(2, 3), keepdims=True))

    def correlations(self) -> Matrix:
        """Return ``⟨ZZ⟩`` by circuit and edge."""
        return np.asarray(self.pairs() @ _SPINS @ _SPINS)

    def spins(self) -> Matrix:
        """Return ``⟨Z⟩`` by circuit and node."""
        network, pairs = self.network, self.pairs()
        spins = np.empty((len(pairs), network.graph.size))
        by_leg = np.stack([pairs.sum(axis=3), pairs.sum(axis=2)], axis=2) @ _SPINS
        spins[:, network.graph.owners] = by_leg.reshape(len(pairs), -1)
        nodes, legs = network.graph.groups[0]
        if not legs.size:
            chances = np.abs(network.tensors[0]) ** 2
            spins[:, nodes] = chances @ _SPINS / chances.sum(axis=-1)
        return spins

    def _sweep(self) -> float:
        change = 0.0
        for tensor, (nodes, legs) in zip(
            self.network.tensors, self.network.graph.groups, strict=True
        ):
            seen = [self.incoming(column) for column in legs.T]
            fields = self.fields[nodes, :, np.newaxis, np.newaxis]
            for axis, column in enumerate(legs.T):
                new = _normalised(fields * outgoing(tensor, seen, axis))
                change = max(change, float(np.abs(new - self.messages[:, column]).max()))
                self.messages[:, column] = new
        return change


def outgoing(tensor: Tensor, seen: Sequence[Tensor], axis: int) -> Tensor:
    """Return the message on one leg of tensors, whose last axes are their legs."""
    degree = len(seen)
    lead, bond = tensor.shape[:-degree], tensor.shape[-1]
    bra = np.moveaxis(tensor, axis - degree, -1).reshape(*lead, -1, bond)
    ket = bra
    for other in (*range(axis), *range(axis + 1, degree)):  # Each product moves a leg to the end.
        ket = ket.reshape(*ket.shape[:-2], bond, -1).mT @ seen[other].mT
    return np.asarray(bra.conj().mT @ ket.reshape(*ket.shape[:-2], bond, -1).mT)


def _normalised(messages: Tensor) -> Tensor:
    """The trace's phase goes too: rounding would else grow it, by a factor at every node."""
    totals = np.einsum("...sii->...", messages)
    return np.asarray(messages / totals[..., np.newaxis, np.newaxis, np.newaxis])


def _flat(messages: Tensor) -> Tensor:
    """Each matrix as a vector. Its length is spelled out, since a graph may have no edge."""
    return messages.reshape(*messages.shape[:3], messages.shape[-1] ** 2)

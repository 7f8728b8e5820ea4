"""Terms on three or more variables, on a network whose edges join only two.

Each such term is a star: one of its variables, the host, has an edge to each of the others. For a
layer every edge also carries a copy of the bit at one of its ends, so the host knows all the bits
of its terms and applies their phase alone. That doubles a bond, as a coupling does. Only an edge
with a host at both ends must carry both bits.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cached_property, reduce
from itertools import combinations
from typing import TYPE_CHECKING

import numpy as np

from qiskit_qaoa_params.ansatz.vectors import Matrix
from qiskit_qaoa_params.simulation.networks.beliefs import Beliefs, outgoing
from qiskit_qaoa_params.simulation.networks.evolution import Layer, Network, Tensor, best_bond
from qiskit_qaoa_params.simulation.networks.graph import Graph

if TYPE_CHECKING:
    from scipy.sparse import csr_array

Term = tuple[int, ...]


class Wiring(Graph):
    """The graph of some products of Z, with any edges that their hosts lack.

    Args:
        size: The number of variables.
        terms: The variables of each product of two or more, ascending.

    Attributes:
        index: Each term's place among a layer's phases: first those of all edges, then the stars'.
        stars: For each star, the legs of its host that lead to its other variables.
        is_plain: Whether each star lies along couplings, and closes no triangle.
        width: By what factor a layer widens a bond before it is cut back.
    """

    def __init__(self, size: int, terms: Iterable[Term]) -> None:
        terms = list(dict.fromkeys(terms))
        edges = {(each[0], each[1]): None for each in terms if len(each) == 2}
        couplings, longer = len(edges), [each for each in terms if len(each) > 2]
        arrows = _arrows(longer, edges)
        super().__init__(size, list(edges))
        self.index: dict[Term, int] = {each: k for k, each in enumerate([*edges, *longer])}
        spanned = (
            sum(pair in edges for pair in combinations(term, 2)) - len(term) for term in longer
        )
        self.is_plain = len(edges) == couplings and all(each < 0 for each in spanned)
        self.stars = [
            [2 * self.index[min(a, host), max(a, host)] + (host > a) for a, host in each]
            for each in arrows
        ]
        receiving = {leg for legs in self.stars for leg in legs}
        self.width = 4 if any(leg ^ 1 in receiving for leg in receiving) else 2
        self._receives = [
            self.width == 4 or leg in receiving or (leg % 2 == 1 and leg ^ 1 not in receiving)
            for leg in range(self.owners.size)
        ]

    def strengths(self, weights: Matrix) -> Matrix:
        """Return for each edge the sum of the sizes of the terms that pass along it."""
        found = np.abs(weights[: self.num_edges])
        for legs, weight in zip(self.stars, weights[self.num_edges :], strict=True):
            found[np.array(legs) // 2] += abs(weight)
        return found

    def advanced(self, network: Network, layer: Layer, max_bond: int) -> Network:
        """Return a network on this graph after one more layer."""
        if not (self.stars and layer.phases.any()):
            return network.after(layer._replace(phases=layer.phases[:, : self.num_edges]), max_bond)
        wide = self.widened(network, -1j * layer.phases)
        # A layer's phases are unitary, so a neighbour's side looks as it did, for each of its bits.
        across = network.grams()[:, np.arange(self.owners.size) ^ 1]
        blocks = np.einsum("lcb,nlbij->nlcij", self._far_bits, across)
        seen = np.einsum("nlcij,cd->nlcidj", blocks, np.eye(self.width))
        seen = seen.reshape(*across.shape[:2], 1, wide.bond, wide.bond)
        grams = np.empty_like(seen[:, :, 0])
        for tensor, (_, legs) in zip(wide.tensors, self.groups, strict=True):
            incoming = [seen[:, column] for column in legs.T]
            for axis, column in enumerate(legs.T):
                grams[:, column] = outgoing(tensor, incoming, axis).sum(axis=2)
        bond = min(wide.bond, max_bond)
        return wide.projected(*best_bond(grams[:, 0::2], grams[:, 1::2], bond)).turned(layer.gates)

    def widened(self, network: Network, exponents: Tensor) -> Network:
        """Return the network times ``exp(Σ x · term)``, exactly, for ``x`` by circuit and term."""
        tensors, bond, width = [], network.bond, self.width
        for tensor, (signs, is_allowed) in zip(network.tensors, self._tables, strict=True):
            lead, degree = tensor.shape[:3], tensor.ndim - 3
            table = np.exp((signs @ exponents.T).T) * is_allowed
            both = table.reshape(len(table), *lead[1:], *[width, 1] * degree) * tensor.reshape(
                *lead, *[1, bond] * degree
            )
            tensors.append(both.reshape(*both.shape[:3], *[width * bond] * degree))
        return Network(self, tensors, np.tile(network.weights, width), network.discarded)

    def expectations(self, beliefs: Beliefs) -> Matrix:
        """Return each term's mean, by circuit."""
        by_star = np.empty((len(beliefs.messages), len(self.stars)))
        for group, hosted in self._hosted.items():
            chances = _joint(beliefs, group)
            for star, row, signs in hosted:
                by_star[:, star] = chances[:, row] @ signs
        return np.hstack([beliefs.correlations(), by_star])

    def _bits(self, leg: int) -> Tensor:
        """The bit of this leg's own node in each value that its edge carries."""
        values = np.arange(self.width)
        return values if self.width == 2 else values >> (1 - leg % 2) & 1

    @cached_property
    def _far_bits(self) -> Matrix:
        """By leg, carried value and bit: whether the node across may have that bit."""
        legs = enumerate(self._receives)
        return np.array([np.eye(2)[self._bits(k ^ 1)] if r else np.ones((2, 2)) for k, r in legs])

    @cached_property
    def _tables(self) -> list[tuple[csr_array, Matrix]]:
        """For each group, by node, bit and carried values: each term's sign, and if they agree."""
        from scipy.sparse import csr_array

        hosted: dict[int, list[tuple[int, list[int]]]] = defaultdict(list)
        couplings = [[2 * e + self._receives[2 * e + 1]] for e in range(self.num_edges)]
        for term, legs in enumerate([*couplings, *self.stars]):
            hosted[int(self.owners[legs[0]])].append((term, legs))
        tables = []
        for nodes, all_legs in self.groups:
            own, *carried = np.indices([2, *[self.width] * all_legs.shape[1]]).reshape(
                1 + all_legs.shape[1], -1
            )
            is_allowed = np.ones((len(nodes), own.size))
            signs, places, terms = list[float](), list[int](), list[int]()
            for row, node in enumerate(nodes.tolist()):
                values = dict(zip(self.legs[node], carried, strict=True))
                for leg in filter(lambda each: self._receives[each ^ 1], values):
                    is_allowed[row] *= self._bits(leg)[values[leg]] == own
                for term, legs in hosted[node]:
                    ones = own + sum(self._bits(leg ^ 1)[values[leg]] for leg in legs)
                    signs += (1.0 - 2 * (ones % 2)).tolist()
                    places += range(row * own.size, (row + 1) * own.size)
                    terms += [term] * own.size
            shape = is_allowed.size, len(self.index)
            tables.append((csr_array((signs, (places, terms)), shape), is_allowed.ravel()))
        return tables

    @cached_property
    def _hosted(self) -> dict[int, list[tuple[int, int, Matrix]]]:
        """By group: each star, its host's row, and its value on the outcomes of ``_joint``."""
        found = defaultdict(list)
        for star, legs in enumerate(self.stars):
            host = int(self.owners[legs[0]])
            factors = [[1.0, -1.0 if leg in legs else 1.0] for leg in self.legs[host]]
            group, row = self.places[host]
            found[group].append((star, row, reduce(np.kron, factors, np.array([1.0, -1.0]))))
        return found


def _arrows(terms: list[Term], edges: dict[tuple[int, int], None]) -> list[list[tuple[int, int]]]:
    """Choose each term's host, and add the edges that it lacks. Return pairs (variable, host)."""
    degrees: dict[int, int] = defaultdict(int)
    for edge in edges if terms else ():
        for end in edge:
            degrees[end] += 1
    chosen, taken = [], set[tuple[int, int]]()

    def lacking(term: Term, host: int) -> Iterator[tuple[int, int]]:
        pairs = ((min(each, host), max(each, host)) for each in term if each != host)
        return (pair for pair in pairs if pair not in edges)

    for term in terms:
        prices = [
            (len(list(lacking(term, h))), sum((h, each) in taken for each in term), degrees[h], h)
            for h in term
        ]
        host = min(prices)[-1]
        for edge in list(lacking(term, host)):
            edges[edge] = None
            for end in edge:
                degrees[end] += 1
        chosen.append([(each, host) for each in term if each != host])
        taken.update(chosen[-1])
    return chosen


def _joint(beliefs: Beliefs, group: int) -> Matrix:
    """The probability of a node's bit and its neighbours', by circuit and node of one group."""
    tensor, legs = beliefs.network.tensors[group], beliefs.network.graph.groups[group].legs
    lead, bond = tensor.shape[:2], beliefs.network.bond
    ket = tensor.reshape(*lead, 2, -1)
    for column in legs.T:  # Each product moves a leg to the end, and adds its neighbour's bit.
        seen = beliefs.messages[:, column ^ 1][:, :, np.newaxis]
        ket = ket.reshape(*lead, -1, 1, bond, ket.shape[-1] // bond).mT @ seen.mT
        ket = ket.reshape(*lead, -1, ket.shape[-2] * bond)
    bra = tensor.reshape(*lead, 2, -1, 1).conj()
    chances = (ket.reshape(*lead, 2, -1, ket.shape[-1]) @ bra).real.reshape(*lead, -1)
    return np.asarray(chances / chances.sum(axis=-1, keepdims=True))

"""Sorts cones into classes that are equal up to relabelling and spin flips.

Neither changes the mixer or the start, so a class has one expectation value. Invariants only
propose candidates. Two cones are merged only if an isomorphism is found, with equal weights.
"""

from __future__ import annotations

import math
import operator
from collections import defaultdict
from collections.abc import Hashable, Iterator
from functools import cached_property
from itertools import product
from typing import TYPE_CHECKING, Any

import numpy as np

from qiskit_qaoa_params.problems.terms import Clause, ZProduct
from qiskit_qaoa_params.simulation.light_cones.hypergraph import Cone

if TYPE_CHECKING:
    from rustworkx import PyGraph

# A product of k spins takes 2^(k-1) nodes. A longer one takes one, and its spins cannot flip.
_MAX_FLIPPED_ORDER = 4
# A search that gives up costs one more simulation, never a wrong value.
_MAX_SEARCH_STEPS = 20_000

_Label = tuple[int, bool, float]
_LITERAL, _CLAUSE, _PRODUCT, _LONG_PRODUCT = range(4)


class Classes:
    """Finds for each cone the first one that was equivalent to it."""

    def __init__(self) -> None:
        self._known: dict[Cone, Cone] = {}
        self._alike: dict[Hashable, list[_Drawing]] = defaultdict(list)

    def representative(self, cone: Cone) -> Cone:
        """Return the cone that stands for the class of ``cone``."""
        if cone not in self._known:
            self._known[cone] = self._search(_Drawing(cone))
        return self._known[cone]

    def _search(self, drawing: _Drawing) -> Cone:
        # Real weights differ in every cone, which then never needs a graph.
        candidates = self._alike[_weights(drawing.cone)]
        for candidate in candidates:
            if candidate.matches(drawing):
                return candidate.cone
        candidates.append(drawing)
        return drawing.cone


def _weights(cone: Cone) -> Hashable:
    weights = sorted(abs(weight) for _, weight in cone.terms)
    return cone.num_qubits, abs(cone.root.weight), *weights


class _Drawing:
    """A cone as a graph in which a spin flip is a relabelling like any other.

    A qubit is two joined nodes, one for each value. A term is a node for each pattern of values
    at which it costs extra, joined to those values.
    """

    def __init__(self, cone: Cone) -> None:
        self.cone = cone

    def matches(self, other: _Drawing) -> bool:
        import rustworkx

        return self._fingerprint == other._fingerprint and rustworkx.is_isomorphic(
            self._graph, other._graph, operator.eq, id_order=False, call_limit=_MAX_SEARCH_STEPS
        )

    @cached_property
    def _fingerprint(self) -> int:
        return hash(tuple(sorted(self._graph.nodes())))

    @cached_property
    def _graph(self) -> PyGraph[tuple[_Label, float], None]:
        import rustworkx

        cone = self.cone
        labels: list[_Label] = [(_LITERAL, False, 0.0)] * (2 * cone.num_qubits)
        edges = [(2 * qubit, 2 * qubit + 1) for qubit in range(cone.num_qubits)]
        root = cone.root
        for term in cone.terms:
            for kind, weight, values in _patterns(term):
                edges += [(len(labels), value) for value in values]
                labels.append((kind, term is root, weight))
        graph: PyGraph[Any, None] = rustworkx.PyGraph()
        graph.add_nodes_from(list(zip(labels, _colours(labels, edges), strict=True)))
        graph.add_edges_from_no_data(edges)
        return graph


def _patterns(term: Clause | ZProduct) -> Iterator[tuple[int, float, list[int]]]:
    """Yield a kind, a weight and nodes. Node ``2q + b`` says that qubit ``q`` has bit ``b``."""
    if isinstance(term, Clause):
        yield _CLAUSE, term.weight, [2 * (abs(x) - 1) + (x < 0) for x in term.literals]
    elif len(term.variables) > _MAX_FLIPPED_ORDER:
        yield _LONG_PRODUCT, term.weight, [2 * qubit for qubit in term.variables]
    else:
        for values in product(*((2 * qubit, 2 * qubit + 1) for qubit in term.variables)):
            if sum(values) % 2 == (term.weight < 0):
                yield _PRODUCT, abs(term.weight), list(values)


def _colours(labels: list[_Label], edges: list[tuple[int, int]]) -> list[float]:
    """Return a number for each node that any isomorphism keeps, and that spares the search.

    It is the node's resistance to ground, if edges are resistors and each node leaks by its
    label. Unlike a count of neighbours, that tells a frustrated cycle from a satisfiable one.
    """
    conductance = np.zeros((len(labels), len(labels)))
    first, second = np.transpose(edges)
    conductance[first, second] = conductance[second, first] = -1
    leak = {label: 0.1 + 0.05 * math.sin(hash(label) % 1009) for label in set(labels)}
    np.fill_diagonal(conductance, [leak[label] for label in labels] - conductance.sum(axis=1))
    colours: list[float] = np.linalg.inv(conductance).diagonal().round(7).tolist()
    return colours

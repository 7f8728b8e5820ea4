"""Orders the gates of terms that are connected at the same time, so that many run at once."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import chain, combinations
from typing import NamedTuple

import rustworkx as rx

from qiskit_qaoa_params.circuits.routing.chip import Pair, ordered


class Link(NamedTuple):
    """A CNOT, or else the rotation of a pair that no CNOT serves."""

    control: int
    target: int
    is_rzz: bool = False


class Star(NamedTuple):
    """A term on three qubits, of which the host is coupled to the other two."""

    host: int
    leaves: Pair


def side_by_side(stars: Sequence[Star]) -> Iterator[Link]:
    """Yield a CNOT from each leaf to its host, and then the same again.

    A leaf is only read, so stars may share it. One whose host another needs waits for a later turn.
    """
    clashes: rx.PyGraph[Star, None] = rx.PyGraph()
    clashes.add_nodes_from(stars)
    for (i, one), (j, other) in combinations(enumerate(stars), 2):
        if one.host in (other.host, *other.leaves) or other.host in one.leaves:
            clashes.add_edge(i, j, None)
    turns: dict[int, list[Pair]] = defaultdict(list)
    for index, turn in rx.graph_greedy_color(clashes, None, rx.ColoringStrategy.Saturation).items():
        turns[turn] += [(leaf, stars[index].host) for leaf in stars[index].leaves]
    for turn in sorted(turns):
        yield from (Link(*each) for each in 2 * in_rounds(sorted(turns[turn])))


def in_rounds(pairs: Sequence[Pair]) -> list[Pair]:
    """Return the pairs in the order of an edge colouring, so that disjoint ones run together."""
    graph = _graph(pairs)
    colour = rx.graph_bipartite_edge_color if rx.is_bipartite(graph) else rx.graph_greedy_edge_color
    colours = colour(graph)
    return [pairs[index] for index in sorted(range(len(pairs)), key=colours.__getitem__)]


def largest_matching(pairs: Sequence[Pair]) -> list[Pair]:
    """Return as many disjoint pairs as there can be, on the busiest qubits first."""
    degrees = Counter(chain.from_iterable(pairs))
    found = rx.max_weight_matching(_graph(pairs), True, lambda pair: sum(degrees[q] for q in pair))
    return sorted(ordered(*pair) for pair in found)


def _graph(pairs: Sequence[Pair]) -> rx.PyGraph[None, Pair]:
    graph: rx.PyGraph[None, Pair] = rx.PyGraph()
    graph.extend_from_weighted_edge_list([(*pair, pair) for pair in pairs])
    return graph

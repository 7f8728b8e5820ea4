"""What a graph's cycles add to an energy that belief propagation has found, to first order.

The norm of the state, tilted by ``exp(εC)``, is Bethe's estimate times one factor for each cycle:
the trace of the transfer matrices around it, with messages on all other legs, over the part of that
which Bethe's estimate has counted. The energy is the slope of its logarithm in ε.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from functools import reduce
from itertools import islice, pairwise
from typing import NamedTuple

import numpy as np

from qiskit_qaoa_params.ansatz.vectors import Vector
from qiskit_qaoa_params.simulation.networks.beliefs import Beliefs
from qiskit_qaoa_params.simulation.networks.evolution import Network, Tensor
from qiskit_qaoa_params.simulation.networks.graph import Graph
from qiskit_qaoa_params.simulation.networks.stars import Wiring

_TILT = 1e-2
_CYCLES_PER_EDGE = 1.5
_FEWEST_CYCLES = 150
_LONGEST_SEARCHED = 16
_MAX_STEPS = 400_000
_FADING = 4.0  # An edge that is weaker by this factor counts as one edge more.
_BOND, _BOND_BY_WIDTH = 4, {2: 3, 4: 2}


class StrongCycles(NamedTuple):
    """The strongest cycles of a graph.

    Attributes:
        legs: For each, those by which it leaves its nodes.
        counts: How many each stands for: more than 1 if it is a sample of its like.
    """

    legs: list[list[int]]
    counts: Vector

    @classmethod
    def of(cls, graph: Graph, strengths: Vector, longest: int) -> StrongCycles:
        """Return those of up to ``longest`` edges, from the strongest until there are very many."""
        found: list[list[int]] = []
        most = max(_FEWEST_CYCLES, int(_CYCLES_PER_EDGE * graph.num_edges))
        for alike in _by_strength(graph, strengths, min(longest, _LONGEST_SEARCHED)):
            if (room := most - len(found)) >= len(alike):
                found += alike
                continue
            if room < len(found):
                return cls(found, np.ones(len(found)))
            sample = np.random.default_rng(0).choice(len(alike), room, replace=False)
            counts = np.repeat([1, len(alike) / room], [len(found), room])
            return cls(found + [alike[index] for index in sample], counts)
        if longest > _LONGEST_SEARCHED:
            found += islice(_long_ones(graph, found, longest), most)
        return cls(found, np.ones(len(found)))


def _by_strength(graph: Graph, strengths: Vector, longest: int) -> Iterator[list[list[int]]]:
    """Yield the cycles by rising length, in which a faint edge counts as several."""
    if not graph.num_edges:
        return
    faintness = np.log(strengths.max() / strengths.clip(strengths.max() * 1e-30)) / np.log(_FADING)
    lengths = (1 + faintness.astype(int)).repeat(2).tolist()
    across = graph.owners[np.arange(graph.owners.size) ^ 1].tolist()
    # By length: each path's first node, its legs and its nodes. A closed one has no nodes.
    paths: dict[int, list[tuple[int, list[int], set[int] | None]]] = defaultdict(list)
    for leg, start in enumerate(graph.owners.tolist()):
        if across[leg] > start:
            paths[lengths[leg]].append((start, [leg], {across[leg]}))
    steps = 0
    while paths:
        alike = paths.pop(length := min(paths))
        yield [legs for _, legs, nodes in alike if nodes is None]
        may_grow, steps = steps < _MAX_STEPS + graph.owners.size, steps + len(alike)
        for start, legs, nodes in alike:
            for leg in graph.legs[last := across[legs[-1]]] if nodes else ():
                assert nodes is not None
                # Each cycle is found from its lowest node, towards the lower neighbour.
                if (node := across[leg]) == start and across[legs[0]] < last:
                    paths[length + lengths[leg]].append((start, [*legs, leg], None))
                elif may_grow and node > start and node not in nodes and len(legs) + 1 < longest:
                    paths[length + lengths[leg]].append((start, [*legs, leg], nodes | {node}))


def _long_ones(graph: Graph, found: list[list[int]], longest: int) -> Iterator[list[int]]:
    """Yield the shortest cycle through each edge that is on none yet. A bare ring can be strong."""
    import rustworkx

    whole: rustworkx.PyGraph[None, int] = rustworkx.PyGraph()
    whole.add_nodes_from([None] * graph.size)
    ends = graph.owners.reshape(-1, 2).tolist()
    whole.add_edges_from([(a, b, edge) for edge, (a, b) in enumerate(ends)])
    done = {leg // 2 for legs in found for leg in legs}
    bridges = set(map(frozenset, rustworkx.bridges(whole)))
    for edge, (first, second) in enumerate(ends):
        if edge in done or frozenset((first, second)) in bridges:
            continue
        whole.remove_edge(first, second)
        path = list(rustworkx.dijkstra_shortest_paths(whole, second, first)[first])
        whole.add_edge(first, second, edge)
        legs = [2 * edge]
        legs += (
            2 * (e := whole.get_edge_data(a, b)) + (ends[e][0] != a) for a, b in pairwise(path)
        )
        done |= {leg // 2 for leg in legs}
        if len(legs) <= longest:
            yield legs


def corrections(network: Network, cycles: StrongCycles, weights: Vector, fields: Vector) -> Vector:
    """Return what each cycle adds to the energy of the first circuit's state.

    Args:
        network: The state, on a ``Wiring``.
        cycles: The cycles.
        weights: Those of the wiring's terms.
        fields: That on each node.
    """
    if not cycles.legs:
        return np.empty(0)
    wiring, spins = network.graph, np.array([1.0, -1.0])
    assert isinstance(wiring, Wiring)
    step = _TILT / max(np.abs(weights).max(), np.abs(fields).max())
    on_nodes = np.exp(step * fields[:, np.newaxis] * spins)
    if wiring.stars:  # Messages cannot hold their tilt, so the state takes its square root.
        network = network.cut(_BOND_BY_WIDTH[wiring.width])
        level, sloped = (wiring.widened(network, x * weights[np.newaxis]) for x in (0, step / 2))
        plain = Beliefs(level, 1e-6)
        tilted = Beliefs(sloped, 1e-6, fields=on_nodes, start=plain.messages)
    else:
        tilts = np.exp(step * weights[:, np.newaxis, np.newaxis] * np.outer(spins, spins))
        plain = Beliefs(network := network.cut(_BOND), 1e-6)
        tilted = Beliefs(network, 1e-6, tilts=tilts, fields=on_nodes, start=plain.messages)
    before, after = (np.fromiter(_factors(each, cycles.legs), float) for each in (plain, tilted))
    return np.asarray((after - before) / (step * np.maximum(before, 0.1)))


def _factors(beliefs: Beliefs, cycles: list[list[int]]) -> Iterator[float]:
    known: dict[tuple[int, int], Tensor] = {}
    seen = beliefs.incoming(np.arange(beliefs.messages.shape[1]))[0]
    for cycle in cycles:
        turns = [(before ^ 1, leg) for before, leg in zip([cycle[-1], *cycle], cycle, strict=False)]
        for turn in turns:
            if turn not in known:
                known[turn] = _transfer(beliefs, seen, *turn)
        yield float(np.trace(reduce(np.matmul, (known[turn] for turn in turns))).real)


def _transfer(beliefs: Beliefs, seen: Tensor, entry: int, exit_: int) -> Tensor:
    """The map from the message that arrives at a node to the one that leaves it, which it fixes."""
    graph, bond = beliefs.network.graph, beliefs.network.bond
    node = int(graph.owners[exit_])
    legs, (group, row) = graph.legs[node], graph.places[node]
    ends = [1 + legs.index(entry), 1 + legs.index(exit_)]
    bra = np.moveaxis(beliefs.network.tensors[group][0, row], ends, [-2, -1]).reshape(
        2, -1, bond**2
    )
    ket = bra
    for leg in legs:
        if leg not in (entry, exit_):
            ket = ket.reshape(2, bond, -1).mT @ seen[leg].mT
    both = (bra.conj().mT @ ket.reshape(2, bond**2, -1).mT).reshape(2, bond, bond, bond, bond)
    by_bit = both.swapaxes(2, 3).reshape(2, bond**2, bond**2).swapaxes(0, 1)
    weights = beliefs.tilts[entry // 2] * beliefs.fields[node]
    matrix = (weights[:, np.newaxis, :, np.newaxis] * by_bit).reshape(2 * bond**2, -1)
    sent = (beliefs.messages[0, entry ^ 1].ravel() @ matrix).reshape(2, bond, bond)
    return np.asarray(matrix / np.einsum("sii->", sent).real)

"""Draws shots from a network, one qubit after another, each given those before it.

Before a qubit is drawn, the news of earlier ones is passed to it along every path from a few steps
away. On a tree the shots are then exact but for what lies further off. All shots take the same
steps, so they are drawn side by side.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from qiskit_qaoa_params.simulation.networks.beliefs import Beliefs, outgoing
from qiskit_qaoa_params.simulation.networks.graph import Graph

Schedule = list[tuple[int, list[int]]]
"""Each node in turn, with the legs whose messages are renewed before it is drawn."""

_MAX_REACH = 10
_MAX_LEGS = 96
_BYTES_AT_ONCE = 1 << 27


def schedule(graph: Graph, depth: int) -> Schedule:
    """Return the steps for a graph. A message is renewed only if one that it rests on has been."""
    changed, renewed = [0] * graph.size, [0] * graph.owners.size
    steps, clock = [], 0
    for node in _order(graph):
        legs = []
        for leg in _inward(graph, node, min(2 * depth + 1, _MAX_REACH)):
            owner = int(graph.owners[leg])
            inputs = (renewed[other ^ 1] for other in graph.legs[owner] if other != leg)
            if max([changed[owner], *inputs]) > renewed[leg]:
                clock += 1
                renewed[leg] = clock
                legs.append(leg)
        clock += 1
        changed[node] = clock
        steps.append((node, legs))
    return steps


def sample(beliefs: Beliefs, steps: Schedule, uniforms: NDArray[np.float64]) -> NDArray[np.bool_]:
    """Return a row of bits for each row of uniforms: all of one circuit, or one of each."""
    if len(beliefs.messages) > 1:
        return _draw(beliefs, steps, uniforms)
    largest = max(each[0, 0].size for each in beliefs.network.tensors)
    at_once = max(1, _BYTES_AT_ONCE // (4 * beliefs.messages[0].size + 24 * largest))
    parts = np.array_split(uniforms, -(-len(uniforms) // at_once))
    return np.concatenate([_draw(beliefs, steps, part) for part in parts])


def _draw(beliefs: Beliefs, steps: Schedule, uniforms: NDArray[np.float64]) -> NDArray[np.bool_]:
    network, graph = beliefs.network, beliefs.network.graph
    # One tensor and one message serve all shots, until a draw tells them apart.
    tensors = [network.tensors[group][:, row].astype(np.complex64) for group, row in graph.places]
    messages = list(beliefs.messages.sum(axis=2, keepdims=True).astype(np.complex64).swapaxes(0, 1))
    bits = np.empty(uniforms.shape, dtype=bool)
    drawn = [False] * graph.size

    def sent(leg: int) -> np.ndarray:
        node = int(graph.owners[leg])
        legs, tensor = graph.legs[node], tensors[node]
        if drawn[node]:
            rows = np.arange(len(bits)) % len(tensor)
            tensor = tensor[rows, bits[:, node].view(np.uint8), np.newaxis]
        return outgoing(tensor, [messages[each ^ 1] for each in legs], legs.index(leg))

    for node, renewed in steps:
        for leg in renewed:
            message = sent(leg).sum(axis=1, keepdims=True)
            trace = np.einsum("...ii->...", message)
            messages[leg] = message / (trace + 1e-30)[..., np.newaxis, np.newaxis]
        if legs := graph.legs[node]:
            chances = (sent(legs[0]) * messages[legs[0] ^ 1]).real.sum(axis=(2, 3)).clip(0)
        else:
            chances = np.abs(tensors[node]) ** 2
        bits[:, node] = uniforms[:, node] * chances.sum(axis=1) > chances[:, 0]
        drawn[node] = True
    return bits


def _order(graph: Graph) -> list[int]:
    """Breadth first, so that each cycle closes soon after it opens."""
    order: dict[int, None] = {}
    for root in range(graph.size):
        queue = [] if root in order else [root]
        order.update(dict.fromkeys(queue))
        for node in queue:
            new = [each for each in map(graph.neighbour, graph.legs[node]) if each not in order]
            order.update(dict.fromkeys(new))
            queue += new
    return list(order)


def _inward(graph: Graph, node: int, reach: int) -> Iterator[int]:
    """Yield the legs on paths towards a node, the furthest first."""
    rings = [[leg ^ 1 for leg in graph.legs[node]]]
    known = set(rings[0])
    while len(rings) < reach and len(known) < _MAX_LEGS:
        owners = ((leg, int(graph.owners[leg])) for leg in rings[-1])
        ring = [
            other ^ 1
            for leg, owner in owners
            if owner != node
            for other in graph.legs[owner]
            if other != leg
        ]
        rings.append([leg for leg in dict.fromkeys(ring) if leg not in known])
        known.update(ring)
    for ring in reversed(rings):
        yield from ring

"""The heaviest independent set of a graph."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from qiskit_qaoa_params.errors import InputError, warn
from qiskit_qaoa_params.problems.constrained.model import ConstrainedModel
from qiskit_qaoa_params.problems.convert import from_graph, is_graph
from qiskit_qaoa_params.problems.maxcut import MaxCut

SOME_NODES_UNWEIGHTED = "not every node has a weight; those without one get 1"


def independent_set(graph: Any) -> ConstrainedModel:
    """Return the model of the heaviest set of nodes of which no two are joined.

    A node weighs its attribute ``weight``, or else 1. The weights of edges play no part.

    Args:
        graph: A ``MaxCut``, or a graph of NetworkX or rustworkx. In rustworkx a node has a weight
            if its payload is a dictionary with that key; any other payload is its name.
    """
    found, weights = from_graph(graph, "nodes") if is_graph(graph) else (graph, {})
    if not isinstance(found, MaxCut):
        raise InputError("independent_set takes a graph; for a list of edges, give MaxCut(edges)")
    if 0 < len(weights) < found.num_variables:
        warn(SOME_NODES_UNWEIGHTED)
    return weighted_independent_set(found, weights)


def weighted_independent_set(graph: MaxCut, weights: Mapping[int, float]) -> ConstrainedModel:
    """Return that model, given the weights of those variables that do not weigh 1."""
    names = graph.labels
    edges = dict.fromkeys(tuple(sorted(edge[:2])) for edge in graph.edges)
    return ConstrainedModel(
        zip(names),
        [((node,), weights.get(node, 1.0)) for node in range(len(names))],
        [(f"{names[u]}-{names[v]}", [(u, 1), (v, 1)], None, 1) for u, v in edges],
        maximize=True,
    )

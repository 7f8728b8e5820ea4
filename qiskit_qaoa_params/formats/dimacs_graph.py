"""DIMACS graphs: ``p edge n m``, then lines ``e u v`` with perhaps a weight."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator

from qiskit_qaoa_params.errors import InputError
from qiskit_qaoa_params.formats.parts.graph import NODE_WEIGHTS_UNUSED, Graph
from qiskit_qaoa_params.formats.parts.header import NO_PROBLEM_LINE, read_dimacs_header, unexpected
from qiskit_qaoa_params.formats.parts.notes import Notes
from qiskit_qaoa_params.formats.parts.numbered_edges import read_edges
from qiskit_qaoa_params.formats.text.numbers import WeightParser, is_number, parse_integer
from qiskit_qaoa_params.formats.text.source import Source
from qiskit_qaoa_params.problems import Problem

_Edge = tuple[int, int, float]

# Solutions, bounds, geometry and a generator's parameters, which do not change the graph.
_OTHER_KEYWORDS = ("s", "b", "l", "d", "v", "x")


def read(source: Source, notes: Notes) -> Problem:
    """Return the problem on a DIMACS graph. An edge listed in both directions is one edge."""
    header, rows = read_dimacs_header(source)
    if header is None:
        source.warn(NO_PROBLEM_LINE)
    weights: dict[int, float] | None = {} if notes.kind == "independent-set" else None
    graph = read_edges(source, _edge_rows(source, rows, weights), header)
    if weights:
        _weigh_nodes(graph, weights)
    num_lines = len(graph.edges)
    graph.edges = _without_mirror_images(source, graph.edges)
    # Headers count either the lines or the edges.
    if header and header.num_terms != len(graph.edges):
        header.check_count(source, num_lines, "edges")
    return graph.as_problem(source, notes.kind)


def _edge_rows(
    source: Source, rows: Iterator[list[str]], weights: dict[int, float] | None
) -> Iterator[list[str]]:
    """Yield the edges, and put the weight of each line ``n node weight`` in ``weights``."""
    parser = WeightParser(source)
    for words in rows:
        keyword = words[0].lower()
        if keyword in ("e", "a"):
            yield words[1:]
        elif is_number(keyword):
            yield words
        elif keyword == "n" and weights is None:
            source.warn(NODE_WEIGHTS_UNUSED)
        elif keyword == "n" and weights is not None:
            if len(words) != 3 or (node := parse_integer(words[1], "a node")) in weights:
                raise unexpected(words, "one line 'n NODE WEIGHT' for a node")
            weights[node] = parser.parse(words[2])
        elif keyword == "v" and weights is not None and len(words) == 3:
            source.warn("v lines are coordinates; if they hold node weights, start them with n")
        elif keyword not in _OTHER_KEYWORDS:
            raise unexpected(words, "an edge, 'e U V'")
    parser.refuse_ambiguity()


def _weigh_nodes(graph: Graph, weights: dict[int, float]) -> None:
    graph.node_weights = {node - graph.first_node: weight for node, weight in weights.items()}
    if graph.num_nodes is None:
        ends = (node for edge in graph.edges for node in (edge[0], edge[1]))
        graph.num_nodes = max(*graph.node_weights, *ends, 0) + 1
    if stray := [node for node in weights if not 0 <= node - graph.first_node < graph.num_nodes]:
        raise InputError(f"node {stray[0]} has a weight, but is not one of the graph's nodes")


def _without_mirror_images(source: Source, edges: list[_Edge]) -> list[_Edge]:
    kept = []
    unpaired: Counter[_Edge] = Counter()
    for u, v, weight in edges:
        if unpaired[v, u, weight]:
            unpaired[v, u, weight] -= 1
        else:
            unpaired[u, v, weight] += 1
            kept.append((u, v, weight))
    one_way = {(u, v) for u, v, _ in +unpaired if u != v}
    if clash := next(((u, v) for u, v in one_way if (v, u) in one_way), None):
        raise InputError(
            f"the edge between nodes {min(clash) + 1} and {max(clash) + 1} (counted from 1) "
            f"has a different weight in each direction"
        )
    if len({(min(u, v), max(u, v)) for u, v, _ in kept}) < len(kept):
        source.warn("an edge is listed twice in the same direction; its weights add up")
    return kept

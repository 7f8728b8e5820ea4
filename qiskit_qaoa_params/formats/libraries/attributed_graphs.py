"""GraphML, GML and the JSON forms of NetworkX, through NetworkX."""

from __future__ import annotations

import re
import warnings
from collections.abc import Callable
from typing import Any

from qiskit_qaoa_params.errors import InputError, excerpt
from qiskit_qaoa_params.formats.parts.columns import is_weight_name
from qiskit_qaoa_params.formats.parts.graph import NODE_WEIGHTS_UNUSED, SOME_WEIGHTS_MISSING, Graph
from qiskit_qaoa_params.formats.parts.notes import Notes
from qiskit_qaoa_params.formats.text.decoding import plain_spaces
from qiskit_qaoa_params.formats.text.numbers import parse_number
from qiskit_qaoa_params.formats.text.source import Source
from qiskit_qaoa_params.problems import Problem
from qiskit_qaoa_params.problems.checks import check_limits, checked_weight, hashable
from qiskit_qaoa_params.problems.convert import numbered
from qiskit_qaoa_params.problems.maxcut import warn_of_unread

GRAPHML = re.compile(rb"<(\w+:)?graphml[\s>]")
GML = re.compile(rb"(?m)^\s*graph\s*\[")
JSON_KEYS = ({"nodes", "links"}, {"nodes", "edges"}, {"nodes", "adjacency"}, {"elements"})

_STRUCTURE = ("id", "source", "target", "key", "data")


def read_graphml(source: Source, notes: Notes) -> Problem:
    """Return the problem on the graph. Its nodes go by their ids."""
    import networkx as nx

    if b"<!ENTITY" in source.data:
        raise InputError("GraphML that defines entities is not read")
    if len(re.findall(rb"<(?:\w+:)?graph[\s>]", source.data)) > 1:
        raise InputError("the file holds several graphs, or nested ones")
    source.check_count_of(b"<edge ")
    graph = _parsed("GraphML", lambda: nx.parse_graphml(source.data.decode().strip()))
    return _problem(source, notes, graph, _labels({node: node for node in graph}))


def read_gml(source: Source, notes: Notes) -> Problem:
    """Return the problem on the graph. Its nodes go by their labels, or else by their ids."""
    import networkx as nx

    source.check_count_of(b"source ")
    text = plain_spaces(source.data).decode().encode("ascii", "xmlcharrefreplace").decode()
    if not re.search(r"(?m)^\s*multigraph\s", text):  # Else a repeated edge is refused.
        text = re.sub(r"(?m)^(\s*graph\s*\[)", r"\1 multigraph 1 ", text, count=1)
    graph = _parsed("GML", lambda: nx.parse_gml(text, label=None))
    labels = {node: str(label) for node, label in graph.nodes(data="label") if label is not None}
    is_labelled = len(set(labels.values())) == len(graph)
    names = labels if is_labelled else {node: str(node) for node in graph}
    return _problem(source, notes, graph, _labels(names))


def read_json(source: Source, notes: Notes, data: dict[str, Any]) -> Problem:
    """Return the problem on a graph in node-link, adjacency or Cytoscape form."""
    graph = _parsed("JSON of a graph", lambda: _json_graph(data))
    return _problem(source, notes, graph, {node: node for node in graph})


def _json_graph(data: dict[str, Any]) -> Any:
    import networkx as nx

    if "elements" in data:
        nodes, edges = ([each["data"] for each in data["elements"][k]] for k in ("nodes", "edges"))
        nodes = [node | {"id": node.get("value", node["id"]), "value": None} for node in nodes]
        data = data | {"nodes": nodes, "links": edges}
    elif "adjacency" in data:
        nodes = [node | {"id": hashable(node["id"])} for node in data["nodes"]]
        near = [[to | {"id": hashable(to["id"])} for to in row] for row in data["adjacency"]]
        return nx.adjacency_graph(data | {"nodes": nodes, "adjacency": near})
    # Built here, since NetworkX changed the key of the edges, and would invent a missing node.
    graph = nx.MultiDiGraph() if data.get("directed") else nx.MultiGraph()
    links = data["links" if "links" in data else "edges"]
    if not all(isinstance(each, dict) for each in (*data["nodes"], *links)):
        raise ValueError("a node is an object with an id, and an edge with source and target")
    for number, node in enumerate(data["nodes"]):
        graph.add_nodes_from([(hashable(node.get("id", number)), _attributes(node))])
    for edge in links:
        ends = hashable(edge["source"]), hashable(edge["target"])
        if stray := [end for end in ends if end not in graph]:
            raise ValueError(f"an edge ends at {stray[0]!r}, which is the id of no node")
        graph.add_edges_from([(*ends, _attributes(edge))])
    return graph


def _attributes(item: dict[str, Any]) -> dict[str, Any]:
    """Rustworkx keeps them under the key "data"."""
    inner = item["data"] if isinstance(item.get("data"), dict) else {}
    return {k: v for k, v in (item | inner).items() if k not in _STRUCTURE}


def _parsed(name: str, parse: Callable[[], Any]) -> Any:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return parse()
    except MemoryError:
        raise
    except KeyError as error:
        raise InputError(
            f"not valid {name}: {excerpt(error.args[0])} is missing or unknown"
        ) from None
    except Exception as error:  # NetworkX lets its parsers' own errors through.
        raise InputError(f"not valid {name}: {excerpt(str(error), 120)}") from None


def _labels(names: dict[Any, str]) -> dict[Any, Any]:
    """The names, as numbers if all of them are."""
    are_numbers = all(re.fullmatch(r"0|[1-9]\d{0,14}", name) for name in names.values())
    return {node: int(name) if are_numbers else name for node, name in names.items()}


def _problem(source: Source, notes: Notes, parsed: Any, label_of: dict[Any, Any]) -> Problem:
    if not label_of:
        raise InputError("the graph has no nodes")
    check_limits(len(label_of), parsed.number_of_edges())
    variable, labels = numbered({label: label for label in label_of.values()})
    graph, key = Graph(num_nodes=len(label_of), labels=labels), _weight_key(source, parsed)
    default = parsed.graph.get("edge_default", {}).get(key)
    for u, v, weight in parsed.edges(data=key or "weight", default=default):
        if weight is None and key:
            source.warn(SOME_WEIGHTS_MISSING)
        graph.add(variable[label_of[u]], variable[label_of[v]], _weight(weight))
    unweighted = []
    for node, attributes in parsed.nodes(data=True):
        given = parsed.graph.get("node_default", {}) | attributes
        weight = next((value for name, value in given.items() if name.lower() == "weight"), None)
        if weight is not None and notes.kind == "independent-set":
            graph.node_weights[variable[label_of[node]]] = _weight(weight)
        elif weight is not None:
            source.warn(NODE_WEIGHTS_UNUSED)
        elif notes.kind == "independent-set":
            unweighted.append(given)
    # Not used, since a node's "value" is as often its community, or its id.
    warn_of_unread("nodes", unweighted, source.warn)
    if parsed.is_directed():
        source.warn("the graph is directed; each arc is read as an edge, and opposite ones add up")
    return graph.as_problem(source, notes.kind)


def _weight(value: Any) -> float:
    if isinstance(value, str):
        return parse_number(value.strip(), "a weight")
    return 1 if value is None else checked_weight(value)


def _weight_key(source: Source, parsed: Any) -> str | None:
    values = dict(parsed.graph.get("edge_default", {}))
    for _, _, attributes in parsed.edges(data=True):
        values |= attributes
    key = "weight" if "weight" in values else next(filter(is_weight_name, values), None)
    numeric = [name for name, value in values.items() if isinstance(value, int | float)]
    if key is None and (others := [name for name in numeric if name != "id"]):
        source.warn(f"no attribute is named weight, so these are not read: {excerpt(others)}")
    return key

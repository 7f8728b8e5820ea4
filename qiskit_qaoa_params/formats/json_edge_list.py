"""The "edge list" JSON of qaoa_training_pipeline.

Each term is ``{"nodes": [0, 3], "weight": 0.5}``. There, nodes count from 0, the weight is 1 by
default, and a term puts one Z on each of its nodes, even on one that it names twice.
"""

from __future__ import annotations

import json
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice
from typing import Any

from qiskit_qaoa_params.errors import InputError, excerpt, whole_number
from qiskit_qaoa_params.formats.parts.graph import Graph, plain_labels, problem_of_terms
from qiskit_qaoa_params.formats.parts.notes import Notes, checked_kind
from qiskit_qaoa_params.formats.text.numbers import WeightParser, parse_integer
from qiskit_qaoa_params.formats.text.source import Source
from qiskit_qaoa_params.problems import Ising, MaxCut, Problem
from qiskit_qaoa_params.problems.checks import check_limits, checked_weight

_Term = tuple[tuple[int, ...], float]

_TERM_KEYS = {"nodes", "weight", "factors"}
_NODES_KEY = re.compile(rb'"\s*+nodes\s*+"\s*+:', re.IGNORECASE)


def is_one(data: dict[str, Any]) -> bool:
    """Tell whether an object has the key of an edge list."""
    return any(key.strip().lower() in ("edge list", "edge_list") for key in data)


def read(source: Source, notes: Notes, data: Any) -> Problem:
    """Return the problem of a JSON edge list."""
    fields = _fields(data)
    entries = fields.get("edge list", fields.get("edge_list"))
    if not isinstance(entries, list):
        raise InputError(
            'a problem in JSON is an object with a list under the key "edge list", a dictionary of '
            "terms, a model of dimod, bqpjson, or a graph of NetworkX"
        )
    recorded = _fields(fields.get("qaoa-params"))
    kind = notes.kind or (checked_kind(recorded["kind"]) if "kind" in recorded else None)
    num_nodes, labels = _recorded_nodes(recorded)
    if not entries and num_nodes is None:
        raise InputError("the edge list is empty")
    terms = _read_terms(source, entries)
    if kind is None and any(len(nodes) != 2 for nodes, _ in terms):
        kind = "ising"
        source.warn(
            "not every term has two nodes, so this is read as ising and minimised "
            "(qaoa_training_pipeline maximises); give the kind to confirm it"
        )
    if kind in (None, "maxcut", "independent-set"):
        return _graph(source, terms, num_nodes, labels).as_problem(source, kind)
    if kind == "ising":
        terms = [
            (_factors(entry, nodes), w) for entry, (nodes, w) in zip(entries, terms, strict=True)
        ]
    return problem_of_terms(source, kind, terms, num_nodes, labels)


def write(problem: Problem) -> Iterator[str]:
    """Yield the lines of a JSON edge list, with one term a line."""
    if isinstance(problem, MaxCut):
        entries = [{"nodes": [u, v], "weight": weight} for u, v, weight in problem.edges]
    elif isinstance(problem, Ising):
        entries = [_ising_entry(*term) for term in problem.coefficients]
    else:
        raise InputError(f"a JSON edge list cannot hold a problem of kind {problem.kind}")
    recorded: dict[str, Any] = {"kind": problem.kind, "variables": problem.num_variables}
    if labels := plain_labels(problem):
        recorded["labels"] = labels
    yield "{"
    yield f'  "qaoa-params": {json.dumps(recorded)},'
    yield '  "edge list": ['
    for number, entry in enumerate(entries, 1):
        yield f"    {json.dumps(entry)}{',' if number < len(entries) else ''}"
    yield "  ]"
    yield "}"


def _fields(value: Any) -> dict[str, Any]:
    """Return an object with its keys in lower case, and anything else as an empty one."""
    if not isinstance(value, dict):
        return {}
    fields = {key.strip().lower(): item for key, item in value.items()}
    if len(fields) < len(value):
        raise InputError(f"an object has one key in two spellings: {excerpt(list(value))}")
    return fields


def _recorded_nodes(recorded: dict[str, Any]) -> tuple[int | None, list[Any] | None]:
    num_nodes, labels = recorded.get("variables"), recorded.get("labels")
    if num_nodes is not None:
        num_nodes = _integer(num_nodes, "the number of variables")
    if not isinstance(labels, list | None):
        raise InputError(f"the labels must be a list, not {excerpt(labels)}")
    return num_nodes, labels


def _read_terms(source: Source, entries: list[Any]) -> list[_Term]:
    check_limits(0, len(entries))
    parser = WeightParser(source)
    terms = []
    for index, entry in enumerate(entries):
        fields = _fields(entry)
        if "nodes" not in fields:
            raise InputError(f'term {index + 1} is not an object with "nodes": {excerpt(entry)}')
        if extra := fields.keys() - _TERM_KEYS:
            source.warn(f"the key {excerpt(min(extra))} of a term is not read")
        try:
            terms.append((_nodes(fields["nodes"]), _weight(fields.get("weight", 1), parser)))
        except InputError:
            _point_at_term(source, index)
            raise
    parser.refuse_ambiguity()
    return terms


def _nodes(values: Any) -> tuple[int, ...]:
    if not isinstance(values, list):
        raise InputError(f"a term's nodes must be a list, not {excerpt(values)}")
    nodes = tuple(whole_number("a node", _integer(value, "a node"), minimum=0) for value in values)
    check_limits(max(nodes, default=0) + 1, 0)
    return nodes


def _integer(value: Any, what: str) -> int:
    return parse_integer(str(value).strip(), what)


def _weight(value: Any, parser: WeightParser) -> float:
    if isinstance(value, bool):
        raise InputError(f"a weight must be a number, not {json.dumps(value)}")
    return checked_weight(parser.parse(value.strip()) if isinstance(value, str) else value)


def _graph(
    source: Source, terms: list[_Term], num_nodes: int | None, labels: list[Any] | None
) -> Graph:
    graph = Graph(num_nodes=num_nodes, labels=labels)
    for index, (nodes, weight) in enumerate(terms):
        if len(nodes) != 2:
            _point_at_term(source, index)
            raise InputError(
                f"a maxcut edge has 2 nodes, not {len(nodes)}; read it as ising or xor"
            )
        graph.add(*nodes, weight)
    return graph


def _point_at_term(source: Source, index: int) -> None:
    if key := next(islice(_NODES_KEY.finditer(source.data), index, None), None):
        source.point_at(key.start())


def _ising_entry(variables: tuple[int, ...], weight: float) -> dict[str, Any]:
    """Cancel pairs of equal variables, which other tools read as one, and keep them aside."""
    nodes = [variable for variable, count in Counter(variables).items() if count % 2]
    entry = {"nodes": nodes, "weight": weight}
    return entry if len(nodes) == len(variables) else {**entry, "factors": variables}


def _factors(entry: Any, nodes: tuple[int, ...]) -> tuple[int, ...]:
    """Return the variables whose Z a term multiplies."""
    factors = entry.get("factors")
    return tuple(dict.fromkeys(nodes)) if factors is None else _nodes(factors)

"""Weighted MaxCut."""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from qiskit_qaoa_params.errors import InputError, excerpt, warn
from qiskit_qaoa_params.problems import checks
from qiskit_qaoa_params.problems.problem import Problem
from qiskit_qaoa_params.problems.terms import Motif, ZProduct

_NAMING = ("id", "label", "name", "__networkx_node__")


class Edge(NamedTuple):
    """An edge between two nodes counted from 0."""

    first: int
    second: int
    weight: float = 1.0


class MaxCut(Problem):
    """Split a graph's nodes in two. The cost is minus the weight of the edges between the parts.

    Args:
        edges: ``(u, v)`` or ``(u, v, weight)``, or a mapping ``{(u, v): weight}``. Nodes count
            from 0, or have names. Parallel edges add up, and a self-loop is never cut.
        num_variables: The number of nodes, or ``None`` for as many as the edges need.
        labels: A name for each node.

    Raises:
        InputError: An edge is malformed, or a weight is not finite.
    """

    kind = "maxcut"

    def __init__(
        self,
        edges: Iterable[Sequence[Any]] | Mapping[tuple[Any, Any], float],
        *,
        num_variables: int | None = None,
        labels: Iterable[Hashable] | None = None,
    ) -> None:
        is_mapping, is_array = isinstance(edges, Mapping), isinstance(edges, np.ndarray)
        if isinstance(edges, Mapping):
            warn_of_unread("edges", edges.values())
            edges = [_weighted(edge, payload) for edge, payload in edges.items()]
        rows = list(map(_checked_row, edges))
        ends, labels = checks.by_number([row[:2] for row in rows], labels)
        weights = (checks.checked_weight(row[2]) if len(row) == 3 else 1.0 for row in rows)
        self.edges = tuple(Edge(u, v, w) for (u, v), w in zip(ends, weights, strict=True))
        if is_mapping:
            _warn_of_mirror_images(self.edges)
        elif (is_array or len(rows) == 3) and _is_symmetric(rows):
            warn(
                "this symmetric matrix is read as rows of edges; for an adjacency matrix, give "
                "solve networkx.from_numpy_array(matrix)"
            )
        needed = checks.needed_by_variables(edge[:2] for edge in self.edges)
        self.num_terms = len(self.edges)
        self.num_variables = checks.checked_size(num_variables, needed, self.num_terms)
        self.labels = labels

    def describe(self, assignment: ArrayLike) -> dict[str, float | bool]:
        """Return the weight and the number of the edges cut."""
        side = self._bits(assignment).tolist()
        cut = [weight for first, second, weight in self.edges if side[first] != side[second]]
        return {"cut_weight": math.fsum(cut), "edges_cut": len(cut)}

    def motifs(self) -> Iterator[Motif]:
        """Yield the terms of each edge."""
        for first, second, weight in self.edges:
            if first != second:
                yield ZProduct((), -weight / 2), ZProduct((first, second), weight / 2)

    def _arguments(self) -> dict[str, Any]:
        return {"edges": list(map(list, self.edges))}

    def _renumbered(self, new: Sequence[int], num_variables: int) -> MaxCut:
        edges = [(new[first], new[second], weight) for first, second, weight in self.edges]
        return MaxCut(edges, num_variables=num_variables)


def payload_weight(payload: Any) -> Any:
    """Return the weight in what a graph keeps with an edge."""
    if isinstance(payload, Mapping):
        return payload.get("weight", 1.0)
    return 1.0 if payload is None else payload


def warn_of_unread(
    items: str, payloads: Iterable[Any], report: Callable[[str], None] = warn
) -> None:
    """Warn where nodes or edges have no ``weight``, but a number that may be meant as one."""
    names = dict.fromkeys(
        name
        for payload in payloads
        if isinstance(payload, Mapping) and "weight" not in payload
        for name, value in payload.items()
        if name not in _NAMING and _is_number(value)
    )
    if names:
        report(
            f"{items} with no attribute named weight weigh 1; to use one of "
            f"{excerpt(list(names))}, name it weight"
        )


def _is_number(value: Any) -> bool:
    """Some files hold every attribute as text."""
    try:
        float(value)
    except (TypeError, ValueError, OverflowError):
        return False
    return not isinstance(value, bool)


def _weighted(edge: Any, payload: Any) -> tuple[Any, ...]:
    """The key of an edge of a multigraph has a third part, which tells parallel ones apart."""
    is_view = isinstance(payload, Mapping)
    if not isinstance(edge, tuple) or len(edge) not in (2, 2 + is_view):
        raise InputError(f"a mapping of edges has keys (u, v), not {excerpt(edge)}")
    return *edge[:2], payload_weight(payload)


def _is_symmetric(rows: list[Any]) -> bool:
    is_square = bool(rows) and all(len(row) == len(rows) for row in rows)
    return is_square and list(map(tuple, rows)) == list(zip(*rows, strict=True))


def _warn_of_mirror_images(edges: tuple[Edge, ...]) -> None:
    joining = {edge for edge in edges if edge.first != edge.second}
    if joining and all((v, u, weight) in joining for u, v, weight in joining):
        warn("every edge is listed in both directions; each pair adds up to twice its weight")


def _checked_row(edge: Any) -> tuple[Any, ...]:
    if isinstance(edge, str) or not hasattr(edge, "__len__") or len(edge) not in (2, 3):
        raise InputError(f"an edge is (u, v) or (u, v, weight), not {excerpt(edge)}")
    return tuple(edge)

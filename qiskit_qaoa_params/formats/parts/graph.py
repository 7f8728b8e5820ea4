"""What the graph formats share: weighted edges, and the problems that they can mean."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from qiskit_qaoa_params.errors import InputError, excerpt
from qiskit_qaoa_params.formats.text.source import Source
from qiskit_qaoa_params.problems import Ising, MaxCut, Problem, Qubo, Xor
from qiskit_qaoa_params.problems.checks import check_limits, checked_weight
from qiskit_qaoa_params.problems.constrained.independent_set import (
    SOME_NODES_UNWEIGHTED,
    weighted_independent_set,
)

QUBO_KINDS = ("qubo", "qubo-max")
SOME_WEIGHTS_MISSING = "not every edge has a weight; those without one get 1"
NODE_WEIGHTS_UNUSED = "node weights are not part of the problem, unless it is an independent-set"


@dataclass
class Graph:
    """Weighted edges between nodes counted from 0.

    Attributes:
        first_node: The number that the file gives node 0.
        is_half: Whether, as a matrix, it holds one triangle of a symmetric one.
        node_weights: Those of the nodes that have one. Only an independent set uses them.
    """

    edges: list[tuple[int, int, float]] = field(default_factory=list)
    num_nodes: int | None = None
    labels: list[Any] | None = None
    first_node: int = 0
    is_half: bool = False
    node_weights: dict[int, float] = field(default_factory=dict)

    @classmethod
    def of(cls, problem: Problem, format_name: str) -> Graph:
        """Return the graph that reads back as this problem, or refuse it for the named format."""
        if isinstance(problem, MaxCut):
            edges: list[tuple[int, int, float]] = list(problem.edges)
        elif isinstance(problem, Ising):
            edges = [_as_edge(*term, format_name) for term in problem.coefficients]
        else:
            raise InputError(f"{format_name} holds a graph, not a problem of kind {problem.kind}")
        return cls(edges, problem.num_variables, plain_labels(problem))

    @property
    def has_self_loop(self) -> bool:
        """Whether an edge joins a node to itself."""
        return any(first == second for first, second, _ in self.edges)

    def add(self, first: int, second: int, weight: float) -> None:
        """Add an edge, within the limits on weights and terms."""
        check_limits(0, len(self.edges) + 1)
        self.edges.append((first, second, checked_weight(weight)))

    def warn_of_mirror_images(self, source: Source, kind: str | None) -> None:
        """Warn where the edges look like both triangles of an adjacency matrix."""
        if kind not in (*QUBO_KINDS, "independent-set") and self._is_mirrored:
            source.warn(
                "every edge is listed in both directions; each pair adds up to twice its weight"
            )

    def as_problem(self, source: Source, kind: str | None) -> Problem:
        """Return the problem of this kind on the graph, which is MaxCut by default."""
        if kind is None and self.has_self_loop:
            source.warn(
                "MaxCut never cuts a self-loop; if it is on a QUBO's diagonal, read the file "
                "--as qubo, and if it is a field, --as ising"
            )
        problem: Problem
        if kind in (None, "maxcut"):
            problem = MaxCut(self.edges, num_variables=self.num_nodes, labels=self.labels)
        elif kind == "independent-set":
            if any(weight != 1 for *_, weight in self.edges):
                source.warn("the weights of edges play no part in an independent set")
            graph = MaxCut(self.edges, num_variables=self.num_nodes, labels=self.labels)
            graph.first_label = self.first_node
            if 0 < len(self.node_weights) < graph.num_variables:
                source.warn(SOME_NODES_UNWEIGHTED)
            return weighted_independent_set(graph, self.node_weights)
        else:
            # A file that lists both triangles has each pair twice already.
            twice = self.is_half and kind in QUBO_KINDS and not self._has_both_triangles
            terms = [
                ((u,), weight) if u == v and kind != "xor" else ((u, v), weight * (1 + twice))
                for u, v, weight in self.edges
            ]
            problem = problem_of_terms(source, kind, terms, self.num_nodes, self.labels, twice)
        problem.first_label = self.first_node
        return problem

    @property
    def _is_mirrored(self) -> bool:
        if not self._has_both_triangles:
            return False
        edges = Counter(edge for edge in self.edges if edge[0] != edge[1])
        return all(edges[v, u, weight] == count for (u, v, weight), count in edges.items())

    @property
    def _has_both_triangles(self) -> bool:
        below = {(v, u) for u, v, _ in self.edges if u > v}
        return bool(below) and any((u, v) in below for u, v, _ in self.edges)


def problem_of_terms(
    source: Source,
    kind: str | None,
    terms: Sequence[tuple[tuple[Any, ...], float]],
    num_nodes: int | None,
    labels: list[Any] | None,
    pairs_twice: bool = False,
) -> Problem:
    """Return weighted groups of nodes as products of Z or of bits, or as XOR equations."""
    if kind == "ising":
        return Ising(terms, num_variables=num_nodes, labels=labels)
    if kind in QUBO_KINDS:
        sign, sense = (1, "minimised") if kind == "qubo" else (-1, "maximised, as minus the cost")
        signed = [(nodes, sign * weight) for nodes, weight in terms]
        qubo = Qubo(signed, num_variables=num_nodes, labels=labels)
        count = "twice, as in a symmetric matrix" if pairs_twice else "once"
        qubo.reading = f"{sense}; an entry off the diagonal counts {count}"
        return qubo
    if kind != "xor":
        raise InputError(
            f"a graph cannot be read as {kind}, only as maxcut, ising, qubo, xor, independent-set"
        )
    if labels:
        source.warn("an xor problem keeps no node names; its variables are the nodes in order")
    equations = [[node + 1 for node in nodes] for nodes, _ in terms]
    return Xor(equations, weights=[weight for _, weight in terms], num_variables=num_nodes)


def plain_labels(problem: Problem) -> list[Any] | None:
    """Return a problem's labels as JSON can hold them."""
    return list(problem.to_dict()["labels"]) if problem.has_names else None


def _as_edge(variables: tuple[int, ...], weight: float, format_name: str) -> tuple[int, int, float]:
    """Return a coupling as an edge, and a field as a self-loop."""
    if len(variables) not in (1, 2) or len(set(variables)) < len(variables):
        term = f"the term on {excerpt(variables)}" if variables else "a constant"
        raise InputError(f"{format_name} holds fields and couplings, not {term}; use .json")
    return variables[0], variables[-1], weight

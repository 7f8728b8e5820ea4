"""Random MaxCut graphs and spin glasses."""

from __future__ import annotations

import math
from collections.abc import Iterable
from itertools import combinations
from numbers import Real

import numpy as np

from qiskit_qaoa_params.errors import InputError, excerpt, whole_number
from qiskit_qaoa_params.problems.checks import check_limits
from qiskit_qaoa_params.problems.maxcut import MaxCut
from qiskit_qaoa_params.problems.polynomials import Ising
from qiskit_qaoa_params.problems.random.drawing import (
    Seed,
    checked_variables,
    generator,
    whole_weights,
)


def random_gnp(
    num_variables: int, probability: float = 0.5, *, max_weight: int = 1, seed: Seed = None
) -> MaxCut:
    """Draw ``G(n, p)``, in which each pair of nodes is an edge with this probability.

    Weights are whole numbers, uniform from 1 to ``max_weight``, here and in the other models.
    """
    import rustworkx

    if not (isinstance(probability, Real) and 0 <= probability <= 1):
        raise InputError(f"the probability must be in [0, 1], not {excerpt(probability)}")
    size, rng = checked_variables(num_variables), generator(seed)
    check_limits(size, round(math.comb(size, 2) * probability))
    graph = rustworkx.undirected_gnp_random_graph(size, float(probability), seed=_integer(rng))
    return _weighted(size, graph.edge_list(), max_weight, rng)


def random_regular(
    num_variables: int, degree: int = 3, *, max_weight: int = 1, seed: Seed = None
) -> MaxCut:
    """Draw a simple graph in which every node has the same degree."""
    import rustworkx

    size, rng = checked_variables(num_variables), generator(seed)
    if whole_number("the degree", degree, 0) >= size or size * degree % 2:
        raise InputError(
            f"no graph has {size} nodes of degree {degree}: the degree must be below the number "
            f"of nodes, and one of the two even"
        )
    check_limits(size, size * degree // 2)
    # Pairing stubs at random all but never ends for a dense graph, so draw its complement.
    sparse = min(degree, size - 1 - degree)
    graph = rustworkx.random_regular_graph(size, sparse, seed=_integer(rng))
    edges = (graph if sparse == degree else rustworkx.complement(graph)).edge_list()
    return _weighted(size, edges, max_weight, rng)


def random_barabasi_albert(
    num_variables: int, attachments: int = 2, *, max_weight: int = 10, seed: Seed = None
) -> MaxCut:
    """Grow a graph from a star, joining each new node to older ones by their degrees.

    The defaults give the weighted graphs of Kundu et al.
    """
    import rustworkx

    size, rng = checked_variables(num_variables), generator(seed)
    if whole_number("attachments", attachments, 1) >= size:
        raise InputError(f"{attachments} attachments need more than {size} nodes")
    check_limits(size, size * attachments)
    star = rustworkx.generators.star_graph(attachments + 1)
    graph = rustworkx.barabasi_albert_graph(size, attachments, _integer(rng), star)
    return _weighted(size, graph.edge_list(), max_weight, rng)


def random_sk(num_variables: int, *, gaussian: bool = True, seed: Seed = None) -> Ising:
    """Draw a Sherrington–Kirkpatrick model, ``Σ J_ab Z_a Z_b / √n`` over all pairs.

    ``J`` is standard normal, or ±1 if not ``gaussian``.
    """
    size, rng = checked_variables(num_variables), generator(seed)
    count = math.comb(size, 2)
    check_limits(size, count)
    couplings = rng.normal(size=count) if gaussian else rng.choice([-1.0, 1.0], count)
    weights = (couplings / math.sqrt(size)).tolist()
    return Ising(zip(combinations(range(size), 2), weights, strict=True), num_variables=size)


def _integer(rng: np.random.Generator) -> int:
    return int(rng.integers(1 << 62))


def _weighted(
    size: int, edges: Iterable[tuple[int, int]], max_weight: int, rng: np.random.Generator
) -> MaxCut:
    pairs = sorted(map(sorted, edges))
    weights = whole_weights(len(pairs), max_weight, rng)
    return MaxCut(([*pair, w] for pair, w in zip(pairs, weights, strict=True)), num_variables=size)

"""Families with a structure of their own: LABS, partitions, colourings, portfolios, heavy-hex."""

from __future__ import annotations

import math
from collections import Counter
from itertools import combinations, combinations_with_replacement, product

import numpy as np

from qiskit_qaoa_params.errors import InputError, whole_number
from qiskit_qaoa_params.problems.checks import check_limits, checked_weight
from qiskit_qaoa_params.problems.constrained.model import ConstrainedModel
from qiskit_qaoa_params.problems.polynomials import Ising
from qiskit_qaoa_params.problems.random.drawing import (
    Seed,
    checked_variables,
    generator,
    whole_weights,
)
from qiskit_qaoa_params.problems.random.graphs import random_gnp

_FACTORS = 3
_ROW, _BRIDGES, _HERON_ROWS = 16, 4, 8  # The qubits in a row of IBM's Heron, and between two.


def labs(num_variables: int) -> Ising:
    """Return the problem of low-autocorrelation binary sequences. There is one for each length.

    Args:
        num_variables: The length ``n`` of the sequence of spins.

    Returns:
        The sidelobe energy ``Σ_k C_k²``, where ``C_k = Σ_i Z_i Z_{i+k}`` for ``k`` from 1 to
        ``n - 1``. The merit factor is ``n² / 2`` over that.
    """
    size = checked_variables(num_variables, 2)
    check_limits(size, size**3 // 12)
    terms = Counter[tuple[int, ...]]({(): math.comb(size, 2)})
    for lag in range(1, size):
        for i, j in combinations(range(size - lag), 2):
            terms[tuple(sorted({i, i + lag} ^ {j, j + lag}))] += 2
    return Ising(terms, num_variables=size)


def random_partition(num_variables: int, *, max_weight: int = 100, seed: Seed = None) -> Ising:
    """Draw numbers that are to be split into two sets with equal sums.

    Args:
        num_variables: How many numbers there are.
        max_weight: They are whole, and uniform from 1 to this. Past about ``2^n`` an even split
            seldom exists.
        seed: Makes the draw repeatable.

    Returns:
        The squared difference of the sums, ``(Σ a_i Z_i)²``.
    """
    size = checked_variables(num_variables, 2)
    check_limits(size, math.comb(size, 2))
    numbers = whole_weights(size, max_weight, generator(seed))
    pairs = [((i, j), 2 * numbers[i] * numbers[j]) for i, j in combinations(range(size), 2)]
    return Ising([((), sum(each**2 for each in numbers)), *pairs], num_variables=size)


def random_colouring(
    num_nodes: int, colours: int = 3, probability: float = 0.5, *, seed: Seed = None
) -> ConstrainedModel:
    """Draw a graph ``G(n, p)`` whose nodes are to be coloured.

    Args:
        num_nodes: ``n``. The model has a variable ``x{node}_{colour}`` for each node and colour.
        colours: Their number.
        probability: That of each edge.
        seed: Makes the draw repeatable.

    Returns:
        A model that minimises the edges whose ends match, with one colour for each node.
    """
    graph = random_gnp(num_nodes, probability, seed=seed)
    nodes, count = range(graph.num_variables), whole_number("colours", colours, 2)
    check_limits(len(nodes) * count, count * (graph.num_terms + count * len(nodes)))
    bit = {pair: index for index, pair in enumerate(product(nodes, range(count)))}
    return ConstrainedModel(
        [(f"x{node}_{colour}",) for node, colour in bit],
        [((bit[u, c], bit[v, c]), 1) for u, v, _ in graph.edges for c in range(count)],
        [(f"node{v}", {bit[v, c]: 1 for c in range(count)}, 1, 1) for v in nodes],
    )


def random_portfolio(
    num_variables: int, chosen: int | None = None, *, risk: float = 0.5, seed: Seed = None
) -> ConstrainedModel:
    """Draw assets, of which a fixed number are to be held.

    Returns ``μ`` are uniform from 0 to 0.3. The covariance ``Σ`` is that of three common factors,
    with normal loadings of deviation 0.2, plus an own variance that is uniform from 0.02 to 0.1.

    Args:
        num_variables: The number of assets.
        chosen: How many to hold, by default half.
        risk: ``q``, the weight of the variance.
        seed: Makes the draw repeatable.

    Returns:
        A model that minimises ``q xᵀΣx - μᵀx``.
    """
    size, rng = checked_variables(num_variables, 2), generator(seed)
    check_limits(size, math.comb(size + 1, 2))
    chosen = size // 2 if chosen is None else whole_number("chosen", chosen, 1)
    if chosen >= size:
        raise InputError(f"choosing {chosen} assets needs more than {size} to choose from")
    loadings = rng.normal(0, 0.2, (size, _FACTORS))
    covariance = (loadings[:, np.newaxis] * loadings).sum(axis=2)
    weights = checked_weight(risk) * (covariance + np.diag(rng.uniform(0.02, 0.1, size)))
    weights -= np.diag(rng.uniform(0, 0.3, size))
    objective = {
        tuple({i: None, j: None}): weights[i, j] * (1 if i == j else 2)
        for i, j in combinations_with_replacement(range(size), 2)
    }
    budget = "budget", dict.fromkeys(range(size), 1), chosen, chosen
    return ConstrainedModel([(f"x{i}",) for i in range(size)], objective, [budget])


def random_heavy_hex(num_variables: int, *, cubic: bool = True, seed: Seed = None) -> Ising:
    """Draw a spin glass on a connected patch of the heavy-hex lattice, as in arXiv:2301.00520.

    Each spin has a field, and each edge a coupling. Every weight is 1 or -1.

    Args:
        num_variables: The number of spins. At 156 they are the qubits of a Heron device such as
            ``fake_fez``, under the same numbers.
        cubic: Also join each spin in the middle of a hexagon's side with its two neighbours.
        seed: Makes the draw repeatable.

    Returns:
        The spin glass.
    """
    import rustworkx

    size, rng = checked_variables(num_variables), generator(seed)
    edges, middles = _heavy_hex(max(_HERON_ROWS, -(-(size + _BRIDGES) // (_ROW + _BRIDGES))))
    lattice: rustworkx.PyGraph[None, None] = rustworkx.PyGraph()
    lattice.extend_from_edge_list(edges)
    centre = _HERON_ROWS // 2 * (_ROW + _BRIDGES) + _ROW // 2
    nearest = [node for layer in rustworkx.bfs_layers(lattice, [centre]) for node in sorted(layer)]
    spin = {node: index for index, node in enumerate(sorted(nearest[:size]))}
    paths = [(node, *lattice.neighbors(node)) for node in middles if lattice.degree(node) == 2]
    groups = [*zip(spin), *edges, *(paths if cubic else ())]
    terms = [sorted(map(spin.__getitem__, each)) for each in groups if spin.keys() >= set(each)]
    return Ising(zip(terms, rng.choice([-1, 1], len(terms)), strict=True), num_variables=size)


def _heavy_hex(rows: int) -> tuple[list[tuple[int, int]], list[int]]:
    """The edges of so many rows, and the nodes between two corners."""
    edges, middles, stride = [], [], _ROW + _BRIDGES
    for row, column in product(range(rows), range(_ROW)):
        node = row * stride + column
        edges += [(node - 1, node)] * (column > 0)
        middles += [node] * (column % 2 == 0)
        if row + 1 < rows and column % 4 == (1 if row % 2 else 3):
            middles.append(bridge := row * stride + _ROW + column // 4)
            edges += [(node, bridge), (bridge, node + stride)]
    return edges, middles

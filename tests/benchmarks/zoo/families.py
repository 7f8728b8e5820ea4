"""The families that `transfer` and `auto` were tuned on, with other seeds than those reported."""

from collections import Counter
from itertools import combinations

import networkx as nx

import qiskit_qaoa_params as qp


def planted_xor(size, count, length, rng):
    bits, clauses = rng.integers(2, size=size), []
    for _ in range(count):
        chosen = rng.choice(size, length, replace=False)
        sign = 1 if bits[chosen].sum() % 2 else -1
        clauses.append([sign * int(chosen[0] + 1), *(chosen[1:] + 1).tolist()])
    return qp.Xor(clauses, num_variables=size)


def random_sets(size, length, count, rng):
    return [tuple(sorted(rng.choice(size, length, replace=False).tolist())) for _ in range(count)]


def add_square(terms, weights, target, penalty):
    """Multiply out ``penalty (Σ weight · bit - target)²`` into the terms of a QUBO."""
    terms[()] += penalty * target**2
    for bit, weight in weights.items():
        terms[bit,] += penalty * weight * (weight - 2 * target)
    for (one, first), (other, second) in combinations(sorted(weights.items()), 2):
        terms[one, other] += 2 * penalty * first * second


def colouring(edges, colours):
    """A model with a bit for each node and colour, and the default penalty."""
    nodes = 1 + max(map(max, edges))
    return qp.ConstrainedModel(
        [(f"x{bit}",) for bit in range(nodes * colours)],
        {(colours * a + c, colours * b + c): 1 for a, b in edges for c in range(colours)},
        [(f"node {v}", {colours * v + c: 1 for c in range(colours)}, 1, 1) for v in range(nodes)],
    )


def _mixed_clauses(rng):
    counts = {2: 8, 3: 20, 5: 50, 7: 120}
    parts = [qp.random_sat(12, m, k, model="uniform", seed=rng) for k, m in counts.items()]
    return qp.Sat([clause for part in parts for clause in part.clauses], num_variables=12)


def _noisy_parity(rng):
    clauses = [list(each) for each in planted_xor(12, 36, 3, rng).clauses]
    for clause in clauses[:4]:
        clause[0] *= -1
    return qp.Xor(clauses, num_variables=12)


def _four_spins(rng):
    sets = [tuple(rng.choice(12, 4, replace=False).tolist()) for _ in range(40)]
    return qp.Ising(zip(sets, rng.normal(size=40), strict=True), num_variables=12)


def _cubic_bits(rng):
    sets = random_sets(12, 3, 30, rng) + random_sets(12, 2, 12, rng)
    return qp.Qubo(zip(sets, rng.normal(size=len(sets)), strict=True), num_variables=12)


def _independent_set(rng):
    edges = nx.gnp_random_graph(13, 0.3, seed=int(rng.integers(1 << 30))).edges
    return qp.Qubo({(v,): -1 for v in range(13)} | dict.fromkeys(edges, 2))


def _portfolio(rng):
    factors, terms = rng.normal(size=(12, 3)), Counter()
    for a, b in combinations(range(12), 2):
        terms[a, b] += 0.2 * factors[a] @ factors[b]
    for a in range(12):
        terms[a,] -= rng.random()
    add_square(terms, dict.fromkeys(range(12), 1), 4, 2)
    return qp.Qubo(terms)


def _hubs(rng):
    edges = [(0, v) for v in range(1, 13)] + [(1, v) for v in range(2, 13) if rng.random() < 0.7]
    rim = [(v, v + 1) for v in range(2, 12) if rng.random() < 0.4]
    return qp.MaxCut([(*edge, rng.uniform(0.5, 1.5)) for edge in edges + rim])


def _number_partition(rng):
    numbers = rng.integers(1, 30, size=12).tolist()
    return qp.Ising({(a, b): numbers[a] * numbers[b] for a, b in combinations(range(12), 2)})


def _weights_over_decades(rng):
    edges = nx.gnm_random_graph(12, 26, seed=int(rng.integers(1 << 30))).edges
    return qp.MaxCut([(*edge, 10 ** rng.uniform(0, 3)) for edge in edges], num_variables=12)


def _knapsack(rng):
    weights, terms = rng.integers(1, 8, size=8).tolist(), Counter()
    for item, worth in enumerate(rng.integers(1, 10, size=8).tolist()):
        terms[item,] -= worth
    add_square(terms, dict(enumerate([*weights, 1, 2, 4, 8])), 15, 10)
    return qp.Qubo(terms)


def _weighted_clauses(rng):
    clauses = qp.random_sat(11, 70, model="uniform", seed=rng).clauses
    return qp.Sat(clauses, weights=10 ** rng.uniform(0, 2, len(clauses)), num_variables=11)


def _diamond_colouring(rng):
    order = rng.permutation(4).tolist()
    square = [(0, 1), (1, 2), (2, 3), (0, 3), (0, 2)]
    return colouring([(order[a], order[b]) for a, b in square], 3)


# Each family's depth, and how to draw an instance from a generator.
TUNED = {
    "2-SAT": (4, lambda rng: qp.random_sat(13, 26, 2, seed=rng)),
    "3-SAT": (12, lambda rng: qp.random_sat(12, seed=rng)),
    "6-SAT": (8, lambda rng: qp.random_sat(12, 520, 6, seed=rng)),
    "8-SAT": (14, lambda rng: qp.random_sat(12, 2118, 8, seed=rng)),
    "Clauses of 2 to 7": (10, _mixed_clauses),
    "Planted 3-XOR": (6, lambda rng: planted_xor(12, 24, 3, rng)),
    "Planted 5-XOR": (12, lambda rng: planted_xor(11, 22, 5, rng)),
    "3-XOR with errors": (8, _noisy_parity),
    "Four-spin glass": (8, _four_spins),
    "Cubic polynomial of bits": (4, _cubic_bits),
    "LABS": (26, lambda rng: qp.labs(12)),
    "Independent set, as a QUBO": (6, _independent_set),
    "Portfolio, as a QUBO": (8, _portfolio),
    "Knapsack, as a QUBO": (6, _knapsack),
    "One-hot colouring": (6, _diamond_colouring),
    "Two hubs": (6, _hubs),
    "Number partitioning": (8, _number_partition),
    "Weights over three decades": (10, _weights_over_decades),
    "MaxSAT over two decades": (16, _weighted_clauses),
}

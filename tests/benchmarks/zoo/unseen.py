"""The families that were written after tuning had ended. Nothing may be tuned on them."""

from collections import Counter
from itertools import combinations, product

import networkx as nx
import numpy as np

import qiskit_qaoa_params as qp
from tests.benchmarks.zoo.families import add_square, random_sets


def _graph(size, edges, rng):
    return nx.gnm_random_graph(size, edges, seed=int(rng.integers(1 << 30)))


def _not_all_equal(rng):
    clauses = qp.random_sat(13, 26, model="uniform", seed=rng).clauses
    return qp.Sat([*clauses, *([-each for each in clause] for clause in clauses)], num_variables=13)


def _short_and_long_clauses(rng):
    parts = [qp.random_sat(12, m, k, model="uniform", seed=rng) for k, m in [(2, 12), (9, 1500)]]
    return qp.Sat([clause for part in parts for clause in part.clauses], num_variables=12)


def _mixed_parity(rng):
    bits, clauses = rng.integers(2, size=13), []
    for chosen in (
        random_sets(13, 2, 6, rng) + random_sets(13, 4, 12, rng) + random_sets(13, 7, 12, rng)
    ):
        first, *rest = (v + 1 for v in chosen)
        clauses.append([first if bits[list(chosen)].sum() % 2 else -first, *rest])
    return qp.Xor(clauses, num_variables=13)


def _set_packing(rng):
    subsets = random_sets(16, 3, 13, rng)
    terms = Counter({(k,): -int(rng.integers(1, 6)) for k in range(13)})
    for a, b in combinations(range(13), 2):
        terms[a, b] += 6 * bool(set(subsets[a]) & set(subsets[b]))
    return qp.Qubo(terms)


def _hopfield(rng):
    patterns = rng.choice([-1, 1], (3, 12))
    return qp.Ising(
        {(a, b): -patterns[:, a] @ patterns[:, b] for a, b in combinations(range(12), 2)}
    )


def _mixed_spins(rng):
    counts = {1: 6, 2: 14, 3: 14, 5: 8}
    sets = [each for order, count in counts.items() for each in random_sets(13, order, count, rng)]
    return qp.Ising(zip(sets, rng.choice([-1.0, 1.0], len(sets)), strict=True), num_variables=13)


def _vertex_cover(rng):
    terms = Counter({(v,): rng.uniform(0.5, 1.5) for v in range(14)})
    for a, b in _graph(14, 24, rng).edges:
        terms.update({(): 3, (a,): -3, (b,): -3, (a, b): 3})
    return qp.Qubo(terms)


def _exact_cover(rng):
    cover = np.array_split(rng.permutation(9), 3)
    subsets = [*(each.tolist() for each in cover), *random_sets(9, 3, 9, rng)]
    terms = Counter()
    for item in range(9):
        add_square(terms, {k: 1 for k, each in enumerate(subsets) if item in each}, 1, 1)
    return qp.Qubo(terms, num_variables=12)


def _assignment(rng):
    """Four jobs on three machines, where two jobs on one machine slow each other."""
    costs = {(bit,): int(rng.integers(1, 10)) for bit in range(12)}
    for (a, b), machine in product(combinations(range(4), 2), range(3)):
        costs[3 * a + machine, 3 * b + machine] = int(rng.integers(1, 6))
    rows = [(f"job {j}", dict.fromkeys(range(3 * j, 3 * j + 3), 1), 1, 1) for j in range(4)]
    return qp.ConstrainedModel(zip(range(12)), costs, rows)


def _one_hot_chain(rng):
    """Three sites of four states, with a random table of costs between neighbours."""
    terms = Counter()
    for site, one, other in product(range(2), range(4), range(4)):
        terms[4 * site + one, 4 * site + 4 + other] += rng.random()
    for site in range(3):
        add_square(terms, dict.fromkeys(range(4 * site, 4 * site + 4), 1), 1, 2)
    return qp.Qubo(terms)


def _stars_with_fields(rng):
    edges = [(v % 3, v) for v in range(3, 14)] + [(0, 1), (1, 2)]
    terms = {edge: rng.choice([-1.0, 1.0]) for edge in edges}
    return qp.Ising(terms | {(v,): rng.normal(0, 0.5) for v in range(14)})


def _bisection(rng):
    terms = Counter()
    for a, b in _graph(12, 24, rng).edges:
        terms.update({(a,): 1, (b,): 1, (a, b): -2})
    add_square(terms, dict.fromkeys(range(12), 1), 6, 1)
    return qp.Qubo(terms)


def _heavy_tailed_glass(rng):
    edges = list(_graph(12, 30, rng).edges)
    weights = rng.choice([-1, 1], len(edges)) * rng.lognormal(0, 2, len(edges))
    return qp.Ising(zip(edges, weights, strict=True), num_variables=12)


# Each family's depth, and how to draw an instance from a generator.
UNSEEN = {
    "5-SAT": (20, lambda rng: qp.random_sat(11, 232, 5, seed=rng)),
    "10-SAT": (10, lambda rng: qp.random_sat(12, 8500, 10, seed=rng)),
    "Clauses of 2 and 9": (8, _short_and_long_clauses),
    "Not-all-equal 3-SAT": (6, _not_all_equal),
    "One-in-three SAT": (5, lambda rng: qp.random_one_in_three(14, 9, seed=rng)),
    "Planted XOR of 2 to 7": (10, _mixed_parity),
    "Random 4-XOR": (7, lambda rng: qp.random_xor(12, 30, 4, seed=rng)),
    "Hopfield memory": (5, _hopfield),
    "Set packing, as a QUBO": (6, _set_packing),
    "Spins of orders 1 to 5": (26, _mixed_spins),
    "Vertex cover, as a QUBO": (8, _vertex_cover),
    "Exact cover, as a QUBO": (10, _exact_cover),
    "One-hot assignment": (8, _assignment),
    "One-hot chain, as a QUBO": (12, _one_hot_chain),
    "Three hubs with fields": (4, _stars_with_fields),
    "Graph bisection": (10, _bisection),
    "Log-normal couplings": (14, _heavy_tailed_glass),
}

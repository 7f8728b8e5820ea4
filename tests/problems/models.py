"""Small random models of many kinds, each a function of a random generator."""

from collections import Counter
from itertools import combinations, permutations, product

import numpy as np

import qiskit_qaoa_params as qp


def binary(size, objective, rows, *, maximize=False):
    if not isinstance(objective, dict):
        objective = {(k,): weight for k, weight in enumerate(objective)}
    named = [(f"c{k}", *row) for k, row in enumerate(rows)]
    return qp.ConstrainedModel(zip(range(size)), objective, named, maximize=maximize)


def room(weights, share=0.5):
    return dict(enumerate(weights)), None, max(int(weights.sum() * share), weights.min())


def one_of(variables):
    return dict.fromkeys(variables, 1), 1, 1


def pairs(rng, size, density):
    return [pair for pair in combinations(range(size), 2) if rng.random() < density] or [(0, 1)]


def knapsack(rng, size=6):
    return binary(size, rng.integers(1, 20, size), [room(rng.integers(1, 10, size))], maximize=True)


def multi_knapsack(rng):
    rows = [room(rng.integers(1, 6, 6)) for _ in range(2)]
    return binary(6, rng.integers(1, 20, 6), rows, maximize=True)


def set_cover(rng):
    rows = [rng.choice(9, rng.integers(2, 5), replace=False).tolist() for _ in range(7)]
    return binary(9, rng.integers(1, 10, 9), [(dict.fromkeys(row, 1), 1, None) for row in rows])


def assignment(rng):
    grid = np.arange(9).reshape(3, 3)
    return binary(9, rng.integers(1, 20, 9), map(one_of, [*grid.tolist(), *grid.T.tolist()]))


def colouring_of(edges, size, colours=3):
    clashes = {(u * colours + c, v * colours + c): 1 for u, v in edges for c in range(colours)}
    rows = [one_of(range(v * colours, (v + 1) * colours)) for v in range(size)]
    return binary(size * colours, clashes, rows)


def colouring(rng):
    size, colours = [(4, 3), (5, 2)][rng.integers(2)]
    return colouring_of(pairs(rng, size, 0.7), size, colours)


def cardinality(rng):
    objective = {(k,): rng.normal() for k in range(9)}
    objective |= {pair: rng.normal() for pair in pairs(rng, 9, 0.5)}
    count = int(rng.integers(2, 6))
    return binary(9, objective, [(dict.fromkeys(range(9), 1), count, count)])


def integers(rng):
    variables = [(k, 0, int(rng.integers(2, 5))) for k in range(3)]
    weights = rng.integers(1, 5, 3)
    most = int(weights @ [upper for *_, upper in variables]) // 2
    objective = {(k,): rng.integers(1, 10) for k in range(3)}
    row = "room", dict(enumerate(weights)), None, most
    return qp.ConstrainedModel(variables, objective, [row], maximize=True)


def quadratic_knapsack(rng):
    objective = {term: rng.integers(1, 10) for term in [*zip(range(7)), *pairs(rng, 7, 0.4)]}
    return binary(7, objective, [room(rng.integers(1, 7, 7))], maximize=True)


def uneven_equality(rng):
    weights = rng.integers(1, 8, 8)
    total = int(weights[rng.permutation(8)[:4]].sum())
    return binary(8, rng.integers(-9, 10, 8), [(dict(enumerate(weights)), total, total)])


def independent_set(rng):
    rows = [(dict.fromkeys(pair, 1), None, 1) for pair in pairs(rng, 9, 0.35)]
    return binary(9, rng.integers(1, 10, 9), rows, maximize=True)


def mixed_signs(rng):
    inside, rows = rng.integers(2, size=6), []
    for weights in rng.integers(-4, 5, (2, 6)):
        total = int(weights @ inside)
        low, high = [(total, total), (None, total), (total, None)][rng.integers(3)]
        rows.append((dict(enumerate(weights)), low, high))
    return binary(6, rng.normal(size=6), rows)


def bisection(rng):
    cut = Counter()
    for u, v in pairs(rng, 10, 0.4):
        cut.update({(u,): 1, (v,): 1, (u, v): -2})
    return binary(10, cut, [(dict.fromkeys(range(10), 1), 5, 5)])


def precedence(rng):
    rows = [({later: 1, earlier: -1}, None, 0) for earlier, later in pairs(rng, 9, 0.25)]
    return binary(9, rng.integers(-9, 10, 9), rows)


def tour(rng):
    lengths, grid = rng.integers(1, 20, (3, 3)), np.arange(9).reshape(3, 3)
    legs = product(permutations(range(3), 2), range(3))
    objective = {(grid[a, t], grid[b, (t + 1) % 3]): lengths[a, b] for (a, b), t in legs}
    return binary(9, objective, map(one_of, [*grid.tolist(), *grid.T.tolist()]))


def vertex_cover(rng):
    rows = [(dict.fromkeys(pair, 1), 1, None) for pair in pairs(rng, 14, 0.2)]
    return binary(14, rng.lognormal(size=14), rows)


def facilities(rng):
    """Three sites to open, and three customers who each use one that is open."""
    uses = 3 + np.arange(9).reshape(3, 3)
    rows = [({use: 1, site: -1}, None, 0) for each in uses for site, use in enumerate(each)]
    costs = [*rng.integers(5, 30, 3), *rng.integers(1, 15, 9)]
    return binary(12, costs, [*rows, *map(one_of, uses.tolist())])


def set_partition(rng):
    sets = np.vstack([rng.integers(3, size=6) == np.arange(3)[:, None], rng.random((8, 6)) < 0.35])
    return binary(11, rng.integers(1, 20, 11), [one_of(np.flatnonzero(each)) for each in sets.T])


def matching(rng):
    edges = pairs(rng, 7, 0.5)[:13]
    rows = [({k: 1 for k, edge in enumerate(edges) if v in edge}, None, 1) for v in range(7)]
    return binary(len(edges), rng.random(len(edges)), rows, maximize=True)


def densest_subgraph(rng):
    objective = dict.fromkeys(pairs(rng, 13, 0.35), 1)
    return binary(13, objective, [(dict.fromkeys(range(13), 1), 5, 5)], maximize=True)


def quadratic_assignment(rng):
    flows, lengths = rng.integers(0, 6, (3, 3)), rng.integers(1, 6, (3, 3))
    grid, moves = np.arange(9).reshape(3, 3), product(combinations(range(3), 2), np.ndindex(3, 3))
    objective = {(grid[a, s], grid[b, t]): flows[a, b] * lengths[s, t] for (a, b), (s, t) in moves}
    return binary(9, objective, map(one_of, [*grid.tolist(), *grid.T.tolist()]))


def at_most_four(rng):
    objective = {(k,): rng.uniform(0, 1) for k in range(10)}
    objective |= {pair: rng.normal(0, 0.2) for pair in pairs(rng, 10, 0.5)}
    return binary(10, objective, [(dict.fromkeys(range(10), 1), None, 4)], maximize=True)


def weighted_colouring(rng):
    weights = {edge: rng.integers(1, 6) for edge in pairs(rng, 5, 0.9)}
    clashes = {(3 * u + c, 3 * v + c): w for (u, v), w in weights.items() for c in range(3)}
    return binary(15, clashes, [one_of(range(3 * v, 3 * v + 3)) for v in range(5)])


def diet(rng):
    weights = rng.integers(1, 10, 7)
    return binary(7, rng.integers(1, 20, 7), [(dict(enumerate(weights)), weights.sum() // 2, None)])


# The default penalty was tuned on the first list, with seeds below 200, and never on the second.
TUNED = [
    *(knapsack, multi_knapsack, set_cover, assignment, colouring, cardinality, integers),
    *(quadratic_knapsack, uneven_equality, independent_set, mixed_signs),
    *(bisection, precedence, tour),
]
UNSEEN = [
    *(vertex_cover, facilities, set_partition, matching, densest_subgraph, quadratic_assignment),
    *(at_most_four, weighted_colouring, diet),
]


def strings(size):
    return (np.arange(1 << size)[:, None] >> np.arange(size) & 1).astype(bool)


def has_slack(model):
    return model.num_variables > model.num_value_bits


def is_unsafe(model):
    """Whether an infeasible string is the cheapest, or as cheap."""
    bits = strings(model.num_value_bits)
    bits = model.canonical(np.pad(bits, [(0, 0), (0, model.num_variables - bits.shape[1])]))
    feasible = model.feasible_costs(bits)
    return bool((model.terms.costs(bits)[np.isinf(feasible)] < feasible.min() + 1e-9).any())

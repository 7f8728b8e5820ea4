from collections import Counter

import networkx as nx
import numpy as np
import pytest

import qiskit_qaoa_params as qp

MODELS = {
    "gnp": lambda seed: qp.random_gnp(9, 0.4, max_weight=3, seed=seed),
    "regular": lambda seed: qp.random_regular(10, seed=seed),
    "barabasi-albert": lambda seed: qp.random_barabasi_albert(9, seed=seed),
    "sk": lambda seed: qp.random_sk(5, seed=seed),
    "xor": lambda seed: qp.random_xor(8, 12, seed=seed),
    "one-in-three": lambda seed: qp.random_one_in_three(8, 12, seed=seed),
}


def graph_of(problem):
    graph = nx.Graph([edge[:2] for edge in problem.edges])
    assert graph.number_of_edges() == problem.num_terms
    assert not nx.number_of_selfloops(graph)
    return graph


@pytest.mark.parametrize("draw", MODELS.values(), ids=MODELS)
def test_a_seed_decides_the_draw(draw):
    assert draw(1) == draw(1) != draw(2)


def test_gnp_has_its_share_of_the_pairs():
    assert graph_of(qp.random_gnp(200, 0.3, seed=0)).size() == pytest.approx(5970, abs=260)
    assert (qp.random_gnp(5, 0).num_terms, qp.random_gnp(5, 1).num_terms) == (0, 10)


@pytest.mark.parametrize(("size", "degree"), [(4, 3), (20, 3), (9, 4), (40, 37)])
def test_regular_graphs_are_simple_and_regular(size, degree):
    graph = graph_of(qp.random_regular(size, degree, seed=0))
    assert dict(graph.degree) == dict.fromkeys(range(size), degree)


def test_barabasi_albert_has_hubs_and_weights_from_1_to_10():
    problem = qp.random_barabasi_albert(1000, seed=0)
    assert problem.num_terms == 2 * 998
    assert (
        max(degree for _, degree in graph_of(problem).degree) > 35
    )  # About 20 without preference.
    assert {edge.weight for edge in problem.edges} == set(range(1, 11))


@pytest.mark.parametrize("gaussian", [True, False])
def test_sk_couplings_have_variance_one_over_n(gaussian):
    weights = [w for _, w in qp.random_sk(100, gaussian=gaussian, seed=0).coefficients]
    assert (len(weights), len(set(weights))) == (4950, 4950 if gaussian else 2)
    assert (np.mean(weights), np.var(weights)) == pytest.approx((0, 0.01), abs=0.005)


def test_e3lin2_takes_half_of_the_triples_with_either_parity():
    clauses = qp.random_xor(20, seed=0).clauses
    assert len({frozenset(map(abs, c)) for c in clauses}) == len(clauses)
    parities = Counter(np.sign(np.prod(clause)) for clause in clauses)
    assert [parities[1], parities[-1]] == pytest.approx([285, 285], abs=60)


@pytest.mark.parametrize(("size", "count", "distinct"), [(10, 30, 30), (6, 20, 20), (5, 13, 10)])
def test_one_in_three_repeats_no_clause_while_there_are_others(size, count, distinct):
    for seed in range(10):
        clauses = qp.random_one_in_three(size, count, seed=seed).clauses
        assert (len(clauses), len(set(map(frozenset, clauses)))) == (count, distinct)


def test_one_in_three_with_repeats_draws_what_the_first_release_did():
    clauses = qp.random_one_in_three(4, 4, repeats=True, seed=1).clauses
    assert list(map(list, clauses)) == [[1, 2, 4], [1, 3, 4], [1, 2, 3], [1, 2, 4]]


def test_one_in_three_is_positive():
    clauses = qp.random_one_in_three(6, 50, seed=0).clauses
    assert {len(set(clause)) for clause in clauses} == {3}
    assert set(np.ravel(clauses)) == set(range(1, 7))


@pytest.mark.parametrize(
    ("draw", "message"),
    [
        (lambda: qp.random_gnp(5, 1.5), "probability"),
        (lambda: qp.random_gnp(10**6), "past the limit"),
        (lambda: qp.random_gnp(5, max_weight=0), "greatest weight"),
        (lambda: qp.random_regular(5, 3), "no graph"),
        (lambda: qp.random_barabasi_albert(2), "more than 2 nodes"),
        (lambda: qp.random_sk(10**5), "past the limit"),
        (lambda: qp.random_xor(10**6, k=5000), "past the limit"),
        (lambda: qp.random_one_in_three(2, 1), "at least 3"),
    ],
)
def test_impossible_sizes_are_named(draw, message):
    with pytest.raises(qp.InputError, match=message):
        draw()

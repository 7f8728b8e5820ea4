"""The structured families against their definitions, and the draws against earlier releases."""

from itertools import product

import networkx as nx
import numpy as np
import pytest
from qiskit_ibm_runtime.fake_provider import FakeFez

import qiskit_qaoa_params as qp
from qiskit_qaoa_params.formats import digest
from qiskit_qaoa_params.problems.random.sat import keeps_satisfiable
from qiskit_qaoa_params.problems.terms import assignments
from tests.problems import models


@pytest.mark.parametrize(("size", "least"), [(2, 1), (5, 2), (11, 5), (13, 6), (16, 24)])
def test_labs_is_the_sidelobe_energy_with_the_published_optimum(size, least):
    problem, bits = qp.labs(size), np.random.default_rng(size).integers(2, size=size)
    lobes = np.correlate(1 - 2 * bits, 1 - 2 * bits, "full")[size:]
    assert problem.cost(bits) == lobes @ lobes
    assert qp.Simulator(problem).cost_bounds[0] == least


def test_a_partition_costs_the_squared_difference():
    problem = qp.random_partition(6, max_weight=20, seed=1)
    numbers = np.random.default_rng(1).integers(1, 21, 6)
    bits = assignments(6)
    assert problem.terms.costs(bits) == pytest.approx(((1 - 2 * bits) @ numbers) ** 2)


@pytest.mark.parametrize("clauses", [None, 40])
def test_a_planted_xor_is_satisfiable_where_a_random_one_is_not(clauses):
    drawn = (qp.random_xor(9, clauses, 4, planted=each, seed=1) for each in (True, False))
    planted, random = (qp.Simulator(each).cost_bounds[0] for each in drawn)
    assert planted == 0 < random


def test_a_colouring_counts_the_edges_whose_ends_match():
    model, graph = qp.random_colouring(4, 3, 0.7, seed=2), qp.random_gnp(4, 0.7, seed=2)
    for colours in product(range(3), repeat=4):
        facts = model.describe(np.eye(3, dtype=int)[list(colours)].ravel())
        matches = sum(colours[u] == colours[v] for u, v, _ in graph.edges)
        assert facts == {"feasible": True, "objective": matches}
    assert np.isfinite(model.feasible_costs(assignments(12))).sum() == 81


def test_a_portfolio_trades_return_against_a_true_variance():
    safe, risky = (qp.random_portfolio(6, 2, risk=each, seed=1) for each in (0, 1))
    bits = assignments(6)
    returns = -safe.unpenalised.terms.costs(bits)
    assert (returns[1:] > 0).all()
    assert (risky.unpenalised.terms.costs(bits)[1:] + returns[1:] > 0).all()
    assert set(bits[np.isfinite(safe.feasible_costs(bits))].sum(axis=1)) == {2}


@pytest.mark.parametrize("size", [1, 9, 27, 156, 400])
def test_heavy_hex_has_cubic_terms_along_its_edges(size):
    terms = [each.variables for each in qp.random_heavy_hex(size, seed=1).terms.products]
    graph = nx.Graph(each for each in terms if len(each) == 2)
    graph.add_nodes_from(range(size))
    assert nx.is_connected(graph)
    assert max(degree for _, degree in graph.degree) <= 3
    assert nx.girth(graph) >= 12
    paths = [list(graph.subgraph(each).edges) for each in terms if len(each) == 3]
    assert len({frozenset(edge) for path in paths for edge in path}) == 2 * len(paths) >= size // 2
    if size == 156:
        assert set(map(frozenset, graph.edges)) == set(map(frozenset, FakeFez().coupling_map))


@pytest.mark.parametrize(
    ("problem", "released"),
    [
        (lambda: qp.random_sat(3, 9, seed=1), "f67026e3"),
        (lambda: qp.random_sat(12, seed=1, max_weight=9), "d718a7d3"),
        (lambda: qp.random_sat(14, 2400, 8, seed=1), "3b599bf9"),
        (lambda: qp.random_sat(30, 100, model="planted", max_weight=3, seed=1), "cece317e"),
        (lambda: qp.random_sat(20000, 50, 5, model="uniform", seed=1), "55d51447"),
        (lambda: qp.random_sat(200, 5, 70, model="uniform", seed=1), "4158d0ca"),
        (lambda: qp.random_xor(9, 20, 4, seed=1), "892b3dd4"),
        (lambda: qp.random_one_in_three(5, 25, seed=1), "fe8fe62b"),
    ],
)
def test_a_seed_draws_what_it_drew_in_the_releases(problem, released):
    assert digest(problem().to_dict())[:8] == released


@pytest.mark.parametrize("size", [1, 4, 6, 7, 10])
def test_the_filter_keeps_just_the_clauses_that_leave_a_solution(size):
    rng, solutions, passes = np.random.default_rng(size), assignments(size), keeps_satisfiable(size)
    for _ in range(150):
        chosen = rng.choice(size, rng.integers(1, min(size, 4) + 1), replace=False)
        signs = rng.random(chosen.size) < 0.5
        left = solutions[(solutions[:, chosen] == signs).any(axis=1)]
        assert passes(((chosen + 1) * (2 * signs - 1)).tolist()) == bool(len(left))
        solutions = left if len(left) else solutions


def test_a_density_sets_the_clauses():
    assert qp.random_sat(10, k=4, density=9.93, seed=1) == qp.random_sat(10, 99, 4, seed=1)
    with pytest.raises(qp.InputError, match="not both"):
        qp.random_xor(10, 5, density=2)


AWKWARD = qp.ConstrainedModel(
    [("n", -2, 3), ("idle",), ("b",), ("fixed", 2, 2)],
    {(): -1.5, (0, 0): 0.1, (2, 0): -3, (0, 2): 1e-7, (3,): 2, (2, 2): 4},
    [("a range", [(0, 2), (2, 3), (0, 1)], -1, 7), ("free", {0: 1}, None, None)],
    maximize=True,
)
MODELS = [
    AWKWARD,
    AWKWARD.with_penalty(2.5),
    AWKWARD.without_slack(),
    qp.random_colouring(3, seed=1),
    qp.random_portfolio(5, seed=1),
    qp.ConstrainedModel(zip("ab"), {(0, 1): 1}),
    *(kind(np.random.default_rng(1)) for kind in models.TUNED),
]


@pytest.mark.filterwarnings("ignore:an LP file cannot hold the name")
@pytest.mark.parametrize("name", ["model.lp", "model.json", "model.txt.gz"])
@pytest.mark.parametrize("model", MODELS)
def test_a_written_model_is_read_back_with_every_cost(model, name, tmp_path):
    qp.write_problem(model, tmp_path / name)
    back, bits = qp.read_problem(tmp_path / name), assignments(model.num_variables)[:4096]
    assert back.terms.costs(bits) == pytest.approx(model.terms.costs(bits))
    assert back.feasible_costs(bits) == pytest.approx(model.feasible_costs(bits))
    assert back == model or name != "model.json"


def test_what_an_lp_file_cannot_hold_is_named(tmp_path):
    with pytest.warns(qp.QAOAWarning, match="cannot hold the name"):
        qp.write_problem(qp.ConstrainedModel([("a\nEnd",)], {(0,): 1}), tmp_path / "odd.lp")
    assert qp.read_problem(tmp_path / "odd.lp").labels == ("x0",)
    with pytest.raises(qp.InputError, match="two variables at most"):
        qp.write_problem(qp.ConstrainedModel(zip("abc"), {(0, 1, 2): 1}), tmp_path / "cubic.lp")

"""Small cases of each way in which angles have failed. tests/benchmarks/zoo has the figures."""

from itertools import combinations

import networkx as nx
import numpy as np
import pytest

import qiskit_qaoa_params as qp
from qiskit_qaoa_params.evaluators.objectives import Success
from qiskit_qaoa_params.problems.scales import Scales
from qiskit_qaoa_params.problems.stand_ins.pieces import Pieces
from qiskit_qaoa_params.problems.stand_ins.resemblance import costs_and_flips
from qiskit_qaoa_params.strategies import registry
from qiskit_qaoa_params.strategies.strategy import OptimizingStrategy
from tests import reference
from tests.benchmarks.zoo.families import TUNED, colouring, planted_xor
from tests.benchmarks.zoo.search import Truth

OPTIMIZING = [
    n
    for n in registry.STRATEGIES.names()
    if isinstance(registry.make_strategy(n, {}), OptimizingStrategy)
]
SQUARE = [(0, 1), (1, 2), (2, 3), (0, 3), (0, 2)]


def says(result, words):
    return any(words in note for note in result.notes)


@pytest.mark.parametrize(
    ("problem", "least"),
    [
        (qp.random_sat(10, 880, 7, seed=1), 0.8),
        (planted_xor(10, 20, 3, np.random.default_rng(1)), 0.8),
        (planted_xor(11, 22, 5, np.random.default_rng(1001)), 0.8),
        (qp.random_xor(11, 22, 5, seed=1001), 0.5),
        (TUNED["Cubic polynomial of bits"][1](np.random.default_rng(1)), 0.8),
        (qp.labs(10), 0.4),
        (colouring(SQUARE, 3), 0.5),
    ],
    ids=[
        "long clauses",
        "planted parity",
        "long planted parity",
        "long parity",
        "cubic bits",
        "LABS",
        "one-hot",
    ],
)
def test_transfer_comes_near_a_search_on_the_instance(problem, least):
    result = qp.solve(problem, qp.Transfer(objective="success", instances=16), 4, seed=1)
    assert result.success_probability > least * Truth(problem).best("success", 4)


@pytest.mark.parametrize("seed", range(3))
def test_auto_reaches_the_published_success_on_labs(seed):
    result = qp.solve(qp.labs(11), qp.Auto(objective="success"), 4, seed=seed)
    assert result.success_probability > 0.95 * 0.0563  # From QOKit's table.


@pytest.mark.parametrize(
    ("problem", "is_unlike"),
    [(nx.complete_graph(40), True), (qp.random_regular(40, seed=1), False), (qp.labs(11), False)],
)
def test_transfer_says_when_its_stand_ins_are_unlike_the_problem(problem, is_unlike):
    result = qp.solve(problem, qp.Transfer(instances=8), 1, seed=1, readout_shots=0)
    assert says(result, "do not resemble") == is_unlike


@pytest.mark.parametrize("seed", range(5))
def test_costs_and_flips_are_those_of_brute_force(seed):
    rng = np.random.default_rng(seed)
    clauses = [
        (c, rng.normal()) for k in (1, 2, 4) for c in qp.random_sat(6, 4, k, seed=rng).clauses
    ]
    products = [(rng.choice(6, k, replace=False).tolist(), rng.normal()) for k in (1, 2, 3, 5)]
    problem = qp.Problem(6, clauses=clauses, products=products)
    truth = reference.costs_of(6, clauses, products)
    costs, flips = costs_and_flips(problem, 1.0 - 2 * np.array(reference.assignments(6)).T)
    assert costs == pytest.approx(truth)
    assert flips == pytest.approx(truth[np.arange(64) ^ (1 << np.arange(6))[:, None]] - truth)


def test_a_piece_keeps_every_term_among_its_variables():
    weights = {pair: 1.0 + k for k, pair in enumerate(combinations(range(9), 2))}
    piece = Pieces(qp.Ising(weights)).draw(5, np.random.default_rng(0))
    found = {weight for _, weight in piece.terms.products}
    kept = {v for pair, weight in weights.items() if weight in found for v in pair}
    assert (len(kept), found) == (5, {weights[pair] for pair in combinations(sorted(kept), 2)})


def test_success_is_the_limit_of_gibbs_and_the_default_for_parity():
    costs, chances = np.array([-2.0, 1, 3]), np.array([0.1, 0.6, 0.3])
    assert Success().assess(costs, chances, 1)[0] == pytest.approx(-2 - np.log(0.1) / 2)
    own, sharp = (each.assess(costs, chances, 1)[1](costs) for each in (Success(), qp.Gibbs(50)))
    assert own / own[0] == pytest.approx(sharp / sharp[0])
    assert says(qp.solve(qp.random_xor(6, seed=1), depth=1, seed=1), "objective success")


@pytest.mark.parametrize("shots", [None, 200])
@pytest.mark.parametrize("name", OPTIMIZING)
def test_every_optimising_strategy_can_aim_at_success(name, shots):
    how = {"evaluator": qp.BuiltinEvaluator(shots=shots), "max_shots": 20_000, "seed": 1}
    strategy = registry.make_strategy(name, {"objective": "success"})
    result = qp.solve(qp.random_sat(6, seed=1), strategy, 3, **how)
    assert result.ideal.success_probability > 2 * result.random_guess.success_probability


@pytest.mark.parametrize("size", [7, 9, 12])
def test_transfer_avoids_the_narrow_peaks_of_a_smaller_complete_graph(size):
    problem = qp.as_problem(nx.complete_graph(size))
    result, truth = qp.solve(problem, "transfer", 3, seed=1), Truth(problem)
    assert truth.lead(result.angles) > 0.8 * truth.best("lead", 3)


def test_auto_answers_a_model_that_no_method_reaches_at_its_depth():
    rows = [(f"{a} {b}", {a: 1, b: 1}, None, 1) for a, b in nx.gnm_random_graph(40, 200, 1).edges]
    model = qp.ConstrainedModel(zip(range(40)), {(k,): -1 for k in range(40)}, rows)
    result = qp.solve(model, depth=10, seed=1)
    assert (result.also_ran, result.answer.facts["feasible"]) == (("recursive",), True)


@pytest.mark.parametrize(("penalty", "has_scales"), [(1.2, False), (1.5, False), (40, True)])
def test_a_light_penalty_on_a_regular_graph_is_no_second_scale(penalty, has_scales):
    graph = nx.convert_node_labels_to_integers(nx.kneser_graph(7, 2))
    problem = qp.Qubo({(v,): -1 for v in graph} | dict.fromkeys(graph.edges, penalty))
    assert (Scales.of(problem) is not None) == has_scales

import json

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from qiskit.quantum_info import Statevector

import qiskit_qaoa_params as qp
from qiskit_qaoa_params.circuits.ansatz import SYNTHESES
from qiskit_qaoa_params.problems import problem_from_dict
from tests import reference
from tests.problems.cases import problems_with_costs

ANGLES = qp.Angles([0.37, -0.8], [0.6, 0.25])
seeded = settings(max_examples=120, derandomize=True, database=None, deadline=None)


@seeded
@given(problems_with_costs)
def test_scoring_operator_circuit_and_simulator_agree_with_the_definition(case):
    problem, cost = case
    assignments = reference.assignments(problem.num_variables)
    costs = np.array([cost(bits) for bits in assignments], dtype=float)
    state = reference.state(costs, ANGLES)
    assert problem.terms.costs(np.array(assignments, dtype=bool)) == pytest.approx(costs)
    assert problem.to_operator().to_matrix() == pytest.approx(np.diag(costs), abs=1e-10)
    assert qp.Simulator(problem).statevector(ANGLES) == pytest.approx(state, abs=1e-10)
    for synthesis in SYNTHESES:
        circuit = qp.qaoa_circuit(problem, angles=ANGLES, synthesis=synthesis)
        assert Statevector(circuit).data == pytest.approx(state, abs=1e-10)
    assert problem_from_dict(json.loads(json.dumps(problem.to_dict()))) == problem


@seeded
@given(problems_with_costs)
def test_solve_is_right_on_only_the_variables_in_use(case):
    problem, cost = case
    result = qp.solve(problem, "qaa-init", depth=2, seed=0)
    costs = np.array([cost(x) for x in reference.assignments(problem.num_variables)], dtype=float)
    probabilities = reference.probabilities(costs, result.angles)
    assert result.energy == pytest.approx(probabilities @ costs, abs=1e-9)
    optimal = costs < costs.min() + 1e-9
    assert result.success_probability == pytest.approx(probabilities[optimal].sum())
    assert result.best.cost == pytest.approx(cost(result.best.assignment))
    assert result.circuit().num_qubits == len(result.qubit_variables)


@pytest.mark.parametrize("kind", [qp.Sat, qp.Xor, qp.OneInThree])
@pytest.mark.parametrize("scale", [1e-6, 1, 1e6])
def test_a_hard_clause_outweighs_all_the_soft_ones(kind, scale):
    weights = scale * np.array([5, 7, -2, 4])
    problem = kind([[-1], [-1, -1, 2], [1], [-1, 2]], weights=weights, hard=[[1]])
    costs = np.array([problem.cost(bits) for bits in reference.assignments(2)])
    assert costs[1::2].max() < costs[::2].min()
    assert problem.describe([1, 0])["hard_clauses_hold"]
    assert not problem.describe([0, 0])["hard_clauses_hold"]


def test_a_result_says_when_the_hard_clauses_cannot_hold():
    facts = qp.solve(qp.Sat([[2]], weights=[3], hard=[[1], [-1]]), "qaa", seed=1).best.facts
    assert (facts["hard_clauses_hold"], facts["weight_satisfied"]) == (False, 3)


def test_unused_variables_cost_no_qubits():
    problem = qp.read_problem(reference.shared("wcnf/ware2.wcnf"))
    result = qp.solve(problem, "adiabatic-passage", seed=1)
    assert result.qubit_variables == (0, 1, 2, 3, 4, 59)
    assert len(result.best.assignment) == 60
    assert result.best.facts["hard_clauses_hold"]


def test_a_clause_of_30_literals_is_never_expanded():
    problem = qp.Sat([range(1, 31), [-1, 2]])
    assert problem.cost([0] * 30) == qp.Sat([range(1, 31)]).cost_range == 1
    for synthesis in SYNTHESES:
        assert qp.qaoa_circuit(problem, 1, synthesis=synthesis).size() < 200
    with pytest.raises(qp.TooLargeError, match="30 literals"):
        problem.to_operator()


def test_the_published_cut_of_a_3_regular_graph():
    problem = qp.read_problem(reference.shared("graphs/000_10nodes_random3regular.json"))
    betas = [0.90541, 0.71623, 0.52705, 0.33787, 0.14869]
    gammas = [0.09459, 0.28377, 0.47295, 0.66213, 0.85131]
    energy = qp.evaluate(problem, qp.Angles(gammas, betas)).energy
    assert -energy == pytest.approx(11.19766, abs=5e-5)


def test_the_published_cut_of_the_heawood_graph():
    table = json.loads(reference.shared("angles/fixed_angle_conjecture.json").read_text())
    angles = qp.Angles(table["3"]["2"]["gamma"], table["3"]["2"]["beta"])
    assert -qp.evaluate(nx.heawood_graph(), angles).energy / 21 == pytest.approx(0.755906, abs=1e-6)


def test_small_graphs_by_hand():
    best = qp.solve(qp.MaxCut([(0, 1, 8), (1, 2, 1), (2, 0, 2)]), "qaa", seed=1).best
    assert (best.cost, best.facts["cut_weight"]) == (-10, 10)
    assert best.assignment in ([1, 0, 0], [0, 1, 1])
    uniform = qp.evaluate(nx.complete_graph(4), qp.Angles([0], [0]))
    assert uniform.success_probability == pytest.approx(6 / 16)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: qp.Sat([[1, 0]]), "holds a 0"),
        (lambda: qp.Sat([[1]], weights=[np.nan]), "finite"),
        (lambda: qp.Sat([[1]], weights=[1, 2]), "2 weights for 1"),
        (lambda: qp.Sat([[3]], num_variables=2), "need 3 variables"),
        (lambda: qp.Sat([[10**9]]), "past the limit"),
        (lambda: qp.OneInThree([[1, 2, 3, 4]]), "at most 3"),
        (lambda: qp.MaxCut([(0, -1)]), "negative"),
        (lambda: qp.MaxCut([(0, 1, np.inf)]), "finite"),
        (lambda: qp.Ising({0: 1.0}), "list of whole numbers"),
        (lambda: qp.Sat([[1]]).cost([2]), "each 0 or 1"),
    ],
)
def test_malformed_terms_are_named(make, message):
    with pytest.raises(qp.InputError, match=message):
        make()

"""Answers in a model's own language, several scales, recursion and local search."""

import itertools

import networkx as nx
import numpy as np
import pytest
from qiskit.quantum_info import Statevector

import qiskit_qaoa_params as qp
from qiskit_qaoa_params.classical.moves import Moves
from qiskit_qaoa_params.problems.scales import Scales
from qiskit_qaoa_params.simulation.closed_form import ClosedForm
from tests.ansatz.test_xy import portfolio
from tests.problems.test_constrained import strings

WEIGHTS, VALUES = [2, 3, 1, 2, 1, 1, 2], [5, 6, 1, 4, 3, 2, 1]
# With this penalty the cheapest string is infeasible.
KNAPSACK = qp.ConstrainedModel(
    zip("abcdefg"),
    {(k,): value for k, value in enumerate(VALUES)},
    [("room", dict(enumerate(WEIGHTS)), None, 6)],
    maximize=True,
    penalty=0.5,
)
RING = qp.MaxCut([(k, (k + 1) % 10, 1000 if k == 0 else 1) for k in range(10)])


@pytest.mark.parametrize("backend", [None, "aer"])
def test_success_is_a_feasible_optimum_whatever_the_slack(backend):
    result = qp.solve(KNAPSACK, "qaa-init", 2, evaluator=backend, seed=1, readout_shots=4000)
    chances = Statevector(result.circuit()).probabilities(range(7))
    fits, worth = strings(7) @ WEIGHTS <= 6, strings(7) @ VALUES
    is_best = fits & (worth == worth[fits].max())
    assert KNAPSACK.num_variables > 7
    assert result.ideal.feasible_probability == pytest.approx(chances[fits].sum())
    assert result.ideal.success_probability == pytest.approx(chances[is_best].sum())
    assert result.feasible_probability == pytest.approx(chances[fits].sum(), abs=0.04)
    assert result.random_guess.success_probability == pytest.approx(is_best.mean())
    assert result.best.facts == result.top(1)[0].facts == {"feasible": True, "objective": 14}
    every = result.top(10_000)
    assert len({tuple(each.values.values()) for each in every}) == len(every)
    assert sum(each.count for each in every) == 4000
    assert np.dot(list(result.to_dict()["best"]["values"].values()), VALUES) == 14


def test_an_infeasible_model_says_so():
    rows = [(f"c{u}", {u: 1, v: 1}, 1, 1) for u, v in ((0, 1), (1, 2), (2, 0))]
    result = qp.solve(qp.ConstrainedModel(zip("abc"), {(0,): 1}, rows), depth=1, seed=1)
    assert result.success_probability == result.feasible_probability == 0
    assert any("No feasible" in note for note in result.notes)


def test_scales_are_seen_in_the_terms():
    hard = qp.Sat([[k] for k in range(1, 9)], hard=[[-k, -k - 1] for k in range(1, 8)])
    penalised = qp.as_problem(portfolio(8, 3).with_penalty(1e4).to_operator())
    for problem in RING, hard, penalised:
        scales, bits = Scales.of(problem), strings(problem.num_variables)
        assert problem.terms.costs(bits)[
            scales.balanced.terms.costs(bits).argmin()
        ] == pytest.approx(qp.Simulator(problem).cost_bounds[0])
    three = qp.MaxCut([(k, (k + 1) % 10, {0: 1e5, 4: 80}.get(k, 1)) for k in range(10)])
    assert len(Scales.of(three).parts) == 3


def test_ordinary_weights_are_one_scale():
    for seed in range(30):
        rng, edges = np.random.default_rng(seed), qp.random_regular(10, seed=seed).edges
        for weights in rng.normal(size=15), rng.uniform(0.9, 1.1, 15), rng.integers(1, 11, 15):
            weighted = [(*edge[:2], w) for edge, w in zip(edges, weights, strict=True)]
            assert Scales.of(qp.MaxCut(weighted)) is None


def test_every_scale_is_served_and_the_ratio_is_said_to_flatter():
    free, refined = (qp.solve(RING, name, 4, seed=1) for name in ("transfer", "auto"))
    assert refined.success_probability >= free.success_probability > 0.15
    assert refined.energy <= free.energy
    assert refined.random_guess.approximation_ratio == pytest.approx(0.5)
    assert any("flatters" in note for note in refined.notes)


def test_the_formulas_correlations():
    rng = np.random.default_rng(1)
    terms = [(0,), (2,), (0, 1), (1, 2), (0, 2), (2, 3), (3, 4)]
    problem, angles = qp.Ising({term: rng.normal() for term in terms}), qp.Angles([0.4], [0.3])
    chances = Statevector(qp.qaoa_circuit(problem, angles=angles)).probabilities()
    found = ClosedForm(problem).correlations(angles)
    assert found.keys() >= set(terms)
    for some, mean in found.items():
        assert mean == pytest.approx(chances @ (1 - 2 * strings(5)[:, some]).prod(axis=1))


def test_recursion_answers_a_model_past_the_statevector():
    graph = nx.star_graph(30)
    nx.add_path(graph, range(30, 44))
    result = qp.solve(qp.independent_set(graph), "recursive", 1, seed=1)
    assert result.best.facts == {"feasible": True, "objective": 36}
    assert any("not a measured sample" in note for note in result.notes)


def test_recursion_has_one_ledger_budget_and_journal(tmp_path):
    drawn = []

    class Counting(qp.Evaluator):
        shots, offers = 100, ("samples", "distribution")

        def estimate(self, request):
            drawn.append((request.problem.num_variables, len(request.batch) * request.shots))
            return qp.BuiltinEvaluator(shots=100).estimate(request)

    def run():
        how = {"max_shots": 30_000, "journal": tmp_path / "journal", "seed": 1}
        return qp.solve(qp.random_regular(8, seed=1), "recursive", 1, evaluator=Counting(), **how)

    result, jobs = run(), len(drawn)
    assert result.ledger.shots == sum(shots for _, shots in drawn) <= 30_000
    assert len({size for size, _ in drawn}) > 3
    assert run().to_dict() == result.to_dict()
    assert len(drawn) == jobs


def test_transition_states_never_rise_with_depth():
    problem = qp.random_regular(8, seed=2)
    energies = [qp.solve(problem, "transition-states", p, seed=1).energy for p in (1, 2, 3)]
    assert np.diff(energies).max() < -0.1


def test_local_search_ends_in_local_minima():
    problem = portfolio(7, 3).with_penalty(0.01)
    for end in Moves(problem).descend(strings(7)):
        assert end.sum() == 3
        for pair in itertools.product(np.flatnonzero(end), np.flatnonzero(~end)):
            assert problem.cost(end ^ np.isin(range(7), pair)) >= problem.cost(end) - 1e-9
    formula = qp.random_sat(7, 30, seed=1)
    for end in Moves(formula).descend(strings(7)):
        assert min(map(formula.cost, end ^ np.eye(7, dtype=bool))) >= formula.cost(end)


def test_local_search_never_loses_by_a_models_own_measure():
    starts = strings(KNAPSACK.num_variables)
    ends = Moves(KNAPSACK).descend(starts)
    assert (KNAPSACK.feasible_costs(ends) <= KNAPSACK.feasible_costs(starts)).all()
    assert KNAPSACK.terms.costs(ends) == pytest.approx(KNAPSACK.feasible_costs(ends))


def test_a_plan_holds_the_shots_of_recursion():
    how = qp.random_regular(6, seed=1), "recursive", 1
    assert 1024 < qp.solve(*how, seed=1).ledger.shots <= qp.plan(*how).ledger.shots
    assert "no answer" not in "".join(qp.solve(*how, max_shots=500, seed=1).notes)


def test_a_few_light_terms_flatter_too():
    path = qp.MaxCut([(0, 1, 1000), (1, 2), (2, 3), (3, 4)])
    assert any("flatters" in note for note in qp.solve(path, "tqa", 2, seed=1).notes)


def test_local_search_is_reported_apart(tmp_path):
    problem, how = qp.random_regular(16, seed=1), {"seed": 1, "readout_shots": 20}
    plain, searched = (qp.solve(problem, "qaa-init", 1, local_search=on, **how) for on in (0, 1))
    assert plain.local_search is None
    assert (searched.best, searched.energy) == (plain.best, plain.energy)
    found = searched.local_search
    assert found.starts == 20
    assert found.from_samples.best.cost < plain.best.cost > found.from_random.best.cost
    searched.save(tmp_path / "result.json")
    assert qp.Result.load(tmp_path / "result.json").local_search == found

"""Models as people write them in Python, against enumeration and their own libraries."""

import itertools
import math

import dimod
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import rustworkx as rx
from docplex.mp.model import Model
from qiskit_addon_opt_mapper import OptimizationProblem

import qiskit_qaoa_params as qp
from qiskit_qaoa_params.problems import problem_from_dict
from tests.problems.models import strings


def answers(model):
    """The objective of each feasible choice of values."""
    facts = ((model.values(row), model.describe(row)) for row in strings(model.num_variables))
    return {tuple(v.values()): fact["objective"] for v, fact in facts if fact["feasible"]}


def test_the_mappers_bounds_hold_without_constraints():
    model = OptimizationProblem()
    p, q, *_ = (model.binary_var(name) for name in "pqrs")
    model.minimize(linear=[-4, 3, 1, 2], higher_order={3: {(1, 2, 3): -7}})
    p.upperbound, q.lowerbound = 0, 1
    allowed = filter(model.is_feasible, map(list, itertools.product((0, 1), repeat=4)))
    assert answers(qp.as_problem(model)) == {tuple(x): model.objective.evaluate(x) for x in allowed}


def test_a_bound_on_a_spin_is_refused():
    model = OptimizationProblem()
    model.spin_var("s").lowerbound = 1
    with pytest.raises(qp.InputError, match="spin variable, 's'"):
        qp.as_problem(model)


def test_docplexs_logic_loads_on_the_first_call():
    model = Model()
    p, q, r = model.binary_var_list(3)
    model.add_range(0, model.logical_and(p, r), 0)
    model.maximize(model.logical_and(p, q))
    found = {values[:3]: value for values, value in answers(qp.as_problem(model)).items()}
    allowed = (x for x in itertools.product((0, 1), repeat=3) if not x[0] & x[2])
    assert found == {x: x[0] & x[1] for x in allowed}


def test_docplexs_other_logic_is_refused_by_name():
    model = Model()
    p, q = model.binary_var_list(2, name="y")
    model.add((p == 1) | (q == 0))
    with pytest.raises(qp.InputError, match=r"EquivalenceConstraint, '.*y_"):
        qp.as_problem(model)


@pytest.mark.parametrize(
    ("lower", "rows"),
    [
        (0, [({0: 0.1, 1: 0.2}, None, 0.6)]),
        (0, [({0: -3, 1: -2}, -7, None)]),
        (0, [({0: 1, 1: -2}, None, 0), ({1: 3}, None, 8)]),
        (None, [({0: 1, 1: 1}, 1, 1), ({1: 2}, -3, 4)]),
        (None, [({0: 1, 1: 1}, -1, 2), ({0: 1, 1: -1}, -2, 1)]),  # Neither is enough alone.
    ],
)
def test_constraints_imply_bounds(lower, rows):
    variables = [("m", lower, None), ("n", lower, math.inf)]
    model = qp.ConstrainedModel(variables, {(0,): 1, (1,): 10}, [("c", *row) for row in rows])

    def holds(x, weights, low, high):
        total = round(sum(weight * x[j] for j, weight in weights.items()), 9)
        return (low is None or low <= total) and (high is None or total <= high)

    grid = itertools.product(range(-20 if lower is None else 0, 20), repeat=2)
    assert answers(model) == {x: x[0] + 10 * x[1] for x in grid if all(holds(x, *r) for r in rows)}


def test_a_bound_that_nothing_implies_is_named():
    with pytest.raises(qp.InputError, match=r"'n' needs finite bounds.*no upper one"):
        qp.ConstrainedModel([("n", 0, None)], {(0,): 1}, [("c", {0: 1}, 3, None)])
    rows = [("c", {0: 1, 1: -1}, 1, None), ("d", {0: 1, 1: -1}, None, -1)]
    with pytest.raises(qp.InputError, match="meet all the constraints"):
        qp.ConstrainedModel([("m", 0, None), ("n", 0, None)], {(0,): 1}, rows)


def test_libraries_may_leave_integers_unbounded_and_fix_real_variables():
    plex = Model()
    n, t = plex.integer_var(name="n"), plex.continuous_var(name="t")
    plex.add_constraints([2 * t == 3, 2 * n + t <= 7.5])
    plex.minimize(t * n)
    wave, n, t = dimod.CQM(), dimod.Integer("n"), dimod.Real("t")
    wave.set_objective(1.5 * n + t - 1.5)
    wave.add_constraint(2 * t == 3)
    wave.add_constraint(2 * n + t <= 7.5)
    for model in plex, wave:
        assert answers(qp.as_problem(model)) == {(n,): 1.5 * n for n in range(4)}


@pytest.mark.parametrize("slack", [None, True])
@pytest.mark.parametrize("sense", ["<=", ">=", "=="])
@pytest.mark.parametrize("size", [2, 3, 7])
def test_long_decimals_are_judged_as_they_are(size, sense, slack):
    for rng in map(np.random.default_rng, range(4)):
        weights, bits = rng.uniform(0.5, 3, size), strings(size)
        weights[-1] *= rng.choice([1, -1])
        sums = bits @ weights
        tight = np.sort(sums)[len(sums) // 2]
        for bound in {"<=": (tight, tight - 1e-9), ">=": (tight, tight + 1e-9)}.get(sense, [tight]):
            ends = None if sense == "<=" else bound, None if sense == ">=" else bound
            row = ("c", dict(enumerate(weights)), *ends)
            model = qp.ConstrainedModel(zip(range(size)), {(0,): 1}, [row], slack=slack)
            holds = {"<=": sums <= bound, ">=": sums >= bound, "==": sums == bound}[sense]
            whole = model.canonical(np.pad(bits, [(0, 0), (0, model.num_variables - size)]))
            assert np.array_equal(np.isfinite(model.feasible_costs(whole)), holds)
            paid = (model.terms.costs(whole) - bits[:, 0]) / model.penalty
            assert np.abs(paid[holds]).max() < 2e-3
            assert model.num_variables <= size + 8
            assert slack or paid[~holds].min() > 0.99
    assert problem_from_dict(model.to_dict()).terms == model.terms


def test_a_multiple_of_one_long_decimal_is_a_bound():
    for weight in np.random.default_rng(1).uniform(1, 2, 10):
        row = ("c", {0: weight}, None, 3 * weight)
        assert max(answers(qp.ConstrainedModel([("n", 0, 7)], {(0,): 1}, [row]))) == (3,)


def test_an_independent_set_weighs_its_nodes():
    graph, other = nx.gnp_random_graph(7, 0.4, seed=2), rx.PyGraph()
    nx.set_node_attributes(graph, dict(enumerate([1, 9, 2, 1, 7, 3, 1])), "weight")
    other.add_nodes_from([graph.nodes[node] for node in graph])
    other.add_edges_from_no_data(list(graph.edges))
    apart = nx.complement(graph)
    apart.add_nodes_from(graph.nodes(data=True))
    for each in graph, other:
        assert max(answers(qp.independent_set(each)).values()) == nx.max_weight_clique(apart)[1]
    with pytest.warns(qp.QAOAWarning, match="nodes play no part in MaxCut"):
        qp.as_problem(graph)
    del graph.nodes[0]["weight"]
    with pytest.warns(qp.QAOAWarning, match="not every node has a weight"):
        qp.independent_set(graph)


def test_spins_are_what_dimod_scores():
    model = dimod.BQM({"s": 0.5, "t": -1, "u": 2}, {("s", "t"): -2, ("t", "u"): 1}, 1, "SPIN")
    counts = {f"{number:03b}": 1 for number in range(8)}
    for result in qp.solve(model, "qaa-init", 1, seed=1), qp.score(model, counts, seed=1):
        assert result.spins == dimod.ExactSolver().sample(model).first.sample
        assert set(result.values.values()) == {0, 1}
        assert any("result.spins" in note for note in result.notes)
    bits = qp.score(model.change_vartype("BINARY", inplace=False), counts, seed=1)
    assert not any("spins" in note for note in bits.notes)
    with pytest.raises(qp.InputError, match="'n' is an integer"):
        _ = qp.score(qp.ConstrainedModel([("n", 0, 7)], {("n",): 1}), counts, seed=1).spins


Q = {("m", "m"): -3, ("m", "k"): 4, ("k", "z"): -2.5, ("z", "z"): 1}
BQM = dimod.BQM.from_qubo(Q)
FRAME = pd.Series(Q).unstack().reindex(index=list("mkz"), columns=list("zmk")).fillna(0)


@pytest.mark.parametrize(
    "source",
    [
        qp.Qubo(Q),
        qp.Qubo({"m": -3, "z": 1, frozenset("mk"): 4, ("z", "k"): -2.5}),
        qp.Qubo(Q, labels="zkm"),
        dimod.QuadraticModel.from_bqm(BQM),
        FRAME,
    ],
)
def test_named_variables(source):
    problem = qp.as_problem(source)
    for row in strings(3):
        assert problem.cost(row) == BQM.energy(problem.values(row))


def test_named_nodes_and_spins():
    assert qp.MaxCut([("a", "b", 2), ("b", "c")]) == qp.as_problem(
        nx.Graph([("a", "b", {"weight": 2}), ("b", "c")])
    )
    assert qp.Ising({((0, 1), (2, 0)): 1.5}).labels == ((0, 1), (2, 0))


def test_a_quadratic_model_with_integers():
    model = dimod.Integer("n", lower_bound=-1, upper_bound=2) * (3 * dimod.Binary("b") - 1)
    found = answers(problem := qp.as_problem(model))
    names = [each.name for each in problem.variables]
    assert len(found) == 8
    assert found == {x: model.energy(dict(zip(names, x, strict=True))) for x in found}


@pytest.mark.parametrize(
    ("frame", "cause"),
    [
        (pd.DataFrame([[0, 1, 2], [1, 2, 1], [0, 2, 1]], columns=["u", "v", "weight"]), "of edges"),
        (pd.DataFrame({"i": [0, 1, 0], "j": [0, 1, 1], "q": [-1, -2, 3]}), "set_axis.*of edges"),
        (FRAME.rename(columns={"z": "y"}), "the same variables"),
        (FRAME.replace(0, np.nan), "empty cells"),
    ],
)
def test_a_frame_that_is_no_matrix_is_refused(frame, cause):
    with pytest.raises(qp.InputError, match=cause):
        qp.as_problem(frame)

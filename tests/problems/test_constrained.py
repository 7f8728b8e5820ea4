"""Constrained models, against plain enumeration of their own variables."""

import itertools
import math

import dimod
import networkx as nx
import numpy as np
import pytest
from docplex.mp.model import Model
from qiskit_addon_opt_mapper import OptimizationProblem

import qiskit_qaoa_params as qp
from qiskit_qaoa_params.problems import problem_from_dict
from qiskit_qaoa_params.problems.reduction import Reduction
from tests.problems import models
from tests.problems.models import strings


def table(model):
    """The least cost of each choice of values, over its encodings and slack."""
    found, bits = {}, strings(model.num_variables)
    for row, cost in zip(bits, model.terms.costs(bits), strict=True):
        values = tuple(model.values(row).values())
        found[values] = min(found.get(values, (math.inf,)), (cost, tuple(row)))
    return found


@pytest.mark.parametrize("slack", [True, False, None])
@pytest.mark.parametrize("seed", range(40))
def test_the_cost_is_the_objective_just_where_the_constraints_hold(seed, slack):
    rng = np.random.default_rng(seed)
    bounds = [(0, 1), (0, 1), (-1, 1), (2, int(rng.integers(2, 6)))]
    linear, square = rng.normal(size=4), rng.normal(size=(4, 4))
    inside = np.array([rng.integers(low, high + 1) for low, high in bounds])
    rows = rng.integers(-2, 3, size=(2, 4)) * rng.choice([1, 0.1, 1 / 3], size=(2, 1))
    sides = [
        (a @ inside - rng.choice([0, 0.4, np.inf]), a @ inside + rng.choice([0, 1])) for a in rows
    ]
    sides = [(round(low, 13), round(high, 13)) for low, high in sides]
    pairs = itertools.product(range(4), repeat=2)
    model = qp.ConstrainedModel(
        [(f"x{k}", *each) for k, each in enumerate(bounds)],
        {(): 3, **{(k,): w for k, w in enumerate(linear)}, **{ij: square[ij] for ij in pairs}},
        [(f"c{k}", dict(enumerate(a)), *sides[k]) for k, a in enumerate(rows)],
        maximize=seed % 2,
        slack=slack,
    )
    found = table(model)
    assert set(found) == set(itertools.product(*(range(low, high + 1) for low, high in bounds)))
    for values, (cost, bits) in found.items():
        x = np.array(values)
        objective = 3 + linear @ x + x @ square @ x
        holds = all(
            low - 1e-9 <= a @ x <= high + 1e-9 for a, (low, high) in zip(rows, sides, strict=True)
        )
        assert model.describe(bits) == {"feasible": holds, "objective": pytest.approx(objective)}
        paid = cost - (-objective if seed % 2 else objective)
        assert paid == pytest.approx(0, abs=1e-7) if holds else paid > 1e-4 * model.penalty
    assert problem_from_dict(model.to_dict()).terms == model.terms


@pytest.mark.parametrize(
    ("weights", "lower", "upper", "slack"),
    [
        ([1, 1], None, 1, 0),
        ([1] * 7, None, 1, 0),
        ([1] * 7, 1, None, 0),
        ([1, -1], None, 0, 0),
        ([1, 1, 1, -3], None, 0, 0),
        ([3, 5, 4], None, 7, 0),
        ([0.5] * 6, 1.5, 1.5, 0),
        ([1, 1], None, 2, 0),
        ([1] * 8, None, 3, 2),
    ],
)
def test_slack_only_where_it_is_needed(weights, lower, upper, slack):
    size = len(weights)
    row = ("c", dict(enumerate(weights)), lower, upper)
    model = qp.ConstrainedModel(zip(range(size)), {(k,): -1 for k in range(size)}, [row])
    assert model.num_variables == size + slack
    for values, (cost, _) in table(model).items():
        holds = (lower or -99) <= np.dot(weights, values) <= (99 if upper is None else upper)
        assert (abs(cost + sum(values)) < 1e-9) == holds


def test_the_penalty_scales_with_the_objective_and_just_suffices():
    model = qp.independent_set(nx.cycle_graph(15))
    assert 1 < model.penalty <= 2
    scaled = {term: 1000 * weight for term, weight in model.objective}
    heavy = qp.ConstrainedModel(model.variables, scaled, model.constraints, maximize=True)
    assert heavy.penalty == 1000 * model.penalty
    assert qp.Simulator(model).cost_bounds[0] == pytest.approx(-7)
    assert model.with_penalty(18).cost([1] * 15) == 15 * 18 - 15


@pytest.mark.parametrize("kind", [*models.TUNED, *models.UNSEEN])
def test_the_default_penalty_leaves_a_feasible_string_cheapest(kind):
    for rng in map(np.random.default_rng, range(5)):
        assert not models.is_unsafe(kind(rng))


def test_an_uncoloured_node_costs_a_little_more_than_a_clash():
    square = models.colouring_of([(0, 1), (1, 2), (2, 3), (3, 0), (0, 2)], 4)
    assert square.penalty == 1.2
    assert models.colouring_of(list(nx.complete_graph(40).edges), 40).penalty > 39 / 3


def test_a_small_knapsack_takes_slack_only_with_a_given_penalty():
    rng = np.random.default_rng(0)
    model = models.knapsack(rng, 8)
    plain = model.without_slack()
    assert (model.num_variables, model) == (8, plain)
    assert models.has_slack(model.with_penalty(3))
    assert models.has_slack(models.knapsack(rng, 11))
    assert model.with_penalty(3).without_slack() == plain.with_penalty(3)
    with pytest.raises(qp.InputError, match="on 30 bits takes over 1,000 clauses"):
        models.knapsack(rng, 30).without_slack()


OURS = qp.ConstrainedModel(
    [("a",), ("b",), ("n", -1, 3)],
    {(): 4, (0,): 2, (2,): -3, (0, 1): 1.5, (2, 2): 1},
    [("room", {0: 2, 1: 1, 2: 1}, None, 3), ("some", {0: 1, 1: 1}, 1, None)],
    penalty=5,
)


def in_docplex():
    model = Model()
    a, b, n = model.binary_var("a"), model.binary_var("b"), model.integer_var(-1, 3, "n")
    model.minimize(4 + 2 * a - 3 * n + 1.5 * a * b + n * n)
    model.add_constraint(2 * a + n + 1 <= 4 - b)
    model.add_range(2, a + b + 1, 9)
    model.add_constraints([a + b <= 2, a + b >= 0, a <= 1])
    return model


def in_dimod():
    model = dimod.ConstrainedQuadraticModel()
    (a, b), n = dimod.Binaries("ab"), dimod.Integer("n", lower_bound=-1, upper_bound=3)
    model.set_objective(4 + 2 * a + 1.5 * a * b - 3 * n + n * n)
    model.add_constraint(2 * a + b + n + 1 <= 4)
    model.add_constraint(a + b >= 1)
    return model


def in_mapper():
    model = OptimizationProblem()
    model.binary_var("a"), model.binary_var("b"), model.integer_var(-1, 3, "n")
    model.minimize(4, {"a": 2, "n": -3}, {("a", "b"): 1.5, ("n", "n"): 1})
    model.linear_constraint({"a": 2, "b": 1, "n": 1}, "<=", 3)
    model.linear_constraint({"a": 1, "b": 1}, ">=", 1)
    return model


def costs(model):
    return {values: pytest.approx(cost) for values, (cost, _) in table(model).items()}


@pytest.mark.parametrize("build", [in_docplex, in_dimod, in_mapper])
def test_other_libraries_models(build):
    model = qp.as_problem(build()).with_penalty(5)
    assert [each.name for each in model.variables] == ["a", "b", "n"]
    assert {values: cost for values, (cost, _) in table(model).items()} == costs(OURS)


@pytest.mark.parametrize(
    ("build", "spoil", "cause"),
    [
        (in_docplex, lambda m: m.continuous_var(name="t"), "continuous variable, 't'"),
        (in_docplex, lambda m: m.integer_var(name="k"), "'k' needs finite bounds"),
        (in_docplex, lambda m: m.add(m.get_var_by_index(2) ** 2 <= 4), "QuadraticConstraint"),
        (in_docplex, lambda m: m.add_sos1(list(m.iter_variables())), "special ordered set"),
        (in_dimod, lambda m: m.add_constraint(dimod.Binary("a") <= 0, weight=2), "soft"),
        (in_dimod, lambda m: m.add_variable("REAL", "t"), "real variable, 't'"),
        (in_dimod, lambda m: m.add_constraint(dimod.Binary("a") >= 2, "odd"), "meet .* 'odd'"),
        (in_mapper, lambda m: m.quadratic_constraint({}, {(0, 1): 1}, name="q"), "linear, 'q'"),
    ],
)
def test_the_rest_is_refused_by_name(build, spoil, cause):
    spoil(model := build())
    with pytest.raises(qp.InputError, match=cause):
        qp.as_problem(model)


@pytest.mark.parametrize("seed", range(10))
def test_a_reduction_keeps_the_cost_up_to_a_constant(seed):
    rng = np.random.default_rng(seed)
    products = [(rng.choice(7, k, replace=False), rng.normal()) for k in (1, 2, 2, 2, 3, 3)]
    clauses = [(clause, rng.normal()) for clause in qp.random_sat(7, 9, seed=seed).clauses]
    problem = qp.Problem(7, clauses=clauses, products=products)
    reduction = Reduction.of(problem)
    while (size := len(reduction.problem.terms.variables)) > 1:
        chosen = sorted(rng.choice(size, rng.integers(1, 3), replace=False).tolist())
        reduction = reduction.fixed(chosen, int(rng.integers(2)))
        rows = strings(reduction.problem.num_variables).astype(int).tolist()
        gaps = [problem.cost(reduction.expanded(row)) - reduction.problem.cost(row) for row in rows]
        assert np.ptp(gaps) < 1e-9

"""The compiled moves against brute force."""

import networkx as nx
import numpy as np
import pytest

import qiskit_qaoa_params as qp
from qiskit_qaoa_params.classical.moves import Moves
from tests import reference

STRINGS = np.array(reference.assignments(7), dtype=bool)


def steepest(costs, index):
    while costs[best := min((index ^ 1 << k for k in range(7)), key=costs.__getitem__)] < (
        costs[index] - 1e-9
    ):
        index = best
    return index


@pytest.mark.parametrize("seed", range(8))
def test_descent_takes_the_steepest_flip_on_any_terms(seed):
    problem, costs = reference.random_problem(np.random.default_rng(seed), 7)
    ends = problem.terms.costs(Moves(problem).descend(STRINGS))
    assert ends == pytest.approx([costs[steepest(costs, index)] for index in range(128)])


@pytest.mark.parametrize("seed", range(8))
def test_annealing_ends_in_local_minima_and_lower_than_descent(seed):
    rng = np.random.default_rng(seed)
    problem, costs = reference.random_problem(rng, 7)
    ends = Moves(problem).anneal(STRINGS, 200, rng) @ (1 << np.arange(7))
    assert all(steepest(costs, index) == index for index in ends)
    assert costs[ends].min() == costs.min()
    assert costs[ends].mean() <= np.mean([costs[steepest(costs, k)] for k in range(128)]) + 0.01


@pytest.mark.parametrize(
    "model", [qp.random_portfolio(7, 3, seed=1), qp.independent_set(nx.cycle_graph(7))], ids=repr
)
def test_annealing_keeps_the_constraints(model):
    found = model.feasible_costs(Moves(model).anneal(STRINGS, 100, np.random.default_rng(1)))
    assert np.isfinite(found).all()
    assert np.median(found) == pytest.approx(model.feasible_costs(STRINGS).min())


def test_crossover_joins_the_best_part_of_each_string():
    """Three separate formulas, of which each string solves one and fails two."""
    parts = [[[a, b], [a, -b], [-a, b], [a, b]] for a, b in ((1, 2), (3, 4), (5, 6))]
    problem = qp.Problem(
        clauses=[(each, 2 - (min(each) > 0) * 1.5) for part in parts for each in part]
    )
    strings, moves = np.eye(3, dtype=bool).repeat(2, axis=1), Moves(problem)
    assert problem.terms.costs(moves.descend(strings)).min() == 2
    assert moves.cross(strings).all()


@pytest.mark.parametrize("seed", range(8))
def test_crossover_never_loses(seed):
    rng = np.random.default_rng(seed)
    problem, strings = reference.random_problem(rng, 7)[0], rng.random((5, 7)) < 0.5
    assert problem.cost(Moves(problem).cross(strings)) <= problem.terms.costs(strings).min() + 1e-9

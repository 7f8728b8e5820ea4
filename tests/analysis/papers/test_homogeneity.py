from collections import defaultdict
from itertools import combinations

import numpy as np
import pytest

import qiskit_qaoa_params as qp
from qiskit_qaoa_params import analysis
from tests import reference

BITS = np.array(reference.assignments(5))
DISTANCES = (BITS[:, np.newaxis] != BITS).sum(axis=2)


def cuts(graph):
    return sum(BITS[:, a] != BITS[:, b] for a, b, _ in graph.edges)


@pytest.mark.parametrize(
    ("problems", "costs_of"),
    [
        ([qp.random_gnp(5, 0.6, seed=seed) for seed in range(3)], cuts),
        ([qp.random_sat(5, 7, seed=seed) for seed in range(2)], reference.sat_costs),
    ],
)
def test_the_tables_are_those_of_counting(problems, costs_of):
    found, tables = analysis.homogeneity(problems), defaultdict(list)
    size = round(np.mean([problem.num_terms for problem in problems])) + 1
    for costs in map(costs_of, problems):
        for x, own in enumerate(costs):
            tables[own].append(
                [[np.sum(costs[DISTANCES[x] == d] == c) for c in range(size)] for d in range(6)]
            )
    for cost in range(size):
        if cost in tables:
            assert found.mean[cost] == pytest.approx(np.mean(tables[cost], axis=0))
            assert found.deviation[cost] == pytest.approx(np.std(tables[cost], axis=0), abs=1e-6)
        else:
            assert np.isnan([*found.mean[cost].ravel(), found.correlations[cost]]).all()
    typical = found.chances.argmax()
    assert found.relative_deviation[typical, 0, typical] == 0  # Only x is at distance 0.
    assert np.isnan(found.relative_deviation[typical, 0, typical + 1])


def test_a_whole_class_has_the_analytic_table():
    clauses = [pair for pair in combinations([1, 2, 3, -1, -2, -3], 2) if sum(pair)]
    whole = [qp.Sat([one, two], num_variables=3) for one in clauses for two in clauses]
    found = analysis.homogeneity(whole)
    assert found.mean == pytest.approx(found.analytic)
    assert found.correlations == pytest.approx(1)


@pytest.mark.parametrize(
    ("problems", "message"),
    [
        ([], "one or more"),
        (qp.random_gnp(5, seed=0), "a list"),
        ([qp.random_gnp(5, seed=0), qp.random_gnp(6, seed=0)], "one size"),
        ([qp.random_sk(5, seed=0)], "differ in weight"),
        ([qp.random_regular(60, seed=0)], "counting the neighbours"),
    ],
)
def test_what_is_no_class_is_refused(problems, message):
    with pytest.raises(qp.InputError, match=message):
        analysis.homogeneity(problems)

import numpy as np
import pytest

import qiskit_qaoa_params as qp
from qiskit_qaoa_params.problems.stand_ins.mean_field import TRANSVERSE_FIELDS, mean_field_traits
from tests import reference

CLAUSES = [((1, -2, 3), 1.0), ((-1, 4), 2.0), ((2,), 0.5), ((-3, -4, 2), 1.5)]
PRODUCTS = [((0,), 0.7), ((0, 1), -1.0), ((1, 2, 3), 0.4), ((2,), -0.2)]
SIGNS = 1 - 2 * np.array(reference.assignments(4))


def mean_cost(costs, spins):
    return np.prod((1 + SIGNS * spins) / 2, axis=1) @ costs


@pytest.mark.parametrize(
    ("problem", "costs", "deviations"),
    [
        (
            qp.Sat([c for c, _ in CLAUSES], weights=[w for _, w in CLAUSES]),
            reference.costs_of(4, CLAUSES),
            [reference.costs_of(4, [clause]).std() for clause in CLAUSES],
        ),
        (qp.Ising(PRODUCTS), reference.costs_of(4, (), PRODUCTS), [w for _, w in PRODUCTS]),
    ],
)
def test_the_anneal_is_that_of_a_product_distribution(problem, costs, deviations):
    costs, spins = costs / (np.linalg.norm(deviations) / 2), np.zeros(4)
    found = mean_field_traits([problem]).reshape(len(TRANSVERSE_FIELDS), -1)
    for transverse, (energy, polarisation, *_) in zip(TRANSVERSE_FIELDS, found, strict=True):
        for _ in range(15):
            # The mean is linear in each spin, so a whole step gives its slope.
            fields = mean_cost(costs, spins) - [mean_cost(costs, spins + e) for e in np.eye(4)]
            spins = (spins + fields / np.hypot(fields, transverse)) / 2
        assert energy == pytest.approx((mean_cost(costs, spins) - costs.mean()) / 4)
        assert polarisation == pytest.approx(np.mean(spins**2))


def test_problems_side_by_side_do_not_touch():
    first, second, third = (qp.random_sat(size, seed=size) for size in (5, 6, 7))
    together = mean_field_traits([first, second, third])
    assert together[[0, 2]] == pytest.approx(mean_field_traits([first, third]))

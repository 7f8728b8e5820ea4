from itertools import combinations

import numpy as np
import pytest

import qiskit_qaoa_params as qp
from qiskit_qaoa_params.simulation.closed_form import ClosedForm
from tests import reference


def assert_exact(problem, angles):
    energy, gradient = qp.Simulator(problem).energy_and_gradient(angles)
    found, slopes = ClosedForm(problem).energy_and_gradient(angles)
    assert [found, ClosedForm(problem).energy(angles)] == pytest.approx([energy] * 2, abs=1e-11)
    np.testing.assert_allclose(slopes, gradient, atol=1e-10)


@pytest.mark.parametrize("density", [0, 0.2, 0.6, 1])
def test_couplings_fields_and_short_clauses_match_the_statevector(density):
    rng = np.random.default_rng(1)
    supports = [s for k in (1, 2) for s in combinations(range(9), k) if rng.random() < density]
    clauses = [([1, -4], 0.7), ([-2], 1.3), ([-5, -6], -0.4)] if density else []
    products = [(spins, rng.normal()) for spins in supports]
    problem = qp.Problem(9, clauses=clauses, products=products, constant=0.3)
    assert_exact(problem, reference.random_angles(rng, 1))


@pytest.mark.parametrize("gamma", [0, np.pi / 4, np.pi / 2, np.pi])
def test_it_holds_where_cosines_vanish(gamma):
    triangle_with_tail = qp.MaxCut([(0, 1), (1, 2), (0, 2), (2, 3), (3, 4)])
    assert_exact(triangle_with_tail, qp.Angles([gamma], [0.3]))


def test_a_long_ring_has_three_quarters_of_its_edges_cut():
    ring = qp.MaxCut([(i, (i + 1) % 5000) for i in range(5000)])
    assert ClosedForm(ring).energy(qp.Angles([np.pi / 4], [np.pi / 8])) == pytest.approx(-3750)

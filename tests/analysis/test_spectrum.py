import numpy as np
import pytest

import qiskit_qaoa_params as qp
from qiskit_qaoa_params import analysis
from qiskit_qaoa_params.simulation import memory
from tests import reference

EDGE = qp.Ising({(0, 1): 1})


def test_one_spin_has_an_avoided_crossing():
    found = analysis.spectrum(qp.Ising({(0,): 1}), points=5)
    assert found.times == pytest.approx([0, 0.25, 0.5, 0.75, 1])
    assert found.gap == pytest.approx(2 * np.hypot(found.times, 1 - found.times))


def test_the_levels_are_those_of_the_biased_mixer_and_the_cost():
    rng = np.random.default_rng(2)
    problem, costs = reference.random_problem(rng, 4)
    angles = reference.random_angles(rng, 1, 4)
    found = analysis.spectrum(qp.evaluate(problem, angles), points=4)
    for time, energies in zip(found.times, found.energies, strict=True):
        hamiltonian = (1 - time) * reference.mixer(4, angles.biases) + time * np.diag(costs)
        assert energies == pytest.approx(np.linalg.eigvalsh(hamiltonian))


def test_two_optima_close_the_gap_but_not_the_way_out():
    found = analysis.spectrum(EDGE)
    assert (found.degeneracy, found.gap[-1], found.escape_gap[-1]) == pytest.approx((2, 0, 2))
    assert np.isinf(analysis.spectrum(qp.Ising({(): 1}, num_variables=1)).escape_gap).all()


def test_the_symmetric_states_of_an_edge_are_two_levels():
    found = analysis.spectrum(EDGE, symmetric=True)
    assert found.gap == pytest.approx(2 * np.hypot(found.times, 2 * (1 - found.times)))


def test_bad_input_is_refused(monkeypatch):
    with pytest.raises(qp.InputError, match="points must be at least 2"):
        analysis.spectrum(EDGE, points=1)
    with pytest.raises(qp.InputError, match="symmetric needs"):
        analysis.spectrum([[1, 2]], symmetric=True)
    with pytest.raises(qp.TooLargeError, match="limit for those is 12"):
        analysis.spectrum(qp.random_regular(14, seed=1))
    monkeypatch.setattr(memory, "available_bytes", lambda: 1 << 20)
    with pytest.raises(qp.TooLargeError, match="the spectrum of 10 qubits needs"):
        analysis.spectrum(qp.random_regular(10, seed=1))

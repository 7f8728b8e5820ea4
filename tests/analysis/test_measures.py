from dataclasses import astuple, replace

import numpy as np
import pytest

import qiskit_qaoa_params as qp
from qiskit_qaoa_params import analysis
from tests import reference

IDLE = qp.Angles([0.0], [0.0])


def test_the_uniform_state_of_a_triangle():
    # Six of eight assignments cut two edges, and the others none.
    found = analysis.measures(qp.MaxCut([(0, 1), (1, 2), (0, 2)]), IDLE)
    assert astuple(found) == pytest.approx((-1.5, 0.5, 0.25, 0.25, 0.75))


@pytest.mark.parametrize("biased", [0, 4])
def test_every_layer_agrees_with_the_definitions(biased):
    rng = np.random.default_rng(1)
    problem, costs = reference.random_problem(rng, 4)
    angles = reference.random_angles(rng, 3, biased)
    found = analysis.measures_by_layer(problem, angles)
    for layer in range(4):
        done = np.arange(3) < layer
        so_far = qp.Angles(angles.gammas * done, angles.betas * done, angles.biases)
        chances = reference.probabilities(costs, so_far)
        residual = chances @ costs - costs.min()
        assert found.residual_energy[layer] == pytest.approx(residual)
        assert found.normalized_energy[layer] == pytest.approx(residual / np.ptp(costs))
        assert found.infidelity[layer] == pytest.approx(chances[costs > costs.min() + 1e-9].sum())
    assert np.array(astuple(found))[:, -1] == pytest.approx(
        astuple(analysis.measures(problem, angles))
    )


def test_a_constant_cost_is_always_solved():
    found = analysis.measures(qp.Ising({(): 2.5}, num_variables=2), IDLE)
    assert astuple(found) == pytest.approx((2.5, 0, 0, 0, 1))


def test_a_result_with_unused_variables_is_measured_on_its_qubits():
    clauses = [[1, -40], [40, 70], [-1]]
    result = qp.solve(clauses, qp.AdaptiveBias(restarts=1, max_iterations=3), 2, seed=1)
    found = analysis.measures(result)
    assert found.infidelity == pytest.approx(1 - result.success_probability)
    assert found.approximation_ratio == pytest.approx(result.approximation_ratio)
    biases = np.ones(70)
    biases[[0, 39, 69]] = result.angles.biases
    on_variables = qp.Angles(result.angles.gammas, result.angles.betas, biases)
    assert analysis.measures(clauses, on_variables) == found
    assert analysis.measures(clauses, result.angles) == found


@pytest.mark.parametrize(
    ("problem", "angles", "message"),
    [
        ([[1, 2]], None, "give angles"),
        ([[1, 2]], [0.1, 0.2], "must be an Angles"),
        ([[1, 2]], qp.Angles([0], [0], [1, 1, 1]), "3 biases for 2 qubits"),
        ([[v] for v in range(1, 61)], IDLE, "of memory"),
    ],
)
def test_what_cannot_be_measured_is_refused(problem, angles, message):
    with pytest.raises(qp.InputError, match=message):
        analysis.measures_by_layer(problem, angles)


@pytest.mark.parametrize("weight", [1, 0.001, 1000])
def test_the_verdict_tells_a_satisfiable_formula_from_one_that_is_not(weight):
    clauses = [[1, 2, 3], [1, 2, 4], [1, 3, 4], [2, 3, 4]]
    formulas = (qp.OneInThree(c, weights=[weight] * len(c)) for c in (clauses[:3], clauses))
    yes, no = (analysis.decide(qp.solve(f, "adaptive-bias-free", 8, seed=1)) for f in formulas)
    assert (yes.satisfiable, yes.witness, yes.threshold) == (True, [1, 0, 0, 0], weight / 2)
    assert (no.satisfiable, no.witness) == (False, None)


def test_a_verdict_on_angles_goes_by_their_energy():
    assert analysis.decide([[1, 2]], IDLE).satisfiable
    assert not analysis.decide([[1, 2]], IDLE, threshold=0.2).satisfiable


def test_what_has_no_verdict_is_refused():
    with pytest.raises(qp.InputError, match="only a formula"):
        analysis.decide(qp.MaxCut([(0, 1)]), IDLE)
    with pytest.raises(qp.InputError, match="positive weights"):
        analysis.decide(qp.Sat([[1]], weights=[-1]), IDLE)
    with pytest.raises(qp.InputError, match="threshold"):
        analysis.decide([[1]], IDLE, threshold=0)
    with pytest.raises(qp.InputError, match="no energy"):
        analysis.decide(replace(qp.solve([[1]], "qaa-init"), energy=None))

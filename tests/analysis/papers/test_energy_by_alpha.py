import numpy as np
import pytest

import qiskit_qaoa_params as qp
from qiskit_qaoa_params import analysis
from tests import reference


@pytest.mark.parametrize(("size", "rescale"), [(5, True), (6, False)])
def test_it_is_eq_11_of_dense_matrices(size, rescale):
    graph = qp.random_barabasi_albert(size, seed=2)
    strategy = qp.Homotopy(alpha_step=0.25, init="nzr", rescale=rescale, max_iterations=2)
    result = qp.solve(graph, strategy, 1, seed=1)
    bits = np.array(reference.assignments(size))
    costs = -sum(weight * (bits[:, a] != bits[:, b]) for a, b, weight in graph.edges)
    found = analysis.energy_by_alpha(result)
    assert list(found) == [0, 0.25, 0.5, 0.75, 1]
    for alpha in (0.25, 0.75):
        scaled = np.diag(costs) / (graph.typical_weight if rescale else 1)
        hamiltonian = (1 - alpha) * reference.mixer(size) + alpha * scaled
        levels = np.linalg.eigvalsh(hamiltonian)
        tried = [step.angles for step in result.history if step.stage == f"alpha {alpha}"]
        states = [reference.state(costs, angles) for angles in tried]
        least = min((state.conj() @ hamiltonian @ state).real for state in states)
        assert found[alpha] == pytest.approx((least - levels[0]) / np.ptp(levels))
    assert found[1] == pytest.approx(1 - result.approximation_ratio)


def test_another_strategy_is_refused():
    with pytest.raises(qp.InputError, match="a run of homotopy"):
        analysis.energy_by_alpha(qp.solve(qp.random_gnp(4, seed=1), "qaa-init"))


def test_a_run_on_shots_is_refused():
    sampled = qp.BuiltinEvaluator(shots=1)
    result = qp.solve(qp.random_gnp(4, seed=1), "homotopy", 1, evaluator=sampled, max_evaluations=8)
    with pytest.raises(qp.InputError, match="needs exact values"):
        analysis.energy_by_alpha(result)

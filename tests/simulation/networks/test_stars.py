"""Terms of three and more variables on the network, against the statevector and Aer."""

import json

import numpy as np
import pytest

import qiskit_qaoa_params as qp
from qiskit_qaoa_params.simulation.networks.method import TensorNetwork

PATH = {(k, k + 1): 0.7 for k in range(8)} | {(3,): 0.4}
TREES = {
    "heavy-hex": qp.random_heavy_hex(12, seed=1),
    "hosts side by side": qp.Ising(PATH | {(k, k + 1, k + 2): (-1) ** k for k in range(7)}),
    "no couplings": qp.Xor([[1, 2, 3], [-3, 4, 5], [5, 6, 7, 8], [2, 9]], weights=[1, 2, 1, 3]),
}


def ramp(depth, biases=None):
    time = (np.arange(depth) + 0.5) / depth
    return qp.Angles(0.6 * time, 0.6 * (1 - time), biases)


@pytest.mark.parametrize("is_biased", [False, True])
@pytest.mark.parametrize("name", TREES)
def test_on_a_tree_it_is_exact(name, is_biased):
    problem = TREES[name]
    angles = ramp(2, np.linspace(-1, 1, problem.num_variables) if is_biased else None)
    state, truth = TensorNetwork(problem, 16).run(angles), qp.Simulator(problem).run(angles)
    assert state.energy() == pytest.approx(truth.energy(), abs=1e-8)
    assert state.z_expectations() == pytest.approx(truth.z_expectations(), abs=1e-7)
    assert state.mixer_energy() == pytest.approx(truth.mixer_energy(), abs=1e-7)
    assert np.array(state.gradient()) == pytest.approx(np.array(truth.gradient()), abs=2e-3)
    costs = problem.terms.costs(state.sample(3000, np.random.default_rng(1)))
    assert costs.mean() == pytest.approx(truth.energy(), abs=4 * costs.std() / 3000**0.5)


@pytest.mark.parametrize(
    "problem",
    [
        qp.random_heavy_hex(20, seed=1),
        qp.random_sat(14, 6, model="uniform", seed=1),
        qp.Ising({(k, (k + 1) % 12): 1 for k in range(12)} | {(0, 1, 2, 3): -1, (6, 7, 8, 9): 1}),
    ],
    ids=["heavy-hex", "clauses", "paths of four"],
)
def test_with_cycles_the_stated_error_holds(problem):
    network, angles = TensorNetwork(problem), ramp(4)
    missed = abs(network.energy(angles) - qp.Simulator(problem).energy(angles))
    assert missed <= network.error(angles) < 0.05 * problem.cost_range


def test_noisy_shots_are_those_of_aer():
    problem, model = qp.random_heavy_hex(9, seed=2), qp.uniform_noise(two_qubit_error=0.03)
    network = qp.evaluator_for(
        shots=4000, noise_model=model, method="tensor-network", synthesis="parity"
    )
    aer = qp.evaluator_for("aer", shots=4000, noise_model=model, synthesis="parity")
    ours, theirs = (qp.evaluate(problem, ramp(2), evaluator=e, seed=1) for e in (network, aer))
    error = np.hypot(ours.energy_error, theirs.energy_error)
    assert ours.method == "noisy-tensor-network"
    assert abs(ours.energy - theirs.energy) < 3.5 * error < (ours.energy - ours.ideal.energy) / 2
    assert ours.samples.mean(axis=0) == pytest.approx(theirs.samples.mean(axis=0), abs=0.045)


def test_a_dictionary_of_terms_needs_its_kind(tmp_path):
    (path := tmp_path / "terms.json").write_text(
        json.dumps({"(2,)": "1.5", "(0, 1, 2)": -2, "()": 1})
    )
    terms = {(2,): 1.5, (0, 1, 2): -2, (): 1}
    assert qp.read_problem(path, kind="ising") == qp.Ising(terms)
    assert qp.read_problem(path, kind="qubo") == qp.Qubo(terms)
    path.write_text(f"// A comment.\n{path.read_text()}")
    with pytest.raises(qp.InputError, match="spins or bits"):
        qp.read_problem(path)
    for bad, words in ({"(1,)": 1, "x": 1}, "tuple of variables"), ({"(1,)": "nan"}, "finite"):
        path.write_text(json.dumps(bad))
        with pytest.raises(qp.InputError, match=words):
            qp.read_problem(path, kind="ising")


def test_cycles_that_cancel_do_not_hide_the_error():
    strip = qp.Qubo({(k, k + 1, k + 2): 2 for k in range(13)} | {(k,): -1 for k in range(15)})
    angles, shots = (
        qp.Angles([0.406, 1.076], [0.286, 0.2]),
        {"method": "tensor-network", "shots": 2000},
    )
    missed = abs(TensorNetwork(strip).energy(angles) - qp.Simulator(strip).energy(angles))
    assert TensorNetwork(strip).error(angles) > missed > 0.3
    found = qp.evaluate(strip, angles, evaluator=qp.BuiltinEvaluator(**shots), seed=1)
    assert found.success_probability == found.ideal.success_probability  # Not that of the shots.

"""The tensor network against the statevector: exact on trees, and honest about cycles."""

import numpy as np
import pytest
import rustworkx as rx
from qiskit import QuantumCircuit
from qiskit.quantum_info import Pauli, Statevector, random_unitary

import qiskit_qaoa_params as qp
from qiskit_qaoa_params.simulation.networks.beliefs import Beliefs
from qiskit_qaoa_params.simulation.networks.evolution import Layer, Network
from qiskit_qaoa_params.simulation.networks.graph import Graph
from qiskit_qaoa_params.simulation.networks.loops import StrongCycles
from qiskit_qaoa_params.simulation.networks.method import TensorNetwork
from qiskit_qaoa_params.solver.options import RunOptions
from qiskit_qaoa_params.solver.solve import Solving
from tests import reference
from tests.simulation.noise.test_noisy_shots import surprise

RAMP = qp.Angles([0.3, 0.5, 0.7, 0.9], [0.6, 0.45, 0.3, 0.15])


def forest(rng, size=9):
    """Random couplings and fields, a clause of two literals, and a node with no edge."""
    edges = {((i - 1) // 2, i): rng.normal() for i in range(1, size - 2)}
    fields = {(i,): rng.normal() for i in range(size)}
    return qp.Problem(size, clauses=[([-1, size - 1], 0.7)], products=[*(edges | fields).items()])


@pytest.mark.parametrize("seed", range(6))
def test_on_a_forest_everything_is_exact(seed):
    rng = np.random.default_rng(seed)
    problem = forest(rng)
    angles = reference.random_angles(rng, 3, problem.num_variables * (seed % 2))
    method, true = TensorNetwork(problem, 8), qp.Simulator(problem).run(angles)
    state = method.run(angles)
    assert state.energy() == pytest.approx(true.energy(), abs=method.error(angles))
    assert method.error(angles) < 1e-5
    assert state.z_expectations() == pytest.approx(true.z_expectations(), abs=1e-6)
    assert state.mixer_energy() == pytest.approx(true.mixer_energy(), abs=1e-6)
    assert surprise(state.sample(10_000, rng), true.probabilities()) < 4
    spins = 1 - 2 * state.sample_mixer_basis(10_000, rng).mean(axis=0)
    assert -spins.sum() == pytest.approx(true.mixer_energy(), abs=0.12)
    slopes = np.ravel(true.gradient(None, 0.7))
    assert np.ravel(state.gradient(None, 0.7)) == pytest.approx(slopes, abs=2e-3)


@pytest.mark.parametrize("seed", range(4))
def test_the_stated_error_covers_cycles(seed):
    graph = qp.random_regular(14, 3 + seed % 2, seed=seed)
    method = TensorNetwork(graph)
    assert abs(method.energy(RAMP) - qp.Simulator(graph).energy(RAMP)) < method.error(RAMP)


@pytest.mark.parametrize("length", [3, 4, 5])
def test_with_one_cycle_the_refined_energy_mends_nearly_all(length):
    rng = np.random.default_rng(length)
    edges = [*((i, (i + 1) % length) for i in range(length)), (0, length), (2, length + 1)]
    problem = qp.Ising({term: rng.uniform(0.3, 0.8) for term in [*edges, (1,)]})
    angles = qp.Angles([0.5, 0.9], [0.6, 0.3])
    method, true = TensorNetwork(problem), qp.Simulator(problem).energy(angles)
    assert abs(method.refined_energy(angles) - true) < 0.05 * abs(method.energy(angles) - true)


def test_the_stated_error_covers_truncation():
    problem, angles = forest(np.random.default_rng(1), 12), qp.Angles([0.5] * 8, [0.4] * 8)
    true = qp.Simulator(problem).energy(angles)
    methods = [TensorNetwork(problem, bond) for bond in (2, 4, 16)]
    errors = [abs(method.energy(angles) - true) for method in methods]
    assert errors[0] > 10 * errors[2]
    assert all(error < each.error(angles) for error, each in zip(errors, methods, strict=True))


def test_cycles_are_found_once_each():
    def lengths(graph):
        found = StrongCycles.of(Graph(len(graph), list(graph.edge_list())), np.ones(15), 9).legs
        return np.bincount(list(map(len, found))).tolist()

    assert lengths(rx.generators.generalized_petersen_graph(5, 2)) == [0] * 5 + [12, 10, 0, 15, 20]


def chain(size):
    return qp.MaxCut([(i, i + 1, 1 + 0.5 * np.sin(i)) for i in range(size - 1)])


def test_a_long_chain_agrees_with_light_cones():
    exact = qp.evaluate(chain(60), RAMP)
    found = qp.evaluate(
        chain(60), RAMP, evaluator=qp.BuiltinEvaluator(method="tensor-network", bond=4)
    )
    assert (exact.method, found.method) == ("light-cone", "tensor-network")
    assert 0 < abs(found.energy - exact.energy) < found.approximation_error < 0.05
    assert "approximate" in found.notes[-1]


@pytest.mark.parametrize(
    "name", ["auto", "qaa", "interp", "adaptive-bias", "adaptive-bias-free", "homotopy"]
)
def test_strategies_run_past_the_statevector(name):
    problem, network = chain(42), qp.BuiltinEvaluator(method="tensor-network")
    best = -sum(edge.weight for edge in problem.edges)
    how = {"max_evaluations": 25, "readout_shots": 200, "cost_range": (best, 0), "seed": 1}
    result = qp.solve(problem, name, 2, evaluator=network, **how)
    assert result.method == "tensor-network"
    assert result.approximation_ratio == pytest.approx(result.energy / best)
    assert result.best.cost == pytest.approx(problem.cost(result.best.assignment))
    assert result.ledger.shots == 200


def test_objectives_come_from_shots():
    strategy = qp.QAA(objective="cvar:0.2")
    with pytest.raises(qp.TooLargeError, match="give a number of shots"):
        qp.solve(chain(42), strategy, 2)
    result = qp.solve(
        chain(42), strategy, 2, evaluator=qp.BuiltinEvaluator(shots=50), max_shots=900
    )
    assert abs(result.energy - result.ideal.energy) < 4 * result.energy_error
    assert (result.method, result.approximation_error < 1e-4) == ("tensor-network", True)


def test_auto_keeps_its_start_unless_a_better_evaluation_confirms_the_gain(monkeypatch):
    def solve():
        network = qp.BuiltinEvaluator(method="tensor-network")
        return qp.solve(
            chain(42), qp.Auto(start=RAMP), 4, evaluator=network, max_evaluations=8, readout_shots=0
        )

    assert "confirmed a gain" in " ".join(solve().notes)
    monkeypatch.setattr(TensorNetwork, "refined_energy", lambda self, angles: -self.energy(angles))
    assert solve().angles == RAMP


def test_an_approximation_that_is_too_rough_is_not_stated():
    rough, angles = (
        qp.BuiltinEvaluator(method="tensor-network", bond=1),
        qp.Angles([1.0] * 5, [0.4] * 5),
    )
    with pytest.raises(qp.TooLargeError, match="no approximation is good enough"):
        qp.evaluate(chain(42), angles, evaluator=rough)


def test_a_given_range_only_scores_and_is_checked():
    angles = qp.Angles([0.6], [0.4])
    with pytest.warns(qp.QAOAWarning, match="minus the cut"):
        qp.evaluate(chain(60), angles, cost_range=(0, 60))
    small = qp.evaluate(chain(6), angles, cost_range=(-9, 0))
    assert small.approximation_ratio == qp.evaluate(chain(6), angles).approximation_ratio
    assert "true range" in small.notes[0]
    with pytest.raises(qp.InputError, match="least cost and then the greatest"):
        qp.evaluate(chain(6), angles, cost_range=(0, -9))


@pytest.mark.parametrize("backend", ["builtin", "fake_guadalupe"])
@pytest.mark.parametrize("biased", [False, True])
def test_noisy_shots_agree_with_the_statevectors(backend, biased):
    rng = np.random.default_rng(4)
    problem, angles = forest(rng, 7), reference.random_angles(rng, 2, 7 * biased)
    noise = {"noise_scale": 3}
    if backend == "builtin":
        noise = {
            "noise_model": qp.uniform_noise(two_qubit_error=0.03, t1=5e-6, readout_error_1=0.05)
        }

    def samples(shots, **how):
        evaluator = qp.evaluator_for(backend, shots=4000, **noise, **how)
        found = evaluator.estimate(qp.Request(problem, (angles,) * (shots // 4000), 4000))
        return np.concatenate([each.samples for each in found])

    true = np.bincount(samples(400_000) @ (1 << np.arange(7)), minlength=128) / 400_000
    found = samples(4000, method="tensor-network")
    assert surprise(found, true) < 4 < surprise(found, qp.Simulator(problem).probabilities(angles))


def test_a_large_noisy_run_names_its_method():
    noisy = qp.evaluator_for(shots=100, noise_model=qp.uniform_noise(readout_error=0.1))
    found = qp.evaluate(chain(42), RAMP, evaluator=noisy, seed=1)
    middle = -sum(edge.weight for edge in chain(42).edges) / 2
    assert found.energy == pytest.approx(
        middle + 0.64 * (found.ideal.energy - middle), abs=4 * found.energy_error
    )
    assert (found.method, 0 < found.approximation_error < 0.05) == ("noisy-tensor-network", True)


def hexagons(copies):
    """Lattices with short cycles, barely joined, so that a statevector of one tells the truth."""
    edges = rx.generators.hexagonal_lattice_graph(2, 2).edge_list()
    joints = [(16 * k - 1, 16 * k, 1e-4) for k in range(1, copies)]
    return qp.MaxCut(
        [(a + 16 * k, b + 16 * k, 1) for k in range(copies) for a, b in edges] + joints
    )


@pytest.mark.parametrize("method", ["tensor-network", "belief-propagation"])
def test_a_named_approximation_states_its_error_without_a_readout(method):
    problem, evaluator = hexagons(1), qp.BuiltinEvaluator(method=method)
    result = qp.solve(problem, "qaa", 3, evaluator=evaluator, max_evaluations=3, readout_shots=0)
    again = qp.evaluate(problem, result.angles, evaluator=evaluator)
    assert (result.method, result.energy) == (method, pytest.approx(again.energy))
    assert 0 < abs(result.energy - result.ideal.energy) <= result.approximation_error


def test_auto_claims_no_gain_that_is_a_loss():
    start = qp.solve(hexagons(1), qp.Transfer(instances=4), 8, seed=1).angles
    result = qp.solve(hexagons(3), qp.Auto(start=start), 8, seed=1, readout_shots=0)
    truth = qp.Simulator(hexagons(1))
    assert truth.energy(result.angles) <= truth.energy(start)


def test_the_forecast_leaves_out_depths_that_are_too_rough():
    start = qp.solve(hexagons(1), qp.Transfer(instances=4), 12, seed=1).angles
    found = qp.forecast(hexagons(3), angles=[qp.Angles([0.5], [0.3]), start])
    assert found.depths == (1,)
    assert "at depth 12: the forecast stops" in " ".join(found.notes)


def test_a_slow_noisy_readout_is_cut():
    lattice = qp.MaxCut(list(rx.generators.grid_graph(12, 12).edge_list()))
    noisy = qp.evaluator_for(noise_model=qp.uniform_noise(two_qubit_error=1e-3), shots=10)
    run = Solving(lattice, "qaa-init", 6, noisy, RunOptions(max_evaluations=0))
    assert 1 < run.readout.shots < 1024


@pytest.mark.parametrize("seed", range(3))
def test_layers_on_some_edges_leave_the_others_exact(seed):
    rng, size = np.random.default_rng(seed), 6
    tree = [(int(rng.integers(node)), node) for node in range(1, size)]
    network = Network.product(Graph(size, tree), np.ones((1, size, 2), complex))
    circuit = QuantumCircuit(size)
    circuit.h(range(size))
    for _ in range(6):
        phases = rng.normal(size=len(tree)) * (rng.random(len(tree)) < 0.5)
        gates = [random_unitary(2, seed=rng) for _ in range(size)]
        network = network.after(Layer(phases[None], np.array([[g.data for g in gates]])), 8)
        for edge, phase in zip(tree, phases, strict=True):
            circuit.rzz(2 * phase, *edge)
        for qubit, gate in enumerate(gates):
            circuit.unitary(gate, [qubit])
    true = [Statevector(circuit).expectation_value(Pauli("ZZ"), edge).real for edge in tree]
    assert Beliefs(network).correlations()[0] == pytest.approx(true, abs=1e-4)

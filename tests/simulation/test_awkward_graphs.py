"""Past the statevector, every figure is right, within its stated error, or withheld."""

import subprocess
import sys

import networkx as nx
import numpy as np
import pytest

import qiskit_qaoa_params as qp
from qiskit_qaoa_params.simulation.networks.method import TensorNetwork
from qiskit_qaoa_params.simulation.statevector.method import StatevectorMethod


def copies(graph, count):
    return nx.disjoint_union_all([graph] * count)


def with_diagonals(rows, columns, weight):
    torus = nx.grid_2d_graph(rows, columns, periodic=True)
    diagonals = [((a, b), ((a + 1) % rows, (b + 1) % columns), weight) for a, b in torus]
    torus.add_weighted_edges_from(diagonals)
    return torus


def with_faint_chords(graph, rng):
    for a, b in rng.choice(len(graph), (5, 2)).tolist():
        if a != b and not graph.has_edge(a, b) and max(graph.degree[a], graph.degree[b]) < 4:
            graph.add_edge(a, b, weight=10 ** -rng.uniform(1, 5))
    return graph


KINDS = [
    lambda rng: copies(nx.gnm_random_graph(5, 7, int(rng.integers(99))), 3),
    lambda rng: nx.disjoint_union(nx.complete_graph(4), nx.cycle_graph(int(rng.integers(11, 13)))),
    lambda rng: with_faint_chords(nx.cycle_graph(int(rng.integers(13, 17))), rng),
    lambda rng: with_faint_chords(nx.circular_ladder_graph(7), rng),
    lambda rng: nx.cycle_graph(int(rng.integers(13, 18))),
    lambda rng: nx.ring_of_cliques(4, int(rng.integers(3, 5))),
]


@pytest.mark.parametrize("seed", range(18))
def test_each_figure_is_true_or_withheld(seed, monkeypatch):
    rng = np.random.default_rng(seed)
    problem = qp.as_problem(KINDS[seed % len(KINDS)](rng))
    truth = qp.solve(problem, "interp", (2, 4, 9)[seed // len(KINDS)], readout_shots=0, seed=1)
    monkeypatch.setattr(StatevectorMethod, "fits", property(lambda m: m.problem.num_variables < 9))
    strategy = qp.Trained(angles=truth.angles)
    found = qp.solve(problem, strategy, cost_range=truth.cost_range, readout_shots=1500, seed=1)
    if found.energy is not None:
        noise = 4 * found.energy_error + 1e-8
        assert abs(found.energy - truth.energy) <= found.approximation_error + noise
    if found.samples is not None:
        costs = problem.terms.costs(found.samples.astype(bool))
        assert abs(costs.mean() - truth.energy) <= found.sample_error + 4 * costs.std() / 1500**0.5
    if found.success_probability is not None:
        noise = 4 * (truth.success_probability / 1500) ** 0.5
        assert (
            abs(found.success_probability - truth.success_probability)
            <= 0.25 * truth.success_probability + noise
        )
    if found.samples is None or found.success_probability is None:
        assert any("too rough" in note for note in found.notes)


@pytest.mark.parametrize("is_biased", [False, True])
@pytest.mark.parametrize(("graph", "count"), [(nx.complete_graph(4), 10), (nx.cubical_graph(), 5)])
def test_copies_are_simulated_exactly(graph, count, is_biased):
    angles, size = qp.solve(graph, depth=4, seed=1).angles, len(graph)
    biases = np.random.default_rng(1).normal(0, 0.3, (count, size)) * is_biased
    each = [qp.evaluate(graph, qp.Angles(angles.gammas, angles.betas, row)) for row in biases]
    whole = qp.Angles(angles.gammas, angles.betas, biases.ravel())
    found = qp.evaluate(
        copies(graph, count), whole, evaluator=qp.BuiltinEvaluator(shots=2000), seed=1
    )
    assert (found.sample_method, found.sample_error) == ("parts", 0)
    assert found.ideal.energy == pytest.approx(sum(part.energy for part in each))
    assert found.ideal.success_probability == pytest.approx(
        np.prod([part.success_probability for part in each])
    )
    assert found.cost_range == tuple(count * np.array(each[0].cost_range))
    assert found.energy == pytest.approx(found.ideal.energy, abs=4 * found.energy_error + 1e-3)


def test_only_the_large_part_is_approximated():
    ring, clique, angles = (
        nx.cycle_graph(60),
        nx.complete_graph(9),
        qp.Angles([0.4] * 14, [0.3] * 14),
    )
    whole, *parts = (
        qp.evaluate(g, angles) for g in (nx.disjoint_union(clique, ring), clique, ring)
    )
    assert whole.energy == pytest.approx(sum(each.energy for each in parts))
    assert (whole.method, whole.approximation_error) == (
        parts[1].method,
        pytest.approx(parts[1].approximation_error),
    )


def test_rough_shots_beside_an_exact_energy_give_no_probability():
    result = qp.solve(nx.ring_of_cliques(10, 4), depth=2, cost_range=(-50, 0), seed=1)
    assert (result.approximation_error, result.sample_method) == (0, "tensor-network")
    assert (result.sample_error > 0.3, result.success_probability) == (True, None)


@pytest.mark.parametrize("weight", [1e-2, 1e-6])
def test_faint_diagonals_do_not_hide_the_squares(weight):
    angles = qp.Angles([0.37, 0.7], [0.5, 0.27])
    faint, plain = (TensorNetwork(qp.as_problem(with_diagonals(12, 12, w)), 3) for w in (weight, 0))
    missed = abs(plain.energy(angles) - qp.evaluate(plain.problem, angles).energy)
    assert 2 < missed < faint.error(angles) == pytest.approx(plain.error(angles), rel=0.1)


def test_evaluate_refuses_rough_shots_before_it_draws_any(monkeypatch):
    monkeypatch.delattr("qiskit_qaoa_params.simulation.networks.sampling.sample")
    angles, shots = qp.Angles([0.4, 0.7, 0.8], [0.6, 0.4, 0.2]), qp.BuiltinEvaluator(shots=100)
    with pytest.raises(qp.TooLargeError, match="no approximation is good enough"):
        qp.evaluate(nx.ring_of_cliques(10, 5), angles, evaluator=shots)


CAPPED = """
import resource
import networkx as nx
import qiskit_qaoa_params as qp

resource.setrlimit(resource.RLIMIT_AS, (4 << 30, 4 << 30))
noise, angles = qp.uniform_noise(two_qubit_error=0.01), qp.Angles([0.3] * 7, [0.2] * 7)
for problem, how in [
    (nx.star_graph(29), {"noise_model": noise, "bond": 4}),
    (qp.random_regular(40, seed=1), {"noise_model": noise, "bond": 64}),
    (qp.random_regular(1000, seed=1), {"shots": 10**7}),
    (qp.random_regular(160, 9, seed=1), {"noise_model": noise}),
]:
    try:
        qp.evaluate(problem, angles, evaluator=qp.evaluator_for(**{"shots": 10} | how))
    except qp.TooLargeError as error:
        print(error)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="needs a cap on the address space")
def test_what_cannot_fit_is_refused_with_what_would():
    done = subprocess.run(
        [sys.executable, "-c", CAPPED], capture_output=True, text=True, check=True
    )
    cures = ["nor would any", "a bond of up to", "would fit", "at most six others"]
    assert all(cure in line for cure, line in zip(cures, done.stdout.splitlines(), strict=True))


def test_a_few_hubs_get_a_readout_and_a_model_keeps_its_recursion():
    graph = nx.disjoint_union(nx.star_graph(10), nx.path_graph(30))
    graph.add_edge(1, 11)
    found = qp.solve(qp.independent_set(graph), depth=1, seed=1, readout_shots=400)
    costs = found.problem.terms.costs(found.samples.astype(bool))
    assert costs.mean() == pytest.approx(found.energy, abs=4 * costs.std() / 20)
    assert (found.method, found.sample_method) == ("closed-form", "tensor-network")
    assert found.also_ran == ("recursive",)

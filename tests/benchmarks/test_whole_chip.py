"""The figures on cubic terms and on awkward graphs in docs/reference/benchmarks/networks.md."""

import json
import time
from functools import partial
from itertools import product

import networkx as nx
import numpy as np
import pytest

import qiskit_qaoa_params as qp
from qiskit_qaoa_params.cli import main
from qiskit_qaoa_params.simulation.networks.method import TensorNetwork
from tests.benchmarks.figures import small
from tests.reference import shared
from tests.simulation.test_awkward_graphs import copies, with_diagonals

near = partial(pytest.approx, rel=0.1, abs=5e-5)  # The margin of an error, with its rounding.
MARGIN = 0.01  # Of an energy, as a share of itself.

CHIPS = {
    "hubo1_marrakesh": "fake_marrakesh",
    "washington_0": "fake_washington",
    "washington_1": "fake_washington",
}


def timed(function):
    start = time.perf_counter()
    return function(), time.perf_counter() - start


def chip(name):
    return qp.read_problem(shared(f"whole-chip/{name}.json"), kind="ising")


def piece(problem, size, rng):
    """The terms among the spins nearest to a random hexagon's."""
    graph = nx.Graph(on for on, _ in problem.terms.products if len(on) == 2)
    ring = rng.choice(list(nx.simple_cycles(graph, 12)))
    kept = [spin for layer in nx.bfs_layers(graph, ring.tolist()) for spin in layer][:size]
    terms = [(on, w) for on, w in problem.terms.products if set(on) <= set(kept)]
    return qp.Ising([([kept.index(v) for v in on], w) for on, w in terms])


def made_up(seed):
    """One heavy hexagon with two legs, and a cubic term on each pair of couplers that meet."""
    graph = nx.cycle_graph(12)
    graph.add_edges_from([(0, 12), (6, 13)])
    bends = [(node, *graph[node]) for node in graph if graph.degree[node] == 2]
    rng = np.random.default_rng(seed)
    return qp.Ising({on: rng.choice([-1.0, 1.0]) for on in [*graph.edges, *bends[::2]]})


# The figures are the median and the largest miss, and the least and the largest stated over true.
@pytest.mark.parametrize(
    ("source", "names", "shapes", "published"),
    [
        (chip, CHIPS, [(20, 8), (22, 3), (24, 5), (26, 5)], [0.0005, 0.0018, 1.2, 2.0]),
        small(made_up, [0], [(14, 3)], [0.00009, 0.00009, 2.2, 2.2]),
    ],
)
def test_pieces_against_the_statevector(source, names, shapes, published):
    rng, rows = np.random.default_rng(1), []
    for name in names:
        for size, depth in shapes:
            problem = piece(source(name), size, rng)
            angles = qp.solve(
                problem, qp.Transfer(instances=8), depth, seed=1, readout_shots=0
            ).angles
            network, exact = TensorNetwork(problem), qp.evaluate(problem, angles)
            costs = problem.terms.costs(network.run(angles).sample(1000, rng))
            missed = abs(network.energy(angles) - exact.energy)
            shots = (costs.mean() - exact.energy) / (costs.std() / 1000**0.5)
            rows.append((missed / np.ptp(exact.cost_range), network.error(angles) / missed, shots))
    missed, ratios, shots = np.transpose(rows)
    print(f"\nmissed: median {np.median(missed):.2g}, most {missed.max():.2g}")
    print(f"stated over true: {np.sort(ratios).round(1)}; shots in errors: {shots.round(1)}")
    assert [np.median(missed), missed.max(), ratios.min(), ratios.max()] == near(published)
    assert np.abs(shots).max() < 4


@pytest.mark.filterwarnings("ignore:the circuit uses couplers")
@pytest.mark.parametrize(
    ("name", "energies", "errors", "times"),
    [
        ("hubo1_marrakesh", [-194.2, -194.1, -108.7], [0.0004, 0.0006], [0.07, 7, 62]),
        ("washington_0", [-161.1, -161.1, -73.0], [0.0014, 0.0024], [0.06, 6, 26]),
        ("washington_1", [-163.0, -163.2, -74.8], [0.0016, 0.0026], [0.06, 5, 25]),
    ],
)
def test_a_whole_chip_at_depth_5(name, energies, errors, times, clock):
    problem = chip(name)
    least = json.loads(shared("whole-chip/cost_ranges.json").read_text())[f"{name}.json"][0]
    angles, span = qp.solve(problem, "transfer", 5, seed=1, readout_shots=0).angles, -2 * least
    network = TensorNetwork(problem)
    energy, seconds = timed(lambda: network.energy(angles))
    stated, truth = network.error(angles), TensorNetwork(problem, 12).refined_energy(angles)
    ideal, sampling = timed(
        lambda: qp.evaluate(problem, angles, evaluator=qp.BuiltinEvaluator(shots=1000), seed=1)
    )
    device = qp.evaluator_for(CHIPS[name], shots=1000)
    noisy, with_noise = timed(lambda: qp.evaluate(problem, angles, evaluator=device, seed=1))
    print(
        f"\n| {name} | {energy:.1f} | {abs(energy - truth) / span:.5f} | {stated / span:.5f} "
        f"| {seconds:.2f} | {ideal.energy:.1f} ± {ideal.energy_error:.1f} | {sampling:.0f} "
        f"| {noisy.energy:.1f} | {with_noise:.0f} |"
    )
    assert [energy, ideal.energy, noisy.energy] == pytest.approx(energies, rel=MARGIN)
    assert [abs(energy - truth) / span, stated / span] == near(errors)
    for pair in zip([seconds, sampling, with_noise], times, strict=True):
        clock.seconds(*pair)


@pytest.mark.filterwarnings("ignore:the circuit uses couplers")
def test_the_whole_run_on_a_fake_device(capsys, clock):
    path = str(shared("whole-chip/hubo1_marrakesh.json"))
    flags = "--as ising --backend fake_marrakesh --depth auto --seed 1 --json"
    _, seconds = timed(lambda: main(["solve", path, *flags.split()]))
    found = json.loads(capsys.readouterr().out)
    with capsys.disabled():
        print(f"\ndepth {found['depth']}, energy {found['energy']}, best {found['best']['cost']},")
        print(f"{found['ledger']['shots']} shots, {seconds:.0f} s", *found["notes"], sep="\n")
    assert (found["depth"], found["energy"]) == (4, pytest.approx(-107.5, rel=MARGIN))
    clock.seconds(seconds, 52)


@pytest.mark.parametrize(
    ("graph", "depth", "least"),
    [
        (copies(nx.complete_graph(4), 10), 3, -40),
        (copies(nx.cubical_graph(), 5), 4, -60),
        (nx.ring_of_cliques(10, 4), 3, -50),
        (nx.circular_ladder_graph(20), 4, -60),
        (with_diagonals(12, 12, 0.01), 2, -288),
    ],
    ids=["K4", "cubes", "ring of K4", "ladder", "torus"],
)
def test_awkward_graphs(graph, depth, least):
    found = qp.solve(graph, depth=depth, cost_range=(least, 0), seed=1)
    names = "energy", "method", "approximation_error", "sample_error", "success_probability"
    print("\n", *(f"{name} {getattr(found, name)}," for name in names), *found.notes[-2:])
    assert least <= found.energy < found.random_guess.energy
    # Shots that are only approximate must not be passed off as a success probability.
    assert (found.sample_error > 0) == (found.success_probability is None)


def test_a_deeper_circuit_on_the_torus_gets_angles_and_no_doubtful_energy():
    found = qp.solve(with_diagonals(12, 12, 1e-6), depth=3, cost_range=(-288, 0), seed=1)
    print("\n", *found.notes)
    assert (found.depth, found.energy, found.success_probability) == (3, None, None)


@pytest.mark.parametrize(("depth", "published"), [(2, 0.011), (4, 0.036), (10, 0.044)])
def test_a_readout_on_a_graph_with_hubs(depth, published):
    model = qp.read_problem(shared("qoblib/ibm32.lp"))
    found, seconds = timed(lambda: qp.solve(model, qp.Transfer(instances=8), depth, seed=1))
    print(
        f"\n{depth}: {found.sample_error / model.cost_range:.3f}, {seconds:.0f} s",
        *found.notes[-2:],
    )
    assert found.samples is not None
    assert found.sample_error / model.cost_range == near(published)


def test_the_stated_error_with_hubs():
    ratios = []
    for name, depth in product(["ibm32", "karate"], [2, 4, 10]):
        couplings = qp.read_problem(shared(f"qoblib/{name}.lp")).terms.products
        graph = nx.Graph(on for on, _ in couplings if len(on) == 2)
        hub = max((node for node in graph if graph.degree[node] <= 12), key=graph.degree)
        nearest = [node for layer in nx.bfs_layers(graph, hub) for node in layer][:20]
        model = qp.independent_set(graph.subgraph(nearest))
        exact = qp.solve(model, qp.Transfer(instances=8), depth, seed=1, readout_shots=0)
        network = TensorNetwork(model, 2)
        ratios.append(
            network.error(exact.angles) / abs(network.energy(exact.angles) - exact.energy)
        )
    print(f"\nstated over true: {np.round(ratios, 1)}")
    assert [np.min(ratios), np.max(ratios)] == near([1.8, 3.3])

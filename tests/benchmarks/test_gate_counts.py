"""Two-qubit gates against Qiskit's ``qaoa_ansatz``, and the time to build the circuits."""

import time

import networkx as nx
import numpy as np
import pytest
from qiskit import transpile
from qiskit.circuit.library import qaoa_ansatz
from qiskit_ibm_runtime.fake_provider import FakeFez, FakeTorino

import qiskit_qaoa_params as qp
from qiskit_qaoa_params.circuits.ansatz import SYNTHESES, Rotations
from qiskit_qaoa_params.circuits.device import Fitter, two_qubit_cost
from tests import reference
from tests.benchmarks.figures import about, small


def beside_level_3(problem, device, depth):
    """The gates and depth of Qiskit's circuit and of ours, and the seconds that ours took."""
    ansatz = qaoa_ansatz(problem.to_operator(), depth)
    theirs = transpile(ansatz, device, optimization_level=3, seed_transpiler=0)
    start = time.process_time()
    fitter = Fitter(problem, device.target)
    ours = fitter.transpile(fitter.build(Rotations.of(problem.num_variables, depth)))
    seconds = time.process_time() - start
    return np.array(two_qubit_cost(theirs)), np.array(two_qubit_cost(ours)), seconds


@pytest.mark.parametrize(
    ("problem", "published", "published_seconds"),
    [
        (qp.random_regular(40, 3, seed=1), (912, 112), 8.2),
        (qp.random_regular(60, 3, seed=1), (1736, 160), 9.1),
        (qp.random_regular(80, 3, seed=1), (2380, 164), 9.8),
        (qp.random_regular(100, 3, seed=1), (3332, 212), 10.3),
        (qp.random_gnp(40, 0.2, seed=1), (2228, 380), 9.5),
        (qp.as_problem(nx.random_regular_graph(3, 40, seed=1)), (912, 112), 4.9),
        (qp.as_problem(nx.random_regular_graph(3, 100, seed=1)), (3312, 192), 10.2),
        (qp.as_problem(nx.gnp_random_graph(40, 0.2, seed=1)), (2272, 368), 9.4),
    ],
    ids=repr,
)
def test_routing_on_graphs(problem, published, published_seconds, clock):
    theirs, ours, seconds = beside_level_3(problem, FakeFez(), 4)
    print(f"\n{problem}: Qiskit {theirs}, auto {ours}: {ours[0] / theirs[0]:.3f}, {seconds:.1f} s")
    assert ours == about(published)
    assert ours[0] <= 0.6 * theirs[0]
    assert ours[1] <= theirs[1]
    clock.seconds(seconds, published_seconds)


def test_routing_on_uf20():
    files, device = sorted(reference.shared("cnf/uf20-91").glob("*.cnf")), FakeTorino()
    found = [beside_level_3(qp.read_problem(file), device, 1) for file in files]
    theirs, ours, seconds = (np.array(column) for column in zip(*found, strict=True))
    ratio, worst = ours[:, 0].mean() / theirs[:, 0].mean(), max(ours[:, 0] / theirs[:, 0])
    print(f"\nQiskit {theirs.mean(axis=0)}, auto {ours.mean(axis=0)}, {seconds.mean():.1f} s each")
    print(f"{ratio:.3f} (worst {worst:.3f})")
    assert [*ours.mean(axis=0), ratio, worst] == about([734, 287, 0.419, 0.477])


@pytest.mark.parametrize(("device", "worst_ratio"), [(None, 0.493), (FakeTorino, 0.638)])
def test_parity_on_uf20(device, worst_ratio):
    problems = list(map(qp.read_problem, sorted(reference.shared("cnf/uf20-91").glob("*.cnf"))))
    where = {"backend": device()} if device else {"basis_gates": ["cx", "rz", "sx", "x"]}

    def costs(circuits):
        options = {"optimization_level": 3, "seed_transpiler": 0, **where}
        return np.array([two_qubit_cost(transpile(circuit, **options)) for circuit in circuits])

    found = {"qaoa_ansatz": costs(qaoa_ansatz(problem.to_operator()) for problem in problems)}
    for name in SYNTHESES:
        found[name] = costs(qp.qaoa_circuit(problem, 1, synthesis=name) for problem in problems)
    print(f"\n{len(problems)} files, {device.__name__ if device else 'all-to-all'}")
    baseline = found["qaoa_ansatz"][:, 0]
    for name, each in found.items():
        gates, depth = each.mean(axis=0)
        ratio, worst = gates / baseline.mean(), max(each[:, 0] / baseline)
        print(f"{name:12} {gates:5.0f} gates, depth {depth:4.0f}: {ratio:.3f} (worst {worst:.3f})")
    assert max(found["parity"][:, 0] / baseline) == about(worst_ratio)


@pytest.mark.parametrize(
    ("name", "problem"),
    [
        ("complete, 20 nodes", qp.random_sk(20, seed=1)),
        ("G(20, 0.5)", qp.random_gnp(20, 0.5, seed=1)),
        ("3-regular, 20 nodes", qp.random_regular(20, 3, seed=1)),
        small("complete, 6 nodes", qp.random_sk(6, seed=1)),
    ],
)
def test_auto_on_graphs(name, problem):
    target, gates = FakeTorino().target, {}
    for synthesis in (*SYNTHESES, "swap", "routed"):
        fitter = Fitter(problem, target, synthesis=synthesis)
        circuit = fitter.build(Rotations.of(problem.num_variables, 4))
        gates[synthesis] = two_qubit_cost(fitter.transpile(circuit))
    chosen = Fitter(problem, target).synthesis
    print(f"\n{name}, 4 layers, (gates, depth): {gates}; auto takes {chosen}")
    assert gates[chosen][0] <= 1.2 * min(gates.values())[0]


@pytest.mark.parametrize(
    ("problem", "published"),
    [
        (qp.random_regular(800, 12, seed=1), 0.2),
        (qp.random_sat(50, 218, model="uniform", seed=1), 2),
        (qp.random_sat(1000, 4260, model="uniform", seed=1), 8),
    ],
    ids=repr,
)
def test_large_problems_are_quick(problem, published, clock):
    start = time.process_time()
    qp.qaoa_circuit(problem, 1, synthesis="parity")
    seconds = time.process_time() - start
    print(f"\n{problem}: {seconds:.2f} s")
    clock.seconds(seconds, published)


@pytest.mark.parametrize(
    ("file", "device", "depth", "synthesis", "published"),
    [
        ("whole-chip/hubo1_marrakesh.json", "fake_marrakesh", 1, "auto", (352, 8)),
        ("whole-chip/washington_0.json", "fake_washington", 1, "auto", (284, 8)),
        ("hardware/boston_complete20.graph.json", "fake_fez", 1, "chains", (399, 76)),
        ("hardware/boston_complete20.graph.json", "fake_fez", 1, "swap", (561, 59)),
        ("hardware/boston_chain100.graph.json", "fake_boston", 10, "auto", (1088, 22)),
    ],
)
def test_published_problems_as_sent(file, device, depth, synthesis, published):
    problem = qp.read_problem(reference.shared(file), kind="ising" if "chip" in file else None)
    request = qp.Request(problem, (qp.Angles([0.3] * depth, [0.2] * depth),), 1)
    sent = qp.evaluator_for(device, synthesis=synthesis).footprint(request)
    print(f"\n{file}, {sent.synthesis}: {sent.two_qubit_gates} / {sent.two_qubit_depth}")
    assert (sent.two_qubit_gates, sent.two_qubit_depth) == published

"""Two-qubit gates of one cost layer against Qiskit's ``qaoa_ansatz``, and the time to build it."""

import time

import numpy as np
import pytest
from qiskit import transpile
from qiskit.circuit.library import qaoa_ansatz
from qiskit_ibm_runtime.fake_provider import FakeTorino

import qiskit_qaoa_params as qp
from qiskit_qaoa_params.circuits.ansatz import SYNTHESES, Rotations
from qiskit_qaoa_params.circuits.device import Fitter, two_qubit_cost
from tests import reference


@pytest.mark.parametrize(("device", "most"), [(None, 0.6), (FakeTorino, 0.75)])
def test_parity_on_uf20(device, most):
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
    assert max(found["parity"][:, 0] / baseline) <= most


@pytest.mark.parametrize(
    ("name", "problem"),
    [
        ("complete, 20 nodes", qp.random_sk(20, seed=1)),
        ("G(20, 0.5)", qp.random_gnp(20, 0.5, seed=1)),
        ("3-regular, 20 nodes", qp.random_regular(20, 3, seed=1)),
    ],
)
def test_auto_on_graphs(name, problem):
    target, gates = FakeTorino().target, {}
    for synthesis in (*SYNTHESES, "swap"):
        fitter = Fitter(problem, target, synthesis=synthesis)
        gates[synthesis] = two_qubit_cost(fitter.transpile(fitter.build(Rotations.of(20, 4))))
    chosen = Fitter(problem, target).synthesis
    print(f"\n{name}, 4 layers, (gates, depth): {gates}; auto takes {chosen}")
    assert gates[chosen][0] <= 1.1 * min(gates.values())[0]


@pytest.mark.parametrize(
    "problem",
    [
        qp.random_regular(800, 12, seed=1),
        qp.random_sat(50, 218, model="uniform", seed=1),
        qp.random_sat(1000, 4260, model="uniform", seed=1),
    ],
    ids=repr,
)
def test_large_problems_are_quick(problem):
    start = time.process_time()
    qp.qaoa_circuit(problem, 1, synthesis="parity")
    seconds = time.process_time() - start
    print(f"\n{problem}: {seconds:.2f} s")
    assert seconds < 20

"""The tensor network beside quimb, pauli-prop and Aer, at equal accuracy and in one run.

Each tries rising settings until its energy is within 0.001 of the cost's range, or until one try
has taken 20 s. It needs ``pip install quimb pauli-prop``.
"""

import time

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit_aer.primitives import EstimatorV2

import qiskit_qaoa_params as qp
from tests.benchmarks.figures import small
from tests.benchmarks.test_networks import HEAVY_HEX, accurate_ratio, instance

ACCURACY, PATIENCE = 0.001, 20


def circuit_of(problem, angles):
    circuit = QuantumCircuit(problem.num_variables)
    circuit.h(circuit.qubits)
    for gamma, beta in zip(angles.gammas, angles.betas, strict=True):
        for variables, weight in problem.terms.products:
            circuit.rzz(2 * gamma * weight, *variables)
        circuit.rx(-2 * beta, circuit.qubits)
    return circuit


def ours(problem, angles, bond):
    evaluator = qp.BuiltinEvaluator(method="tensor-network", bond=bond)
    return evaluator.estimate(qp.Request(problem, (angles,), None))[0].energy


def quimb(problem, angles, bond):
    """Its simple update on the same graph, measured on each edge with the gauges around it."""
    import quimb.tensor as qtn

    zz, x = np.array([1, -1, -1, 1]), np.array([[0, 1], [1, 0]])
    edges = dict(problem.terms.products)
    state, gauges = qtn.TN_from_edges_rand(list(edges), D=1, phys_dim=2, dtype=complex), {}
    for tensor in state:
        tensor.modify(data=np.full(tensor.shape, 0.5**0.5, dtype=complex))
    for gamma, beta in zip(angles.gammas, angles.betas, strict=True):
        for edge, weight in edges.items():
            gate = np.diag(np.exp(-1j * gamma * weight * zz))
            state.gate_simple_(gate, edge, gauges=gauges, max_bond=bond, cutoff=1e-10)
        for site in state.sites:
            state.gate_(np.cos(beta) * np.eye(2) + 1j * np.sin(beta) * x, site, contract=True)
    terms = {edge: weight * np.diag(zz) for edge, weight in edges.items()}
    energy = state.compute_local_expectation_cluster(
        terms, gauges=gauges, max_distance=0, optimize="greedy"
    )
    return problem.terms.constant + energy.real


def pauli_prop(problem, angles, terms):
    from pauli_prop import propagate_through_circuit

    layers = circuit_of(problem, angles)
    del layers.data[: problem.num_variables]  # On |+⟩ only the products of X have a mean.
    found, _ = propagate_through_circuit(problem.to_operator(), layers, terms, 1e-12, "h")
    return found.coeffs[~found.paulis.z.any(axis=1)].sum().real


def aer(problem, angles, bond):
    options = {"method": "matrix_product_state", "matrix_product_state_max_bond_dimension": bond}
    estimator = EstimatorV2(options={"backend_options": options})
    return float(
        estimator.run([(circuit_of(problem, angles), problem.to_operator())]).result()[0].data.evs
    )


SETTINGS = {
    ours: [2, 3, 4, 6, 8],
    quimb: [2, 3, 4, 6, 8],
    pauli_prop: [1000, 10_000, 100_000, 1_000_000],
    aer: [4, 8, 16, 32, 64],
}


def heavy_hex():
    pytest.importorskip("quimb")
    pytest.importorskip("pauli_prop")
    problem, (low, high), (angles, *_) = instance(HEAVY_HEX[2])
    return problem, angles, high - accurate_ratio(HEAVY_HEX[2], angles) * (high - low), high - low


def one_cell():
    problem = qp.MaxCut([(k, (k + 1) % 12) for k in range(12)])
    angles, simulator = qp.Angles([0.3, 0.6], [0.5, 0.3]), qp.Simulator(problem)
    return problem, angles, simulator.energy(angles), np.ptp(simulator.cost_bounds)


@pytest.mark.parametrize(
    ("case", "peers", "published"),
    [(heavy_hex, [quimb, pauli_prop, aer], 2.05 / 0.065), small(one_cell, [aer], None)],
)
def test_against_the_fastest_peer(case, peers, published, clock):
    (problem, angles, true, span), times, errors = case(), {}, {}
    for method in (ours, *peers):
        method(qp.MaxCut([(0, 1), (1, 2)]), angles, SETTINGS[method][0])  # Imports and compiles.
        for setting in SETTINGS[method]:
            start = time.process_time()
            errors[method] = error = abs(method(problem, angles, setting) - true) / span
            times[method] = time.process_time() - start
            print(
                f"\n{method.__name__} at {setting:,}: off by {error:.5f} in {times[method]:.3f} s"
            )
            if error < ACCURACY or times[method] > PATIENCE:
                break
    # The times compare only if this one and the best peer both reached the accuracy.
    assert errors[ours] < ACCURACY
    assert errors[peers[0]] < ACCURACY
    clock.at_least(min(times[each] for each in peers) / times[ours], published)

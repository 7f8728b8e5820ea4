import io

import numpy as np
import pytest
from qiskit import qpy, transpile
from qiskit.circuit.library import qaoa_ansatz
from qiskit.quantum_info import Operator, Statevector
from qiskit_aer import AerSimulator
from qiskit_aer.primitives import EstimatorV2, SamplerV2

import qiskit_qaoa_params as qp
from qiskit_qaoa_params.circuits.ansatz import SYNTHESES
from tests import reference

every_synthesis = pytest.mark.parametrize("synthesis", list(SYNTHESES))


@every_synthesis
@pytest.mark.parametrize("biased", [False, True])
@pytest.mark.parametrize(("size", "depth"), [(1, 2), (2, 1), (4, 12), (6, 2)])
def test_circuits_match_the_matrix_exponential(size, depth, biased, synthesis):
    rng = np.random.default_rng(size)
    problem, costs = reference.random_problem(rng, size)
    angles = reference.random_angles(rng, depth, size * biased)
    bound = qp.qaoa_circuit(problem, angles=angles, synthesis=synthesis)
    unbound = qp.qaoa_circuit(problem, depth, biased=biased, synthesis=synthesis)
    for circuit in (bound, unbound.assign_parameters(angles.to_parameters())):
        assert Statevector(circuit).data == pytest.approx(reference.state(costs, angles), abs=1e-10)


def test_a_clause_is_one_phase_gate_between_x_gates():
    circuit = qp.qaoa_circuit(qp.Sat([[-1, 2, -4]]), depth=1)
    layer = [
        (gate.name, [circuit.find_bit(qubit).index for qubit in gate.qubits])
        for gate in circuit.data
        if gate.name not in ("h", "rx")
    ]
    assert layer == [("x", [1]), ("mcphase", [0, 1, 3]), ("x", [1])]


def through_qpy(circuit):
    file = io.BytesIO()
    qpy.dump(circuit, file)
    file.seek(0)
    return qpy.load(file)[0]


@every_synthesis
@pytest.mark.parametrize(
    "prepare",
    [
        lambda circuit: circuit,
        lambda circuit: circuit.decompose(),
        lambda circuit: transpile(circuit, AerSimulator()),
        lambda circuit: transpile(circuit, AerSimulator(method="density_matrix")),
        through_qpy,
    ],
    ids=["as it is", "decomposed", "transpiled", "for density matrices", "through QPY"],
)
def test_aer_binds_unbound_circuits(prepare, synthesis):
    rng = np.random.default_rng(1)
    problem = qp.Sat([[1], [-1, 2], [1, -2, 3], [2, 3, -4], [1, 2, 3, 4]], weights=[1, 2, 1, 3, 1])
    angles = reference.random_angles(rng, 12, 4)
    costs = reference.sat_costs(problem)
    circuit = prepare(qp.qaoa_circuit(problem, 12, biased=True, synthesis=synthesis))
    pub = (circuit, problem.to_operator(), angles.to_parameters())
    energy = EstimatorV2().run([pub]).result()[0].data.evs
    assert energy == pytest.approx(reference.energy(costs, angles))

    pub = (circuit.measure_all(inplace=False), angles.to_parameters())
    counts = SamplerV2(seed=1).run([pub], shots=20_000).result()[0].data.meas.get_int_counts()
    frequencies = [counts.get(index, 0) / 20_000 for index in range(16)]
    assert frequencies == pytest.approx(reference.probabilities(costs, angles), abs=0.015)


def test_to_qiskit_fits_qaoa_ansatz_at_depth_12():
    rng = np.random.default_rng(2)
    problem, costs = reference.random_problem(rng, 4)
    angles = reference.random_angles(rng, 12)
    circuit = qaoa_ansatz(problem.to_operator(), reps=12).assign_parameters(angles.to_qiskit())
    assert Statevector(circuit).equiv(reference.state(costs, angles))


@every_synthesis
@pytest.mark.parametrize("constant", [0.0, 2.0])
def test_a_constant_cost_keeps_its_parameters(constant, synthesis):
    circuit = qp.qaoa_circuit(qp.Problem(2, constant=constant), 3, synthesis=synthesis)
    assert circuit.num_parameters == 6


def test_the_inverse_undoes_the_circuit():
    circuit = qp.qaoa_circuit(qp.Sat([[1, -2, 3]]), angles=qp.Angles([0.7], [0.3]))
    assert Operator(circuit.compose(circuit.inverse())).data == pytest.approx(np.eye(8))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({}, "give a depth"),
        ({"depth": 0}, "at least 1"),
        ({"depth": 2, "angles": qp.Angles([1], [1])}, "1 layers"),
        ({"angles": qp.Angles([1], [1], [0.5])}, "1 biases for 2 qubits"),
        ({"depth": 1, "synthesis": "mcfase"}, "Did you mean 'mcphase'"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(qp.InputError, match=message):
        qp.qaoa_circuit(qp.Sat([[1, 2]]), **arguments)

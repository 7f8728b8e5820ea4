"""The V2 interface, beside Qiskit's reference primitives, on the kernel and on Aer."""

import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from qiskit import ClassicalRegister, QuantumCircuit
from qiskit.circuit.library import qaoa_ansatz
from qiskit.primitives import StatevectorEstimator
from qiskit.quantum_info import DensityMatrix, SparseObservable, SparsePauliOp, Statevector

import qiskit_qaoa_params as qp
from qiskit_qaoa_params.primitives import aer, costs
from tests import reference

PROBLEM = qp.Sat([[1, -2, 3], [-1, 2], [2, 3], [-3]])
COST = PROBLEM.to_operator()
VALUES = [-0.5, -0.3, 0.6, 0.9]


@pytest.fixture(params=["builtin", "aer"])
def circuit(request):
    circuit = qaoa_ansatz(COST, 2)
    circuit.metadata = {"expected": request.param}
    if request.param == "aer":
        circuit.crx(circuit.parameters[0], 0, 1)
    return circuit


def only(primitive, pub, **options):
    result = primitive.run([pub], **options).result()[0]
    assert result.metadata["simulator"] == result.metadata["circuit_metadata"]["expected"]
    return result


def frequencies(bits):
    return np.bincount(bits.array[:, -1], minlength=1 << bits.num_bits) / bits.num_shots


@pytest.mark.parametrize(
    ("observables", "shape"),
    [
        (COST, ()),
        ([[COST], [-COST]], (3,)),
        (["XYZ", {"ZII": 2, "IXI": 1}], (2,)),
        ([["ZZI", COST]], (2, 1, 1)),
        ("III", (0,)),
    ],
)
def test_broadcasting(circuit, observables, shape):
    pub = circuit, observables, np.random.default_rng(1).normal(size=(*shape, 4))
    ours = only(qp.QAOAEstimator(), pub).data
    theirs = StatevectorEstimator().run([pub]).result()[0].data
    assert ours.shape == theirs.shape
    np.testing.assert_allclose(ours.evs, theirs.evs, atol=1e-10, strict=True)
    np.testing.assert_array_equal(ours.stds, theirs.stds, strict=True)


def test_projectors_and_named_values(circuit):
    named = dict(reversed(list(zip(circuit.parameters, VALUES, strict=True))))
    result = only(qp.QAOAEstimator(), (circuit, SparseObservable("011"), named))
    chances = Statevector(circuit.assign_parameters(VALUES)).probabilities()
    assert result.data.evs == pytest.approx(chances[0b011])


def test_precision_is_independent_noise():
    pub = qaoa_ansatz(COST, 2), COST, [VALUES] * 400
    estimator = qp.QAOAEstimator(default_precision=0.1, seed=1)
    first, second, exact = estimator.run([pub, pub, (*pub, 0.0)]).result()
    assert np.std(first.data.evs - exact.data.evs) == pytest.approx(0.1, rel=0.15)
    assert abs(np.corrcoef(first.data.evs, second.data.evs)[0, 1]) < 0.2
    assert first.metadata["target_precision"] == first.data.stds[0] == 0.1
    assert (estimator.run([pub]).result()[0].data.evs == first.data.evs).all()


def test_seeds_and_shots(circuit):
    circuit.measure_all()

    def draw(sampler):
        return only(sampler, (circuit, [VALUES] * 2)).data.meas

    fixed = qp.QAOASampler(default_shots=50, seed=1)
    moving = qp.QAOASampler(seed=np.random.default_rng(1))
    bits = draw(fixed)
    assert (bits.shape, bits.num_shots) == ((2,), 50)
    assert bits == draw(fixed)
    assert bits[0] != bits[1]
    assert draw(moving) != draw(moving)
    assert only(fixed, (circuit, VALUES, 7), shots=9).metadata["shots"] == 7


@pytest.mark.parametrize("turn", [0.0, 0.8])
def test_registers_with_partial_and_permuted_measurements(circuit, turn):
    circuit.ry(turn, 2)
    chances = Statevector(circuit.assign_parameters(VALUES)).probabilities([2, 0])
    pair, wide = ClassicalRegister(2, "pair"), ClassicalRegister(10, "wide")
    circuit.add_register(pair, wide)
    circuit.measure([1, 2, 0, 2], [pair[0], pair[0], pair[1], wide[9]])
    data = only(qp.QAOASampler(seed=1), (circuit, VALUES), shots=8000).data
    np.testing.assert_allclose(frequencies(data.pair), chances, atol=0.02)
    expected = np.zeros((8000, 10), dtype=bool)
    expected[:, 9] = data.pair.to_bool_array(order="little")[:, 0]
    np.testing.assert_array_equal(data.wide.to_bool_array(order="little"), expected)


def test_nothing_measured(circuit):
    with pytest.warns(UserWarning, match="no classical register"):
        assert not list(only(qp.QAOASampler(), (circuit, VALUES)).data)
    circuit.add_register(ClassicalRegister(2, "c"))
    assert only(qp.QAOASampler(), (circuit, VALUES, 5)).data.c.get_counts() == {"00": 5}


@pytest.mark.parametrize("event", ["reset", "measure", "condition"])
def test_collapse_between_layers_goes_to_aer(event):
    first = qp.qaoa_circuit(PROBLEM, angles=qp.Angles([0.9], [0.5]))
    second = first.copy()
    del second.data[:3]
    circuit = QuantumCircuit(3, 1).compose(first)
    state = DensityMatrix(first)
    if event == "reset":
        circuit.reset(1)
    else:
        circuit.measure(1, 0)
    if event == "condition":
        with circuit.if_test((0, 1)):
            circuit.x(1)
    dephased = (state + state.evolve(reference.Z, [1])) / 2
    state = (dephased if event == "measure" else state.reset([1])).evolve(second)
    circuit.compose(second, inplace=True)
    circuit.metadata = {"expected": "aer"}
    mean = only(qp.QAOAEstimator(seed=1), (circuit, COST)).data.evs
    assert mean == pytest.approx(state.expectation_value(COST).real, abs=0.05)
    circuit.measure_all()
    bits = only(qp.QAOASampler(seed=1), circuit, shots=4000).data.meas
    np.testing.assert_allclose(frequencies(bits), state.probabilities(), atol=0.03)


def test_bad_pubs_are_refused(circuit):
    for pub in [(circuit, "ZZ", VALUES), (circuit, COST, [0.1]), (circuit, COST, VALUES, -1)]:
        with pytest.raises(ValueError, match=r"qubits|inconsistent|precision"):
            qp.QAOAEstimator().run([pub])


def test_a_job_is_of_the_circuit_as_submitted(circuit):
    expected = Statevector(circuit.assign_parameters(VALUES)).expectation_value(COST).real
    job = qp.QAOAEstimator().run([(circuit, COST, VALUES)])
    circuit.clear()
    result = pickle.loads(pickle.dumps(job)).result()
    assert job.done()
    assert result.metadata == {"version": 2}
    assert result[0].data.evs == pytest.approx(expected)


def test_circuits_bound_anew_share_a_simulator(monkeypatch):
    built = []
    monkeypatch.setattr(costs, "Simulator", lambda cost: built.append(cost) or qp.Simulator(cost))
    cost = SparsePauliOp(["ZZI", "IZZ", "ZIZ"], [0.123, -np.pi, np.e])
    for values in np.random.default_rng(1).normal(size=(4, 4)):
        qp.QAOAEstimator().run([(qaoa_ansatz(cost, 2).assign_parameters(values), cost)]).result()
    assert len(built) == 1


def test_threads_with_more_costs_than_are_cached():
    estimator = qp.QAOAEstimator()

    def error(seed):
        rng = np.random.default_rng(seed % 5)
        problem, table = reference.random_problem(rng, 4)
        angles = reference.random_angles(np.random.default_rng(seed), 2)
        pub = qp.qaoa_circuit(problem, 2), problem.to_operator(), angles.to_parameters()
        return estimator.run([pub]).result()[0].data.evs - reference.energy(table, angles)

    with ThreadPoolExecutor(4) as pool:
        np.testing.assert_allclose(list(pool.map(error, range(30))), 0, atol=1e-10)


@pytest.mark.parametrize("strategy", ["qaa", "adaptive-bias"])
@pytest.mark.parametrize("samples", [False, True])
def test_evaluators_stay_on_the_kernel_and_repeat(monkeypatch, strategy, samples):
    monkeypatch.delattr(aer, "_native")

    def solve():
        if samples:
            evaluator = qp.SamplerEvaluator(qp.QAOASampler(), shots=100)
        else:
            evaluator = qp.EstimatorEvaluator(qp.QAOAEstimator(), shots=100)
        assert (evaluator.ideal, evaluator.simulated, evaluator.noisy) == (True, True, True)
        return qp.solve(PROBLEM, strategy, 1, evaluator=evaluator, seed=1, max_evaluations=30)

    result = solve()
    assert result.angles == solve().angles
    assert bool(result.ledger.shots) == samples

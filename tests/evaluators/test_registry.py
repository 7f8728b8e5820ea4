from types import SimpleNamespace

import numpy as np
import pytest
import qiskit_ibm_runtime
from qiskit import transpile
from qiskit.primitives import BackendEstimatorV2, BackendSamplerV2
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.quantum_info import DensityMatrix
from qiskit_aer.noise import NoiseModel, ReadoutError
from qiskit_aer.primitives import SamplerV2
from qiskit_ibm_runtime import Batch, Sampler, Session
from qiskit_ibm_runtime.accounts import AccountNotFoundError
from qiskit_ibm_runtime.fake_provider import FakeManilaV2, FakeTorino

import qiskit_qaoa_params as qp
from qiskit_qaoa_params.evaluators.qiskit.fake_device import FakeDeviceSampler
from tests import reference
from tests.contexts import open_context
from tests.spies import SpySampler
from tests.walk import Walk

# Each variable has another ⟨Z⟩, so any mix-up of bits shows.
TERMS = [((0,), 1.0), ((1,), -1.0), ((2,), 0.35), ((3,), -0.3), ((0, 3), 0.2), ((1, 2), 0.1)]
PROBLEM, COSTS = qp.Ising(TERMS), reference.costs_of(4, products=TERMS)
ANGLES = qp.Angles([0.7], [0.7])
EXACT = reference.probabilities(COSTS, ANGLES)
SPINS = EXACT @ (1 - 2 * np.array(reference.assignments(4)))


@pytest.mark.parametrize(
    "make",
    [
        lambda: qp.evaluator_for("fake_torino", shots=2000),
        lambda: qp.SamplerEvaluator(Sampler(mode=FakeTorino()), shots=2000),
        lambda: qp.evaluator_for("fake_manila", shots=2000, primitive="estimator"),
        lambda: qp.EstimatorEvaluator(BackendEstimatorV2(backend=FakeManilaV2()), shots=2000),
    ],
    ids=["torino", "runtime torino", "runtime estimator", "backend estimator"],
)
def test_bits_and_observables_find_their_variables_on_a_device(make):
    assert np.diff(np.sort(SPINS)).min() > 0.4
    (estimate,) = open_context(PROBLEM, make())[0].evaluate([ANGLES], z=True)
    assert estimate.z == pytest.approx(SPINS, abs=0.19)
    assert estimate.energy == pytest.approx(EXACT @ COSTS, abs=0.4)


def test_a_fake_device_on_its_used_qubits_is_the_whole_device():
    device = FakeManilaV2()
    circuit = qp.qaoa_circuit(qp.Sat([[1, -2, 3], [-1]]), angles=qp.Angles([1] * 3, [0.4] * 3))
    circuit.measure_all()
    circuit = transpile(circuit, device, initial_layout=[4, 2, 3], seed_transpiler=0)
    ours = FakeDeviceSampler(device, "density_matrix")
    ours.options.seed_simulator = 5
    whole = SamplerV2.from_backend(device, seed=6)
    ideal = SamplerV2(seed=7)
    ours, whole, ideal = (
        np.bincount(each.run([circuit], shots=40_000).result()[0].data.meas.array.ravel()) / 40_000
        for each in (ours, whole, ideal)
    )
    assert np.abs(ours - whole).sum() < 0.025 < 0.1 < np.abs(ideal - whole).sum()


@pytest.mark.parametrize(
    ("shots", "method"),
    [(None, None), (2000, None), (2000, "statevector"), (2000, "matrix_product_state")],
)
def test_depolarising_and_readout_rates_on_aer(shots, method):
    edge, angles = qp.MaxCut([(0, 1)]), qp.Angles([np.pi / 2], [np.pi / 8])
    zz = DensityMatrix(qp.qaoa_circuit(edge, angles=angles)).probabilities() @ [1, -1, -1, 1]
    noise = qp.depolarizing_noise(two_qubit=0.1, readout=0.05)
    evaluator = qp.evaluator_for("aer", shots=shots, noise_model=noise, method=method)
    found = qp.evaluate(edge, angles, evaluator=evaluator, seed=1)
    expected = (zz * (1 - 0.1) ** 2 * (1 - 2 * 0.05) ** 2 - 1) / 2
    assert found.energy == pytest.approx(expected, abs=4 * found.energy_error + 1e-9)
    assert found.ideal.energy == pytest.approx(-1)
    assert found.success_probability == pytest.approx(-found.energy)


def test_a_users_noise_model_reaches_the_qubit_that_it_names():
    noise = NoiseModel()
    noise.add_readout_error(ReadoutError([[0, 1], [0, 1]]), [1])
    context, _ = open_context(PROBLEM, qp.evaluator_for("aer", noise_model=noise))
    assert context.evaluate([ANGLES], z=True)[0].z == pytest.approx([SPINS[0], -1, *SPINS[2:]])


@pytest.mark.parametrize("method", ["density_matrix", "matrix_product_state"])
def test_aers_other_methods_are_exact(method):
    found = qp.evaluate(PROBLEM, ANGLES, evaluator=qp.evaluator_for("aer", method=method))
    assert (found.energy, found.ledger.shots) == pytest.approx((EXACT @ COSTS, 0))


def test_matrix_product_states_pass_the_statevectors_limit():
    ring = qp.MaxCut([(node, (node + 1) % 44) for node in range(44)])
    evaluator = qp.evaluator_for("aer", method="matrix_product_state")
    found = qp.evaluate(ring, qp.Angles([np.pi / 4], [np.pi / 8]), evaluator=evaluator)
    assert found.energy == pytest.approx(-0.75 * 44)


class Limited(GenericBackendV2):
    max_circuits = 3

    def configuration(self):
        return SimpleNamespace(max_shots=10)


def test_another_providers_limits_hold():
    spy = SpySampler(BackendSamplerV2(backend=Limited(2, seed=1)))
    context, tracker = open_context(qp.Sat([[1]]), qp.SamplerEvaluator(spy, shots=1))
    assert len(context.evaluate([ANGLES] * 5)) == 5
    assert ([pub.size for pub in spy.pubs], tracker.spent.jobs) == ([3, 2], 2)
    with pytest.raises(qp.InputError, match="at most 10 shots"):
        qp.evaluate(qp.Sat([[1]]), ANGLES, evaluator=qp.SamplerEvaluator(spy, shots=11))


def test_a_fake_device_has_the_limits_of_the_service_and_not_those_that_it_states():
    stated, problem = FakeManilaV2().configuration(), qp.Sat([[1]])
    evaluator = qp.evaluator_for("fake_manila", shots=stated.max_shots + 1)
    assert qp.evaluate(problem, ANGLES, evaluator=evaluator).ledger.shots > stated.max_shots
    assert evaluator.max_batch(qp.Request(problem, (ANGLES,), 2000)) == 5000


@pytest.mark.parametrize(("mode", "kind"), [("job", None), ("batch", Batch), ("session", Session)])
def test_runtimes_modes_and_options_in_local_mode(mode, kind, monkeypatch):
    seen, run = [], Sampler.run

    def recording(self, *arguments, **keywords):
        seen.append((self.mode, self.options.dynamical_decoupling.enable))
        return run(self, *arguments, **keywords)

    monkeypatch.setattr(Sampler, "run", recording)
    options = {"dynamical_decoupling": {"enable": True}}
    evaluator = qp.evaluator_for("fake_manila", shots=20, mode=mode, options=options)
    how = {"evaluator": evaluator, "readout_shots": 50, "seed": 1}
    result = qp.solve(PROBLEM, Walk(steps=1), 1, **how)
    (opened, decoupled), last = seen
    assert decoupled
    if kind is not None:
        assert (last, type(opened), opened._active) == ((opened, True), kind, False)
    assert result == qp.solve(PROBLEM, Walk(steps=1), 1, **how)


def test_an_ibm_name_is_looked_up_in_the_saved_account(monkeypatch):
    class Account:
        def backend(self, name):
            return {"ibm_somewhere": FakeManilaV2()}[name]

    def no_account():
        raise AccountNotFoundError("none")

    monkeypatch.setattr(qiskit_ibm_runtime, "QiskitRuntimeService", Account)
    assert qp.evaluator_for("ibm_somewhere").name == "fake_manila"
    monkeypatch.setattr(qiskit_ibm_runtime, "QiskitRuntimeService", no_account)
    with pytest.raises(qp.InputError, match="save_account"):
        qp.evaluator_for("ibm_somewhere")


NOISE = qp.depolarizing_noise(readout=0.1)


@pytest.mark.parametrize(
    ("backend", "arguments", "message"),
    [
        ("are", {}, "Did you mean 'aer'"),
        ("fake_torin", {}, "nearest are fake_torino"),
        ("builtin", {"synthesis": "parity"}, "builtin takes no synthesis without noise"),
        ("aer", {"mode": "batch"}, "aer takes no mode"),
        ("aer", {"method": "tensor"}, "unknown method"),
        ("aer", {"noise_model": 0.1}, "one of Aer's"),
        ("aer", {"noise_model": NOISE, "method": "statevector"}, "give a number of shots"),
        ("fake_manila", {"options": {"twirlin": {}}}, "Sampler option 'twirlin'"),
        ("fake_armonk", {}, "needs 4 qubits, but the backend has 1"),
        (7, {}, "a backend or a backend's name"),
    ],
)
def test_what_a_backend_cannot_do_is_named(backend, arguments, message):
    with pytest.raises(qp.InputError, match=message):
        qp.evaluate(PROBLEM, ANGLES, evaluator=qp.evaluator_for(backend, **arguments))

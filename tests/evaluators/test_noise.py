"""Noise from the user's side: every kind is applied, recorded, or refused by name."""

import json
import multiprocessing
import sys

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit_aer import AerSimulator
from qiskit_aer.noise import NoiseModel, ReadoutError, depolarizing_error
from qiskit_ibm_runtime.fake_provider import FakeManilaV2

import qiskit_qaoa_params as qp
from qiskit_qaoa_params.circuits.idling import with_delays
from qiskit_qaoa_params.cli import main
from qiskit_qaoa_params.simulation.noise.models import couplers_of, noise_digest
from qiskit_qaoa_params.strategies.registry import STRATEGIES
from tests import reference
from tests.extensions import Energies

PATH, ANGLES = qp.MaxCut([(0, 1), (1, 2)]), qp.Angles([0.9], [0.4])
SAT = qp.random_sat(5, 14, seed=1)
NOISE = qp.uniform_noise(one_qubit_error=0.003, two_qubit_error=0.02, readout_error=0.02)
BOTH = pytest.mark.parametrize("backend", ["builtin", "aer"])


def evaluated(backend, model=None, problem=PATH, angles=ANGLES, seed=1, **arguments):
    evaluator = qp.evaluator_for(backend, noise_model=model, **arguments)
    return qp.evaluate(problem, angles, evaluator=evaluator, seed=seed)


def assert_near(found, truth, more=1e-9):
    assert found.energy == pytest.approx(truth, abs=4 * found.energy_error + more)


def model_with(gates, size=2, rate=0.2, qubits=None):
    model, error = NoiseModel(), depolarizing_error(rate, size)
    if qubits is None:
        model.add_all_qubit_quantum_error(error, gates)
    else:
        model.add_quantum_error(error, gates, qubits)
    return model


@BOTH
@pytest.mark.parametrize("gates", [["cx"], ["cz"], ["ecr"], ["cz", "ecr", "swap"]])
def test_circuits_are_compiled_to_the_gates_of_the_model(backend, gates):
    assert_near(evaluated(backend, model_with(gates)), -1.305, more=1e-3)


@BOTH
@pytest.mark.parametrize(
    ("gates", "size"), [(["u1", "u2", "u3"], 1), (["h", "rx"], 1), (["u"], 1), (["rzz"], 2)]
)
def test_no_perfect_gate_stands_in_for_a_noisy_one(backend, gates, size):
    found = evaluated(backend, model_with(gates, size))
    assert found.energy > found.ideal.energy + 0.1


@BOTH
@pytest.mark.parametrize(
    ("model", "named"),
    [
        (model_with(["swap"]), "swap"),
        (model_with(["ccx"], 3), "ccx"),
        (model_with(["cx"], qubits=[0, 2]), r"cx \[0, 2\]"),
        (model_with(["sx"], 1, qubits=[7]), r"sx \[7\]"),
    ],
)
def test_an_error_that_never_meets_the_circuit_is_named(backend, model, named):
    with pytest.warns(qp.QAOAWarning, match=f"errors on {named} never meet"):
        evaluated(backend, model)


@BOTH
def test_a_devices_model_keeps_to_its_couplers(backend):
    model, triangle = NoiseModel.from_backend(FakeManilaV2()), qp.MaxCut([(0, 1), (1, 2), (0, 2)])
    planned = qp.plan(
        triangle, "qaa-init", 1, evaluator=qp.evaluator_for(backend, noise_model=model)
    )
    assert planned.circuit.two_qubit_gates > 6
    assert evaluated(backend, model, triangle).noise["gates"].startswith("cx")


def test_without_shots_the_mean_has_an_honest_error_and_books_none():
    truth = evaluated("aer", NOISE, SAT).energy
    evaluator = qp.evaluator_for(noise_model=NOISE)
    found = [qp.evaluate(SAT, ANGLES, evaluator=evaluator, seed=seed) for seed in range(100)]
    scores = np.array([(each.energy - truth) / each.energy_error for each in found])
    assert abs(scores.mean()) < 0.35
    assert 0.78 < scores.std() < 1.25
    assert (found[0].ledger.shots, found[0].best, found[0].approximation_error) == (0, None, 0)


@pytest.mark.parametrize("name", STRATEGIES.own)
def test_every_strategy_keeps_its_budget_and_resumes(name, tmp_path):
    def solve():
        evaluator = qp.evaluator_for(shots=50, noise_model=NOISE)
        how = {"max_shots": 3000, "readout_shots": 500, "journal": tmp_path / "j"}
        return qp.solve(SAT, name, 2, evaluator=evaluator, seed=1, **how)

    result = solve()
    drawn = sum(
        len(each.samples) * (1 + (each.mixer_energy is not None))
        for each in qp.read_journal(tmp_path / "j")
    )
    assert drawn == result.ledger.shots <= 3000
    if result.angles.gammas.any():  # A readout leaves out idle layers, and evaluate runs them.
        assert_near(result, evaluated("aer", NOISE, SAT, result.angles).energy, more=0.02)
    else:
        assert result.energy < evaluated("aer", NOISE, SAT, result.angles).energy
    lines = (tmp_path / "j").read_bytes().splitlines(keepends=True)
    (tmp_path / "j").write_bytes(b"".join(lines[: 1 + len(lines) // 2]))
    assert solve() == result


@BOTH
def test_readout_errors_of_each_bit(backend):
    field, one = qp.Ising({(0,): 1.0}), qp.Angles([np.pi / 4], [np.pi / 4])
    model = qp.uniform_noise(readout_error=0.3, readout_error_0=0)
    assert_near(evaluated(backend, model, field, one), -1 + 2 * 0.3)
    assert_near(evaluated(backend, model, field, qp.Angles(-one.gammas, one.betas)), 1, more=1e-4)


def test_idle_qubits_relax_for_as_long_as_they_wait():
    circuit = QuantumCircuit(3)
    circuit.x([0, 1])
    circuit.cx(0, 1)
    for _ in range(5):
        circuit.cx(0, 2)
    circuit.measure_all()
    model = qp.uniform_noise(t1=10.0, one_qubit_time=1, two_qubit_time=2)
    waits = [
        (each.qubits, each.params)
        for each in with_delays(circuit, model.seconds).data
        if each.name == "delay"
    ]
    assert waits == [((circuit.qubits[1],), [10])]
    circuit.data.pop(2)  # Now qubit 1 is flipped at the last moment.
    assert "delay" not in with_delays(circuit, model.seconds).count_ops()


@BOTH
def test_dephasing_during_gates_and_waits(backend):
    """It is a Pauli channel, so both simulators are exact. Without waits it would do less."""
    star, model = qp.MaxCut([(0, leaf) for leaf in range(1, 5)]), qp.uniform_noise(t2=1e-6)
    found, busy = evaluated(backend, model, star), qp.uniform_noise(t2=1e-6)
    busy.seconds = {}
    assert_near(found, evaluated("aer", model, star).energy)
    assert found.energy > evaluated("aer", busy, star).energy + 0.05


@pytest.mark.filterwarnings("ignore:.*errors on cx never meet")
def test_over_rotation_is_coherent_on_aer_and_twirled_on_builtin():
    field, model = qp.Ising({(0,): 1.0}), qp.uniform_noise(over_rotation=0.1)
    # At γ = β = 0 the three sx are, in effect, one.
    exact = evaluated("aer", model, field, qp.Angles([0.0], [0.0]))
    assert abs(exact.energy) == pytest.approx(np.sin(0.1 * np.pi / 2), abs=0.01)
    assert exact.approximation_error == 0
    twirled = evaluated("builtin", model, field, qp.Angles([0.0], [0.0]))
    assert_near(twirled, 0)
    assert "Pauli twirl" in twirled.notes[-1]
    assert twirled.approximation_error is None


@pytest.mark.parametrize("scale", [0, 1, 4])
@pytest.mark.filterwarnings("ignore:.*too deep")
def test_a_fake_device_agrees_with_aer_at_any_scale(scale):
    how = {"problem": SAT, "shots": 20_000, "noise_scale": scale}
    ours, aers = (
        evaluated("fake_manila", **how),
        evaluated("fake_manila", method="density_matrix", **how),
    )
    assert (ours.method, aers.method) == ("noisy-statevector", "aer density_matrix")
    assert ours.noise == aers.noise == {"device": "fake_manila", "noise_scale": scale}
    assert_near(ours, aers.energy, more=0.02)
    assert (abs(ours.energy - ours.ideal.energy) < 4 * ours.energy_error) == (scale == 0)


@pytest.mark.parametrize("method", [None, "statevector", "density_matrix"])
@pytest.mark.filterwarnings("ignore:.*too deep")
def test_a_device_too_wide_to_simulate_is_refused_before_it_is_compiled(method, monkeypatch):
    wide = qp.Xor([range(i + 1, i + 11) for i in range(0, 60, 10)])  # No network holds it.
    if method is not None:  # Aer holds no chain of that length either, and one is quick to route.
        wide = qp.MaxCut([(node, node + 1) for node in range(59)])
    evaluator = qp.evaluator_for("fake_fez", method=method)
    compile_, evaluator._compiler.compile = evaluator._compiler.compile, pytest.fail
    for call in (
        lambda: qp.solve(wide, evaluator=evaluator),
        lambda: qp.evaluate(wide, ANGLES, evaluator=evaluator),
    ):
        with pytest.raises(qp.TooLargeError, match="60 qubits needs"):
            call()
    evaluator._compiler.compile = compile_
    monkeypatch.setattr("qiskit_qaoa_params.solver.plan._foresee", lambda *_: None)  # It is slow.
    assert qp.plan(wide, "qaa-init", 1, evaluator=evaluator).ledger.shots == 1024


def test_a_result_records_and_prints_its_noise(tmp_path, capsys):
    flags = ["--two-qubit-error", "0.01", "--t1", "1e-4", "--readout-error-1", "0.05"]
    out = tmp_path / "r.json"
    command = ["solve", str(reference.EXAMPLE), "--strategy", "qaa-init", "--depth", "1"]
    assert main([*command, *flags, "--out", str(out)]) == 0
    assert "two_qubit_error 0.01" in capsys.readouterr().out
    noise = qp.Result.load(out).noise
    assert noise == json.loads(out.read_text())["noise"]
    assert (noise["t2"], noise["readout_error_1"], noise["two_qubit_time"]) == (1e-4, 0.05, 68e-9)


def test_a_model_that_was_added_to_is_run_and_recorded_as_it_is_now():
    model = qp.uniform_noise(two_qubit_error=0.01)
    evaluator = qp.evaluator_for(noise_model=model, shots=100)
    assert qp.evaluate(PATH, ANGLES, evaluator=evaluator).noise == {"two_qubit_error": 0.01}
    model.add_all_qubit_readout_error(ReadoutError([[1, 0], [1, 0]]))
    with pytest.warns(qp.QAOAWarning, match="keeps about 0% of its lead"):
        found = qp.evaluate(PATH, ANGLES, evaluator=evaluator)
    assert (found.energy, list(found.noise)) == (0, ["model", "gates"])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: qp.uniform_noise(t1=1e-4, t2=3e-4), "at most twice t1"),
        (lambda: qp.uniform_noise(t1=-1), "t1 must be a positive number of seconds"),
        (lambda: qp.uniform_noise(two_qubit_time=1e-7), "give t1 or t2"),
        (lambda: qp.uniform_noise(readout_error_1=2), "readout error 1 must be in"),
        (lambda: qp.uniform_noise(over_rotation=float("nan")), "a fraction"),
        (lambda: qp.evaluator_for(noise_scale=2), "builtin takes no noise_scale"),
        (lambda: qp.evaluator_for("fake_manila", noise_scale=-1), "0 or more"),
        (lambda: qp.evaluator_for("fake_manila", noise_scale=2, mode="job"), "no noise_scale"),
        (lambda: qp.evaluator_for("fake_manila", noise_model=NOISE), "a device takes no noise"),
        (lambda: qp.evaluator_for(noise_model=NOISE, method="light-cone"), "takes no noise"),
        (lambda: qp.evaluator_for(noise_model=AerSimulator()), "one of Aer's"),
    ],
)
def test_bad_noise_is_named(call, message):
    with pytest.raises(qp.InputError, match=message):
        call()


def test_times_in_microseconds_are_noticed():
    with pytest.warns(qp.QAOAWarning, match="in seconds"):
        qp.uniform_noise(t1=100)


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks safely")
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_forked_process_does_not_hang():
    evaluated("aer", NOISE)
    child = multiprocessing.get_context("fork").Process(target=evaluated, args=("aer", NOISE, SAT))
    child.start()
    child.join(60)
    child.kill()
    assert child.exitcode == 0


def test_a_study_takes_every_way_to_give_noise(tmp_path):
    backends = [
        {"name": "builtin", "t1": [1e-6, 1e-4], "shots": 2000},
        {"name": "fake_manila", "noise_scale": [0, 5], "shots": 2000},
        {"noise_model": [model_with(["cz"]), model_with(["cz"], rate=0.01)], "shots": 2000},
        qp.evaluator_for(noise_model=NOISE, shots=2000),
        {"name": Energies(), "label": "own"},
    ]
    spec = {
        "problems": [PATH],
        "strategies": ["qaa-init"],
        "depths": [1],
        "seeds": [1],
        "backends": backends,
    }
    assert qp.run_study(spec, tmp_path, workers=1).done == 8
    assert qp.run_study(spec, tmp_path, workers=1).skipped == 8
    study = qp.load_study(tmp_path)
    noises = [study.result(each).noise for each in study.frame().id]
    assert [noises[0]["t1"], noises[3]["noise_scale"], noises[4]["gates"]] == [1e-6, 5, "cz"]
    assert (noises[6]["two_qubit_error"], noises[7]) == (0.02, None)
    assert noises[4] != noises[5]


@BOTH
def test_an_error_before_a_measurement_acts(backend):
    found = evaluated(backend, model_with(["measure"], 1, rate=0.5))
    assert_near(found, -1 + (found.ideal.energy + 1) * 0.5**2)


def test_a_devices_model_has_one_digest_in_any_order_and_without_relaxation_too():
    model = NoiseModel.from_backend(FakeManilaV2(), thermal_relaxation=False)
    digest = noise_digest(model)
    model._local_quantum_errors = dict(reversed(model._local_quantum_errors.items()))
    assert noise_digest(model) == digest
    assert (0, 1) in couplers_of(model)


def test_noise_that_is_missed_is_a_note_too():
    model = model_with(["cx"], qubits=[0, 1])
    model.add_quantum_error(depolarizing_error(0.1, 2), "cx", [1, 2])
    model.add_all_qubit_quantum_error(depolarizing_error(0.1, 2), "crz")
    with pytest.warns(qp.QAOAWarning):
        *_, unmet, perfect = evaluated("aer", model, qp.MaxCut([(0, 1), (1, 2), (0, 2)])).notes
    assert "errors on crz never meet" in unmet
    assert "none for cx [0, 2]" in perfect


def test_the_estimated_fidelity_follows_the_scale():
    def fidelity(scale):
        evaluator = qp.evaluator_for("fake_manila", noise_scale=scale)
        return qp.plan(PATH, "qaa-init", 1, evaluator=evaluator).circuit.fidelity

    assert fidelity(0) == 1 > fidelity(1) == pytest.approx(fidelity(0.5) ** 2, rel=0.01)

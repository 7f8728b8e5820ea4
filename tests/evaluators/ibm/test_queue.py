"""A run that leaves its job in the queue, and the record of what ran."""

import json

import pytest
from qiskit_ibm_runtime import Session

import qiskit_qaoa_params as qp
from qiskit_qaoa_params.cli import main
from tests.evaluators.ibm.mock import DEVICE, Run, on
from tests.evaluators.ibm.runs import PROBLEM, assert_is_the_bill, sampler, solve

HOUR = 3600


@pytest.mark.parametrize("mode", ["job", "batch"])
@pytest.mark.parametrize("seed", [1, None])
def test_each_call_sends_one_job_and_each_is_paid_once(ibm, mode, seed):
    ibm.queue = HOUR
    for sent in range(1, 5):
        for _ in range(2):  # Asking too early changes nothing.
            before, pending = ibm.now, solve(mode, wait=False, seed=seed)
            assert (bool(pending), pending.job_id, len(ibm.jobs)) == (
                False,
                f"job-{sent - 1}",
                sent,
            )
            assert pending.ledger.shots == ibm.shots()
            assert ibm.now < before + 60
        ibm.clock.sleep(2 * HOUR)
    result = solve(mode, wait=False, seed=seed)
    assert_is_the_bill(result, ibm)
    assert result.experiment.job_ids == list(ibm.jobs)
    unbroken = solve(mode, seed=result.seed)
    assert (result.angles, result.counts) == (unbroken.angles, unbroken.counts)


def test_a_job_that_failed_in_the_queue_is_booked_and_sent_again(ibm):
    ibm.queue, ibm.faults = HOUR, on("run", Run("Internal error, try again"), lambda n: n == 1)
    while not (result := solve(steps=1, wait=False)):
        ibm.clock.sleep(2 * HOUR)
    assert_is_the_bill(result, ibm)
    assert result.experiment.job_ids == ["job-0", "job-1", "job-2"]


def test_a_session_is_refused(ibm):
    rehearsal = qp.evaluator_for("fake_manila", mode="session")
    for evaluator in "session", sampler(Session(ibm.device())), rehearsal:
        with pytest.raises(qp.InputError, match="charged by the clock"):
            solve(evaluator, wait=False)
    assert not ibm.jobs


def test_a_simulator_just_runs():
    assert isinstance(solve(qp.evaluator_for("fake_manila"), wait=False), qp.Result)


@pytest.mark.parametrize(
    "command",
    [
        "solve --strategy rounds --set rounds=1 --depth 1 --max-shots 99",
        "evaluate --gammas 1 --betas 1 --shots 99",
    ],
)
def test_the_command_exits_with_3_until_it_is_done(ibm, command, tmp_path, capsys):
    qp.write_problem(PROBLEM, file := tmp_path / "f.cnf")
    words = [*command.split(), str(file), "--backend", DEVICE, "--no-wait", "--json"]
    ibm.queue, out = HOUR, tmp_path / "r.json"
    while (status := main([*words, "--out", str(out)])) == 3:
        assert json.loads(capsys.readouterr().out)["job_id"] == list(ibm.jobs)[-1]
        assert not out.exists()
        ibm.clock.sleep(2 * HOUR)
    assert (status, json.loads(out.read_text())["ledger"]["shots"], ibm.shots()) == (0, 99, 99)


def test_the_record_is_of_the_circuit_that_ran_and_not_of_todays(ibm, tmp_path):
    def run():
        options = {"dynamical_decoupling": {"enable": True}}
        evaluator = qp.evaluator_for(DEVICE, shots=50, options=options)
        return qp.evaluate(PROBLEM, qp.Angles([0.4], [0.3]), evaluator=evaluator, wait=False)

    ibm.queue, ibm.properties["last_update_date"] = HOUR, "2026-01-01T06:00:00Z"
    assert not run()
    request = qp.Request(PROBLEM, (qp.Angles([0.4], [0.3]),), 1)
    sent = qp.evaluator_for(DEVICE).describe_circuit(request)
    ibm.properties["last_update_date"] = "2026-01-02T00:00:00Z"
    for qubit in sent["physical_qubits"]:
        for figure in ibm.properties["qubits"][qubit]:
            figure["value"] = 0.4 if figure["name"] == "readout_error" else figure["value"]
    ibm.clock.sleep(2 * HOUR)
    (result := run()).save(tmp_path / "r.json")
    record = qp.Evaluation.load(tmp_path / "r.json").experiment
    assert (record.calibration, record.job_ids) == ("2026-01-01T06:00:00+00:00", ["job-0"])
    assert (record.physical_qubits, record.gates) == (sent["physical_qubits"], sent["gates"])
    assert record.options["sampler"]["dynamical_decoupling"]["enable"] is True
    with pytest.warns(qp.QAOAWarning, match="other qubits or gates than the one that ran"):
        result.circuit(backend=ibm.device())


@pytest.mark.filterwarnings("ignore::qiskit_qaoa_params.errors.QAOAWarning")
def test_the_record_has_warnings_that_a_filter_hid():
    noisy = qp.evaluator_for(shots=10, noise_model=qp.uniform_noise(two_qubit_error=0.05))
    for depth, count in (6, 1), (1, 0):
        angles = qp.Angles([0.3] * depth, [0.2] * depth)
        found = qp.evaluate(qp.random_sk(6, seed=1), angles, evaluator=noisy).experiment.warnings
        assert ["too deep" in each for each in found] == [True] * count

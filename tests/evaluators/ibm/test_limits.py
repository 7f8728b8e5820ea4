"""What the service would refuse is refused, or split, before anything is sent."""

import re
from pathlib import Path

import pytest
from qiskit_ibm_runtime import Estimator, Sampler

import qiskit_qaoa_params as qp
from qiskit_qaoa_params.evaluators.ibm import connection, internals
from qiskit_qaoa_params.evaluators.qiskit import on_primitive
from tests.evaluators.ibm.mock import DEVICE, FIRST, RESET, After, on
from tests.evaluators.ibm.runs import assert_is_the_bill, sampler, solve


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"environment": {"job_tags": list("abcdefgh")}}, "at most 7 job_tags"),
        ({"execution": {"meas_type": "kerneled"}}, "gives no bits"),
        (
            {
                "twirling": {
                    "enable_measure": True,
                    "num_randomizations": 200_000,
                    "shots_per_randomization": 64,
                }
            },
            "at most 10,000,000",
        ),
    ],
)
def test_options_that_cannot_work(ibm, options, cause):
    with pytest.raises(qp.InputError, match=cause):
        solve(sampler(ibm.device(), **options), max_shots=10**9)
    assert not ibm.counts["submit"]


def test_the_open_plan_has_batches_but_no_sessions(ibm):
    ibm.plans = {FIRST: "Open"}
    with pytest.raises(qp.InputError, match="Open plan has no Sessions"):
        solve("session")
    assert_is_the_bill(solve("batch", steps=0), ibm)


def test_a_payload_that_is_too_large_is_not_sent(ibm, monkeypatch):
    monkeypatch.setattr(connection, "MAX_PAYLOAD_BYTES", 1000)
    with pytest.raises(qp.TooLargeError, match="MB"):
        solve()
    assert not ibm.counts["submit"]


def test_a_job_is_split_by_its_shots_with_mitigation(ibm, monkeypatch):
    monkeypatch.setattr(on_primitive, "_MAX_EXECUTIONS", 170)
    result = solve(sampler(ibm.device(), twirling={"enable_gates": True}), steps=1)
    assert [job.shots for job in ibm.jobs.values()] == [128, 64, 128]
    assert_is_the_bill(result, ibm)


def test_the_limits_that_a_device_only_states_are_ignored(ibm):
    ibm.configuration |= {"max_experiments": 2, "max_shots": 40}
    result = solve(steps=1)
    assert [job.shots for job in ibm.jobs.values()] == [150, 100]
    assert_is_the_bill(result, ibm)


@pytest.mark.parametrize("primitive", ["sampler", "estimator"])
@pytest.mark.parametrize("faulty", [0, 3])
def test_faulty_qubits_are_left_alone(ibm, primitive, faulty):
    ibm.faulty = {faulty}
    problem, angles = qp.Ising({(0, 1): 1.0, (1,): 0.7, (2,): -0.4}), qp.Angles([0.5], [0.4])
    evaluator = qp.evaluator_for(DEVICE, shots=4000, primitive=primitive)
    found = qp.evaluate(problem, angles, evaluator=evaluator)
    assert abs(found.energy - found.ideal.energy) < 4 * found.energy_error < 0.12
    assert_is_the_bill(found, ibm)


def test_an_estimator_that_would_measure_them_is_refused(ibm):
    ibm.faulty = {0}
    estimator = Estimator(ibm.device(), options={"dynamical_decoupling": {"enable": True}})
    with pytest.raises(qp.InputError, match="faulty qubits"):
        solve(qp.EstimatorEvaluator(estimator, shots=50))


def test_a_private_jobs_result_is_read_once(ibm):
    options = {"environment": {"private": True}}
    evaluator = qp.EstimatorEvaluator(
        Estimator(ibm.device(), options), shots=64, sampler=Sampler(ibm.device(), options)
    )
    assert_is_the_bill(solve(evaluator, steps=1), ibm)
    assert ibm.counts["result"] == len(ibm.jobs)


def test_a_result_that_is_gone_gets_a_clear_error_and_is_booked(ibm):
    ibm.faults = on("result", After(RESET), lambda count: count == 1)
    evaluator = sampler(ibm.device(), environment={"private": True})
    with pytest.raises(RuntimeError, match="result is empty, as that of a private job"):
        solve(evaluator, steps=1)
    assert_is_the_bill(solve(evaluator, steps=1), ibm)


def test_a_runtime_that_has_moved_its_insides_is_named(ibm):
    primitive = Sampler(ibm.device())
    del primitive._service
    with pytest.raises(internals.RuntimeMovedError, match=r"no Sampler\._service.*pip install"):
        qp.SamplerEvaluator(primitive)


def test_only_one_module_reads_them():
    private = re.compile(r"(?<!self)\._[a-z]")
    for file in Path(internals.__file__).parent.glob("*.py"):
        lines = [line for line in file.read_text().splitlines() if private.search(line)]
        assert file.name == "internals.py" or all("evaluator._primitive" in each for each in lines)

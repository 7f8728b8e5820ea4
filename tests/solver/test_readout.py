"""A default readout takes what the search leaves of a small budget."""

import shutil

import pytest
from qiskit_ibm_runtime import Estimator, Sampler, Session
from qiskit_ibm_runtime.fake_provider import FakeManilaV2

import qiskit_qaoa_params as qp
from qiskit_qaoa_params.solver.readout import Readout
from tests import reference
from tests.evaluators.ibm.mock import DEVICE, Crash, on
from tests.evaluators.ibm.runs import MODES, PROBLEM, assert_is_the_bill, sampler, solve
from tests.walk import Walk


def cuts(result):
    return [note for note in result.notes if "was cut" in note]


def slow_down(ibm):
    """A shot is then priced at 20 ms, so that time limits the readout."""
    for qubit in ibm.properties["qubits"]:
        next(each for each in qubit if each["name"] == "readout_length")["value"] = 2e7


@pytest.mark.parametrize(
    ("max_shots", "steps", "readout"),
    [(1000, 0, 1000), (2000, 0, 1024), (1000, 2, 700), (1324, 2, 1024), (1000, 9, 550)],
)
def test_it_grows_and_is_called_cut_only_if_it_stays_short(max_shots, steps, readout):
    how = {"evaluator": qp.BuiltinEvaluator(shots=50), "max_shots": max_shots, "seed": 1}
    result, planned = (run(PROBLEM, Walk(steps=steps), 1, **how) for run in (qp.solve, qp.plan))
    assert len(result.samples) == result.limits["readout_shots"] == readout
    assert result.ledger.shots == min(max_shots, 150 * steps + readout)
    note = f"The readout was cut to {readout} shots to fit the budget."
    assert cuts(result) == cuts(planned) == [note] * (readout < 1024)
    assert (planned.ledger, planned.limits) == (result.ledger, result.limits)


def test_shots_that_the_user_named_do_not_grow():
    how = {"evaluator": qp.BuiltinEvaluator(shots=50), "max_shots": 1000, "readout_shots": 100}
    assert qp.solve(PROBLEM, "qaa-init", 1, **how).ledger.shots == 100


def test_it_leaves_room_for_what_twirling_adds():
    twirling = {"enable_gates": True, "num_randomizations": 3}
    how = {"evaluator": sampler(FakeManilaV2(), twirling=twirling), "max_shots": 200}
    assert qp.solve(PROBLEM, "qaa-init", 1, **how).ledger.shots == 198


@pytest.mark.parametrize("mode", MODES)
def test_it_grows_within_a_limit_on_time(ibm, mode):
    slow_down(ibm)
    evaluator = qp.evaluator_for(DEVICE, shots=50, mode=mode)
    result = solve(evaluator, steps=0, max_qpu_seconds=20, readout_shots=None)
    planned = qp.plan(PROBLEM, Walk(steps=0), 1, evaluator=evaluator, max_qpu_seconds=20)
    assert 18.9 < planned.ledger.qpu_seconds <= 19
    assert len(result.samples) == planned.ledger.shots > 512
    assert_is_the_bill(result, ibm)


@pytest.mark.parametrize("seconds", range(16, 22))
def test_both_of_its_jobs_fit_in_the_time(ibm, seconds):
    slow_down(ibm)
    estimator = Estimator(mode=(device := ibm.device()), options={"resilience_level": 0})
    evaluator = qp.EstimatorEvaluator(estimator, shots=45, sampler=Sampler(mode=device))
    result = solve(evaluator, steps=0, max_qpu_seconds=seconds, readout_shots=None)
    assert len(result.samples) > 256
    assert result.ledger.qpu_seconds <= seconds


def test_it_leaves_room_for_a_wait_in_a_users_session(ibm):
    slow_down(ibm)
    for _ in range(5):
        solve(steps=0, readout_shots=1)
    ibm.clock.sleep(35)
    with Session(ibm.device()) as session:
        result = solve(sampler(session), steps=0, max_qpu_seconds=30, readout_shots=None)
    assert 512 < len(result.samples) < 1024
    assert result.ledger.qpu_seconds <= 30


def test_a_released_journal_keeps_its_half_readout(tmp_path):
    journal = shutil.copy(reference.SAMPLES / "journal-2-half-readout.jsonl", tmp_path)
    evaluator = qp.BuiltinEvaluator(shots=8)
    evaluator.submit = pytest.fail
    how = {"evaluator": evaluator, "max_shots": 100, "journal": journal}
    for _ in range(2):
        result = qp.solve(qp.MaxCut([(0, 1), (1, 2)]), "qaa-init", 1, **how)
        assert result.ledger.shots == len(result.samples) == 50
        assert result.notes == ("The readout was cut to 50 shots to fit the budget.",)


def crash_in_the_readout(ibm, how):
    ibm.faults = on("result", Crash(), lambda count: count == 2)
    with pytest.raises(Crash):
        solve(**how)


@pytest.mark.parametrize("has_grown", [False, True])
def test_a_readout_in_flight_is_fetched_at_its_size(ibm, tmp_path, monkeypatch, has_grown):
    how = {"steps": 1, "max_shots": 1000, "readout_shots": None, "journal": tmp_path / "journal"}
    with monkeypatch.context() as patch:
        if not has_grown:
            patch.setattr(Readout, "_most_affordable", lambda self, _: self.shots)
            patch.setattr(
                "qiskit_qaoa_params.execution.journal.journal.FileJournal.pinned",
                lambda self, name, value: value,
            )
        crash_in_the_readout(ibm, how)
    for _ in range(2):
        result = solve(**how)
        assert (len(ibm.jobs), len(result.samples)) == (2, 850 if has_grown else 500)
        assert result.limits["readout_shots"] == len(result.samples)
        assert_is_the_bill(result, ibm)


def test_a_grown_readout_that_leaves_the_course_counts_in_full(ibm, tmp_path, monkeypatch):
    how = {"steps": 1, "max_shots": 1000, "readout_shots": None, "journal": tmp_path / "journal"}
    crash_in_the_readout(ibm, how)
    monkeypatch.setattr(Walk, "find_angles", lambda *_: qp.Angles([0.1], [0.2]))
    assert solve(**how).ledger.shots == ibm.shots() == 1000

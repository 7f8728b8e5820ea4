"""What a release stored of a model whose default penalty has changed since."""

import shutil

import numpy as np
import pytest

import qiskit_qaoa_params as qp
from qiskit_qaoa_params.problems.constrained.model import with_earlier_penalty
from tests import reference
from tests.evaluators.ibm.mock import DEVICE, Crash, on
from tests.problems.models import colouring_of, knapsack

MODEL = colouring_of([(0, 1)], size=2, colours=2)
STORED = qp.Result.load(reference.SAMPLES / "result-1-model.json")


def test_a_result_keeps_its_penalty():
    assert STORED.problem == with_earlier_penalty(MODEL) != MODEL
    assert qp.evaluate(STORED.problem, STORED.angles).energy == pytest.approx(STORED.ideal.energy)


def test_a_journal_resumes_with_its_penalty(tmp_path):
    evaluator = qp.BuiltinEvaluator(shots=8)
    evaluator.submit = pytest.fail
    journal = shutil.copy(reference.SAMPLES / "journal-2-model.jsonl", tmp_path)
    how = {"evaluator": evaluator, "readout_shots": 16, "journal": journal}
    found = qp.solve(MODEL, "qaa-init", 1, **how)
    assert (found.problem, found.ledger) == (STORED.problem, STORED.ledger)
    assert any("journal's penalty" in note for note in found.notes)
    with pytest.raises(qp.InputError, match="another run's: its problem"):
        qp.solve(MODEL.with_penalty(MODEL.penalty), "qaa-init", 1, **how)


def test_a_knapsacks_journal_resumes_with_its_slack_bits(tmp_path):
    evaluator = qp.BuiltinEvaluator(shots=8)
    evaluator.submit = pytest.fail
    journal = shutil.copy(reference.SAMPLES / "journal-2-knapsack.jsonl", tmp_path)
    model = knapsack(np.random.default_rng(2), 7)
    found = qp.solve(model, "qaa-init", 1, evaluator=evaluator, readout_shots=16, journal=journal)
    assert found.problem.num_variables > model.num_variables == 7
    found.save(tmp_path / "result.json")
    assert qp.Result.load(tmp_path / "result.json").problem.terms == found.problem.terms


def test_a_new_journal_has_the_new_penalty(tmp_path):
    for _ in range(2):
        assert qp.solve(MODEL, "qaa-init", 1, journal=tmp_path / "new").problem == MODEL


@pytest.mark.parametrize(
    "run",
    [
        lambda model, device: qp.solve(model, "qaa-init", 1, evaluator=device, max_shots=4000),
        lambda model, device: qp.evaluate(model, qp.Angles([0.4], [0.3]), evaluator=device),
    ],
)
def test_an_unfinished_paid_run_is_found_by_its_penalty(ibm, run):
    ibm.faults = on("result", Crash(), lambda count: count == 1)
    with pytest.raises(Crash):
        run(STORED.problem, DEVICE)
    assert (run(MODEL, DEVICE).problem, len(ibm.jobs)) == (STORED.problem, 1)
    assert (run(MODEL, DEVICE).problem, len(ibm.jobs)) == (MODEL, 2)


def test_a_study_goes_on_with_its_penalty(tmp_path):
    folder = shutil.copytree(reference.SAMPLES / "study-1-model", tmp_path / "study")
    spec = {"problems": [MODEL], "strategies": ["qaa-init"], "depths": [1, 2], "seeds": [1]}
    tally = qp.run_study(spec | {"readout_shots": 8}, folder, workers=1)
    assert (tally.skipped, tally.done) == (1, 1)
    study = qp.load_study(folder)
    assert [study.result(run).problem for run in study.frame()["id"]] == [STORED.problem] * 2

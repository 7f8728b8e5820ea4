"""A paid result is never lost, and a failure is never taken for a result."""

import errno
import json
import os

import pytest

import qiskit_qaoa_params as qp
from qiskit_qaoa_params.cli import run as commands
from tests.evaluators.ibm.mock import DEVICE, Crash, Run, on


@pytest.fixture
def solve(run, tmp_path, ibm):
    (tmp_path / "small.cnf").write_text("p cnf 3 3\n1 -2 0\n2 3 0\n-3 0\n")
    flags = ["--backend", DEVICE, "--strategy", "qaa-init", "--depth", 1, "--max-shots", 100]
    return lambda *more: run("solve", tmp_path / "small.cnf", *flags, "--json", *more)


def test_the_default_journal_resumes_only_an_unfinished_run(solve, ibm, data_folder, caplog):
    ibm.faults = on("result", Crash(), lambda count: count == 1)
    with pytest.raises(Crash):
        solve()
    (first,) = data_folder.glob("journals/*")
    assert f"The journal is {first}" in caplog.text
    resumed = solve().json
    assert f"Resuming the unfinished run in {first}" in caplog.text
    assert ibm.shots() == 100
    assert solve().json["seed"] != resumed["seed"]
    assert (ibm.shots(), len(list(data_folder.glob("journals/*")))) == (200, 2)
    assert (solve("--journal", first).json, ibm.shots()) == (resumed, 200)


def test_an_evaluation_keeps_one_too(ibm):
    how = qp.MaxCut([(0, 1)]), qp.Angles([0.3], [0.2])
    ibm.faults = on("result", Crash(), lambda count: count == 1)
    with pytest.raises(Crash):
        qp.evaluate(*how, evaluator=DEVICE)
    assert qp.evaluate(*how, evaluator=DEVICE).ledger.shots == ibm.shots() == 256


def test_the_status_is_1_when_every_job_fails(solve, ibm):
    ibm.faults = on("run", Run("The fridge is warm"))
    status, out, error = solve()
    assert (status, out, "The fridge is warm" in error) == (1, "", True)
    ibm.faults = on(None, None)
    assert solve().status == 0  # That run is over, so this one has its own budget.


@pytest.mark.parametrize("flag", ["--out", "--plot", "--journal"])
def test_an_output_that_cannot_be_written_is_found_first(solve, ibm, tmp_path, flag):
    (tmp_path / "link.svg").symlink_to(tmp_path / "missing" / "file.svg")
    status, _, error = solve(flag, tmp_path / "link.svg")
    assert (status, "link.svg" in error, ibm.counts["submit"]) == (2, True, 0)


def test_if_the_last_write_fails_the_result_goes_elsewhere(solve, tmp_path, monkeypatch):
    def solve_and_remove_the_folder(*arguments, **keywords):
        (tmp_path / "folder").rmdir()
        return qp.solve(*arguments, **keywords)

    (tmp_path / "folder").mkdir()
    monkeypatch.setattr(commands, "solve", solve_and_remove_the_folder)
    status, out, error = solve("--out", tmp_path / "folder" / "result.json")
    elsewhere = error.partition("The result is in ")[2].removesuffix(" instead\n")
    assert (status, qp.Result.load(elsewhere).to_dict()) == (1, json.loads(out))


def test_a_full_disk_names_the_journal_and_loses_nothing(solve, ibm, tmp_path, monkeypatch):
    write = os.write

    def write_until_full(descriptor, data):
        if b'"reply"' in bytes(data):
            write(descriptor, data[:20])
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        return write(descriptor, data)

    with monkeypatch.context() as full:
        full.setattr(os, "write", write_until_full)
        status, _, error = solve("--journal", tmp_path / "run.jsonl")
    assert status == 1
    assert all(each in error for each in ("run.jsonl", "no space left", "again to resume"))
    assert solve("--journal", tmp_path / "run.jsonl").json["ledger"]["shots"] == ibm.shots() == 100

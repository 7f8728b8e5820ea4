import json
import subprocess
import sys

import pytest

import qiskit_qaoa_params as qp
from qiskit_qaoa_params.analysis.plots import runs
from tests import reference

SOLVE = "solve", reference.ROOT / "tutorials/data/example.cnf", "--depth", 2, "--strategy"


@pytest.mark.parametrize(
    ("strategy", "name", "start"),
    [("qaa-init", "a.PNG", b"\x89PNG"), ("adaptive-bias-free", "a.svg", b"<?xml")],
)
def test_the_suffix_chooses_the_format(run, tmp_path, strategy, name, start):
    assert run(*SOLVE, strategy, "--plot", tmp_path / name, "--json").json["depth"] == 2
    assert (tmp_path / name).read_bytes().startswith(start)


@pytest.mark.parametrize(
    ("name", "message"),
    [("a.txt", "must end in"), ("no/a.png", "existing folder"), ("out.png", "different files")],
)
def test_a_bad_name_is_refused_before_any_work(run, tmp_path, name, message):
    files = "--out", tmp_path / "out.png", "--journal", tmp_path / "journal"
    done = run(*SOLVE, "tqa", *files, "--plot", tmp_path / name)
    assert (done.status, done.out) == (2, "")
    assert message in done.err
    assert not list(tmp_path.iterdir())


def test_a_failing_plot_loses_nothing(run, tmp_path, monkeypatch):
    monkeypatch.setattr(runs, "schedule", lambda *_, **__: 1 / 0)
    out = tmp_path / "result.json"
    done = run(*SOLVE, "qaa-init", "--json", "--out", out, "--plot", tmp_path / "a.png")
    assert done.status == 1
    assert json.loads(done.out)["energy"] == qp.Result.load(out).energy


def test_matplotlib_waits_until_plots_are_imported_and_pyplot_longer():
    code = """
import sys, qiskit_qaoa_params.analysis, qiskit_qaoa_params.cli
assert "matplotlib" not in sys.modules
from qiskit_qaoa_params.analysis import plots
assert not {"matplotlib.pyplot", "pandas"} & set(sys.modules)
"""
    subprocess.run([sys.executable, "-c", code], check=True)

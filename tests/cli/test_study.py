import pandas as pd
import pytest

SPEC = 'problems = ["*.cnf"]\nstrategies = ["qaa"]\ndepths = [1, "n"]\nseeds = [1]\n'


@pytest.fixture(autouse=True)
def spec(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "small.cnf").write_text("p cnf 3 3\n1 -2 0\n2 3 0\n-3 0\n")
    (tmp_path / "spec.toml").write_text(SPEC)
    (tmp_path / "broken.toml").write_text("problems = [")
    (tmp_path / "short.toml").write_text('problems = ["*.cnf"]')


def test_a_study_runs_once_and_exports(run):
    command = ["study", "spec.toml", "--out", "out", "--workers", 1]
    first = run(*command, "--json", "--csv", "out/runs.csv")
    assert first.json == {"done": 2, "skipped": 0, "failed": 0}
    assert run(*command, "--parquet", "runs.parquet").out == "0 done, 2 skipped, 0 failed\n"
    assert list(pd.read_csv("out/runs.csv").depth) == [1, 3]
    assert list(pd.read_parquet("runs.parquet").depth) == [1, 3]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("missing.toml --out out", "missing.toml: cannot read it"),
        ("broken.toml --out out", "not valid TOML"),
        ("short.toml --out out", "needs strategies, depths, seeds"),
        ("spec.toml --out small.cnf", "cannot keep a study there"),
        ("spec.toml --out out --workers 0", "at least 1"),
        ("spec.toml --out out --workers 1 --scheduler x", "either"),
        ("spec.toml --out out --scheduler nonsense://127.0.0.1", "no scheduler answers"),
        ("spec.toml --out out --csv spec.toml", "would overwrite"),
    ],
)
def test_bad_input_gets_status_2(run, arguments, cause):
    status, out, error = run("study", *arguments.split())
    assert (status, out, cause in error, error.count("\n")) == (2, "", True, 1), error

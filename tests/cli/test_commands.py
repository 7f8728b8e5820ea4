import subprocess
import sys

import pytest

import qiskit_qaoa_params as qp
from tests import reference
from tests.reference import EXAMPLE

SUMMARY = {"kind": "sat", "num_variables": 10, "num_terms": 59}
COUNTS = {"evaluations", "gradients", "circuits", "shots", "jobs", "classical_evaluations"}


def test_solve_prints_the_contracts_json_and_saves_the_same(run, tmp_path):
    out = tmp_path / "result.json"
    flags = ["--strategy", "adiabatic-passage", "--depth", 6, "--seed", 1, "--set", "max_knots=3"]
    data = run("solve", EXAMPLE, *flags, "--json", "--out", out).json
    expected = {"format": 1, "problem": SUMMARY, "depth": 6, "backend": "builtin", "seed": 1}
    assert expected.items() <= data.items()
    assert data["ledger"].keys() >= COUNTS
    assert data["ledger"]["stages"][-1]["shots"] == data["ledger"]["shots"] == 1024
    assert data["best"]["cost"] == 0
    assert data == qp.Result.load(out).to_dict()
    same = qp.solve(qp.read_problem(EXAMPLE), qp.AdiabaticPassage(max_knots=3), 6, seed=1)
    assert data == same.to_dict()


def test_the_summary_is_readable(run):
    status, out, err = run("solve", EXAMPLE, "--strategy", "adiabatic-passage", "--seed", 1)
    assert (status, err) == (0, "")
    for words in ("Gammas", "Energy", "Success probability", "59 of 59", "2 knots", "readout"):
        assert words in out


def test_a_terminal_gets_a_progress_bar_beside_the_json(run, monkeypatch):
    monkeypatch.setenv("FORCE_COLOR", "1")
    monkeypatch.setenv("TERM", "xterm")
    done = run("solve", EXAMPLE, "--json")
    assert "readout" in done.err
    assert done.json["depth"] == 4


@pytest.mark.parametrize("backend", ["builtin", "aer"])
@pytest.mark.parametrize("shots", [0, 20_000])
def test_evaluate_matches_the_dense_state(run, tmp_path, backend, shots):
    path = tmp_path / "small.cnf"
    path.write_text("p cnf 3 3\n1 -2 0\n2 3 0\n-1 0\n")
    angles = qp.Angles([-0.4, 0.9], [0.5, 0.2], [0.3, -1, 0])
    flags = ["--gammas", "-0.4,0.9", "--betas", "0.5,0.2", "--biases", "0.3,-1,0", "--seed", 1]
    flags += ["--backend", backend, *(["--shots", shots] if shots else [])]
    data = run("evaluate", path, *flags, "--json").json
    costs = reference.sat_costs(qp.read_problem(path))
    probabilities = reference.probabilities(costs, angles)
    close = {"abs": 0.02 if shots else 1e-9}
    assert data["energy"] == pytest.approx(probabilities @ costs, **close)
    assert data["success_probability"] == pytest.approx(probabilities[costs == 0].sum(), **close)
    assert data["approximation_ratio"] == pytest.approx(1 - data["energy"] / costs.max())
    assert (data["backend"], data["ledger"]["shots"], data["ledger"]["jobs"]) == (backend, shots, 1)


def test_info(run):
    assert run("info", EXAMPLE, "--json").json == SUMMARY
    assert "10 variables, 59 clauses" in run("info", EXAMPLE).out


def test_strategies_lists_names_and_options(run):
    assert "interp-linear" in run("strategies").out
    assert "max_knots=none" in run("strategies", "adiabatic-passage").out
    assert run("strategies", "--json").json[0]["name"]


def test_the_example_is_what_generate_gives(run):
    assert run("generate", "sat", "-n", 10, "--seed", 1).out == EXAMPLE.read_text()


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["solve", EXAMPLE, "--strategy", "magic"], "unknown strategy 'magic'"),
        (["solve", EXAMPLE, "--set", "colour=red"], "option 'colour'"),
        (["solve", EXAMPLE, "--set", "colour"], "KEY=VALUE"),
        (["solve", EXAMPLE, "--depth", 0], "depth must be at least 1"),
        (["solve", EXAMPLE, "--depth", "deep"], "--depth"),
        (["solve", EXAMPLE, "--shots", 0], "shots must be at least 1"),
        (["solve", EXAMPLE, "--seed", -1], "seed must be at least 0"),
        (["solve", EXAMPLE, "--readout-shots", -1], "readout_shots must be at least 0"),
        (["solve", EXAMPLE, "--backend", "moon"], "unknown backend 'moon'"),
        (["solve", EXAMPLE, "--out", EXAMPLE], "would overwrite"),
        (["solve", EXAMPLE, "--out", "no/such/folder.json"], "cannot write"),
        (["solve", EXAMPLE, "--colour"], "--colour"),
        (["solve", "[bold]\x1b[2Jmissing.cnf"], "[bold]"),
        (["evaluate", EXAMPLE, "--gammas", "1,x", "--betas", "1"], "--gammas"),
        (["evaluate", EXAMPLE, "--gammas", "1", "--betas", "1", "--biases", "1"], "1 biases"),
        (["generate", "sat", "-n", 2], "at least 3"),
        ([], "Missing command"),
    ],
)
def test_bad_input_gets_one_line_and_status_2(run, arguments, cause):
    status, out, err = run(*arguments)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert cause in err
    assert "\x1b" not in err


def test_a_malformed_file_is_named_with_its_line(run, tmp_path):
    path = tmp_path / "bad.cnf"
    path.write_text("p cnf 2 2\n1 2 0\n1 two 0\n")
    status, _, err = run("solve", path)
    assert status == 2
    assert "bad.cnf:3" in err


def test_any_other_failure_gets_status_1(run, monkeypatch):
    monkeypatch.setattr(qp.QAAInit, "find_angles", lambda *_: 1 / 0)
    status, _, err = run("solve", EXAMPLE, "--strategy", "qaa-init")
    assert (status, err) == (1, "error: ZeroDivisionError: division by zero\n")


def test_help_and_info_import_nothing_heavy():
    script = (
        "import sys; from qiskit_qaoa_params.cli import main;"
        "assert main(['--help']) == main(['info', sys.argv[1]]) == 0;"
        "assert not {'numba', 'qiskit', 'qiskit_aer', 'scipy'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script, EXAMPLE], check=True, capture_output=True)


@pytest.mark.parametrize(
    ("arguments", "problem"),
    [
        ("sat -m 9 --max-weight 5", qp.random_sat(6, 9, max_weight=5, seed=3)),
        ("xor", qp.random_xor(6, seed=3)),
        ("xor -m 4 -k 2", qp.random_xor(6, 4, 2, seed=3)),
        ("one-in-three -m 5", qp.random_one_in_three(6, 5, seed=3)),
        ("gnp -p 0.3", qp.random_gnp(6, 0.3, seed=3)),
        ("regular -d 4 --max-weight 3", qp.random_regular(6, 4, max_weight=3, seed=3)),
        ("barabasi-albert", qp.random_barabasi_albert(6, seed=3)),
        ("sk --signs", qp.random_sk(6, gaussian=False, seed=3)),
    ],
)
def test_what_generate_prints_reads_back_as_its_kind(run, tmp_path, arguments, problem):
    printed = run("generate", *arguments.split(), "-n", 6, "--seed", 3).out
    (tmp_path / "problem").write_text(printed)
    assert qp.read_problem(tmp_path / "problem") == problem


def test_evaluate_takes_saved_angles(run, tmp_path):
    saved = tmp_path / "result.json"
    energy = run("solve", reference.EXAMPLE, "--out", saved, "--json").json["energy"]
    assert run("evaluate", reference.EXAMPLE, "--angles", saved, "--json").json["energy"] == energy

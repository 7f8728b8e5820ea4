import json
import subprocess
import sys

import pytest

import qiskit_qaoa_params as qp
from tests.reference import EXAMPLE, ROOT


def test_a_count_may_have_an_exponent(run):
    flags = ["--strategy", "qaa-init", "--shots", "1e1", "--readout-shots", "1e2", "--json"]
    found = run("solve", EXAMPLE, "--max-shots", "1e4", *flags).json
    assert (found["limits"]["max_shots"], found["shots"], found["ledger"]["shots"]) == (
        1e4,
        10,
        100,
    )
    assert qp.plan([[1, -2]], "qaa-init", max_shots=1e4).limits["max_shots"] == 10_000


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("solve --max-shots 1.5", "takes a whole number, not '1.5'"),
        ("solve --seed x", "it takes a whole number."),
        ("solve --strategy TQA", "Did you mean 'tqa'?"),
        ("solve --strategy AdiabaticPassage", "Did you mean 'adiabatic-passage'?"),
        ("solve --backend FakeTorino", "Did you mean 'fake_torino'?"),
        ("solve --backend FakeManilaV2", "Did you mean 'fake_manila'?"),
        ("solve --strategy transfer --set instances=1000000000", "at most 10,000"),
        ("circuit --depth 1000000", "at most 1000"),
    ],
)
def test_a_refusal_is_in_plain_words(run, arguments, words):
    status, _, error = run(*arguments.split(), EXAMPLE)
    assert (status, words in error) == (2, True), error


@pytest.mark.parametrize("command", ["", "solve", "generate sk"])
def test_help_gives_no_type_for_a_switch(run, command):
    assert "<bool>" not in run(*command.split(), "--help").out


def test_info_says_how_a_qubo_was_read(run, tmp_path):
    (file := tmp_path / "a.sparse").write_text("2 2\n1 1 -1\n1 2 3\n")
    assert "counts twice" in run("info", file).out
    assert "minimised" in run("info", file, "--json").json["reading"]


def test_the_command_and_a_result_give_one_circuit(run, tmp_path):
    saved = tmp_path / "result.json"
    run("solve", EXAMPLE, "--strategy", "qaa-init", "--depth", 1, "--out", saved)
    counted = run("circuit", EXAMPLE, "--angles", saved, "--backend", "fake_guadalupe", "--json")
    circuit = qp.Result.load(saved).circuit(backend="fake_guadalupe")
    assert json.loads(counted.out)["gates"] == dict(circuit.count_ops())


def test_ctrl_c_while_it_starts_prints_no_traceback():
    script = """
import sys
class Interrupt:
    def find_spec(self, name, *_):
        if name == "numpy":
            raise KeyboardInterrupt
sys.meta_path.insert(0, Interrupt())
from qaoa_params_command import main
sys.exit(main())
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, cwd=ROOT)
    assert (done.returncode, done.stderr) == (1, "error: interrupted\n")


def test_a_model_is_answered_in_its_own_words(run, tmp_path):
    (file := tmp_path / "m.lp").write_text(
        "Maximize\n 3 oak + 2 elm + 2 ash\nSubject To\n"
        " oak + elm + ash = 1\nBinary\n oak elm ash\nEnd"
    )
    how = (file, "--depth", 1, "--seed", 1)
    found = run("solve", *how, "--mixer", "xy", "--out", tmp_path / "r.json", "--json").json
    assert (found["best"]["feasible"], found["best"]["objective"]) == (True, 3)
    assert found["best"]["values"] == {"oak": 1, "elm": 0, "ash": 0}
    assert found["feasible_probability"] == pytest.approx(1)
    for start in "1,0,0", "ash=0,oak=1,elm=0", tmp_path / "r.json":
        warm = run("solve", *how, "--warm-start", start, "--penalty", 4, "--json").json
        assert warm["angles"]["biases"] == pytest.approx([-(3**-0.5), 3**-0.5, 3**-0.5])
        assert warm["problem"]["penalty"] == 4
    text = run("solve", *how, "--local-search").out
    assert all(words in text for words in ("oak = 1", "random guess", "Control, repaired"))
    assert "--warm-start" in run("solve", *how, "--mixer", "warm-start").err
    assert run("circuit", file, "--mixer", "xy", "--backend", "fake_manila").status == 0

"""Python, the command line and studies take one set of options."""

import inspect
from dataclasses import fields

import pytest

import qiskit_qaoa_params as qp
from qiskit_qaoa_params.cli import main
from qiskit_qaoa_params.cli.run import evaluate_command, solve_command
from qiskit_qaoa_params.solver.options import LIMITS, RunOptions
from qiskit_qaoa_params.studies.spec.options import KEYS

ALL = {each.name for each in fields(RunOptions)}
SINGULAR = {"mixers": "mixer", "penalties": "penalty", "phases": "phase"}
OF_A_SEARCH = {*LIMITS, "readout_shots", "callback"}
LP = """Maximize
 obj: a + 2 b + 3 c + 4 d
Subject To
 two: a + b + c + d = 2
Binary
 a b c d
End
"""


def parameters(function):
    return {name.removeprefix("no_") for name in inspect.signature(function).parameters}


@pytest.mark.parametrize(
    ("taken", "left_out"),
    [
        (parameters(qp.solve), set()),
        (parameters(solve_command), {"callback"}),
        (parameters(qp.evaluate), OF_A_SEARCH | {"mixer"}),  # Its angles carry their mixer.
        (parameters(evaluate_command), OF_A_SEARCH),
        (parameters(qp.plan), {"journal", "callback", "local_search", "wait"}),
        # A study sets the first three for each run, and a range holds for one problem only.
        (
            {*(SINGULAR.get(key, key) for key in KEYS), *LIMITS},
            {"seed", "journal", "callback", "cost_range", "wait"},
        ),
    ],
)
def test_a_new_option_must_reach_every_door(taken, left_out):
    assert ALL - taken == left_out


@pytest.fixture
def model(tmp_path):
    (path := tmp_path / "two.lp").write_text(LP)
    return path


def test_the_three_doors_give_one_result(model, tmp_path, capsys):
    options = {"mixer": "xy", "penalty": 3, "local_search": True, "readout_shots": 50}
    spec = {"problems": [str(model)], "strategies": ["tqa"], "depths": [2], "seeds": [1]}
    qp.run_study(spec | options, tmp_path / "study", workers=1)
    study = qp.load_study(tmp_path / "study")
    studied = study.result(study.frame().id[0])
    solved = qp.solve(qp.read_problem(model), "tqa", 2, seed=studied.seed, **options)
    flags = "--strategy tqa --depth 2 --mixer xy --penalty 3 --local-search --readout-shots 50"
    assert main(["solve", str(model), *flags.split(), "--seed", str(studied.seed), "--json"]) == 0
    (printed := tmp_path / "printed.json").write_text(capsys.readouterr().out)
    assert studied == solved == qp.Result.load(printed)
    assert (solved.problem.penalty, solved.feasible_probability) == (3, pytest.approx(1))
    assert study.frame().answer_cost[0] == solved.local_search.from_samples.best.cost == -7


def test_evaluate_saves_resumes_and_searches(model, tmp_path):
    out, journal = tmp_path / "out.json", tmp_path / "run.jsonl"
    flags = ["--gammas", "0.2", "--betas", "0.3", "--shots", "30", "--local-search"]
    command = ["evaluate", str(model), *flags, "--out", str(out), "--journal", str(journal)]
    assert main(command) == 0
    first = qp.Evaluation.load(out)
    assert first.answer.facts == {"feasible": True, "objective": 7}
    assert main(command) == 0  # Without a seed, only the journal can give the same shots.
    assert qp.Evaluation.load(out) == first
    assert len(qp.read_journal(journal)) == 1

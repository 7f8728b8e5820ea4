import json

import numpy as np
import pytest
from qiskit.quantum_info import Statevector

import qiskit_qaoa_params as qp
from qiskit_qaoa_params.cli import main
from qiskit_qaoa_params.simulation import threads
from tests import reference

FAMILY = [qp.random_sat(7, seed=seed) for seed in range(10)]
OTHERS = [qp.random_sat(8, seed=seed) for seed in range(10, 14)]


@pytest.fixture(scope="module")
def trained():
    return qp.train(FAMILY, 5, held_out=OTHERS, seed=1)


def says(result, words):
    return any(words in note for note in result.notes)


def success_by_qiskit(problem, angles):
    chances = Statevector(qp.qaoa_circuit(problem, angles=angles)).probabilities()
    costs = problem.to_operator().to_matrix().diagonal().real
    return chances[np.isclose(costs, costs.min())].sum()


def test_the_held_out_score_is_that_of_qiskit_and_beats_its_rivals(trained):
    each, score = [success_by_qiskit(p, trained.angles_for(p)) for p in OTHERS], trained.held_out
    assert (score.instances, trained.training.instances) == (4, 10)
    assert score.success_probability == pytest.approx(np.mean(each))
    assert score.success_error == pytest.approx(np.std(each, ddof=1) / 2)
    assert score.random_success_probability < score.ramp_success_probability < np.mean(each)


def test_no_small_move_of_an_angle_gains_much(trained):
    def mean(point):
        moved = qp.Trained(angles=qp.Angles(*np.split(point, 2)), scale=trained.scale)
        return np.mean([qp.evaluate(p, moved.angles_for(p)).success_probability for p in FAMILY])

    point = np.concatenate([trained.angles.gammas, trained.angles.betas])
    moves = 0.03 * np.vstack([np.eye(10), -np.eye(10)])
    assert max(map(mean, point + moves)) < 1.002 * mean(point)


def test_gamma_follows_the_weights_and_the_size(trained):
    heavy = qp.Sat(OTHERS[0].clauses, weights=[1000] * len(OTHERS[0].clauses))
    plain, scaled = (qp.solve(each, trained, seed=1) for each in (OTHERS[0], heavy))
    assert scaled.success_probability == pytest.approx(plain.success_probability)
    assert (plain.depth, plain.ledger.evaluations, plain.strategy) == (5, 0, "trained")
    small, large = (trained.angles_for(qp.labs(size)).gammas for size in (20, 40))
    assert small / large == pytest.approx(2, rel=0.06)


def test_a_run_says_when_it_is_on_a_training_instance_or_at_another_depth(trained):
    assert says(qp.solve(FAMILY[3], trained), "this very instance")
    unseen = qp.solve(qp.random_sat(7, seed=99), trained, 4)
    assert (unseen.depth, says(unseen, "interpolated"), says(unseen, "very")) == (4, True, False)


def test_it_is_a_start(trained, tmp_path):
    trained.save(path := tmp_path / "schedule.json")
    heavy = qp.Sat(OTHERS[0].clauses, weights=[50] * len(OTHERS[0].clauses))
    idle = qp.solve(heavy, qp.Auto(start=trained), max_evaluations=0)
    assert idle.angles == trained.angles_for(heavy)
    refined = qp.solve(heavy, qp.Auto(start=qp.Trained.load(path)), journal=tmp_path / "run.jsonl")
    assert refined.success_probability > idle.success_probability
    refined.save(tmp_path / "result.json")
    assert qp.Result.load(tmp_path / "result.json") == refined


def test_the_released_format_opens():
    schedule = qp.Trained.load(reference.SAMPLES / "schedule-1.json")
    assert schedule.to_dict() == json.loads((reference.SAMPLES / "schedule-1.json").read_text())
    assert qp.solve(OTHERS[0], schedule).success_probability > 0.1


def test_the_seed_decides_and_the_cores_do_not(monkeypatch):
    model = {"model": "regular", "variables": [12, 14], "count": 3}
    first = qp.train(model, 3, seed=1)
    monkeypatch.setattr(threads, "_most_cores", 1)
    assert qp.train(model, 3, seed=1) == first
    assert not says(qp.solve(qp.random_regular(12, seed=0), first), "this very instance")


def test_copies_are_not_held_out_and_the_largest_is_trained_on():
    found = qp.train([qp.labs(size) for size in range(5, 10)] * 3, 2, held_out=0.4, seed=1)
    assert (found.training.instances, found.held_out.instances) == (3, 2)
    assert says(qp.solve(qp.labs(9), found), "this very instance")
    assert says(qp.train(qp.labs(6), 1), "No instance was held out")


def test_each_objective_wins_by_its_own_measure():
    graphs = [qp.random_sk(8, seed=seed) for seed in range(6)]
    mean, success, cvar = (
        qp.train(graphs, 2, objective=each, held_out=0, seed=1).training
        for each in ("mean", "success", "cvar:0.1")
    )
    assert mean.approximation_ratio > max(success.approximation_ratio, cvar.approximation_ratio)
    assert success.success_probability >= max(mean.success_probability, cvar.success_probability)


@pytest.mark.parametrize(
    "mixer", ["x", "xy", qp.XYMixer(ring=True), "grover", qp.WarmStartMixer([0.4] * 7)]
)
def test_every_built_in_mixer_trains_and_comes_back_with_the_schedule(mixer, tmp_path):
    models = [qp.random_portfolio(7, 3, seed=seed) for seed in range(9)]
    qp.train(models[1:], 3, mixer=mixer, seed=1).save(path := tmp_path / "schedule.json")
    score, result = qp.Trained.load(path).held_out, qp.solve(models[0], path)
    assert score.success_probability > 2 * score.random_success_probability
    assert result.angles.mixer == qp.solve(models[0], "qaa-init", mixer=mixer).angles.mixer
    with pytest.raises(qp.InputError, match="trained with the mixer"):
        qp.solve(models[0], path, mixer="x" if mixer == "grover" else "grover")


def test_a_light_penalty_does_not_train_for_an_infeasible_string():
    models = [qp.random_portfolio(6, 1, risk=0, seed=seed).with_penalty(0.02) for seed in range(4)]
    score = qp.train(models, 3, held_out=0, seed=1).training
    assert score.success_probability > 2 * score.random_success_probability


def test_ctrl_c_returns_the_best_so_far():
    stages = []

    def watch(progress):
        stages.append(progress.stage)
        if progress.stage == "splines":
            raise KeyboardInterrupt

    assert says(qp.train(FAMILY, 3, callback=watch), "interrupted")
    assert list(dict.fromkeys(stages)) == ["ramps", "splines"]


@pytest.mark.parametrize(
    ("problems", "how", "words"),
    [
        ([], {}, "no instance"),
        ("nowhere/*.cnf", {}, "no file matches"),
        ({"model": "sat"}, {}, "needs variables"),
        (FAMILY, {"held_out": 1}, "from 0 to below 1"),
        (FAMILY, {"held_out": FAMILY}, "none is left"),
        (FAMILY, {"mixer": "xy"}, "needs a constraint"),
        (qp.random_regular(60, seed=1), {}, "memory"),
    ],
)
def test_bad_input_is_refused(problems, how, words):
    with pytest.raises(qp.InputError, match=words):
        qp.train(problems, 2, **how)


def test_the_command_line_trains_solves_and_evaluates(tmp_path, capsys, monkeypatch):
    def run(line):
        assert main(line.split()) == 0
        return capsys.readouterr().out

    monkeypatch.chdir(tmp_path)
    for seed in range(5):
        run(f"generate sat -n 6 --density 4 --seed {seed} --out {seed}.cnf")
    assert "held out" in run("train *.cnf --depth 3 --out files.json")
    run("train --model sat --set variables=6,7 --set count=4 --set ensemble=planted --out m.json")
    assert qp.Trained.load("m.json").training.instances == 6
    run("generate sat -n 8 --max-weight 30 --seed 9 --out new.wcnf")
    solved = json.loads(run("solve new.wcnf --strategy files.json --json"))
    assert (
        solved["angles"]
        == json.loads(run("evaluate new.wcnf --angles files.json --json"))["angles"]
    )
    started = json.loads(run("solve new.wcnf --set start=files.json --max-evaluations 0 --json"))
    assert (started["angles"], started["depth"]) == (solved["angles"], 3)


def test_a_flat_objective_still_gives_good_angles():
    family = [qp.random_sk(8, seed=seed) for seed in range(6)]
    flat, success = (qp.train(family, 4, objective=o, seed=1) for o in ("cvar:0.02", "success"))
    assert flat.training.success_probability > 0.9 * success.training.success_probability


def test_hard_clauses_are_served_as_a_second_scale():
    def drawn(size, seed):
        clauses, wishes = qp.random_sat(size, 3 * size, seed=seed).clauses, range(-size, 0)
        return qp.Sat([*clauses[: 2 * size], *zip(wishes)], hard=clauses[2 * size :])

    trained = qp.train([drawn(8, seed) for seed in range(12)], 6, held_out=0, seed=1)
    problems, rival = [drawn(10, seed) for seed in range(3)], qp.Transfer(instances=8)
    own = [qp.evaluate(each, trained).success_probability for each in problems]
    assert sum(own) > 0.8 * sum(qp.solve(p, rival, 6, seed=1).success_probability for p in problems)

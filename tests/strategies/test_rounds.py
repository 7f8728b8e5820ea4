"""The loop of sampling, repairing and biasing, and its control."""

import json

import networkx as nx
import numpy as np
import pytest

import qiskit_qaoa_params as qp
from qiskit_qaoa_params.classical.loop import Loop
from qiskit_qaoa_params.classical.moves import Moves
from qiskit_qaoa_params.classical.statistics import loops
from qiskit_qaoa_params.cli import main
from tests.solver.test_nothing_lost import Coins
from tests.spies import SpySampler

FIXED = qp.Rounds(start=qp.Angles([0.3], [0.3]))
RING = qp.Ising({(k, (k + 1) % 90): w for k, w in enumerate(np.random.default_rng(1).random(90))})


@pytest.mark.parametrize(("budget", "jobs"), [(1000, 10), (50, 5), (12, 2)])
def test_the_rounds_share_the_budget_and_the_ledger_is_the_bill(budget, jobs):
    spy = SpySampler(qp.QAOASampler())
    how = {"evaluator": qp.SamplerEvaluator(spy), "max_shots": budget, "seed": 1}
    result = qp.solve(qp.random_sat(8, seed=1), FIXED, 1, **how)
    assert (result.ledger.shots, result.ledger.jobs) == (spy.shots, spy.jobs) == (budget, jobs)
    assert qp.plan(qp.random_sat(8, seed=1), FIXED, 1, **how).ledger.shots == budget


def test_the_answer_is_the_loops_and_the_best_stays_measured(tmp_path):
    result = qp.solve(RING, FIXED, 1, evaluator=Coins(), max_shots=200, seed=1)
    assert result.answer.source == "rounds"
    assert result.answer.cost == pytest.approx(
        -RING.terms.magnitude, rel=0.005
    )  # An even ring is bipartite.
    assert result.best.cost > result.answer.cost + 10
    assert ((result.angles.biases < 0) == result.answer.assignment).all()
    assert (result.comparison.rounds.verdict, result.comparison.sentence[:10]) == (
        "undecided",
        "The rounds",
    )
    result.save(tmp_path / "r.json")
    assert qp.Result.load(tmp_path / "r.json") == result


def test_a_loop_without_a_circuit_is_seldom_called_better():
    moves, verdicts = Moves(qp.random_sk(60, gaussian=True, seed=1)), []
    for seed in range(20):
        loop, rng = Loop(moves, qp.XMixer(), 0.25), np.random.default_rng(seed)
        for _ in range(2):
            loop.take(loop.mixer.sample_start(60, 3, rng))
        verdicts.append(loop.compared(seed).verdict)
    assert verdicts.count("better") <= 1
    loop.take(moves.anneal(rng.random((50, 60)) < 0.5, 300, rng))
    loop.sizes = [1]  # As if one shot had been that good.
    assert loop.compared(0).matched <= 4
    assert loops(-3, [-2, -1], 0).verdict == "better"
    assert loops(np.inf, [-2, -1], 0).verdict == "worse"


def test_repair_keeps_the_constraints():
    graph = nx.gnp_random_graph(40, 0.15, seed=1)
    result = qp.solve(qp.independent_set(graph), FIXED, 1, evaluator=Coins(), seed=1)
    largest = nx.max_weight_clique(nx.complement(graph), None)[1]
    assert result.answer.facts == {"feasible": True, "objective": largest}


def test_retuned_angles_beat_those_of_transfer_under_the_biases():
    graph = qp.random_regular(16, seed=1)
    biased, plain = (qp.solve(graph, each, 2, seed=1) for each in ("rounds", "transfer"))
    unchanged = qp.evaluate(graph, plain.angles.with_default(biased.angles.mixer))
    assert biased.energy < unchanged.energy - 0.1


def test_it_takes_a_warm_start_an_estimator_and_no_other_mixer():
    graph, start = qp.random_regular(8, seed=1), qp.WarmStartMixer([1, 0] * 4, 0.1)
    estimator = qp.EstimatorEvaluator(qp.QAOAEstimator())
    result = qp.solve(graph, FIXED, 1, mixer=start, evaluator=estimator, seed=1)
    assert result.history[0].angles.mixer == start.for_problem(graph)
    assert (result.best, result.ledger.shots, result.answer.cost) == (None, 0, result.cost_range[0])
    with pytest.raises(qp.InputError, match="cannot take the mixer grover"):
        qp.solve(graph, FIXED, 1, mixer="grover")


def test_a_warm_start_takes_a_results_answer(tmp_path, capsys):
    result = qp.solve(RING, FIXED, 1, evaluator=Coins(), max_shots=200, seed=1)
    result.save(saved := tmp_path / "r.json")
    qp.write_problem(RING, file := tmp_path / "p.json")
    command = ["evaluate", str(file), "--gammas", "0", "--betas", "0", "--epsilon", "0.1", "--json"]
    assert main([*command, "--warm-start", str(saved)]) == 0
    energy = json.loads(capsys.readouterr().out)["energy"]
    assert energy == pytest.approx(0.8**2 * result.answer.cost)
    assert main(command) == 2


def test_a_budget_of_time_pays_for_every_round():
    strategy = qp.Rounds(rounds=3, start=FIXED.start)
    how = {"evaluator": "fake_manila", "max_qpu_seconds": 13, "seed": 1}
    result = qp.solve(qp.random_regular(4, seed=1), strategy, 1, **how)
    assert (len(result.history), 10 < result.ledger.qpu_seconds <= 13) == (3, True)


def test_a_shot_that_echoes_the_biases_does_not_take_the_credit():
    idle = qp.Rounds(start=qp.Angles([0], [0]), epsilon=0.05)
    result = qp.solve(qp.random_sk(18, seed=2), idle, 1, max_shots=1000, seed=1)
    assert (result.best.cost, result.answer.source) == (result.answer.cost, "rounds")

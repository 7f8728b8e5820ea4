"""The control, the verdicts and the figures beside them."""

import itertools
import json

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.quantum_info import Statevector
from scipy.stats import binomtest

import qiskit_qaoa_params as qp
from qiskit_qaoa_params.analysis import plots
from qiskit_qaoa_params.classical.statistics import Costs, contest, figures
from qiskit_qaoa_params.cli import main
from qiskit_qaoa_params.problems.scoring.scores import Extremes

GRAPH = qp.random_regular(12, seed=1)
IDLE = qp.Angles([0.0], [0.0])


class Tilted(qp.Mixer):
    def append_start(self, circuit):
        for qubit in range(circuit.num_qubits):
            circuit.ry(0.5 * qubit, qubit)

    def append_layer(self, circuit, beta):
        circuit.rx(beta, circuit.qubits)


class Paired(Tilted):
    def append_start(self, circuit):
        super().append_start(circuit)
        circuit.cx(2, 0)


@pytest.mark.parametrize(
    "mixer",
    [
        qp.XMixer(),
        qp.BiasedMixer([2, -1, 0, 0.3]),
        qp.XYMixer([(range(3), 1)]),
        qp.GroverMixer(),
        Tilted(),
        Paired(),
    ],
    ids=repr,
)
def test_the_control_is_the_start_state(mixer):
    mixer.append_start(circuit := QuantumCircuit(4))
    drawn = mixer.sample_start(4, 40_000, np.random.default_rng(1)) @ (1 << np.arange(4))
    chances = Statevector(circuit).probabilities()
    assert np.bincount(drawn, minlength=16) / 40_000 == pytest.approx(chances, abs=0.01)
    assert mixer.starts_evenly == np.allclose(chances, 1 / 16)


def test_a_warm_start_without_layers_is_no_triumph():
    best = qp.solve(GRAPH, "qaa-init", 3, seed=1).best.assignment
    idle = IDLE.with_default(qp.WarmStartMixer(best, 0.1))
    sampled = qp.BuiltinEvaluator(shots=2000)
    found = qp.evaluate(GRAPH, idle, evaluator=sampled, local_search=True, seed=1)
    assert found.energy < found.random_guess.energy - 3
    assert (found.comparison.raw.verdict, found.comparison.repaired.verdict) == ("undecided",) * 2
    assert "start state" in found.comparison.sentence


@pytest.mark.parametrize("shots", [1, 10, 300])
@pytest.mark.parametrize("problem", [GRAPH, qp.Sat([[1, 2, 3, 4, 5]]), qp.labs(6)], ids=repr)
def test_coins_are_seldom_called_better(problem, shots):
    def verdict(seed):
        coins = np.random.default_rng(seed).random((shots, problem.num_variables)) < 0.5
        return qp.score(problem, coins, seed=seed).comparison.raw.verdict

    assert [verdict(seed) for seed in range(100)].count("better") <= 5


@pytest.mark.parametrize(("sign", "verdict"), [(1, "better"), (-1, "worse")])
def test_a_real_difference_is_found(sign, verdict):
    angles, sampled = qp.Angles([0.6 * sign], [0.35]), qp.BuiltinEvaluator(shots=100)
    assert qp.evaluate(GRAPH, angles, evaluator=sampled, seed=1).comparison.raw.verdict == verdict


def test_the_optimum_counts_where_the_mean_does_not():
    def verdicts(*costs):
        device, control = np.repeat([0.0, *costs], [20, 480, 500]), np.repeat([1.0, 2.0], 500)
        np.random.default_rng(1).shuffle(device)
        found = contest(GRAPH, Costs(device, device), Costs(control, control), Extremes(), 0.0)
        return found.by_mean, found.by_best, found.verdict

    assert verdicts(1, 2) == ("undecided", "better", "better")
    assert verdicts(2, 3) == ("worse", "better", "undecided")


def test_the_figures_against_counting():
    costs = np.array([3.0, 0, 5, 1, 0, 4, 2, 7, 6, 8, 9])
    found = figures(GRAPH, Costs(costs, costs), Extremes(), 0.0)
    assert (found.hits, found.time_to_solution, found.best_cost) == (2, 5.5, 0)
    assert found.hit_interval == pytest.approx(tuple(binomtest(2, 11).proportion_ci()))
    for size, median in found.best_by_shots:
        bests = sorted(map(min, itertools.combinations(costs, size)))
        assert median == bests[(len(bests) - 1) // 2]


def test_annealing_matches_the_repaired_shots_and_may_give_the_answer(tmp_path):
    graph = qp.random_regular(60, seed=1)
    found = qp.solve(graph, "qaa-init", 1, readout_shots=50, local_search=True, seed=1)
    repaired, rival = found.comparison.repaired.device, found.comparison.annealing
    assert (rival.has_matched, rival.shots, rival.seconds > 0) == (True, 50, True)
    assert found.answer.cost == graph.cost(found.answer.assignment) == found.comparison.target
    assert found.answer.cost <= rival.best_cost <= repaired.best_cost
    assert repaired.energy == found.local_search.from_samples.mean_cost
    found.save(tmp_path / "r.json")
    assert qp.Result.load(tmp_path / "r.json") == found
    assert len(plots.comparison(found).lines) == 6


def test_shots_without_a_feasible_string_can_be_saved(tmp_path):
    found = qp.score(qp.random_portfolio(6, 3, seed=1), {"000000": 4}, seed=1)
    assert (found.comparison.raw.device.best_cost, found.comparison.raw.device.hits) == (None, 0)
    found.save(tmp_path / "r.json")
    assert qp.Measurement.load(tmp_path / "r.json") == found


def test_the_terminal_ends_in_the_sentence(tmp_path, capsys):
    qp.write_problem(GRAPH, file := tmp_path / "g.rudy")
    command = ["solve", str(file), "--strategy", "qaa-init", "--local-search", "--seed", "1"]
    out = tmp_path / "r.json"
    assert main([*command, "--out", str(out)]) == 0
    sentence = json.loads(out.read_text())["comparison"]["sentence"]
    assert " ".join(capsys.readouterr().out.split()).endswith(sentence)


def test_a_study_reports_it(tmp_path):
    spec = {"problems": [{"model": "regular", "variables": 8, "count": 2}], "local_search": True}
    spec |= {"strategies": ["qaa-init", "rounds"], "depths": [2], "seeds": [0]}
    qp.run_study(spec, tmp_path, workers=1)
    frame = qp.load_study(tmp_path).frame().set_index("strategy")
    assert set(frame.verdict["qaa-init"]) == {"better"}
    assert (set(frame.rounds_verdict["qaa-init"]), set(frame.rounds_verdict["rounds"])) == (
        {""},
        {"undecided"},
    )
    assert main(["report", str(tmp_path)]) == 0
    assert (tmp_path / "report.html").read_text().count(">all rounds<") == 1

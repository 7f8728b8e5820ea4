from operator import attrgetter

import networkx as nx
import numpy as np
import pytest
from qiskit_aer.primitives import EstimatorV2

import qiskit_qaoa_params as qp
from qiskit_qaoa_params.problems.stand_ins.look_alikes import LookAlikes
from qiskit_qaoa_params.simulation.statevector.state import State
from qiskit_qaoa_params.strategies.auto import start as start_module
from qiskit_qaoa_params.strategies.classical import stand_ins as stand_ins
from qiskit_qaoa_params.strategies.classical.directions import telling_directions
from tests.contexts import open_context

FORMULA = qp.random_sat(8, seed=3)
GRAPH = qp.random_gnp(7, seed=1)


def sampled(strategy, problem=GRAPH, depth=2, seed=1, max_shots=10_000):
    evaluator = qp.BuiltinEvaluator(shots=100)
    return qp.solve(problem, strategy, depth, evaluator=evaluator, max_shots=max_shots, seed=seed)


def says(result, words):
    return any(words in note for note in result.notes)


def test_transfer_simulates_only_smaller_problems_and_books_each_run(monkeypatch):
    sizes, gradients, gradient = [], [], State.gradient

    class Spy(qp.Simulator):
        def run(self, angles):
            sizes.append(self._num_qubits)
            return super().run(angles)

    monkeypatch.setattr(stand_ins, "Simulator", Spy)
    monkeypatch.setattr(State, "gradient", lambda *given: gradients.append(1) or gradient(*given))
    ledger = qp.solve(FORMULA, "transfer", 4, readout_shots=0, seed=1).ledger
    assert max(sizes) == 7
    annealed = 1 + 2 * 2**7 // 8  # The problem and its stand-ins, at each of five fields.
    assert ledger.classical_evaluations == len(sizes) + len(gradients) + 5 * annealed
    assert ledger.evaluations == ledger.circuits == ledger.jobs == 0


@pytest.mark.parametrize("degree", [3, 4, 12])
def test_transfer_finds_the_known_optimum_of_a_large_regular_graph_at_depth_1(degree):
    strategy = qp.Transfer(instances=16, variables=12)
    angles = qp.solve(qp.random_regular(400, degree, seed=0), strategy, 1, seed=1).angles
    (gamma,), (beta,) = angles.gammas, angles.betas
    best = np.arctan(1 / np.sqrt(degree - 1))

    def gain(gamma, beta):
        return np.sin(4 * beta) * np.sin(gamma) * np.cos(gamma) ** (degree - 1)

    assert gain(gamma, beta) > 0.98 * gain(best, np.pi / 8)


@pytest.mark.parametrize(
    ("problem", "is_used"),
    [
        (qp.random_sat(10, seed=1), True),
        (qp.independent_set(nx.line_graph(nx.complete_graph(6))), False),
    ],
)
def test_the_mean_field_adjusts_only_a_problem_that_is_like_its_stand_ins(problem, is_used):
    context, _ = open_context(problem, qp.BuiltinEvaluator())
    drawn = [LookAlikes(problem).draw(9, context.rng) for _ in range(120)]
    differences = stand_ins.StandIns(context, problem, drawn).differences()
    assert (differences.shape[1] == 120 // 8) == is_used


def test_auto_is_the_default_and_beats_the_adiabatic_passage_for_fewer_evaluations():
    passage = qp.solve(FORMULA, qp.AdiabaticPassage(gradient="finite-difference"), 8)
    paid = qp.solve(FORMULA, qp.Auto(gradient="finite-difference"), 8, seed=1)
    default = qp.solve(FORMULA, depth=8, seed=1)
    assert (default.strategy, says(default, "objective success")) == ("auto", True)
    assert min(paid.success_probability, default.success_probability) > passage.success_probability
    assert paid.ledger.evaluations <= 110 < passage.ledger.evaluations


def test_without_a_budget_auto_is_transfer():
    result = sampled("auto", max_shots=0)
    assert result.angles == qp.solve(GRAPH, "transfer", 2, seed=1).angles
    assert says(result, "allows 0 evaluations")


def test_under_noise_a_good_start_is_kept_and_a_poor_one_is_not():
    best = qp.solve(GRAPH, depth=2, seed=1)
    runs = [sampled(qp.Auto(start=best.angles), seed=seed) for seed in range(6)]
    assert sum(run.angles == best.angles and says(run, "kept its start") for run in runs) >= 5
    poor = qp.Angles(best.angles.gammas / 3, best.angles.betas / 2)
    mended = sampled(qp.Auto(start=poor))
    assert says(mended, "showed a gain")
    assert mended.ideal.energy < qp.evaluate(GRAPH, poor).energy - 0.5


@pytest.mark.parametrize("problem", [FORMULA, qp.random_sk(8, seed=2)])
def test_a_few_jobs_of_shots_improve_on_transfer(problem):
    score = attrgetter("success_probability" if problem is FORMULA else "approximation_ratio")
    starts = [qp.solve(problem, "transfer", 4, seed=seed) for seed in range(3)]
    ends = [sampled("auto", problem, 4, seed, max_shots=20_000) for seed in range(3)]
    assert all(says(end, "stand-ins' curvature") and end.ledger.jobs <= 8 for end in ends)
    assert sum(score(end.ideal) for end in ends) > sum(map(score, starts)) + 0.01


def test_where_the_stand_ins_mislead_the_model_takes_over(monkeypatch):
    def too_long(*given):
        found = telling_directions(*given)
        return found._replace(moves=8 * found.moves, slopes=8 * found.slopes)

    monkeypatch.setattr(start_module, "telling_directions", too_long)
    start, end = qp.solve(GRAPH, "transfer", 4, seed=1), sampled("auto", GRAPH, 4, max_shots=40_000)
    assert says(end, "taken back")
    assert says(end, "shots showed")
    assert end.ideal.approximation_ratio > start.approximation_ratio - 0.01


@pytest.mark.parametrize(("shots", "max_shots"), [(None, None), (100, 20_000), (1000, 20_000)])
def test_a_start_is_tried_against_ramps_before_it_is_trusted(shots, max_shots):
    hopeless = qp.Auto(start=qp.Angles([3.1, 3.1], [1.5, 1.5]), max_iterations=1)
    evaluator = qp.BuiltinEvaluator(shots=shots)
    result = qp.solve(GRAPH, hopeless, 2, evaluator=evaluator, max_shots=max_shots, seed=1)
    assert says(result, "ramp beat")
    assert result.ideal.energy < result.random_guess.energy - 1


def test_a_flat_objective_costs_the_trial_and_one_job_and_keeps_the_start():
    result = sampled(qp.Auto(objective="cvar:0.01"), qp.Sat([[1, 2], [2, 3]]))
    assert (says(result, "kept its start"), says(result, "refined")) == (True, False)
    assert result.ledger.jobs == 3


@pytest.mark.parametrize("seconds", [8, 12])
def test_a_limit_on_time_is_not_all_spent_on_starting_jobs(seconds):
    device = qp.evaluator_for("fake_guadalupe", shots=100)
    result = qp.solve(
        qp.random_regular(6, seed=1), depth=2, evaluator=device, max_qpu_seconds=seconds, seed=1
    )
    assert result.ledger.evaluations >= 60
    assert result.ledger.qpu_seconds <= seconds


def test_an_optimizer_of_the_users_choice_replaces_newtons_steps():
    assert not says(sampled(qp.Auto(optimizer="spsa"), max_shots=3000), "curvature")


def test_an_estimator_gets_the_mean():
    result = qp.solve([[1, 2], [-1]], depth=1, evaluator=qp.EstimatorEvaluator(EstimatorV2()))
    assert says(result, "objective mean")


@pytest.mark.parametrize("shots", [None, 100])
def test_biases_lower_the_energy(shots):
    how = {"evaluator": qp.BuiltinEvaluator(shots=shots), "max_shots": 10_000, "seed": 1}
    plain, biased = (qp.solve(FORMULA, qp.Auto(biases=each), 4, **how) for each in (False, True))
    assert biased.energy < plain.energy - 0.3
    assert shots is None or biased.success_probability > 3 * plain.success_probability


def test_a_problem_too_large_gets_angles_and_a_circuit_but_no_search():
    problem = qp.random_sat(50, 218, model="planted", seed=0)
    result = qp.solve(problem, qp.Auto(start=qp.Angles([1], [1])), 12, seed=1)
    assert (result.energy, result.circuit().num_qubits) == (None, 50)
    assert says(result, "did not refine")
    for name in ("interp", "adaptive-bias-free"):
        with pytest.raises(qp.TooLargeError, match="needs evaluations: use the strategy auto"):
            qp.solve(problem, name, 12)


def test_what_no_stand_in_resembles_gets_a_ramp():
    result = qp.solve(qp.Ising({(): 1}, num_variables=3), "transfer", 2)
    assert says(result, "are a ramp")


def test_ctrl_c_ends_the_fit():
    def interrupt(progress):
        if progress.stage != "readout":
            raise KeyboardInterrupt

    result = qp.solve(nx.petersen_graph(), callback=interrupt)
    assert (result.interrupted, result.ledger.classical_evaluations) == (True, 2)


@pytest.mark.parametrize(
    "make",
    [
        lambda: qp.Auto(tolerance=0),
        lambda: qp.Auto(objective="x"),
        lambda: qp.Transfer(variables=40),
    ],
)
def test_bad_options_are_refused(make):
    with pytest.raises(qp.InputError):
        make()

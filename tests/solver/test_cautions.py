import networkx as nx
import numpy as np
import pytest

import qiskit_qaoa_params as qp
from qiskit_qaoa_params.cli.summary import print_summary
from qiskit_qaoa_params.solver.reporting.cautions import failure

FAILED = "No better than a random guess"
RING = nx.cycle_graph(8)


@pytest.mark.parametrize("shots", [None, 500])
@pytest.mark.parametrize("graph", [RING, nx.cycle_graph(60)], ids=["small", "large"])
@pytest.mark.parametrize(("beta", "has_failed"), [(0.39, False), (0, True), (-0.39, True)])
def test_angles_that_do_not_beat_a_guess_say_so_first(graph, shots, beta, has_failed):
    evaluator = qp.BuiltinEvaluator(shots=shots)
    found = qp.evaluate(graph, qp.Angles([0.78], [beta]), evaluator=evaluator, seed=1)
    assert [k for k, note in enumerate(found.notes) if FAILED in note] == [0] * has_failed


def test_the_terminal_and_jupyter_show_a_failure_before_all_else(capsys):
    result = qp.solve(RING, qp.TQA(start=qp.Angles([0.78], [-0.39])), 1, max_evaluations=0)
    print_summary(result)
    for text in capsys.readouterr().out, result._repr_html_():
        assert text.count(FAILED) == 1
        assert text.index(FAILED) < min(text.index("Strategy"), text.index("only a start"))


@pytest.mark.parametrize(
    ("energy", "success", "shots", "words"),
    [
        (-1, 0.1, None, None),
        (-1, 0.01, None, " in success"),
        (-1, 0.0, 100, None),  # So few shots may well miss the optimum.
        (-1, 0.0, 10_000, " in success"),
        (0.5, 0.1, None, " in energy"),
        (0.5, 0.02, 100, ":"),
        (0.5, 0.001, None, ":"),
    ],
)
def test_the_sentence_names_what_failed(energy, success, shots, words):
    guess = qp.Score(energy=0, success_probability=0.01)
    found = failure(qp.Score(energy=energy, success_probability=success), guess, 0, shots)
    assert found.startswith(FAILED + words) if words else found is None


def test_a_constant_cost_cannot_be_beaten():
    assert FAILED not in "".join(qp.solve(qp.Ising({(): 1}, num_variables=3), depth=1).notes)


def test_a_flattering_ratio_is_followed_by_advice_that_suits_the_aim():
    by_mean, by_success = (
        qp.solve(qp.labs(8), qp.TQA(objective=o), 2) for o in ("mean", "success")
    )
    assert by_mean.notes[-1].endswith("set objective=success.")
    assert by_success.notes[-1].endswith("Go by the success probability.")
    assert np.less(by_mean.success_probability, by_success.success_probability)


def test_an_estimator_gets_no_advice_that_it_would_refuse():
    evaluator = qp.EstimatorEvaluator(qp.QAOAEstimator())
    assert qp.solve(qp.labs(8), "tqa", 1, evaluator=evaluator).notes[-1].endswith("probability.")


@pytest.mark.parametrize(("penalty", "is_weak"), [(0.9, True), (1.1, False)])
def test_a_note_says_when_the_cheapest_string_is_infeasible(penalty, is_weak):
    one_of_two = [("one", {0: 1, 1: 1}, 1, 1)]
    model = qp.ConstrainedModel(zip("ab"), {(0,): -1, (1,): -1}, one_of_two, penalty=penalty)
    notes = qp.evaluate(model, qp.Angles([0.5], [0.3])).notes
    assert any("infeasible string is cheaper" in note for note in notes) == is_weak

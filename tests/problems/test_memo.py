"""Work for a problem is done once, and is freed with the problem."""

import gc
import weakref

import pytest

import qiskit_qaoa_params as qp
from qiskit_qaoa_params.problems.memo import Memo


def test_a_value_serves_equal_problems_until_what_it_was_given_changes():
    memo, count = Memo(), iter(range(9)).__next__
    one, twin, other = (qp.random_sat(5, seed=seed) for seed in (1, 1, 2))
    calls = [(one, "a"), (twin, "a"), (other, "a"), (one, "b"), (one, "b"), (other, "a")]
    assert [memo.get(problem, count, given) for problem, given in calls] == [0, 0, 1, 2, 2, 1]


def test_a_run_with_a_lighter_phase_under_noise_keeps_no_problem_alive():
    problem = qp.random_sat(6, seed=5)
    qp.evaluate(
        problem,
        qp.Angles([0.1], [0.1]),
        phase="light",
        evaluator=qp.evaluator_for(shots=5, noise_model=qp.uniform_noise(two_qubit_error=0.05)),
    )
    alive = weakref.ref(problem)
    del problem
    gc.collect()
    assert alive() is None


def test_the_rival_of_a_lighter_phase_follows_the_depth_and_the_mixer():
    problem = qp.random_sat(6, seed=7)
    runs = [
        qp.Angles([0.1], [0.1]),
        qp.Angles([0.1] * 3, [0.1] * 3),
        qp.Angles([0.1] * 3, [0.1] * 3, biases=[0.4] * 6),
    ]
    forwards, backwards = (
        [qp.evaluate(problem, angles, phase="light").fields_alone.energy for angles in order]
        for order in (runs, runs[::-1])
    )
    assert forwards == backwards[::-1]
    assert len(set(forwards)) == 3


@pytest.mark.parametrize("draw", [qp.random_sat, qp.random_sk, qp.random_regular])
def test_a_familys_instances_are_not_compared_with_each_other(draw, monkeypatch):
    memo, family = Memo(), [draw(12, seed=seed) for seed in range(20)]
    assert hash(family[0]) == hash(draw(12, seed=0))
    monkeypatch.setattr(qp.Problem, "to_dict", None)  # What a comparison calls.
    assert [memo.get(each, lambda k=k: k) for k, each in enumerate(family)] == list(range(20))

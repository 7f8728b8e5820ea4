import math

import numpy as np
import pytest

from qiskit_qaoa_params.optimizers.newton import run_newton
from tests.optimizers.bowl import Bowl

BOTTOM, START = np.array([0.5, 0.3]), np.array([0.4, 0.36])


class ScaledBowl(Bowl):
    curvature = 1

    def read(self, estimate):
        return estimate.value * self.curvature / 2, estimate.value_error * self.curvature / 2


def descended(curvature=1, steps=None, **how):
    bowl = ScaledBowl(BOTTOM, START, **how)
    bowl.curvature = curvature
    with bowl.context.stage("bowl"):
        bowl.has_held = run_newton(bowl, np.full(2, 0.1), steps)
    return bowl


def distance(bowl):
    return np.linalg.norm(bowl.best - BOTTOM) / np.linalg.norm(START - BOTTOM)


def test_one_step_on_sharp_values_reaches_the_bottom():
    assert distance(descended(steps=2, noise=1e-6, evaluations=8)) < 0.001


def test_a_step_that_nothing_tests_stays_among_the_probes():
    bowl = descended(20, steps=1, noise=1e-6)
    assert np.linalg.norm(bowl.best - START) == pytest.approx(0.075, abs=1e-3)


@pytest.mark.parametrize("told", [None, 0, math.nan])
def test_the_bottom_is_found_in_five_jobs_with_or_without_standard_errors(told):
    bowl = descended(told=told)
    assert distance(bowl) < 0.25
    assert (bowl.jobs, len(bowl.asked)) == (5, 100)


def test_values_that_are_all_noise_hardly_move_it():
    assert all(0.9 < distance(descended(noise=3, seed=seed)) < 1.1 for seed in range(5))


@pytest.mark.parametrize("curvature", [0.5, 1.5])
def test_a_roughly_right_curvature_serves(curvature):
    assert distance(descended(curvature, noise=0.001)) < 0.2


@pytest.mark.parametrize("curvature", [3, 10])
def test_a_step_that_overshoots_is_taken_back_and_ends_the_search(curvature):
    bowl = descended(curvature, noise=0.001)
    assert (bowl.has_held, bowl.best.tolist(), bowl.jobs) == (False, START.tolist(), 2)


def test_a_budget_without_a_pair_for_each_parameter_is_not_spent():
    bowl = descended(evaluations=3)
    assert (bowl.best.tolist(), bowl.jobs) == (START.tolist(), 0)

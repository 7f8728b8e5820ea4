from collections import Counter

import numpy as np
import pytest
from scipy.stats import sem

import qiskit_qaoa_params as qp
from qiskit_qaoa_params.problems.scoring.samples import Samples
from qiskit_qaoa_params.problems.scoring.scores import Extremes, score_samples
from tests.problems import models


@pytest.mark.parametrize("seed", range(6))
def test_samples_are_qiskits_counts(seed):
    rng = np.random.default_rng(seed)
    bits = rng.random((200, 1 + seed)) < 0.3
    counts = Counter("".join(str(int(bit)) for bit in row[::-1]) for row in bits)
    assert Samples.of_shots(bits).to_counts() == counts
    assert sorted(Samples.of_counts(counts, 1 + seed).shots().tolist()) == sorted(bits.tolist())


@pytest.mark.parametrize("seed", range(6))
def test_a_score_is_that_of_the_shots_one_by_one(seed):
    rng = np.random.default_rng(seed)
    problem = models.TUNED[seed % len(models.TUNED)](rng) if seed else qp.random_sat(5, seed=1)
    bits = rng.random((400, problem.num_variables)) < 0.3
    costs, as_answers = list(map(problem.cost, bits)), problem.feasible_costs(bits)
    feasible = np.array([problem.describe(row).get("feasible", True) for row in bits])
    extremes = Extremes((min(costs), max(costs)), as_answers.min(), 1e-9)
    score = score_samples(problem, Samples.of_shots(bits), extremes)
    assert (score.energy, score.energy_error) == pytest.approx((np.mean(costs), sem(costs)))
    assert score.success_probability == np.mean(feasible & np.isclose(as_answers, extremes.optimum))
    assert score.feasible_probability == (feasible.mean() if seed else None)

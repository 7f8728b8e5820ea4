"""The figures of docs/reference/benchmarks/papers.md, on the paper's own instances."""

import json

import numpy as np
import pytest

import qiskit_qaoa_params as qp
from qiskit_qaoa_params import analysis
from qiskit_qaoa_params.strategies.adaptive_bias.biases import bias_gamma_unit
from tests import reference
from tests.benchmarks.figures import about, mean_and_error, small

MARGIN = 0.02  # Of a mean infidelity, or a share of the instances.


def instances(clauses):
    formulas = json.loads(reference.shared("one-in-three-n10.json").read_text())[str(clauses)]
    return [qp.OneInThree(formula, num_variables=10) for formula in formulas]


def solve_each(problems, strategy, depth, shots=None):
    evaluator = qp.BuiltinEvaluator(shots=shots)
    return [
        qp.solve(p, strategy, depth, evaluator=evaluator, seed=s) for s, p in enumerate(problems)
    ]


def drawn(clauses):
    return [qp.random_one_in_three(6, clauses // 5, seed=seed) for seed in range(2)]


def test_the_papers_instances_keep_the_papers_ramp():
    for clauses in (6, 7, 8, 9, 12, 20, 30):
        assert {bias_gamma_unit(problem.compact()[0]) for problem in instances(clauses)} == {1}


@pytest.mark.parametrize(
    ("source", "count", "strategy", "shots", "infidelity", "evaluations"),
    [
        (instances, 40, qp.AdaptiveBias(), None, 0.090, 556),
        (instances, 10, qp.AdaptiveBias(init="fourier"), None, 0.277, 2295),
        (instances, 20, qp.AdaptiveBias(), 100, 0.334, 299),
        (instances, 40, qp.AdaptiveBias(feedback=0), None, 0.833, 601),
        small(drawn, 2, qp.AdaptiveBias(), None, 0.012, 292),
    ],
)
def test_infidelity_at_depth_8(source, count, strategy, shots, infidelity, evaluations):
    results = solve_each(source(30)[:count], strategy, 8, shots)
    values = [1 - result.ideal.success_probability for result in results]
    cost = np.mean([result.ledger.evaluations for result in results])
    label = f"{strategy.init} start, feedback {strategy.feedback}, {shots=}"
    print(f"\n{label}: infidelity {mean_and_error(values)}, {cost:.0f} evaluations")
    assert (np.mean(values), cost) == (pytest.approx(infidelity, abs=MARGIN), about(evaluations))


def test_an_annealing_ramp_mostly_fails_at_depth_8():
    results = solve_each(instances(30)[:40], "tqa", 8)
    values = [1 - result.ideal.success_probability for result in results]
    print(f"\ntqa: infidelity {mean_and_error(values)}", end="")
    assert np.mean(values) > 0.6


def test_the_free_form_at_level_16_from_samples():
    results = solve_each(instances(30), "adaptive-bias-free", 16, shots=100)
    # The signs themselves must be optimal. A lucky shot along the way does not count.
    found = sum(result.ideal.success_probability > 0.99 for result in results)
    print(f"\nadaptive-bias-free, 100 shots: {found} of 100 ground states", end="")
    assert found / 100 >= 0.98 - MARGIN


def test_the_decision_version_at_depth_4():
    problems = instances(7)[:30]
    truths = [qp.Simulator(problem).cost_bounds[0] < 0.5 for problem in problems]
    verdicts = [analysis.decide(r).satisfiable for r in solve_each(problems, "adaptive-bias", 4)]
    right = np.equal(truths, verdicts).sum()
    print(f"\n{right} of 30 verdicts are right; {sum(truths)} formulas are satisfiable", end="")
    assert right >= 27

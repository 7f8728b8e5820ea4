"""The figures of docs/reference/benchmarks/papers.md, on the paper's own instances."""

import json

import numpy as np

import qiskit_qaoa_params as qp
from qiskit_qaoa_params import analysis
from qiskit_qaoa_params.strategies.adaptive_bias.biases import bias_gamma_unit
from tests import reference
from tests.benchmarks.figures import mean_and_error


def instances(clauses):
    formulas = json.loads(reference.shared("one-in-three-n10.json").read_text())[str(clauses)]
    return [qp.OneInThree(formula, num_variables=10) for formula in formulas]


def solve_each(problems, strategy, depth, shots=None):
    evaluator = qp.BuiltinEvaluator(shots=shots)
    return [
        qp.solve(p, strategy, depth, evaluator=evaluator, seed=s) for s, p in enumerate(problems)
    ]


def infidelity(label, results):
    values = [1 - result.ideal.success_probability for result in results]
    cost = np.mean([result.ledger.evaluations for result in results])
    print(f"\n{label}: infidelity {mean_and_error(values)}, {cost:.0f} evaluations", end="")
    return np.mean(values)


def test_the_papers_instances_keep_the_papers_ramp():
    for clauses in (6, 7, 8, 9, 12, 20, 30):
        assert {bias_gamma_unit(problem.compact()[0]) for problem in instances(clauses)} == {1}


def test_infidelity_at_depth_8():
    problems = instances(30)[:40]
    assert infidelity("adaptive-bias", solve_each(problems, "adaptive-bias", 8)) < 0.25
    assert infidelity("tqa", solve_each(problems, "tqa", 8)) > 0.6
    assert infidelity("plain QAOA", solve_each(problems, qp.AdaptiveBias(feedback=0), 8)) > 0.6


def test_infidelity_at_depth_8_from_the_fourier_start():
    results = solve_each(instances(30)[:10], qp.AdaptiveBias(init="fourier"), 8)
    assert infidelity("adaptive-bias, fourier", results) < 0.5


def test_infidelity_at_depth_8_from_samples():
    results = solve_each(instances(30)[:20], "adaptive-bias", 8, shots=100)
    assert infidelity("adaptive-bias, 100 shots", results) < 0.5


def test_the_free_form_at_level_16_from_samples():
    results = solve_each(instances(30), "adaptive-bias-free", 16, shots=100)
    # The signs themselves must be optimal. A lucky shot along the way does not count.
    found = sum(result.ideal.success_probability > 0.99 for result in results)
    print(f"\nadaptive-bias-free, 100 shots: {found} of 100 ground states", end="")
    assert found >= 90


def test_the_decision_version_at_depth_4():
    problems = instances(7)[:30]
    truths = [qp.Simulator(problem).cost_bounds[0] < 0.5 for problem in problems]
    verdicts = [analysis.decide(r).satisfiable for r in solve_each(problems, "adaptive-bias", 4)]
    right = np.equal(truths, verdicts).sum()
    print(f"\n{right} of 30 verdicts are right; {sum(truths)} formulas are satisfiable", end="")
    assert right >= 27

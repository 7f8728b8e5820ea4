"""The figures of docs/reference/benchmarks/papers.md for exact values."""

import time
from functools import partial

import numpy as np
import pytest

import qiskit_qaoa_params as qp
from tests import reference
from tests.benchmarks.figures import about, mean_and_error, small

near = partial(pytest.approx, abs=0.01)  # The margin of a success probability.
PAID = {"gradient": "finite-difference"}


def test_satlib_at_depth_20(clock):
    problem = qp.read_problem(reference.shared("cnf/uf20-91/uf20-01.cnf"))
    start = time.perf_counter()
    result = qp.solve(problem, "adiabatic-passage", depth=20, seed=1)
    seconds = time.perf_counter() - start
    print(f"\nP = {result.success_probability:.3f}, {result.ledger.gradients} gradients", end="")
    print(f", {seconds:.1f} s")
    assert result.success_probability == near(0.555)
    assert result.ledger.gradients == about(54)
    assert result.best.facts["satisfied"]
    clock.seconds(seconds, 12)


@pytest.mark.parametrize(
    ("strategy", "size", "count", "published", "evaluations"),
    [
        (qp.QAAInit(), 12, 100, 0.087, 0),
        (qp.QAA(**PAID), 12, 100, 0.463, 28),
        (qp.AdiabaticPassage(**PAID), 12, 100, 0.618, 353),
        (qp.TQA(**PAID), 12, 100, 0.621, 539),
        (qp.Interp(**PAID), 12, 100, 0.621, 1915),
        (qp.InterpLinear(**PAID), 12, 100, 0.268, 277),
        (qp.Fourier(**PAID), 12, 100, 0.267, 8015),
        (qp.RandomStart(**PAID), 12, 100, 0.021, 1000),
        small(qp.AdiabaticPassage(**PAID), 8, 4, 0.553, 363),
    ],
)
def test_the_papers_comparison_with_finite_differences(
    strategy, size, count, published, evaluations
):
    problems = [qp.random_sat(size, 6 * size, seed=seed) for seed in range(count)]
    results = [qp.solve(p, strategy, size, seed=s, readout_shots=0) for s, p in enumerate(problems)]
    success = [result.success_probability for result in results]
    cost = np.mean([result.ledger.evaluations for result in results])
    print(f"\n{strategy.name}: P = {mean_and_error(success)}, {cost:.0f} evaluations", end="")
    assert (np.mean(success), cost) == (near(published), about(evaluations))

"""The figures of docs/reference/benchmarks/strategies.md."""

from functools import cache, partial

import numpy as np
import pytest
from qiskit_aer.noise import NoiseModel, depolarizing_error
from qiskit_aer.primitives import SamplerV2

import qiskit_qaoa_params as qp
from tests.benchmarks.figures import about, mean_and_error, small

near = partial(pytest.approx, abs=0.02)  # The margin of a share of the success on exact values.
RATIO_MARGIN = 0.005  # Of an approximation ratio.

FAMILIES = {
    "3-SAT": lambda seed: qp.random_sat(12, 72, seed=seed),
    "Barabási–Albert": lambda seed: qp.random_barabasi_albert(12, seed=seed),
    "weighted G(n, p)": lambda seed: qp.random_gnp(12, max_weight=10, seed=seed),
    "spin glass": lambda seed: qp.random_sk(12, seed=seed),
}


@cache
def exact(family, strategy, depth, seed):
    return qp.solve(FAMILIES[family](seed), strategy, depth, seed=seed).success_probability


def measure(strategy, family="3-SAT", depth=12, max_shots=20_000, instances=10, optimizer="auto"):
    """Print and return the fraction of the exact-value success that samples reach, and the jobs."""
    results = [
        qp.solve(
            FAMILIES[family](seed),
            strategy(optimizer=optimizer),
            depth,
            evaluator=qp.BuiltinEvaluator(shots=100),
            max_shots=max_shots,
            seed=seed,
        )
        for seed in range(instances)
    ]
    success = [result.ideal.success_probability for result in results]
    ceiling = np.mean([exact(family, strategy.name, depth, seed) for seed in range(instances)])
    fraction, jobs = np.mean(success) / ceiling, max(result.ledger.jobs for result in results)
    print(f"\n{strategy.name}, {optimizer}, {family}, p = {depth}, {max_shots} shots: ", end="")
    print(f"P = {mean_and_error(success)}, {fraction:.1%} of {ceiling:.3f}, {jobs} jobs", end="")
    return fraction, jobs


@pytest.mark.parametrize(
    ("optimizer", "share", "jobs"),
    [("auto", 0.958, 16), ("spsa", 0.633, 32), ("cobyla", 0.483, 46)],
)
def test_the_optimizers(optimizer, share, jobs):
    found = measure(qp.AdiabaticPassage, instances=100, optimizer=optimizer)
    assert found == (near(share), about(jobs))


@pytest.mark.parametrize(
    ("strategy", "family", "depth", "max_shots", "share", "jobs"),
    [
        (qp.AdiabaticPassage, "3-SAT", 12, 5000, 0.72, 5),
        (qp.AdiabaticPassage, "3-SAT", 12, 200_000, 0.94, 25),
        small(qp.AdiabaticPassage, "3-SAT", 4, 20_000, 0.98, 16),
        (qp.AdiabaticPassage, "3-SAT", 24, 20_000, 0.88, 16),
        (qp.AdiabaticPassage, "Barabási–Albert", 8, 20_000, 0.95, 16),
        (qp.AdiabaticPassage, "weighted G(n, p)", 8, 20_000, 0.96, 16),
        (qp.AdiabaticPassage, "spin glass", 8, 20_000, 0.94, 16),
        (qp.QAA, "3-SAT", 12, 20_000, 1.00, 13),
        (qp.TQA, "3-SAT", 12, 20_000, 0.94, 17),
        (qp.Interp, "3-SAT", 12, 20_000, 0.94, 22),
    ],
)
def test_the_model_elsewhere(strategy, family, depth, max_shots, share, jobs):
    assert measure(strategy, family, depth, max_shots) == (near(share), about(jobs))


def test_under_depolarising_noise():
    noise = NoiseModel()
    noise.add_all_qubit_quantum_error(depolarizing_error(0.01, 2), ["cx", "rzz"])
    options = {"backend_options": {"noise_model": noise, "method": "density_matrix"}}
    rows = []
    for seed in range(3):
        problem = qp.random_gnp(6, 0.7, max_weight=10, seed=seed)
        evaluator = qp.SamplerEvaluator(SamplerV2(options=options), shots=100)
        noisy = qp.solve(problem, depth=3, evaluator=evaluator, max_shots=20_000, seed=seed)
        start, best = (qp.solve(problem, name, 3) for name in ("qaa-init", "adiabatic-passage"))
        rows.append([each.approximation_ratio for each in (start, noisy, noisy.ideal, best)])
    start, measured, ideal, best = np.mean(rows, axis=0)
    print(f"\nratio: start {start:.3f}, learned {ideal:.3f}, exact values {best:.3f}", end="")
    print(f"; measured with the noise {measured:.3f}", end="")
    published = 0.867, 0.869, 0.906, 0.915
    assert (start, measured, ideal, best) == pytest.approx(published, abs=RATIO_MARGIN)

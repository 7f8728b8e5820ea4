"""The figures of docs/reference/benchmarks/papers.md."""

from dataclasses import astuple

import numpy as np
import pytest

import qiskit_qaoa_params as qp
from qiskit_qaoa_params.analysis.layerwise import trade_off

PAID = {"gradient": "finite-difference"}
GRAPHS = [
    *(qp.random_regular(10 + 2 * (seed % 2), 3, seed=seed) for seed in range(10)),
    *(qp.random_regular(10 + seed % 3, 4, seed=seed) for seed in range(10)),
    *(qp.random_gnp(10 + seed % 3, 0.3 + 0.05 * seed, seed=seed) for seed in range(10)),
]


def runs(strategy, graphs=GRAPHS):
    return [qp.solve(graph, strategy, 10, seed=0, readout_shots=0) for graph in graphs]


def report(label, results, baselines):
    rows = [astuple(trade_off(*pair)) for pair in zip(results, baselines, strict=False)]
    ratio = np.mean([result.approximation_ratio for result in results])
    medians, means = np.median(rows, axis=0), np.mean(rows, axis=0)
    print(
        f"\n{label}: ratio {ratio:.4f}; ε, r, r_c: median {medians.round(4)}, mean {means.round(4)}"
    )
    return medians


def test_two_sweeps_from_the_bilinear_start():
    full = runs(qp.Bilinear(**PAID))
    report("bilinear", full, full)
    error, cost, _ = report("itlw", runs(qp.ITLW(**PAID)), full)
    report("itlw, one tolerance", runs(qp.ITLW(**PAID, layer_tolerance=None)), full)
    report("bilinear, tolerance 1e-3", runs(qp.Bilinear(**PAID, tolerance=1e-3)), full)
    report("layerwise", runs(qp.Layerwise(**PAID)), full)
    assert error < 0.005
    assert cost < 0.6


@pytest.mark.parametrize(("optimizer", "most_cost"), [("l-bfgs-b", 0.6), ("nelder-mead", 0.3)])
def test_two_sweeps_from_the_tqa_start(optimizer, most_cost):
    """They lose under a point of the ratio, for about half the evaluations or far fewer."""
    options = {**PAID, "init": "tqa", "optimizer": optimizer}
    full = runs(qp.ITLW(**options, full=True), GRAPHS[::6])
    error, cost, _ = report(f"tqa, {optimizer}", runs(qp.ITLW(**options), GRAPHS[::6]), full)
    assert error < 0.01
    assert cost < most_cost

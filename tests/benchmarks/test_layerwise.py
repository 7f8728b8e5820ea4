"""The figures of docs/reference/benchmarks/papers.md."""

from dataclasses import astuple
from functools import partial

import numpy as np
import pytest

import qiskit_qaoa_params as qp
from qiskit_qaoa_params.analysis.layerwise import trade_off
from tests.benchmarks.figures import COUNT_MARGIN, small

near = partial(pytest.approx, abs=0.001)  # The margin of a ratio, and of its loss ε.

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
    return ratio, *medians


# The mean ratio, and the medians of ε, r and r_c.
PUBLISHED = {
    "bilinear": (0.9926, 0, 1, 1),
    "itlw": (0.9847, 0.0019, 0.41, 0.57),
    "itlw, one tolerance": (0.9847, 0.0019, 0.54, 0.69),
    "bilinear, tolerance 1e-3": (0.9925, 0, 0.49, 0.59),
    "layerwise": (0.8625, 0.1197, 0.04, 0.08),
}
RIVALS = {
    "itlw": qp.ITLW(**PAID),
    "itlw, one tolerance": qp.ITLW(**PAID, layer_tolerance=None),
    "bilinear, tolerance 1e-3": qp.Bilinear(**PAID, tolerance=1e-3),
    "layerwise": qp.Layerwise(**PAID),
}


@pytest.mark.parametrize(
    ("graphs", "published", "margin"),
    [
        (GRAPHS, PUBLISHED, COUNT_MARGIN),
        # No median steadies one graph's count of steps, which moves with a machine's rounding.
        small(GRAPHS[10:11], {"itlw": (0.9870, 0.0122, 0.25, 0.45)}, 0.3),
    ],
)
def test_two_sweeps_from_the_bilinear_start(graphs, published, margin):
    full = runs(qp.Bilinear(**PAID), graphs)
    for name, figures in published.items():
        found = report(name, full if name == "bilinear" else runs(RIVALS[name], graphs), full)
        assert found[:2] == near(figures[:2])
        assert found[2:] == pytest.approx(figures[2:], rel=margin, abs=0.005)  # Of two digits.


@pytest.mark.parametrize(("optimizer", "most_cost"), [("l-bfgs-b", 0.6), ("nelder-mead", 0.3)])
def test_two_sweeps_from_the_tqa_start(optimizer, most_cost):
    """They lose under a point of the ratio, for about half the evaluations or far fewer."""
    options = {**PAID, "init": "tqa", "optimizer": optimizer}
    full = runs(qp.ITLW(**options, full=True), GRAPHS[::6])
    _, error, cost, _ = report(f"tqa, {optimizer}", runs(qp.ITLW(**options), GRAPHS[::6]), full)
    assert error < 0.01
    assert cost < most_cost

from dataclasses import replace

import pytest

import qiskit_qaoa_params as qp
from qiskit_qaoa_params.analysis.layerwise import trade_off

RING = qp.MaxCut([(node, (node + 1) % 8) for node in range(8)])


def run(strategy, depth=3, problem=RING):
    return qp.solve(problem, strategy(gradient="finite-difference"), depth, seed=0)


def test_the_measures_follow_their_definitions():
    cheap, full = run(qp.Layerwise), run(qp.Bilinear)
    measures = trade_off(cheap, full)
    # The best ratio on a ring is (2p + 1) / (2p + 2).
    assert measures.error == pytest.approx(7 / 8 + cheap.energy / 8, abs=1e-4)
    assert measures.error > 0.01
    ours, theirs = ([stage.evaluations for stage in r.ledger.stages[:3]] for r in (cheap, full))
    assert measures.cost_ratio == ours[2] / theirs[2]
    assert measures.cumulative_cost_ratio == sum(ours) / sum(theirs)


def test_runs_that_cannot_be_compared_are_refused():
    full = run(qp.Bilinear, 1)
    for message, other in {
        "same depth": run(qp.Bilinear, 2),
        "same problem": run(qp.Bilinear, 1, qp.MaxCut([(0, 1)])),
        "finite-difference": qp.solve(RING, "bilinear", 1),
        "evaluated nothing": run(qp.QAAInit, 1),
        "no approximation ratio": replace(full, ideal=None, approximation_ratio=None),
    }.items():
        with pytest.raises(qp.InputError, match=message):
            trade_off(full, other)

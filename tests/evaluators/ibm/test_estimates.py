"""Mitigation's shots against the bill, and the Estimator's error bars against its scatter."""

import numpy as np
import pytest
from qiskit_aer import AerSimulator
from qiskit_ibm_runtime import Estimator

import qiskit_qaoa_params as qp
from tests.evaluators.ibm.mock import DEVICE
from tests.evaluators.ibm.runs import assert_is_the_bill, solve


@pytest.mark.parametrize(
    ("primitive", "options"),
    [
        ("sampler", {"twirling": {"enable_gates": True, "enable_measure": True}}),
        *(("estimator", {"resilience_level": level}) for level in (0, 1, 2)),
    ],
    ids=str,
)
@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_all_that_mitigation_draws_is_booked(ibm, primitive, options):
    evaluator = qp.evaluator_for(
        DEVICE, shots=70, primitive=primitive, options=options, mode="session"
    )
    result = solve(evaluator, steps=1)
    assert_is_the_bill(result, ibm)
    assert result.ledger.shots >= 70 * 3 + 100


@pytest.mark.parametrize("level", [0, 1])
@pytest.mark.parametrize("where", ["service", "local mode"])
def test_error_bars_include_the_covariance_of_terms(request, where, level):
    device = request.getfixturevalue("ibm").device() if where == "service" else AerSimulator()
    problem = qp.MaxCut([(a, b) for a in range(4) for b in range(a)])
    angles, shots = qp.Angles([0.9], [-0.35]), 1024
    costs, shares = qp.Simulator(problem).run(angles).cost_distribution()
    true = np.sqrt(shares @ (costs - shares @ costs) ** 2 / shots)
    options = {"resilience_level": level, "simulator": {"seed_simulator": 1}}
    evaluator = qp.EstimatorEvaluator(Estimator(device, options), shots=shots)
    estimates = [qp.evaluate(problem, angles, evaluator=evaluator, seed=n) for n in range(3)]
    # Runtime's own figure is about half of this.
    assert np.mean([each.energy_error for each in estimates]) == pytest.approx(true, rel=0.25)


def test_an_extrapolation_that_fails_still_has_an_error_bar():
    chain = qp.MaxCut([(node, node + 1) for node in range(4)])
    options = {"resilience_level": 0, "resilience": {"zne_mitigation": True}}
    evaluator = qp.evaluator_for("fake_manila", shots=64, primitive="estimator", options=options)
    found = evaluator.estimate(qp.Request(chain, (qp.Angles([0.6], [0.35]),) * 30, 64))
    energies, errors = np.array([(each.energy, each.energy_error) for each in found]).T
    assert errors.mean() == pytest.approx(energies.std(), rel=0.4)

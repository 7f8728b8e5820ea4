"""A fake device takes all that the real one does, at the real one's price."""

import numpy as np
import pytest
from qiskit_aer import AerSimulator
from qiskit_ibm_runtime import Estimator, Sampler

import qiskit_qaoa_params as qp
from qiskit_qaoa_params.evaluators.ibm.devices import fake
from qiskit_qaoa_params.evaluators.qiskit import on_primitive
from tests.evaluators.ibm.mock import DEVICE
from tests.evaluators.ibm.runs import solve, with_layer_noise
from tests.spies import SpySampler

CHAIN, ANGLES = qp.MaxCut([(0, 1), (1, 2)]), qp.Angles([0.6], [0.35])
DECOUPLED = {"dynamical_decoupling": {"enable": True}}
TWIRLED = {"twirling": {"enable_gates": True, "enable_measure": True}}


@pytest.mark.parametrize(
    ("primitive", "options"), [("sampler", TWIRLED), ("estimator", {"resilience_level": 2})]
)
def test_the_ledger_is_the_real_runs_bill(ibm, monkeypatch, primitive, options):
    monkeypatch.setattr(on_primitive, "_MAX_EXECUTIONS", 500)  # A split job calibrates twice.
    how = {"shots": 50, "primitive": primitive, "options": options, "mode": "batch"}
    solve(qp.evaluator_for(DEVICE, **how), steps=1)
    ledger = solve(qp.evaluator_for("fake_manila", **how), steps=1).ledger
    assert (ledger.shots, ledger.jobs) == (ibm.shots(), len(ibm.jobs))


def test_mitigation_moves_the_values_as_it_does_on_aer():
    problem, angles = (
        qp.MaxCut([(0, 1), (1, 2), (0, 2)]),
        qp.Angles([0.3, 0.5, 0.6, 0.7], [0.5, 0.4, 0.3, 0.2]),
    )
    device, shots, ours = fake("fake_manila"), 20_000, []
    aer = AerSimulator.from_backend(device, method="density_matrix")
    # Measurements alone are mitigated in the second, and only gates in the third.
    for resilience in ({}, {"measure_mitigation": True}, {"zne_mitigation": True}):
        options = {"resilience_level": 0, "resilience": resilience}
        options["twirling"] = {"num_randomizations": 2}
        evaluator = qp.EstimatorEvaluator(Estimator(device, options), shots=shots)
        ours.append(qp.evaluate(problem, angles, evaluator=evaluator, seed=1).energy)
        ((circuit, *rest),) = evaluator._pubs(qp.Request(problem, (angles,), shots))
        local = Estimator(aer, options | {"simulator": {"seed_simulator": 1}})
        evs = local.run([(circuit, *rest)], precision=shots**-0.5).result()[0].data.evs
        assert ours[-1] == pytest.approx(evs.item() - 1.5, abs=0.02)
    assert max(ours[1:]) < ours[0] - 0.03


def test_a_batch_in_two_bases_keeps_its_order():
    batch = (ANGLES, qp.Angles([-0.9], [0.4]), qp.Angles([0.1], [0.1]))
    request = qp.Request(CHAIN, batch, 2000, mixer_energy=True)
    exact = qp.BuiltinEvaluator().estimate(qp.Request(CHAIN, batch, None, mixer_energy=True))
    for how in (
        {"options": TWIRLED},
        {"primitive": "estimator", "options": {"resilience_level": 2}},
    ):
        found = qp.evaluator_for("fake_fez", shots=2000, **how).estimate(request)
        values = [[(each.energy, each.mixer_energy) for each in both] for both in (found, exact)]
        assert np.abs(np.subtract(*values)).max() < 0.2


@pytest.mark.parametrize("primitive", ["sampler", "estimator"])
def test_options_reach_past_the_statevector(primitive):
    chain = qp.MaxCut([(node, node + 1) for node in range(29)])
    evaluator = qp.evaluator_for("fake_fez", shots=64, primitive=primitive, options=DECOUPLED)
    found = qp.evaluate(chain, ANGLES, evaluator=evaluator, seed=1)
    assert found.energy == pytest.approx(found.ideal.energy, abs=1.5)
    assert any("dynamical_decoupling" in note and "without" in note for note in found.notes)
    assert any("tensor networks" in note for note in found.notes)


def test_a_users_own_sampler_is_rehearsed_through_its_wrapper():
    spy = SpySampler(Sampler(fake("fake_fez"), DECOUPLED))
    evaluator = qp.SamplerEvaluator(spy, shots=50)
    result = solve(evaluator, steps=1)
    assert result.ledger.shots == spy.shots == 250
    assert result == solve(evaluator, steps=1) != solve(evaluator, steps=1, seed=2)


@pytest.mark.filterwarnings("ignore:No noise found")
@pytest.mark.parametrize(("name", "lacks_it"), [("fake_manila", False), ("fake_fez", True)])
def test_a_layer_noise_model_is_simulated_or_said_to_be_lacking(name, lacks_it):
    estimator = Estimator(fake(name), {"resilience": {"pec_mitigation": True}})
    evaluator = qp.EstimatorEvaluator(estimator, shots=128)
    with_layer_noise(estimator, evaluator, qp.Request(CHAIN, (ANGLES,), 128))
    found = qp.evaluate(CHAIN, ANGLES, evaluator=evaluator, seed=1)
    assert found.energy == pytest.approx(found.ideal.energy, abs=0.3)
    assert found.ledger.shots > 2 * 128
    assert any("PEC, but its values lack it" in note for note in found.notes) == lacks_it


@pytest.mark.parametrize("options", [{}, TWIRLED])
def test_a_circuit_without_parameters_is_read(options):
    request = qp.Request(CHAIN, (qp.Angles([0], [0]),), 512, drops_idle_layers=True)
    (found,) = qp.SamplerEvaluator(Sampler(AerSimulator(), options)).estimate(request)
    assert found.energy == pytest.approx(-1, abs=0.15)

"""Each mitigation on each set of gates, judged by the program that Runtime prepares."""

from collections import Counter
from functools import cache

import pytest
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit_ibm_runtime import Estimator, Sampler

import qiskit_qaoa_params as qp
from qiskit_qaoa_params.evaluators.ibm import internals
from tests.evaluators.ibm.runs import assert_is_the_bill, with_layer_noise

CHAIN, ANGLES = qp.MaxCut([(0, 1), (1, 2)]), qp.Angles([0.6], [0.35])
REQUEST = qp.Request(CHAIN, (ANGLES,), 128)
GATES = {"cx": ["cx"], "ecr": ["ecr"], "cz": ["cz"], "fractional": ["cz", "rx", "rzz"]}
DECOUPLING = {"dynamical_decoupling": {"enable": True}}
GATE_TWIRLS, MEASURE_TWIRLS = ({"twirling": {f"enable_{n}": True}} for n in ("gates", "measure"))
PEC = {"resilience": {"pec_mitigation": True}}


def zne(amplifier="gate_folding", **more):
    return {"resilience": {"zne_mitigation": True, "zne": {"amplifier": amplifier, **more}}}


@cache
def device(gates):
    return GenericBackendV2(3, ["rz", "sx", "x", *GATES[gates]], seed=1)


def evaluator_of(primitive):
    kind = qp.SamplerEvaluator if isinstance(primitive, Sampler) else qp.EstimatorEvaluator
    return kind(primitive, shots=REQUEST.shots)


def effects(program):
    """What the program does to its circuits, read from those alone."""
    counts = [Counter(item.circuit.count_ops()) for item in program.items]
    pairs = [sum(each[name] for name in ("cx", "ecr", "cz", "rzz")) for each in counts]
    samplex = getattr(program.items[0], "samplex", None)
    inputs = [spec.name for spec in samplex.inputs().specs] if samplex else []
    outputs = [spec.name for spec in samplex.outputs().specs] if samplex else []
    found = {
        "decoupled": counts[0]["delay"] and counts[0]["x"],
        # Each twirled layer stands between three barriers, and so do the measurements.
        "twirled": counts[0]["barrier"] >= 3 * pairs[0] and not counts[0]["rzz"],
        "flipped": any(name.startswith("measurement_flips") for name in outputs),
        "calibrated": not pairs[-1],
        "folded": pairs[:3] == [pairs[0], 3 * pairs[0], 5 * pairs[0]],
        "injected": any(name.startswith("pauli_lindblad_maps") for name in inputs),
    }
    return {name for name, is_there in found.items() if is_there}


@pytest.mark.parametrize("gates", GATES)
@pytest.mark.parametrize(
    ("kind", "options", "expected"),
    [
        *((kind, DECOUPLING, "decoupled") for kind in (Sampler, Estimator)),
        *((kind, GATE_TWIRLS, "twirled") for kind in (Sampler, Estimator)),
        *((kind, MEASURE_TWIRLS, "flipped") for kind in (Sampler, Estimator)),
        (Estimator, {}, ""),
        (Estimator, {"resilience_level": 1}, "flipped calibrated"),
        (Estimator, {"resilience_level": 2}, "flipped calibrated twirled folded"),
        (Estimator, {"resilience": {"measure_mitigation": True}}, "flipped calibrated"),
        *((Estimator, zne(f"gate_folding{end}"), "folded") for end in ("", "_front", "_back")),
        (Estimator, zne("pea"), "flipped twirled injected"),
        (Estimator, PEC, "flipped twirled injected"),
    ],
    ids=lambda each: getattr(each, "__name__", str(each)),
)
def test_each_option_acts_on_each_set_of_gates(kind, options, expected, gates):
    primitive = kind(
        device(gates), ({"resilience_level": 0} if kind is Estimator else {}) | options
    )
    evaluator, expected = evaluator_of(primitive), set(expected.split())
    if "injected" in expected:
        with_layer_noise(primitive, evaluator, REQUEST)
    (accuracy,) = evaluator._accuracy(REQUEST).values()
    program, _ = internals.prepared(primitive, evaluator._pubs(REQUEST), accuracy)
    assert effects(program) == expected
    gave_way = gates == "fractional" and bool(expected & {"twirled", "folded"})
    has_rzz = "rzz" in program.items[0].circuit.count_ops()
    assert has_rzz == (gates == "fractional" and not gave_way)
    assert any("without the fractional" in note for note in evaluator.prepare(REQUEST)) == gave_way


@pytest.mark.parametrize(
    ("problem", "options", "cause"),
    [
        (qp.Ising({(0,): 1.0, (1,): -0.5}), zne(), "zne_mitigation .* no two-qubit gate"),
        (CHAIN, zne(noise_factors=[3, 3]), "noise_factors are all the same"),
        (CHAIN, zne(extrapolator="double_exponential"), "at least 4 noise_factors"),
        (CHAIN, zne("pea"), "layer_noise_model"),
        (CHAIN, {"resilience": {"pec_mitigation": True, "layer_noise_model": []}}, "is missing"),
    ],
)
def test_what_cannot_act_is_refused_unsent(ibm, problem, options, cause):
    evaluator = evaluator_of(Estimator(ibm.device(), options))
    with pytest.raises(qp.InputError, match=cause):
        qp.evaluate(problem, ANGLES, evaluator=evaluator)
    assert not ibm.counts["submit"]


@pytest.mark.parametrize(
    ("options", "cause"), [(zne(), "zne_mitigation"), (GATE_TWIRLS, "enable_gates")]
)
def test_so_is_an_option_that_is_set_after_the_gates_were_chosen(options, cause):
    evaluator = evaluator_of(estimator := Estimator(device("fractional")))
    estimator.options = options
    with pytest.raises(qp.InputError, match=f"{cause} cannot act on rzz"):
        qp.plan(CHAIN, "qaa", 1, evaluator=evaluator)


@pytest.mark.parametrize("options", [zne("pea", extrapolator="linear"), PEC], ids=["pea", "pec"])
def test_the_result_of_injected_noise_is_read_and_booked(ibm, options):
    evaluator = evaluator_of(estimator := Estimator(ibm.device(), options))
    with_layer_noise(estimator, evaluator, REQUEST)
    found = qp.evaluate(CHAIN, ANGLES, evaluator=evaluator)
    assert found.energy == pytest.approx(found.ideal.energy, abs=0.5)
    assert_is_the_bill(found, ibm)

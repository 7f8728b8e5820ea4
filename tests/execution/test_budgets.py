import pytest
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit_aer import AerSimulator
from qiskit_aer.primitives import EstimatorV2
from qiskit_ibm_runtime import Estimator, Sampler
from qiskit_ibm_runtime.fake_provider import FakeManilaV2

import qiskit_qaoa_params as qp
from qiskit_qaoa_params.strategies import registry
from tests import reference
from tests.walk import Walk

PROBLEM = qp.Sat([[1, -2], [2, 3], [-3]])
every_strategy = pytest.mark.parametrize("name", registry.STRATEGIES.names())


@every_strategy
@pytest.mark.parametrize("max_shots", [0, 1, 99, 700, 3001])
def test_max_shots_is_never_passed_and_the_depth_is_full(name, max_shots):
    evaluator = qp.BuiltinEvaluator(shots=50)
    result = qp.solve(PROBLEM, name, 3, evaluator=evaluator, max_shots=max_shots, seed=1)
    assert result.depth == 3
    assert result.ledger.shots <= max_shots
    assert (result.best is None) == (max_shots == 0)


@every_strategy
@pytest.mark.parametrize("gradient", ["auto", "finite-difference"])
@pytest.mark.parametrize("most", [0, 1, 11])
def test_nor_is_max_evaluations(name, gradient, most):
    strategy = registry.make_strategy(name, {"gradient": gradient})
    result = qp.solve(PROBLEM, strategy, 3, max_evaluations=most, seed=1)
    assert (result.depth, result.ledger.evaluations <= most) == (3, True)


@pytest.mark.parametrize(
    ("evaluator", "limits"),
    [
        (lambda: qp.BuiltinEvaluator(shots=10), {}),
        (lambda: qp.EstimatorEvaluator(EstimatorV2(), shots=100), {"max_shots": 10}),
    ],
)
def test_noisy_values_have_a_default_budget_unless_a_limit_binds(evaluator, limits):
    result = qp.solve(PROBLEM, Walk(steps=99, width=50), 1, evaluator=evaluator(), **limits)
    assert result.ledger.evaluations == result.limits["max_evaluations"] == 300
    assert any("default budget" in note for note in result.notes)


def test_a_budget_too_small_says_so():
    evaluator = qp.BuiltinEvaluator(shots=1000)
    result = qp.solve(PROBLEM, "qaa", evaluator=evaluator, max_shots=900)
    assert ("only a start" in result.notes[0], "cut to 900" in result.notes[1]) == (True, True)
    with pytest.raises(qp.InputError, match="readout alone takes 1,000"):
        qp.solve(PROBLEM, "qaa", max_shots=900, readout_shots=1000)


def billed(primitive):
    """Add up what each of the primitive's jobs really holds."""
    run, programs = primitive.run, []

    def recording(*arguments, **keywords):
        job = run(*arguments, **keywords)
        programs.append(job.inputs)
        return job

    primitive.run = recording
    return lambda: sum(each.shots * sum(item.size() for item in each.items) for each in programs)


def test_the_shots_that_twirling_adds_are_planned_and_booked():
    twirling = {"enable_gates": True, "num_randomizations": 3}
    sampler = Sampler(mode=FakeManilaV2(), options={"twirling": twirling})
    bill = billed(sampler)
    how = {"evaluator": qp.SamplerEvaluator(sampler, shots=10), "readout_shots": 10}
    result = qp.solve(PROBLEM, Walk(width=2), 1, **how, max_shots=59)
    assert result.ledger.shots == bill() == 3 * 12
    assert qp.plan(PROBLEM, Walk(width=2), 1, **how, max_shots=59).ledger == result.ledger
    assert bill() == 3 * 12


@pytest.mark.parametrize(("level", "shots"), [(0, 2000), (1, 3072), (2, 7168)])
def test_so_are_those_of_mitigation(level, shots):
    estimator = Estimator(mode=AerSimulator(), options={"resilience_level": level})
    bill = billed(estimator)
    evaluator = qp.EstimatorEvaluator(estimator, shots=1000)
    how = {"evaluator": evaluator, "readout_shots": 0, "max_shots": 2 * shots - 1}
    result = qp.solve(qp.MaxCut([(0, 1)]), Walk(width=2), 1, **how)
    assert result.ledger.shots == bill() == shots
    request = qp.Request(result.problem, (result.angles,), 1)
    assert evaluator._compiler.compile(request).circuit.num_qubits == 2  # Not all that Aer holds.


def test_a_plan_is_the_run_and_its_circuit_follows_the_rates():
    noise = qp.depolarizing_noise(two_qubit=0.04, readout=0.1)
    how = {"evaluator": qp.evaluator_for("aer", shots=20, noise_model=noise), "max_shots": 2000}
    path = qp.MaxCut([(0, 1), (1, 2)])
    planned, result = qp.plan(path, "qaa", 2, **how), qp.solve(path, "qaa", 2, **how)
    assert planned.ledger == result.ledger
    assert (planned.circuit.two_qubit_gates, planned.circuit.two_qubit_depth) == (
        6,
        6,
    )  # One merged.
    assert planned.circuit.fidelity == pytest.approx((1 - 0.04 * 3 / 4) ** 6 * 0.9**3)


def test_a_circuit_too_deep_for_the_device_gets_a_warning():
    how = {"evaluator": qp.evaluator_for("fake_torino"), "max_qpu_seconds": 30}
    example = qp.read_problem(reference.EXAMPLE)
    assert 20 < qp.plan(example, "qaa", 1, **how).ledger.qpu_seconds <= 30
    with pytest.warns(qp.QAOAWarning, match="too deep"):
        qp.plan(example, "qaa", 8, **how)


def test_a_limit_that_limits_nothing_gets_a_warning():
    with pytest.warns(qp.QAOAWarning, match="limits nothing"):
        qp.solve(PROBLEM, "qaa", max_qpu_seconds=5)


@pytest.mark.parametrize(
    "limit", [{"max_shots": -1}, {"max_evaluations": 2.5}, {"max_qpu_seconds": float("nan")}]
)
def test_a_bad_limit_is_named(limit):
    with pytest.raises(qp.InputError, match=next(iter(limit))):
        qp.solve(PROBLEM, "qaa", **limit)


def test_broken_couplers_are_named_and_are_not_taken_for_depth():
    device = GenericBackendV2(3, coupling_map=[[0, 1], [1, 2]], seed=1)
    device.target["cx"][1, 2].error = 1.0
    with pytest.warns(qp.QAOAWarning, match=r"broken.*: 1-2$") as caught:
        planned = qp.plan(qp.MaxCut([(0, 1), (1, 2)]), "qaa-init", 1, evaluator=device)
    assert (len(caught), planned.circuit.broken_couplers) == (1, ((1, 2),))
    assert planned.circuit.fidelity > 0.9


def test_the_default_budget_buys_no_slow_shots_for_a_strategy_that_needs_none():
    ring = qp.MaxCut([(i, (i + 1) % 200) for i in range(200)])
    how = {"evaluator": qp.BuiltinEvaluator(shots=100_000), "readout_shots": 0}
    start = qp.Auto(start=qp.Angles([0.4], [0.3]))
    assert qp.solve(ring, start, 1, **how).ledger.shots == 0
    assert qp.plan(ring, start, 1, max_evaluations=50, **how).ledger.shots > 0
    assert qp.plan(ring, "qaa", 1, **how).limits["max_evaluations"] == 300


def test_that_holds_for_a_depth_that_the_forecast_chose():
    class SlowWhenDeep(qp.BuiltinEvaluator):
        def work(self, request):
            return 0 if request.batch[0].depth == 1 else 1e30

    start = qp.Auto(start=qp.Angles([0.4], [0.3]))
    result = qp.solve(qp.MaxCut([(0, 1), (1, 2)]), start, "auto", evaluator=SlowWhenDeep(shots=9))
    assert (result.depth > 1, result.ledger.evaluations) == (True, 0)

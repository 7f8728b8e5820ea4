import numpy as np
import pytest
from qiskit.primitives import (
    BackendEstimatorV2,
    BackendSamplerV2,
    StatevectorEstimator,
    StatevectorSampler,
)
from qiskit.transpiler import generate_preset_pass_manager
from qiskit_aer import AerSimulator
from qiskit_aer.primitives import EstimatorV2, SamplerV2

import qiskit_qaoa_params as qp
from tests import reference
from tests.contexts import open_context
from tests.spies import SpyBackend, SpyEstimator, SpySampler

SHOTS = 4000
EXACT = {
    "builtin": qp.BuiltinEvaluator,
    "aer": lambda: qp.evaluator_for("aer"),
    "aer estimator": lambda: qp.EstimatorEvaluator(EstimatorV2()),
    "statevector estimator": lambda: qp.EstimatorEvaluator(StatevectorEstimator()),
}
# Each has an integer seed of its own, with which it would repeat its noise.
NOISY = {
    "builtin": lambda: qp.BuiltinEvaluator(shots=SHOTS),
    "aer sampler": lambda: qp.SamplerEvaluator(SamplerV2(seed=1), shots=SHOTS),
    "statevector sampler": lambda: qp.SamplerEvaluator(StatevectorSampler(seed=1), shots=SHOTS),
    "backend sampler": lambda: qp.SamplerEvaluator(
        BackendSamplerV2(backend=AerSimulator(), options={"seed_simulator": 1}), shots=SHOTS
    ),
    "backend estimator": lambda: qp.EstimatorEvaluator(
        BackendEstimatorV2(backend=AerSimulator(), options={"seed_simulator": 1}), shots=SHOTS
    ),
    "aer estimator": lambda: qp.EstimatorEvaluator(
        EstimatorV2(options={"run_options": {"seed_simulator": 1}}), shots=SHOTS
    ),
    "statevector estimator": lambda: qp.EstimatorEvaluator(
        StatevectorEstimator(seed=1), shots=SHOTS
    ),
}
EVERY = {f"exact {name}": make for name, make in EXACT.items()} | NOISY
PROBLEM, COSTS = reference.random_problem(np.random.default_rng(0), 4)


def each(evaluators):
    return pytest.mark.parametrize("make", evaluators.values(), ids=evaluators)


@each(EVERY)
def test_estimates_match_the_dense_state(make):
    rng = np.random.default_rng(1)
    batch = [
        reference.random_angles(rng, 12, 4),
        reference.random_angles(rng, 12),
        reference.random_angles(rng, 2),
    ]
    context, tracker = open_context(PROBLEM, make())
    for angles, got in zip(batch, context.evaluate(batch, z=True, mixer_energy=True), strict=True):
        state = reference.state(COSTS, angles)
        z = [np.vdot(state, reference.on_qubit(reference.Z, j, 4) @ state).real for j in range(4)]
        mixer = np.vdot(state, reference.mixer(4, angles.biases) @ state).real
        assert (got.energy_error > 0) == (got.mixer_error > 0) == context.noisy
        assert abs(got.energy - reference.energy(COSTS, angles)) < 4 * got.energy_error + 1e-9
        assert np.all(np.abs(got.z - z) < 4 * got.z_error + 1e-9)
        assert abs(got.mixer_energy - mixer) < 4 * got.mixer_error + 1e-9
    assert (tracker.spent.evaluations, tracker.spent.circuits, tracker.spent.jobs) == (3, 6, 2)


@each(NOISY)
def test_noise_is_fresh_in_every_evaluation_and_repeats_with_the_seed(make):
    def energies(seed):
        context, _ = open_context(PROBLEM, make(), seed)
        batch = [qp.Angles([0.3], [0.4])] * 2
        return [each.energy for _ in range(2) for each in context.evaluate(batch)]

    assert len({*energies(1), *energies(2)}) == 8
    assert energies(1) == energies(1)


def test_the_standard_error_is_the_spread_of_the_estimates():
    context, _ = open_context(PROBLEM, qp.BuiltinEvaluator(shots=50))
    estimates = context.evaluate([qp.Angles([0.3], [0.4])] * 1000)
    spread = np.std([each.energy for each in estimates])
    assert np.mean([each.energy_error for each in estimates]) == pytest.approx(spread, rel=0.1)


def test_the_best_sample_is_the_lowest_of_all_that_were_drawn():
    context, tracker = open_context(PROBLEM, qp.SamplerEvaluator(SamplerV2(), shots=2))
    estimates = context.evaluate([qp.Angles([0.3], [-0.4])] * 3)
    drawn = [COSTS[bits @ [1, 2, 4, 8]] for each in estimates for bits in each.samples]
    best = min(tracker.answers, key=lambda each: each.cost)
    assert best.cost == pytest.approx(min(drawn))
    assert COSTS[np.dot(best.assignment, [1, 2, 4, 8])] == pytest.approx(min(drawn))


def solve(evaluator):
    strategy = qp.QAA(optimizer="bfgs", step=0.1, max_iterations=2)
    return qp.solve(PROBLEM, strategy, depth=2, evaluator=evaluator, seed=1)


def test_the_ledger_is_what_a_sampler_saw():
    spy = SpySampler(SamplerV2())
    ledger = solve(qp.SamplerEvaluator(spy, shots=100)).ledger
    assert (ledger.jobs, ledger.circuits, ledger.shots) == (spy.jobs, spy.circuits, spy.shots)
    assert ledger.evaluations == spy.circuits - 1 > 2
    assert sum(stage.shots for stage in ledger.stages) == ledger.shots


@pytest.mark.parametrize("shots", [None, 1000])
@pytest.mark.parametrize("estimator", [EstimatorV2, StatevectorEstimator])
def test_gaussian_noise_is_not_booked_as_shots(estimator, shots):
    spy = SpyEstimator(estimator())
    result = solve(qp.EstimatorEvaluator(spy, shots=shots))
    assert (result.ledger.jobs, result.ledger.circuits) == (spy.jobs, spy.circuits)
    assert result.ledger.shots == 0
    assert result.best is None


@pytest.mark.parametrize("grouping", [True, False])
@pytest.mark.parametrize(("shots", "drawn"), [(1000, 1000), (None, 4096)])
def test_the_ledger_is_what_an_estimators_backend_ran(shots, drawn, grouping):
    backend = SpyBackend()
    estimator = BackendEstimatorV2(backend=backend, options={"abelian_grouping": grouping})
    context, tracker = open_context(PROBLEM, qp.EstimatorEvaluator(estimator, shots=shots))
    context.evaluate([qp.Angles([0.3], [0.4], [1, 0, -1, 2])] * 2, z=True, mixer_energy=True)
    assert (tracker.spent.circuits, tracker.spent.shots) == (backend.circuits, backend.shots)
    assert backend.shots == backend.circuits * drawn


def test_an_estimator_reads_out_through_its_sampler():
    result = solve(qp.EstimatorEvaluator(EstimatorV2(), sampler=SamplerV2()))
    assert result.best.cost == pytest.approx(COSTS.min())
    assert result.ledger.shots == 1024


def test_a_run_transpiles_once():
    manager = generate_preset_pass_manager(1, basis_gates=["cx", "rz", "sx"])
    calls, run = [], manager.run
    manager.run = lambda circuit: calls.append(circuit) or run(circuit)
    spy = SpySampler(SamplerV2())
    solve(qp.SamplerEvaluator(spy, pass_manager=manager))
    assert len(calls) == 1 < spy.jobs
    assert "mcphase" not in spy.pubs[0].circuit.count_ops()


def test_a_primitive_gets_its_own_seed_back():
    sampler = SamplerV2(seed=7)
    solve(qp.SamplerEvaluator(sampler))
    assert sampler.seed == 7


@each(EVERY)
def test_a_constant_cost_is_its_own_energy(make):
    evaluation = qp.evaluate(qp.Problem(2, constant=3), qp.Angles([1], [1]), evaluator=make())
    assert evaluation.energy == pytest.approx(3)
    assert evaluation.success_probability == pytest.approx(1)


@each(EXACT)
def test_tiny_weights_are_not_dropped(make):
    problem, angles = qp.Ising({(0, 1): 1e-12, (0,): 2e-12}), qp.Angles([3e11], [0.4])
    costs = reference.costs_of(2, products=problem.coefficients)
    energy = qp.evaluate(problem, angles, evaluator=make()).energy
    assert energy == pytest.approx(reference.energy(costs, angles), abs=1e-20)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: qp.SamplerEvaluator(EstimatorV2()), "expected a BaseSamplerV2"),
        (lambda: qp.EstimatorEvaluator(AerSimulator()), "expected a BaseEstimatorV2"),
        (lambda: qp.SamplerEvaluator(SamplerV2(), shots=0), "shots must be at least 1"),
        (lambda: qp.BuiltinEvaluator(shots=10**12), "shots must be at most"),
        (lambda: qp.solve(PROBLEM, evaluator=SamplerV2()), "wrap a primitive"),
        (lambda: qp.evaluator_for("air"), "Did you mean 'aer'"),
    ],
)
def test_bad_arguments_are_named(call, message):
    with pytest.raises(qp.InputError, match=message):
        call()

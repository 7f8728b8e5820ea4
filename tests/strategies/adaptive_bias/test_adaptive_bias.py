import numpy as np
import pytest
from qiskit_aer.noise import NoiseModel, depolarizing_error
from qiskit_aer.primitives import SamplerV2

import qiskit_qaoa_params as qp
from qiskit_qaoa_params.optimizers.adam import Adam
from tests import reference
from tests.spies import SpySampler

PROBLEM = qp.random_one_in_three(6, 9, seed=4)
BITS = np.array(reference.assignments(6))
COSTS = sum((BITS[:, np.array(clause) - 1].sum(axis=1) - 1.0) ** 2 for clause in PROBLEM.clauses)
RING = qp.MaxCut([(node, (node + 1) % 6) for node in range(6)])


def solve(strategy, depth=3, problem=PROBLEM, shots=None, **limits):
    evaluator = qp.BuiltinEvaluator(shots=shots)
    return qp.solve(problem, strategy, depth, evaluator=evaluator, seed=1, **limits)


def fed_back(angles):
    z = reference.probabilities(COSTS, angles) @ (1 - 2 * BITS)
    return angles.biases + 0.4 * (z - angles.biases)


def test_adam_takes_the_steps_of_its_definition():
    adam = Adam(2)
    assert adam.move(np.array([3.0, -0.5]), 0.1) == pytest.approx([-0.1, 0.1], abs=1e-6)
    mean, square = (0.09 * 3 + 0.1 * 1) / 0.19, (0.999 * 9 + 1) / 1.999
    assert adam.move(np.array([1.0, 0]), 0.1)[0] == pytest.approx(-0.1 * mean / square**0.5, 1e-5)


@pytest.mark.parametrize("gradient", ["adjoint", "finite-difference"])
def test_the_first_step_is_the_papers(gradient):
    result = solve(qp.AdaptiveBias(restarts=1, max_iterations=2, gradient=gradient))
    first, second = (step.angles for step in result.history[:: len(result.history) // 2])
    assert [*first.gammas, *first.betas] == pytest.approx([0, 0.2, 0.4, 0.6, 0.4, 0.2])
    assert set(np.abs(first.biases)) == {1}
    assert second.biases == pytest.approx(fed_back(first), abs=1e-6)
    for layer, nudge in enumerate(1e-6 * np.eye(3)):
        moved = qp.Angles(first.gammas + nudge, first.betas, first.biases)
        rise = reference.energy(COSTS, moved) - reference.energy(COSTS, first)
        assert second.gammas[layer] - first.gammas[layer] == pytest.approx(
            -0.02 * np.sign(rise), abs=1e-5
        )


def test_restarts_share_each_job_and_the_lowest_wins():
    result = solve(qp.AdaptiveBias(max_iterations=3), readout_shots=0)
    assert (result.ledger.jobs, result.ledger.evaluations) == (3, 30)
    assert len({step.angles for step in result.history[:10]}) == 10
    assert result.energy == pytest.approx(min(step.energy for step in result.history))


@pytest.mark.parametrize("problem", [PROBLEM, RING], ids=["one-in-three", "maxcut"])
@pytest.mark.parametrize(
    ("options", "how"),
    [
        ({"restarts": 4}, {}),
        ({"initial": "fourier", "max_iterations": 25}, {}),
        ({"gradient": "finite-difference"}, {"max_evaluations": 150}),
        ({}, {"shots": 100, "max_evaluations": 150}),
    ],
    ids=["exact", "fourier", "few values", "samples"],
)
def test_a_run_goes_most_of_the_way_from_guessing_to_the_optimum(problem, options, how):
    result = solve(qp.AdaptiveBias(**options), problem=problem, **how)
    costs = np.array([problem.cost(bits) for bits in BITS])
    assert result.ideal.energy - costs.min() < 0.35 * (costs.mean() - costs.min())
    assert result.ideal.energy < min(step.energy for step in result.history[:3])


def test_the_fourier_start_pads_the_best_angles_with_idle_layers():
    result = solve(qp.AdaptiveBias(initial="fourier", restarts=2, max_iterations=2), depth=20)
    firsts = {step.angles.depth: step.angles for step in reversed(result.history)}
    assert sorted(firsts) == [1, 2, 4, 8, 16, 20]
    best = min((s for s in result.history if s.angles.depth == 2), key=lambda s: s.energy).angles
    assert firsts[4].gammas == pytest.approx([*best.gammas, 0, 0])
    assert result.energy <= reference.energy(COSTS, best) + 1e-9


def test_a_start_keeps_its_biases_and_one_without_any_breaks_the_flip_symmetry():
    start = qp.Angles([0.3, 0.6], [0.5, 0.2], np.linspace(-1, 1, 6))
    assert solve(qp.AdaptiveBias(start=start, max_iterations=1), 2).history[0].angles == start
    plain = qp.AdaptiveBias(start=qp.Angles(start.gammas, start.betas), restarts=1)
    assert np.abs(solve(plain, 2, RING).angles.biases).min() > 0.1


def test_the_objective_is_what_chooses_the_best():
    result = solve(qp.AdaptiveBias(objective="gibbs:5", max_iterations=4))
    weights = [
        reference.probabilities(COSTS, step.angles) @ np.exp(-5 * COSTS) for step in result.history
    ]
    assert result.angles == result.history[np.argmax(weights)].angles


def test_noisy_restarts_are_compared_by_fresh_values():
    result = solve(qp.AdaptiveBias(restarts=4, max_iterations=1), shots=100, max_evaluations=200)
    ends = {step.angles for step in result.history if step.stage == "comparison"}
    energies = [reference.energy(COSTS, angles) for angles in ends]
    assert (len(ends), np.ptp(energies) > 0.5) == (4, True)
    assert result.ideal.energy == pytest.approx(min(energies), abs=0.1)


def test_differences_of_noisy_values_are_wide():
    result = solve(qp.AdaptiveBias(gradient="finite-difference"), 1, shots=50, max_evaluations=60)
    assert np.ptp([step.angles.betas for step in result.history[:4]]) == pytest.approx(0.2)
    assert any("only noise" in note for note in result.notes)


@pytest.mark.parametrize(
    ("strategy", "circuits"),
    [(qp.AdaptiveBias(restarts=2), 1), (qp.AdaptiveBiasFree(updates=2), 3)],
)
def test_one_transpiled_circuit_serves_each_depth(strategy, circuits):
    spy = SpySampler(SamplerV2())
    evaluator = qp.SamplerEvaluator(spy, shots=10)
    result = qp.solve(RING, strategy, 2, evaluator=evaluator, max_evaluations=24, seed=1)
    assert len({id(pub.circuit) for pub in spy.pubs}) == circuits < spy.jobs
    assert (result.ledger.shots, result.ledger.circuits) == (spy.shots, spy.circuits)


@pytest.mark.parametrize("problem", [PROBLEM, RING], ids=["one-in-three", "maxcut"])
@pytest.mark.parametrize("init", ["tqa", "fourier"])
def test_without_feedback_it_is_plain_qaoa_from_ten_starts(problem, init):
    result = solve(qp.AdaptiveBias(feedback=0, init=init, max_iterations=5), problem=problem)
    assert not np.any([step.angles.biases for step in result.history])
    assert len({step.angles for step in result.history[:10]}) == 10
    plain = qp.Angles(result.angles.gammas, result.angles.betas)
    assert result.energy == pytest.approx(qp.Simulator(problem).energy(plain))


def test_the_free_forms_readout_has_no_layers():
    spy = SpySampler(SamplerV2())
    result = qp.solve(RING, "adaptive-bias-free", 4, evaluator=qp.SamplerEvaluator(spy, shots=10))
    assert spy.pubs[-1].circuit.num_nonlocal_gates() == 0 < spy.pubs[0].circuit.num_nonlocal_gates()
    assert result.circuit(backend="fake_guadalupe").num_nonlocal_gates() == 0
    assert result.top(1)[0].assignment == (result.angles.biases < 0).astype(int).tolist()


@pytest.mark.parametrize("backend", ["builtin", "aer", "sampler"])
def test_the_free_forms_answer_meets_no_noisy_gate(backend):
    noise = NoiseModel()
    noise.add_all_qubit_quantum_error(depolarizing_error(0.02, 2), ["cx", "rzz"])
    if backend == "sampler":
        noisy = qp.SamplerEvaluator(qp.QAOASampler(noise_model=noise), shots=10)
    else:
        noisy = qp.evaluator_for(backend, shots=10, noise_model=noise)
    result = qp.solve(RING, qp.AdaptiveBiasFree(restarts=1), 4, evaluator=noisy, seed=1)
    assert result.energy == pytest.approx(result.ideal.energy)


def test_the_free_form_is_algorithm_2():
    result = solve(qp.AdaptiveBiasFree(restarts=3), depth=6)
    ends = []
    for first in result.history[:3]:
        biases = first.angles.biases
        for level in range(1, 6):  # The signs that level 6 starts from are its answer.
            time = np.arange(level) / level
            biases = fed_back(qp.Angles(0.6 * time, 0.6 * (1 - time), biases))
        ends.append((biases < 0).astype(int).tolist())
    assert result.best.assignment == min(ends, key=PROBLEM.cost)
    assert result.energy == pytest.approx(result.best.cost)
    assert (result.ledger.evaluations, result.ledger.classical_evaluations) == (15, 3)


@pytest.mark.parametrize("problem", [PROBLEM, RING], ids=["one-in-three", "maxcut"])
def test_the_free_form_finds_an_optimum_from_samples(problem):
    result = solve("adaptive-bias-free", 12, problem, shots=50, max_evaluations=48)
    assert result.success_probability == pytest.approx(1)
    assert "4 of 10 starts" in result.notes[0]


def test_a_small_budget_spreads_the_levels_up_to_the_last():
    result = solve("adaptive-bias-free", 12, max_evaluations=4)
    assert [step.angles.depth for step in result.history] == [3, 6, 9, 11]
    assert "random guess" in solve("adaptive-bias-free", 1).notes[0]


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: qp.AdaptiveBias(optimizer="bfgs"), "always uses Adam"),
        (lambda: qp.AdaptiveBias(feedback=1.5), "at most 1"),
        (lambda: qp.AdaptiveBias(feedback=-0.1), "0 or more"),
        (lambda: qp.AdaptiveBiasFree(feedback=1.5), "at most 1"),
        (lambda: solve(qp.AdaptiveBias(start=qp.Angles([1], [1], [1]))), "1 biases for 6"),
        (lambda: solve(qp.AdaptiveBias(gradient="adjoint"), shots=10), "no adjoint gradients"),
    ],
)
def test_what_cannot_be_honoured_is_refused(make, message):
    with pytest.raises(qp.InputError, match=message):
        make()

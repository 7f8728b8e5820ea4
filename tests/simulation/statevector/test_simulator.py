"""The public simulator against plain references."""

import numpy as np
import pytest
from qiskit.circuit.library import qaoa_ansatz
from qiskit.quantum_info import Statevector

from qiskit_qaoa_params.ansatz.angles import Angles
from qiskit_qaoa_params.errors import InputError
from qiskit_qaoa_params.problems.problem import Problem
from qiskit_qaoa_params.simulation import Simulator
from tests.simulation.reference import Reference, finite_differences, random_angles, random_problem

# Up to 13 qubits are one tile. Cuts are folded from 10 on, with a sign that repeats every 4.
SIZES = [1, 2, 3, 4, 5, 8, 10, 11, 12, 13, 14, 15, 16]
KINDS = ["integer", "real", "cut", "real cut"]
both_mixers = pytest.mark.parametrize("biased", [False, True], ids=["plain", "biased"])


def assert_exact(problem, angles):
    simulator, reference = Simulator(problem), Reference(problem, angles)
    np.testing.assert_allclose(simulator.statevector(angles), reference.state, atol=1e-12)
    np.testing.assert_allclose(simulator.probabilities(angles), reference.probabilities, atol=1e-12)
    energy, gradient = simulator.energy_and_gradient(angles)
    assert energy == simulator.energy(angles) == pytest.approx(reference.energy, abs=1e-11)
    expected = finite_differences(simulator.energy, angles)
    np.testing.assert_allclose(np.concatenate(gradient), expected, atol=1e-6, rtol=1e-6)


@both_mixers
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("size", SIZES)
def test_state_energy_and_gradient(size, kind, biased):
    assert_exact(random_problem(size, kind), random_angles(size, 2 + size % 2, biased))


@both_mixers
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(("size", "tile_bits"), [(13, 1), (14, 1), (15, 9)])
def test_tiles_of_many_short_runs_as_in_large_problems(monkeypatch, size, tile_bits, kind, biased):
    monkeypatch.setattr("qiskit_qaoa_params.simulation.statevector.tiling._TILE_BITS", tile_bits)
    assert_exact(random_problem(size, kind), random_angles(size, 2 + size % 2, biased))


@both_mixers
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("size", [2, 3, 4, 6, 11, 12, 13, 14, 16])
def test_single_precision_is_within_its_stated_error(size, kind, biased):
    problem, angles = random_problem(size, kind), random_angles(size, 12, biased)
    single, double = (Simulator(problem, precision=each) for each in ("single", "double"))
    scale = np.abs(double.cost_bounds).max()
    (ours, slope), (true, true_slope) = (s.energy_and_gradient(angles) for s in (single, double))
    assert ours == pytest.approx(true, abs=1e-6 * scale)
    assert np.ravel(slope) == pytest.approx(np.ravel(true_slope), abs=1e-5 * (1 + scale**2))
    assert 0 < np.abs(single.statevector(angles) - double.statevector(angles)).max() < 1e-6
    assert single.probabilities(angles) == pytest.approx(double.probabilities(angles), abs=1e-6)


@both_mixers
@pytest.mark.parametrize("kind", KINDS)
def test_single_precision_in_tiles_of_many_short_runs(monkeypatch, kind, biased):
    monkeypatch.setattr("qiskit_qaoa_params.simulation.statevector.tiling._TILE_BITS", 1)
    test_single_precision_is_within_its_stated_error(14, kind, biased)


@pytest.mark.parametrize("beta", [1.2, 1.4, np.pi / 2 - 2e-3, np.pi / 2])
def test_steep_rotations_do_not_overflow_singles(beta):
    problem, angles = random_problem(18, "integer"), Angles([0.3, 0.2, 0.5], [beta, 0.3, beta])
    ours, true = (
        Simulator(problem, precision=each).energy_and_gradient(angles)
        for each in ("single", "double")
    )
    assert np.hstack([ours[0], *ours[1]]) == pytest.approx(np.hstack([true[0], *true[1]]), abs=1e-4)


@pytest.mark.parametrize("scale", [1e-30, 1e-11, 1e11, 1e30])
def test_single_precision_holds_at_any_scale(scale):
    problem = Problem(clauses=[([1, -2], scale)], products=[([1, 2], 0.37 * scale)])
    angles = Angles([0.4 / scale, 0.7 / scale], [0.3, 0.2])
    ours, true = (
        np.hstack(Simulator(problem, precision=each).energy_and_gradient(angles)[1])
        for each in ("single", "double")
    )
    assert ours == pytest.approx(true, rel=1e-4, abs=0)


def test_one_qubit_does_not_fill_a_vector_of_singles():
    problem, angles = random_problem(1, "real"), random_angles(1, 3, biased=False)
    single = Simulator(problem, precision="single")
    assert single.energy(angles) == pytest.approx(Reference(problem, angles).energy)


@pytest.mark.parametrize("biases", [None, [0.0] * 11 + [1e-9]])
def test_a_steep_layer_of_one_circuit_leaves_the_rest_of_a_batch_right(biases):
    problem = random_problem(12, "integer")
    batch = [Angles([0.3, 0.2], [k * np.pi / 4, 0.4], biases) for k in range(-8, 13)]
    expected = [Reference(problem, angles).energy for angles in batch]
    assert Simulator(problem, threads=1).energies(batch) == pytest.approx(expected, abs=1e-11)


def test_twenty_qubits():
    problem = Problem(20, clauses=[([1, -20, 9], 1), ([-14, 19], 2)], products=[([2, 16], 1)])
    assert_exact(problem, random_angles(20, 1, biased=False))


@pytest.mark.parametrize("kind", KINDS)
def test_parts_of_several_blocks_as_in_the_largest_problems(monkeypatch, kind):
    monkeypatch.setattr("qiskit_qaoa_params.simulation.statevector.tiling._TILE_BITS", 15)
    assert_exact(random_problem(18, kind), random_angles(18, 2, biased=kind == KINDS[0]))


def test_agrees_with_qiskit():
    problem, angles = random_problem(6, "real"), random_angles(6, 3, biased=False)
    circuit = qaoa_ansatz(problem.to_operator(), reps=3).assign_parameters(angles.to_qiskit())
    assert Statevector(circuit).equiv(Simulator(problem).statevector(angles), atol=1e-10)


@pytest.mark.parametrize("bias", [None, 0.0, 1e-12, 1e-3, -0.7, 1e200, -1e200])
@pytest.mark.parametrize(
    "beta", [0, np.pi / 2, -np.pi / 2, np.pi / 2 + 1.1e-3, np.pi, 7 * np.pi / 2]
)
def test_special_angles(beta, bias):
    biases = None if bias is None else [bias, -bias, bias, bias, 2 * bias]
    angles = Angles([0.3, 0, -0.8, 0.5], [beta, 0.4, beta, beta], biases)
    assert_exact(random_problem(5, "integer"), angles)


@pytest.mark.parametrize("beta", [np.pi / 2, np.pi / 2 - 1.1e-3])
def test_steep_rotations_do_not_overflow(beta):
    assert_exact(random_problem(15, "cut"), Angles([0.3, 0.2, 0.5], [beta, 0.3, beta]))


def test_many_turns_of_phase():
    problem, angles = random_problem(6, "real"), Angles([1e4, -777.7], [0.3, 0.5])
    expected = Reference(problem, angles).state
    np.testing.assert_allclose(Simulator(problem).statevector(angles), expected, atol=1e-9)


@both_mixers
def test_a_deep_circuit_keeps_its_norm(biased):
    probabilities = Simulator(random_problem(7, "real")).probabilities(
        random_angles(7, 999, biased)
    )
    assert probabilities.sum() == pytest.approx(1, abs=1e-11)


@pytest.mark.parametrize("size", [1, 4, 11])
def test_constant_cost(size):
    assert_exact(Problem(size, constant=-2.5), random_angles(size, 2, biased=False))


@pytest.mark.parametrize("scale", [1e-30, 1e30])
@pytest.mark.parametrize("second", [2, 0.37])
def test_only_gamma_times_cost_matters(scale, second):
    def probabilities(scale):
        problem = Problem(clauses=[([1, -2], scale)], products=[([1, 2], second * scale)])
        return Simulator(problem).probabilities(Angles([0.4 / scale], [0.3]))

    np.testing.assert_allclose(probabilities(scale), probabilities(1), atol=1e-14)


def test_a_huge_constant_leaves_the_gradient_exact():
    def gradient(constant):
        problem = Problem(clauses=[([1, -2], 0.3), ([2, 3], 1)], constant=constant)
        return Simulator(problem).energy_and_gradient(Angles([0.4], [0.3]))[1]

    np.testing.assert_array_equal(gradient(1e20), gradient(0))


@pytest.mark.parametrize(("size", "kind"), [(3, "real"), (12, "cut"), (16, "integer")])
def test_a_mixed_batch_keeps_its_order(size, kind):
    simulator = Simulator(random_problem(size, kind), threads=2)
    count = 1100 if size == 3 else 120 if size == 12 else 12
    batch = [random_angles(size, 5 + (k % 3 == 0), k % 4 == 0, seed=k) for k in range(count)]
    batch.append(Angles([0.1] * 5, [np.pi / 2] * 5))
    expected = [simulator.energy(angles) for angles in batch]
    np.testing.assert_allclose(simulator.energies(iter(batch)), expected, atol=1e-12)


def test_an_empty_batch():
    assert Simulator(random_problem(3, "real")).energies([]).shape == (0,)


def test_bad_input_is_refused():
    problem = random_problem(3, "real")
    with pytest.raises(InputError, match="threads must be at least 1"):
        Simulator(problem, threads=0)
    with pytest.raises(InputError, match="2 biases for 3 qubits"):
        Simulator(problem).energy(Angles([1], [1], [0, 0]))
    with pytest.raises(InputError, match="2 biases for 3 qubits"):
        Simulator(problem).energies([Angles([1], [1], [1, 1, 1]), Angles([1], [1], [1, 1])])

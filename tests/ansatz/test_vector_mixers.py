"""Mixers that act on a statevector, against dense matrices and Qiskit's own simulation."""

import numpy as np
import pytest
from qiskit.quantum_info import Statevector
from scipy.linalg import expm
from scipy.optimize import approx_fprime

import qiskit_qaoa_params as qp


class Ring(qp.VectorMixer):
    """A walk on the cycle of all strings, which a Fourier transform makes diagonal."""

    def evolve(self, vector, beta):
        spectrum = -2 * np.cos(2 * np.pi * np.arange(vector.size) / vector.size)
        return np.fft.ifft(np.exp(-1j * beta * spectrum) * np.fft.fft(vector))

    def apply(self, vector):
        return -np.roll(vector, 1) - np.roll(vector, -1)


def dense(name, size):
    shift = np.roll(np.eye(1 << size), 1, axis=0)
    return -np.ones_like(shift) / len(shift) if name == "grover" else -shift - shift.T


PROBLEMS = [qp.random_sat(5, seed=1), qp.random_sk(4, seed=1), qp.Ising({(0,): 1, (): 2})]


@pytest.mark.parametrize("mixer", [qp.GroverMixer(), Ring()], ids=["grover", "own"])
@pytest.mark.parametrize("problem", PROBLEMS, ids=["levels", "symmetric", "one qubit"])
def test_the_state_and_its_gradient_are_those_of_dense_matrices(mixer, problem):
    size, costs = problem.num_variables, problem.to_operator().to_matrix().diagonal().real
    hamiltonian = dense(mixer.name, size)
    assert mixer.matrix(size) == pytest.approx(hamiltonian)

    def state(point):
        vector = np.full(costs.size, costs.size**-0.5, dtype=complex)
        for gamma, beta in point.reshape(2, -1).T:
            vector = expm(-1j * beta * hamiltonian) @ (np.exp(-1j * gamma * costs) * vector)
        return vector

    point = np.random.default_rng(1).normal(size=6)
    found = qp.Simulator(problem).run(qp.Angles(point[:3], point[3:], mixer=mixer))
    assert isinstance(found, qp.State)
    assert found.statevector() == pytest.approx(state(point))
    assert found.energy() == pytest.approx(abs(state(point)) ** 2 @ costs)
    for function in None, np.cos:
        values = function(costs) if function else costs
        slopes = approx_fprime(point, lambda x, values=values: abs(state(x)) ** 2 @ values, 1e-7)
        assert np.concatenate(found.gradient(function)) == pytest.approx(slopes, abs=1e-4)


@pytest.mark.parametrize("problem", PROBLEMS)
def test_the_gates_of_the_grover_mixer_make_the_same_state(problem):
    angles = qp.Angles([0.4, 0.9], [2.5, 1.1], mixer="grover")
    by_gates = Statevector(qp.qaoa_circuit(problem, angles=angles))
    assert by_gates.equiv(qp.Simulator(problem).statevector(angles))
    on_aer = qp.evaluate(problem, angles, evaluator="aer")
    assert on_aer.energy == pytest.approx(on_aer.ideal.energy)


def test_at_pi_it_is_grovers_search():
    needle = qp.Problem(6, clauses=[([1, -2, 3, 4, -5, 6], -1)])
    found = qp.evaluate(needle, qp.Angles([np.pi] * 5, [np.pi] * 5, mixer="grover"))
    assert found.success_probability == pytest.approx(np.sin(11 * np.arcsin(1 / 8)) ** 2)


@pytest.mark.parametrize("strategy", ["auto", "tqa"])
@pytest.mark.parametrize("mixer", ["grover", Ring()], ids=["grover", "own"])
def test_strategies_take_adjoint_gradients(mixer, strategy, tmp_path):
    result = qp.solve(qp.random_sat(7, seed=1), strategy, 3, mixer=mixer, seed=1)
    assert result.ledger.gradients
    assert result.energy < 0.9 * result.random_guess.energy
    result.save(tmp_path / "result.json")
    assert qp.Result.load(tmp_path / "result.json") == result


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"apply": lambda self, vector: np.roll(vector, 1) + np.roll(vector, -1)}, "must be exp"),
        ({"evolve": lambda self, vector, beta: None}, "must return 32"),
        ({"evolve": lambda self, vector, beta: vector / 2}, "keep the norm"),
        ({"start": lambda self, size: np.ones(1 << size)}, "the norm 1"),
        ({"append_layer": lambda self, circuit, beta: circuit.rx(beta, 0)}, "what evolve does"),
    ],
)
def test_a_mixer_whose_parts_disagree_is_refused(change, words):
    with pytest.raises(qp.InputError, match=words):
        qp.solve(PROBLEMS[0], "tqa", 1, mixer=type("Wrong", (Ring,), change)())


def test_a_mixer_without_gates_is_refused_by_aer():
    with pytest.raises(qp.InputError, match="has no gates"):
        qp.solve(PROBLEMS[0], "tqa", 1, mixer=Ring(), evaluator="aer")

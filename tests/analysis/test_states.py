from itertools import combinations

import numpy as np
import pytest
from qiskit.quantum_info import Statevector, entropy, partial_trace
from scipy import stats
from scipy.linalg import expm

import qiskit_qaoa_params as qp
from qiskit_qaoa_params import analysis
from tests import reference

EDGE = qp.MaxCut([(0, 1)])
BELL = qp.Angles([np.pi / 2], [np.pi / 8])  # Prepares (|01⟩ + |10⟩) / √2.
RNG = np.random.default_rng(3)
PROBLEM, COSTS = reference.random_problem(RNG, 4)
ANGLES = reference.random_angles(RNG, 2, 4)


def qiskits_entropy(side):
    return entropy(partial_trace(Statevector(reference.state(COSTS, ANGLES)), side))


def test_a_bell_state_has_one_bit_of_entanglement_on_two_assignments():
    assert analysis.entanglement_entropy(EDGE, BELL) == pytest.approx([0, 1], abs=1e-9)
    assert analysis.participation_ratio(EDGE, BELL) == pytest.approx([4, 2])


def test_entanglement_is_the_mean_over_all_bipartitions():
    sides = [list(side) for size in (1, 2, 3) for side in combinations(range(4), size)]
    expected = np.mean([qiskits_entropy(side) for side in sides])
    assert analysis.entanglement_entropy(PROBLEM, ANGLES)[-1] == pytest.approx(expected)


@pytest.mark.parametrize("side", [[0], [3], [0, 2], [3, 1, 0]])
def test_a_part_is_in_variable_order(side):
    found = analysis.entanglement_entropy(PROBLEM, ANGLES, parts=[side])
    assert found[-1] == pytest.approx(qiskits_entropy(side))


def test_unused_variables_hold_no_entanglement():
    result = qp.evaluate(qp.Ising({(2, 50): 0.5}), BELL)
    assert analysis.entanglement_entropy(result, parts=[[0, 50]])[-1] == pytest.approx(1)
    assert analysis.entanglement_entropy(result, parts=[[0]])[-1] == pytest.approx(0, abs=1e-9)
    assert analysis.entanglement_entropy([[1]], BELL) == pytest.approx([0, 0], abs=1e-9)


def test_annealing_entropy_agrees_with_the_definition():
    layer = expm(-1j * ANGLES.betas[-1] * reference.mixer(4, ANGLES.biases))
    _, vectors = np.linalg.eig(layer * np.exp(-1j * ANGLES.gammas[-1] * COSTS))
    weights = np.abs(vectors.conj().T @ reference.state(COSTS, ANGLES)) ** 2
    found = analysis.annealing_entropy(PROBLEM, ANGLES)
    assert (len(found), found[-1]) == (3, pytest.approx(stats.entropy(weights, base=2)))


@pytest.mark.parametrize("gamma", [0.7, np.pi])
def test_annealing_entropy_counts_each_eigenspace_once(gamma):
    # A layer of the mixer keeps its ground state. One of the cost tells only cut from uncut.
    found = analysis.annealing_entropy(EDGE, qp.Angles([0, gamma, 0], [0.4, 0, 0]))
    assert found == pytest.approx([0, 0, 1, 0], abs=1e-9)


@pytest.mark.parametrize("parts", [[], [0, 1], [[2]], [[-1]], [[0.5]], 3])
def test_bad_parts_are_named(parts):
    with pytest.raises(qp.InputError, match="parts"):
        analysis.entanglement_entropy(EDGE, BELL, parts=parts)


@pytest.mark.parametrize(
    "measure",
    [analysis.entanglement_entropy, analysis.participation_ratio, analysis.annealing_entropy],
)
def test_what_is_too_large_is_refused(measure):
    with pytest.raises(qp.TooLargeError):
        measure(qp.random_regular(60, seed=1), BELL)

"""A mixer that is only its gates works wherever gates can run, and is refused elsewhere."""

import json

import numpy as np
import pytest
from qiskit.circuit.library import PauliEvolutionGate
from qiskit.quantum_info import SparsePauliOp, Statevector
from scipy.linalg import expm

import qiskit_qaoa_params as qp
from qiskit_qaoa_params.cli import main
from qiskit_qaoa_params.strategies.registry import STRATEGIES
from tests import reference
from tests.extensions import Ring

PROBLEM, COSTS = reference.random_problem(np.random.default_rng(3), 4)
ANGLES = qp.Angles([0.4, -0.7], [0.5, 0.3], mixer=Ring())
REFUSING = {
    "rounds",
    "recursive",
    "transfer",
    "proxy",
    "adaptive-bias",
    "adaptive-bias-free",
    "homotopy",
}


def hop(qubit):
    y = np.array([[0, -1j], [1j, 0]])
    pairs = (
        reference.on_qubit(pauli, qubit, 4) @ reference.on_qubit(pauli, (qubit + 1) % 4, 4)
        for pauli in (reference.X, y)
    )
    return -sum(pairs) / 2


def state(angles):
    vector = np.eye(16)[0b0101]
    for gamma, beta in zip(angles.gammas, angles.betas, strict=True):
        vector = np.exp(-1j * gamma * COSTS) * vector
        for qubit in range(4):
            vector = expm(-1j * beta * hop(qubit)) @ vector
    return vector


def test_the_state_the_circuit_and_the_matrix():
    assert qp.Simulator(PROBLEM).statevector(ANGLES) == pytest.approx(state(ANGLES))
    unbound = qp.qaoa_circuit(PROBLEM, 2, mixer=Ring())
    for circuit in (
        qp.qaoa_circuit(PROBLEM, angles=ANGLES),
        unbound.assign_parameters(ANGLES.to_parameters()),
    ):
        assert Statevector(circuit).equiv(state(ANGLES))
    assert Ring().matrix(4) == pytest.approx(sum(map(hop, range(4))), abs=1e-8)
    assert qp.BiasedMixer([1, 0, -2]).matrix(3) == pytest.approx(reference.mixer(3, [1, 0, -2]))


@pytest.mark.parametrize("shots", [None, 3000])
@pytest.mark.parametrize("backend", ["builtin", "aer"])
def test_every_simulator_runs_it(backend, shots):
    found = qp.evaluate(PROBLEM, ANGLES, evaluator=qp.evaluator_for(backend, shots=shots), seed=1)
    truth = np.abs(state(ANGLES)) ** 2 @ COSTS
    assert found.energy == pytest.approx(truth, abs=4 * found.energy_error + 1e-9)


@pytest.mark.parametrize("name", STRATEGIES.own)
def test_every_strategy_uses_it_or_says_why_not(name, tmp_path):
    how = {"mixer": Ring(), "max_evaluations": 12, "seed": 1, "journal": tmp_path / "j"}
    if name in REFUSING:
        with pytest.raises(qp.InputError, match="mixer Ring"):
            qp.solve(PROBLEM, name, 2, **how)
        return
    result = qp.solve(PROBLEM, name, 2, **how)
    assert result.energy == pytest.approx(np.abs(state(result.angles)) ** 2 @ COSTS)
    assert sum(result.best.assignment) == 2
    assert all(step.angles.mixer == Ring() for step in result.history)
    result.save(tmp_path / "r")
    assert qp.Result.load(tmp_path / "r") == result == qp.solve(PROBLEM, name, 2, **how)
    for other in (None, Ring(1)):
        with pytest.raises(qp.InputError, match="its mixer"):
            qp.solve(PROBLEM, name, 2, **how | {"mixer": other})


def test_a_result_opens_whole_without_its_mixers_class(tmp_path):
    stored = json.dumps(qp.solve(PROBLEM, "qaa-init", 1, mixer=Ring()).to_dict())
    (file := tmp_path / "r").write_text(stored.replace('"Ring"', '"os:getcwd"'))
    result = qp.Result.load(file)
    assert result.to_dict() == json.loads(file.read_text())
    with pytest.raises(qp.InputError, match="not defined here"):
        result.circuit()


def test_angles_for_it_fit_no_other_mixer():
    with pytest.raises(qp.InputError, match="has no Ring mixer"):
        ANGLES.to_qiskit()
    with pytest.raises(qp.InputError, match="the start has the mixer Ring"):
        qp.solve(PROBLEM, qp.QAA(start=ANGLES))


def test_the_command_line_finds_it(tmp_path, capsys):
    qp.write_problem(qp.random_regular(4, 3, seed=1), graph := str(tmp_path / "g.txt"))
    mixer, saved = ["--mixer", "tests.extensions:Ring"], str(tmp_path / "r.json")
    assert main(["solve", graph, "--strategy", "qaa", "--depth", "1", "--out", saved, *mixer]) == 0
    assert "Ring(ones=2)" in capsys.readouterr().out
    assert main(["evaluate", graph, "--angles", saved, "--json", *mixer]) == 0
    assert json.loads(capsys.readouterr().out)["energy"] == pytest.approx(-4)
    assert main(["circuit", graph, *mixer]) == 0


def test_an_evolution_means_the_same_on_every_simulator():
    class Evolving(Ring):
        def append_layer(self, circuit, beta):
            circuit.append(PauliEvolutionGate(SparsePauliOp(["XX", "ZI", "YZ"]), beta), [0, 1])

    angles = qp.Angles(ANGLES.gammas, ANGLES.betas, mixer=Evolving())
    ours, aers = (qp.evaluate(PROBLEM, angles, evaluator=each) for each in ("builtin", "aer"))
    assert ours.energy == pytest.approx(aers.energy)


def test_a_result_keeps_the_mixer_as_it_was():
    class Secretive(Ring):
        def __init__(self, ones=2, strength=1):
            self.ones, self._strength = ones, strength

    with pytest.raises(qp.InputError, match="must be its arguments"):
        qp.solve(PROBLEM, "qaa-init", mixer=Secretive(strength=3))
    mixer, aer = Ring(2), qp.evaluator_for("aer")
    first = qp.solve(PROBLEM, "qaa-init", 1, mixer=mixer, evaluator=aer)
    mixer.ones = 1
    second = qp.solve(PROBLEM, "qaa-init", 1, mixer=mixer, evaluator=aer)
    assert (first.angles.mixer.ones, sum(second.best.assignment)) == (2, 1)

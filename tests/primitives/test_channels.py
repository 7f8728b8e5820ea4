"""Channels appended to a circuit, against Aer's density matrix."""

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.quantum_info import Kraus, Pauli, SuperOp
from qiskit_aer import AerSimulator
from qiskit_aer.noise import PauliLindbladError, amplitude_damping_error, pauli_error
from qiskit_ibm_runtime.fake_provider import FakeManilaV2

import qiskit_qaoa_params as qp

# Unlike on its two qubits, so that their order shows.
ERROR = amplitude_damping_error(0.6).expand(pauli_error([("I", 0.8), ("X", 0.2)]))
WRAPPED = QuantumCircuit(2)
WRAPPED.append(ERROR, [0, 1])
CHANNELS = {
    "error": ERROR,
    "kraus": Kraus(ERROR),
    "superop": SuperOp(ERROR),
    "lindblad": PauliLindbladError(["IX", "XZ"], [0.7, 0.2]),
    "wrapped": WRAPPED.to_instruction(),
}
MODEL = qp.uniform_noise(two_qubit_error=0.15)
NOISES = {"none": {}, "model": {"noise_model": MODEL}}
NOISES["device"] = {"backend": FakeManilaV2(), "noise_scale": 0}
CASES = [("error", False), ("error", True), ("kraus", True), ("wrapped", True)]
CASES += [(name, False) for name in ("superop", "lindblad", "wrapped")]


def circuit_with(channel, is_conditional=False):
    """A triangle, which a line of qubits must route. The condition always holds."""
    circuit = QuantumCircuit(4, 4)
    circuit.x([0, 3])
    circuit.ry(0.6, 1)
    for pair in ((0, 1), (1, 2), (0, 2)):
        circuit.cx(*pair)
    circuit.measure(3, 3)
    if is_conditional:
        with circuit.if_test((3, 1)):
            circuit.append(channel, [0, 2])
    else:
        circuit.append(channel, [0, 2])
    return circuit


def exact(name, noise):
    circuit = circuit_with(Kraus(ERROR if name == "wrapped" else CHANNELS[name]))
    circuit.save_density_matrix([0, 1, 2])
    simulator = AerSimulator(method="density_matrix", noise_model=NOISES[noise].get("noise_model"))
    return simulator.run(circuit, shots=1).result().data()["density_matrix"]


@pytest.mark.filterwarnings("ignore:.*never meet")
@pytest.mark.parametrize("noise", NOISES)
@pytest.mark.parametrize(("name", "is_conditional"), CASES)
def test_both_primitives_apply_them(name, is_conditional, noise):
    state, circuit = exact(name, noise), circuit_with(CHANNELS[name], is_conditional)
    labels = ["IIZ", "ZII", "ZZZ"]
    estimator = qp.QAOAEstimator(seed=1, **NOISES[noise])
    pub = circuit, [f"I{label}" for label in labels]
    found = estimator.run([pub], precision=0.03 * (noise != "none")).result()[0]
    expected = [state.expectation_value(Pauli(label)).real for label in labels]
    assert found.data.evs == pytest.approx(expected, abs=1e-9 if noise == "none" else 0.1)
    circuit.measure([0, 1, 2], [0, 1, 2])
    drawn = qp.QAOASampler(seed=1, **NOISES[noise]).run([circuit], shots=1000).result()[0]
    shares = np.bincount(drawn.data.c.array.ravel() & 7, minlength=8) / 1000
    assert shares == pytest.approx(state.probabilities(), abs=0.05)
    assert drawn.metadata["simulator"] == found.metadata["simulator"] == "aer"


def test_a_density_matrix_takes_the_gates_of_clauses():
    problem, angles = qp.Sat([[1, -2, 3], [-1, 2]]), qp.Angles([0.9], [0.4])
    circuit = qp.qaoa_circuit(problem, angles=angles, synthesis="mcphase")
    pubs = [(circuit.copy(), "IIZ")]
    circuit.append(pauli_error([("I", 0.8), ("X", 0.2)]), [0])
    ideal, damped = qp.QAOAEstimator().run([*pubs, (circuit, "IIZ")]).result()
    assert damped.data.evs == pytest.approx(0.6 * ideal.data.evs)
    assert abs(ideal.data.evs) > 0.05

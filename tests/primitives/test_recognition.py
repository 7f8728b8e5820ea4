"""What is QAOA runs on the kernel, what is not goes to Aer, and both match ``Statevector``."""

import io
from collections import Counter

import numpy as np
import pytest
from qiskit import QuantumCircuit, qpy
from qiskit.circuit import AnnotatedOperation, ControlModifier, Gate, Parameter
from qiskit.circuit import library as gates
from qiskit.circuit.library import qaoa_ansatz
from qiskit.converters import circuit_to_dag, dag_to_circuit
from qiskit.quantum_info import SparsePauliOp, Statevector, random_pauli_list

import qiskit_qaoa_params as qp
from tests import reference

pytestmark = pytest.mark.filterwarnings("ignore::scipy.sparse.SparseEfficiencyWarning")

SIZE = 4
PROBLEM = qp.Problem(
    SIZE,
    clauses=[([1, -2, 3], 1.0), ([-1, 4], 2.0), ([2], 0.5), ([2, -3, -4], 1.0)],
    products=[([0, 1, 3], 0.7), ([1, 2], -0.4)],
    constant=1.5,
)
COST = PROBLEM.to_operator()
OBSERVABLES = [
    COST,
    SparsePauliOp(["ZIZI", "IIIZ", "IIII"], [1.0, -2.0, 0.5]),
    SparsePauliOp(random_pauli_list(SIZE, 30, seed=1, phase=False), np.linspace(-1, 2, 30)),
]


def run(circuit, values=None, observables=OBSERVABLES):
    """Check the values against ``Statevector``, and return which simulator gave them."""
    if values is None:
        values = np.random.default_rng(0).uniform(-1, 1, circuit.num_parameters)
    result = qp.QAOAEstimator().run([(circuit, observables, values)]).result()[0]
    state = Statevector(circuit.assign_parameters(values))
    expected = [state.expectation_value(each).real for each in observables]
    np.testing.assert_allclose(result.data.evs, expected, atol=1e-10, rtol=0)
    return result.metadata["simulator"]


def through_qpy(circuit):
    file = io.BytesIO()
    qpy.dump(circuit, file)
    return qpy.load(io.BytesIO(file.getvalue()))[0]


def bound(circuit):
    return circuit.assign_parameters(np.linspace(-0.9, 0.8, circuit.num_parameters))


def turned(circuit):
    circuit = circuit.copy()
    for qubit in range(SIZE):
        circuit.ry(Parameter(f"φ{qubit}"), qubit)
    return circuit


def tied(circuit):
    a, b = Parameter("a"), Parameter("b")
    return circuit.assign_parameters(
        [(a * (index + 1)).sin() * b + 0.1 for index in range(circuit.num_parameters)]
    )


BUILDERS = {
    "mcphase": lambda: qp.qaoa_circuit(PROBLEM, 2),
    "parity": lambda: qp.qaoa_circuit(PROBLEM, 2, synthesis="parity"),
    "deferred": lambda: qp.qaoa_circuit(PROBLEM, 2, synthesis="deferred"),
    "biased": lambda: qp.qaoa_circuit(PROBLEM, 2, biased=True),
    "ansatz": lambda: qaoa_ansatz(COST, 2),
    "barriers": lambda: qaoa_ansatz(COST, 2, insert_barriers=True),
    "nested": lambda: qaoa_ansatz(COST, 2, flatten=False),
}
FORMS = {
    "as built": lambda circuit: circuit,
    "bound": bound,
    "qpy": through_qpy,
    "reordered": lambda circuit: dag_to_circuit(circuit_to_dag(circuit)),
    "turned": turned,
    "tied": tied,
}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("builder", BUILDERS)
def test_qaoa_runs_on_the_kernel(builder, form):
    assert run(FORMS[form](BUILDERS[builder]())) == "builtin"


@pytest.mark.parametrize("seed", range(6))
def test_random_problems_match_the_definition(seed):
    rng = np.random.default_rng(seed)
    problem, costs = reference.random_problem(rng, 1 + seed)
    angles = reference.random_angles(rng, 3, (1 + seed) * (seed % 2))
    pub = qp.qaoa_circuit(problem, angles=angles), 3 * problem.to_operator()
    result = qp.QAOAEstimator().run([pub]).result()[0]
    assert result.metadata["simulator"] == "builtin"
    assert result.data.evs == pytest.approx(3 * reference.energy(costs, angles))


@pytest.mark.parametrize("labels", [["IIII"], ["IIZZ"], ["ZZII", "IZZI"]])
def test_qubits_outside_the_cost_and_zero_angles(labels):
    circuit = qaoa_ansatz(SparsePauliOp(labels), 2)
    assert run(circuit, np.zeros(circuit.num_parameters)) == "builtin"
    assert run(circuit) == "builtin"
    assert run(qp.qaoa_circuit(SparsePauliOp(labels), 2, biased=True)) == "builtin"


def look_alike(name, params, *inner):
    gate = Gate(name, inner[0].num_qubits, params)
    gate.definition = QuantumCircuit(gate.num_qubits)
    for each in inner:
        gate.definition.append(each, range(gate.num_qubits))
    return gate


class FalseDefinition(Gate):
    """Its matrix, which ``Statevector`` believes, is not what its definition says."""

    def __init__(self):
        super().__init__("id", 1, [])
        self.definition = QuantumCircuit(1)

    def __array__(self, dtype=None, copy=None):
        return gates.SXGate().to_matrix()


STRANGERS = [
    *(gates.XGate(), gates.HGate(), gates.TGate(), gates.SdgGate(), gates.YGate()),
    *(gates.RXGate(0.3), gates.RYGate(0.3), gates.RZGate(0.3), gates.RZZGate(0.3)),
    *(gates.CXGate(), gates.CXGate(ctrl_state=0), gates.CZGate(), gates.SwapGate()),
    *(gates.CRZGate(Parameter("c")), gates.CPhaseGate(Parameter("d")), gates.CHGate()),
    *(gates.MCPhaseGate(0.4, 2), gates.MCPhaseGate(0.4, 2, ctrl_state=1), gates.CCZGate()),
    gates.XXPlusYYGate(0.3),
    gates.PauliEvolutionGate(SparsePauliOp(["XI", "ZZ"]), 0.4),
    AnnotatedOperation(gates.RYGate(0.5), ControlModifier(1)),
    look_alike("rx", [0.3], gates.RYGate(0.3)),
    look_alike("cx", [], gates.CZGate()),
    look_alike("mcphase", [0.3], gates.CRXGate(0.3)),
    look_alike("qaoa_cost", [0.3], gates.RXXGate(0.3)),
    FalseDefinition(),
]


def edit(circuit, rng):
    data = circuit.data
    kind, at = rng.integers(6), int(rng.integers(len(data)))
    stranger = STRANGERS[rng.integers(len(STRANGERS))]
    qubits = [circuit.qubits[each] for each in rng.permutation(SIZE)]
    if kind <= 1:
        data.insert(at, data[at].replace(stranger, qubits[: stranger.num_qubits]))
    elif kind == 2:
        del data[at]
    elif kind == 3:
        moved = data.pop(at)
        data.insert(int(np.clip(at + rng.integers(-12, 13), 0, len(data))), moved)
    elif kind == 4:
        data[at] = data[at].replace(qubits=qubits[: len(data[at].qubits)])
    else:
        at = int(rng.choice([index for index, each in enumerate(data) if each.params]))
        gate = data[at].operation.copy()
        gate.params = [gate.params[0] * float(rng.choice([-1, 2, 1 + 1e-6]))]
        gate.definition = None
        data[at] = data[at].replace(gate)


@pytest.mark.parametrize("builder", BUILDERS)
def test_near_misses_edited_in_place(builder):
    rng, ran = np.random.default_rng(list(BUILDERS).index(builder)), Counter()
    original = BUILDERS[builder]()
    for trial in range(16):
        circuit = bound(original) if trial % 2 else original.copy()
        qp.QAOAEstimator().run([(circuit, COST, np.ones(circuit.num_parameters))]).result()
        edit(circuit, rng)
        ran[run(circuit)] += 1
    assert ran["aer"] >= 6


@pytest.mark.parametrize("stranger", STRANGERS, ids=lambda gate: gate.name)
def test_a_gate_in_every_layer(stranger):
    """A diagonal one is then a term of the cost, and must be read as the right one."""
    circuit = QuantumCircuit(SIZE)
    circuit.h(circuit.qubits)
    for beta in (0.4, 0.9):
        circuit.rzz(0.5, 0, 3)
        circuit.x(2)
        circuit.append(stranger, [2, 0, 1][: stranger.num_qubits])
        circuit.x(2)
        circuit.rx(beta, circuit.qubits)
    diagonal = {"t", "sdg", "rz", "rzz", "cz", "crz", "cp", "ccz"}
    assert run(circuit) == "builtin" or stranger.name not in diagonal


def test_one_layers_weight_is_checked_at_every_parameter_set():
    circuit = QuantumCircuit(SIZE)
    circuit.h(circuit.qubits)
    for weight in (1.0, Parameter("w")):
        circuit.rzz(0.5, 0, 1)
        circuit.rzz(0.5 * weight, 1, 2)
        circuit.rx(0.7, circuit.qubits)
    assert [run(circuit, [w]) for w in (1.0, 1 + 1e-9, 1.0)] == ["builtin", "aer", "builtin"]


def test_edits_inside_a_gate_are_seen():
    circuit = QuantumCircuit(SIZE)
    circuit.append(bound(qaoa_ansatz(COST, 2)).to_gate(), circuit.qubits)
    assert run(circuit) == "builtin"
    circuit.data[0].operation.definition.sx(0)
    assert run(circuit) == "aer"

    circuit = bound(qaoa_ansatz(COST.copy(), 2, flatten=False))
    assert run(circuit) == "builtin"
    gate = circuit.data[SIZE].operation
    gate.operator = gate.operator + SparsePauliOp("ZZII", 0.5)
    assert run(circuit) == "aer"


def test_an_observable_close_to_the_cost_is_not_taken_for_it():
    nearly = [COST + SparsePauliOp("ZZZZ", 1e-6), COST[1:], COST[:-1], -2 * COST]
    assert run(qaoa_ansatz(COST, 2), observables=nearly) == "builtin"

import subprocess
import sys

import numpy as np
import pytest
from qiskit import qasm3, qpy
from qiskit.quantum_info import Operator, Statevector
from qiskit_ibm_runtime.fake_provider import FakeFractionalBackend

import qiskit_qaoa_params as qp
from qiskit_qaoa_params.evaluators.ibm import devices
from tests import reference

PROBLEM = qp.Sat([[1, -2, 3], [2, 3, -4], [-1, 4], [1, 2, 3, 4], [-3]])
ANGLES = qp.Angles([0.4, -2.1], [0.7, 0.2])
FLAGS = ["--gammas", "0.4,-2.1", "--betas", "0.7,0.2"]


@pytest.fixture
def file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    qp.write_problem(PROBLEM, "problem.cnf")
    return tmp_path / "problem.cnf"


def load(path):
    if path.suffix == ".qasm":
        return qasm3.load(path)
    with path.open("rb") as stream:
        return qpy.load(stream)[0]


def test_it_counts_and_draws_and_writes_nothing(run, file):
    file.write_text("p cnf 3 1\n1 -2 3 0\n")
    report = run("circuit", file, "--depth", 2, "--json").json
    assert report["gates"] == {"h": 3, "x": 8, "mcphase": 2, "rx": 6}
    assert (report["num_qubits"], report["two_qubit_gates"], report["depth"]) == (3, 12, 9)
    assert "Mcphase" in run("circuit", file, "--draw", "--json").json["drawing"]
    text = run("circuit", file, "--draw").out
    assert "Mcphase" in text
    assert "6, as CNOTs" in text
    assert list(file.parent.iterdir()) == [file]


@pytest.mark.parametrize("name", ["out.qpy", "out.qasm"])
@pytest.mark.parametrize("synthesis", ["mcphase", "parity"])
@pytest.mark.parametrize("flags", [FLAGS, ["--depth", 2]], ids=["bound", "parameterised"])
def test_files_load_back_with_the_same_unitary(run, file, name, synthesis, flags):
    assert run("circuit", file, *flags, "--synthesis", synthesis, "--out", name).status == 0
    circuit = load(file.with_name(name))
    if flags is not FLAGS:
        circuit = circuit.assign_parameters(ANGLES.to_parameters())
    assert Operator(circuit) == Operator(qp.qaoa_circuit(PROBLEM, angles=ANGLES))


def test_qasm_keeps_the_order_of_many_parameters(run, file):
    angles = reference.random_angles(np.random.default_rng(0), 11)
    file.write_text("p cnf 2 1\n1 -2 0\n")
    run("circuit", file, "--depth", 11, "--synthesis", "parity", "--out", "out.qasm")
    circuit = load(file.with_name("out.qasm")).assign_parameters(angles.to_parameters())
    expected = reference.state(reference.sat_costs(qp.Sat([[1, -2]])), angles)
    assert Statevector(circuit).data == pytest.approx(expected)


@pytest.mark.parametrize("name", ["out.qpy", "out.qasm"])
def test_a_device_circuit_fits_and_says_where_the_variables_end(run, file, name, monkeypatch):
    device = FakeFractionalBackend()
    monkeypatch.setattr(devices, "fake", lambda name: device)
    report = run("circuit", file, *FLAGS, "--backend", "fake_x", "--out", name, "--json").json
    circuit = load(file.with_name(name))
    assert report["two_qubit_gates"] == circuit.num_nonlocal_gates()
    for gate in circuit.data:
        qubits = tuple(circuit.find_bit(qubit).index for qubit in gate.qubits)
        assert device.target.instruction_supported(gate.name, qubits)
        assert gate.name != "rzz" or 0 <= gate.params[0] <= np.pi / 2
    expected = reference.probabilities(reference.sat_costs(PROBLEM), ANGLES)
    assert Statevector(circuit).probabilities(report["physical_qubits"]) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("biases", "variables"),
    [([], [1, 3]), (["--biases", "1,2"], [1, 3]), (["--biases", "1,2,3,4"], [0, 1, 2, 3])],
)
def test_unused_variables_get_no_qubit_unless_biased(run, file, biases, variables):
    file.write_text("p cnf 4 1\n2 -4 0\n")
    assert run("circuit", file, *FLAGS, *biases, "--json").json["qubit_variables"] == variables
    assert ("q0=1 q1=3" in run("circuit", file, *FLAGS, *biases).out) == (len(variables) == 2)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--out", "out.txt"], ".qpy or .qasm"),
        (["--out", "nowhere/out.qpy"], "cannot write"),
        (["--depth", 0], "at least 1"),
        (["--depth", 3, *FLAGS], "2 layers"),
        (["--gammas", "1"], "--betas"),
        ([*FLAGS, "--biases", "1"], "1 biases for 4 qubits"),
        (["--synthesis", "party"], "Did you mean 'parity'"),
        (["--synthesis", "swap", "--out", "out.qpy"], "quadratic"),
        (["--backend", "aer"], "fake_NAME"),
    ],
)
def test_bad_input_is_named(run, file, flags, message):
    status, out, err = run("circuit", file, *flags)
    assert (status, out) == (2, "")
    assert message in err
    assert list(file.parent.iterdir()) == [file]


def test_help_imports_no_qiskit():
    code = (
        "import sys; from qiskit_qaoa_params.cli import main;"
        "sys.exit(main(['circuit', '--help']) or 'qiskit' in sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code], check=True, capture_output=True)

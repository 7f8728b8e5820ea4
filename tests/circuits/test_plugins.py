import io
import subprocess
import sys

import numpy as np
import pytest
from qiskit import QuantumCircuit, qpy, transpile
from qiskit.quantum_info import Operator, Statevector
from qiskit.transpiler import CouplingMap
from qiskit.transpiler.passes import HLSConfig
from qiskit_aer import AerSimulator
from qiskit_aer.primitives import EstimatorV2

import qiskit_qaoa_params as qp
from qiskit_qaoa_params.circuits import CostGate, plugins
from qiskit_qaoa_params.circuits.export import as_qpy
from tests import reference

BASIS = ["cx", "rz", "sx", "x"]
PROBLEM = qp.random_sat(5, 20, model="uniform", max_weight=3, seed=1)
ANGLES = reference.random_angles(np.random.default_rng(1), 2)
STATE = reference.state(reference.sat_costs(PROBLEM), ANGLES)


def deferred():
    return qp.qaoa_circuit(PROBLEM, 2, synthesis="deferred")


def state_of(circuit):
    return Statevector(circuit.assign_parameters(ANGLES.to_parameters())).data


def test_the_gate_is_the_cost_layer_and_inverts():
    gate, phases = CostGate(PROBLEM, 0.7), np.exp(-0.7j * reference.sat_costs(PROBLEM))
    assert np.allclose(Operator(gate).data, np.diag(phases))
    assert np.allclose(Operator(gate.inverse()).data, np.diag(phases.conj()))
    assert gate == CostGate(PROBLEM, 0.7) != CostGate(qp.Sat([[1, 5]]), 0.7)


@pytest.mark.parametrize("method", ["default", "mcphase", "parity"])
def test_a_config_selects_the_synthesis(method):
    config = HLSConfig(qaoa_cost=[method])
    circuit = transpile(deferred(), basis_gates=BASIS, hls_config=config, optimization_level=0)
    flat = qp.qaoa_circuit(PROBLEM, 2, synthesis="mcphase" if method == "mcphase" else "parity")
    flat = transpile(flat, basis_gates=BASIS, optimization_level=0)
    assert circuit.count_ops()["cx"] == flat.count_ops()["cx"]
    assert state_of(circuit) == pytest.approx(STATE)


def test_the_default_is_chosen_on_the_coupling_map(monkeypatch):
    def layer(*pairs):
        circuit = QuantumCircuit(3)
        for pair in pairs:
            circuit.cx(*pair)
        return circuit

    triangle, path = layer((0, 1), (1, 2), (0, 2)), layer((0, 1), (1, 2), (0, 1), (1, 2))
    monkeypatch.setattr(plugins, "SYNTHESES", {"a": lambda *_: triangle, "b": lambda *_: path})
    gate = CostGate(qp.Sat([[1, 2, -3]], weights=[0.123]), 0.5)
    assert plugins.DefaultSynthesis().run(gate) is triangle
    assert plugins.DefaultSynthesis().run(gate, CouplingMap.from_line(3)) is path


def test_a_plain_transpile_routes_it():
    line = CouplingMap.from_line(5)
    circuit = transpile(deferred(), basis_gates=BASIS, coupling_map=line, seed_transpiler=1)
    unitary = Operator.from_circuit(circuit.assign_parameters(ANGLES.to_parameters()))
    assert unitary.data[:, 0] == pytest.approx(STATE)


def test_aer_gets_native_clauses_and_binds_them():
    circuit = transpile(deferred(), AerSimulator())
    assert "mcphase" in circuit.count_ops()
    pub = (circuit, PROBLEM.to_operator(), ANGLES.to_parameters())
    energy = EstimatorV2().run([pub]).result()[0].data.evs
    assert energy == pytest.approx(np.abs(STATE) ** 2 @ reference.sat_costs(PROBLEM))


def test_it_survives_qpy():
    (circuit,) = qpy.load(io.BytesIO(as_qpy(deferred())))
    assert circuit.count_ops()["qaoa_cost"] == 2
    assert state_of(circuit) == pytest.approx(STATE)
    assert state_of(transpile(circuit, basis_gates=BASIS)) == pytest.approx(STATE)


def test_loading_the_plugins_imports_nothing_heavy():
    code = f"import sys, {plugins.__name__}; print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"numba", "qiskit_aer", "qiskit_ibm_runtime", "matplotlib"} & set(modules)

"""The small run that the tests of IBM's service make, and what must hold of it."""

import pytest
from qiskit.quantum_info import PauliLindbladMap
from qiskit_ibm_runtime import Sampler

import qiskit_qaoa_params as qp
from tests.evaluators.ibm.mock import DEVICE
from tests.walk import Walk

PROBLEM = qp.Sat([[1, -2], [2, 3], [-3]])
MODES = ("job", "batch", "session")


def solve(evaluator="job", steps=3, **arguments):
    """Each step is a job of 150 shots, and the readout one of 100."""
    if evaluator in MODES:
        evaluator = qp.evaluator_for(DEVICE, shots=50, mode=evaluator)
    arguments = {"max_shots": 10_000, "readout_shots": 100, "seed": 1} | arguments
    return qp.solve(PROBLEM, Walk(steps=steps), 1, evaluator=evaluator, **arguments)


def sampler(mode, **options):
    return qp.SamplerEvaluator(Sampler(mode=mode, options=options), shots=50)


def assert_is_the_bill(result, ibm):
    assert result.ledger.shots == ibm.shots()
    assert result.ledger.qpu_seconds == pytest.approx(ibm.seconds())
    assert ibm.violations == []


def with_layer_noise(estimator, evaluator, request):
    """Give the Estimator a faint noise model for the layers of the evaluator's circuit."""
    estimator.options.resilience.layer_noise_model = [
        (layer, PauliLindbladMap.from_sparse_list([("X", [0], 1e-3)], len(layer.qubits)))
        for layer in estimator.find_unique_layers(evaluator._pubs(request))
    ]

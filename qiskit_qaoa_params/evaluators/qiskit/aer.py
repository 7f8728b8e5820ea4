"""Evaluators on Aer."""

from __future__ import annotations

from functools import cached_property
from typing import Any

import numpy as np
from qiskit import QuantumCircuit
from qiskit_aer import AerSimulator
from qiskit_aer.noise import NoiseModel
from qiskit_aer.primitives import EstimatorV2, SamplerV2

from qiskit_qaoa_params.ansatz.vectors import Matrix, Vector
from qiskit_qaoa_params.errors import InputError
from qiskit_qaoa_params.evaluators.estimate import Estimate
from qiskit_qaoa_params.evaluators.evaluator import DEFAULT_SHOTS, Evaluator, GateEvaluator
from qiskit_qaoa_params.evaluators.footprint import Footprint, footprint_of
from qiskit_qaoa_params.evaluators.job import Job, Reply
from qiskit_qaoa_params.evaluators.qiskit.compiler import Compiler
from qiskit_qaoa_params.evaluators.qiskit.estimator import EstimatorEvaluator
from qiskit_qaoa_params.evaluators.qiskit.primitives import check_aer_room
from qiskit_qaoa_params.evaluators.qiskit.sampler import SamplerEvaluator
from qiskit_qaoa_params.evaluators.request import Request
from qiskit_qaoa_params.evaluators.usage import Usage
from qiskit_qaoa_params.simulation import check_fits
from qiskit_qaoa_params.simulation.memory import AMPLITUDE_BYTES
from qiskit_qaoa_params.simulation.noise.channels import Channels
from qiskit_qaoa_params.simulation.noise.models import noise_digest
from qiskit_qaoa_params.simulation.noise.sources import noise_of

# A job returns 2^n probabilities for each circuit. This many take 1 GiB.
_MAX_PROBABILITIES = 1 << 27
_EXACT_METHODS = ("automatic", "statevector", "density_matrix", "matrix_product_state")


def aer_evaluator(
    shots: int | None, synthesis: str, noise_model: NoiseModel | None, method: str
) -> Evaluator:
    """Return the evaluator for the backend ``aer``: sampled, or else exact."""
    if noise_of(noise_model, None) is None:
        noise_model = None
    if shots is None and noise_model is not None:
        if method not in ("automatic", "density_matrix"):
            raise InputError(f"the method {method} only samples noise; give a number of shots")
        method = "density_matrix"
    return on_aer(AerSimulator(method=method, noise_model=noise_model), shots, synthesis)


def on_aer(backend: AerSimulator, shots: int | None, synthesis: str) -> Evaluator:
    """Return an evaluator on this simulator. Without shots it is exact, if its method can be."""
    method, noise_model = backend.options.method, backend.options.noise_model
    is_noisy = noise_model is not None and not noise_model.is_ideal()
    if shots is None and (
        method not in _EXACT_METHODS or (is_noisy and method != "density_matrix")
    ):
        shots = DEFAULT_SHOTS
    sampler = SamplerV2.from_backend(backend)
    evaluator: Evaluator
    if shots is not None:
        evaluator = SamplerEvaluator(sampler, shots=shots, synthesis=synthesis)
    elif method == "matrix_product_state":  # Its point is to hold no 2^n numbers.
        estimator = EstimatorV2.from_backend(backend)
        evaluator = EstimatorEvaluator(estimator, sampler=sampler, synthesis=synthesis)
    else:
        evaluator = ExactAerEvaluator(backend, synthesis)
    evaluator.name = "aer"
    return evaluator


class ExactAerEvaluator(GateEvaluator):
    """Exact values from the outcome probabilities of an ``AerSimulator``.

    Unlike Aer's Estimator, this needs no operator, serves every objective and includes readout
    error. A simulator with noise must use the density-matrix method.
    """

    name = "aer"
    offers = ("distribution", "z", "mixer_energy")

    def __init__(self, backend: AerSimulator, synthesis: str) -> None:
        model = backend.options.noise_model
        self._noise = noise = model and noise_of(model, backend)
        self.ideal = self.matches_simulator = noise is None
        self._backend = backend
        self._synthesis = synthesis
        self.target = (noise or backend).target
        self._compiler = Compiler(
            self.target,
            None,
            measured=False,
            synthesis=synthesis,
            seconds=noise.seconds if noise else None,
        )

    @cached_property
    def sampler(self) -> Evaluator:
        """The evaluator on Aer's Sampler, with the same noise."""
        return SamplerEvaluator(SamplerV2.from_backend(self._backend), synthesis=self._synthesis)

    def settings(self) -> dict[str, Any]:
        """Return what must be the same for a journal to be resumed."""
        noise = self._noise and noise_digest(self._noise.model)
        own = self._noise.settings() if self._noise else {}
        return super().settings() | {"synthesis": self._synthesis, "noise": noise} | own

    def describe_noise(self) -> dict[str, Any] | None:
        """Return its noise, if it has any."""
        return self._noise.description if self._noise else None

    def prepare(self, request: Request) -> list[str]:
        """Warn of noise that would not act."""
        check_aer_room(request.problem.num_variables, self._backend.options.method)
        noise = self._noise
        return noise.warn_of_unmet(self._compiler.compile(request).circuit) if noise else []

    def method(self, request: Request) -> str:
        """Return the name of Aer's method."""
        return f"aer {self._backend.options.method}"

    def footprint(self, request: Request) -> Footprint:
        """Return the size of the request's circuit."""
        compiled = self._compiler.compile(request)
        noise_model = self._backend.options.noise_model
        return footprint_of(compiled.circuit, compiled.synthesis, None, noise_model)

    def under_noise(self, request: Request) -> tuple[QuantumCircuit, NoiseModel, Matrix] | None:
        """Return the measured circuit with its noise."""
        return self.sampler.under_noise(request)

    def price(self, request: Request) -> Usage:
        """Return what one job would spend, or refuse a problem that does not fit in memory."""
        _ = request.costs
        if self._backend.options.method == "density_matrix":
            size = request.problem.num_variables
            check_fits(size, AMPLITUDE_BYTES << size, "without shots, the density matrix of")
        self._compiler.compile(request)
        return super().price(request)

    def max_batch(self, request: Request) -> int:
        """Return how many sets of angles one job can hold."""
        return max(1, _MAX_PROBABILITIES >> (request.problem.num_variables + request.mixer_energy))

    def submit(self, request: Request) -> Job:
        """Start one job."""
        compiled = self._compiler.compile(request)
        circuit: QuantumCircuit = compiled.circuit.copy()
        qubits = list(range(request.problem.num_variables))
        if circuit.layout is not None:
            qubits = circuit.layout.final_index_layout()
        for qubit in qubits if self._noise else ():  # Nothing is measured, so Aer would skip them.
            if error := Channels(self._backend.options.noise_model).error("measure", (qubit,)):
                circuit.append(error, [qubit])
        circuit.save_probabilities(qubits)
        columns = dict(zip(circuit.parameters, compiled.values(request).T, strict=True))
        job = self._backend.run(circuit, parameter_binds=[columns], shots=1)

        def wait() -> Reply:
            result = job.result()
            if not result.success:
                raise RuntimeError(f"Aer failed: {result.status}")
            outcomes = [
                self._misread(result.data(index)["probabilities"], qubits)
                for index in range(request.num_circuits)
            ]
            count = len(request.batch)
            estimates = [
                Estimate.from_probabilities(request, angles, *outcomes[index::count])
                for index, angles in enumerate(request.batch)
            ]
            return Reply(estimates, self.price(request))

        return Job(wait)

    def _misread(self, probabilities: Vector, qubits: list[int]) -> Vector:
        """Apply the noise model's readout errors, which Aer applies only to what it samples."""
        for position, qubit in enumerate(qubits):
            confusion = self._readout_errors.get(qubit, self._readout_errors.get(None))
            if confusion is not None:
                by_bit = probabilities.reshape(-1, 2, 1 << position)
                probabilities = np.einsum("tm,atb->amb", confusion, by_bit).ravel()
        return probabilities

    @cached_property
    def _readout_errors(self) -> dict[int | None, Any]:
        """``P(measured | true)`` by qubit, and under ``None`` that of every other qubit."""
        model = self._backend.options.noise_model
        errors = [] if model is None else model.to_dict()["errors"]
        return {
            qubits[0]: np.array(error["probabilities"])
            for error in errors
            if error["type"] == "roerror"
            for qubits in error.get("gate_qubits", [[None]])
            if len(qubits) == 1
        }

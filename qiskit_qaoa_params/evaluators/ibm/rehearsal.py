"""Runs a job of Runtime's primitives on a fake device with the built-in noisy simulator.

Runtime's local mode hands Aer every qubit that decoupling or the Estimator touches, which is the
whole device. Here Runtime still prepares the program and decodes its bits, so the price, the
mitigation and the error bars are those of a real run. Only the bits are drawn differently.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray
from qiskit import ClassicalRegister, QuantumCircuit
from qiskit_ibm_runtime import Estimator

from qiskit_qaoa_params.ansatz.vectors import Matrix
from qiskit_qaoa_params.evaluators.ibm import internals, mitigation
from qiskit_qaoa_params.evaluators.qiskit.compiler import Compiler
from qiskit_qaoa_params.evaluators.qiskit.noisy import NoisyEvaluator
from qiskit_qaoa_params.evaluators.request import Request
from qiskit_qaoa_params.primitives import QAOASampler
from qiskit_qaoa_params.simulation.networks.trajectories import NetworkTrajectories
from qiskit_qaoa_params.simulation.noise.simulator import NoisyCircuit
from qiskit_qaoa_params.simulation.noise.sources import DeviceNoise

Bits = NDArray[np.bool_]

# The options that only a device, or the service in front of it, would notice.
_FOR_THE_SERVICE = ("execution", "experimental", "environment", "max_execution_time")


class Rehearsal(NoisyEvaluator):
    """The plain evaluator of a fake device, on the circuits of one of Runtime's primitives.

    Args:
        primitive: Runtime's Sampler or Estimator.
        compiler: That of the primitive's evaluator.
    """

    def __init__(self, primitive: Any, compiler: Compiler) -> None:
        self._device = primitive.backend()
        super().__init__(QAOASampler(backend=self._device), None, "auto")
        self._rehearsed, self._compiler = primitive, compiler
        self._latest: tuple[QuantumCircuit | None, dict[object, NoisyCircuit]] = None, {}

    def prepare(self, request: Request) -> list[str]:
        """Also say which options the simulated values lack."""
        options, notes = self._rehearsed.finalize_options(), super().prepare(request)
        usual = type(options)()
        idle = {
            "dynamical_decoupling": options.dynamical_decoupling.enable,
            "twirling": options.twirling.enable_gates or options.twirling.enable_measure,
            **{name: getattr(options, name) != getattr(usual, name) for name in _FOR_THE_SERVICE},
        }
        if names := [name for name, is_set in idle.items() if is_set]:
            notes.append(
                f"The rehearsal is priced with {', '.join(names)} but simulated without: its noise "
                f"is Pauli errors of gates and even errors of readout, with none on idle qubits."
            )
        if method := mitigation.injects_noise(options):
            notes.append(
                f"The rehearsal is priced with {method}, but its values lack it: a layer noise "
                f"model is simulated only on a small device."
            )
        return notes

    def execute(
        self,
        request: Request,
        pubs: list[Any],
        accuracy: dict[str, Any],
        program: Any,
        seed: int | None,
    ) -> Any:
        """Return the bits that the device would for the program that was prepared from ``pubs``."""
        options, rng = self._rehearsed.finalize_options(), np.random.default_rng(seed)
        if mitigation.injects_noise(options):
            options.resilience.pec_mitigation = options.resilience.zne_mitigation = False
            plain = Estimator(self._device, options)
            program, _ = internals.prepared(plain, pubs, accuracy.get("precision"))
        is_folded = mitigation.folds_gates(options)
        factors = internals.noise_factors(options) if is_folded else [1.0]
        amplifier = options.resilience.zne.amplifier if is_folded else None
        register = "_meas" if isinstance(self._rehearsed, Estimator) else "meas"
        # A program has an item for each pub and noise factor, and then any calibration.
        items, data = iter(program.items), []
        for circuit, *_, values in pubs:
            for factor in factors:
                simulator = self._folded(request, circuit, factor, amplifier)
                bits = _drawn(simulator, values, next(items).shape, program.shots, rng)
                data.append({register: bits})
        for item in items:
            bits = self._misread((*item.shape, program.shots, item.circuit.num_qubits), rng)
            data.append({register: bits, f"measurement_flips.{register}": np.zeros_like(bits)})
        return internals.raw_result_of(program, data)

    def _folded(
        self, request: Request, circuit: QuantumCircuit, factor: float, amplifier: str | None
    ) -> NoisyCircuit:
        if self._latest[0] is not circuit:
            self._latest = circuit, {}
        # Where only some gates are folded, at random, one choice serves every job on this circuit.
        if (key := (factor, amplifier)) not in (known := self._latest[1]):
            folded = internals.folded(circuit, factor, amplifier) if amplifier else circuit
            is_network = self.method(request) == NetworkTrajectories.name
            known[key] = NoisyCircuit(
                *DeviceNoise(self._device).applied(_measured(folded, circuit)),
                "tensor-network" if is_network else "statevector",
            )
        return known[key]

    def _misread(self, shape: tuple[int, ...], rng: np.random.Generator) -> Bits:
        """What qubits in ``|0⟩`` are read as, which calibrates the mitigation of measurements."""
        stated = self._device.target["measure"]
        rates = [getattr(stated.get((qubit,)), "error", None) or 0 for qubit in range(shape[-1])]
        return rng.random(shape) < rates


def _measured(circuit: QuantumCircuit, compiled: QuantumCircuit) -> QuantumCircuit:
    """An Estimator gets a bit for each qubit of the device, but reads only those of variables."""
    if circuit.num_clbits:
        return circuit
    qubits = compiled.layout.final_index_layout() if compiled.layout else range(circuit.num_qubits)
    measured = circuit.copy()
    measured.add_register(ClassicalRegister(circuit.num_qubits))
    measured.measure(qubits, qubits)
    return measured


def _drawn(
    simulator: NoisyCircuit,
    values: Matrix,
    shape: tuple[int, ...],
    shots: int,
    rng: np.random.Generator,
) -> Bits:
    """``shape`` is an item's: its randomisations, if it has any, and then its parameter sets."""
    rounds = math.prod(shape) // len(values)
    bits = simulator.sample(values, rounds * shots, rng)
    return bits.reshape(len(values), rounds, shots, -1).swapaxes(0, 1).reshape(*shape, shots, -1)

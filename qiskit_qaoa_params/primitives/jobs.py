"""What the two primitives share: choosing a simulator for a pub, and running pubs as a job."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from copy import deepcopy
from typing import TYPE_CHECKING, Any

import numpy as np
from qiskit import QuantumCircuit
from qiskit.primitives import PrimitiveJob, PrimitiveResult, PubResult
from qiskit.primitives.containers import BindingsArray

from qiskit_qaoa_params.primitives.observable import Observable
from qiskit_qaoa_params.primitives.recognition import Sweep, recognise
from qiskit_qaoa_params.primitives.steps import NotQAOAError

if TYPE_CHECKING:
    from qiskit_qaoa_params.primitives.noisy import NoisyCircuits

Seed = np.random.Generator | int | None
Task = Callable[[np.random.Generator], PubResult]


class Snapshot:
    """A pub's values and registers, taken at once so that it may be edited while the job runs.

    Attributes:
        pub: The coerced pub.
        values: One row for each parameter set.
        registers: The classical bits of each register, by name.
    """

    def __init__(self, pub: Any) -> None:
        circuit: QuantumCircuit = pub.circuit
        bindings: BindingsArray = pub.parameter_values
        shape = bindings.size, circuit.num_parameters
        self.pub = pub
        self.values = np.array(bindings.as_array(circuit.parameters), dtype=float).reshape(shape)
        self.registers = {
            register.name: [circuit.find_bit(bit).index for bit in register]
            for register in circuit.cregs
        }


class PreparedPub(Snapshot):
    """How a pub will run without noise.

    Attributes:
        work: What the built-in simulator is to run, or else a circuit for Aer.
        observables: An Estimator's, as the built-in simulator takes them.
        metadata: Which of them it is, and why.
    """

    def __init__(self, pub: Any) -> None:
        super().__init__(pub)
        circuit: QuantumCircuit = pub.circuit
        self.work: Sweep | QuantumCircuit
        is_estimate = hasattr(pub, "observables")
        try:
            self.work = recognise(circuit, self.values)
            given = pub.observables.sparse_observables_array().ravel() if is_estimate else ()
            self.observables = [Observable(each, self.work) for each in given]
            simulator, reason = "builtin", "the circuit is QAOA"
        except NotQAOAError as error:
            self.work = deepcopy(unmeasured(circuit) if is_estimate else circuit)
            simulator, reason = "aer", f"not recognised as QAOA: {error}"
        self.metadata = {
            "circuit_metadata": circuit.metadata,
            "simulator": simulator,
            "reason": reason,
        }


def unmeasured(circuit: QuantumCircuit) -> QuantumCircuit:
    """Return the circuit without its final measurements, which an Estimator does not mean."""
    if "measure" not in circuit.count_ops():
        return circuit
    if not circuit.has_control_flow_op():
        return circuit.remove_final_measurements(inplace=False)
    # Qiskit would also remove one whose bit a later condition reads.
    kept, needed = [], set[Any]()
    for each in reversed(circuit.data):
        bits = {*each.qubits, *each.clbits}
        if each.name not in ("measure", "barrier") or bits & needed:
            kept.append(each)
            needed |= bits
    shorter = circuit.copy_empty_like()
    for each in reversed(kept):
        shorter.append(each)
    return shorter


def submit(tasks: Iterable[Task], seed: Seed) -> PrimitiveJob:
    """Start a job whose pubs and parameter sets all draw from one stream of its own."""
    # A shared Generator is advanced here, so results follow the order of calls and not of threads.
    rng = np.random.default_rng(np.random.default_rng(seed).integers(1 << 62, size=2))
    job = PrimitiveJob(_run_all, list(tasks), rng)
    job._submit()
    job._args = ()  # A job that is kept must not keep its simulators alive.
    return job


def noisy_circuits(model: Any, backend: Any, scale: float) -> NoisyCircuits | None:
    """Return what runs a primitive's circuits under its noise, if it has any. Aer loads slowly."""
    if model is None and backend is None and scale == 1:
        return None
    from qiskit_qaoa_params.primitives.noisy import NoisyCircuits
    from qiskit_qaoa_params.simulation.noise.sources import noise_of

    noise = noise_of(model, backend, scale)
    return None if noise is None else NoisyCircuits(noise)


def _run_all(tasks: list[Task], rng: np.random.Generator) -> PrimitiveResult:
    return PrimitiveResult([task(rng) for task in tasks], metadata={"version": 2})

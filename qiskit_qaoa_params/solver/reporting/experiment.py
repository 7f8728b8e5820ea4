"""The record of what ran, for a paper or a referee."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from qiskit_qaoa_params.ansatz.angles import Angles
from qiskit_qaoa_params.errors import given_warnings, warn
from qiskit_qaoa_params.evaluators import Evaluator
from qiskit_qaoa_params.evaluators.footprint import gate_counts
from qiskit_qaoa_params.evaluators.registry import target_of
from qiskit_qaoa_params.execution.dispatcher import Dispatcher, payer
from qiskit_qaoa_params.problems import Problem

if TYPE_CHECKING:
    from qiskit import QuantumCircuit
    from qiskit.providers import BackendV2


@dataclass(frozen=True, kw_only=True)
class Experiment:
    """What ran. The circuit is that of the last job, which is the readout if there was one.

    What does not apply is ``None`` or empty: the built-in simulator runs no gates without noise.

    Attributes:
        layers: Those of the circuit. A readout leaves out last layers that do nothing.
        synthesis: How its cost layers were made of gates.
        fractional: Whether it was compiled to the device's fractional gates.
        physical_qubits: The device's qubit on which each of the circuit's qubits was measured.
        gates: How many of each name it had, before Runtime added any for its options.
        two_qubit_gates: Those on two qubits or more.
        two_qubit_depth: The depth in those gates.
        calibration: The date, in ISO 8601, of the device's calibration that chose the qubits.
        options: Runtime's options with its defaults, under ``"sampler"`` and ``"estimator"``.
        job_ids: Those of all the jobs that were paid for, failed ones too, the oldest first.
        warnings: Every ``QAOAWarning`` that the run gave, also one that a filter hid.
    """

    layers: int | None = None
    synthesis: str | None = None
    fractional: bool = False
    physical_qubits: list[int] | None = None
    gates: dict[str, int] = field(default_factory=dict)
    two_qubit_gates: int | None = None
    two_qubit_depth: int | None = None
    calibration: str | None = None
    options: dict[str, Any] = field(default_factory=dict)
    job_ids: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    @classmethod
    def of(cls, evaluator: Evaluator, dispatcher: Dispatcher) -> Experiment:
        """Return that of a run whose jobs are done."""
        sampler = evaluator.sampler or evaluator
        return cls(
            **(dispatcher.latest.circuit() if dispatcher.latest else {}),
            options=evaluator.describe_options() | sampler.describe_options(),
            job_ids=dispatcher.journal.job_ids if payer(evaluator).remote else [],
            warnings=list(given_warnings()),
        )

    def circuit(self, problem: Problem, angles: Angles, backend: BackendV2 | str) -> QuantumCircuit:
        """Return its circuit again, on the device that ran it. Warn if that gives another now."""
        from qiskit_qaoa_params.circuits.device import fitted

        target = target_of(backend, fractional=self.fractional)
        how = str(self.synthesis)
        circuit, _ = fitted(problem, angles, angles.mixer, target, how, layers=self.layers)
        qubits = circuit.layout and circuit.layout.final_index_layout()
        if (qubits, gate_counts(circuit)) != (self.physical_qubits, self.gates):
            warn(
                "this circuit has other qubits or gates than the one that ran, which "
                "result.experiment describes: the calibration has changed since, or the run had "
                "its own pass manager"
            )
        return circuit

"""What the evaluators on a Sampler and on an Estimator have in common."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from contextlib import ExitStack
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

from qiskit import QuantumCircuit
from qiskit.primitives import PrimitiveResult
from qiskit.transpiler import PassManager

from qiskit_qaoa_params.ansatz.vectors import Matrix
from qiskit_qaoa_params.errors import TooLargeError
from qiskit_qaoa_params.evaluators.estimate import Estimate
from qiskit_qaoa_params.evaluators.evaluator import GateEvaluator
from qiskit_qaoa_params.evaluators.footprint import Footprint, footprint_of, gate_counts
from qiskit_qaoa_params.evaluators.job import Job, Reply, Ticket
from qiskit_qaoa_params.evaluators.qiskit.compiler import Compiled, Compiler
from qiskit_qaoa_params.evaluators.qiskit.primitives import Primitive
from qiskit_qaoa_params.evaluators.request import Request
from qiskit_qaoa_params.evaluators.usage import Usage

if TYPE_CHECKING:
    from qiskit_aer.noise import NoiseModel

    from qiskit_qaoa_params.evaluators.ibm.rehearsal import Rehearsal

# What loading a job onto the control electronics takes, whatever its size.
_SECONDS_PER_JOB = 2.0
# In one job on IBM's service. That many parameter values fill half of its largest payload.
_MAX_EXECUTIONS, _MAX_VALUES = 10_000_000, 2_000_000


class PrimitiveEvaluator(GateEvaluator, ABC):
    """Sends each request as one call of a V2 primitive's ``run``."""

    def __init__(
        self,
        primitive: Primitive,
        pass_manager: PassManager | None,
        synthesis: str,
        *,
        measured: bool,
    ) -> None:
        self.name = primitive.name
        self.ideal = self.matches_simulator = primitive.ideal and not primitive.approximations
        self.remote = primitive.remote
        self.account = primitive.service
        self.simulated = primitive.simulated
        self._primitive = primitive
        self._synthesis = synthesis
        self.target = primitive.target
        self._compiler = Compiler(
            primitive.target,
            pass_manager,
            measured=measured,
            synthesis=synthesis,
            seconds=primitive.noise.seconds if primitive.noise else None,
        )
        # By circuit, and only for the length of a run, since a user may change the options.
        self._footprints: dict[Compiled, Footprint] = {}
        self._runtime_shots: dict[object, list[int | None]] = {}

    def settings(self) -> dict[str, Any]:
        """Return what must be the same for a journal to be resumed."""
        return super().settings() | {"synthesis": self._synthesis} | self._primitive.settings()

    @property
    def is_in_session(self) -> bool:
        """Whether its jobs run in a Session, or rehearse that."""
        runtime = self._primitive.runtime
        return runtime is not None and runtime.sessions.by_the_clock

    def describe_noise(self) -> dict[str, Any] | None:
        """Return the noise that its primitive is known to simulate."""
        return self._primitive.noise.description if self._primitive.noise else None

    def prepare(self, request: Request) -> list[str]:
        """Refuse what a simulator has no room for, and tell of noise or options that won't act."""
        self._check_room(request)
        notes = self._rehearsal.prepare(request) if self._rehearsal else self._noise_notes(request)
        if runtime := self._primitive.runtime:
            notes += runtime.prepare(self._compiler.compile(request).circuit)
        return notes

    def method(self, request: Request) -> str | None:
        """Return the name of the primitive's simulation method, if it is known to have one."""
        return self._rehearsal.method(request) if self._rehearsal else self._primitive.method

    def error(self, request: Request, estimate: Estimate) -> float:
        """Return the approximation error of a final estimate."""
        if self._rehearsal:
            return self._rehearsal.error(request, estimate)
        return super().error(request, estimate)

    def work(self, request: Request) -> float:
        """Return the simulation that one job's shots take, if it is known."""
        return self._rehearsal.work(request) if self._rehearsal else 0.0

    def footprint(self, request: Request) -> Footprint:
        """Return the size of the request's circuit on the backend."""
        compiled, primitive = self._compiler.compile(request), self._primitive
        if compiled not in self._footprints:
            self._footprints = {
                c: each for c, each in self._footprints.items() if c.problem is compiled.problem
            }
            self._footprints[compiled] = footprint_of(
                compiled.circuit,
                compiled.synthesis,
                primitive.target,
                primitive.noise_model,
                getattr(primitive.noise, "scale", 1.0),
            )
        return self._footprints[compiled]

    def describe_circuit(self, request: Request) -> dict[str, Any]:
        """Return its gates and qubits, and the date of the calibration that it was fitted to."""
        footprint, circuit = self.footprint(request), self._compiler.compile(request).circuit
        return {
            "layers": request.num_layers,
            "synthesis": footprint.synthesis,
            "fractional": self._primitive.is_ibm_device and "rzz" in (self.target or ()),
            "physical_qubits": circuit.layout and circuit.layout.final_index_layout(),
            "gates": gate_counts(circuit),
            "two_qubit_gates": footprint.two_qubit_gates,
            "two_qubit_depth": footprint.two_qubit_depth,
            "calibration": self._primitive.calibration,
        }

    def describe_options(self) -> dict[str, Any]:
        """Return Runtime's options with its defaults filled in, under the name of the primitive."""
        runtime = self._primitive.runtime
        return runtime.describe_options() if runtime else {}

    def under_noise(self, request: Request) -> tuple[QuantumCircuit, NoiseModel, Matrix] | None:
        """Return the measured circuit with its simulated noise, or else its calibration."""
        from qiskit_qaoa_params.simulation.noise.sources import DeviceNoise

        primitive, noise = self._primitive, self._primitive.noise
        if noise is None:
            if primitive.ideal or primitive.target is None or self.footprint(request).fidelity == 1:
                return None
            noise = DeviceNoise(primitive.backend)
        compiled = self._compiler.measuring().compile(request)
        return *noise.applied(compiled.circuit), compiled.values(request)

    def price(self, request: Request) -> Usage:
        """Return what one job would spend, or refuse what is too large for the backend."""
        primitive = self._primitive
        primitive.check_shots(request.shots)
        if primitive.runtime is not None:
            primitive.runtime.check()
        duration = self.footprint(request).seconds
        usage = self._plain_price(request)
        shots = self._shots_with_mitigation(request) or usage.shots
        if primitive.is_ibm_device and len(request.batch) == 1 and shots > _MAX_EXECUTIONS:
            raise TooLargeError(
                f"one value takes {shots:,} shots with mitigation, and a job on IBM's service at "
                f"most {_MAX_EXECUTIONS:,}"
            )
        seconds = _SECONDS_PER_JOB + shots * (duration + primitive.seconds_between_shots)
        seconds += primitive.runtime.seconds_between_jobs if primitive.runtime else 0
        return replace(usage, shots=shots, qpu_seconds=seconds if duration and shots else 0.0)

    def max_batch(self, request: Request) -> int:
        """Return how many sets of angles one job can hold."""
        bases = 2 if request.mixer_energy else 1
        most = self._primitive.max_circuits(request.shots) // bases
        if self._primitive.is_ibm_device:
            single = replace(request, batch=request.batch[:1])
            one, two = (
                self._shots_with_mitigation(each) or self._plain_price(each).shots
                for each in (single, single * 2)
            )
            values = bases * self._compiler.compile(request).circuit.num_parameters
            by_shots = 1 + (_MAX_EXECUTIONS - one) // max(two - one, 1)
            most = min(most, by_shots, _MAX_VALUES // max(values, 1))
        return max(1, most)

    def submit(self, request: Request) -> Job:
        """Start one job."""
        self._check_room(request)
        pubs, accuracy = self._pubs(request), self._accuracy(request)
        with ExitStack() as stack:
            stack.enter_context(self._primitive.seeded(request.rng()))
            job = self._primitive.run(pubs, accuracy, request, self._rehearsal)
            seeded = stack.pop_all()  # The job reads its seed in another thread, later.
        return self._job(job, request, seeded)

    def fetch(self, request: Request, ticket: Ticket) -> Job | None:
        """Return a job that was sent earlier, if the service still has it."""
        service = self._primitive.service
        job = service and service.find(ticket)
        return (
            None if job is None else self._job(job, replace(request, tag=ticket.tag), ExitStack())
        )

    def reconnect(self) -> None:
        """Open a new session for the next job."""
        if self._primitive.runtime is not None:
            self._primitive.runtime.reconnect()

    def close(self) -> None:
        """Close any session that this evaluator opened."""
        self._footprints.clear()
        self._runtime_shots.clear()
        if self._primitive.runtime is not None:
            self._primitive.runtime.close()

    @property
    def _rehearsal(self) -> Rehearsal | None:
        """The user may change the options that decide this."""
        return self._simulator if self._primitive.is_rehearsed else None

    @cached_property
    def _simulator(self) -> Rehearsal:
        from qiskit_qaoa_params.evaluators.ibm.rehearsal import Rehearsal

        return Rehearsal(self._primitive.inner, self._compiler)

    def _noise_notes(self, request: Request) -> list[str]:
        if (noise := self._primitive.noise) is None:
            return []
        circuit = self._compiler.compile(request).circuit
        notes = noise.warn_of_unmet(circuit)
        if not self._primitive.is_reference:
            return notes
        from qiskit_qaoa_params.simulation.noise.simulator import TWIRL_NOTE, NoisyCircuit

        return notes + [TWIRL_NOTE] * NoisyCircuit(*noise.applied(circuit)).is_twirled

    def _check_room(self, request: Request) -> None:
        if self._rehearsal:
            self._rehearsal.method(request)  # It refuses what no method reaches.
            return
        self._primitive.check_room(request.problem.num_variables)  # Before a long transpilation.
        if not self._primitive.is_reference:  # Aer also holds the qubits that only carry swaps.
            self._primitive.check_room(self.footprint(request).qubits)

    def _plain_price(self, request: Request) -> Usage:
        """The price without what Runtime adds."""
        return super().price(request)

    def _shots_with_mitigation(self, request: Request) -> int | None:
        """Preparing a job is slow, but its shots are linear in its batch, so two sizes do."""
        runtime = self._primitive.runtime
        if runtime is None:
            return None
        key = self._compiler.compile(request), request.shots, request.z, request.mixer_energy
        if key not in self._runtime_shots:
            single = replace(request, batch=request.batch[:1])
            accuracy = next(iter(self._accuracy(request).values()), None)
            self._runtime_shots[key] = [
                runtime.shots(self._pubs(single * copies), accuracy) for copies in (1, 2)
            ]
        one, two = self._runtime_shots[key]
        return None if one is None or two is None else one + (two - one) * (len(request.batch) - 1)

    def _job(self, job: Any, request: Request, seeded: ExitStack) -> Job:
        runtime, service = self._primitive.runtime, self._primitive.service

        def wait() -> Reply:
            with seeded:
                result = runtime.result(job) if runtime else job.result()
                estimates, usage = self._read(result, request)
            is_twirled = self._rehearsal or any(pub.metadata.get("twirled") for pub in result)
            if is_twirled or self._primitive.approximations:
                estimates = [replace(each, approximation_error=math.nan) for each in estimates]
            shots = max(usage.shots, self._shots_with_mitigation(request) or 0)
            return Reply(estimates, replace(usage, shots=shots))

        if service:
            return service.follow(job, request.tag, wait)
        name = str(job.job_id()) if hasattr(job, "job_id") else ""
        return Job(wait, id=name, cancel=lambda: job.cancel())

    @abstractmethod
    def _pubs(self, request: Request) -> list[tuple[Any, ...]]:
        """The first argument of ``run``."""

    @abstractmethod
    def _accuracy(self, request: Request) -> dict[str, Any]:
        """The keyword argument of ``run``: shots or precision."""

    @abstractmethod
    def _read(self, result: PrimitiveResult, request: Request) -> Reply:
        """The estimates in a result, and what it shows was spent."""

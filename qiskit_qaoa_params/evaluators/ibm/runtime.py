"""What IBM Runtime's primitives add to the common interface: a service, sessions and mitigation."""

from __future__ import annotations

import json
import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from typing import Any

import numpy as np
from qiskit import QuantumCircuit
from qiskit.primitives import PrimitiveJob, PrimitiveResult
from qiskit.transpiler import Target
from qiskit_ibm_runtime import Batch, Estimator, Executor, RuntimeJobV2, Sampler
from qiskit_ibm_runtime.exceptions import IBMInputValueError
from qiskit_ibm_runtime.fake_provider.fake_backend import FakeBackendV2

from qiskit_qaoa_params.errors import InputError
from qiskit_qaoa_params.evaluators.ibm import estimates, internals, mitigation
from qiskit_qaoa_params.evaluators.ibm.service import Service, lost_result
from qiskit_qaoa_params.evaluators.ibm.sessions import Sessions
from qiskit_qaoa_params.evaluators.request import Request

_MAX_TAGS = 8
# What a Session is charged around a job, while the client sends it and reads its result.
_SECONDS_BETWEEN_JOBS = 2
_PASSING = {"environment": True, "max_execution_time": True, "simulator": {"seed_simulator"}}
_BITS = (None, "classified")
# Runtime's local Estimator simulates every qubit of a device.
_MAX_LOCAL_QUBITS = 20


class Runtime:
    """One of Runtime's primitives, on a device or in local mode.

    Attributes:
        sessions: Where its jobs run.
        service: IBM's, or ``None`` in local mode.

    Raises:
        InputError: The primitive is one of the deprecated ones, and is on a device.
    """

    def __init__(self, primitive: Any) -> None:
        self._primitive, self._backend = primitive, primitive.backend()
        self._is_current = isinstance(primitive, Sampler | Estimator)
        is_remote = not getattr(internals.service_of(primitive), "is_local", False)
        if is_remote and not self._is_current:
            raise InputError(
                "Runtime's server-side primitives do not tell what a job will draw, so no budget "
                "could hold; import Sampler or Estimator from the top of qiskit_ibm_runtime"
            )
        self.sessions = Sessions(self._backend, primitive.mode)
        self.service = Service(self._backend, self.sessions) if is_remote else None
        self._connected = self.service.connected if self.service else nullcontext

    @property
    def is_rehearsed(self) -> bool:
        """Whether its bits come from the built-in simulator, which lacks layer noise models."""
        if not (self._is_current and isinstance(self._backend, FakeBackendV2)):
            return False
        options = self._primitive.options
        if isinstance(self._primitive, Sampler):
            return not options.simulator.layer_noise_model
        has_model = options.simulator.layer_noise_model or options.resilience.layer_noise_model
        return not has_model or self._backend.num_qubits > _MAX_LOCAL_QUBITS

    @property
    def seconds_between_jobs(self) -> int:
        """The time that is charged with each job, apart from its own."""
        is_device = self.service or self.is_rehearsed
        return _SECONDS_BETWEEN_JOBS if is_device and self.sessions.by_the_clock else 0

    @property
    def settings(self) -> Any:
        """The options that can change a result. Seeds come from the run."""
        if not self._is_current:
            return None
        return self._primitive.options.model_dump(exclude=_PASSING)

    def describe_options(self) -> dict[str, Any]:
        """Return the options in force as plain values. An object among them is only named."""
        if not self._is_current:
            return {}
        options = self._primitive.finalize_options().model_dump(exclude=_PASSING)
        text = json.dumps(options, default=lambda each: type(each).__name__)
        name = "sampler" if isinstance(self._primitive, Sampler) else "estimator"
        return {name: json.loads(text, parse_constant=str)}

    def usable(self, target: Target) -> Target:
        """Return the part of the target that the options can act on."""
        if not self._is_current:
            return target
        return mitigation.usable(target, self._primitive.finalize_options())

    def prepare(self, circuit: QuantumCircuit) -> list[str]:
        """Before a run of this circuit, refuse mitigation that would not act, and return notes."""
        if not self._is_current:
            return []
        options = self._primitive.finalize_options()
        mitigation.check_effect(circuit, options)
        return mitigation.notes(circuit, self._backend.target, options)

    def check(self) -> None:
        """Refuse what the service would, or what would be paid for and of no use."""
        options = self._primitive.options
        if self._is_current and getattr(options.execution, "meas_type", None) not in _BITS:
            raise InputError(
                f"the Sampler's execution.meas_type is {options.execution.meas_type!r}, which "
                f"gives no bits; it must be 'classified'"
            )
        if self.service is None:
            return
        if (count := len(options.environment.job_tags or ())) >= _MAX_TAGS:
            raise InputError(
                f"a job takes at most {_MAX_TAGS} tags, and one is needed to find it again; give "
                f"at most {_MAX_TAGS - 1} job_tags, not {count}"
            )
        if self.sessions.by_the_clock and self.service.plan == "open":
            raise InputError("IBM's Open plan has no Sessions; use the mode batch or job")
        if self._working and (
            options.dynamical_decoupling.enable or options.resilience.layer_noise_model
        ):
            raise InputError(
                f"{self._backend.name} has faulty qubits, which Runtime's Estimator would measure "
                f"under dynamical decoupling or a noise model; use the Sampler, or leave those out"
            )

    def shots(self, pubs: list[Any], accuracy: float | None) -> int | None:
        """Return all that a job would draw, with twirling, noise scaling and calibration."""
        if not self._is_current:
            return None
        mitigation.check_gates(pubs[0][0], self._primitive.finalize_options())
        try:
            program, _ = self._prepared(pubs, accuracy)
        except (IBMInputValueError, ValueError) as error:
            cause = getattr(error, "message", error)
            raise InputError(f"Runtime cannot apply its options to the circuit: {cause}") from error
        return int(program.shots * sum(item.size() for item in program.items))

    def run(
        self,
        send: Callable[..., Any],
        pubs: list[Any],
        accuracy: dict[str, Any],
        request: Request,
        execute: Callable[[Any, int | None], Any] | None = None,
    ) -> Any:
        """Start one job by calling ``send``, in its session, with its tag and its cap on time.

        In local mode, ``execute(program, seed)`` may draw its bits in place of Aer.
        """
        with self._connected():
            mode = self.sessions.for_job(request.max_run_seconds)
            if self.service or execute:
                # Alone, the client would look the device up again, perhaps in another instance.
                mode = mode or Batch(self._backend, create_new=False)
            with (
                internals.running_in(self._primitive, mode),
                internals.executing(mode, execute) if execute else nullcontext(),
                self._options_for(request),
            ):
                if not self._working:
                    return send(pubs, **accuracy)
                program, options = self._prepared(pubs, accuracy.get("precision"))
                return Executor(mode, options).run(program)

    def result(self, job: Any) -> PrimitiveResult:
        """Return a job's result, which is read from the service only once."""
        is_runtimes = isinstance(job, RuntimeJobV2 | PrimitiveJob)
        if not (isinstance(self._primitive, Estimator) and is_runtimes):
            if not (result := job.result()):
                raise lost_result(job)
            return result
        if not (raw := internals.raw_result(job)) or not all(len(item) for item in raw):
            raise lost_result(job)
        with np.errstate(over="ignore", invalid="ignore"):  # Of fits that fail, and are mended.
            result = internals.decoded(raw)
        if (options := self._primitive.finalize_options()).resilience.zne_mitigation:
            estimates.mend_extrapolations(result, internals.noise_factors(options))
        estimates.add_covariance(result, raw)
        return result

    def reconnect(self) -> None:
        """Have the next job open a new session."""
        with self._connected():
            self.sessions.give_up()

    def close(self) -> None:
        """Close the session that was opened here, which is charged for as long as it is open."""
        with self._connected():
            self.sessions.close()

    @property
    def _working(self) -> list[int] | None:
        """The qubits that an Estimator must keep to, if the device has others."""
        if self.service is None or not isinstance(self._primitive, Estimator):
            return None
        target = self._backend.target
        working = sorted(qubit for (qubit,) in target["measure"])
        return working if len(working) < target.num_qubits else None

    def _prepared(self, pubs: list[Any], accuracy: float | None) -> tuple[Any, Any]:
        if working := self._working:
            pubs = [estimates.narrowed(pub, working) for pub in pubs]
        program, options = internals.prepared(self._primitive, pubs, accuracy)
        if working:
            estimates.widen(program, working, self._backend.num_qubits)
        return program, options

    @contextmanager
    def _options_for(self, request: Request) -> Iterator[None]:
        options = self._primitive.options
        tags, cap = options.environment.job_tags, options.max_execution_time
        if request.tag is not None:
            options.environment.job_tags = [*(tags or ()), request.tag]
        if request.max_seconds < math.inf:
            own = cap or options.environment.max_execution_time or math.inf
            left = request.max_seconds - self.seconds_between_jobs
            options.max_execution_time = max(1, int(min(own, left)))
        try:
            yield
        finally:
            options.environment.job_tags, options.max_execution_time = tags, cap

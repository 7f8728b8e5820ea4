"""What V2 primitives do not say through their common interface: backend, noise, limits and seed."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import UTC
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

import numpy as np
from qiskit.primitives import (
    BaseEstimatorV2,
    BaseSamplerV2,
    StatevectorEstimator,
    StatevectorSampler,
)
from qiskit.providers import BackendV2
from qiskit.transpiler import Target

from qiskit_qaoa_params.errors import InputError
from qiskit_qaoa_params.evaluators.request import Request
from qiskit_qaoa_params.formats import digest
from qiskit_qaoa_params.primitives import QAOAEstimator, QAOASampler
from qiskit_qaoa_params.simulation import check_fits
from qiskit_qaoa_params.simulation.memory import AMPLITUDE_BYTES

if TYPE_CHECKING:
    from qiskit_qaoa_params.evaluators.ibm.rehearsal import Rehearsal
    from qiskit_qaoa_params.evaluators.ibm.runtime import Runtime
    from qiskit_qaoa_params.simulation.noise.sources import Noise

# Aer seeds shot s of parameter set i with seed + 2113 i + s, so larger sets share their noise.
AER_SEED_STRIDE = 2113
_APPROXIMATIONS: dict[str, Callable[[Any], bool]] = {
    "method": lambda name: name == "extended_stabilizer",
    "matrix_product_state_max_bond_dimension": bool,
    "matrix_product_state_truncation_threshold": lambda value: (value or 0) > 1e-16,
}


class Primitive:
    """A user's primitive, and what can be learnt about it.

    Attributes:
        outer: The object given, whose ``run`` is called.
        inner: The primitive that does the work: ``outer``, unless that only wraps another to
            log or count its calls.
        backend: The backend behind it, if it names one.
        runtime: Its link to IBM Runtime, if it is one of Runtime's.
        service: IBM's, if its jobs go there.
    """

    def __init__(self, primitive: Any, kind: type, other_kind: type) -> None:
        if isinstance(primitive, other_kind | BackendV2 | type) or not hasattr(primitive, "run"):
            raise InputError(f"expected a {kind.__name__} instance, not {type(primitive).__name__}")
        self.outer = primitive
        self.inner = _unwrapped(primitive)
        self.backend = _backend(self.inner)
        self.runtime: Runtime | None = None
        if comes_from(self.inner, "qiskit_ibm_runtime"):
            from qiskit_qaoa_params.evaluators.ibm import runtime

            self.runtime = runtime.Runtime(self.inner)
        self.service = self.runtime.service if self.runtime else None

    @property
    def name(self) -> str:
        """The backend's name, or else the primitive's."""
        return type(self.inner).__name__ if self.backend is None else str(self.backend.name)

    @property
    def remote(self) -> bool:
        """Whether its jobs go to IBM's service."""
        return self.service is not None

    @property
    def simulated(self) -> bool:
        """Whether its jobs are known to run in this process."""
        return not self.remote and (self.is_reference or _is_simulator(self.backend))

    @property
    def seconds_between_shots(self) -> float:
        """The pause in which the device's qubits return to ``|0⟩``."""
        execution = getattr(getattr(self.inner, "options", None), "execution", None)
        chosen = getattr(execution, "rep_delay", None)
        stated = getattr(self._configuration, "default_rep_delay", None)
        return next((each for each in (chosen, stated) if isinstance(each, float)), 250e-6)

    @cached_property
    def calibration(self) -> str | None:
        """When the errors in its target were measured, in ISO 8601, if its device tells."""
        properties = self.backend.properties() if self.backend and self.is_ibm_device else None
        return properties and properties.last_update_date.astimezone(UTC).isoformat()

    @property
    def is_aer(self) -> bool:
        """Whether it is one of Aer's own primitives."""
        return comes_from(self.inner, "qiskit_aer")

    @property
    def is_fake_device(self) -> bool:
        """Whether its backend is one of Runtime's snapshots of a device."""
        return comes_from(self.backend, "qiskit_ibm_runtime.fake_provider")

    @property
    def is_ibm_device(self) -> bool:
        """Whether its backend is one of IBM's, real or fake, whose jobs have the same limits."""
        return self.remote or self.is_fake_device

    @property
    def is_rehearsed(self) -> bool:
        """Whether it is Runtime's on a fake device, and the built-in simulator draws its bits."""
        return self.runtime is not None and self.runtime.is_rehearsed

    @property
    def is_reference(self) -> bool:
        """Whether it is one of Qiskit's reference primitives, or of ours, which act alike."""
        reference = StatevectorEstimator | StatevectorSampler
        return isinstance(self.inner, reference | QAOAEstimator | QAOASampler)

    @property
    def method(self) -> str | None:
        """The simulation method behind it, if it is known to have one."""
        if self.is_reference:
            return "statevector" if self.noise is None else "noisy-statevector"
        holders = (self.inner, self.backend)
        names = (getattr(getattr(each, "options", None), "method", None) for each in holders)
        name = next(filter(None, names), None)
        return f"aer {name}" if name and self.simulated else None

    @cached_property
    def noise(self) -> Noise | None:
        """The noise that it is known to simulate, if any."""
        if isinstance(self.inner, QAOAEstimator | QAOASampler) or comes_from(
            self.inner, __package__
        ):
            own: Noise | None = self.inner.noise
            return own
        model = self.inner.options.run_options.get("noise_model") if self.is_aer else None
        model = model or getattr(getattr(self.backend, "options", None), "noise_model", None)
        if model is None and not (self.simulated and self.is_fake_device):
            return None
        from qiskit_qaoa_params.simulation.noise.sources import DeviceNoise, noise_of

        # A fake device keeps the model that its first job has built.
        return DeviceNoise(self.backend) if self.is_fake_device else noise_of(model, self.backend)

    @property
    def noise_model(self) -> Any:
        """The Aer noise model that it is known to apply, if any."""
        return self.noise and self.noise.model

    @property
    def approximations(self) -> dict[str, Any]:
        """The options with which Aer gives up exactness, if any are set."""
        options = getattr(self.backend, "options", None)
        found = {name: getattr(options, name, None) for name in _APPROXIMATIONS}
        return {name: value for name, value in found.items() if _APPROXIMATIONS[name](value)}

    @property
    def ideal(self) -> bool:
        """Whether its states are known to be free of device noise."""
        return (self.is_reference or comes_from(self.backend, "qiskit_aer")) and self.noise is None

    @cached_property
    def target(self) -> Target | None:
        """What circuits must be transpiled to."""
        holder = self.noise or self.backend
        target = None if holder is None else holder.target
        return self.runtime.usable(target) if self.runtime else target

    def settings(self) -> dict[str, Any]:
        """Return digests of the noise and the options. Nothing secret can be read from them."""
        from qiskit_qaoa_params.simulation.noise.models import noise_digest

        return {
            **(self.noise.settings() if self.noise else {}),
            **self.approximations,
            "primitive": "estimator" if isinstance(self.inner, BaseEstimatorV2) else "sampler",
            "noise": self.noise_model and noise_digest(self.noise_model),
            "runtime options": self.runtime and digest(self.runtime.settings),
        }

    def run(
        self,
        pubs: list[Any],
        accuracy: dict[str, Any],
        request: Request,
        rehearsal: Rehearsal | None = None,
    ) -> Any:
        """Start one job."""
        if self.runtime is None:
            return self.outer.run(pubs, **accuracy)
        execute = partial(rehearsal.execute, request, pubs, accuracy) if rehearsal else None
        return self.runtime.run(self.outer.run, pubs, accuracy, request, execute)

    def check_room(self, qubits: int) -> None:
        """Refuse a state that a simulator could not hold."""
        if not self.simulated:
            return
        method = self.method or "aer automatic" * self.is_fake_device
        if method.startswith("aer"):
            check_aer_room(qubits, method.removeprefix("aer "))
        elif self.noise is not None:  # Half of this is the least: a symmetric cost's.
            check_fits(qubits, AMPLITUDE_BYTES // 2, "with noise, simulating")

    def check_shots(self, shots: int | None) -> None:
        """Refuse more shots for one circuit than the backend takes."""
        if self.is_ibm_device or comes_from(self.backend, "qiskit_aer"):
            return  # They state a limit, but do not enforce it.
        most = getattr(self._configuration, "max_shots", None)
        if most and shots and shots > most:
            raise InputError(f"{self.name} takes at most {most:,} shots a circuit, not {shots:,}")

    def max_circuits(self, shots: int | None) -> int:
        """Return how many bound circuits one job may hold."""
        # Our own simulator needs no such split, but the journals of fake devices have it.
        is_noisy_aer = self.simulated and not self.ideal and self.backend is not None
        if is_noisy_aer and (shots or 0) > AER_SEED_STRIDE and not self.is_rehearsed:
            return 1
        return int(getattr(self.backend, "max_circuits", None) or sys.maxsize)

    @contextmanager
    def seeded(self, rng: np.random.Generator) -> Iterator[None]:
        """Give a simulating primitive a fresh seed for one job, and then its own one back.

        With an integer seed of its own it would repeat the same noise in every job, and with none
        the run could not be repeated.
        """
        access = self._seed_access()
        if access is None:
            yield
            return
        own, assign = access
        if isinstance(own, int):
            rng = np.random.default_rng([own, int(rng.integers(1 << 62))])
        # Only a generator keeps the reference primitives from repeating within one job.
        assign(rng if self.is_reference else int(rng.integers(1 << 48)))
        try:
            yield
        finally:
            assign(own)

    @property
    def _configuration(self) -> Any:
        configuration = getattr(self.backend, "configuration", None)
        return configuration() if callable(configuration) else None

    def _seed_access(self) -> tuple[Any, Callable[[Any], None]] | None:
        """The primitive's seed and how to set it. Each family keeps it somewhere else."""
        inner = self.inner
        if self.is_aer and isinstance(inner, BaseEstimatorV2):
            run_options = inner.options.run_options
            return run_options.get("seed_simulator"), lambda s: run_options.update(seed_simulator=s)
        if self.is_aer or self.is_reference:
            return inner.seed, lambda seed: setattr(inner, "_seed", seed)
        options = getattr(inner, "options", None)
        holder: Any = getattr(options, "simulator", options)
        if hasattr(holder, "seed_simulator") and self.simulated:
            return holder.seed_simulator, lambda seed: setattr(holder, "seed_simulator", seed)
        return None


def check_aer_room(qubits: int, method: str) -> None:
    """Refuse what would end in Aer's own error about memory."""
    if method == "density_matrix":
        check_fits(qubits, AMPLITUDE_BYTES << min(qubits, 64), "on Aer, the density matrix of")
    elif method in ("automatic", "statevector"):
        check_fits(qubits, AMPLITUDE_BYTES, "on Aer, simulating")


def comes_from(thing: object, package: str) -> bool:
    """Return whether a class of ``thing`` is defined in ``package``, without importing that."""
    return any(f"{cls.__module__}.".startswith(f"{package}.") for cls in type(thing).__mro__)


def _is_simulator(backend: BackendV2 | None) -> bool:
    return any(
        comes_from(backend, package)
        for package in ("qiskit_aer", "qiskit_ibm_runtime.fake_provider")
    ) or type(backend).__module__.startswith("qiskit.providers.")


def _unwrapped(primitive: Any) -> Any:
    attributes = getattr(primitive, "__dict__", {}).values()
    held = [value for value in attributes if isinstance(value, BaseSamplerV2 | BaseEstimatorV2)]
    return _unwrapped(held[0]) if len(held) == 1 else primitive


def _backend(primitive: Any) -> BackendV2 | None:
    # Qiskit's primitives have a property, Runtime's a method, and Aer's only a private field.
    if isinstance(primitive, QAOAEstimator | QAOASampler):
        return getattr(primitive.noise, "backend", None)
    backend = getattr(primitive, "backend", None) or getattr(primitive, "_backend", None)
    if callable(backend):
        backend = backend()
    return backend if isinstance(backend, BackendV2) else None

"""Evaluators by their backend: ours, a device, a plugin's, or ``module:Class``."""

from __future__ import annotations

import inspect
import json
from collections.abc import Callable, Mapping
from functools import partial
from typing import TYPE_CHECKING, Any

from qiskit_qaoa_params.errors import InputError, excerpt, unknown
from qiskit_qaoa_params.evaluators import backends
from qiskit_qaoa_params.evaluators.evaluator import Evaluator, checked_shots
from qiskit_qaoa_params.registry import Registry
from qiskit_qaoa_params.simulation.method import FEATURES

if TYPE_CHECKING:
    from qiskit.providers import BackendV2
    from qiskit.transpiler import Target
    from qiskit_aer.noise import NoiseModel

Factory = Callable[..., Evaluator]

FAKE_PREFIX, IBM_PREFIX = "fake_", "ibm_"
BACKENDS: Registry[Factory] = Registry(
    "backend",
    "qiskit_qaoa_params.backends",
    {"builtin": backends.builtin, "aer": backends.aer},
    lambda found: issubclass(found, Evaluator) if isinstance(found, type) else callable(found),
    "a subclass of Evaluator, or a function that returns one",
    patterns=(f"{FAKE_PREFIX}NAME", f"{IBM_PREFIX}NAME"),
)
_HINTS = {
    "noise_model": "; use the backend builtin or aer, or scale a fake device's own",
    "fractional": " gates; those are for fake_NAME and ibm_NAME",
    "noise_scale": "; that is for fake_NAME",
}


def evaluator_for(
    backend: str | BackendV2 = "builtin",
    *,
    shots: int | None = None,
    synthesis: str | None = None,
    noise_model: NoiseModel | None = None,
    noise_scale: float | None = None,
    method: str | None = None,
    bond: int | None = None,
    fractional: bool = False,
    primitive: backends.PrimitiveName | None = None,
    mode: backends.Mode | None = None,
    options: Mapping[str, Any] | None = None,
) -> Evaluator:
    """Return the evaluator that ``--backend`` names.

    Args:
        backend: ``"builtin"``, ``"aer"``, ``"fake_NAME"``, ``"ibm_NAME"``, a plugin's name,
            ``"module:Class"``, or any of Qiskit's backends.
        shots: Shots for each value. Without it ``builtin`` and ``aer`` are exact, and a device
            draws 256.
        synthesis: How cost layers are made of gates. By default, the cheapest way.
        noise_model: The noise of ``builtin`` or ``aer``.
        noise_scale: A factor on a fake device's noise.
        method: The simulation method: one of ``builtin``, or Aer's. A fake device runs on the
            built-in simulator unless it is given one of Aer's.
        bond: The bond of the built-in tensor network.
        fractional: Whether a device uses its gates ``rzz`` and ``rx``.
        primitive: Which of Runtime's primitives runs a device. By default the Sampler.
        mode: Whether a device's jobs go alone, or in a Batch or a Session that ends with the run.
        options: The options of Runtime's primitive, as it takes them. For a plugin, further
            arguments of its constructor.

    Raises:
        InputError: The backend is not known, or does not take one of the arguments given.
    """
    arguments = {
        "shots": None if shots is None else checked_shots("shots", shots),
        "synthesis": synthesis,
        "noise_model": noise_model,
        "noise_scale": noise_scale,
        "method": method,
        "bond": bond,
        "fractional": fractional or None,
        "primitive": primitive,
        "mode": mode,
        "options": options or None,
    }
    name, factory = _factory(backend)
    given = {key: value for key, value in arguments.items() if value is not None}
    evaluator = factory(**_accepted(name, factory, dict(given)))
    if not isinstance(evaluator, Evaluator):
        raise InputError(f"the backend {name} gave {excerpt(evaluator)}, not an Evaluator")
    if shots is not None and evaluator.shots != shots:  # Else they would be drawn but not booked.
        raise InputError(f"the backend {name} must keep the shots that it is given, as self.shots")
    if isinstance(backend, str) and not (is_device(backend) or backend in BACKENDS.own):
        others = {key: value for key, value in given.items() if key not in ("shots", "noise_model")}
        evaluator._options = json.dumps(others, sort_keys=True, default=repr) if others else ""
    return _checked(evaluator)


def as_evaluator(evaluator: Evaluator | str | BackendV2 | None) -> Evaluator:
    """Return ``evaluator``, or that of a backend. The default is ``builtin``, with exact values."""
    if isinstance(evaluator, Evaluator):
        return _checked(evaluator)
    return evaluator_for("builtin" if evaluator is None else evaluator)


def is_device(name: str) -> bool:
    """Tell whether a backend's name is that of one of IBM's devices, fake or real."""
    return name.startswith((FAKE_PREFIX, IBM_PREFIX)) and ":" not in name


def is_paid(name: str) -> bool:
    """Tell, without contacting it, whether a backend charges for its jobs."""
    if is_device(name):
        return name.startswith(IBM_PREFIX)
    return getattr(BACKENDS.find(name), "remote", False) is True


def device_named(name: str) -> BackendV2:
    """Return one of Runtime's fake devices, or a real one from the saved account."""
    from qiskit_qaoa_params.evaluators.ibm import devices, login

    return login.real_device(name) if is_paid(name) else devices.fake(name)


def target_of(device: BackendV2 | str, *, fractional: bool = False) -> Target:
    """Return what circuits for a device, or for the one of this name, are transpiled to."""
    found = device_named(device) if isinstance(device, str) and is_device(device) else device
    if not hasattr(found, "target"):
        raise InputError(f"expected a backend, fake_NAME or ibm_NAME, not {excerpt(device)}")
    if fractional and "rzz" not in found.target:
        from qiskit_qaoa_params.evaluators.ibm.fractional import with_fractional_gates

        return with_fractional_gates(found).target
    return found.target


def _factory(backend: Any) -> tuple[str, Factory]:
    if isinstance(backend, str) and not is_device(backend):
        return backend, BACKENDS.find(backend)
    if isinstance(backend, str):
        return "a device", partial(backends.device, partial(device_named, backend))
    from qiskit.providers import BackendV2

    from qiskit_qaoa_params.evaluators.ibm import devices

    if devices.is_device(backend):
        return "a device", partial(backends.device, lambda: backend)
    if isinstance(backend, BackendV2):
        return f"the backend {backend.name}", partial(backends.from_qiskit, backend)
    if isinstance(backend, type) and issubclass(backend, Evaluator):
        raise InputError(f"give an instance of the evaluator: {backend.__name__}(), not the class")
    raise InputError(
        f"an evaluator is an Evaluator, a backend or a backend's name, not {excerpt(backend)}: "
        f"wrap a primitive in SamplerEvaluator or EstimatorEvaluator"
    )


def _accepted(name: str, factory: Factory, given: dict[str, Any]) -> dict[str, Any]:
    """A backend takes what its signature names, so that no argument is dropped in silence."""
    signature = inspect.signature(factory)
    parameters = signature.parameters
    if "options" not in parameters and name not in BACKENDS.own:
        given = {**given.pop("options", {}), **given}
    if not any(each.kind is each.VAR_KEYWORD for each in parameters.values()):
        for key in given:
            if key not in parameters:
                hint = _HINTS.get(key, "")
                raise InputError(f"{name} takes no {key.removesuffix('_model')}{hint}")
    try:
        signature.bind(**given)
    except TypeError as error:
        raise InputError(f"the backend {name}: {error}") from None
    return given


def _checked(evaluator: Evaluator) -> Evaluator:
    """Refuse a declaration that cannot be what its author meant."""
    if isinstance(evaluator.offers, str):
        raise InputError(f"{evaluator.name}.offers must be a tuple, such as ('z',), not a text")
    for feature in evaluator.offers:
        if feature not in FEATURES:
            raise unknown(f"offer of {evaluator.name}", feature, FEATURES)
    mixers = evaluator.mixers
    if not (isinstance(mixers, tuple) and all(isinstance(kind, type) for kind in mixers)):
        raise InputError(f"{evaluator.name}.mixers must be a tuple of classes, such as (XMixer,)")
    return evaluator

"""The backends of a study, as plain values from which any worker can make the evaluator."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from numbers import Real
from typing import Any

from qiskit_qaoa_params.errors import InputError, excerpt
from qiskit_qaoa_params.evaluators import Evaluator
from qiskit_qaoa_params.evaluators.evaluator import DEFAULT_SHOTS
from qiskit_qaoa_params.evaluators.noise import NOISE_SETTINGS, uniform_noise, vanishes_at_zero
from qiskit_qaoa_params.evaluators.registry import as_evaluator, evaluator_for, is_device, is_paid
from qiskit_qaoa_params.formats import digest
from qiskit_qaoa_params.formats.families import tables
from qiskit_qaoa_params.formats.families.tables import Table
from qiskit_qaoa_params.strategies.options import plain

NOISE_FLAGS = (*NOISE_SETTINGS, "noise_scale")
FLAGS = (
    "shots",
    *NOISE_FLAGS,
    "noise_model",
    "synthesis",
    "fractional",
    "method",
    "bond",
    "primitive",
    "mode",
    "options",
)


@dataclass(frozen=True)
class BackendEntry:
    """A backend's name, the flags that are set, its label, and any evaluator given in its place."""

    name: str
    flags: Table
    label: str
    given: Evaluator | None = None

    @cached_property
    def identity(self) -> str:
        """A digest of the name and of the flags, or of all that an evaluator tells of itself."""
        if self.given is None:
            return digest([self.name, self.flags | _model_digest(self.flags)])
        own = {
            name: plain(value)
            for name, value in vars(self.given).items()
            if _is_option(name, value)
        }
        return digest([type(self.given).__qualname__, self.given.settings(), own])

    @property
    def is_paid(self) -> bool:
        """Whether it charges for its jobs."""
        return is_paid(self.name) if self.given is None else self.given.remote

    @cached_property
    def noise_settings(self) -> dict[str, float]:
        """The numbers among ``NOISE_FLAGS`` that describe its noise, however it was given."""
        described = self.flags
        if self.given is not None:
            described = self.given.describe_noise() or {}
        elif "noise_model" in self.flags:
            described = _described(self.flags["noise_model"])
        elif is_device(self.name) and not self.is_paid:
            described = {"noise_scale": 1.0} | self.flags
        return {name: described[name] for name in NOISE_FLAGS if name in described}

    @property
    def is_noisy(self) -> bool:
        """Whether it simulates any noise."""
        return bool(
            self.noise_settings
            or "noise_model" in self.flags
            or (self.given and self.given.describe_noise())
        )

    @property
    def noise_columns(self) -> dict[str, float | None]:
        """Each of ``NOISE_FLAGS``, or ``None`` where it has none, as a device has no one rate.

        Without any noise the rates are 0, and so is the scale.
        """
        is_own = is_device(self.name) or "noise_model" in self.flags
        is_ideal = self.given.ideal if self.given else not (is_own or self.noise_settings)
        columns: dict[str, float | None] = dict.fromkeys(NOISE_FLAGS)
        if is_ideal or self.noise_settings.keys() & set(NOISE_SETTINGS):
            columns |= {name: 0.0 for name in NOISE_FLAGS if vanishes_at_zero(name)}
        if is_ideal:
            columns |= dict.fromkeys(["readout_error_0", "readout_error_1", "noise_scale"], 0.0)
        return columns | self.noise_settings

    @property
    def noise(self) -> float | None:
        """Its two-qubit error rate. A device or a user's model has no one rate."""
        return self.noise_columns["two_qubit_error"]

    def evaluator(self) -> Evaluator:
        """Return an evaluator. For a real device this contacts the service."""
        if self.given is not None:
            return self.given
        flags = dict(self.flags)
        if noise := {name: flags.pop(name) for name in NOISE_SETTINGS if name in flags}:
            if "noise_model" in flags:
                raise InputError(f"give either a noise_model or {next(iter(noise))}, not both")
            flags["noise_model"] = uniform_noise(**noise)
        return evaluator_for(self.name, **flags)

    def offline(self) -> BackendEntry:
        """Return a backend that takes the same flags and needs no service."""
        if self.given is not None or not (self.is_paid and is_device(self.name)):
            return self
        name = "fake_fractional" if "fractional" in self.flags else "fake_manila"
        return replace(self, name=name, flags={"primitive": "sampler"} | self.flags)


def backends(entry: Any, shared: Table) -> Iterator[BackendEntry]:
    """Yield the backends of one entry of ``backends``, with the flags that all of them share."""
    table = shared | tables.as_table(entry, "noise_model" if _is_model(entry) else "name")
    tables.check_keys(table, ["name", "label", *FLAGS])
    for given, label in tables.swept(table):
        name = given.pop("name", "builtin")
        checked = {key: _checked(key, given[key]) for key in FLAGS if given.get(key) is not None}
        flags = {key: value for key, value in checked.items() if not _is_void(key, value)}
        if not isinstance(name, str):
            yield _given(name, flags, label)
            continue
        name = tables.text("a backend's name", name)
        shown = {
            key: value for key, value in flags.items() if key not in ("options", "noise_model")
        }
        shown |= dict(_flattened(flags.get("options", {})))
        shown |= _described(flags["noise_model"]) if "noise_model" in flags else {}
        if is_device(name):
            flags.setdefault("shots", DEFAULT_SHOTS)
        yield BackendEntry(name, flags, label or tables.described(name, shown))


def _given(backend: Any, flags: Table, label: str | None) -> BackendEntry:
    """An evaluator, or one of Qiskit's backends, from a spec in Python."""
    if not isinstance(backend, Evaluator):
        evaluator = evaluator_for(backend, **flags)
    elif flags:
        raise InputError(f"an evaluator has its own settings, so it takes no {next(iter(flags))}")
    else:
        evaluator = as_evaluator(backend)
    own = {"shots": evaluator.shots} if evaluator.shots else {}
    noise = {
        name: value
        for name, value in (evaluator.describe_noise() or {}).items()
        if name != "device"
    }
    label = label or tables.described(evaluator.name, own | noise)
    return BackendEntry(evaluator.name, own, label, evaluator)


def _is_option(name: str, value: Any) -> bool:
    """Some are found only when first asked for, and ``settings`` covers those."""
    return isinstance(value, str | Real) and not (name.startswith("_") or hasattr(Evaluator, name))


def _is_model(value: Any) -> bool:
    return any(cls.__name__ == "NoiseModel" for cls in type(value).__mro__)


def _described(model: Any) -> Table:
    from qiskit_qaoa_params.simulation.noise.models import describe

    return {name: value for name, value in describe(model).items() if name != "gates"}


def _model_digest(flags: Table) -> Table:
    if "noise_model" not in flags:
        return {}
    from qiskit_qaoa_params.simulation.noise.models import noise_digest

    return {"noise_model": noise_digest(flags["noise_model"])}


def _is_void(key: str, value: Any) -> bool:
    """A rate of 0 is no noise, and a scale of 1 the device's own: the same run as without."""
    if key == "noise_scale":
        return bool(value == 1)
    return value == {} or value is False or (vanishes_at_zero(key) and value == 0)


def _checked(key: str, value: Any) -> Any:
    if key in ("shots", "bond"):
        return tables.count(key, value, 1)
    if key in NOISE_FLAGS:
        if isinstance(value, bool) or not isinstance(value, Real):
            raise InputError(f"{key} must be a number, not {excerpt(value)}")
        return float(value)
    if key == "noise_model":
        if not _is_model(value):
            raise InputError(f"noise_model must be one of Aer's, not {excerpt(value)}")
        return value
    if key == "fractional":
        if not isinstance(value, bool):
            raise InputError(f"fractional must be true or false, not {excerpt(value)}")
        return value
    if key == "options":
        if not isinstance(value, Mapping):
            raise InputError(f"options must be a table, not {excerpt(value)}")
        return dict(value)
    return tables.text(key, value)


def _flattened(options: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in sorted(options.items()):
        if isinstance(value, Mapping):
            yield from _flattened(value, f"{prefix}{key}.")
        else:
            yield prefix + key, value

"""Mixers by name, and from files."""

from __future__ import annotations

import inspect
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, NoReturn

from qiskit_qaoa_params.ansatz.mixers.mixer import DEFINED, Mixer
from qiskit_qaoa_params.ansatz.mixers.product import X_MIXER, XMixer
from qiskit_qaoa_params.ansatz.mixers.vector import GroverMixer
from qiskit_qaoa_params.ansatz.mixers.warm_start import WarmStartMixer
from qiskit_qaoa_params.ansatz.mixers.xy import XYMixer
from qiskit_qaoa_params.errors import InputError, excerpt
from qiskit_qaoa_params.registry import Registry

if TYPE_CHECKING:
    from qiskit import QuantumCircuit
    from qiskit.circuit.parameterexpression import ParameterValueType


class _Undefined(Mixer):
    """A stored mixer whose class is not at hand. Its result still opens, and saves whole."""

    def __init__(self, stored: Mapping[str, Any]) -> None:
        vars(self).update(name=stored["name"], _stored=stored)

    def stored(self) -> NoReturn:
        self.append_start(None)

    def append_start(self, circuit: QuantumCircuit) -> NoReturn:
        raise InputError(
            f"the mixer {excerpt(self.name)} is not defined here; import its module before "
            f"reading the file, or give --mixer MODULE:CLASS"
        )

    def append_layer(self, circuit: QuantumCircuit, beta: ParameterValueType) -> NoReturn:
        self.append_start(circuit)

    def to_dict(self) -> dict[str, Any]:
        return {"biases": None, "mixer": vars(self)["_stored"]}


MIXERS: Registry[type[Mixer]] = Registry(
    "mixer",
    "qiskit_qaoa_params.mixers",
    {kind.name: kind for kind in (XMixer, XYMixer, WarmStartMixer, GroverMixer)},
    lambda cls: isinstance(cls, type) and issubclass(cls, Mixer) and not inspect.isabstract(cls),
    "a subclass of Mixer with append_start and append_layer",
)


def as_mixer(mixer: Mixer | str | Mapping[str, Any] | None) -> Mixer:
    """Return the mixer that is given, named, or stored by ``to_dict``. By default it is X."""
    if mixer is None:
        return X_MIXER
    if isinstance(mixer, Mixer):
        return mixer
    if isinstance(mixer, Mapping) and mixer.keys() == {"name", "options"}:
        return _restored(mixer)
    if not isinstance(mixer, str):
        raise InputError(f"a mixer is a name or a Mixer instance, not {excerpt(mixer)}")
    kind = MIXERS.find(mixer)
    try:
        return kind()
    except TypeError as error:
        raise InputError(f"a mixer that is given by name must need no options: {error}") from None


def _restored(stored: Mapping[str, Any]) -> Mixer:
    """A file never decides which module is imported, except among installed plugins."""
    name = str(stored["name"])
    try:
        kind = MIXERS.find(name) if name in MIXERS.names() else DEFINED[name]
        return kind(**stored["options"])
    except (KeyError, TypeError):
        return _Undefined(stored)

"""The flags that choose and set up a backend."""

from __future__ import annotations

import json
from typing import Annotated, Any

from typer import Option

from qiskit_qaoa_params.cli.arguments import count, settings
from qiskit_qaoa_params.errors import InputError, excerpt
from qiskit_qaoa_params.evaluators import Evaluator, backends, registry
from qiskit_qaoa_params.evaluators.noise import NOISE_SETTINGS, uniform_noise


def _flag(name: str, about: str, **more: Any) -> Any:
    return Option(name, help=about, rich_help_panel="Backend", **more)


Name = Annotated[str, _flag("--backend", "builtin, aer, fake_NAME, ibm_NAME or MODULE:CLASS.")]
Shots = Annotated[
    int | None,
    _flag(
        "--shots",
        "For each value. Without it, builtin and aer are exact.",
        parser=count,
        metavar="N",
    ),
]
Synthesis = Annotated[
    str | None,
    _flag("--synthesis", "mcphase, parity, swap, chains or routed. By default, the cheapest."),
]
Method = Annotated[
    str | None,
    _flag(
        "--method",
        "On builtin: auto, statevector, closed-form, light-cone, tensor-network or "
        "belief-propagation. On aer, and to run a fake device on it: automatic, "
        "statevector, density_matrix or matrix_product_state.",
    ),
]
Bond = Annotated[
    int | None, _flag("--bond", "Of the tensor network. By default it goes by the degree.")
]
Fractional = Annotated[bool, _flag("--fractional", "Use the device's rzz and rx gates.")]
Primitive = Annotated[backends.PrimitiveName | None, _flag("--primitive", "Runtime's primitive.")]
Mode = Annotated[backends.Mode | None, _flag("--mode", "Runtime's execution mode.")]
Options = Annotated[
    list[str] | None,
    _flag(
        "--option",
        "Runtime's, as in twirling.enable_gates=true, or a plugin's.",
        metavar="KEY=VALUE",
    ),
]


def _noise(name: str, about: str) -> Any:
    return Option(name, help=about, rich_help_panel="Noise")


OneQubitError = Annotated[
    float | None, _noise("--one-qubit-error", "Depolarising rate of sx and x.")
]
TwoQubitError = Annotated[float | None, _noise("--two-qubit-error", "Depolarising rate of cx.")]
ReadoutError = Annotated[float | None, _noise("--readout-error", "Rate of flipped bits.")]
ReadoutError0 = Annotated[float | None, _noise("--readout-error-0", "Rate of 0 read as 1.")]
ReadoutError1 = Annotated[float | None, _noise("--readout-error-1", "Rate of 1 read as 0.")]
T1 = Annotated[float | None, _noise("--t1", "Relaxation, in seconds. Idle qubits relax too.")]
T2 = Annotated[float | None, _noise("--t2", "Dephasing, in seconds. By default T1.")]
OneQubitTime = Annotated[float | None, _noise("--one-qubit-time", "In seconds. By default 32e-9.")]
TwoQubitTime = Annotated[float | None, _noise("--two-qubit-time", "In seconds. By default 68e-9.")]
OverRotation = Annotated[
    float | None, _noise("--over-rotation", "The fraction too far that gates turn.")
]
NoiseScale = Annotated[float | None, _noise("--noise-scale", "A factor on a fake device's noise.")]

# A command's arguments of these names go to evaluator_for as they are.
_PASSED = ("shots", "synthesis", "method", "bond", "fractional", "noise_scale", "primitive", "mode")


def evaluator(flags: dict[str, Any]) -> Evaluator:
    """Return the evaluator that a command's arguments describe."""
    noise = {name: flags[name] for name in NOISE_SETTINGS if flags[name] is not None}
    return registry.evaluator_for(
        flags["backend_name"],
        noise_model=uniform_noise(**noise) if noise else None,
        options=_nested(settings("--option", flags["options"])),
        **{name: flags[name] for name in _PASSED if name in flags},
    )


def _nested(flat: dict[str, str]) -> dict[str, Any]:
    nested: dict[str, Any] = {}
    for key, text in flat.items():
        *groups, name = key.split(".")
        place = nested
        for group in groups:
            place = place.setdefault(group, {})
            if not isinstance(place, dict):
                raise InputError(f"--option gives {excerpt(group)} both a value and options")
        try:
            place[name] = json.loads(text)
        except ValueError:
            place[name] = text
    return nested

"""Noise from a few numbers, as the flags and a study's spec give them."""

from __future__ import annotations

import inspect
import math
from numbers import Real
from typing import TYPE_CHECKING

from qiskit_qaoa_params.errors import InputError, excerpt, warn

if TYPE_CHECKING:
    from qiskit_aer.noise import NoiseModel

# Those of a recent device of IBM's.
_GATE_SECONDS = {"one_qubit_time": 32e-9, "two_qubit_time": 68e-9}


def uniform_noise(
    *,
    one_qubit_error: float | None = None,
    two_qubit_error: float | None = None,
    readout_error: float | None = None,
    readout_error_0: float | None = None,
    readout_error_1: float | None = None,
    t1: float | None = None,
    t2: float | None = None,
    one_qubit_time: float | None = None,
    two_qubit_time: float | None = None,
    over_rotation: float | None = None,
) -> NoiseModel:
    """Return Aer's model of a fully connected device with the gates ``rz``, ``sx``, ``x``, ``cx``.

    All its qubits are alike, and ``rz`` is perfect and takes no time. The kinds of noise add up.

    Args:
        one_qubit_error: The probability that ``sx`` or ``x`` leaves its qubit maximally mixed.
        two_qubit_error: The same for ``cx`` and its two qubits.
        readout_error: The probability that a measured bit is flipped.
        readout_error_0: The probability that 0 is read as 1. By default ``readout_error``.
        readout_error_1: The same for 1.
        t1: The time of relaxation in seconds, during gates and while a qubit waits for others.
        t2: The time of dephasing, at most twice ``t1``. By default ``t1``.
        one_qubit_time: The seconds of ``sx`` and ``x``. By default 32 ns.
        two_qubit_time: Those of ``cx``. By default 68 ns.
        over_rotation: The fraction by which ``sx``, ``x`` and the ZX turn of ``cx`` go too far.

    Raises:
        InputError: A number is out of its range, or a gate's time comes without ``t1`` or ``t2``.
    """
    given = {name: value for name, value in locals().items() if value is not None}
    settings = {name: _checked(name, value) for name, value in given.items()}
    settings = {
        name: value for name, value in settings.items() if value or not vanishes_at_zero(name)
    }
    if t1 is not None or t2 is not None:
        settings = {**settings, "t2": settings.get("t2", settings.get("t1", math.inf))}
        if settings["t2"] > 2 * settings.get("t1", math.inf):
            raise InputError(f"t2 must be at most twice t1, but they are {t2:g} and {t1:g}")
        if settings["t2"] >= 1 and not settings.keys() & _GATE_SECONDS:
            message = "t1 and t2 are in seconds, so these do almost nothing: 100 µs is 100e-6"
            warn(message)
        settings |= _GATE_SECONDS | settings
    elif timed := sorted(settings.keys() & _GATE_SECONDS):
        raise InputError(f"{timed[0]} matters only to relaxation; give t1 or t2 as well")
    from qiskit_qaoa_params.simulation.noise.models import UniformNoiseModel

    return UniformNoiseModel(settings)


NOISE_SETTINGS = tuple(inspect.signature(uniform_noise).parameters)


def depolarizing_noise(
    *, one_qubit: float = 0.0, two_qubit: float = 0.0, readout: float = 0.0
) -> NoiseModel:
    """Return :func:`uniform_noise` with only its three error rates.

    Raises:
        InputError: A rate is not a probability.
    """
    return uniform_noise(
        one_qubit_error=one_qubit, two_qubit_error=two_qubit, readout_error=readout
    )


def vanishes_at_zero(name: str) -> bool:
    """Tell whether 0 for this setting is the same as leaving it out."""
    return name.endswith("_error") or name == "over_rotation"


def _checked(name: str, value: float) -> float:
    is_number = isinstance(value, Real) and not isinstance(value, bool)
    if "error" in name:
        words = name.replace("_qubit", "-qubit").replace("_", " ")
        is_fine, expected, name = is_number and 0 <= value <= 1, "in [0, 1]", f"the {words}"
    elif name == "over_rotation":
        is_fine, expected = is_number and abs(value) <= 1, "a fraction in [-1, 1]"
    else:
        is_fine, expected = is_number and 0 < value < math.inf, "a positive number of seconds"
    if not is_fine:
        raise InputError(f"{name} must be {expected}, not {excerpt(value)}")
    return float(value)

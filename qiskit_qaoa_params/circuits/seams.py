"""Merges the two rotations of a pair that meet where a cost layer is followed by its mirror image.

Only the mixer stands between them. ``rzz(c) · rx(t₁) rx(t₂) · rzz(a)`` takes four CNOTs, but equals
``rx rx · rzz ryy · rx rx`` at other angles, which takes two. Those angles are no simple expression
in γ and β, so they are parameters of their own. One transpiled circuit then serves all angles.

With ``X₁X₂ = ±1`` the pair splits into two qubits, on each of which ``ZZ`` acts as X, ``YY`` as
``∓X``, and ``t₁X₁ + t₂X₂`` as ``(t₁ ± t₂) Z``. The new angles are the Euler angles of those two.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import Parameter, ParameterVector

from qiskit_qaoa_params.ansatz.angles import Angles
from qiskit_qaoa_params.ansatz.mixers import biases_on
from qiskit_qaoa_params.ansatz.vectors import Vector

# Merging makes a noisy simulation about three times slower, so it must save this share of gates.
_WORTHWHILE = 0.05
_ANGLES_EACH = 8


class Pair(NamedTuple):
    """An ``rzz`` at an end of a layer: its place among the gates, its qubits, and angle over γ."""

    place: int
    qubits: tuple[int, int]
    slope: float


class Seams:
    """The merged pairs of one circuit, as it is built.

    Args:
        size: The number of qubits.
        is_biased: Whether the mixer may have biases, which take two more rotations about Z.
    """

    def __init__(self, size: int, *, is_biased: bool) -> None:
        self._size, self._is_biased = size, is_biased
        self._parameters = ParameterVector("κ")
        self._merged: list[tuple[int, int, int, float]] = []

    def append(self, circuit: QuantumCircuit, pair: Pair, held: Sequence[int], layer: int) -> None:
        """Append a pair's rotations of this layer and the next, and the mixer between them.

        ``held`` is the variable on each qubit.
        """
        one, other = qubits = pair.qubits
        self._merged.append((layer, held[one], held[other], pair.slope))
        self._parameters.resize(_ANGLES_EACH * len(self._merged))
        zz, yy, *own = self._parameters[-_ANGLES_EACH:]
        for qubit, (tilt, before, _) in zip(qubits, (own[:3], own[3:]), strict=True):
            if self._is_biased:
                circuit.rz(tilt, qubit)
            circuit.h(qubit)
            circuit.rz(before, qubit)
            circuit.sx(qubit)
        circuit.cx(one, other)
        circuit.rx(zz, one)
        circuit.rz(yy, other)
        circuit.cx(one, other)
        for qubit, (tilt, _, after) in zip(qubits, (own[:3], own[3:]), strict=True):
            circuit.sxdg(qubit)
            circuit.rz(after, qubit)
            circuit.h(qubit)
            if self._is_biased:
                circuit.rz(tilt, qubit)

    def values(self, angles: Angles) -> dict[str, float]:
        """Return the value of each new parameter, by name."""
        if not self._merged:
            return {}
        layers, *variables, slopes = map(np.array, zip(*self._merged, strict=True))
        biases = biases_on(angles.mixer, self._size)[variables]
        tilts, (one, other) = _mixer_angles(angles.betas[layers], biases)
        first, last = slopes * angles.gammas[layers], slopes * angles.gammas[layers + 1]
        even, odd = (_euler_angles(first, one + sign * other, last) for sign in (1, -1))
        (before, zz, after), (counter, yy, recoil) = (even + odd) / 2, (even - odd) / 2
        columns = zz, -yy, tilts[0], before, after, tilts[1], counter, recoil
        values = np.transpose(columns).ravel().tolist()
        return {f"κ[{index}]": value for index, value in enumerate(values)}


def ends_of(layer: QuantumCircuit, gamma: Parameter) -> tuple[list[Pair], list[Pair]]:
    """Return the pairs that open a cost layer and those that close it, if merging them pays."""
    places = range(len(layer.data))
    closing = _first_pairs(layer, reversed(places), gamma)
    opening = [each for each in _first_pairs(layer, places, gamma) if each not in closing]
    counts = layer.count_ops()
    gates = counts.get("cx", 0) + 2 * counts.get("rzz", 0)
    return (opening, closing) if len(opening + closing) >= _WORTHWHILE * gates else ([], [])


def _first_pairs(layer: QuantumCircuit, places: Iterable[int], gamma: Parameter) -> list[Pair]:
    """The ``rzz`` gates that only rotations about Z come before, in this order of the gates."""
    pairs, busy = [], set[int]()
    for place in places:
        gate = layer.data[place]
        if gate.name != "rz":
            one, other = (layer.find_bit(qubit).index for qubit in gate.qubits)
            if gate.name == "rzz" and busy.isdisjoint((one, other)):
                pairs.append(Pair(place, (one, other), float(gate.params[0].gradient(gamma))))
            busy |= {one, other}
    return pairs


def _mixer_angles(beta: Vector, bias: Vector) -> tuple[Vector, Vector]:
    """``p`` and ``t`` such that a qubit's mixer is ``rz(p) · rx(t) · rz(p)``."""
    x = 1 / np.hypot(1, bias)
    tilt = -np.arctan(x * bias * np.tan(beta))
    cosine = np.cos(beta) * np.cos(tilt) - x * bias * np.sin(beta) * np.sin(tilt)
    return tilt, 2 * np.arctan2(-x * np.sin(beta), cosine)


def _euler_angles(first: Vector, middle: Vector, last: Vector) -> Vector:
    """The angles of ``rz``, ``rx`` and ``rz`` that equal these of ``rx``, ``rz`` and ``rx``."""
    cosine, sine = np.cos(middle / 2), np.sin(middle / 2)
    total, gap = (last + first) / 2, (last - first) / 2
    diagonal = cosine * np.cos(total) - 1j * sine * np.cos(gap)
    across = cosine * np.sin(total) + 1j * sine * np.sin(gap)
    mean, half = -np.angle(diagonal), -np.angle(across)
    return np.array([mean - half, 2 * np.arctan2(abs(across), abs(diagonal)), mean + half])

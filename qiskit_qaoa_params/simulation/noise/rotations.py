"""Moves every Clifford gate to the start of a circuit, which leaves only its rotations.

For QAOA they are then the terms of the cost and of the mixer again, on the qubits that are
measured, and the start is ``|+⟩``. Qubits that only carried swaps drop out.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from qiskit.circuit import Parameter, ParameterExpression

from qiskit_qaoa_params.ansatz.vectors import Matrix
from qiskit_qaoa_params.errors import InputError
from qiskit_qaoa_params.simulation.noise.gates import Error, Gates, Rotation, Turn


class Pauli(NamedTuple):
    """``±P``. Bit ``j`` of ``x`` or of ``z`` puts X or Z on qubit ``j``, and both put Y."""

    x: int
    z: int
    is_negative: bool

    def times(self, other: Pauli) -> Pauli:
        """Return the product with a Pauli that commutes with it."""
        x, z = self.x ^ other.x, self.z ^ other.z
        ys = (self.x & self.z).bit_count() + (other.x & other.z).bit_count() - (x & z).bit_count()
        flips = ys // 2 + (self.z & other.x).bit_count() + self.is_negative + other.is_negative
        return Pauli(x, z, bool(flips % 2))


@dataclass(frozen=True)
class Rotations:
    """``Π exp(-iθ_k P_k / 2)`` on a stabiliser state.

    Attributes:
        axes: Each ``P_k``, first to last.
        start: The stabilisers of the first state.
        qubits: Which qubit of the gates each of its own is.
        ones: The other qubits that end as 1. The rest end as 0.
    """

    axes: list[Pauli]
    start: list[Pauli]
    qubits: list[int]
    ones: list[int]

    @classmethod
    def of(cls, gates: Gates) -> Rotations:
        """Return the rotations of a circuit."""
        size = len(gates.physical)
        paulis = _pushed_to_the_end(gates.sequence, size)
        start, partners, axes = paulis[:size], paulis[size : 2 * size], paulis[2 * size :]
        moved = 0
        for pauli in (*start, *axes):
            moved |= pauli.x
        qubits = [qubit for qubit in range(size) if moved >> qubit & 1]
        ones = [q for q in range(size) if not moved >> q & 1 and _is_one(q, start, partners)]
        axes, start = ([_narrowed(p, qubits, ones) for p in each] for each in (axes, start))
        return cls(axes, [pauli for pauli in start if pauli.x or pauli.z], qubits, ones)


def with_diagonal_pairs(gates: Gates, rotations: Rotations) -> tuple[Gates, Rotations]:
    """Write each ``ryy`` as an ``rzz`` between quarter turns about X, if that leaves only layers.

    A merged pair has one. The turns join the gates as rotations with no axis, which no error flips.
    """
    across = [each for each in rotations.axes if each.x and (each.x | each.z).bit_count() > 1]
    if not across or any(each.x != each.z or each.x.bit_count() != 2 for each in across):
        return gates, rotations
    sequence, axes, waiting = list[Turn | Rotation | Error](), list[Pauli](), iter(rotations.axes)
    for gate in gates.sequence:
        axis = next(waiting) if isinstance(gate, Rotation) else None
        if axis is None or not (axis.x and axis.z.bit_count() == 2):
            sequence.append(gate)
            axes += [axis] if axis else []
            continue
        lowest = axis.x & -axis.x
        turns = [Pauli(lowest, 0, False), Pauli(axis.x ^ lowest, 0, False)]
        there, back = (Rotation("", gate.qubits, each * math.pi / 2, 0.0) for each in (-1, 1))
        sequence += [there, there, gate, back, back]
        axes += [*turns, axis._replace(x=0), *turns]
    return replace(gates, sequence=sequence), replace(rotations, axes=axes)


class RotationAngles:
    """Each rotation's θ, as a function of the circuit's parameters."""

    def __init__(self, gates: Gates, parameters: Sequence[Parameter]) -> None:
        rotations = [each for each in gates.sequence if isinstance(each, Rotation)]
        self._columns = {parameter: column for column, parameter in enumerate(parameters)}
        self._constants = np.array([-rotation.offset for rotation in rotations])
        self._slopes = np.zeros(len(rotations))
        self._sources = np.zeros(len(rotations), dtype=int)
        self._curved: dict[ParameterExpression, list[int]] = {}
        for index, rotation in enumerate(rotations):
            angle = rotation.angle
            used = list(angle.parameters) if isinstance(angle, ParameterExpression) else []
            if not used:
                self._constants[index] += float(angle)
            elif len(used) == 1 and isinstance(slope := angle.gradient(used[0]), int | float):
                self._constants[index] += angle.bind_all({used[0]: 0.0})
                self._slopes[index], self._sources[index] = slope, self._columns[used[0]] + 1
            else:
                self._curved.setdefault(angle, []).append(index)

    def at(self, values: Matrix) -> Matrix:
        """Return a row of angles for each row of values."""
        padded = np.concatenate([np.zeros((len(values), 1)), values], axis=1)
        angles = self._constants + self._slopes * padded[:, self._sources]
        for expression, places in self._curved.items():
            columns = [(each, self._columns[each]) for each in expression.parameters]
            for row, given in zip(angles, values.tolist(), strict=True):
                row[places] += expression.bind_all({each: given[c] for each, c in columns})
        if not np.isfinite(angles).all():
            raise InputError("an angle of the circuit is not a finite number")
        return np.asarray(angles)


def _pushed_to_the_end(sequence: Iterable[object], size: int) -> list[Pauli]:
    """Return each qubit's Z and X from the start, and then each rotation's axis.

    Bit ``k`` of ``x[q]``, ``z[q]`` and ``negative`` belongs to Pauli ``k``, so one gate acts on all
    of them at once.
    """
    x, z = [1 << size + q for q in range(size)], [1 << q for q in range(size)]
    negative, count = 0, 2 * size
    for gate in sequence:
        if isinstance(gate, Rotation):
            for letter, qubit in zip(gate.axis, gate.qubits, strict=True):
                x[qubit] |= (letter != "Z") << count
                z[qubit] |= (letter != "X") << count
            count += 1
        elif isinstance(gate, Turn):
            # A quarter turn about P takes a Q that anticommutes with it to -iPQ.
            anticommutes = backwards = 0
            for letter, q in zip(gate.axis, gate.qubits, strict=True):
                anticommutes ^= {"X": z[q], "Y": x[q] ^ z[q], "Z": x[q]}[letter]
                backwards ^= {"X": z[q] & ~x[q], "Y": x[q] & ~z[q], "Z": x[q] & z[q]}[letter]
            if gate.quarters > 1:
                negative ^= anticommutes
            if gate.quarters % 2:
                negative ^= anticommutes & backwards
                for letter, q in zip(gate.axis, gate.qubits, strict=True):
                    x[q] ^= anticommutes * (letter != "Z")
                    z[q] ^= anticommutes * (letter != "X")
    xs, zs = _transposed(x, count), _transposed(z, count)
    return [Pauli(xs[k], zs[k], bool(negative >> k & 1)) for k in range(count)]


def _transposed(rows: list[int], count: int) -> list[int]:
    width = -(-count // 8)
    packed = np.frombuffer(b"".join(row.to_bytes(width, "little") for row in rows), np.uint8)
    bits = np.unpackbits(packed.reshape(len(rows), width), axis=1, bitorder="little")
    columns = np.packbits(bits.T, axis=1, bitorder="little")
    return [int.from_bytes(column.tobytes(), "little") for column in columns[:count]]


def _is_one(qubit: int, stabilisers: list[Pauli], partners: list[Pauli]) -> bool:
    """``±Z`` is the product of the stabilisers whose partners anticommute with it."""
    product = Pauli(0, 0, False)
    for stabiliser, partner in zip(stabilisers, partners, strict=True):
        if partner.x >> qubit & 1:
            product = product.times(stabiliser)
    return product.is_negative


def _narrowed(pauli: Pauli, qubits: list[int], ones: list[int]) -> Pauli:
    x, z = (sum((mask >> q & 1) << j for j, q in enumerate(qubits)) for mask in pauli[:2])
    flips = pauli.is_negative + sum(pauli.z >> qubit & 1 for qubit in ones)
    return Pauli(x, z, bool(flips % 2))

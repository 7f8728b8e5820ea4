"""Mixers that act on each qubit alone: X, and X with biases."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, final

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike, NDArray

from qiskit_qaoa_params.ansatz.mixers.mixer import Mixer
from qiskit_qaoa_params.ansatz.vectors import Vector, frozen
from qiskit_qaoa_params.errors import InputError

if TYPE_CHECKING:
    from qiskit import QuantumCircuit
    from qiskit.circuit.parameterexpression import ParameterValueType


class _ProductMixer(Mixer):
    """Qubit ``j``'s term is ``-X``, tilted toward Z by the angle ``atan h_j``."""

    is_product = True

    def matrix(self, num_qubits: int) -> NDArray[Any]:
        indices, biases = np.arange(1 << num_qubits), biases_on(self, num_qubits)
        bits = (indices[:, np.newaxis] >> np.arange(num_qubits)) & 1
        norms = np.hypot(1, biases)
        matrix = np.diag((2 * bits - 1) @ (biases / norms))
        for qubit, norm in enumerate(norms):
            matrix[indices, indices ^ (1 << qubit)] = -1 / norm
        return matrix

    def sample_start(self, num_qubits: int, shots: int, rng: Generator) -> NDArray[np.bool_]:
        biases = biases_on(self, num_qubits)
        return np.less(rng.random((shots, num_qubits)), (1 - biases / np.hypot(1, biases)) / 2)

    def to_dict(self) -> dict[str, Any]:
        return {"biases": None if self.biases is None else self.biases.tolist()}


@final
class XMixer(_ProductMixer):
    """The mixer of plain QAOA: ``H_M = -Σ X_j``, from ``|+⟩``."""

    name = "x"

    @property
    def is_plain(self) -> bool:
        """Always true."""
        return True

    def append_start(self, circuit: QuantumCircuit) -> None:
        """Prepare ``|+⟩``."""
        circuit.h(circuit.qubits)

    def append_layer(self, circuit: QuantumCircuit, beta: ParameterValueType) -> None:
        """Append ``exp(iβ Σ X_j)``."""
        circuit.rx(-2 * beta, circuit.qubits)

    def __repr__(self) -> str:
        return "XMixer()"


class _Tilted(Mixer):
    """The gates of the biased mixer: those of the X mixer, between rotations about Y."""

    def __init__(self, tilts: Sequence[ParameterValueType]) -> None:
        self._tilts = tilts

    def append_start(self, circuit: QuantumCircuit) -> None:
        for qubit, tilt in enumerate(self._tilts):
            circuit.ry(math.pi / 2 - tilt, qubit)

    def append_layer(self, circuit: QuantumCircuit, beta: ParameterValueType) -> None:
        for qubit, tilt in enumerate(self._tilts):
            circuit.ry(tilt, qubit)
            circuit.rx(-2 * beta, qubit)
            circuit.ry(-tilt, qubit)


@final
class BiasedMixer(_ProductMixer):
    """``H_M = -Σ (X_j + h_j Z_j) / sqrt(1 + h_j²)``, from its ground state.

    Args:
        biases: One ``h`` a qubit. A negative one favours bit 1.

    Raises:
        InputError: A bias is not a finite number.
    """

    name = "biased"
    biases: Vector

    def __init__(self, biases: ArrayLike) -> None:
        self.biases = frozen("biases", biases)

    @property
    def is_plain(self) -> bool:
        """Whether all its biases are zero."""
        return not self.biases.any()

    def append_start(self, circuit: QuantumCircuit) -> None:
        """Prepare the ground state."""
        _Tilted(list(map(math.atan, self.biases))).append_start(circuit)

    def append_layer(self, circuit: QuantumCircuit, beta: ParameterValueType) -> None:
        """Append ``exp(-iβ H_M)``, exactly."""
        _Tilted(list(map(math.atan, self.biases))).append_layer(circuit, beta)

    def check(self, num_qubits: int) -> None:
        """Refuse biases that are not one for each qubit."""
        if self.biases.size != num_qubits:
            raise InputError(f"there are {self.biases.size} biases for {num_qubits} qubits")

    def restricted(self, variables: Sequence[int], num_variables: int) -> Mixer:
        """Return the mixer on only these variables, if it was given on all of them."""
        is_on_all = self.biases.size == num_variables
        return BiasedMixer(self.biases[list(variables)]) if is_on_all else self

    def unbound(self) -> Mixer:
        """Return the mixer with the vector of parameters ``h`` for its biases."""
        from qiskit.circuit import ParameterVector

        return _Tilted([bias.arctan() for bias in ParameterVector("h", self.biases.size)])

    def values_for(self, other: Mixer) -> Vector | None:
        """Return the biases of ``other``, which for the X mixer are zero."""
        return biases_on(other, self.biases.size) if other.is_product else None

    def __repr__(self) -> str:
        return f"BiasedMixer({self.biases.tolist()})"


X_MIXER = XMixer()


def biases_on(mixer: Mixer, num_qubits: int) -> Vector:
    """Return each ``h`` of a product mixer."""
    return np.zeros(num_qubits) if mixer.biases is None else mixer.biases


def basis_angles(mixer: Mixer, num_qubits: int) -> Vector:
    """Return the ``ry`` of each qubit that undoes a product mixer's start, and so measures it."""
    return np.asarray(np.arctan(biases_on(mixer, num_qubits)) - math.pi / 2)

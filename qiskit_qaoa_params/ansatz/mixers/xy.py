"""The mixer that keeps one-hot and cardinality constraints."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from operator import index
from typing import TYPE_CHECKING, final

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from qiskit_qaoa_params.ansatz.mixers import dicke
from qiskit_qaoa_params.ansatz.mixers.dicke import random_strings
from qiskit_qaoa_params.ansatz.mixers.mixer import Cardinality, Mixer, ProblemLike
from qiskit_qaoa_params.errors import InputError

if TYPE_CHECKING:
    from qiskit import QuantumCircuit
    from qiskit.circuit.parameterexpression import ParameterValueType


@final
class XYMixer(Mixer):
    """Moves ones within groups of qubits and keeps their number, from the Dicke state of each.

    A group of ``m`` has ``H_M = -Σ (XX + YY) / m`` over its pairs, and other qubits have ``-X``.
    A layer is one rotation for each pair in turn, on a device and in the simulator alike.

    Args:
        groups: Pairs of variables, counted from 0, and how many of them are 1. By default a
            model's one-hot and cardinality constraints, the longest first where they overlap.
        ring: Join each qubit to the next only, with ``-(XX + YY) / 2``. That takes fewer gates.

    Raises:
        InputError: Groups overlap, or have more ones than qubits.
    """

    name = "xy"

    def __init__(
        self, groups: Iterable[tuple[Iterable[int], int]] = (), ring: bool = False
    ) -> None:
        try:
            self.groups = [Cardinality(tuple(map(index, some)), index(k)) for some, k in groups]
        except (TypeError, ValueError):
            raise InputError("each group is (variables, ones), in whole numbers") from None
        self.ring = bool(ring)
        qubits = [qubit for group in self.groups for qubit in group.qubits]
        if len(set(qubits)) < len(qubits) or min(qubits, default=0) < 0:
            raise InputError("the groups' variables count from 0, and none may be named twice")
        if not all(0 <= ones <= len(some) for some, ones in self.groups):
            raise InputError("a group's ones must be from 0 to the number of its variables")

    @property
    def conserved(self) -> tuple[Cardinality, ...]:  # type: ignore[override]
        """Its groups."""
        return tuple(self.groups)

    def for_problem(self, problem: ProblemLike) -> Mixer:
        """Return the mixer with the model's groups, unless it has its own."""
        if self.groups:
            return self
        groups: list[Cardinality] = []
        taken: set[int] = set()
        for group in sorted(problem.cardinalities, key=lambda each: -len(each.qubits)):
            if 0 < group.ones < len(group.qubits) and taken.isdisjoint(group.qubits):
                groups.append(group)
                taken.update(group.qubits)
        return XYMixer(groups, self.ring)

    def sample_start(self, num_qubits: int, shots: int, rng: Generator) -> NDArray[np.bool_]:
        """Return strings drawn evenly from those with the groups' numbers of ones."""
        return random_strings(self.groups, num_qubits, shots, rng)

    def check(self, num_qubits: int) -> None:
        """Refuse to run without groups, or with one past the last qubit."""
        if not any(0 < ones < len(qubits) for qubits, ones in self.groups):
            raise InputError(
                "the xy mixer needs a constraint that fixes how many of some binary variables are "
                "1, as x + y + z = 2 does; give a model with one, or XYMixer(groups)"
            )
        if max(max(group.qubits, default=0) for group in self.groups) >= num_qubits:
            raise InputError(f"a group of the xy mixer reaches past the {num_qubits} qubits")

    def restricted(self, variables: Sequence[int], num_variables: int) -> Mixer:
        """Return the mixer on only these variables, among which its groups must lie."""
        qubit = {variable: place for place, variable in enumerate(variables)}
        self.check(num_variables)
        if unused := [v for group in self.groups for v in group.qubits if v not in qubit]:
            raise InputError(f"variable {unused[0]} is in a group of the xy mixer, but in no term")
        return XYMixer([([qubit[v] for v in some], k) for some, k in self.groups], self.ring)

    def rotations(self, num_qubits: int) -> list[tuple[tuple[int, ...], float]]:
        """Return a layer's pairs and single qubits in order, each with its factor on β."""
        pairs = [
            (pair, 1.0 if self.ring else 2 / len(qubits))
            for qubits, ones in self.groups
            if 0 < ones < len(qubits)
            for pair in (dicke.ring_pairs if self.ring else dicke.all_pairs)(qubits)
        ]
        return [*pairs, *(((qubit,), 1.0) for qubit in self._free(num_qubits))]

    def append_start(self, circuit: QuantumCircuit) -> None:
        """Prepare the equal superposition of all strings with the groups' numbers of ones."""
        for qubits, ones in self.groups:
            dicke.append_dicke_state(circuit, qubits, ones)
        for qubit in self._free(circuit.num_qubits):
            circuit.h(qubit)

    def append_layer(self, circuit: QuantumCircuit, beta: ParameterValueType) -> None:
        """Append the rotations."""
        for qubits, factor in self.rotations(circuit.num_qubits):
            if len(qubits) == 1:
                circuit.rx(-2 * beta, qubits[0])
            else:
                dicke.append_exchange(circuit, factor * beta, *qubits)

    def _free(self, num_qubits: int) -> list[int]:
        return sorted(set(range(num_qubits)).difference(*(group.qubits for group in self.groups)))

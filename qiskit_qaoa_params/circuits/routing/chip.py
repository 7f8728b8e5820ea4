"""A device as a router sees it: couplers and qubits, each with the fidelity that it loses."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import rustworkx as rx
from numpy.typing import NDArray
from qiskit.transpiler import Target

Pair = tuple[int, int]

_MAX_ERROR = 1 - 1e-9  # A broken gate is listed with an error of 1, whose loss would be infinite.
BROKEN = -math.log1p(-_MAX_ERROR)
_PULSES = ("sx", "x", "rx", "u", "r")
FLOOR = 1e-6  # Added to a loss, so that on a perfect chip the gates still count.


@dataclass(frozen=True, eq=False)
class Chip:
    """Losses are minus the logarithm of a fidelity, so that they add up.

    Attributes:
        couplers: The loss of a gate on each pair, which has its lower qubit first, and of the
            one-qubit gates that come with it. Those of a broken qubit are broken.
        readout: The loss of each qubit's measurement, and of one pulse.
    """

    couplers: dict[Pair, float]
    readout: Sequence[float]

    @classmethod
    def of(cls, target: Target) -> Chip:
        """Return the chip of a target. It has no couplers if every pair is coupled."""
        couplers = _losses(target, set(target.operation_names) - {"rzz"})
        for pair, rzz in _losses(target, {"rzz"} & set(target.operation_names)).items():
            # Swaps are made of the other gate, and two of that stand in for a broken rzz.
            if (other := couplers.setdefault(pair, rzz)) < BROKEN:
                couplers[pair] = 2 * other if rzz == BROKEN else (other + rzz) / 2
        qubits = range(target.num_qubits or 0)
        pulses = [max(loss(target, name, (qubit,)) for name in _PULSES) for qubit in qubits]
        readout = [min(loss(target, "measure", (q,)) + pulses[q], BROKEN) for q in qubits]
        for pair in couplers:
            is_broken = any(readout[qubit] == BROKEN for qubit in pair)
            whole = couplers[pair] + sum(pulses[qubit] for qubit in pair)
            couplers[pair] = BROKEN if is_broken else min(whole, BROKEN)
        return cls(dict(sorted(couplers.items())), readout)

    @property
    def size(self) -> int:
        """The number of qubits."""
        return len(self.readout)

    @cached_property
    def neighbours(self) -> list[list[int]]:
        """The qubits that each is coupled to."""
        neighbours: list[list[int]] = [[] for _ in self.readout]
        for one, other in self.couplers:
            neighbours[one].append(other)
            neighbours[other].append(one)
        return neighbours

    @cached_property
    def distances(self) -> NDArray[np.int64]:
        """The couplers between every two qubits, or ``size`` where there is no way."""
        graph: rx.PyGraph[int, None] = rx.PyGraph()
        graph.add_nodes_from(range(self.size))
        graph.add_edges_from_no_data(list(self.couplers))
        return rx.graph_distance_matrix(graph, null_value=self.size).astype(np.int64)

    def with_room(self, size: int) -> NDArray[np.int64]:
        """Return the qubits that lie in a connected piece of ``size`` qubits or more."""
        return np.flatnonzero((self.distances < self.size).sum(axis=1) >= size)

    def working(self) -> Chip:
        """Return the chip without its broken couplers."""
        kept = {pair: each for pair, each in self.couplers.items() if each < BROKEN}
        return Chip(kept, self.readout)

    def part(self, qubits: Sequence[int]) -> Chip:
        """Return the chip of only these qubits, numbered in their order."""
        new = {old: index for index, old in enumerate(qubits)}
        couplers = {
            ordered(new[one], new[other]): each
            for (one, other), each in self.couplers.items()
            if one in new and other in new
        }
        return Chip(couplers, [self.readout[qubit] for qubit in qubits])


def ordered(one: int, other: int) -> Pair:
    """Return the pair with its lower qubit first."""
    return (one, other) if one < other else (other, one)


def _losses(target: Target, names: set[str]) -> dict[Pair, float]:
    """The loss of the best of these gates on each pair."""
    losses: dict[Pair, float] = {}
    for name in names:
        for qubits in target.qargs_for_operation_name(name) or ():
            if len(qubits) == 2:
                pair = ordered(*qubits)
                losses[pair] = min(loss(target, name, qubits), losses.get(pair, math.inf))
    return losses


def loss(target: Target, name: str, qubits: tuple[int, ...]) -> float:
    """Return minus the logarithm of an instruction's fidelity."""
    if name in target and not target.instruction_supported(name, qubits):  # As on a faulty qubit.
        return BROKEN
    properties = target[name].get(qubits) if name in target else None
    return -math.log1p(-min(getattr(properties, "error", None) or 0.0, _MAX_ERROR))

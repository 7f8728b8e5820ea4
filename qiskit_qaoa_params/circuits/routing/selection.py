"""Chooses the terms that give most for their gates on a device.

A term's share of the cost's variance is its squared weight. That sets its value, in gates. The
router then anneals a placement and a few rounds of swaps, and leaves out each term that would cost
more gates than it is worth.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np
from qiskit.transpiler import Target

from qiskit_qaoa_params.circuits.routing.chip import BROKEN, FLOOR, Chip, ordered
from qiskit_qaoa_params.circuits.routing.regions import regions
from qiskit_qaoa_params.circuits.routing.router import MAX_LENGTH, fitting_place
from qiskit_qaoa_params.circuits.synthesis.tours import Parity
from qiskit_qaoa_params.problems.phases.operator import Route
from qiskit_qaoa_params.problems.terms import ZProduct

_CANDIDATES_EACH = 12  # For each variable. Lighter terms would only slow the search.
# Past a statevector, a tensor network must sample the circuit. It is slow with over four neighbours
# to a variable, and takes no more than six.
_STATEVECTOR, _FEW_NEIGHBOURS, _MOST_NEIGHBOURS = 26, 4, 6
_SMALL, _REGIONS = 30, 4  # A small problem is tried on several regions of the device.


class Allowance(NamedTuple):
    """How many gates to spend.

    Attributes:
        worth: The two-qubit gates that a typical one of the ``n`` heaviest terms is worth.
        rounds: The most rounds of swaps in a layer.
    """

    worth: float
    rounds: int


class Selector:
    """Chooses among one cost's couplings, for one device or for fully connected qubits."""

    def __init__(self, products: Sequence[ZProduct], size: int, target: Target | None) -> None:
        self._size, self._has_rzz = size, target is not None and "rzz" in target
        joining = (each for each in products if len(each.variables) <= MAX_LENGTH)
        heaviest = sorted(joining, key=lambda each: -(each.weight**2) / len(each.variables))
        self._terms = {Parity(each.variables): each for each in heaviest[: _CANDIDATES_EACH * size]}
        self._unit = float(np.mean([each.weight**2 for each in heaviest[:size]] or 1.0))
        self._chip = chip if target is not None and (chip := Chip.of(target)).couplers else None
        self._place = self._chip and fitting_place(self._chip, list(self._terms), size)

    def chosen(self, allowance: Allowance) -> tuple[list[tuple[int, ...]], Route | None]:
        """Return the variables of the terms that are worth their gates, and their route."""
        values = {p: allowance.worth * t.weight**2 / self._unit for p, t in self._terms.items()}
        kept, route = [each for each in values if values[each] > self._gates(each)], None
        if self._chip and self._place:
            kept, route = self._in_place(self._chip, self._place, values), Route(self._place, [])
        elif self._chip and values:
            kept, route = self._routed(self._chip, values, allowance)
        # Without a coupling map, each round stands for one more neighbour.
        most = self._size if self._chip else 3 + allowance.rounds
        if self._size > _STATEVECTOR:
            most = min(most, _MOST_NEIGHBOURS if self._place else _FEW_NEIGHBOURS)
        return [self._terms[each].variables for each in _sparse(kept, most)], route

    def _gates(self, parity: Parity) -> int:
        """Those of a term whose qubits are connected."""
        return 1 if self._has_rzz and len(parity) == 2 else 2 * (len(parity) - 1)

    def _in_place(
        self, chip: Chip, place: list[int], values: Mapping[Parity, float]
    ) -> list[Parity]:
        """The cost fits the device as it is, so a term's price is only the error of its gates."""
        typical = float(np.median(list(chip.couplers.values()))) + FLOOR

        def price(parity: Parity) -> float:
            pairs = (ordered(place[one], place[other]) for one, other in combinations(parity, 2))
            losses = [chip.couplers[pair] for pair in pairs if pair in chip.couplers]
            mean = sum(losses) / len(losses) + FLOOR
            return math.inf if BROKEN in losses else self._gates(parity) * mean / typical

        return [parity for parity, value in values.items() if value > price(parity)]

    def _routed(
        self, whole: Chip, values: Mapping[Parity, float], allowance: Allowance
    ) -> tuple[list[Parity], Route | None]:
        from qiskit_qaoa_params.circuits.routing.search import Search

        parities, rng = list(values), np.random.default_rng(0)
        prizes = np.array([values[each] - self._gates(each) for each in parities])
        chip = whole.working()
        found = regions(chip, self._size, self._size) if chip.couplers else []
        if not found:  # Too few working qubits are connected, so some variables stay alone.
            chip, found = whole, regions(whole, self._size, self._size)
        tries = []
        for region in found[: _REGIONS if self._size <= _SMALL else 1]:
            search = Search(chip.part(region), parities, self._has_rzz, rng)
            gain, is_kept, (start, swaps) = search.choosy(prizes, allowance.rounds)
            route = Route([region[q] for q in start], [(region[a], region[b]) for a, b in swaps])
            tries.append((gain, [parities[k] for k in np.flatnonzero(is_kept)], route))
        return max(tries, key=lambda each: each[0])[1:] if tries else ([], None)


def _sparse(parities: Sequence[Parity], most: int) -> list[Parity]:
    """Keep the first terms, as long as no variable is joined to more than ``most`` others."""
    kept, joined, degrees = [], set[tuple[int, int]](), Counter[int]()
    for parity in parities:
        pairs = set(combinations(sorted(parity), 2)) - joined
        added = Counter(variable for pair in pairs for variable in pair)
        if all(degrees[variable] + count <= most for variable, count in added.items()):
            kept.append(parity)
            joined |= pairs
            degrees += added
    return kept

"""Turns swaps into CNOTs under which the parity of every term appears on some qubit.

A swap's first CNOT leaves the parity of its pair on one qubit. The pair's rotation is free there,
and a longer term that holds the pair saves two CNOTs. Other terms run when they first can.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain

from qiskit import QuantumCircuit
from qiskit.circuit.parameterexpression import ParameterValueType

from qiskit_qaoa_params.circuits.routing.chip import Chip, Pair, ordered
from qiskit_qaoa_params.circuits.routing.scheduling import (
    Link,
    Star,
    in_rounds,
    largest_matching,
    side_by_side,
)
from qiskit_qaoa_params.circuits.synthesis.tours import Parity


class UnconnectedError(ValueError):
    """Some term's variables never meet under the swaps."""


@dataclass(frozen=True)
class Network:
    """A cost layer without its angles. Run backwards, it has the same phases and undoes its swaps.

    Attributes:
        start: The device's qubit for each variable, before the layer.
        end: The same after it.
        links: The two-qubit gates, on the device's qubits.
    """

    start: tuple[int, ...]
    end: tuple[int, ...]
    links: tuple[Link, ...]

    def layer(self, angles: Mapping[Parity, ParameterValueType]) -> QuantumCircuit:
        """Return the circuit with an ``rz`` of each angle. Its qubit ``i`` is ``start[i]``."""
        wires = {qubit: wire for wire, qubit in enumerate(self.start)}
        held = [Parity([variable]) for variable in range(len(wires))]
        circuit, waiting = QuantumCircuit(len(wires)), dict(angles)

        def rotate(wire: int) -> None:
            if held[wire] in waiting:
                circuit.rz(waiting.pop(held[wire]), wire)

        for wire in range(len(wires)):
            rotate(wire)
        for link in self.links:
            control, target = wires[link.control], wires[link.target]
            if link.is_rzz:
                circuit.rzz(waiting.pop(held[control] ^ held[target]), control, target)
            else:
                circuit.cx(control, target)
                held[target] ^= held[control]
                rotate(target)
        assert not waiting
        return circuit

    @cached_property
    def wires(self) -> list[int]:
        """The qubit of :meth:`layer` on which each variable ends."""
        return list(map(self.start.index, self.end))


def network_of(
    chip: Chip, parities: Sequence[Parity], start: Sequence[int], swaps: Sequence[Pair]
) -> Network:
    """Return the network of these swaps, under which each term must be connected at some time."""
    terms: dict[int, list[Parity]] = defaultdict(list)
    for parity in parities:
        for variable in parity:
            terms[variable].append(parity)
    place, held = list(start), {qubit: variable for variable, qubit in enumerate(start)}
    # For each term, the number of swaps before it is first connected, and its qubits then.
    chances: dict[Parity, tuple[int, dict[int, int]]] = {}
    served: set[Parity] = set()

    def note(time: int, candidates: Sequence[Parity]) -> None:
        for parity in candidates:
            if parity not in chances:
                qubits = {place[variable]: variable for variable in parity}
                if _gather(chip, qubits, min(qubits)) is not None:
                    chances[parity] = time, qubits

    def guests(control: int, target: int) -> dict[Parity, list[Link]]:
        found = {}
        for parity in terms[held[control]]:
            if held[target] in parity and parity not in served:
                rest = {place[variable] for variable in parity} - {control}
                if (tree := _gather(chip, rest, target)) is not None:
                    found[parity] = tree
        return found

    note(0, parities)
    blocks: list[list[Link]] = [[]]
    for time, pair in enumerate(swaps, 1):
        sides = ((side, guests(*side)) for side in (pair, pair[::-1]))
        (control, target), trees = max(sides, key=lambda side: len(side[1]))
        served.update(trees)
        visits = [link for tree in trees.values() for link in (*tree, *reversed(tree))]
        there, back = Link(control, target), Link(target, control)
        blocks.append([there, *visits, back, there])
        held[control], held[target] = held[target], held[control]
        place[held[control]], place[held[target]] = control, target
        note(time, terms[held[control]] + terms[held[target]])
    if len(chances) < len(parities):
        raise UnconnectedError
    stars: dict[int, list[Star]] = defaultdict(list)
    for parity in sorted(parities, key=len, reverse=True):
        if len(parity) > 2 and parity not in served:
            time, qubits = chances[parity]
            links = list(_alone(chip, qubits, served))
            if len(parity) == 3:
                stars[time].append(Star(links[0].target, (links[0].control, links[1].control)))
            else:
                blocks[time] += links
    for time, some in stars.items():
        blocks[time] += side_by_side(some)
    served.update(_passed(start, chain.from_iterable(blocks)))
    # Where a layer meets its mirror image, the rotations that open or close it are merged.
    pairs = [parity for parity in parities if parity not in served and len(parity) == 2]
    ends = []
    for where in place, start:
        coupled = {ordered(*(where[variable] for variable in each)): each for each in pairs}
        ends.append(largest_matching([each for each in coupled if each in chip.couplers]))
        taken = {coupled[each] for each in ends[-1]}
        pairs = [each for each in pairs if each not in taken]
    for time, block in enumerate(blocks):
        due = [ordered(*chances[each][1]) for each in pairs if chances[each][0] == time]
        block += [Link(*each, is_rzz=True) for each in in_rounds(due)]
    closing, opening = ([Link(*each, is_rzz=True) for each in end] for end in ends)
    return Network(tuple(start), tuple(place), (*opening, *chain.from_iterable(blocks), *closing))


def _passed(start: Sequence[int], links: Iterable[Link]) -> Iterator[Parity]:
    """Yield the parity that each CNOT leaves on its target."""
    held = {qubit: Parity([variable]) for variable, qubit in enumerate(start)}
    for control, target, _ in links:
        held[target] ^= held[control]
        yield held[target]


def _gather(chip: Chip, qubits: Collection[int], root: int) -> list[Link] | None:
    """The CNOTs that add the qubits up on ``root``, if they are connected."""
    reached, links = [root], []
    for qubit in reached:
        for neighbour in chip.neighbours[qubit]:
            if neighbour in qubits and neighbour not in reached:
                reached.append(neighbour)
                links.append(Link(neighbour, qubit))
    return links[::-1] if len(reached) == len(qubits) else None


def _alone(chip: Chip, variables: Mapping[int, int], served: set[Parity]) -> Iterator[Link]:
    """Yield the gates of one long term, and add to ``served`` each parity on the way."""
    root = max(sorted(variables), key=lambda q: len(variables.keys() & chip.neighbours[q]))
    tree = _gather(chip, variables, root) or []
    # The CNOTs onto the root commute. Undone in the same order, they pass through new parities.
    last = [link for link in tree if link.target == root]
    first = [link for link in tree if link.target != root]
    held = {qubit: Parity([variable]) for qubit, variable in variables.items()}
    for link in (*first, *last, *last, *reversed(first)):
        held[link.target] ^= held[link.control]
        served.add(held[link.target])
        yield link

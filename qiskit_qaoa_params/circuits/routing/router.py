"""Places and routes commuting Z products on a device."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from contextlib import suppress

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit.parameterexpression import ParameterValueType
from qiskit.transpiler import Target

from qiskit_qaoa_params.circuits.routing.chip import FLOOR, Chip, ordered
from qiskit_qaoa_params.circuits.routing.network import Network, UnconnectedError, network_of
from qiskit_qaoa_params.circuits.routing.regions import embedding, regions
from qiskit_qaoa_params.circuits.synthesis.parity import MAX_MERGED_LENGTH
from qiskit_qaoa_params.circuits.synthesis.tours import Parity
from qiskit_qaoa_params.problems import Terms
from qiskit_qaoa_params.problems.phases.operator import Route

MAX_LENGTH = 12  # Of a product. The time to measure its gap goes as the cube of this.
_REGIONS = 4


def route(products: Iterable[Parity], size: int, target: Target, seed: int = 0) -> Network | None:
    """Return a network for the products on ``size`` qubits of the target, or ``None``.

    A graph that is found to fit the couplers gets no swap, nor do longer products that lie along
    it. Broken couplers are used only where the graph fits no others, or where too few
    qubits are connected without them.

    There is none if a product is longer than ``MAX_LENGTH``, or if too few qubits are connected.
    """
    parities = sorted((each for each in products if len(each) > 1), key=sorted)
    longest = max(map(len, parities), default=2)
    whole = Chip.of(target)
    if longest > MAX_LENGTH or not whole.couplers or size > whole.size:
        return None
    if (place := fitting_place(whole, parities, size)) is not None:
        return network_of(whole, parities, place, [])
    for chip in _best_first(whole):
        if found := regions(chip, size, len(parities)):
            return _searched(chip, found[:_REGIONS], parities, "rzz" in target, seed)
    return None


def fitting_place(whole: Chip, parities: Sequence[Parity], size: int) -> list[int] | None:
    """Return a qubit for each variable such that every product is connected, if any are found."""
    pairs = sorted((each for each in parities if len(each) == 2), key=sorted)
    known = set(pairs)

    def lies_along_pairs(parity: Parity) -> bool:
        reached = [min(parity)]
        for one in reached:
            reached += [other for other in parity.difference(reached) if {one, other} in known]
        return len(reached) == len(parity)

    if size > whole.size or not all(map(lies_along_pairs, parities)):
        return None
    places = (embedding(chip, pairs, size) for chip in _best_first(whole))
    return next((place for place in places if place is not None), None)


def route_terms(
    terms: Terms, size: int, target: Target, known: Route | None = None
) -> Network | None:
    """Return :func:`route` of a cost, or ``None`` if a clause is too long to multiply out.

    A ``known`` route is taken as it is, if it still serves on this target.
    """
    merged = terms.expanded(MAX_MERGED_LENGTH)
    if merged.clauses:
        return None
    products = [Parity(variables) for variables, _ in merged.products]
    chip, parities = Chip.of(target).working(), [each for each in products if len(each) > 1]
    if known and len(set(known.start)) == size and max(known.start) < chip.size:
        inside = set(known.start)
        if all(ordered(*swap) in chip.couplers and inside >= set(swap) for swap in known.swaps):
            with suppress(UnconnectedError):
                return network_of(chip, sorted(parities, key=sorted), *known)
    return route(products, size, target)


def routed_layer(terms: Terms, network: Network, gamma: ParameterValueType) -> QuantumCircuit:
    """Return ``exp(-iγC)`` on the network that :func:`route_terms` gave for the cost."""
    merged = terms.expanded(MAX_MERGED_LENGTH)
    layer = network.layer({Parity(each): 2 * weight * gamma for each, weight in merged.products})
    layer.global_phase = -merged.constant * gamma
    return layer


def _best_first(whole: Chip) -> list[Chip]:
    """The chip without its broken couplers, and then with them."""
    working = whole.working()
    return [working, whole] if 0 < len(working.couplers) < len(whole.couplers) else [whole]


def _searched(
    chip: Chip, found: list[list[int]], parities: Sequence[Parity], has_rzz: bool, seed: int
) -> Network:
    """Route quickly on each region, and thoroughly on the best few."""
    from qiskit_qaoa_params.circuits.routing.search import Search

    def network(region: list[int], route: Route) -> Network:
        swaps = [(region[one], region[other]) for one, other in route.swaps]
        return network_of(chip, parities, [region[qubit] for qubit in route.start], swaps)

    def loss(network: Network) -> float:
        gates = sum(
            (chip.couplers[ordered(one, other)] + FLOOR) * (2 if is_rzz and not has_rzz else 1)
            for one, other, is_rzz in network.links
        )
        return 2 * gates + sum(chip.readout[qubit] for qubit in network.start)

    rng, tries = np.random.default_rng(seed), []
    for region in found:
        search = Search(chip.part(region), parities, has_rzz, rng)
        quick = search.quick()
        tries.append((network(region, quick), region, search, quick))
    tries.sort(key=lambda each: loss(each[0]))
    best, _, search, quick = tries[0]
    annealed = (
        network(region, search.thorough(quick))
        for _, region, search, quick in tries[: search.attempts(quick)]
    )
    return min(best, *annealed, key=loss)

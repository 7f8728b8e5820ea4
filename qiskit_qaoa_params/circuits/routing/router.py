"""Places and routes commuting Z products on a device."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit.parameterexpression import ParameterValueType
from qiskit.transpiler import Target

from qiskit_qaoa_params.circuits.routing.chip import FLOOR, Chip, ordered
from qiskit_qaoa_params.circuits.routing.network import Network, network_of
from qiskit_qaoa_params.circuits.routing.regions import embedding, regions
from qiskit_qaoa_params.circuits.synthesis.parity import MAX_MERGED_LENGTH
from qiskit_qaoa_params.circuits.synthesis.tours import Parity
from qiskit_qaoa_params.problems import Terms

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
    working = whole.working()
    chips = [working, whole] if 0 < len(working.couplers) < len(whole.couplers) else [whole]
    pairs = [each for each in parities if len(each) == 2]
    for chip in chips if lie_along(parities, pairs) else ():
        if (place := embedding(chip, pairs, size)) is not None:
            return network_of(chip, parities, place, [])
    for chip in chips:
        if found := regions(chip, size, len(parities)):
            return _searched(chip, found[:_REGIONS], parities, "rzz" in target, seed)
    return None


def lie_along(parities: Iterable[Parity], pairs: Sequence[Parity]) -> bool:
    """Tell whether the pairs within each product connect all its variables."""
    known = set(pairs)

    def is_connected(parity: Parity) -> bool:
        reached = [min(parity)]
        for one in reached:
            reached += [other for other in parity.difference(reached) if {one, other} in known]
        return len(reached) == len(parity)

    return all(map(is_connected, parities))


def route_terms(terms: Terms, size: int, target: Target) -> Network | None:
    """Return :func:`route` of a cost, or ``None`` if a clause is too long to multiply out."""
    merged = terms.expanded(MAX_MERGED_LENGTH)
    products = (Parity(variables) for variables, _ in merged.products)
    return None if merged.clauses else route(products, size, target)


def routed_layer(terms: Terms, network: Network, gamma: ParameterValueType) -> QuantumCircuit:
    """Return ``exp(-iγC)`` on the network that :func:`route_terms` gave for the cost."""
    merged = terms.expanded(MAX_MERGED_LENGTH)
    layer = network.layer({Parity(each): 2 * weight * gamma for each, weight in merged.products})
    layer.global_phase = -merged.constant * gamma
    return layer


def _searched(
    chip: Chip, found: list[list[int]], parities: Sequence[Parity], has_rzz: bool, seed: int
) -> Network:
    """Route quickly on each region, and thoroughly on the best few."""
    from qiskit_qaoa_params.circuits.routing.search import Route, Search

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

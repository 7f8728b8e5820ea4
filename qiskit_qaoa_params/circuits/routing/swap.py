"""The cost layer of a quadratic cost on a line of qubits, by Qiskit's swap strategy."""

from __future__ import annotations

from collections import defaultdict
from itertools import pairwise

from qiskit import QuantumCircuit
from qiskit.circuit.parameterexpression import ParameterValueType
from qiskit.transpiler.passes.routing.commuting_2q_gate_routing import SwapStrategy

from qiskit_qaoa_params.errors import InputError
from qiskit_qaoa_params.problems import Terms


def is_quadratic(terms: Terms) -> bool:
    """Return whether the cost is a sum of terms on one or two variables."""
    merged = terms.expanded(2)
    return not merged.clauses and all(len(variables) <= 2 for variables, _ in merged.products)


def require_quadratic(terms: Terms, synthesis: str) -> None:
    """Refuse any other cost."""
    if not is_quadratic(terms):
        raise InputError(
            f"the synthesis {synthesis!r} needs a quadratic cost, but this one has a term on three "
            "variables or more; use 'parity'"
        )


def swap_layer(
    terms: Terms, num_qubits: int, gamma: ParameterValueType
) -> tuple[QuantumCircuit, list[int]]:
    """Return ``exp(-iγC)`` in gates between neighbours, and the variable it leaves on each qubit.

    Variable ``i`` starts on qubit ``i``. Run backwards, the gates apply the same phases and bring
    the variables back. Qiskit's own router is not used, because it leaves a swap and a rotation
    on one pair as five CNOTs when the angle is a parameter, and three are enough.

    Raises:
        InputError: The cost is not quadratic.
    """
    require_quadratic(terms, "swap")
    merged = terms.expanded(2)
    layer = QuantumCircuit(num_qubits, global_phase=-merged.constant * gamma)
    waiting: dict[int, dict[int, ParameterValueType]] = defaultdict(dict)
    for variables, weight in merged.products:
        if len(variables) == 1:
            layer.rz(2 * weight * gamma, *variables)
        else:
            one, other = variables
            waiting[one][other] = waiting[other][one] = 2 * weight * gamma

    held = list(range(num_qubits))

    def take(left: int, right: int) -> ParameterValueType | None:
        waiting[held[left]].pop(held[right], None)
        return waiting[held[right]].pop(held[left], None)

    for swaps in _swap_layers(num_qubits):
        place = {variable: qubit for qubit, variable in enumerate(held)}
        if all(abs(place[one] - place[other]) == 1 for one in held for other in waiting[one]):
            break
        for left, right in swaps:
            angle = take(left, right)
            if waiting[held[left]] or waiting[held[right]]:
                _append_swap(layer, left, right, angle)
                held[left], held[right] = held[right], held[left]
            elif angle is not None:  # Neither has anyone left to meet, so both may stay.
                layer.rzz(angle, left, right)
    neighbours = list(pairwise(range(num_qubits)))
    for left, right in neighbours[::2] + neighbours[1::2]:
        if (angle := take(left, right)) is not None:
            layer.rzz(angle, left, right)
    return layer, held


def _swap_layers(num_qubits: int) -> list[list[tuple[int, int]]]:
    """Rounds of swaps in which every two variables change places once."""
    if num_qubits < 2:
        return []
    strategy = SwapStrategy.from_line(list(range(num_qubits)), num_swap_layers=num_qubits)
    return [strategy.swap_layer(index) for index in range(len(strategy))]


def _append_swap(
    circuit: QuantumCircuit, left: int, right: int, angle: ParameterValueType | None
) -> None:
    circuit.cx(left, right)
    if angle is not None:  # A swap's first CNOT leaves the pair's parity on the right.
        circuit.rz(angle, right)
    circuit.cx(right, left)
    circuit.cx(left, right)

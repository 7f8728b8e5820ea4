"""The whole QAOA circuit."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from qiskit import QuantumCircuit, transpile
from qiskit.circuit import Parameter, ParameterVector
from qiskit.circuit.parameterexpression import ParameterValueType

from qiskit_qaoa_params.ansatz.angles import Angles, checked_depth
from qiskit_qaoa_params.ansatz.mixers import X_MIXER, BiasedMixer, Mixer, as_mixer
from qiskit_qaoa_params.circuits.gate import deferred_layer
from qiskit_qaoa_params.circuits.routing.network import Network
from qiskit_qaoa_params.circuits.routing.router import routed_layer
from qiskit_qaoa_params.circuits.routing.swap import swap_layer
from qiskit_qaoa_params.circuits.seams import Seams, ends_of
from qiskit_qaoa_params.circuits.synthesis.choices import SYNTHESES
from qiskit_qaoa_params.errors import InputError, unknown
from qiskit_qaoa_params.problems import Problem, as_problem

_SAFE_GATES = {"cx", "h", "rx", "ry", "rz", "rzz", "sx", "x"}


class Rotations(NamedTuple):
    """A circuit's angles, as numbers or as parameters."""

    gammas: Sequence[ParameterValueType]
    betas: Sequence[ParameterValueType]
    mixer: Mixer

    @classmethod
    def of(
        cls, size: int, depth: int | None, angles: Angles | None = None, mixer: Mixer = X_MIXER
    ) -> Rotations:
        """Return those of ``angles``, or else new parameters for ``depth`` layers of ``mixer``."""
        if angles is not None:
            if depth not in (None, angles.depth):
                raise InputError(f"depth is {depth}, but the angles have {angles.depth} layers")
            angles.mixer.check(size)
            return cls(angles.gammas.tolist(), angles.betas.tolist(), angles.mixer)
        if depth is None:
            raise InputError("give a depth for a parameterised circuit, or angles for a bound one")
        return cls.unbound(size, checked_depth(depth), mixer)

    @classmethod
    def unbound(cls, size: int, depth: int, mixer: Mixer) -> Rotations:
        """Return new parameters for ``depth`` layers. With none, the circuit is its start state."""
        mixer.check(size)
        return cls(ParameterVector("γ", depth), ParameterVector("β", depth), mixer.unbound())


def qaoa_circuit(
    problem: Any,
    depth: int | None = None,
    *,
    angles: Angles | None = None,
    synthesis: str = "mcphase",
    biased: bool = False,
    mixer: Mixer | str | None = None,
) -> QuantumCircuit:
    """Build the unmeasured circuit, with variable ``i`` on qubit ``i``.

    Args:
        problem: The cost, as anything that :func:`as_problem` takes.
        depth: The number of layers of a parameterised circuit. Its parameters are the vectors
            ``h`` (if biased), ``β`` and ``γ``; ``Angles.to_parameters`` gives their values.
        angles: The angles of a bound circuit, in place of ``depth``.
        synthesis: How the cost layer is made of gates: ``"mcphase"`` for one phase gate a clause,
            ``"parity"`` for the fewest CNOTs, or ``"deferred"`` for one :class:`CostGate` that
            the transpiler synthesises.
        biased: Whether a parameterised circuit has a bias for each qubit.
        mixer: The mixer of a parameterised circuit. A bound one has that of its angles.

    Raises:
        InputError: Neither ``depth`` nor ``angles`` is given, the two disagree, or the
            synthesis is unknown.
    """
    if synthesis not in (names := [*SYNTHESES, "deferred"]):
        raise unknown("synthesis", synthesis, names)
    problem = as_problem(problem)
    if mixer is not None and (biased or angles is not None):
        raise InputError("angles, or biased=True, already say what the mixer is; give no other")
    mixer = BiasedMixer([0.0] * problem.num_variables) if biased else as_mixer(mixer)
    mixer = mixer.for_problem(problem)
    angles = angles and replace(angles, mixer=angles.mixer.for_problem(problem))
    rotations = Rotations.of(problem.num_variables, depth, angles, mixer)
    return assemble(problem, rotations, synthesis)


def assemble(
    problem: Problem, rotations: Rotations, synthesis: str | Network, seams: Seams | None = None
) -> QuantumCircuit:
    """Return the start and the layers. Whatever the synthesis, variable ``i`` ends on qubit ``i``.

    With ``"swap"``, two-qubit gates act only between qubits ``i`` and ``i + 1``. With a network,
    they act only on its couplers, once qubit ``i`` is laid out on its ``start[i]``. In both
    cases every other layer runs backwards, and ``seams`` then merges the rotations that meet.
    """
    gammas, betas, mixer = rotations
    size, placeholder = problem.num_variables, Parameter("γ")
    in_order, phase = list(range(size)), problem.phase
    # Each step is a cost layer, and the qubit on which it leaves each variable.
    if isinstance(synthesis, Network):
        layer = routed_layer(phase.terms, synthesis, placeholder)
        steps = [(layer, synthesis.wires), (layer.reverse_ops(), in_order)]
    elif synthesis == "swap":
        layer, held = swap_layer(phase.terms, size, placeholder)
        steps = [(layer, sorted(in_order, key=held.__getitem__)), (layer.reverse_ops(), in_order)]
    elif synthesis == "deferred":
        steps = [(deferred_layer(phase, placeholder), in_order)]
    else:
        steps = [(SYNTHESES[synthesis](phase.terms, size, placeholder), in_order)]
    circuit, start = QuantumCircuit(size, name="qaoa"), QuantumCircuit(size)
    mixer.append_start(start)
    if mixer.conserved:  # A hint for QAOAEstimator, which checks it gate by gate.
        circuit.metadata = {"mixer": mixer.to_dict()["mixer"]}
    # Counting from the end makes the last swap layer a reversed one, which restores the order.
    circuit.compose(start, steps[(-len(gammas) - 1) % len(steps)][1], inplace=True, copy=False)
    # By step, the pairs that close it. Those of the one open the other.
    closing = ends_of(layer, placeholder)[::-1] if seams and len(steps) == 2 else ([], [])
    for index, (gamma, beta) in enumerate(zip(gammas, betas, strict=True)):
        step = (index - len(gammas)) % len(steps)
        before = closing[1 - step] if index else []
        after = closing[step] if index + 1 < len(gammas) else []
        cost, qubits = steps[step]
        if merged := {pair.place for pair in before + after}:
            cost = layer.copy_empty_like()
            kept = [gate for place, gate in enumerate(layer.data) if place not in merged]
            for gate in reversed(kept) if step else kept:
                cost._append(gate)
        if not cost.parameters:  # Even a cost of zero keeps γ, so that binding is uniform.
            cost.rz(0 * placeholder, 0)
        circuit.compose(cost.assign_parameters([gamma]), inplace=True, copy=False)
        mixing = mixer_layer(mixer, size, beta)
        if seams and after:
            held = sorted(in_order, key=qubits.__getitem__)
            taken = {mixing.qubits[held[qubit]] for pair in after for qubit in pair.qubits}
            mixing.data = [gate for gate in mixing.data if taken.isdisjoint(gate.qubits)]
            for pair in after:
                seams.append(circuit, pair, held, index)
        circuit.compose(mixing, qubits, inplace=True, copy=False)
    return circuit


def couples_qubits(mixer: Mixer, size: int) -> bool:
    """Return whether the mixer's start or layer has a gate on two qubits or more."""
    circuit = QuantumCircuit(size)
    mixer.append_start(circuit)
    mixer.append_layer(circuit, Parameter("β"))
    return bool(circuit.num_nonlocal_gates())


def mixer_layer(mixer: Mixer, size: int, beta: ParameterValueType) -> QuantumCircuit:
    """Return one layer of the mixer, in gates that every simulator takes to mean the same.

    Aer would run an unbound controlled rotation at angle 0, and Qiskit's ``Statevector`` would
    exponentiate an evolution that a device runs as a product formula.
    """
    layer = QuantumCircuit(size)
    mixer.append_layer(layer, beta)
    if isinstance(beta, Parameter) and beta not in layer.parameters:
        raise InputError(f"the layer of the mixer {mixer.name} does not depend on beta")
    is_plain = not layer.parameters and all(each.is_standard_gate() for each in layer.data)
    if is_plain or layer.count_ops().keys() <= _SAFE_GATES:
        return layer
    basis = sorted(_SAFE_GATES)
    return transpile(layer, basis_gates=basis, optimization_level=0, qubits_initially_zero=False)

"""The whole QAOA circuit."""

from __future__ import annotations

import math
from typing import Any

from qiskit import QuantumCircuit
from qiskit.circuit import Parameter, ParameterVector

from qiskit_qaoa_params.angles import Angles, check_biases
from qiskit_qaoa_params.circuits.mcphase import mcphase_layer
from qiskit_qaoa_params.circuits.mixers import Tilts, append_mixer, append_start
from qiskit_qaoa_params.errors import InputError, unknown, whole_number
from qiskit_qaoa_params.problems import as_problem

SYNTHESES = {"mcphase": mcphase_layer}


def qaoa_circuit(
    problem: Any,
    depth: int | None = None,
    *,
    angles: Angles | None = None,
    synthesis: str = "mcphase",
    biased: bool = False,
) -> QuantumCircuit:
    """Build the unmeasured circuit, with variable ``i`` on qubit ``i``.

    Args:
        problem: The cost, as anything that :func:`as_problem` takes.
        depth: The number of layers of a parameterised circuit. Its parameters are the vectors
            ``h`` (if biased), ``β`` and ``γ``; ``Angles.to_parameters`` gives their values.
        angles: The angles of a bound circuit, in place of ``depth``.
        synthesis: How the cost layer is made of gates.
        biased: Whether a parameterised circuit has a bias for each qubit.

    Raises:
        InputError: Neither ``depth`` nor ``angles`` is given, or the two disagree.
    """
    if synthesis not in SYNTHESES:
        raise unknown("synthesis", synthesis, SYNTHESES)
    problem = as_problem(problem)
    size = problem.num_variables
    tilts: Tilts
    if angles is not None:
        if depth not in (None, angles.depth):
            raise InputError(f"depth is {depth}, but the angles have {angles.depth} layers")
        check_biases(angles, size)
        gammas, betas = angles.gammas.tolist(), angles.betas.tolist()
        tilts = None if angles.biases is None else list(map(math.atan, angles.biases))
    elif depth is not None:
        depth = whole_number("depth", depth, 1)
        gammas, betas = ParameterVector("γ", depth), ParameterVector("β", depth)
        tilts = [bias.arctan() for bias in ParameterVector("h", size)] if biased else None
    else:
        raise InputError("give a depth for a parameterised circuit, or angles for a bound one")

    placeholder = Parameter("γ")
    layer = SYNTHESES[synthesis](problem.terms, size, placeholder)
    if not layer.parameters:
        layer.rz(0 * placeholder, 0)  # Even a cost of zero keeps γ, so that binding is uniform.
    circuit = QuantumCircuit(size, name="qaoa")
    append_start(circuit, tilts)
    for gamma, beta in zip(gammas, betas, strict=True):
        circuit.compose(layer.assign_parameters([gamma]), inplace=True, copy=False)
        append_mixer(circuit, beta, tilts)
    return circuit

"""Transpiles each shape of circuit once, and turns angles into its parameter values."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from qiskit import QuantumCircuit
from qiskit.circuit import ParameterVector
from qiskit.transpiler import PassManager, Target, generate_preset_pass_manager

from qiskit_qaoa_params.angles import Angles, Vector
from qiskit_qaoa_params.circuits import qaoa_circuit
from qiskit_qaoa_params.errors import TooLargeError
from qiskit_qaoa_params.evaluators.request import Request
from qiskit_qaoa_params.problems import Problem


class Shape(NamedTuple):
    """All that tells one circuit for a problem from another. Everything else is a parameter."""

    depth: int
    biased: bool
    two_bases: bool

    @classmethod
    def of(cls, request: Request) -> Shape:
        """Return the shape that serves every set of angles in ``request``."""
        biased = any(angles.biases is not None for angles in request.batch)
        return cls(request.batch[0].depth, biased, request.mixer)


@dataclass(frozen=True, eq=False)
class Compiled:
    """A circuit ready for its backend.

    Attributes:
        circuit: Transpiled, with parameters.
        shape: What it was built for.
        synthesis: How its cost layers were made.
        kept: Which of the untranspiled circuit's parameters it still has.
    """

    circuit: QuantumCircuit
    shape: Shape
    synthesis: str
    kept: list[int]

    def values(self, request: Request) -> NDArray[np.float64]:
        """Return one row of values a circuit: the batch in the cost's basis, then the mixer's."""
        size = request.problem.num_variables
        bases = (False, True) if request.mixer else (False,)
        rows = [self._row(angles, size, basis) for basis in bases for angles in request.batch]
        return np.array(rows)[:, self.kept]

    def _row(self, angles: Angles, size: int, in_mixer_basis: bool) -> Vector:
        biases = np.zeros(size) if angles.biases is None else angles.biases
        parts = [biases] if self.shape.biased else []
        parts += [angles.betas, angles.gammas]
        if self.shape.two_bases:  # Undoing the start's rotation turns the mixer's basis into Z.
            parts.append(np.arctan(biases) - math.pi / 2 if in_mixer_basis else np.zeros(size))
        return np.concatenate(parts)


class Compiler:
    """Keeps the transpiled circuits of the latest problem.

    Args:
        target: What to transpile to, or ``None`` if the backend runs any gate.
        pass_manager: The user's own way to transpile, in place of the preset one.
        measured: Whether variable ``i`` is measured into bit ``i`` of the register ``meas``.
    """

    def __init__(
        self,
        target: Target | None,
        pass_manager: PassManager | None,
        *,
        measured: bool,
        synthesis: str = "auto",
    ) -> None:
        self._synthesis = synthesis
        self._target = target
        self._pass_manager = pass_manager
        self._measured = measured
        self._latest: tuple[Problem | None, dict[Shape, Compiled]] = None, {}

    def compile(self, request: Request) -> Compiled:
        """Return the circuit for ``request``."""
        problem, circuits = self._latest
        if problem is not request.problem:
            problem, circuits = self._latest = request.problem, {}
        shape = Shape.of(request)
        for known, compiled in circuits.items():
            # A circuit with biases or a second basis also serves where they are zero.
            if known.depth == shape.depth and all(np.greater_equal(known, shape)):
                return compiled
        circuits[shape] = self._build(problem, shape)
        return circuits[shape]

    def _build(self, problem: Problem, shape: Shape) -> Compiled:
        width = None if self._target is None else self._target.num_qubits
        if width is not None and problem.num_variables > width:
            raise TooLargeError(
                f"the problem needs {problem.num_variables} qubits, but the backend has {width}"
            )
        circuit = qaoa_circuit(problem, shape.depth, biased=shape.biased)
        if shape.two_bases:
            for qubit, angle in enumerate(ParameterVector("φ", problem.num_variables)):
                circuit.ry(angle, qubit)
        position = {parameter.name: index for index, parameter in enumerate(circuit.parameters)}
        circuit.global_phase = 0
        if self._measured:
            circuit.measure_all()
        circuit = self._transpile(circuit)
        circuit.global_phase = 0
        return Compiled(
            circuit, shape, "mcphase", [position[each.name] for each in circuit.parameters]
        )

    def _transpile(self, circuit: QuantumCircuit) -> QuantumCircuit:
        if self._pass_manager is not None:
            return self._pass_manager.run(circuit)
        if self._target is None:
            return circuit
        return generate_preset_pass_manager(2, target=self._target, seed_transpiler=0).run(circuit)

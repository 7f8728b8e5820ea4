"""Transpiles each shape of circuit once, and turns angles into its parameter values."""

from __future__ import annotations

from collections.abc import Mapping
from copy import copy
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from qiskit import QuantumCircuit
from qiskit.circuit import ParameterVector
from qiskit.transpiler import PassManager, Target

from qiskit_qaoa_params.ansatz.angles import Angles
from qiskit_qaoa_params.ansatz.mixers import Mixer, basis_angles
from qiskit_qaoa_params.ansatz.vectors import Vector
from qiskit_qaoa_params.circuits.ansatz import Rotations, couples_qubits
from qiskit_qaoa_params.circuits.device import Fitter, checked_synthesis
from qiskit_qaoa_params.circuits.fractional import Folded, fold_rzz
from qiskit_qaoa_params.circuits.idling import with_delays
from qiskit_qaoa_params.evaluators.request import Request
from qiskit_qaoa_params.problems import Problem


class Shape(NamedTuple):
    """All that tells one circuit for a problem from another. Everything else is a parameter."""

    depth: int
    mixer: Mixer
    two_bases: bool

    @classmethod
    def of(cls, request: Request) -> Shape:
        """Return the shape that serves every set of angles in ``request``."""
        shapes = (
            cls(request.num_layers, each.mixer, request.mixer_energy) for each in request.batch
        )
        return next(shape for shape in shapes if shape.serves(request))

    def serves(self, request: Request) -> bool:
        """Tell whether some values make this the circuit of every set of angles in ``request``."""
        return (
            self.depth == request.num_layers
            and self.two_bases >= request.mixer_energy
            and all(self.mixer.values_for(each.mixer) is not None for each in request.batch)
        )


@dataclass(frozen=True, eq=False)
class Compiled:
    """A circuit ready for its backend.

    Attributes:
        problem: Its cost.
        folded: The transpiled circuit, and how its parameters derive from the original ones.
        shape: What it was built for.
        synthesis: How its cost layers were made.
        names: The untranspiled circuit's parameters, in order.
    """

    problem: Problem
    folded: Folded
    shape: Shape
    synthesis: str
    names: list[str]

    @property
    def circuit(self) -> QuantumCircuit:
        """The transpiled circuit, whose parameters take :meth:`values`."""
        return self.folded.circuit

    def values(self, request: Request) -> NDArray[np.float64]:
        """Return one row of values a circuit: the batch in the cost's basis, then the mixer's."""
        size = request.problem.num_variables
        bases = (False, True) if request.mixer_energy else (False,)
        rows = [self._row(angles, size, basis) for basis in bases for angles in request.batch]
        return np.array([self.folded.values(dict(zip(self.names, r, strict=True))) for r in rows])

    def _row(self, angles: Angles, size: int, in_mixer_basis: bool) -> Vector:
        own = self.shape.mixer.values_for(angles.mixer)
        assert own is not None
        parts = [own, angles.betas[: self.shape.depth], angles.gammas[: self.shape.depth]]
        if self.shape.two_bases:
            parts.append(basis_angles(angles.mixer, size) if in_mixer_basis else np.zeros(size))
        return np.concatenate(parts)


class Compiler:
    """Keeps the transpiled circuits of the latest problem.

    Args:
        target: What to transpile to, or ``None`` if the backend runs any gate.
        pass_manager: The user's own way to transpile, in place of the preset one.
        measured: Whether variable ``i`` is measured into bit ``i`` of the register ``meas``.
        synthesis: ``"mcphase"``, ``"parity"``, ``"swap"`` (for quadratic costs), ``"routed"``, or
            ``"auto"`` for the one that is cheapest on the target.
        seconds: The time of each gate, if idle qubits are to get delays.

    Raises:
        InputError: The synthesis is unknown.
    """

    def __init__(
        self,
        target: Target | None,
        pass_manager: PassManager | None,
        *,
        measured: bool,
        synthesis: str = "auto",
        seconds: Mapping[str, float] | None = None,
    ) -> None:
        self._synthesis = checked_synthesis(synthesis)
        self._target = target
        self._pass_manager = pass_manager
        self._measured = measured
        self._seconds = seconds or {}
        self._latest: tuple[Problem | None, dict[bool, Fitter], list[Compiled]] = None, {}, []

    def measuring(self) -> Compiler:
        """Return a compiler like this one whose circuits end in measurements."""
        if self._measured:
            return self
        twin = copy(self)
        twin._measured, twin._latest = True, (*self._latest[:2], [])
        return twin

    def compile(self, request: Request) -> Compiled:
        """Return the circuit for ``request``.

        Raises:
            InputError: The problem does not suit the synthesis, or is too wide for the target.
        """
        problem, fitters, circuits = self._latest
        if problem is not request.problem:
            problem, fitters, circuits = self._latest = request.problem, {}, []
        for compiled in circuits:
            if compiled.shape.serves(request):
                return compiled
        shape = Shape.of(request)
        if (couples := couples_qubits(shape.mixer, problem.num_variables)) not in fitters:
            fitters[couples] = Fitter(
                problem, self._target, self._pass_manager, self._synthesis, coupling_mixer=couples
            )
        circuits.append(self._build(fitters[couples], shape))
        return circuits[-1]

    def _build(self, fitter: Fitter, shape: Shape) -> Compiled:
        size = fitter.problem.num_variables
        circuit = fitter.build(Rotations.unbound(size, shape.depth, shape.mixer))
        if shape.two_bases:
            for qubit, angle in enumerate(ParameterVector("φ", size)):
                circuit.ry(angle, qubit)
        names = [parameter.name for parameter in circuit.parameters]
        circuit.global_phase = 0
        if self._measured:
            circuit.measure_all()
        folded = fold_rzz(fitter.transpile(circuit), self._target)
        folded = replace(folded, circuit=with_delays(folded.circuit, self._seconds))
        if not shape.depth:  # It lacks most gates of a noise model, which is no fault of that.
            folded.circuit.metadata = {"is_bare_start": True}
        return Compiled(fitter.problem, folded, shape, fitter.synthesis, names)

"""Transpiles each shape of circuit once, and turns angles into its parameter values."""

from __future__ import annotations

from collections.abc import Mapping
from copy import copy
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from qiskit import QuantumCircuit
from qiskit.transpiler import PassManager, Target

from qiskit_qaoa_params.ansatz.mixers import Mixer, basis_angles
from qiskit_qaoa_params.circuits.ansatz import couples_qubits
from qiskit_qaoa_params.circuits.device import Fitter, checked_synthesis
from qiskit_qaoa_params.circuits.idling import with_delays
from qiskit_qaoa_params.circuits.template import Template
from qiskit_qaoa_params.evaluators.request import Request
from qiskit_qaoa_params.problems import Problem
from qiskit_qaoa_params.problems.phases.operator import has_same_circuits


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

    def is_least_for(self, request: Request) -> bool:
        """Tell whether it has no gate that ``request`` does without."""
        least = Shape.of(request)
        return self.two_bases == least.two_bases and type(self.mixer) is type(least.mixer)


@dataclass(frozen=True, eq=False)
class Compiled:
    """A circuit ready for its backend.

    Attributes:
        problem: Its cost.
        template: The transpiled circuit, and how its parameters derive from angles.
        shape: What it was built for.
        synthesis: How its cost layers were made.
    """

    problem: Problem
    template: Template
    shape: Shape
    synthesis: str

    @property
    def circuit(self) -> QuantumCircuit:
        """The transpiled circuit, whose parameters take :meth:`values`."""
        return self.template.folded.circuit

    def values(self, request: Request) -> NDArray[np.float64]:
        """Return one row of values a circuit: the batch in the cost's basis, then the mixer's."""
        size, values = request.problem.num_variables, self.template.values
        rows = [values(angles, np.zeros(size * self.shape.two_bases)) for angles in request.batch]
        if request.mixer_energy:
            rows += [values(angles, basis_angles(angles.mixer, size)) for angles in request.batch]
        return np.array(rows)


class Compiler:
    """Keeps the transpiled circuits of the latest problem.

    Args:
        target: What to transpile to, or ``None`` if the backend runs any gate.
        pass_manager: The user's own way to transpile, in place of the preset one.
        measured: Whether variable ``i`` is measured into bit ``i`` of the register ``meas``.
        synthesis: ``"mcphase"``, ``"parity"``, ``"swap"`` or ``"chains"`` (for quadratic costs),
            ``"routed"``, or ``"auto"`` for the one that is cheapest on the target.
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
        if problem is None or not has_same_circuits(problem, request.problem):
            problem, fitters, circuits = self._latest = request.problem, {}, []
        for compiled in circuits:
            # Spare rotations add noise, so a result would depend on what had run before.
            if compiled.shape.serves(request) and compiled.shape.is_least_for(request):
                return compiled
        shape = Shape.of(request)
        if (couples := couples_qubits(shape.mixer, problem.num_variables)) not in fitters:
            fitters[couples] = Fitter(
                problem, self._target, self._pass_manager, self._synthesis, coupling_mixer=couples
            )
        fitter = fitters[couples]
        circuits.append(Compiled(problem, self._template(fitter, shape), shape, fitter.synthesis))
        return circuits[-1]

    def _template(self, fitter: Fitter, shape: Shape) -> Template:
        depth, mixer, two_bases = shape
        template = fitter.template(depth, mixer, measured=self._measured, two_bases=two_bases)
        circuit = with_delays(template.folded.circuit, self._seconds)
        if not depth:  # It lacks most gates of a noise model, which is no fault of that.
            circuit.metadata = {"is_bare_start": True}
        return replace(template, folded=replace(template.folded, circuit=circuit))

"""Fits a problem's circuits to a backend, in the synthesis that is cheapest there."""

from __future__ import annotations

import math
from functools import cached_property

from qiskit import QuantumCircuit
from qiskit.circuit import ParameterVector
from qiskit.dagcircuit import DAGCircuit
from qiskit.transpiler import PassManager, Target, TransformationPass, generate_preset_pass_manager
from qiskit.transpiler.passes import CommutativeCancellation, Decompose

from qiskit_qaoa_params.ansatz.angles import Angles
from qiskit_qaoa_params.ansatz.mixers import X_MIXER, Mixer
from qiskit_qaoa_params.ansatz.schedules import acting_depth
from qiskit_qaoa_params.circuits.ansatz import Rotations, assemble, couples_qubits
from qiskit_qaoa_params.circuits.cliffords import ShortenCliffords
from qiskit_qaoa_params.circuits.fractional import fold_rzz
from qiskit_qaoa_params.circuits.routing.broken import without_broken
from qiskit_qaoa_params.circuits.routing.chains import chains_on
from qiskit_qaoa_params.circuits.routing.chip import Chip
from qiskit_qaoa_params.circuits.routing.lines import good_line
from qiskit_qaoa_params.circuits.routing.network import Network
from qiskit_qaoa_params.circuits.routing.router import MAX_LENGTH, route_terms
from qiskit_qaoa_params.circuits.routing.swap import is_quadratic, require_quadratic
from qiskit_qaoa_params.circuits.seams import Seams
from qiskit_qaoa_params.circuits.synthesis.choices import SYNTHESES, runs_clauses
from qiskit_qaoa_params.circuits.synthesis.parity import MAX_MERGED_LENGTH
from qiskit_qaoa_params.circuits.template import Template
from qiskit_qaoa_params.errors import InputError, TooLargeError, unknown
from qiskit_qaoa_params.problems import Problem
from qiskit_qaoa_params.problems.phases.operator import Phase

CHOICES = ("auto", *SYNTHESES, "swap", "chains", "routed")
_ON_A_LINE = ("swap", "chains")

# A second layer shows what the first one's routing costs it, and more layers show little else.
_TRIAL_DEPTH = 2
# With under this share of all pairs, a swap network has lost before it is built.
_DENSE = 0.2
# A qubit that waits for one gate loses about this share of what the gate does.
_IDLING = 0.1


def checked_synthesis(name: str) -> str:
    """Return ``name`` if it is among ``CHOICES``."""
    if name not in CHOICES:
        raise unknown("synthesis", name, CHOICES)
    return name


class Fitter:
    """Builds and transpiles one problem's circuits for one target, the same way every time.

    Args:
        problem: The cost. Its circuits carry its phase operator.
        target: What to transpile to, or ``None`` if the backend runs any gate.
        pass_manager: The user's own way to transpile, in place of the preset one.
        synthesis: One of ``CHOICES``.
        coupling_mixer: Whether the mixer has two-qubit gates. The router knows nothing of those,
            so ``"auto"`` then leaves it out.

    Attributes:
        synthesis: The one in use, never ``"auto"``.

    Raises:
        InputError: The synthesis is unknown, or the target is too small for the problem.
    """

    def __init__(
        self,
        problem: Problem,
        target: Target | None,
        pass_manager: PassManager | None = None,
        synthesis: str = "auto",
        *,
        coupling_mixer: bool = False,
    ) -> None:
        width = None if target is None else target.num_qubits
        if width is not None and problem.num_variables > width:
            raise TooLargeError(
                f"the problem needs {problem.num_variables} qubits, but the backend has {width}"
            )
        self.problem = problem.phase
        self._route = problem.phase.route if isinstance(problem.phase, Phase) else None
        self._target = target
        self._pass_manager = pass_manager
        self._may_route = pass_manager is None and not coupling_mixer
        self.synthesis = self._choose() if checked_synthesis(synthesis) == "auto" else synthesis

    def build(self, rotations: Rotations) -> QuantumCircuit:
        """Return the untranspiled circuit, which ends with variable ``i`` on qubit ``i``."""
        return self._assemble(rotations, self.synthesis)

    def template(
        self, depth: int, mixer: Mixer, *, measured: bool = False, two_bases: bool = False
    ) -> Template:
        """Return the circuit for the target, with parameters in place of any angles.

        Args:
            depth: The number of layers.
            mixer: One of the kind to run.
            measured: Whether variable ``i`` is measured into bit ``i`` of the register ``meas``.
            two_bases: Whether each qubit ends in an ``ry``, to measure the mixer by.
        """
        size, seams = self.problem.num_variables, self._seams(mixer)
        circuit = self._assemble(Rotations.unbound(size, depth, mixer), self.synthesis, seams)
        for qubit, angle in enumerate(ParameterVector("φ", size * two_bases)):
            circuit.ry(angle, qubit)
        circuit.global_phase = 0
        # Qiskit's layout weighs the measurements, and must not differ for want of them.
        is_laid_out = self._pass_manager is None and self._has_couplers
        if measured or is_laid_out:
            circuit.measure_all()
        circuit = self.transpile(circuit)
        if is_laid_out and not measured:
            circuit.remove_final_measurements()
        own = assemble(Problem(size), Rotations([0.0], [1.0], mixer.unbound()), "mcphase")
        names = [parameter.name for parameter in own.parameters]
        return Template(fold_rzz(circuit, self._target), mixer, names, seams)

    def transpile(self, circuit: QuantumCircuit) -> QuantumCircuit:
        """Return a built circuit in the target's gates, up to a global phase.

        Its ``rzz`` angles are not yet folded. With nothing to transpile to, it is left as it is.
        """
        if self._pass_manager is not None:
            return _run(self._pass_manager, circuit)
        if self._target is None:
            return circuit
        return _run(self._preset(self.synthesis), circuit)

    def _choose(self) -> str:
        is_free = self._target is None or runs_clauses(self._target)
        if is_free and self._pass_manager is None:
            return "mcphase"  # A simulator's time goes by the gate, and this has the fewest.
        names = self._contenders()
        rotations = Rotations.of(self.problem.num_variables, _TRIAL_DEPTH)
        may_swap = self._pass_manager is None and self._is_dense  # Else the layout is the user's.
        if len(names) == 1 and not may_swap:
            return names[0]
        costs = {}
        for name in names:
            # The user's manager is not run on trial. If it is all we have, CNOTs stand in for it.
            manager = _to_cnots() if is_free else self._preset(name)
            costs[name] = self._cost(_run(manager, self._assemble(rotations, name, self._seams())))
        if may_swap:
            network = self._assemble(rotations, "swap", self._seams())
            if network.num_nonlocal_gates() <= min(costs.values()) and self._line:
                costs["swap"] = self._cost(_run(self._preset("swap"), network))
        return min(costs, key=costs.__getitem__)

    def _contenders(self) -> list[str]:
        """The syntheses worth a trial, apart from ``"swap"``."""
        if not self._may_route or self._network is None:
            return [*SYNTHESES]
        if self._route and self._network.start == tuple(self._route.start):
            return ["routed"]  # Its terms were chosen for this route.
        if not is_quadratic(self.problem.terms):  # Where few swaps are needed, tours save more.
            return ["routed", "parity"]
        # Qiskit's router may use spare qubits, which tells only on a graph that nearly fits.
        cnots = sum(not link.is_rzz for link in self._network.links)
        nearly_fits = 0 < cnots < 2 * len(self.problem.terms.clauses + self.problem.terms.products)
        return ["routed", "parity"] if nearly_fits else ["routed"]

    def _cost(self, circuit: QuantumCircuit) -> float:
        gates, depth = two_qubit_cost(circuit)
        return gates + _IDLING * self.problem.num_variables * depth

    def _seams(self, mixer: Mixer = X_MIXER) -> Seams | None:
        """Merging saves no gate where a pair's rotation is a single one."""
        if self._target is None or "rzz" in self._target or not mixer.is_product:
            return None
        return Seams(self.problem.num_variables, is_biased=mixer.biases is not None)

    def _assemble(
        self, rotations: Rotations, synthesis: str, seams: Seams | None = None
    ) -> QuantumCircuit:
        how: str | Network = synthesis
        if synthesis == "routed":
            how = self._routed()
        elif synthesis == "chains":
            require_quadratic(self.problem.terms, synthesis)
            how = chains_on(range(self.problem.num_variables))
        return assemble(self.problem, rotations, how, seams)

    def _preset(self, synthesis: str) -> PassManager:
        if synthesis in _ON_A_LINE and self._line is None:
            raise InputError(
                f"the synthesis {synthesis!r} needs a line of {self.problem.num_variables} qubits, "
                f"and none was found on the backend; use 'parity'"
            )
        if synthesis in SYNTHESES:  # Qiskit's router is blind to errors, even to those of 1.
            target, layout = self._working, None
        else:
            target = self._whole
            layout = self._line if synthesis in _ON_A_LINE else list(self._routed().start)
        manager = generate_preset_pass_manager(
            2, target=target, initial_layout=layout, seed_transpiler=0
        )
        # Unrolling a clause brings a parameter back into the phase.
        manager.post_init = PassManager([_DropGlobalPhase()])
        has_rzz = self._target is not None and "rzz" in self._target
        passes = [CommutativeCancellation(), ShortenCliffords(), CommutativeCancellation()]
        manager.post_routing = PassManager(passes if has_rzz else [Decompose("rzz"), *passes])
        manager.optimization = PassManager([CommutativeCancellation(target=self._target)])
        manager.optimization += generate_preset_pass_manager(1, target=self._target).optimization
        return manager

    def _routed(self) -> Network:
        if self._pass_manager is not None:
            reason = "chooses the layout, so it takes no pass manager"
        elif not self._has_couplers:
            reason = "needs a device with a coupling map"
        elif self._network is None:
            reason = (
                f"needs {self.problem.num_variables} connected qubits, clauses of at most "
                f"{MAX_MERGED_LENGTH} literals and products of at most {MAX_LENGTH} variables"
            )
        else:
            return self._network
        raise InputError(f"the synthesis 'routed' {reason}; use 'parity'")

    @cached_property
    def _has_couplers(self) -> bool:
        return self._target is not None and bool(Chip.of(self._target).couplers)

    @cached_property
    def _network(self) -> Network | None:
        return route_terms(
            self.problem.terms, self.problem.num_variables, self._target, self._route
        )

    @cached_property
    def _working(self) -> Target:
        return without_broken(self._target, self.problem.num_variables)

    @cached_property
    def _whole(self) -> Target:
        return without_broken(self._target)

    @property
    def _is_dense(self) -> bool:
        terms = self.problem.terms
        pairs = math.comb(self.problem.num_variables, 2)
        return len(terms.clauses + terms.products) >= _DENSE * pairs and is_quadratic(terms)

    @cached_property
    def _line(self) -> list[int] | None:
        return good_line(self._target, self.problem.num_variables)


def fitted(
    problem: Problem,
    angles: Angles | int,
    mixer: Mixer,
    target: Target | None,
    synthesis: str,
    *,
    layers: int | None = None,
) -> tuple[QuantumCircuit, str]:
    """Return one transpiled circuit, and the synthesis that it has.

    With angles it is the circuit that a readout sends: by default with only the ``layers`` that
    act. With a depth it has only γ, β and the mixer's own parameters, so no pairs are merged and
    no ``rzz`` is folded: a user could not set the parameters that those add.
    """
    size = problem.num_variables
    fitter = Fitter(problem, target, None, synthesis, coupling_mixer=couples_qubits(mixer, size))
    if isinstance(angles, int):
        circuit = fitter.transpile(fitter.build(Rotations.of(size, angles, None, mixer)))
    elif target is None:
        circuit = fitter.build(Rotations.of(size, None, angles))
    else:
        layers = acting_depth(angles) if layers is None else layers
        circuit = fitter.template(layers, mixer).bound(angles)
    return circuit, fitter.synthesis


def two_qubit_cost(circuit: QuantumCircuit) -> tuple[int, int]:
    """Return the number of gates on two qubits or more, and the depth in such gates."""
    depth = circuit.depth(lambda gate: len(gate.qubits) > 1 and not gate.is_directive())
    return circuit.num_nonlocal_gates(), depth


class _DropGlobalPhase(TransformationPass):  # type: ignore[misc]
    def run(self, dag: DAGCircuit) -> DAGCircuit:
        dag.global_phase = 0
        return dag


def _to_cnots() -> PassManager:
    return generate_preset_pass_manager(1, basis_gates=["cx", "rz", "sx", "x"])


def _run(manager: PassManager, circuit: QuantumCircuit) -> QuantumCircuit:
    # Translating a gate adds to the global phase, which is very slow once that holds a parameter.
    circuit = circuit.copy()
    circuit.global_phase = 0
    circuit = manager.run(circuit)
    circuit.global_phase = 0
    return circuit

"""Chooses the simulation method for each request."""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Collection, Iterator
from functools import cached_property

from qiskit_qaoa_params.ansatz.mixers import X_MIXER, Mixer
from qiskit_qaoa_params.errors import InputError, TooLargeError
from qiskit_qaoa_params.problems import Problem
from qiskit_qaoa_params.problems.phases.operator import has_phase
from qiskit_qaoa_params.simulation.closed_form import ClosedForm
from qiskit_qaoa_params.simulation.histories.method import BeliefPropagation
from qiskit_qaoa_params.simulation.light_cones import LightConeMethod
from qiskit_qaoa_params.simulation.method import FEATURES, Feature, Method
from qiskit_qaoa_params.simulation.networks.method import TensorNetwork
from qiskit_qaoa_params.simulation.networks.phased import PhasedNetwork
from qiskit_qaoa_params.simulation.parts import PartByPart, Split
from qiskit_qaoa_params.simulation.statevector.method import StatevectorMethod
from qiskit_qaoa_params.simulation.subspace.method import SubspaceMethod

METHODS: dict[str, type[Method]] = {
    method.name: method
    for method in (StatevectorMethod, ClosedForm, LightConeMethod, TensorNetwork, BeliefPropagation)
}
"""Every method. After the statevector, the exact come first, and then the more accurate."""

# Amplitudes swept for one energy: some seconds' worth.
MAX_WORK = 1 << 30
# An approximation is the last resort, so it may take longer.
_PATIENCE = 16
# Up to here a state takes milliseconds, less than weighing another method.
_ALWAYS_QUICK_QUBITS = 20
# Others sweep more slowly than one large state, so they must save this factor.
_CLEAR_GAIN = 8
# A field and three couplings for each variable. A hub's tensor doubles with each edge.
_MOST_TERMS_EACH, _LARGEST_HUB = 4, 12


class Methods:
    """The methods for one problem.

    Args:
        problem: The problem.
        only: The name of the one method to use, or ``"auto"`` for the cheapest.
        bond: That of the tensor network, or ``None`` for its default.

    Attributes:
        statevector: The method that scores angles, if it fits, whichever gave their energies.
    """

    def __init__(self, problem: Problem, only: str = "auto", bond: int | None = None) -> None:
        self.problem = problem
        self._only, self._bond = only, bond
        self._all = {name: method(problem) for name, method in METHODS.items()}
        self._all[TensorNetwork.name] = self._network = TensorNetwork(problem, bond)
        statevector, cones = self._all[StatevectorMethod.name], self._all[LightConeMethod.name]
        assert isinstance(statevector, StatevectorMethod)
        assert isinstance(cones, LightConeMethod)
        self.statevector, self._cones = statevector, cones
        self._subspace: SubspaceMethod | None = None

    def subspace(self, mixer: Mixer) -> SubspaceMethod | None:
        """Return the method for an XY mixer, if its subspace fits. The latest is kept."""
        if not mixer.conserved or self._only != "auto":
            return None
        if self._subspace is None or self._subspace.mixer != mixer:
            try:
                self._subspace = SubspaceMethod(self.problem, mixer)
            except TooLargeError:
                return None
        return self._subspace

    def find(
        self, depth: int, needs: Collection[Feature] = (), mixer: Mixer = X_MIXER
    ) -> Method | None:
        """Return the cheapest method that serves, if any does."""
        state = self.statevector
        if mixer.conserved and self._only == "auto":
            return self.subspace(mixer)
        if self._only not in ("auto", state.name) or not state.fits:
            return self.without_state(depth, needs, mixer, MAX_WORK)
        if self.problem.num_variables <= _ALWAYS_QUICK_QUBITS:
            return state
        max_work = state.work(depth) / _CLEAR_GAIN
        return self.without_state(depth, needs, mixer, max_work, exact=True) or state

    def without_state(
        self,
        depth: int,
        needs: Collection[Feature],
        mixer: Mixer,
        max_work: float,
        *,
        exact: bool = False,
    ) -> Method | None:
        """Return a method other than the statevector that serves within ``max_work``, if any."""
        if (subspace := self.subspace(mixer)) and subspace.work(depth) <= max_work:
            return subspace
        for method in self._candidates(depth, needs, mixer):
            if exact and not method.is_exact:
                break
            is_last_resort = not exact and (isinstance(method, PartByPart) or not method.is_exact)
            limit = max_work * _PATIENCE if is_last_resort else max_work
            if method.serves(needs, mixer) and method.work(depth, limit) <= limit:
                return method
        return None

    @cached_property
    def parts(self) -> PartByPart | None:
        """The method for a problem that falls into parts which each fit in a statevector."""
        split = self._split
        return PartByPart(self.problem, split, None) if split and not split.rest else None

    @cached_property
    def for_hubs(self) -> TensorNetwork | None:
        """The least bond, as a last way to draw shots from a sparse graph with a few hubs."""
        network, size = TensorNetwork(self.problem, 2), self.problem.num_variables
        if len(self.problem.terms.weights) > _MOST_TERMS_EACH * size or not network.bond:
            return None
        return network if network.graph.max_degree <= _LARGEST_HUB else None

    @cached_property
    def _split(self) -> Split | None:
        return Split.of(self.problem) if self._only == "auto" else None

    @cached_property
    def _of_rest(self) -> Methods:
        assert self._split
        assert self._split.rest
        return Methods(self._split.rest.problem, bond=self._bond)

    def _candidates(self, depth: int, needs: Collection[Feature], mixer: Mixer) -> Iterator[Method]:
        """Yield the exact methods first. Each is set up only if those before it have failed."""
        if self._only != "auto":
            yield from {self._all[self._only]} - {self.statevector}
            return
        yield from (self._all[ClosedForm.name], self._cones)
        if self.parts:
            yield self.parts
        elif self._split and mixer.is_product and (rest := self._of_rest.find(depth, needs, mixer)):
            yield PartByPart(self.problem, self._split, rest)
        network, beliefs = self._network, self._all[BeliefPropagation.name]
        # Long terms that add edges or close triangles make a network dearer, and no more accurate.
        is_natural = network.bond and network.graph.is_plain
        yield from (network, beliefs) if is_natural else (beliefs, network)
        if "samples" in needs and not network.bond and self.for_hubs:
            yield self.for_hubs

    def choose(self, depth: int, needs: Collection[Feature] = (), mixer: Mixer = X_MIXER) -> Method:
        """Return what ``find`` does, or say why nothing serves and what would.

        Raises:
            InputError: No method serves. Unless one was named, it is a ``TooLargeError``.
        """
        if method := self.find(depth, needs, mixer):
            return method
        if self._only == self.statevector.name:
            raise TooLargeError(self.statevector.shortage())
        if self._bond and (shortage := self._network.shortage(depth)):
            raise TooLargeError(shortage)
        if self._only != "auto":
            applies = self._all[self._only].work(depth, MAX_WORK) < math.inf
            why = "is too much work for" if applies else "does not reach"
            raise InputError(f"the method {self._only} {why} this problem at depth {depth}")
        if mixer.conserved:
            return SubspaceMethod(self.problem, mixer)  # It says how much memory it lacks.
        if "distribution" in needs and (sampled := self.find(depth, [*needs, "samples"], mixer)):
            raise TooLargeError(
                f"{self.statevector.shortage()}; {sampled.describe(depth)} gives a distribution of "
                f"costs only from samples: give a number of shots"
            )
        lacking = [FEATURES[need] for need in needs if need not in self._cones.offers]
        lacking += [] if mixer.is_plain else [f"{mixer.name} mixer"]
        raise TooLargeError(f"{self.statevector.shortage()}; {self._advice(depth, lacking)}")

    def _advice(self, depth: int, lacking: list[str]) -> str:
        but = f", but no {' or '.join(lacking)}" if lacking else ""
        if method := self.find(depth):
            return f"without the state there are {'exact ' * method.is_exact}energies{but}"
        deepest = bisect_left(range(1, depth), True, key=lambda p: self.find(p) is None)
        is_exact = deepest and (method := self.find(deepest)) and method.is_exact
        reach = (
            f"{'exact ' * bool(is_exact)}energies reach depth {deepest}{but}"
            if deepest
            else "no depth would work"
        )
        return f"{self._cones.obstacle(depth)}; {reach}"


class _PhasedMethods(Methods):
    """Those for a problem with a phase operator. Past the statevector, only a network serves."""

    def __init__(self, problem: Problem, only: str, bond: int | None) -> None:
        if only not in ("auto", StatevectorMethod.name, PhasedNetwork.name):
            raise InputError(f"the method {only} takes no phase operator but the whole cost")
        super().__init__(problem, only, bond)
        self._phased = PhasedNetwork(problem, bond)
        self._all[PhasedNetwork.name], self._network = self._phased, self._phased.network
        self.parts = self.for_hubs = None

    def _candidates(self, depth: int, needs: Collection[Feature], mixer: Mixer) -> Iterator[Method]:
        if self._only != self.statevector.name:
            yield self._phased

    def _advice(self, depth: int, lacking: list[str]) -> str:
        if self.find(depth):
            return (
                "past it a phase operator is only sampled: give shots, and the X or a biased mixer"
            )
        return "past it a phase operator must join each variable to at most six others"


def methods_for(problem: Problem, only: str = "auto", bond: int | None = None) -> Methods:
    """Return the methods for a problem. The arguments are those of :class:`Methods`."""
    return (_PhasedMethods if has_phase(problem) else Methods)(problem, only, bond)

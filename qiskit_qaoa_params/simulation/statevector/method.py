"""The statevector as a simulation method."""

from __future__ import annotations

import math
from collections.abc import Sequence
from copy import copy
from functools import cached_property

from qiskit_qaoa_params.ansatz.angles import Angles, Gradient
from qiskit_qaoa_params.ansatz.mixers import Mixer
from qiskit_qaoa_params.ansatz.vectors import Vector
from qiskit_qaoa_params.errors import TooLargeError
from qiskit_qaoa_params.simulation.memory import AMPLITUDE_BYTES
from qiskit_qaoa_params.simulation.method import FEATURES, Method, simulation_work
from qiskit_qaoa_params.simulation.statevector.costs import bytes_per_cost
from qiskit_qaoa_params.simulation.statevector.simulator import (
    SINGLE_ERROR,
    Simulator,
    check_state_fits,
    fits,
    in_single,
)
from qiskit_qaoa_params.simulation.statevector.state import State

# No machine holds more, and the exact need takes a pass over all the terms.
_HOPELESS_QUBITS = 40
# Smaller problems would not win back the time that more kernels take to compile.
_FEWEST_SINGLE_QUBITS = 16


class StatevectorMethod(Method):
    """Gives everything, exactly, as long as the state fits in memory."""

    name = "statevector"
    offers = frozenset(FEATURES)
    mixers = (Mixer,)

    @cached_property
    def fits(self) -> bool:
        """Whether there is memory for the state."""
        return self.problem.num_variables <= _HOPELESS_QUBITS and fits(self.problem)

    @cached_property
    def simulator(self) -> Simulator:
        """The simulator, with its table of costs."""
        return Simulator(self.problem)

    def rounded_to(self, rounding: float) -> Method:
        """Return its twin in single precision, if that is accurate enough."""
        is_large = self.problem.num_variables >= _FEWEST_SINGLE_QUBITS
        return self._single if is_large and rounding >= SINGLE_ERROR else self

    @cached_property
    def _single(self) -> StatevectorMethod:
        single = copy(self)
        single.simulator = in_single(self.simulator)
        return single

    def work(self, depth: int, limit: float = math.inf) -> float:
        """Return the amplitudes swept for one energy."""
        return simulation_work(self.problem.num_variables, depth) if self.fits else math.inf

    def describe(self, depth: int) -> str:
        """Return the method as a note names it."""
        return "the statevector"

    def shortage(self) -> str:
        """Say why the state does not fit."""
        size, terms = self.problem.num_variables, self.problem.terms
        cost_bytes = 1 if size > _HOPELESS_QUBITS else bytes_per_cost(terms)
        try:
            check_state_fits(self.problem, AMPLITUDE_BYTES + cost_bytes)
        except TooLargeError as error:
            return str(error)
        return f"there was no memory to simulate {size:,} qubits"

    def energy(self, angles: Angles) -> float:
        """Return ``⟨C⟩``."""
        return self.simulator.energy(angles)

    def energies(self, batch: Sequence[Angles]) -> Vector:
        """Return ``⟨C⟩`` for each set of angles."""
        return self.simulator.energies(batch)

    def energy_and_gradient(self, angles: Angles) -> tuple[float, Gradient]:
        """Return ``⟨C⟩`` and its derivatives."""
        return self.simulator.energy_and_gradient(angles)

    def run(self, angles: Angles) -> State:
        """Return the state."""
        return self.simulator.run(angles)

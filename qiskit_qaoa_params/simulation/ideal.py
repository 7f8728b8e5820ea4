"""What simulating a problem adds to its score: the optimum, and the figures without noise."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np

from qiskit_qaoa_params.ansatz.angles import Angles
from qiskit_qaoa_params.ansatz.mixers import X_MIXER, Mixer
from qiskit_qaoa_params.ansatz.vectors import Vector
from qiskit_qaoa_params.problems import Problem
from qiskit_qaoa_params.problems.scoring.scores import Extremes, Score
from qiskit_qaoa_params.problems.terms import assignments
from qiskit_qaoa_params.simulation.memory import check_fits
from qiskit_qaoa_params.simulation.method import Method
from qiskit_qaoa_params.simulation.parts import PartByPart
from qiskit_qaoa_params.simulation.selection import MAX_WORK, Methods, methods_for
from qiskit_qaoa_params.simulation.statevector.costs import tie_tolerance
from qiskit_qaoa_params.simulation.subspace.method import SubspaceMethod

# Beyond this a run on another backend would wait longer for its score than for its jobs.
MAX_SCORED_QUBITS = 26
_MAX_SCORING_WORK = MAX_WORK // 4
_QUICK_QUBITS = 22
_TYPED = 1e-6  # How far a bound that was typed may be off, as a share of the cost's range.
_CHUNK = 1 << 16
_SCORING_BYTES = 12  # For each outcome: a float, and a few flags.


class Ideal:
    """Simulates one problem without noise, as far as that is possible.

    Args:
        problem: The problem, on the variables that it uses.
        methods: Those of the backend, if that is the built-in simulator.
        cost_range: The user's word for the least and the greatest cost.

    Attributes:
        has_state: Whether the statevector, and so the optimum, is within reach.
        is_backend: Whether the run's own values come from these methods.
    """

    def __init__(
        self, problem: Problem, methods: Methods | None, cost_range: Sequence[float] | None = None
    ) -> None:
        self._problem, self.methods = problem, methods or methods_for(problem)
        self._given = None if cost_range is None else (cost_range[0], cost_range[1])
        self.is_backend = methods is not None
        is_quick = self.is_backend or problem.num_variables <= MAX_SCORED_QUBITS
        self.has_state = is_quick and self.methods.statevector.fits

    @property
    def bounds(self) -> tuple[float, float] | None:
        """The least and the greatest cost, if they are known."""
        if self._parts:
            return self._parts.cost_bounds
        return self.methods.statevector.simulator.cost_bounds if self.has_state else self._given

    @property
    def is_enumerated(self) -> bool:
        """Whether the bounds are found here, and are not the user's word."""
        return self.has_state or self._parts is not None

    @cached_property
    def _parts(self) -> PartByPart | None:
        """A model's optimum is not its least cost, so its parts do not tell it."""
        is_quick = self.has_state and self._problem.num_variables <= _QUICK_QUBITS
        parts = None if is_quick or self._problem.is_constrained else self.methods.parts
        return parts if parts and parts.work(1) <= MAX_WORK else None

    def extremes(self, mixer: Mixer) -> Extremes:
        """Return what is known of the best and worst costs. An XY mixer may help to find that."""
        problem, bounds = self._problem, self.bounds
        typed = _TYPED * (bounds[1] - bounds[0]) if bounds and not self.is_enumerated else 0
        optimum = bounds and bounds[0]
        if problem.is_constrained:
            holds_all = set(mixer.conserved) <= set(problem.cardinalities)
            if holds_all and (method := self.methods.subspace(mixer)):
                optimum = float(problem.feasible_costs(method.subspace.bits).min())
            elif self.has_state:
                optimum = float(self._feasible_costs.min())
        return Extremes(bounds, optimum, max(tie_tolerance(problem.terms), typed))

    def method(self, angles: Angles) -> Method | None:
        """Return the method that tells most about these angles, if any reaches them."""
        if subspace := self.methods.subspace(angles.mixer):
            return subspace
        max_work = MAX_WORK if self.is_backend else _MAX_SCORING_WORK
        if self._parts and angles.mixer.is_product and self._parts.work(angles.depth) <= max_work:
            return self._parts
        if self.has_state:
            return self.methods.statevector
        return self.methods.without_state(angles.depth, (), angles.mixer, max_work)

    def score(self, angles: Angles) -> Score | None:
        """Return the score of the angles, or as much of it as is known."""
        problem, method = self._problem, self.method(angles)
        if method is None or method.is_too_rough(angles):
            return None
        extremes = self.extremes(angles.mixer)
        if isinstance(method, SubspaceMethod):
            part, space = method.run(angles), method.subspace
            costs = problem.feasible_costs(space.bits) if problem.is_constrained else space.costs
            return extremes.score(part.energy(), **extremes.chances(problem, costs, part.chances))
        if isinstance(method, PartByPart) and method is self._parts:
            success = method.success_probability(angles)
            return extremes.score(method.energy(angles), success_probability=success)
        if not self.has_state:
            return extremes.score(method.energy(angles))
        state = self.methods.statevector.simulator.run(angles)
        if not problem.is_constrained:
            return extremes.score(state.energy(), success_probability=state.success_probability())
        costs = self._feasible_costs
        check_fits(problem.num_variables, _SCORING_BYTES, "scoring")
        weights = state.probabilities()
        if weights.size > costs.size:
            weights = weights.reshape(-1, costs.size).sum(axis=0)  # Over the slack bits.
        return extremes.score(state.energy(), **extremes.chances(problem, costs, weights))

    def guess(self, mixer: Mixer) -> Score | None:
        """Return the score of a string drawn evenly, from those that an XY mixer reaches."""
        problem = self._problem
        if mixer.conserved or (self.is_enumerated and not problem.is_constrained):
            return self.score(Angles([0.0], [0.0], mixer=mixer if mixer.conserved else None))
        extremes, chances = self.extremes(mixer), {}
        if self.has_state:
            costs = self._feasible_costs
            chances = extremes.chances(problem, costs, np.broadcast_to(1.0, costs.shape))
        return extremes.score(problem.terms.mean, **chances)

    def favours_a_breach(self) -> bool:
        """Tell whether an infeasible string is known to be cheaper than every feasible one."""
        if not (self.has_state and self._problem.is_constrained):
            return False
        bounds, optimum, tolerance = self.extremes(X_MIXER)
        return bool(bounds and optimum is not None and bounds[0] + tolerance < optimum < np.inf)

    def remarks(self, angles: Angles, *, has_readout: bool, has_energy: bool) -> Iterator[str]:
        """Say what is missing without the statevector, and where the energy came from."""
        if self.is_enumerated and self.bounds:
            (low, high), given = self.bounds, self._given
            if given and not np.allclose((low, high), given, atol=1e-3 * (given[1] - given[0])):
                yield f"The cost's true range, {low:g} to {high:g}, was used instead."
        if self.has_state or (self._parts and self.method(angles) is self._parts):
            return
        unknown = "the success probability and the approximation ratio are"
        if self.bounds:
            unknown = "the ideal success probability is"
        elif self.extremes(angles.mixer).optimum is not None:
            unknown = "the approximation ratio is"
        yield (
            f"{self._problem.num_variables:,} qubits are too many for a statevector, so {unknown} "
            f"not known{'' if has_readout else ', and there is no readout'}."
        )
        energy = "energy" if self.is_backend else "ideal energy"
        if (method := self.method(angles)) is None:
            if self.is_backend and not has_energy:
                reason = f"no method reaches this problem at depth {angles.depth}"
                yield f"The energy is not known either: {reason}."
            return
        error, how = method.error(angles), method.describe(angles.depth)
        if method.is_exact:
            yield f"The {energy} is exact, from {how}."
        elif method.is_too_rough(angles):
            yield f"The {energy} is not known either: {how} may be off by {error:.2g}."
        else:
            yield f"The {energy} is approximate, from {how}: it may be off by {error:.2g}."

    @cached_property
    def _feasible_costs(self) -> Vector:
        """Those of every assignment, in Qiskit's order, without the slack bits (the highest)."""
        size = self._problem.num_value_bits
        check_fits(size, _SCORING_BYTES, "scoring")
        costs = np.empty(1 << size)
        for start in range(0, costs.size, _CHUNK):
            stop = min(start + _CHUNK, costs.size)
            costs[start:stop] = self._problem.feasible_costs(assignments(size, start, stop))
        return costs

"""Scores angles once they are chosen. Only here is the problem's optimum ever looked at."""

from __future__ import annotations

import math
import warnings
from collections.abc import Sequence
from dataclasses import asdict, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from qiskit_qaoa_params.ansatz.angles import Angles
from qiskit_qaoa_params.ansatz.mixers import Mixer
from qiskit_qaoa_params.ansatz.vectors import frozen
from qiskit_qaoa_params.errors import InputError, QAOAWarning, TooLargeError
from qiskit_qaoa_params.evaluators import Estimate, Evaluator, Request, Solution
from qiskit_qaoa_params.execution.tracker import Tracker
from qiskit_qaoa_params.problems import ConstrainedModel, as_problem
from qiskit_qaoa_params.problems.scales import Scales
from qiskit_qaoa_params.simulation import Simulator, tie_tolerance
from qiskit_qaoa_params.simulation.method import ROUGHEST, Method
from qiskit_qaoa_params.simulation.selection import MAX_WORK, Methods
from qiskit_qaoa_params.simulation.subspace.method import SubspaceMethod
from qiskit_qaoa_params.solver.cautions import failure, flattery
from qiskit_qaoa_params.solver.feasibility import Feasibility, shares
from qiskit_qaoa_params.solver.result import Score
from qiskit_qaoa_params.solver.samples import best_of, counts_of, on_variables

# Beyond this a run on another backend would wait longer for its score than for its jobs.
MAX_SCORED_QUBITS = 26
_MAX_SCORING_WORK = MAX_WORK // 4
_MAX_READOUT_WORK = 8 * MAX_WORK
_MAX_NOISY_READOUT_WORK = 64 * MAX_WORK  # Draws of errors run on every core.
_TYPED = 1e-6  # How far a bound that was typed may be off, as a share of the cost's range.
_MAX_KEPT_COSTS = 256


class Provenance(NamedTuple):
    """What gave an energy, and how far that may be from the truth apart from shot noise."""

    method: str | None = None
    approximation_error: float | None = None

    @classmethod
    def of(cls, evaluator: Evaluator, request: Request, estimate: Estimate) -> Provenance:
        """Return the source of an evaluator's estimate."""
        error = evaluator.error(request, estimate)
        return cls(evaluator.method(request), None if math.isnan(error) else error)


def _kept_distribution(estimate: Estimate) -> tuple[tuple[float, float], ...] | None:
    """Return an estimate's costs as a result keeps them: if many, merged at their means."""
    if estimate.distribution is None:
        return None
    costs, shares = estimate.distribution
    if costs.size > _MAX_KEPT_COSTS:
        bins = np.digitize(costs, np.linspace(costs[0], costs[-1], _MAX_KEPT_COSTS + 1)[1:-1])
        sums, shares = (np.bincount(bins, each).astype(float) for each in (costs * shares, shares))
        costs, shares = sums[shares > 0] / shares[shares > 0], shares[shares > 0]
    return tuple(zip(costs.tolist(), shares.tolist(), strict=True))


class Scorer:
    """Scores states of one problem, as far as it can be simulated.

    Attributes:
        problem: The problem as given.
        compact: The same cost on the variables that it uses, which is what evaluators see.
        qubit_variables: Which variables those are.
        can_simulate: Whether the optimum and the ideal state are within reach.
        aimed_at_mean: Whether the angles minimise the energy, where they could aim at success.
    """

    def __init__(
        self, problem: Any, evaluator: Evaluator, cost_range: Sequence[float] | None = None
    ) -> None:
        self.problem = as_problem(problem)
        self.compact, self.qubit_variables = self.problem.compact()
        self._evaluator = evaluator
        shared = evaluator.methods(self.compact)
        self._is_shared = shared is not None
        self._methods = shared or Methods(self.compact)
        is_quick = self._is_shared or self.compact.num_variables <= MAX_SCORED_QUBITS
        self.can_simulate = is_quick and self._methods.statevector.fits
        self.aimed_at_mean = False
        self._given_bounds = None if cost_range is None else _checked_range(cost_range)

    def on_qubits(self, mixer: Mixer) -> Mixer:
        """Return a user's mixer as it acts on ``compact``, checked."""
        size, variables = self.problem.num_variables, self.qubit_variables
        fitted = mixer.for_problem(self.problem).stored().restricted(variables, size)
        fitted.check(self.compact.num_variables)
        return fitted

    def affordable_shots(self, angles: Angles) -> float:
        """Return how many shots the backend draws in good time. If none, ``fields`` says why."""
        if not self._is_shared:
            try:
                work = self._evaluator.work(Request(self.compact, (angles,), 1))
            except TooLargeError:  # A dry run prices what it could not simulate.
                work = 0
            return max(1, _MAX_NOISY_READOUT_WORK // work) if work else math.inf
        method = self._methods.find(angles.depth, ["samples"], angles.mixer)
        if method is None:
            return math.inf if self.can_simulate else 0
        return max(1, _MAX_READOUT_WORK // max(method.shot_work(angles.depth), 1))

    def source(self, angles: Angles) -> Provenance:
        """Return what gives the ideal energy of ``angles``."""
        method = self._method(angles)
        return Provenance(method.name, method.error(angles)) if method else Provenance()

    def is_too_rough(self, provenance: Provenance) -> bool:
        """Tell whether one of our approximations is too far off to be worth stating."""
        is_ours = self._is_shared or provenance.method == "noisy-tensor-network"
        return (
            is_ours and (provenance.approximation_error or 0) > ROUGHEST * self.compact.cost_range
        )

    def by_own_method(self, angles: Angles) -> tuple[Score, Provenance]:
        """Return the score that the backend's method gives, if that is one of ours."""
        method = self._methods.find(angles.depth, (), angles.mixer) if self._is_shared else None
        if method is None or method.is_too_rough(angles):
            return Score(), Provenance()
        return self._exact(method.energy(angles)), Provenance(method.name, method.error(angles))

    def ideal(self, angles: Angles) -> Score | None:
        """Return the exact score of ``angles`` without noise, or as much of it as is known."""
        method = self._method(angles)
        if method is None or method.is_too_rough(angles):
            return None
        if isinstance(method, SubspaceMethod):
            return self._in_subspace(method, angles)
        if not self.can_simulate:
            return self._exact(method.energy(angles))
        state = self._simulator.run(angles)
        if not isinstance(self.compact, ConstrainedModel):
            return self._exact(state.energy(), success_probability=state.success_probability())
        chances = self._feasibility.without_slack(state.probabilities())
        found = shares(self.compact, self._feasibility.costs, chances, self._optimum(angles.mixer))
        return self._exact(state.energy(), **found)

    def random_guess(self, mixer: Mixer) -> Score | None:
        """Return the score of a string drawn evenly, from those that an XY mixer reaches."""
        if not mixer.conserved and self.can_simulate and isinstance(self.compact, ConstrainedModel):
            costs = self._feasibility.costs
            found = shares(
                self.compact, costs, np.broadcast_to(1.0, costs.shape), self._optimum(mixer)
            )
            return self._exact(self.compact.terms.mean, **found)
        if mixer.conserved or self.can_simulate:
            return self.ideal(Angles([0.0], [0.0], mixer=mixer if mixer.conserved else None))
        return self._exact(self.compact.terms.mean)

    def measured(self, estimate: Estimate) -> Score:
        """Return the score that one estimate shows."""
        score = Score(energy=estimate.energy, energy_error=estimate.error)
        score = replace(score, approximation_ratio=self._ratio(estimate.energy))
        least = self._optimum(estimate.angles.mixer)
        if isinstance(self.compact, ConstrainedModel):
            if estimate.samples is None:
                return score
            costs = self.compact.feasible_costs(estimate.samples)
            return replace(score, **shares(self.compact, costs, np.ones(costs.size), least))
        if estimate.distribution is None or least is None:
            return score
        costs, probabilities = estimate.distribution
        optimal = costs <= least + self._tolerance
        return replace(score, success_probability=float(probabilities[optimal].sum()))

    def fields(
        self,
        angles: Angles,
        score: Score,
        source: Provenance,
        ideal: Score | None,
        tracker: Tracker,
        seed: int,
        last: Estimate | None,
    ) -> dict[str, Any]:
        """Return the fields of an ``Evaluation``, whose ``last`` measurement is kept."""
        shots = None if last is None or last.samples is None else len(last.samples)
        if not self.can_simulate:
            self._explain(angles, tracker)
        best, guess = self._best(tracker), self.random_guess(angles.mixer)
        self._check_range(score, best, tracker)
        notes = tracker.notes
        if guess is not None:
            is_exact = ideal is not None and ideal.success_probability == score.success_probability
            notes = self._with_cautions(notes, score, source, guess, None if is_exact else shots)
        return {
            **asdict(score),
            **source._asdict(),
            "problem": self.problem,
            "backend": self._evaluator.name,
            "shots": self._evaluator.shots,
            "noise": self._evaluator.describe_noise(),
            "seed": seed,
            "angles": angles,
            "qubit_variables": self.qubit_variables,
            "ideal": ideal,
            "random_guess": guess,
            "best": best and self.on_all_variables(best),
            "distribution": last and _kept_distribution(last),
            "qubit_counts": last and counts_of(last),
            "ledger": tracker.ledger,
            "notes": tuple(notes),
        }

    @property
    def _simulator(self) -> Simulator:
        return self._methods.statevector.simulator

    @property
    def bounds(self) -> tuple[float, float] | None:
        """The least and the greatest cost, if they are known."""
        return self._simulator.cost_bounds if self.can_simulate else self._given_bounds

    @property
    def _tolerance(self) -> float:
        """A user's bounds have only the digits that were typed."""
        typed = 0 if self.can_simulate or not self.bounds else _TYPED * np.ptp(self.bounds)
        return float(max(tie_tolerance(self.compact.terms), typed))

    @cached_property
    def _feasibility(self) -> Feasibility:
        assert isinstance(self.compact, ConstrainedModel)
        return Feasibility(self.compact)

    def _optimum(self, mixer: Mixer) -> float | None:
        """The least cost, of a feasible assignment if the problem has constraints."""
        if isinstance(model := self.compact, ConstrainedModel):
            holds_all = set(mixer.conserved) <= set(model.cardinalities)
            if holds_all and (method := self._methods.subspace(mixer)):
                return float(model.feasible_costs(method.subspace.bits).min())
            if self.can_simulate:
                return float(self._feasibility.costs.min())
        return self.bounds and self.bounds[0]

    def _exact(self, energy: float, **chances: float | None) -> Score:
        ratio = self._ratio(energy)
        return Score(energy=energy, energy_error=0.0, approximation_ratio=ratio, **chances)

    def _in_subspace(self, method: SubspaceMethod, angles: Angles) -> Score:
        state, space, least = method.run(angles), method.subspace, self._optimum(angles.mixer)
        if isinstance(self.compact, ConstrainedModel):
            costs = self.compact.feasible_costs(space.bits)
            return self._exact(state.energy(), **shares(self.compact, costs, state.chances, least))
        if least is None:
            return self._exact(state.energy())
        success = float(state.chances[space.costs <= least + self._tolerance].sum())
        return self._exact(state.energy(), success_probability=min(success, 1.0))

    def _best(self, tracker: Tracker) -> Solution | None:
        """A journal's abandoned jobs may have been on a part of the problem."""
        size, offered = self.compact.num_variables, tracker.offered
        found = [each for each in tracker.solutions if len(each.assignment) == size]
        best = best_of(self.compact, [offered, *found] if offered else found)
        if best is offered is not None:
            tracker.note("The best assignment is the strategy's own answer, not a measured sample.")
        if best and self.compact.describe(best.assignment).get("feasible") is False:
            tracker.note("No feasible assignment was found, so the best one is no answer.")
        return best

    def _with_cautions(
        self, notes: list[str], score: Score, source: Provenance, guess: Score, shots: int | None
    ) -> list[str]:
        """A failure comes before every other note."""
        if not self.compact.terms.variables:
            return notes
        has_scales = Scales.of(self.compact) is not None
        first = failure(score, guess, source.approximation_error or 0, shots)
        last = flattery(score, guess, has_scales=has_scales, aimed_at_mean=self.aimed_at_mean)
        return list(filter(None, [first, *notes, self._weak_penalty(), last]))

    def _weak_penalty(self) -> str | None:
        if not (self.can_simulate and isinstance(model := self.compact, ConstrainedModel)):
            return None
        best = self._feasibility.costs.min()
        if not self._simulator.cost_bounds[0] + self._tolerance < best < math.inf:
            return None
        return (
            f"At a penalty of {model.penalty:g} an infeasible string is cheaper than the optimum, "
            "so a lower energy need not mean a better answer. A higher penalty would mend that."
        )

    def _check_range(self, score: Score, best: Solution | None, tracker: Tracker) -> None:
        if self._given_bounds is None:
            return
        low, high = self._given_bounds
        if self.can_simulate:
            true = self._simulator.cost_bounds
            if not np.allclose(true, (low, high), atol=1e-3 * (high - low)):
                tracker.note(
                    f"The cost's true range, {true[0]:g} to {true[1]:g}, was used instead."
                )
            return
        found = score.energy, best.cost if best else None
        seen = [each for each in found if each is not None]
        if outside := [
            each for each in seen if not low - self._tolerance <= each <= high + self._tolerance
        ]:
            warnings.warn(
                f"a cost of {outside[-1]:g} lies outside the given range, so the ratio is wrong; "
                f"costs are minimised, and that of MaxCut is minus the cut",
                QAOAWarning,
                stacklevel=4,
            )

    def _method(self, angles: Angles) -> Method | None:
        if subspace := self._methods.subspace(angles.mixer):
            return subspace
        if self.can_simulate:
            return self._methods.statevector
        max_work = MAX_WORK if self._is_shared else _MAX_SCORING_WORK
        return self._methods.without_state(angles.depth, (), angles.mixer, max_work)

    def _explain(self, angles: Angles, tracker: Tracker) -> None:
        """Say what is missing without the state, and where the energy came from."""
        readout = (
            ""
            if not self._is_shared or self.affordable_shots(angles)
            else ", and there is no readout"
        )
        unknown = (
            "the ideal success probability is"
            if self._given_bounds
            else "the success probability and the approximation ratio are"
        )
        if self._optimum(angles.mixer) is not None and not self._given_bounds:
            unknown = "the approximation ratio is"
        tracker.note(
            f"{self.compact.num_variables:,} qubits are too many for a statevector, so {unknown} "
            f"not known{readout}."
        )
        energy = "energy" if self._is_shared else "ideal energy"
        if (method := self._method(angles)) is None:
            if self._is_shared:
                reason = f"no method reaches this problem at depth {angles.depth}"
                tracker.note(f"The energy is not known either: {reason}.")
            return
        error, how = method.error(angles), method.describe(angles.depth)
        if method.is_exact:
            tracker.note(f"The {energy} is exact, from {how}.")
        elif method.is_too_rough(angles):
            tracker.note(f"The {energy} is not known either: {how} may be off by {error:.2g}.")
        else:
            tracker.note(f"The {energy} is approximate, from {how}: it may be off by {error:.2g}.")

    def _ratio(self, energy: float) -> float | None:
        if self.bounds is None:
            return None
        lowest, highest = self.bounds
        if highest - lowest <= tie_tolerance(self.compact.terms):
            return 1.0
        return (highest - energy) / (highest - lowest)

    def on_all_variables(self, sample: Solution) -> Solution:
        """Return a solution of ``compact`` as one of the problem, with its facts."""
        bits = self.compact.canonical(np.array([sample.assignment], dtype=bool))[0]
        if bits.tolist() != sample.assignment:
            sample = Solution(bits.astype(int).tolist(), self.compact.cost(bits))
        size = self.problem.num_variables
        assignment = on_variables(bits[np.newaxis], self.qubit_variables, size)[0].tolist()
        return Solution(assignment, sample.cost, self.problem.describe(assignment))


def _checked_range(cost_range: Sequence[float]) -> tuple[float, float]:
    bounds = frozen("cost_range", cost_range).tolist()
    if len(bounds) != 2 or not bounds[0] < bounds[1]:
        raise InputError(f"cost_range must be the least cost and then the greatest, not {bounds}")
    return bounds[0], bounds[1]

"""Runs the classical rivals of some shots: the control, local search and simulated annealing."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from qiskit_qaoa_params.ansatz.mixers import Mixer
from qiskit_qaoa_params.classical.comparison import Annealing, Comparison
from qiskit_qaoa_params.classical.local_search import Descents, LocalSearch
from qiskit_qaoa_params.classical.moves import Bits, Moves
from qiskit_qaoa_params.classical.statistics import Costs, contest, figures, finite
from qiskit_qaoa_params.evaluators import Solution
from qiskit_qaoa_params.problems import Problem
from qiskit_qaoa_params.problems.scoring.scores import Extremes

_BITS_AT_ONCE = 1 << 24
_SWEEPS = (1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 64, 128, 256, 512, 1024)
_MOST_RUNS = 10_000
_MOST_WORK = 2e9  # Of one try at annealing: a few seconds.
_CONTROL, _ORDER, _ANNEALING = range(3)  # Each has random numbers of its own.


class Searched(NamedTuple):
    """What local search adds to a result, with the best string that annealing found."""

    comparison: Comparison
    local_search: LocalSearch
    annealed: Solution


class _Scored(NamedTuple):
    """Many strings, of which only the best is kept whole."""

    costs: Costs
    best: Solution


class Rivals:
    """Compares one set of shots.

    Args:
        problem: The problem, on its qubits.
        shots: A row for each.
        mixer: Its start state is the control.
        seed: The run's.
        extremes: What is known of the best and the worst cost.
        known: The cost of the best feasible assignment that the run has found in any way.
    """

    def __init__(
        self,
        problem: Problem,
        shots: Bits,
        mixer: Mixer,
        seed: int,
        extremes: Extremes,
        known: float = math.inf,
    ) -> None:
        self._problem, self._shots, self.mixer, self._seed = problem, shots, mixer, seed
        self._extremes, self._known = extremes, known
        self._at_once = max(1, _BITS_AT_ONCE // problem.num_variables)

    def raw(self) -> Comparison:
        """Return the comparison of the shots as they are."""
        return self._comparison(self._target(*self._raw))

    def searched(self, on_variables: Callable[[Solution], Solution]) -> Searched:
        """Repair both sides, and anneal. ``on_variables`` turns a solution into the user's."""
        problem, extremes, moves = self._problem, self._extremes, Moves(self._problem)
        device, control = (
            self._scored(map(moves.descend, side)) for side in (self._device(), self._control())
        )
        annealed, sweeps, has_matched, seconds = self._annealed(moves, device.costs)
        target = self._target(*self._raw, device, control, annealed)
        annealing = Annealing(
            **vars(figures(problem, annealed.costs, extremes, target)),
            sweeps=sweeps,
            has_matched=has_matched,
            seconds=seconds,
        )
        repaired = contest(problem, device.costs, control.costs, extremes, target)

        def descents(side: _Scored) -> Descents:
            hits = np.abs(side.costs.costs - side.best.cost) <= extremes.tolerance
            return Descents(
                on_variables(side.best), int(hits.sum()), float(side.costs.costs.mean())
            )

        return Searched(
            replace(self._comparison(target), repaired=repaired, annealing=annealing),
            LocalSearch(len(self._shots), descents(device), descents(control)),
            on_variables(annealed.best),
        )

    @cached_property
    def _raw(self) -> tuple[_Scored, _Scored]:
        return self._scored(self._device()), self._scored(self._control())

    def _comparison(self, target: float) -> Comparison:
        device, control = self._raw
        return Comparison(
            raw=contest(self._problem, device.costs, control.costs, self._extremes, target),
            target=finite(target),
            is_optimum=self._extremes.optimum is not None,
            is_uniform=self.mixer.starts_evenly,
        )

    def _target(self, *sides: _Scored) -> float:
        if (optimum := self._extremes.optimum) is not None:
            return optimum
        return min(self._known, *(float(each.costs.answers.min()) for each in sides))

    def _rng(self, purpose: int) -> np.random.Generator:
        """They differ from a job's, and from those of a user's coins with the same seed."""
        return np.random.default_rng(np.random.SeedSequence(self._seed, spawn_key=(0, purpose)))

    def _device(self) -> Iterator[Bits]:
        """Counts come sorted, but the tests pair shots at random."""
        order = self._rng(_ORDER).permutation(len(self._shots))
        for first in range(0, order.size, self._at_once):
            yield self._shots[order[first : first + self._at_once]]

    def _control(self, count: int | None = None) -> Iterator[Bits]:
        rng, size, count = (
            self._rng(_CONTROL),
            self._problem.num_variables,
            count or len(self._shots),
        )
        for first in range(0, count, self._at_once):
            yield self.mixer.sample_start(size, min(self._at_once, count - first), rng)

    def _scored(self, chunks: Iterable[Bits]) -> _Scored:
        problem, parts, bests = self._problem, [], []
        for bits in chunks:
            costs = problem.terms.costs(bits)
            parts.append((costs, problem.feasible_costs(bits) if problem.is_constrained else costs))
            bests.append(bits[problem.ranking(bits, costs)[0]])
        costs = problem.terms.costs(bits := np.array(bests))
        first = problem.ranking(bits, costs)[0]
        best = Solution(bits[first].astype(int).tolist(), float(costs[first]))
        return _Scored(Costs(*map(np.concatenate, zip(*parts, strict=True))), best)

    def _annealed(self, moves: Moves, device: Costs) -> tuple[_Scored, int, bool, float]:
        """Anneal ever longer, until its best is better, or is equal with as good a mean."""
        runs, tolerance = min(len(self._shots), _MOST_RUNS), self._extremes.tolerance
        rng, starts = self._rng(_ANNEALING), list(self._control(runs))
        affordable = [each for each in _SWEEPS if each * runs * moves.sweep_work <= _MOST_WORK]
        for sweeps in affordable or _SWEEPS[:1]:
            begun = time.thread_time()
            ends = [moves.anneal(each, sweeps, rng) for each in starts]
            seconds, found = time.thread_time() - begun, self._scored(ends)
            error = math.hypot(device.error or 0, found.costs.error or 0)
            own, theirs = found.costs.answers.min(), device.answers[:runs].min()
            has_the_mean = found.costs.costs.mean() <= device.costs.mean() + error + tolerance
            has_matched = bool(
                own < theirs - tolerance or (own <= theirs + tolerance and has_the_mean)
            )
            if has_matched:
                break
        return found, sweeps, has_matched, seconds

"""Refining where gradients are cheap: descend from many starts, and then hop between minima."""

from __future__ import annotations

import math
from operator import attrgetter

import numpy as np

from qiskit_qaoa_params.ansatz.angles import Angles
from qiskit_qaoa_params.ansatz.vectors import Vector
from qiskit_qaoa_params.execution import Context
from qiskit_qaoa_params.optimizers import Landscape
from qiskit_qaoa_params.strategies.auto.exact import refine_exact_values
from qiskit_qaoa_params.strategies.auto.start import Start
from qiskit_qaoa_params.strategies.auto.trial import like
from qiskit_qaoa_params.strategies.auto.units import around, move_to
from qiskit_qaoa_params.strategies.classical.trial_ramps import GAMMAS, trial_ramps
from qiskit_qaoa_params.strategies.strategy import OptimizingStrategy, evaluations_left

_WORK = 1 << 29  # Amplitudes times layers, over all gradients: a few seconds.
_OVERHEAD = 1 << 11  # What a call of the simulator takes, in amplitudes.
_FEWEST_EVALUATIONS = 300
# How many descents each phase makes, and the gradients that each may take.
_STARTS, _FINALISTS, _HOPS, _POLISH = (16, 40), (5, 100), (24, 60), (1, 200)
_AGREEING = 4  # If so many descents end at the lowest value, the landscape is taken to be smooth.
_SAME_VALUE = 1e-3
_STEEP_GAMMAS = (8.4, 12.6)  # These pay where light terms decide, but on no other instance.
_KICK = 0.25  # The share by which a hop changes the angles.


def refine_from_many_starts(strategy: OptimizingStrategy, context: Context, start: Start) -> Angles:
    """Descend from the start and from the best of many ramps. If they end apart, search on."""
    depth = start.angles.depth
    quick = _WORK // (((1 << context.problem.num_variables) + _OVERHEAD) * (depth + 2))
    room = min(quick, evaluations_left(context, depth))
    if room < _FEWEST_EVALUATIONS:
        return refine_exact_values(strategy, context, start)
    search = _Search(strategy, context, start.angles, room)
    for point in search.starts()[: search.count(_STARTS)]:
        if not search.is_smooth():
            search.descend(point, _STARTS[1])
    if not search.is_smooth():
        for end in search.ends[: search.count(_FINALISTS)]:
            search.descend(end.best, _FINALISTS[1])
        for _ in range(search.count(_HOPS)):
            search.descend(search.kicked(), _HOPS[1])
    search.descend(search.best, _POLISH[1])
    context.note(
        f"auto refined every angle, from several starts, on exact values of the objective "
        f"{strategy.objective}."
    )
    return search.schedule.angles(search.best)


class _Search:
    """Descents on every angle, with about ``room`` evaluations in all.

    Attributes:
        ends: The descents so far, the lowest first.
    """

    def __init__(
        self, strategy: OptimizingStrategy, context: Context, start: Angles, room: float
    ) -> None:
        self._strategy, self._context, self.schedule = strategy, context, around(context, start)
        self._origin = np.zeros(2 * start.depth)
        self._scan = strategy.landscape(context, self.schedule, self._origin)
        self._share = min(1, room / sum(map(math.prod, (_STARTS, _FINALISTS, _HOPS, _POLISH))))
        self.ends: list[Landscape] = []

    @property
    def best(self) -> Vector:
        """The lowest point so far."""
        return min([self._scan, *self.ends], key=attrgetter("best_value")).best

    def count(self, phase: tuple[int, int]) -> int:
        """Return how many descents of a phase there is room for."""
        return math.ceil(self._share * phase[0])

    def starts(self) -> list[Vector]:
        """Return the start, and then the ramps from the best to the worst."""
        context, start = self._context, self.schedule.base
        ramps = trial_ramps(context.problem, start.depth, [*GAMMAS, *_STEEP_GAMMAS])
        points = [self._origin, *(move_to(self.schedule, like(context, start, r)) for r in ramps)]
        with context.stage("refinement"):
            points[1:] = [points[1 + index] for index in self._scan.values(points)[1:].argsort()]
        return points

    def descend(self, point: Vector, gradients: int) -> None:
        """Add a descent to the ends."""
        landscape = self._strategy.landscape(self._context, self.schedule, point)
        landscape.accepts = self._scan.accepts
        with self._context.stage("refinement", evaluations=gradients):
            self._strategy.descend(landscape)
        self.ends = sorted([*self.ends, landscape], key=attrgetter("best_value"))

    def is_smooth(self) -> bool:
        """Tell whether several descents have ended at the lowest value."""
        values = [each.best_value for each in self.ends[:_AGREEING]]
        return len(values) == _AGREEING and values[-1] - values[0] < _SAME_VALUE

    def kicked(self) -> Vector:
        """Return a point near the best, from which a descent may reach another minimum."""
        best, rng = self.schedule.angles(self.best), self._context.rng
        if rng.random() < 0.5:
            gammas, betas = rng.lognormal(0, _KICK, (2, best.depth)) * [best.gammas, best.betas]
        else:  # Drop one layer, repeat another, and rescale every γ.
            dropped, repeated = rng.integers(best.depth, size=2)
            layers = np.sort(np.append(np.delete(np.arange(best.depth), dropped), repeated))
            gammas, betas = rng.lognormal(0, _KICK) * best.gammas[layers], best.betas[layers]
        return move_to(self.schedule, Angles(gammas, betas))

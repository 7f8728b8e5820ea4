"""The figures of some shots, and the tests of whether they beat others."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from qiskit_qaoa_params.ansatz.vectors import Vector
from qiskit_qaoa_params.classical.comparison import Contest, Figures, Loops, Verdict
from qiskit_qaoa_params.problems import Problem
from qiskit_qaoa_params.problems.scoring.scores import Extremes

LOOPS = 39
"""The runs of a loop's control. One more that is just like them is the best once in forty."""

# If both sides have one distribution, each difference d of two shots is as likely as -d. Then
# Σd / √Σd² passes t with a chance of at most exp(-t² / 2), whatever the distribution and however
# few the shots (Hoeffding). Each of the two tests gets half of the 5%.
_THRESHOLD = math.sqrt(2 * math.log(40))


class Costs(NamedTuple):
    """For each shot its cost, and its cost as an answer, which is infinite if it is infeasible."""

    costs: Vector
    answers: Vector

    @property
    def error(self) -> float | None:
        """The standard error of the mean cost."""
        size = self.costs.size
        return float(self.costs.std(ddof=1)) / math.sqrt(size) if size > 1 else None


def figures(problem: Problem, shots: Costs, extremes: Extremes, target: float) -> Figures:
    """Return the figures of some shots. Those that reach ``target`` are hits."""
    answers, count = np.sort(shots.answers), shots.costs.size
    hits = int(_reach(answers, target + extremes.tolerance).sum())
    chances = extremes.chances(problem, answers, np.ones(count))
    sizes = sorted({*(1 << power for power in range(count.bit_length())), count})
    return Figures(
        **vars(extremes.score(float(shots.costs.mean()), shots.error, **chances)),
        shots=count,
        best_cost=finite(answers[0]),
        hits=hits,
        hit_interval=interval(hits, count),
        time_to_solution=count / hits if hits else None,
        best_by_shots=[[size, finite(_median_best(answers, size))] for size in sizes],
    )


def contest(
    problem: Problem, device: Costs, control: Costs, extremes: Extremes, target: float
) -> Contest:
    """Compare equally many shots, which must be in a random order."""
    best = min(device.answers.min(), control.answers.min()) + extremes.tolerance
    gains = control.costs - device.costs
    by_mean = _verdict(np.where(np.abs(gains) > extremes.tolerance, gains, 0.0))
    by_best = _verdict(1.0 * _reach(device.answers, best) - _reach(control.answers, best))
    if device.answers.min() == math.inf > best:  # A low mean is no use without a feasible shot.
        by_best = "worse"
    said = {by_mean, by_best} - {"undecided"}
    return Contest(
        device=figures(problem, device, extremes, target),
        control=figures(problem, control, extremes, target),
        verdict=said.pop() if len(said) == 1 else "undecided",
        by_mean=by_mean,
        by_best=by_best,
    )


def loops(device: float, controls: Sequence[float], tolerance: float) -> Loops:
    """Rank the cost of one loop's answer among those of its controls."""
    matched = sum(each <= device + tolerance for each in controls)
    is_worst = all(each < device - tolerance for each in controls)
    return Loops(
        device=finite(device),
        control=list(map(finite, controls)),
        verdict="better" if not matched else "worse" if is_worst else "undecided",
        matched=matched,
    )


def interval(hits: int, shots: int) -> list[float]:
    """Return the exact 95% interval of a probability."""
    from scipy.special import betaincinv

    low = betaincinv(hits, shots - hits + 1, 0.025) if hits else 0.0
    high = betaincinv(hits + 1, shots - hits, 0.975) if hits < shots else 1.0
    return [float(low), float(high)]


def finite(cost: float) -> float | None:
    """Return the cost as JSON can hold it."""
    return float(cost) if math.isfinite(cost) else None


def _reach(answers: Vector, cost: float) -> Any:
    return np.isfinite(answers) & (answers <= cost)


def _verdict(gains: Vector) -> Verdict:
    total, bar = gains.sum(), _THRESHOLD * math.sqrt(gains @ gains)
    return "better" if total > bar else "worse" if total < -bar else "undecided"


def _median_best(ascending: Vector, size: int) -> float:
    """The median of the least among ``size`` of them, drawn without putting any back."""
    left = ascending.size - np.arange(min(ascending.size // size + 1, ascending.size))
    all_missed = np.cumprod(1 - size / left)  # The chance to draw none of the best 1, 2, ...
    return float(ascending[np.argmax(all_missed <= 0.5)])

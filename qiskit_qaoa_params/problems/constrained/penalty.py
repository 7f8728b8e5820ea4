"""Chooses a model's penalty without solving the model.

Too small a penalty makes an infeasible string the cheapest, and too large a one hides the
objective. Two estimates of the least that suffices miss different things, so the larger is taken.
Enumerating small stand-ins shows how constraints act together, but a stand-in may be easier to
satisfy than the model. The cost of a repair covers every constraint, but only one at a time.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from qiskit_qaoa_params.problems.constrained.rows import Monomial, Row, reach
from qiskit_qaoa_params.problems.polynomials import Qubo
from qiskit_qaoa_params.problems.terms import assignments

STAND_INS = 16

_BITS = 12
_MARGIN = 1.5
_REPAIR_MARGIN = 1.2
_LEAST = 0.1  # Of a flip. Constraints that no stand-in finds binding may still bind here.
_LOCAL = 3  # A constraint on no more bits than this is kept whole, or not at all.
_CLAUSE_BITS = 10  # The clauses of a constraint about double with each of its bits.
_SMALL_MODEL = 20  # A larger one may need a simulation method that takes only quadratic costs.


def is_small_knapsack(size: int, rows: Sequence[Row]) -> bool:
    """Tell whether no penalty would suit these rows with slack bits, and clauses are few enough.

    With slack, a miss by ``d`` costs ``(d / w)²`` penalties, for the row's mean weight ``w``. Where
    ``w`` is over 1, a penalty that forbids a miss by 1 therefore drowns the objective.
    """
    if size > _SMALL_MODEL:
        return False
    wide = [row for row in rows if row.upper - row.lower > 1]
    is_uneven = any(row.step > 1 or (row.unit > 1 and row.penalty(size)[2]) for row in wide)
    return is_uneven and all(len(row.bits) <= _CLAUSE_BITS for row in wide)


def chosen_penalty(size: int, objective: Sequence[Monomial], rows: Sequence[Row]) -> float:
    """Return the penalty for a miss by 1, to three digits. The objective is minimised."""
    slopes = _slopes(objective, _densities(size, rows))
    lightest = min((abs(weight) for bits, weight in objective if bits), default=0.0)
    repair = max(lightest, *(_repair(row, slopes) for row in rows))
    return max(stand_in_penalty(size, objective, rows), float(f"{_REPAIR_MARGIN * repair:.3g}"))


def _densities(size: int, rows: Sequence[Row]) -> list[float]:
    """How often each bit is 1 in a feasible string, roughly: 1/3 in a one-hot group of three."""
    shares: list[list[float]] = [[] for _ in range(size)]
    for row in rows:
        least, most = reach(row.weights)
        share = (min(max((least + most) / 2, row.lower), row.upper) - least) / (most - least)
        for bit, weight in zip(row.bits, row.weights, strict=True):
            shares[bit].append(share if weight > 0 else 1 - share)
    return [sum(each) / len(each) if each else 0.5 for each in shares]


def _slopes(objective: Sequence[Monomial], densities: Sequence[float]) -> list[float]:
    """What setting each bit adds to the objective, on average over the other bits."""
    slopes = [0.0] * len(densities)
    for bits, weight in objective:
        for bit in bits:
            slopes[bit] += weight * math.prod(densities[other] for other in bits if other != bit)
    return slopes


def _repair(row: Row, slopes: Sequence[float]) -> float:
    """What the cheapest flip towards its bounds costs, in the worst string that breaks a row."""
    least, most = reach(row.weights)
    # For each bit, what it costs to flip it so that the sum rises, and by how much that rises.
    raising = [(slopes[b] if w > 0 else -slopes[b], abs(w)) for b, w in zip(*row[:2], strict=True)]
    is_two_sided = least < row.lower and row.upper < most
    if is_two_sided and max(step for _, step in raising) > row.upper - row.lower + 1:
        return max(abs(cost) for cost, _ in raising)  # A flip may overshoot, so any may be needed.
    lowering = [(-cost, step) for cost, step in raising]
    return max(_cheapest(raising, most - row.lower), _cheapest(lowering, row.upper - least))


def _cheapest(flips: list[tuple[float, int]], room: int) -> float:
    """The cheapest of the dearest flips whose steps add up to more than ``room``."""
    for cost, step in sorted(flips, reverse=True):
        if (room := room - step) < 0:
            return cost
    return 0.0


def stand_in_penalty(size: int, objective: Sequence[Monomial], rows: Sequence[Row]) -> float:
    """Return the penalty that the stand-ins ask for, to three digits.

    It must not change: journals and studies from when it was the default are recognised by it.
    """
    if not (flip := _flip(size, objective)):
        return 1.0
    rng = np.random.default_rng(0)  # A model has one cost, whatever the run's seed.
    needs = [_need(_neighbours(size, rows, rng), objective, rows) for _ in range(STAND_INS)]
    known = [need for need in needs if need is not None]
    need = max(*known, _LEAST) if known else 1.0
    return float(f"{_MARGIN * need * flip:.3g}")


def _flip(size: int, objective: Sequence[Monomial]) -> float:
    """The most that one bit can change the objective by."""
    rises, falls = np.zeros(size), np.zeros(size)
    for bits, weight in objective:
        rises[list(bits)] += weight if len(bits) == 1 else max(weight, 0)
        falls[list(bits)] -= weight if len(bits) == 1 else min(weight, 0)
    return float(np.maximum(rises, falls).max())


def _neighbours(size: int, rows: Sequence[Row], rng: np.random.Generator) -> list[int]:
    """Fewer bits than the model has, joined by constraints as far as they can be."""
    wanted, chosen = min(size - 1, _BITS), dict[int, None]()
    left = [rows[index].bits for index in rng.permutation(len(rows))]
    while left and len(chosen) < wanted:
        near = next((bits for bits in left if not chosen.keys().isdisjoint(bits)), left[0])
        left.remove(near)
        chosen |= dict.fromkeys(rng.permutation(near).tolist())
    return list(chosen)[:wanted]


def _need(chosen: list[int], objective: Sequence[Monomial], rows: Sequence[Row]) -> float | None:
    """The least penalty, in flips, at which the stand-in on these bits has a feasible minimum."""
    new, size = {bit: index for index, bit in enumerate(chosen)}, len(chosen)
    kept = [(tuple(map(new.__getitem__, b)), w) for b, w in objective if new.keys() >= set(b)]
    if not size or not (flip := _flip(size, kept)):
        return None
    bits = assignments(size)
    misses = np.zeros(len(bits))
    for row in rows:
        if shrunk := _shrunk(row, new):
            distances = shrunk.distances(bits)
            is_equality = row.lower == row.upper
            misses += (distances if is_equality else np.ceil(distances / row.unit)).astype(
                float
            ) ** 2
    if misses.all() or not misses.any():
        return None
    costs = Qubo(kept, num_variables=size).terms.costs(bits)
    gains = costs[misses == 0].min() - costs[misses > 0]
    return float((gains / misses[misses > 0]).max()) / flip


def _shrunk(row: Row, new: dict[int, int]) -> Row | None:
    """The constraint on the bits that are left, with its bounds in proportion."""
    kept = [(new[bit], weight) for bit, weight in zip(*row[:2], strict=True) if bit in new]
    if len(kept) < min(len(row.bits), _LOCAL):
        return None
    bits, weights = zip(*kept, strict=True)
    (least, most), (low, high) = reach(row.weights), reach(weights)

    def moved(bound: int) -> int:
        place = low + round((bound - least) * (high - low) / (most - least))
        return min(max(place, low + (bound > least)), high - (bound < most))

    return Row(bits, weights, moved(row.lower), moved(row.upper))

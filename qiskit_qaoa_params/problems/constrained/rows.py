"""A linear constraint on bits, and the cheapest terms that are zero only where it holds."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from fractions import Fraction
from functools import lru_cache
from itertools import combinations, islice
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qiskit_qaoa_params.errors import InputError, excerpt
from qiskit_qaoa_params.problems.checks import check_limits
from qiskit_qaoa_params.problems.terms import Clause

Monomial = tuple[tuple[int, ...], float]

_FINEST = 10**6  # The largest denominator of a coefficient.
_LARGEST_SUM = 1 << 40
_FINE_SUM = 1 << 50  # Long decimals are scaled to this sum, which a float still holds exactly.
_FINE_MARGIN = 8  # In those units: the error of numbers that were printed with 15 digits.
_STEPS_A_WEIGHT = 16  # Exact slack for long decimals would take 50 bits.
_ROUNDING = Fraction(1, 10**12)
_SHORT_CLAUSE = 3
_MOST_CLAUSES = 1000  # In place of the slack of one constraint.


class Linear(NamedTuple):
    """``lower ≤ Σ weights[bit] · bit ≤ upper`` in fractions. A bound may be ``None``."""

    weights: Mapping[int, Fraction]
    lower: Fraction | None
    upper: Fraction | None

    def in_units(self, unit: Fraction, margin: Fraction) -> Row:
        """Return it in whole multiples of ``unit``, with each bound moved out by ``margin``."""
        whole = {bit: w for bit in sorted(self.weights) if (w := round(self.weights[bit] / unit))}
        low, high = reach(tuple(whole.values()))
        if self.lower is not None:
            low = max(low, math.ceil((self.lower - margin) / unit))
        if self.upper is not None:
            high = min(high, math.floor((self.upper + margin) / unit))
        return Row(tuple(whole), tuple(whole.values()), low, high)

    def distance(self, other: Linear) -> Fraction:
        """Return the most by which the two can differ on how far a string is from a bound."""
        ends = (self.lower, other.lower), (self.upper, other.upper)
        shifts = [abs(a - b) for a, b in ends if a is not None and b is not None]
        errors = (abs(weight - other.weights[bit]) for bit, weight in self.weights.items())
        return sum(errors, max(shifts, default=Fraction()))


class Row(NamedTuple):
    """``lower ≤ Σ weights · bits ≤ upper`` in whole numbers, with bounds that the sum can reach.

    ``step`` is what the lowest slack bit is worth. It is 1 unless the weights are long decimals.
    """

    bits: tuple[int, ...]
    weights: tuple[int, ...]
    lower: int
    upper: int
    step: int = 1

    @classmethod
    def of(cls, name: str, simple: Linear, true: Linear) -> Row | None:
        """Return a constraint in whole numbers, or ``None`` if it always holds.

        Args:
            name: For the error if it cannot be met.
            simple: The constraint with the fractions of :func:`exact`. They give the smallest
                whole numbers, if they have a common unit of any use.
            true: The constraint with its coefficients as they were given.
        """
        common = math.lcm(*(weight.denominator for weight in simple.weights.values()))
        unit = Fraction(math.gcd(*(int(w * common) for w in simple.weights.values())) or 1, common)
        margin = 2 * simple.distance(true)  # Else a string that just meets a bound could miss it.
        row = simple.in_units(unit, margin)
        is_blurred = true.lower == true.upper and 2 * margin >= unit
        if not row.always_holds and (is_blurred or sum(map(abs, row.weights)) > _LARGEST_SUM):
            row = _finely_rounded(true)
        if row.lower > row.upper:
            raise InputError(f"no values within their bounds meet the constraint {excerpt(name)}")
        return None if row.always_holds else row

    @property
    def always_holds(self) -> bool:
        """Whether no string breaks it."""
        return (self.lower, self.upper) == reach(self.weights)

    @property
    def slack_steps(self) -> int:
        """How many steps of slack lie between its bounds."""
        return (self.upper - self.lower + self.step // 2) // self.step

    def best_slack(self, bits: NDArray[np.bool_]) -> NDArray[np.int64]:
        """Return the steps of slack at which each row of bits pays least."""
        room = self.upper - self.sums(bits)
        return np.asarray(((room + self.step // 2) // self.step).clip(0, self.slack_steps))

    @property
    def unit(self) -> float:
        """Its typical weight."""
        return sum(map(abs, self.weights)) / len(self.weights)

    def sums(self, bits: NDArray[np.bool_]) -> NDArray[np.int64]:
        """Return the sum for each row of bits."""
        return np.asarray(bits[:, list(self.bits)] @ np.array(self.weights))

    def distances(self, bits: NDArray[np.bool_]) -> NDArray[np.int64]:
        """Return by how much each row of bits misses it."""
        sums = self.sums(bits)
        return np.asarray(np.maximum(self.lower - sums, sums - self.upper).clip(0))

    def penalty(self, first_slack: int | None) -> tuple[list[Monomial], list[Clause], int]:
        """Return products of bits and clauses, and how many slack bits they use, if they may.

        Their sum can be 0 where the constraint holds, and is at least 1 elsewhere. With slack it is
        1 only at a miss of a typical weight: a steeper square would drown the objective. Where a
        step of slack is over 1, a feasible string may pay up to ``(2 · _STEPS_A_WEIGHT)⁻²``.
        """
        width = self.upper - self.lower
        if width == 1:  # (s - lower)(s - upper) / 2, as for "at most one".
            return list(_product(self.bits, self.weights, self.lower, self.upper, 0.5)), [], 0
        if not width:
            return list(_product(self.bits, self.weights, self.upper, self.upper)), [], 0
        if first_slack is None:
            if len(clauses := self._clauses(_MOST_CLAUSES)) > _MOST_CLAUSES:
                raise InputError(
                    f"without slack, a constraint on {len(self.bits):,} bits takes over "
                    f"{_MOST_CLAUSES:,} clauses; keep the slack for this model"
                )
            return [], clauses, 0
        clauses = self._clauses(limit := math.comb(len(self.bits), 2))  # The terms of a square.
        if len(clauses) <= limit and sum(len(c.literals) > _SHORT_CLAUSE for c in clauses) <= 2:
            return [], clauses, 0
        slack = [self.step * value for value in place_values(self.slack_steps)]
        bits = (*self.bits, *range(first_slack, first_slack + len(slack)))
        weights, factor = (*self.weights, *slack), self.unit**-2
        return list(_product(bits, weights, self.upper, self.upper, factor)), [], len(slack)

    def _clauses(self, limit: int) -> list[Clause]:
        """One for each least set of literals that breaks it. A list past ``limit`` may be cut."""
        least, most = reach(self.weights)
        raising = [(abs(w), (b + 1) * (1 if w > 0 else -1)) for b, w in zip(*self[:2], strict=True)]
        raising.sort(reverse=True)
        lowering = [(weight, -literal) for weight, literal in raising]
        covers = [
            *islice(_covers(raising, self.upper - least), limit + 1),
            *islice(_covers(lowering, most - self.lower), limit + 1),
        ]
        return [Clause(tuple(-literal for literal in cover)) for cover in covers]


@lru_cache(maxsize=1024)
def exact(number: float) -> Fraction:
    """Return the fraction that a constraint's coefficient stands for."""
    for fraction in Fraction(number).limit_denominator(_FINEST), Fraction(repr(number)):
        if abs(fraction - Fraction(number)) <= _ROUNDING * abs(fraction):
            break
    return fraction


def reach(weights: tuple[int, ...]) -> tuple[int, int]:
    """Return the least and the greatest sum."""
    return sum(min(weight, 0) for weight in weights), sum(max(weight, 0) for weight in weights)


def place_values(width: int) -> list[int]:
    """Return 1, 2, 4, … and the rest, whose sums are all numbers from 0 to ``width``."""
    powers = [1 << place for place in range(max(width.bit_length() - 1, 0))]
    return [*powers, width - sum(powers)] if width else []


def _finely_rounded(true: Linear) -> Row:
    """The row that agrees with long decimals to about 14 digits, and has coarse slack."""
    unit = Fraction(sum(map(abs, true.weights.values())) or 1, _FINE_SUM)
    row = true.in_units(unit, (_FINE_MARGIN + len(true.weights)) * unit)
    return row._replace(step=int(row.unit / _STEPS_A_WEIGHT)) if row.bits else row


def _product(
    bits: tuple[int, ...], weights: tuple[int, ...], one: int, other: int, factor: float = 1.0
) -> Iterator[Monomial]:
    """Multiply out ``factor (s - one)(s - other)``, where a bit is its own square."""
    check_limits(0, math.comb(len(bits), 2))
    pairs = list(zip(bits, weights, strict=True))
    yield (), factor * one * other
    yield from (((bit,), factor * weight * (weight - one - other)) for bit, weight in pairs)
    yield from (((a, b), factor * 2 * u * v) for (a, u), (b, v) in combinations(pairs, 2))


def _covers(literals: list[tuple[int, int]], room: int) -> Iterator[tuple[int, ...]]:
    """The least sets that weigh more than ``room``. The heaviest literal comes first."""
    rests = np.cumsum([weight for weight, _ in reversed(literals)])[::-1].tolist()
    stack: list[tuple[int, int, tuple[int, ...]]] = [(0, room, ())]
    while stack:
        index, left, chosen = stack.pop()
        if left < 0:
            yield chosen
        elif index < len(literals) and rests[index] > left:
            weight, literal = literals[index]
            stack += [(index + 1, left, chosen), (index + 1, left - weight, (*chosen, literal))]

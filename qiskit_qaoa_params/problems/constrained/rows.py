"""A linear constraint on bits, and the cheapest terms that are zero only where it holds."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from fractions import Fraction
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
_ROUNDING = Fraction(1, 10**12)
_SHORT_CLAUSE = 3
_MOST_CLAUSES = 1000  # In place of the slack of one constraint.


class Row(NamedTuple):
    """``lower ≤ Σ weights · bits ≤ upper`` in whole numbers, with bounds that the sum can reach."""

    bits: tuple[int, ...]
    weights: tuple[int, ...]
    lower: int
    upper: int

    @classmethod
    def of(
        cls,
        name: str,
        weights: Mapping[int, Fraction],
        lower: Fraction | None,
        upper: Fraction | None,
    ) -> Row | None:
        """Return the constraint in its smallest whole numbers, or ``None`` if it always holds."""
        given = {bit: weight for bit, weight in sorted(weights.items()) if weight}
        common = math.lcm(*(weight.denominator for weight in given.values()))
        unit = Fraction(math.gcd(*(int(weight * common) for weight in given.values())) or 1, common)
        whole = tuple(int(weight / unit) for weight in given.values())
        least, most = reach(whole)
        low = least if lower is None else max(least, math.ceil(lower / unit))
        high = most if upper is None else min(most, math.floor(upper / unit))
        if low > high:
            raise InputError(f"no values within their bounds meet the constraint {excerpt(name)}")
        if (low, high) == (least, most):
            return None
        if most - least > _LARGEST_SUM:
            raise InputError(f"the constraint {excerpt(name)} has too many digits; round them")
        return cls(tuple(given), whole, low, high)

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
        1 only at a miss of a typical weight: a steeper square would drown the objective.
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
        slack = place_values(width)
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

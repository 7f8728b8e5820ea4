"""The cost of every assignment, in Qiskit's index order."""

from __future__ import annotations

import math
import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from qiskit_qaoa_params.ansatz.vectors import Vector
from qiskit_qaoa_params.problems.terms import Terms
from qiskit_qaoa_params.simulation.memory import check_fits

_MAX_LEVEL = 255
_EXACT_INTEGERS = 1 << 53
_CHUNK = 1 << 15


def tie_tolerance(terms: Terms) -> float:
    """Return the gap up to which two costs differ only by rounding: 0 if sums are exact."""
    weights = np.append(terms.weights, terms.constant)
    if terms.magnitude < _EXACT_INTEGERS and not (weights % 1).any():
        return 0.0
    return (2 + math.sqrt(len(weights))) * sys.float_info.epsilon * terms.magnitude


def is_symmetric(terms: Terms) -> bool:
    """Tell whether flipping every bit changes no term, as in MaxCut."""
    return not terms.clauses and all(len(variables) % 2 == 0 for variables, _ in terms.products)


def bytes_per_cost(terms: Terms) -> int:
    """Return what :meth:`Costs.of` takes for each assignment at most."""
    _, steps = _whole_steps(terms)
    return 1 if steps is not None and np.abs(steps).sum() <= _MAX_LEVEL else 8


@dataclass(frozen=True, eq=False)
class Costs:
    """The cost ``constant + values[levels[x]]``, or ``constant + values[x]`` without levels.

    Attributes:
        constant: Kept apart, so that a huge one cannot round the phases away.
        values: The few evenly spaced values that the cost can take, or else one an assignment.
        levels: One byte an assignment, or empty.
        tolerance: See :func:`tie_tolerance`.
    """

    constant: float
    values: Vector
    levels: NDArray[np.uint8]
    tolerance: float

    @classmethod
    def of(cls, terms: Terms, num_qubits: int) -> Costs:
        """Tabulate ``terms``, as levels if they span at most 256 multiples of one step.

        Any variable from ``num_qubits`` up is 0.
        """
        table = _as_levels(terms, num_qubits) or _as_reals(terms, num_qubits)
        return cls(terms.constant, *table, tie_tolerance(terms))

    def unfolded(self) -> Costs:
        """Return all costs of a symmetric problem from those with its highest variable at 0."""
        if self.levels.size:
            return replace(self, levels=np.concatenate([self.levels, self.levels[::-1]]))
        return replace(self, values=np.concatenate([self.values, self.values[::-1]]))

    @cached_property
    def bounds(self) -> tuple[float, float]:
        """The least and the greatest cost."""
        return self.constant + self._least, self.constant + float(self.values.max())

    @property
    def suit_singles(self) -> bool:
        """Whether a state fills a vector of singles, and those can hold the costs' squares."""
        largest = max(-self._least, float(self.values.max()))
        return (self.levels.size or self.values.size) >= 4 and 1e-12 < largest < 1e12

    def is_least(self, part: slice) -> NDArray[np.bool_]:
        """Tell which assignments of a range have the least cost."""
        if self.levels.size:
            return self.levels[part] < 1
        return self.values[part] <= self._least + self.tolerance

    def mapped(self, function: Callable[[Vector], ArrayLike] | None) -> Callable[[slice], Vector]:
        """Return what gives ``function(C)`` for a range of assignments.

        Without a function it gives ``C`` less the constant, which has the same gradient.
        """

        def apply(values: Vector) -> Vector:
            results = values if function is None else function(self.constant + values)
            return np.broadcast_to(np.asarray(results, dtype=float), values.shape)

        if not self.levels.size:
            return lambda part: apply(self.values[part])
        table = apply(self.values)
        return lambda part: table.take(self.levels[part])

    @cached_property
    def ranking(self) -> tuple[Vector, NDArray[np.integer]]:
        """The distinct costs, ascending, and the place among them of each assignment's cost."""
        if self.levels.size:
            occurs = np.zeros(self.values.size, dtype=bool)
            occurs[self.levels] = True
            places = self.levels
            if not occurs.all():
                places = (np.cumsum(occurs) - 1).astype(np.uint8)[places]
            return self.constant + self.values[occurs], places
        check_fits(self.values.size.bit_length() - 1, 48, "sorting the costs of")
        order = np.argsort(self.values)
        ascending = self.values[order]
        is_new = np.diff(ascending, prepend=-np.inf) > self.tolerance
        ranks = np.empty_like(order)
        ranks[order] = np.cumsum(is_new) - 1
        return self.constant + ascending[is_new], ranks

    @cached_property
    def _least(self) -> float:
        return float(self.values.min())


def _whole_steps(terms: Terms) -> tuple[float, Vector | None]:
    """Return a unit and, if they fit in a byte, the steps between each term's two values in it."""
    steps = terms.weights * np.repeat([1, 2], [len(terms.clauses), len(terms.products)])
    distinct, which = np.unique(steps, return_inverse=True)
    if distinct.size > 2 * _MAX_LEVEL:
        return 1.0, None
    exact = list(map(Fraction, distinct.tolist()))
    unit = Fraction(
        math.gcd(*(step.numerator for step in exact)) or 1,
        math.lcm(*(step.denominator for step in exact)),
    )
    if any(abs(step) > _MAX_LEVEL * unit for step in exact):
        return 1.0, None
    return float(unit), np.array([float(step / unit) for step in exact])[which]


def _as_levels(terms: Terms, num_qubits: int) -> tuple[Vector, NDArray[np.uint8]] | None:
    unit, weights = _whole_steps(terms)
    if weights is None:
        return None
    weights[len(terms.clauses) :] /= 2
    # Products of half a unit make every sum a half-integer, or none.
    half = weights.sum() % 1
    levels = np.empty(1 << num_qubits, dtype=np.uint8)
    lowest, highest = sys.maxsize, -sys.maxsize
    for part, sums in _sum_terms(terms, weights, num_qubits):
        whole = (sums - half).astype(np.int32)
        lowest, highest = min(lowest, int(whole.min())), max(highest, int(whole.max()))
        if highest - lowest > _MAX_LEVEL:
            return None
        # Bytes wrap around, so the lowest sum can be subtracted once it is known.
        levels[part] = whole
    levels -= np.uint8(lowest % 256)
    return unit * (np.arange(lowest, highest + 1) + half), levels


def _as_reals(terms: Terms, num_qubits: int) -> tuple[Vector, NDArray[np.uint8]]:
    values = np.empty(1 << num_qubits)
    for part, sums in _sum_terms(terms, terms.weights.copy(), num_qubits):
        values[part] = sums
    return values, np.empty(0, dtype=np.uint8)


def _sum_terms(terms: Terms, weights: Vector, num_qubits: int) -> Iterator[tuple[slice, Vector]]:
    """Yield the weighted sum of the terms over one range of assignments after another.

    Each range overwrites the last.
    """
    from qiskit_qaoa_params.simulation.statevector.kernels.sums import LANES, sum_terms

    size = 1 << num_qubits
    sums, lanes = np.empty(min(max(size, LANES), _CHUNK)), np.empty(LANES)
    for first in range(0, size, sums.size):
        sum_terms(sums, first, terms.masks, weights, lanes)
        yield slice(first, first + sums.size), sums[:size]

"""An anneal of product states, which tells how hard a problem is to anneal and at what point.

Each spin turns towards the sum of a transverse field and the mean field ``f = -∂⟨C⟩/∂m`` of the
others, where ``m = ⟨Z⟩``. The time is linear in the terms, and no assignment is ever scored.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence
from itertools import accumulate

import numpy as np

from qiskit_qaoa_params.ansatz.vectors import Matrix, Vector
from qiskit_qaoa_params.problems.problem import Problem

TRANSVERSE_FIELDS = (2.5, 1.7, 1.2, 0.6, 0.12)
"""Where the anneal pauses, in units of the cost's deviation for each √n."""

_STEPS = 15
_DAMPING = 0.5
_FLOOR = 0.01  # Keeps the logarithm finite for a spin that later flips.


def mean_field_traits(problems: Sequence[Problem]) -> Matrix:
    """Return a row for each problem, in the units of the first, with five means for each pause.

    They are of the energy, ``m²``, ``⟨X⟩``, ``f²``, and the logarithm of the chance that a spin
    already reads as it will at the end. All are the same for costs that a global flip keeps.
    """
    sizes = np.array([each.num_variables for each in problems])
    firsts, unit = np.cumsum(sizes) - sizes, _unit(problems[0])
    groups = _by_length(problems, firsts.tolist(), unit)
    spins, pauses = np.zeros(sizes.sum()), []
    for transverse in TRANSVERSE_FIELDS:
        for _ in range(_STEPS):
            fields = sum((group.fields(spins) for group in groups), np.zeros(spins.size))
            spins = spins + _DAMPING * (fields / np.hypot(fields, transverse) - spins)
        energies = sum((group.energies(spins) for group in groups), np.zeros(spins.size))
        pauses.append((energies, spins, fields))
    by_spin = [
        each
        for energies, m, fields in pauses
        for each in (
            energies,
            m**2,
            np.sqrt(1 - m**2),
            fields**2,
            np.log(_FLOOR + (1 + m * np.sign(spins)) / 2),
        )
    ]
    return np.asarray((np.add.reduceat(by_spin, firsts, axis=1) / sizes).T)


class _Group:
    """Terms of one length, each ``weight · Π (offset + slope · m)``, with a column a term."""

    def __init__(self, terms: list[tuple[float, float, int, tuple[int, ...]]]) -> None:
        """Take each term's weight, its offset, its problem's first variable, and its literals."""
        self._weights, self._offsets, firsts, literals = map(np.array, zip(*terms, strict=True))
        self._variables = np.abs(literals.T, order="C") - 1 + firsts
        self._slopes = np.sign(literals.T, order="C") * (1 - self._offsets)

    def fields(self, spins: Vector) -> Vector:
        """Return what these terms add to each ``f``."""
        factors = self._factors(spins)
        before = list(accumulate(factors[:-1], np.multiply, initial=self._weights))
        after = list(accumulate(factors[:0:-1], np.multiply, initial=np.ones(self._weights.size)))
        pulls = self._slopes * before * after[::-1]
        return -np.bincount(self._variables.ravel(), pulls.ravel(), spins.size).astype(float)

    def energies(self, spins: Vector) -> Vector:
        """Return each term's gain over a random guess, booked to its first variable."""
        gains = self._factors(spins).prod(axis=0) - self._offsets ** len(self._variables)
        return np.bincount(self._variables[0], self._weights * gains, spins.size).astype(float)

    def _factors(self, spins: Vector) -> Matrix:
        return np.asarray(self._offsets + self._slopes * spins[self._variables])


def _by_length(problems: Sequence[Problem], firsts: list[int], unit: float) -> list[_Group]:
    """All the problems side by side, as one."""
    terms = defaultdict(list)
    for problem, first in zip(problems, firsts, strict=True):
        for literals, weight in problem.terms.clauses:
            terms[len(literals)].append((weight / unit, 0.5, first, literals))
        for own, weight in problem.terms.products:
            terms[len(own)].append((weight / unit, 0.0, first, tuple(v + 1 for v in own)))
    return list(map(_Group, terms.values()))


def _unit(problem: Problem) -> float:
    chances = ((0.5 ** len(literals), weight) for literals, weight in problem.terms.clauses)
    deviations = [weight * math.sqrt(chance * (1 - chance)) for chance, weight in chances]
    deviations += [weight for _, weight in problem.terms.products]
    return math.hypot(*deviations) / math.sqrt(problem.num_variables) or 1.0

"""Costs whose terms have several scales, and the γ that serves them all.

In ``W·H + L``, a γ that suits ``L`` turns ``H`` round many times. But only what is left of the last
turn counts, and a move of γ by under ``π/W`` sets that freely while ``L`` hardly notices. So angles
are found for a balanced cost, in which each scale is just heavier than the next, and then moved.
"""

from __future__ import annotations

import math
from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from qiskit_qaoa_params.ansatz.angles import Angles
from qiskit_qaoa_params.ansatz.vectors import Matrix, Vector
from qiskit_qaoa_params.problems.memo import Memo
from qiskit_qaoa_params.problems.problem import Problem
from qiskit_qaoa_params.problems.terms import Terms

_HEAVIER = 1.5  # A balanced scale's step, over what a variable feels of all the lighter ones.
_CLEAR = 4  # Scales are apart if balancing brings them closer by this factor.
_CLEAR_IF_EVEN = 50  # Weights that are all nearly the same are one scale.
_GAP = 5
_APART = 0.04  # Coefficients that are closer may differ by a lighter scale.
_FEWEST_LIGHT, _FEWEST_ON_LATTICE = 4, 6  # Fewer random weights may look so by chance.
_ROUNDING = 1e-12
_MAX_TERMS = 100_000
_SAMPLED_TERMS = 256
_LEEWAY = 0.4  # The phase by which the lighter terms may be moved.
_TURNS, _POINTS_A_TURN, _POINTS = 200, 12, 20_001
_IN_BITS = ("qubo", "model")
_FOUND: Memo[Scales | None] = Memo()


@dataclass(frozen=True, eq=False)
class Scales:
    """A cost as a sum of parts.

    Attributes:
        num_variables: Those of the cost.
        terms: Its terms.
        parts: For each scale, the lightest first, what each term changes the cost by.
        factors: What balancing multiplies each part by.
    """

    num_variables: int
    terms: Terms
    parts: Matrix
    factors: Vector

    @classmethod
    def of(cls, problem: Problem) -> Scales | None:
        """Return the scales that the terms show, or ``None`` if there is only one."""

        def find() -> Scales | None:
            found = cls._in(problem.num_variables, problem.terms)
            is_chance = found and problem.kind in _IN_BITS and _is_plain_in_bits(problem.terms)
            return None if is_chance else found

        return _FOUND.get(problem, find)

    @classmethod
    def _in(cls, size: int, terms: Terms) -> Scales | None:
        if not 0 < len(terms.clauses) + len(terms.products) <= _MAX_TERMS:
            return None
        steps = np.array([*(w for _, w in terms.clauses), *(2 * w for _, w in terms.products)])
        parts, factors = _separated(terms, steps, _ROUNDING * np.abs(steps).max())
        return cls(size, terms, np.array(parts), np.array(factors)) if len(parts) > 1 else None

    @cached_property
    def balanced(self) -> Problem:
        """The cost with the same order of importance, on one scale."""
        terms, steps = self.terms, (self.factors @ self.parts).tolist()
        count = len(terms.clauses)
        return Problem(
            self.num_variables,
            clauses=[(c.literals, s) for c, s in zip(terms.clauses, steps, strict=False)],
            products=[
                (p.variables, s / 2) for p, s in zip(terms.products, steps[count:], strict=True)
            ],
        )

    def step(self, scale: int) -> float:
        """Return the root mean square of what a term of one scale changes the cost by."""
        part = self.parts[scale]
        return float(np.sqrt(np.mean(part[part != 0] ** 2)))

    def angles_like(self, balanced: Angles) -> Angles:
        """Return the angles that do for the cost what these do for the balanced one."""
        return Angles(list(map(self._gamma_like, balanced.gammas)), balanced.betas)

    def _gamma_like(self, balanced_gamma: float) -> float:
        """Return the γ that gives each term most nearly the phase that it has when balanced."""
        gamma, chosen = balanced_gamma, _spread(self.parts)
        parts = self.parts[:, chosen]
        for scale in range(1, len(parts)):
            steps = parts[: scale + 1].sum(axis=0)
            phases = balanced_gamma * (self.factors[: scale + 1] @ parts[: scale + 1])
            lighter, turn = np.abs(parts[:scale].sum(axis=0)).max(), math.tau / np.abs(steps).max()
            slowest = math.tau / np.abs(parts[scale][parts[scale] != 0]).min()
            reach = min(max(_LEEWAY / lighter, slowest / 2), _TURNS * slowest)
            count = min(2 * math.ceil(reach / turn * _POINTS_A_TURN) + 1, _POINTS)
            for width, points in (reach, count), (turn / _POINTS_A_TURN, 101):
                grid = gamma + np.linspace(-width, width, points)
                gamma = grid[np.cos(np.outer(grid, steps) - phases).sum(axis=1).argmax()]
        return float(gamma)


def _is_plain_in_bits(terms: Terms) -> bool:
    """Tell whether the coefficients of the bits are a few distinct values of one size.

    So are those of an independent set with a penalty of 1.2. In spins each of its fields is a sum
    of many penalties, which may lie near a multiple of one by chance.
    """
    fields, others = defaultdict[int, float](float), [weight for _, weight in terms.clauses]
    for variables, weight in terms.products:
        others += [2 ** len(variables) * weight] * (len(variables) > 1)
        for variable in variables:
            fields[variable] += 2 * weight
    sizes, rounding = np.sort(np.abs([*fields.values(), *others])), _ROUNDING * terms.magnitude
    sizes = sizes[sizes > rounding]
    gaps = np.diff(sizes)
    return bool(sizes[-1] <= _GAP * sizes[0] and np.all(gaps[gaps > rounding] > _APART * sizes[0]))


def _spread(parts: Matrix) -> list[int]:
    """Some terms of each scale."""
    used = map(np.flatnonzero, parts)
    return sorted({int(k) for some in used for k in some[:: 1 + some.size // _SAMPLED_TERMS]})


def _separated(terms: Terms, steps: Vector, rounding: float) -> tuple[list[Vector], list[float]]:
    """Take off the heaviest scale, and go on with the rest."""
    for heavy, clear in _candidates(steps):
        light = np.where(np.abs(steps - heavy) > rounding, steps - heavy, 0.0)
        if np.count_nonzero(light) < _FEWEST_LIGHT:
            continue
        step = np.abs(heavy[heavy != 0]).min()
        if _HEAVIER * _felt(terms, light) * clear < step:
            parts, factors = _separated(terms, light, rounding)
            felt = _felt(terms, np.array(factors) @ np.array(parts))
            return [*parts, heavy], [*factors, _HEAVIER * felt / step]
    return [steps], [1.0]


def _candidates(steps: Vector) -> list[tuple[Vector, float]]:
    """What the heavy part may be: multiples of one weight, as of a penalty, or the heavy terms."""
    sizes = np.sort(np.abs(steps[steps != 0]))[::-1]
    gaps = np.flatnonzero(sizes[:-1] > _GAP * sizes[1:])[:3]
    found: list[tuple[Vector, float]] = []
    for least in (*sizes[gaps], sizes[-1]):
        is_heavy = np.abs(steps) >= least
        # The weights near the least tell the unit well enough to count the largest in it.
        unit = np.abs(steps[is_heavy & (np.abs(steps) < 1.25 * least)]).mean()
        multiples = np.round(steps / unit)
        if is_heavy.sum() >= _FEWEST_ON_LATTICE:
            is_even = set(np.abs(multiples[steps != 0]).tolist()) == {1}
            heavy = multiples * (steps @ multiples) / (multiples @ multiples)
            found.append((heavy, _CLEAR_IF_EVEN if is_even else _CLEAR))
        found.append((steps * is_heavy, _CLEAR))
    return found


def _felt(terms: Terms, steps: Vector) -> float:
    """The root mean square of what flipping a variable changes, among those that these touch."""
    squares: dict[int, float] = {}
    on = [each.variables for each in terms.clauses] + [each.variables for each in terms.products]
    for variables, step in zip(on, steps.tolist(), strict=True):
        for variable in variables if step else ():
            squares[variable] = squares.get(variable, 0.0) + step**2
    return math.sqrt(math.fsum(squares.values()) / len(squares))

"""Small random problems with the local structure of a given one, and its scale of γ."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
from numpy.typing import NDArray

from qiskit_qaoa_params.problems.problem import Problem
from qiskit_qaoa_params.problems.random.sat import keeps_satisfiable
from qiskit_qaoa_params.problems.sat import Sat
from qiskit_qaoa_params.problems.stand_ins.constraints import Term, constraints_of, moved
from qiskit_qaoa_params.problems.terms import Clause, Terms, ZProduct

_SPARSE_DEGREE = 4  # A small graph of higher degree is dense, and unlike a large sparse one.
_MAX_DEGREE = 60
_MAX_PLANTED_DEGREE = 240  # Planted terms add up, so fewer and heavier ones are a poor match.
_MAX_CONSTRAINTS = 20_000
_TRIES = 30
# The logarithm of the expected number of solutions, for each variable. F_s at m* has -0.15.
_HOPELESS = -0.3


class LookAlikes:
    """Draws problems whose variables have the degrees, fields and constraints of this one's.

    Only the wiring is new. Where a degree cannot be kept on few variables, the weights grow so
    that the variance of what a variable feels, which sets the scale of γ, stays the same.

    Args:
        problem: The problem to resemble.
        planted_errors: If given, the products of Z get the signs that suit one random assignment,
            except for this share of them.
    """

    def __init__(self, problem: Problem, *, planted_errors: float | None = None) -> None:
        self._size, self._errors = problem.num_variables, planted_errors
        self._by_order: dict[int, list[Terms]] = defaultdict(list)
        for constraint in constraints_of(problem):
            self._by_order[len(constraint.variables)].append(constraint)
        self._degrees = {
            order: np.bincount([v for each in some for v in each.variables], minlength=self._size)
            for order, some in self._by_order.items()
        }
        degrees = sum(self._degrees.values(), np.zeros(self._size))
        self._by_degree = np.argsort(degrees, kind="stable")
        self._fields = {field.variables[0]: field for field in self._by_order.pop(1, ())}
        self._firm_weight = _firm_weight(problem)

    def draw(self, size: int, rng: np.random.Generator) -> Problem:
        """Return one on ``size`` variables.

        Constraints on more than that are left out, or cut short if no others join variables.
        """
        # Each new variable takes after an old one, and together they cover the range of degrees.
        strata = (np.arange(size) + rng.random(size)) * self._size / size
        originals = self._by_degree[strata.astype(int)].tolist()
        is_allowed = self._filter(size)
        fields = [
            moved(self._fields[old], [new], 1.0)
            for new, old in enumerate(originals)
            if old in self._fields
        ]
        terms = [term for field in filter(is_allowed, fields) for term in field]
        for order in sorted(self._by_order.keys() & range(size + 1) or self._by_order):
            terms += self._wired(order, self._degrees[order][originals], is_allowed, rng)
        if self._errors is not None:
            spins = rng.choice([-1, 1], size).tolist()
            broken = rng.permutation(len(terms)) < round(self._errors * len(terms))
            terms = list(map(partial(_planted, spins), terms, broken))
        return Problem(
            size,
            clauses=[term for term in terms if isinstance(term, Clause)],
            products=[term for term in terms if isinstance(term, ZProduct)],
        )

    def _filter(self, size: int) -> Callable[[list[Term]], bool]:
        """Passes a constraint if its firm clauses can hold along with all that passed before."""
        if self._firm_weight == math.inf:  # A large stand-in then needs no SAT solver.
            return lambda terms: True
        can_hold = keeps_satisfiable(size)
        return lambda terms: all(
            can_hold(list(term.literals))
            for term in terms
            if isinstance(term, Clause) and term.weight >= self._firm_weight
        )

    def _wired(
        self,
        order: int,
        degrees: NDArray[np.intp],
        is_allowed: Callable[[list[Term]], bool],
        rng: np.random.Generator,
    ) -> Iterator[Term]:
        """Place constraints on variables in proportion to the degree that each still lacks."""
        constraints, size = self._by_order[order], degrees.size
        count, factor = self._count_and_factor(order, size)
        shares = degrees + 1e-9
        lacking = shares * order * count / shares.sum()
        edges: set[frozenset[int]] = set()
        for _ in range(count):
            for attempt in range(_TRIES):
                chances = np.maximum(lacking, 0.01 * attempt + 1e-9)
                variables = (rng.exponential(size=size) / chances).argsort()[:order].tolist()
                terms = moved(constraints[int(rng.integers(len(constraints)))], variables, factor)
                if (order > 2 or frozenset(variables) not in edges) and is_allowed(terms):
                    edges.add(frozenset(variables))
                    lacking[variables] -= 1
                    yield from terms
                    break

    def _count_and_factor(self, order: int, size: int) -> tuple[int, float]:
        """How many constraints of this order to draw, and what to multiply their weights by."""
        degree = order * len(self._by_order[order]) / self._size
        # A guess breaks one clause in 2^k, so long clauses take that many more to be as hard.
        is_clause = any(each.clauses for each in self._by_order[order])
        most: float = _MAX_DEGREE if self._errors is None else _MAX_PLANTED_DEGREE
        if is_clause:
            most = _MAX_DEGREE * 2.0 ** max(min(order, size) - 3, 0)
        kept = min(degree, most, _MAX_CONSTRAINTS * order / size)
        if order == 2:
            at_same_density = degree * (size - 1) / (self._size - 1)
            kept = max(at_same_density, min(degree, _SPARSE_DEGREE, size - 1))
        count = max(1, round(kept * size / order))
        return count, 1.0 if kept == degree else math.sqrt(degree * size / (order * count))


def _planted(spins: list[int], term: Term, is_broken: bool) -> Term:
    """The product with the sign that suits these spins, or else with the other."""
    if isinstance(term, Clause):
        return term
    sign = math.prod(spins[v] for v in term.variables) * (1 if is_broken else -1)
    return ZProduct(term.variables, sign * abs(term.weight))


def _firm_weight(problem: Problem) -> float:
    """The weight from which clauses are kept satisfiable: the hard ones, or all of plain SAT."""
    if not isinstance(problem, Sat):
        return math.inf
    if problem.hard:
        return problem.hard_weight
    lost = sum(math.log1p(-(0.5 ** len(literals))) for literals, _ in problem.terms.clauses)
    may_be_satisfiable = math.log(2) + lost / problem.num_variables > _HOPELESS
    return 0.0 if may_be_satisfiable and len(set(problem.weights)) == 1 else math.inf

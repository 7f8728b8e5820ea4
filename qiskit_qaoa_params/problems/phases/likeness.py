"""Gives a stand-in or a subproblem a phase operator like that of the problem itself."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cached_property

from qiskit_qaoa_params.problems.phases.operator import (
    OWN,
    Phase,
    has_phase,
    products_of,
    with_phase,
)
from qiskit_qaoa_params.problems.phases.projection import Projection
from qiskit_qaoa_params.problems.problem import Problem
from qiskit_qaoa_params.problems.stand_ins.constraints import Term
from qiskit_qaoa_params.problems.terms import Terms


class Likeness:
    """For the terms of each length: what share of the cost's variance the phase has.

    For a user's own operator that is the squared correlation of their weights, and it may be on
    another scale. Any other is a projection of the cost, and so is the stand-in's.
    """

    def __init__(self, problem: Problem) -> None:
        self._problem, phase = problem, problem.phase
        self._name = phase.name if isinstance(phase, Phase) else OWN
        self._shares, self._scales = dict[int, float](), dict[int, float]()
        if not has_phase(problem):
            return
        if self._name == OWN:
            self._compare(_by_length(self._listed(problem.terms)))
            return
        kept = {variables for variables, _ in phase.terms.products}
        for length, terms in _by_length(Projection(problem).couplings()).items():
            self._shares[length] = _variance(t for t in terms if t[0] in kept) / _variance(terms)

    def given_to(self, other: Problem) -> Problem:
        """Return the other problem, with its heaviest terms up to the same shares as its phase."""
        if not has_phase(self._problem) or has_phase(other):
            return other
        if (other.num_variables, other.terms) == (self._problem.num_variables, self._problem.terms):
            return with_phase(other, self._problem.phase)
        terms: Iterable[Term]
        if self._name == OWN:
            heaviest = self._heaviest(self._listed(other.terms))
            terms = (_times(each, self._scales[len(each[0])]) for each in heaviest)
        else:
            projection = Projection(other)
            terms = projection.onto([each[0] for each in self._heaviest(projection.couplings())])
        return with_phase(other, Phase(other.num_variables, terms, self._name))

    def _compare(self, whole: dict[int, list[Term]]) -> None:
        for length, terms in _by_length(self._listed(self._problem.phase.terms)).items():
            weights = {(type(each), each[0]): each.weight for each in whole[length]}
            if overlap := math.fsum(t.weight * weights.get((type(t), t[0]), 0) for t in terms):
                self._scales[length] = _variance(terms) / overlap
                self._shares[length] = overlap / (self._scales[length] * _variance(whole[length]))

    def _heaviest(self, terms: Iterable[Term]) -> Iterator[Term]:
        for length, alike in _by_length(terms).items():
            lacking = self._shares.get(length, 0.0) * _variance(alike)
            for term in sorted(alike, key=lambda each: -abs(each.weight)):
                if lacking <= term.weight**2 / 2:
                    break
                lacking -= term.weight**2
                yield term

    def _listed(self, terms: Terms) -> Iterable[Term]:
        return (*terms.clauses, *terms.products) if self._keeps_clauses else products_of(terms)

    @cached_property
    def _keeps_clauses(self) -> bool:
        """Whether the phase has clauses, all of them the cost's. If not, products are compared."""
        own, whole = (
            {literals for literals, _ in each.terms.clauses}
            for each in (self._problem.phase, self._problem)
        )
        return bool(own) and own <= whole


def _by_length(terms: Iterable[Term]) -> dict[int, list[Term]]:
    found: dict[int, list[Term]] = defaultdict(list)
    for term in terms:
        found[len(term[0])].append(term)
    return found


def _variance(terms: Iterable[Term]) -> float:
    return math.fsum(each.weight**2 for each in terms)


def _times(term: Term, factor: float) -> Term:
    return term._replace(weight=factor * term.weight)

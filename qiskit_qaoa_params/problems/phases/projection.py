"""Weighs the terms of a lighter phase operator anew, so that they make up for those left out.

The fields tilt each spin, to about ``m_i = -tanh(h_i / σ_i)``, where ``σ_i²`` sums the squared
weights of all its terms. Among strings drawn with those means, the operator is the least-squares
fit to the cost. So a coupling ``J Z_i Z_j`` that is left out becomes ``J (m_j Z_i + m_i Z_j)``.

This is one pass over the terms, with no search and no assignment. It is classical work all the
same, so the circuit with fields alone gets it too.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import combinations

import numpy as np

from qiskit_qaoa_params.ansatz.mixers import Cardinality
from qiskit_qaoa_params.ansatz.vectors import Vector
from qiskit_qaoa_params.problems.phases.operator import FIELDS, Phase, products_of
from qiskit_qaoa_params.problems.problem import Problem
from qiskit_qaoa_params.problems.stand_ins.constraints import Term
from qiskit_qaoa_params.problems.terms import Clause, Terms, ZProduct

Variables = tuple[int, ...]

_ROUNDING = 1e-12


class Projection:
    """A cost, expanded about the means that its fields give its spins.

    Args:
        problem: The cost.
        conserved: The groups of an XY mixer. Their spins have the means that it keeps.
    """

    def __init__(self, problem: Problem, conserved: Sequence[Cardinality] = ()) -> None:
        terms = problem.terms
        if conserved:
            terms = Terms.simplify([*terms.clauses, *terms.products, *_constant(terms, conserved)])
        self._rounding, products = _ROUNDING * terms.magnitude, products_of(terms)
        fields, squares = np.zeros((2, problem.num_variables))
        for variables, weight in products:
            squares[list(variables)] += weight**2
            fields[variables[0]] += weight * (len(variables) == 1)
        means = -np.tanh(fields / np.sqrt(np.where(squares, squares, 1)))
        means *= _damping(products, means)
        for qubits, ones in conserved:
            means[list(qubits)] = 1 - 2 * ones / len(qubits)
        self._means: list[float] = means.tolist()
        self._longer = {variables: w for variables, w in products if len(variables) > 2}
        self._centred = self._expanded([*terms.clauses, *terms.products])

    def couplings(self) -> list[ZProduct]:
        """Return each product of two or more spins, weighted by the standard deviation it adds."""
        pairs = ((each, weight) for each, weight in self._centred.items() if len(each) == 2)
        return [
            ZProduct(each, weight * math.sqrt(math.prod(1 - self._means[v] ** 2 for v in each)))
            for each, weight in (*pairs, *self._longer.items())
            if abs(weight) > self._rounding
        ]

    def onto(self, kept: Collection[Variables]) -> list[ZProduct]:
        """Return the fields and these couplings. A product of three or more stays as it is."""
        longer = [ZProduct(each, self._longer[each]) for each in kept if len(each) > 2]
        taken, pairs = self._expanded(longer), {each for each in kept if len(each) == 2}
        found = list(longer)
        for variables, whole in self._centred.items():
            weight = whole - taken.get(variables, 0.0)
            if len(variables) == 1 or variables in pairs:
                found.append(ZProduct(variables, weight))
            for one, other in (variables, variables[::-1]) if variables in pairs else ():
                found.append(ZProduct((one,), -weight * self._means[other]))
        return [each for each in Terms.simplify(found).products if abs(each[1]) > self._rounding]

    def _expanded(self, terms: Iterable[Term]) -> dict[Variables, float]:
        """The coefficient of each ``Z_i - m_i``, and of each product of two of those."""
        found: dict[Variables, float] = defaultdict(float)
        for term in terms:
            # A term is a product of factors, each with a mean and a slope in its spin.
            variables, slopes = term.variables, [1.0] * len(term[0])
            if isinstance(term, Clause):
                slopes = [math.copysign(0.5, literal) for literal in term.literals]
            offset = 0.5 * isinstance(term, Clause)
            means = [offset + s * self._means[v] for s, v in zip(slopes, variables, strict=True)]
            places = range(len(variables))
            for some in (*zip(places), *combinations(places, 2)):
                factors = (slopes[k] if k in some else means[k] for k in places)
                found[tuple(variables[k] for k in some)] += term.weight * math.prod(factors)
        return found


def fields_of(problem: Problem, conserved: Sequence[Cardinality] = ()) -> Phase:
    """Return the phase operator with no coupling, under which a circuit has no entanglement."""
    return Phase(problem.num_variables, Projection(problem, conserved).onto(()), FIELDS)


def _damping(products: Sequence[ZProduct], means: Vector) -> float:
    """The factor that keeps the pairs from turning the fields round, as a dense penalty would."""
    gain = -sum(weight * means[each[0]] for each, weight in products if len(each) == 1)
    loss = sum(weight * means[list(each)].prod() for each, weight in products if len(each) == 2)
    return float(gain / (gain + 2 * loss)) if loss > 0 else 1.0


def _constant(terms: Terms, conserved: Sequence[Cardinality]) -> Iterator[ZProduct]:
    """Minus what the mixer keeps constant, such as a penalty. A part of that would not be."""
    weights = dict(products_of(terms))
    for qubits, _ in conserved:
        for alike in list(zip(qubits)), list(combinations(sorted(qubits), 2)):
            common = float(np.median([weights.get(each, 0.0) for each in alike] or 0))
            yield from (ZProduct(each, -common) for each in alike)

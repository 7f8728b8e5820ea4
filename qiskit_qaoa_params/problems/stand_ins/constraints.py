"""A cost as the constraints that stand-ins are built from, each a few terms that stay together."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator

from qiskit_qaoa_params.problems.problem import Problem, renumber
from qiskit_qaoa_params.problems.terms import Clause, Terms, ZProduct

Term = Clause | ZProduct


def constraints_of(problem: Problem) -> Iterator[Terms]:
    """Yield them. All that acts on one variable alone is one, and so is all on one pair."""
    merged: dict[tuple[int, ...], list[Term]] = defaultdict(list)
    for motif in map(Terms.simplify, problem.motifs()):
        if len(motif.variables) > 2:
            yield motif
        else:
            merged[motif.variables] += [*motif.clauses, *motif.products]
    yield from (each for each in map(Terms.simplify, merged.values()) if each.variables)


def moved(constraint: Terms, variables: list[int], factor: float = 1.0) -> list[Term]:
    """Return the constraint's terms on new variables. Any of its own that get none are dropped."""
    new = dict(zip(constraint.variables, variables, strict=False))
    clauses = [
        Clause(tuple(renumber([x for x in literals if abs(x) - 1 in new], new)), factor * weight)
        for literals, weight in constraint.clauses
    ]
    products = [
        ZProduct(tuple(new[v] for v in old if v in new), factor * weight)
        for old, weight in constraint.products
    ]
    return [*clauses, *products]


def squared_flips(terms: Terms) -> float:
    """Return the mean square of what one flip changes a guess's cost by, summed over the bits.

    A flip turns a product from ``w`` to ``-w``. It changes a clause of ``k`` literals only where
    the other ``k - 1`` are false. Clauses are taken to be independent of each other.
    """
    clauses = (len(each) * weight**2 * 0.5 ** (len(each) - 1) for each, weight in terms.clauses)
    products = (len(each) * (2 * weight) ** 2 for each, weight in terms.products)
    return math.fsum(clauses) + math.fsum(products)


def flip_change(problem: Problem) -> float:
    """Return the root mean square of what one flip changes. Good γ are about its inverse."""
    return math.sqrt(squared_flips(problem.terms) / max(len(problem.terms.variables), 1)) or 1.0

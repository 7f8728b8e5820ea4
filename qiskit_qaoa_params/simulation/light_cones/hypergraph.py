"""Which terms share variables, and the light cone that this gives each term."""

from __future__ import annotations

from collections import defaultdict
from functools import cached_property
from itertools import chain
from operator import itemgetter
from typing import NamedTuple

import numpy as np

from qiskit_qaoa_params.problems import Problem
from qiskit_qaoa_params.problems.terms import Clause, ZProduct

_HOPELESS_REACH = 1000


class Cone(NamedTuple):
    """All that the expectation of one term depends on.

    That term is the first of ``clauses`` if ``of_clause``, and otherwise the first of
    ``products``. Its variables are the first qubits.
    """

    num_qubits: int
    clauses: tuple[Clause, ...]
    products: tuple[ZProduct, ...]
    of_clause: bool

    @property
    def terms(self) -> tuple[Clause | ZProduct, ...]:
        """The clauses and then the products."""
        return self.clauses + self.products

    @property
    def root(self) -> Clause | ZProduct:
        """The term that is measured."""
        return self.clauses[0] if self.of_clause else self.products[0]


class Hypergraph:
    """The terms of a problem, numbered with the clauses first, as sets of variables.

    Attributes:
        orders: The number of variables of each term.
        degrees: The number of terms of each variable.
    """

    def __init__(self, problem: Problem) -> None:
        self._terms: tuple[Clause | ZProduct, ...] = problem.terms.clauses + problem.terms.products
        self._num_clauses = len(problem.terms.clauses)
        # Flat arrays, so that a million clauses are sized up in a moment.
        named = list(map(itemgetter(0), self._terms))
        self.orders = np.fromiter(map(len, named), dtype=int, count=len(named))
        self._members = np.fromiter(chain.from_iterable(named), dtype=int)
        literals = self._members[: self.orders[: self._num_clauses].sum()]
        literals[:] = np.abs(literals) - 1
        self._starts = np.cumsum(self.orders) - self.orders
        self.degrees = np.bincount(self._members, minlength=problem.num_variables)

    def busiest_reach(self, depth: int) -> int:
        """Return how many variables lie within ``depth`` steps of the best connected term.

        Each step is a pass over all terms, so the count stops once it is past any hope.
        """
        root = np.add.reduceat(self.degrees[self._members], self._starts).argmax()
        touched = np.arange(self.orders.size) == root
        reached = np.zeros(self.degrees.size, dtype=bool)
        for _ in range(depth + 1):
            before = reached.sum()
            reached[self._members[np.repeat(touched, self.orders)]] = True
            if not before < reached.sum() < _HOPELESS_REACH:
                break
            touched = np.logical_or.reduceat(reached[self._members], self._starts)
        return int(reached.sum())

    def cone(self, root: int, depth: int, max_qubits: int) -> Cone | None:
        """Return the cone of term ``root``, or ``None`` if it spans more than ``max_qubits``.

        Going back from the measurement, each layer adds the terms that touch the qubits reached
        so far. All other terms commute with the observable, even those between two of the
        outermost qubits. Dictionaries serve as sets that keep the order of discovery.
        """
        supports, terms_of = self._adjacency
        terms, qubits = {root: None}, dict.fromkeys(supports[root])
        rim = list(qubits)
        for _ in range(depth):
            inner = len(qubits)
            for term in chain.from_iterable(terms_of[variable] for variable in rim):
                terms[term] = None
                qubits.update(dict.fromkeys(supports[term]))
                if len(qubits) > max_qubits:
                    return None
            if not (rim := list(qubits)[inner:]):
                break

        # No mixer on the rim matters, so its spins are coins. Those that occur in the same
        # products and in no clause act only through their own product, which is one coin.
        seen = set()
        for variable in rim:
            uses = tuple(term for term in terms_of[variable] if term in terms)
            if uses in seen and uses[0] >= self._num_clauses:
                del qubits[variable]
            seen.add(uses)

        new = {variable: qubit for qubit, variable in enumerate(qubits)}
        clauses, products = [], []
        for each in map(self._terms.__getitem__, terms):
            if isinstance(each, Clause):
                literals = (new[x - 1] + 1 if x > 0 else ~new[~x] for x in each.literals)
                clauses.append(Clause(tuple(sorted(literals, key=abs)), each.weight))
            else:
                spins = (new[variable] for variable in each.variables if variable in new)
                products.append(ZProduct(tuple(sorted(spins)), each.weight))
        return Cone(len(new), tuple(clauses), tuple(products), root < self._num_clauses)

    @cached_property
    def _adjacency(self) -> tuple[list[list[int]], dict[int, list[int]]]:
        """The variables of each term, and the terms of each variable."""
        supports = [part.tolist() for part in np.split(self._members, self._starts[1:])]
        terms_of = defaultdict(list)
        for term, variables in enumerate(supports):
            for variable in variables:
                terms_of[variable].append(term)
        return supports, terms_of

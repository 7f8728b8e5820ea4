"""A cost as a sum of terms, in the one simplified form from which all else derives."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, combinations
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qiskit_qaoa_params.errors import TooLargeError

MAX_PAULI_TERMS = 1 << 22

_MASK_BITS, _ROWS_PER_TERM, _AT_ONCE = 63, 4, 1 << 15


class Clause(NamedTuple):
    """Costs ``weight`` when every literal is false.

    Literals are numbered as in DIMACS: ``i + 1`` says that variable ``i`` is true, and
    ``-(i + 1)`` that it is false.
    """

    literals: tuple[int, ...]
    weight: float = 1.0

    @property
    def variables(self) -> tuple[int, ...]:
        """Those of its literals, counted from 0."""
        return tuple(abs(literal) - 1 for literal in self.literals)


class ZProduct(NamedTuple):
    """Costs ``weight`` times the product of ``Z = 1 - 2x`` over variables counted from 0."""

    variables: tuple[int, ...]
    weight: float = 1.0


Motif = Iterable[Clause | ZProduct]
"""The terms that one constraint expands to."""


@dataclass(frozen=True)
class Terms:
    """The cost ``constant + Σ clauses + Σ products``.

    No term is empty, repeated or of weight zero, and each names its variables once, ascending.
    """

    clauses: tuple[Clause, ...]
    products: tuple[ZProduct, ...]
    constant: float

    @classmethod
    def simplify(cls, terms: Iterable[Clause | ZProduct]) -> Terms:
        """Merge equal terms, and drop or fold into the constant those that no bit can change."""
        clauses: dict[tuple[int, ...], float] = defaultdict(float)
        products: dict[tuple[int, ...], float] = defaultdict(float)
        for term in terms:
            if isinstance(term, ZProduct):
                products[_odd_ones(term.variables)] += term.weight
            elif (literals := distinct_literals(term.literals)) is not None:
                clauses[literals] += term.weight
        constant = clauses.pop((), 0.0) + products.pop((), 0.0)
        return cls(
            tuple(Clause(*item) for item in clauses.items() if item[1]),
            tuple(ZProduct(*item) for item in products.items() if item[1]),
            constant,
        )

    @cached_property
    def variables(self) -> tuple[int, ...]:
        """The variables that some term uses, ascending."""
        literals = set(chain.from_iterable([clause.literals for clause in self.clauses]))
        used = {abs(literal) - 1 for literal in literals}
        return tuple(sorted(used.union(*(product.variables for product in self.products))))

    @cached_property
    def weights(self) -> NDArray[np.float64]:
        """Those of the clauses, and then those of the products."""
        return np.array([weight for _, weight in (*self.clauses, *self.products)], dtype=float)

    @cached_property
    def masks(self) -> NDArray[np.int64]:
        """A row for each term, in the order of ``weights``, for costs on up to 63 variables.

        It has the bits that are 0 and that are 1 where a clause breaks, and those of a product.
        """
        groups = [each for each, _ in (*self.clauses, *self.products)]
        rows = np.repeat(np.arange(len(groups)), list(map(len, groups)))
        flat = np.fromiter(chain.from_iterable(groups), np.int64, rows.size)
        is_clause, masks = rows < len(self.clauses), np.zeros(3 * len(groups), dtype=np.int64)
        np.add.at(masks, 3 * rows + np.where(is_clause, flat < 0, 2), 1 << (abs(flat) - is_clause))
        return masks.reshape(-1, 3)

    @cached_property
    def magnitude(self) -> float:
        """A bound on ``|C|``, which also sets the size of its rounding errors."""
        return abs(self.constant) + math.fsum(np.abs(self.weights).tolist())

    @property
    def mean(self) -> float:
        """The cost of a random guess, which violates a clause of ``k`` literals once in ``2^k``."""
        return self.constant + sum(weight * 0.5 ** len(each) for each, weight in self.clauses)

    def costs(self, bits: NDArray[np.bool_]) -> NDArray[np.float64]:
        """Score the rows of ``bits``, which has one column a variable."""
        if len(bits) < len(self.weights) * _ROWS_PER_TERM and bits.shape[1] <= _MASK_BITS:
            return self._costs_by_masks(bits)
        columns = np.ascontiguousarray(bits.T)
        costs = np.full(len(bits), self.constant)
        for literals, weight in self.clauses:
            violated = np.ones(len(bits), dtype=bool)
            for literal in literals:
                violated &= columns[abs(literal) - 1] == (literal < 0)
            costs += weight * violated
        for variables, weight in self.products:
            costs += np.where(np.bitwise_xor.reduce(columns[list(variables)]), -weight, weight)
        return costs

    def _costs_by_masks(self, bits: NDArray[np.bool_]) -> NDArray[np.float64]:
        """Many terms at once. They are added in the same order, so the sums are the same."""
        strings = bits @ (1 << np.arange(bits.shape[1]))
        costs, step = np.full(len(bits), self.constant), max(_AT_ONCE // max(len(bits), 1), 1)
        for first in range(0, len(self.weights), step):
            zeros, ones, signs = self.masks[first : first + step].T[..., np.newaxis]
            weights = self.weights[first : first + step, np.newaxis]
            if signs.any():
                weights = np.where(np.bitwise_count(strings & signs) & 1, -weights, weights)
            for row in (strings & (zeros | ones) == ones) * weights:
                costs += row
        return costs

    def expanded(self, max_length: float = math.inf) -> Terms:
        """Return the same cost with clauses of up to ``max_length`` literals as Z products.

        Raises:
            TooLargeError: That would take more than ``MAX_PAULI_TERMS`` products.
        """
        short = [clause for clause in self.clauses if len(clause.literals) <= max_length]
        long = [clause for clause in self.clauses if len(clause.literals) > max_length]
        if sum(1 << len(clause.literals) for clause in short) > MAX_PAULI_TERMS:
            longest = max(len(clause.literals) for clause in short)
            raise TooLargeError(
                f"as an operator this cost has over {MAX_PAULI_TERMS:,} Pauli terms (a clause of "
                f"{longest} literals takes 2^{longest}); a sampler or the built-in simulator "
                f"needs no operator"
            )
        products = (product for clause in short for product in as_products(clause))
        return Terms.simplify([ZProduct((), self.constant), *self.products, *products, *long])


def assignments(size: int, start: int = 0, stop: int | None = None) -> NDArray[np.bool_]:
    """Return a row of bits for each index, by default all. Bit ``j`` is variable ``j``."""
    indices = np.arange(start, 1 << size if stop is None else stop, dtype="<u8")
    return np.unpackbits(indices.view(np.uint8).reshape(-1, 8), 1, size, "little").view(bool)


def distinct_literals(literals: tuple[int, ...]) -> tuple[int, ...] | None:
    """Return each literal once, by ascending variable, or ``None`` for a tautology."""
    last = 0
    for literal in literals:  # Most clauses are in order already, and this is the quickest test.
        if -last <= literal <= last:
            distinct = tuple(sorted(set(literals), key=abs))
            return distinct if len(set(map(abs, distinct))) == len(distinct) else None
        last = abs(literal)
    return tuple(literals)


def _odd_ones(variables: Iterable[int]) -> tuple[int, ...]:
    """``Z² = 1``, so only the variables named an odd number of times remain."""
    odd: set[int] = set()
    for variable in variables:
        odd ^= {variable}
    return tuple(sorted(odd))


def as_products(clause: Clause) -> Iterator[ZProduct]:
    """Multiply out ``Π (1 ± Z) / 2``: a positive literal is false where ``Z = +1``."""
    share = clause.weight / (1 << len(clause.literals))
    for size in range(len(clause.literals) + 1):
        for subset in combinations(clause.literals, size):
            sign = (-1) ** sum(literal < 0 for literal in subset)
            yield ZProduct(tuple(abs(literal) - 1 for literal in subset), sign * share)

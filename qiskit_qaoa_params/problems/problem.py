"""The general problem: minimise a sum of weighted clauses and weighted Z products."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import chain
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from qiskit_qaoa_params.ansatz.mixers import Cardinality
from qiskit_qaoa_params.errors import InputError
from qiskit_qaoa_params.problems import checks
from qiskit_qaoa_params.problems.terms import Clause, Motif, Terms, ZProduct, distinct_literals

if TYPE_CHECKING:
    from qiskit.quantum_info import SparsePauliOp

# c₀ of Wu and Chen's Eq. 17: the standard deviations within which nearly all costs lie.
_DEVIATIONS = 3.0


class Problem:
    """A cost to minimise over bits: ``constant + Σ clauses + Σ products``.

    Variable ``i`` is qubit ``i``. Bit 1 is true and is ``Z = -1``. The kinds, such as
    :class:`Sat`, are subclasses that state their terms in their own language.

    Args:
        num_variables: The number of bits, or ``None`` for as many as the terms need.
        clauses: Pairs of DIMACS literals and the weight paid when all of them are false.
        products: Pairs of variables, counted from 0, and the weight of their product of Z.
        constant: Added to every cost.

    Raises:
        InputError: A term is malformed, or a weight is not finite.
    """

    kind: ClassVar[str] = "general"
    num_variables: int
    num_terms: int
    """The clauses, edges or other terms as given, before any are merged."""
    first_label: int = 0
    """The number of the first variable in the input, where that had no names."""
    reading: str | None = None
    """How its file was read, where formats differ."""
    has_spins: bool = False
    """Whether its source declared variables of ±1, so that a user may expect those in an answer."""
    is_constrained: bool = False
    """Whether it tells feasible assignments from infeasible ones."""
    cardinalities: tuple[Cardinality, ...] = ()
    """The sets of variables with a fixed number of ones in every feasible assignment."""
    _labels: tuple[Hashable, ...] | None = None
    _phase: Problem | None = None

    def __init__(
        self,
        num_variables: int | None = None,
        *,
        clauses: Iterable[tuple[Iterable[int], float]] = (),
        products: Iterable[tuple[Iterable[int], float]] = (),
        constant: float = 0.0,
    ) -> None:
        weight = checks.checked_weight
        self._clauses = [Clause(checks.checked_literals(c), weight(w)) for c, w in clauses]
        self._products = [ZProduct(checks.checked_variables(v), weight(w)) for v, w in products]
        self._constant = weight(constant)
        needed = max(
            checks.needed_by_literals(clause.literals for clause in self._clauses),
            checks.needed_by_variables(product.variables for product in self._products),
        )
        self.num_terms = len(self._clauses) + len(self._products)
        self.num_variables = checks.checked_size(num_variables, needed, self.num_terms)

    @property
    def labels(self) -> tuple[Hashable, ...]:
        """The input's name for each variable, or else its number there."""
        return self._labels or tuple(range(self.first_label, self.first_label + self.num_variables))

    @labels.setter
    def labels(self, names: Iterable[Hashable] | None) -> None:
        self._labels = checks.checked_labels(names, getattr(self, "num_variables", None))

    @property
    def has_names(self) -> bool:
        """Whether the input named its variables."""
        return self._labels is not None

    @property
    def phase(self) -> Problem:
        """The operator in its circuits' cost layers: itself, unless a run has chosen another."""
        return self if self._phase is None else self._phase

    @cached_property
    def terms(self) -> Terms:
        """The simplified terms, from which circuits, operators and cost vectors derive."""
        return Terms.simplify(chain.from_iterable(self.motifs()))

    def cost(self, assignment: ArrayLike) -> float:
        """Return the cost of one assignment, a list of 0 and 1 in variable order."""
        return float(self.terms.costs(self._bits(assignment)[np.newaxis])[0])

    def values(self, assignment: ArrayLike) -> dict[Hashable, int]:
        """Return an assignment by the variables' labels."""
        return dict(zip(self.labels, self._bits(assignment).astype(int).tolist(), strict=True))

    def relaxed_bits(self, values: Mapping[Hashable, float] | Sequence[float]) -> list[float]:
        """Return each bit's value from 0 to 1, given those of the variables in order or by name."""
        given = zip(self.labels, checks.in_order(values, self.labels), strict=True)
        return [checks.within(label, bit, 0, 1) for label, bit in given]

    @property
    def num_value_bits(self) -> int:
        """How many of the first bits make up an answer. The others are a model's slack bits."""
        return self.num_variables

    def feasible_costs(self, bits: NDArray[np.bool_]) -> NDArray[np.float64]:
        """Return the cost of each row of bits as an answer: infinity if it breaks a constraint."""
        return self.terms.costs(bits)

    def canonical(self, bits: NDArray[np.bool_]) -> NDArray[np.bool_]:
        """Return the rows so that those with the same meaning are equal."""
        return bits

    def ranking(self, bits: NDArray[np.bool_], costs: NDArray[np.float64]) -> NDArray[np.intp]:
        """Return the order of rows of bits with these costs, from the best to the worst."""
        if self.is_constrained:  # The feasible ones come first.
            return np.lexsort((costs, self.feasible_costs(bits)))
        return costs.argsort(kind="stable")

    def may_hold(self, origins: Sequence[tuple[int | None, int]]) -> bool:
        """Tell whether no one constraint rules out these ties, which are a ``Reduction``'s."""
        return True

    def describe(self, assignment: ArrayLike) -> dict[str, float | bool]:
        """Return what an assignment achieves in the problem's own language, beyond its cost."""
        return {}

    @cached_property
    def cost_range(self) -> float:
        """``G_E``, an estimate of ``C_max - C_min`` from the terms alone.

        Clauses contribute ``Σ |w| q + 3 sqrt(Σ w² q)`` with ``q = 1 / (2^k - 1)``, which for
        unweighted k-SAT is Eq. 17 of Wu and Chen. Z products on ``n`` variables contribute
        ``2 sqrt(n)`` standard deviations, about the range of a spin glass. It is at least
        the heaviest clause's weight, and 1 for a constant cost, so it is safe to divide by.
        """
        mean = variance = 0.0
        for term in chain.from_iterable(self.motifs()):
            if isinstance(term, Clause) and (literals := distinct_literals(term.literals)):
                chance = 1 / ((1 << len(literals)) - 1)
                mean += abs(term.weight) * chance
                variance += term.weight**2 * chance
        deviation = math.hypot(*(product.weight for product in self.terms.products))
        spin_range = 2 * math.sqrt(len(self.terms.variables)) * deviation
        heaviest = max((abs(clause.weight) for clause in self.terms.clauses), default=0.0)
        return max(mean + _DEVIATIONS * math.sqrt(variance) + spin_range, heaviest) or 1.0

    @cached_property
    def typical_weight(self) -> float:
        """The root mean square of what one term changes the cost by: 1 for unweighted problems."""
        steps = [step for step in self._steps() if step]
        return math.sqrt(math.fsum(step**2 for step in steps) / len(steps)) if steps else 1.0

    def to_operator(self) -> SparsePauliOp:
        """Return the cost as a diagonal operator, constant included.

        Raises:
            TooLargeError: The clauses are so long that the operator would not fit in memory.
        """
        from qiskit.quantum_info import SparsePauliOp

        terms = self.terms.expanded()
        paulis = [("Z" * len(qubits), qubits, weight) for qubits, weight in terms.products]
        if terms.constant or not paulis:
            paulis.insert(0, ("", (), terms.constant))
        return SparsePauliOp.from_sparse_list(paulis, self.num_variables)

    def compact(self) -> tuple[Problem, tuple[int, ...]]:
        """Return the same cost on only the variables that it uses, and which those are."""
        used = self.terms.variables or (0,)
        if len(used) == self.num_variables:
            return self, used
        # The cost does not depend on the others, so any variable can stand in for them. That
        # keeps tautologies, self-loops and the kind as they are.
        new = np.zeros(self.num_variables, dtype=int)
        new[list(used)] = range(len(used))
        return self._renumbered(new.tolist(), len(used)), used

    def summary(self) -> dict[str, Any]:
        """Return the kind and the size."""
        return {"kind": self.kind, "num_variables": self.num_variables, "num_terms": self.num_terms}

    def to_dict(self) -> dict[str, Any]:
        """Return the kind and the constructor's arguments, ready for JSON."""
        data = {"kind": self.kind, "num_variables": self.num_variables, **self._arguments()}
        if self.has_names:
            data["labels"] = [checks.plain_label(label) for label in self.labels]
        return data

    def __eq__(self, other: object) -> bool:
        return self is other or (isinstance(other, Problem) and self.to_dict() == other.to_dict())

    def __hash__(self) -> int:
        return self._hash

    @cached_property
    def _hash(self) -> int:
        """Instances of a family share their size, and are slow to compare, so the terms count."""
        return hash(self.terms)

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {self.num_variables} variables, {self.num_terms} terms>"

    def _bits(self, assignment: ArrayLike) -> NDArray[np.bool_]:
        values = np.asarray(assignment)
        if values.shape != (self.num_variables,) or not np.isin(values, (0, 1)).all():
            raise InputError(f"an assignment is a list of {self.num_variables} values, each 0 or 1")
        return values.astype(bool)

    # A kind overrides the methods below.

    def motifs(self) -> Iterator[Motif]:
        """Yield the terms of each clause, edge or coefficient as it was given."""
        yield from zip(self._clauses)
        yield from zip(self._products)
        yield (ZProduct((), self._constant),)

    def _steps(self) -> Iterable[float]:
        """What each term adds to the cost when it goes from its best value to its worst."""
        yield from (clause.weight for clause in self.terms.clauses)
        yield from (2 * product.weight for product in self.terms.products)

    def _arguments(self) -> dict[str, Any]:
        return {
            "clauses": [[list(literals), weight] for literals, weight in self._clauses],
            "products": [[list(variables), weight] for variables, weight in self._products],
            "constant": self._constant,
        }

    def _renumbered(self, new: Sequence[int], num_variables: int) -> Problem:
        """Return the same kind of problem with variable ``i`` replaced by ``new[i]``."""
        return Problem(
            num_variables,
            clauses=[(renumber(literals, new), weight) for literals, weight in self._clauses],
            products=[([new[v] for v in variables], w) for variables, w in self._products],
            constant=self._constant,
        )


def renumber(literals: Iterable[int], new: Sequence[int] | Mapping[int, int]) -> list[int]:
    """Return the literals with variable ``i`` replaced by ``new[i]``."""
    return [new[literal - 1] + 1 if literal > 0 else -new[-literal - 1] - 1 for literal in literals]

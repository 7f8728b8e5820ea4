"""A phase operator, and the problem that has one."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable, Mapping, Sequence
from copy import copy
from itertools import combinations
from typing import Any, NamedTuple, TypeVar

from qiskit_qaoa_params.errors import InputError, excerpt
from qiskit_qaoa_params.problems.maxcut import MaxCut
from qiskit_qaoa_params.problems.problem import Problem
from qiskit_qaoa_params.problems.stand_ins.constraints import Term, moved, squared_flips
from qiskit_qaoa_params.problems.terms import Clause, Terms, ZProduct, as_products

P = TypeVar("P", bound=Problem)

FULL, FIELDS, LIGHT, AUTO, OWN = "full", "fields", "light", "auto", "own"
NAMES = (FULL, LIGHT, AUTO, FIELDS)

# A longer clause has too many products to list, and each is a small part of it.
_LONGEST_WHOLE_CLAUSE = 4


class Route(NamedTuple):
    """The device's qubit on which each variable starts, and the swaps in order."""

    start: list[int]
    swaps: list[tuple[int, int]]


class Phase(Problem):
    """The operator of the cost layers. It has no constant, which would only be a global phase.

    Attributes:
        name: How it was chosen.
        route: The one for which its terms were chosen, if they were for a device.
    """

    def __init__(
        self, num_variables: int, terms: Iterable[Term], name: str, route: Route | None = None
    ) -> None:
        terms = list(terms)
        super().__init__(
            num_variables,
            clauses=[each for each in terms if isinstance(each, Clause)],
            products=[each for each in terms if isinstance(each, ZProduct)],
        )
        self.name, self.route = name, route

    @classmethod
    def given(cls, operator: Problem, problem: Problem) -> Phase:
        """Return a user's operator on the problem's variables, which are matched by any names.

        Raises:
            InputError: It acts on a variable that the cost lacks, or its numbers are ambiguous.
        """
        labels, size = operator.labels, problem.num_variables
        names, used = [labels[v] for v in operator.terms.variables], set(problem.terms.variables)
        places = _places(operator, problem, names)
        for name in names:
            if places.get(name) not in used:
                raise InputError(
                    f"the phase operator acts on the variable {excerpt(name)}, which is not in the "
                    f"cost"
                )
        new = [places[name] for name in names]
        if not (isinstance(operator, Phase) and operator.num_variables == size):
            return cls(size, moved(operator.terms, new), OWN)
        route = operator.route if new == list(operator.terms.variables) else None
        return cls(size, moved(operator.terms, new), operator.name, route)

    def named_like(self, problem: Problem) -> Phase:
        """Give it the names of its problem's variables, by which another problem can match it."""
        self.labels = problem.labels if problem.has_names else None
        self.first_label = problem.first_label
        return self

    def renumbered(self, new: Sequence[int] | Mapping[int, int], num_variables: int) -> Phase:
        """Return it with variable ``i`` replaced by ``new[i]``."""
        terms = moved(self.terms, [new[variable] for variable in self.terms.variables])
        return Phase(num_variables, terms, self.name, self.route)

    def stored(self) -> dict[str, Any]:
        """Return plain values, as a result and a journal keep them."""
        route = self.route and {
            "start": self.route.start,
            "swaps": list(map(list, self.route.swaps)),
        }
        return {"name": self.name, "operator": self.to_dict(), "route": route}

    @classmethod
    def from_stored(cls, data: dict[str, Any]) -> Phase:
        """Return the one whose ``stored()`` gave ``data``."""
        operator, route = data["operator"], data["route"]
        terms: list[Term] = [Clause(*each) for each in operator["clauses"]]
        terms += [ZProduct(*each) for each in operator["products"]]
        if route:
            swaps = [(int(one), int(other)) for one, other in route["swaps"]]
            route = Route(list(map(int, route["start"])), swaps)
        return cls(operator["num_variables"], terms, str(data["name"]), route)


def _places(operator: Problem, problem: Problem, used: Sequence[Hashable]) -> dict[Hashable, int]:
    """The cost's variable for each of the operator's labels, by name or else by position."""
    by_name = {label: variable for variable, label in enumerate(problem.labels)}
    is_short = operator.num_variables < problem.num_variables
    # A graph's nodes are names even where they are the numbers from 0.
    if operator.has_names or (isinstance(operator, MaxCut) and (problem.has_names or is_short)):
        return by_name
    by_position: dict[Hashable, int] = dict(
        zip(operator.labels, range(problem.num_variables), strict=False)
    )
    if is_short and all(label in by_name for label in used):
        for label in used:
            if by_name[label] != by_position[label]:
                other = excerpt(problem.labels[by_position[label]])
                raise InputError(
                    f"the phase operator's variable {label} may mean the cost's {label}, by name, "
                    f"or its {other}, by position; give the operator all "
                    f"{problem.num_variables:,} of the cost's variables"
                )
    return by_position


def with_phase(problem: P, phase: Problem | None) -> P:
    """Return the same cost, whose circuits carry this operator or, with none, the cost itself."""
    if phase is problem._phase:
        return problem
    phased = copy(problem)
    phased._phase = phase
    return phased


def has_phase(problem: Problem) -> bool:
    """Tell whether its circuits carry another operator than its cost."""
    return problem.phase is not problem


def has_same_circuits(one: Problem, other: Problem) -> bool:
    """Tell whether two problems have equal phase operators, on the same route."""
    first, second = one.phase, other.phase
    return first is second or (
        first.num_variables == second.num_variables
        and first.terms == second.terms
        and getattr(first, "route", None) == getattr(second, "route", None)
    )


def phase_strength(problem: Problem) -> float:
    """Return what a flip changes the phase by, over the cost's. Good γ go as its inverse."""
    if not has_phase(problem):
        return 1.0
    own, whole = squared_flips(problem.phase.terms), squared_flips(problem.terms)
    return math.sqrt(own / whole) if own and whole else 1.0


def products_of(terms: Terms) -> tuple[ZProduct, ...]:
    """Return a cost's products of Z. Of a long clause, only its fields and pairs are taken."""
    products = list(terms.products)
    for literals, weight in terms.clauses:
        if len(literals) <= _LONGEST_WHOLE_CLAUSE:
            products += as_products(Clause(literals, weight))
            continue
        for some in (*zip(literals), *combinations(literals, 2)):
            share = weight * 0.5 ** len(literals) * (-1) ** sum(each < 0 for each in some)
            products.append(ZProduct(tuple(abs(each) - 1 for each in some), share))
    return Terms.simplify(products).products

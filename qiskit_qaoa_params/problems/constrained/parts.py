"""The variables and the constraints of a model, and the checks of each."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Hashable, Mapping
from typing import Any, NamedTuple

from qiskit_qaoa_params.errors import InputError, excerpt
from qiskit_qaoa_params.problems import checks


class Variable(NamedTuple):
    """A whole number from ``lower`` to ``upper``."""

    name: Hashable
    lower: int = 0
    upper: int = 1


class Constraint(NamedTuple):
    """``lower ≤ Σ weight · variable ≤ upper``, for pairs of a variable's place and its weight."""

    name: str
    terms: tuple[tuple[int, float], ...]
    lower: float | None
    upper: float | None

    def merged(self) -> dict[int, float]:
        """Return the total weight of each variable that has one."""
        weights: dict[int, float] = defaultdict(float)
        for variable, weight in self.terms:
            weights[variable] += weight
        return {variable: weight for variable, weight in weights.items() if weight}


def as_variable(given: Any) -> Variable:
    """Return a variable with its bounds as they were given."""
    if not isinstance(given, tuple | list) or len(given) not in (1, 3):
        raise InputError(f"a variable is (name,) or (name, lower, upper), not {excerpt(given)}")
    return Variable(checks.hashable(given[0]), *given[1:])


def checked_variable(variable: Variable) -> Variable:
    """Return a variable with whole bounds."""
    name, lower, upper = variable
    if not (math.isfinite(lower) and math.isfinite(upper)):
        raise InputError(
            f"the integer variable {excerpt(name)} needs finite bounds, within ±2³⁰: it has no "
            f"{'upper' if math.isfinite(lower) else 'lower'} one in that range, and the "
            f"constraints imply none"
        )
    if math.ceil(lower) > upper:
        raise InputError(
            f"no whole number lies within the bounds of {excerpt(name)}, as given or as the "
            f"constraints imply them: {lower:g} to {upper:g}"
        )
    return Variable(name, math.ceil(lower), math.floor(upper))


def checked_constraint(given: Any, size: int) -> Constraint:
    """Return a constraint on some of ``size`` variables."""
    if not isinstance(given, tuple | list) or len(given) != len(Constraint._fields):
        raise InputError(f"a constraint is (name, weights, lower, upper), not {excerpt(given)}")
    name, weights, lower, upper = given
    pairs = list(weights.items() if isinstance(weights, Mapping) else weights)
    variables = checks.checked_variables(variable for variable, _ in pairs)
    if max(variables, default=0) >= size:
        raise InputError(f"the constraint {excerpt(name)} names a variable past the last")
    terms = zip(variables, (checks.checked_weight(weight) for _, weight in pairs), strict=True)
    low = None if lower in (None, -math.inf) else checks.checked_weight(lower)
    high = None if upper in (None, math.inf) else checks.checked_weight(upper)
    return Constraint(str(name), tuple(terms), low, high)


def unsupported(what: str, name: object = None) -> InputError:
    """Return the refusal of something in a model, by its name."""
    named = "" if name is None else f", {excerpt(name)}"
    return InputError(
        f"the model has {what}{named}; only binary and bounded integer variables, linear "
        f"constraints and a linear or quadratic objective are supported"
    )

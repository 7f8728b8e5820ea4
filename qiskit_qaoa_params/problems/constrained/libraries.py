"""Constrained models from docplex, dimod and qiskit-addon-opt-mapper, none of them imported."""

from __future__ import annotations

import math
from typing import Any

from qiskit_qaoa_params.problems.constrained.constants import model_with_constants
from qiskit_qaoa_params.problems.constrained.model import ConstrainedModel
from qiskit_qaoa_params.problems.constrained.parts import unsupported

_FULL_RANGES = {"BINARY": (0, 1), "SPIN": (-1, 1)}


def from_docplex(model: Any) -> ConstrainedModel:
    """Return a ``docplex.mp.model.Model`` as ours."""
    _expand_logic(model)
    for what, count in {
        "several objectives": model.has_multi_objective(),
        "a special ordered set": model.number_of_sos,
        "a piecewise linear function": model.number_of_pwl_constraints,
        "a lazy constraint": model.number_of_lazy_constraints,
    }.items():
        if count:
            raise unsupported(what)
    constraints = []
    for number, each in enumerate(model.iter_constraints(), 1):
        name, kind = each.name or f"c{number}", type(each).__name__
        if not (sides := _sides(each)):
            raise unsupported(f"a constraint of the kind {kind}", each.name or str(each))
        bounds = (each.lb, each.ub) if kind == "RangeConstraint" else _bounds(each.sense.name, 0)
        terms = [
            (v.index, sign * weight) for sign, side in sides for v, weight in side.iter_terms()
        ]
        shift = sum(sign * side.get_constant() for sign, side in sides)
        constraints.append((name, terms, *(None if end is None else end - shift for end in bounds)))
    goal = model.objective_expr
    objective = [
        ((), goal.get_constant()),
        *(((variable.index,), weight) for variable, weight in goal.iter_terms()),
        *(((one.index, other.index), weight) for one, other, weight in goal.iter_quad_triplets()),
    ]
    given = list(model.iter_variables())
    variables = [(each.name or each.lp_name, each.lb, each.ub) for each in given]
    continuous = _continuous(variables, [each.vartype.short_name for each in given])
    maximize = model.is_maximized()
    return model_with_constants(variables, objective, constraints, continuous, maximize=maximize)


def _expand_logic(model: Any) -> None:
    """Docplex adds the variables and constraints of a ``logical_and`` when it is first read."""
    count = None
    while count != model.number_of_constraints:
        count = model.number_of_constraints
        sides = [side for each in model.iter_constraints() for _, side in _sides(each)]
        for expression in (*sides, model.objective_expr):
            list(expression.iter_terms())


def _sides(constraint: Any) -> list[tuple[int, Any]]:
    """The signed expressions of a linear constraint. docplex cannot subtract every pair."""
    match type(constraint).__name__:
        case "RangeConstraint":
            return [(1, constraint.expr)]
        case "LinearConstraint":
            return [(1, constraint.left_expr), (-1, constraint.right_expr)]
    return []


def from_dimod(model: Any) -> ConstrainedModel:
    """Return a ``ConstrainedQuadraticModel`` or a ``QuadraticModel`` as ours."""
    place = {name: index for index, name in enumerate(model.variables)}
    variables = [(name, model.lower_bound(name), model.upper_bound(name)) for name in place]
    continuous = _continuous(variables, [model.vartype(name).name for name in place])
    constraints = []
    for name, each in getattr(model, "constraints", {}).items():
        if not each.lhs.is_linear() or each.lhs.is_soft():
            raise unsupported(f"a {'soft' if each.lhs.is_soft() else 'quadratic'} constraint", name)
        terms = [(place[variable], weight) for variable, weight in each.lhs.linear.items()]
        constraints.append((name, terms, *_bounds(each.sense.name, each.rhs - each.lhs.offset)))
    goal = getattr(model, "objective", model)
    objective = [
        ((), goal.offset),
        *(((place[name],), weight) for name, weight in goal.linear.items()),
        *(((place[u], place[v]), weight) for (u, v), weight in goal.quadratic.items()),
    ]
    return model_with_constants(variables, objective, constraints, continuous)


def is_ising(model: Any) -> bool:
    """Tell whether ``to_ising()`` loses nothing of a model. It passes over bounds."""
    kinds = ("linear_constraints", "quadratic_constraints", "higher_order_constraints")
    typed = [each for each in getattr(model, "variables", ()) if hasattr(each, "vartype")]
    are_free = all(_range(each) == _FULL_RANGES.get(each.vartype.name) for each in typed)
    return are_free and not any(getattr(model, kind, ()) for kind in kinds)


def from_mapper(model: Any) -> ConstrainedModel:
    """Return an ``OptimizationProblem`` as ours."""
    variables = [(each.name, *_range(each)) for each in model.variables]
    continuous = _continuous(variables, [each.vartype.name for each in model.variables])
    for each in (*model.quadratic_constraints, *getattr(model, "higher_order_constraints", ())):
        raise unsupported("a constraint that is not linear", each.name)
    goal = model.objective
    parts = (goal.quadratic, *getattr(goal, "higher_order", {}).values())
    objective = [
        ((), goal.constant),
        *(((index,), weight) for index, weight in goal.linear.to_dict().items()),
        *(term for part in parts for term in part.to_dict().items()),
    ]
    constraints = [
        (each.name, each.linear.to_dict(), *_bounds(each.sense.name, each.rhs))
        for each in model.linear_constraints
    ]
    maximize = goal.sense.name == "MAXIMIZE"
    return model_with_constants(variables, objective, constraints, continuous, maximize=maximize)


def _range(variable: Any) -> tuple[float, float]:
    """The bounds of a variable of the mapper, within those of its type."""
    least, most = _FULL_RANGES.get(variable.vartype.name, (-math.inf, math.inf))
    return max(variable.lowerbound, least), min(variable.upperbound, most)


def _continuous(variables: list[tuple[Any, float, float]], types: list[str]) -> dict[int, str]:
    """Find the continuous variables, and refuse any type but those, binary and integer."""
    found = {}
    for index, kind in enumerate(map(str.lower, types)):
        if kind in ("continuous", "real"):
            found[index] = kind
        elif kind not in ("binary", "integer"):
            raise unsupported(f"a {kind} variable", variables[index][0])
    return found


def _bounds(sense: str, side: float) -> tuple[float | None, float | None]:
    return {"le": (None, side), "ge": (side, None), "eq": (side, side)}[sense.lower()]

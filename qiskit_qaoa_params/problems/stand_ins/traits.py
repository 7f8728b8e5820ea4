"""A few numbers that tell apart problems of equal degrees and weights, whatever their size."""

from __future__ import annotations

import math
from collections import defaultdict

import numpy as np

from qiskit_qaoa_params.ansatz.vectors import Vector
from qiskit_qaoa_params.problems.problem import Problem
from qiskit_qaoa_params.problems.terms import Terms

_MAX_ORDER = 3
_MAX_LITERALS = 4


def traits(problem: Problem) -> Vector:
    """Return four sums over the cost's products of Z, for each variable, in units of its weights.

    The first is over triangles of couplings, and measures short loops and their frustration. The
    others are the terms of order 1, 2 and 3 at spins ``-h``: how strong the fields are, and whether
    the rest of the cost agrees with them.
    """
    size, products = problem.num_variables, _products(problem.terms).items()
    unit = math.sqrt(math.fsum(weight**2 for _, weight in products) / size) or 1.0
    spins = [0.0] * size
    couplings: dict[int, dict[int, float]] = defaultdict(dict)
    for variables, weight in products:
        if len(variables) == 1:
            spins[variables[0]] = -weight / unit
        elif len(variables) == 2:
            couplings[variables[0]][variables[1]] = weight / unit
    sums = [0.0] * (1 + _MAX_ORDER)
    for row in couplings.values():
        for middle, weight in row.items():
            onward = couplings.get(middle, {})
            sums[0] += weight * sum(row[last] * onward[last] for last in row.keys() & onward.keys())
    for variables, weight in products:
        if len(variables) <= _MAX_ORDER:
            sums[len(variables)] += weight / unit * math.prod(spins[v] for v in variables)
    return np.array([each / size for each in sums])


def _products(terms: Terms) -> dict[tuple[int, ...], float]:
    """The weights of ``terms.expanded(_MAX_LITERALS).products``, in a fifth of the time."""
    weights = defaultdict(float, terms.products)
    for literals, weight in terms.clauses:
        if len(literals) <= _MAX_LITERALS:
            parts: list[tuple[tuple[int, ...], float]] = [((), weight / 2 ** len(literals))]
            for literal in literals:
                parts += [((*vs, abs(literal) - 1), w if literal > 0 else -w) for vs, w in parts]
            for variables, share in parts[1:]:
                weights[variables] += share
    return weights

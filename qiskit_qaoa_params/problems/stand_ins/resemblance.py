"""Whether stand-ins resemble a problem, judged on random assignments, without solving it."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from qiskit_qaoa_params.ansatz.vectors import Matrix, Vector
from qiskit_qaoa_params.problems.problem import Problem

_STRINGS = 1024
_MAX_ENTRIES = 1 << 24  # Strings times terms.
_FEWEST_STRINGS = 256
_DEVIATIONS = 3.0
# Each feature in words, and the gap up to which angles still carry over: absolute and relative.
_FEATURES = {
    "how many variables its terms join": (0.0, 0.3),
    "how lopsided its costs are": (0.25, 0.4),
    "how unequal its variables are": (0.0, 0.5),
}


def differences(problem: Problem, stand_ins: Sequence[Problem]) -> list[str]:
    """Return in words each feature in which the problem lies far from all these stand-ins."""
    own, others = features(problem), np.array(list(map(features, stand_ins)))
    typical, (absolute, relative) = others.mean(axis=0), np.transpose(list(_FEATURES.values()))
    allowed = np.maximum(absolute, relative * np.maximum(np.abs(own), np.abs(typical)))
    is_far = np.abs(own - typical) > np.maximum(allowed, _DEVIATIONS * others.std(axis=0))
    return [name for name, far in zip(_FEATURES, is_far, strict=True) if far]


def features(problem: Problem) -> Vector:
    """Return three numbers that depend neither on the unit of cost nor, much, on the size.

    With ``Δ`` what one flip changes, in units of its root mean square, and ``C`` the cost less its
    mean in the same units, they are ``n / (4 ⟨C²⟩)``, ``⟨C Δ²⟩`` and ``⟨Δ⁴⟩``. The first is the
    mean order of the cost's products of Z.
    """
    terms, used = problem.terms, list(problem.terms.variables)
    count = _MAX_ENTRIES // max(len(terms.clauses) + len(terms.products), 1)
    shape = problem.num_variables, min(max(count, _FEWEST_STRINGS), _STRINGS)
    costs, flips = costs_and_flips(problem, np.random.default_rng(0).choice([-1.0, 1.0], shape))
    unit = float(np.sqrt(np.mean(flips[used] ** 2)))
    if not unit:  # No string broke a clause, or came within a flip of it.
        return np.zeros(len(_FEATURES))
    costs, squares = (costs - costs.mean()) / unit, (flips[used] / unit) ** 2
    order = len(used) / (4 * costs.var()) if costs.any() else len(used)
    return np.array([order, np.mean(costs * squares), np.mean(squares**2)])


def costs_and_flips(problem: Problem, spins: Matrix) -> tuple[Vector, Matrix]:
    """Return the cost of each column of spins, less the constant, and what each flip changes."""
    from scipy.sparse import csr_array

    def incidence(rows: list[tuple[int, ...]]) -> csr_array:
        literals = np.array([each for row in rows for each in row], dtype=int)
        entries = np.sign(literals), np.abs(literals) - 1, np.cumsum([0, *map(len, rows)])
        return csr_array(entries, shape=(len(rows), problem.num_variables), dtype=float)

    def weights(terms: Sequence[tuple[object, float]]) -> Matrix:
        return np.array([weight for _, weight in terms]).reshape(-1, 1)

    clauses, products = problem.terms.clauses, problem.terms.products
    members = incidence([tuple(v + 1 for v in variables) for variables, _ in products])
    values = weights(products) * (1 - 2 * (members @ (spins < 0) % 2))
    # A positive literal is true at spin -1. A clause with one true literal breaks if that flips.
    signs = incidence([literals for literals, _ in clauses])
    true = (abs(signs).sum(axis=1)[:, np.newaxis] - signs @ spins) / 2
    broken, critical = weights(clauses) * (true == 0), weights(clauses) * (true == 1)
    flips = abs(signs).T @ (critical / 2 - broken) - spins * (signs.T @ critical) / 2
    return values.sum(axis=0) + broken.sum(axis=0), flips - 2 * members.T @ values

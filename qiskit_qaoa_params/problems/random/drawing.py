"""What the random models share."""

from __future__ import annotations

from collections.abc import Callable
from numbers import Real

import numpy as np
from numpy.typing import NDArray

from qiskit_qaoa_params.errors import InputError, excerpt, whole_number
from qiskit_qaoa_params.problems.checks import MAX_TERMS, check_limits

Seed = int | np.random.Generator | None

_MAX_EXACT_WEIGHT = 1 << 53
_MAX_LITERALS = 6 * MAX_TERMS
_LONG_CLAUSE, _AT_ONCE = 64, 1 << 14


def generator(seed: Seed) -> np.random.Generator:
    """Return a generator for ``seed``, with a clear error for a bad one."""
    if seed is None or isinstance(seed, np.random.Generator):
        return np.random.default_rng(seed)
    return np.random.default_rng(whole_number("seed", seed, 0))


def random_clauses(
    num_variables: int,
    k: int,
    count: int,
    rng: np.random.Generator,
    keeps: Callable[[list[int]], bool] | None = None,
) -> list[list[int]]:
    """Draw clauses of ``k`` distinct variables with random signs, until ``count`` are kept."""
    kept: list[list[int]] = []
    while missing := count - len(kept):
        kept += filter(keeps, _clauses(num_variables, k, min(missing, _AT_ONCE), rng).tolist())
    return kept


def _clauses(size: int, k: int, count: int, rng: np.random.Generator) -> NDArray[np.int64]:
    """A study knows its instances by their seeds, so what a seed draws must never change.

    That is ``rng.choice(size, k, replace=False)`` and then ``k`` signs, for one clause after
    another. For short clauses this takes the same random numbers all at once, and follows
    ``choice``: Floyd's algorithm, and a shuffle that sorting makes needless.
    """
    if k > _LONG_CLAUSE:
        rows = [[rng.choice(size, k, replace=False), rng.integers(2, size=k)] for _ in range(count)]
        variables, signs = np.swapaxes(rows, 0, 1)
    else:
        bounds = [*range(size - k + 1, size + 1), *range(k, 1, -1), *[2] * k]
        numbers = rng.integers(bounds, size=(count, len(bounds)))
        variables, signs = numbers[:, :k], numbers[:, -k:]
        for j in range(1, k):
            is_taken = (variables[:, :j] == variables[:, j : j + 1]).any(axis=1)
            variables[is_taken, j] = size - k + j
    return np.asarray((np.sort(variables) + 1) * (1 - 2 * signs))


def clause_count(num_variables: int, num_clauses: int | None, density: float | None) -> int | None:
    """Return the number of clauses, whether it is given as such or for each variable."""
    if density is None:
        return num_clauses
    if num_clauses is not None:
        raise InputError("give either the number of clauses or their density, not both")
    if not (isinstance(density, Real) and 0 <= density <= MAX_TERMS):
        raise InputError(f"the density must be from 0 to {MAX_TERMS:,}, not {excerpt(density)}")
    return round(density * whole_number("the number of variables", num_variables, 1))


def checked_variables(num_variables: int, least: int = 1) -> int:
    """Return the size of a model."""
    size = whole_number("the number of variables", num_variables, least)
    check_limits(size, 0)
    return size


def whole_weights(count: int, max_weight: int, rng: np.random.Generator) -> list[int]:
    """Draw weights uniformly from 1 to ``max_weight``."""
    if whole_number("the greatest weight", max_weight, 1) > _MAX_EXACT_WEIGHT:
        raise InputError(f"the greatest weight must be at most 2^53, not {max_weight}")
    return list(rng.integers(1, max_weight + 1, count).tolist())


def check_sizes(num_variables: int, num_clauses: int, k: int) -> None:
    """Refuse sizes for which no formula exists, or which pass the limits."""
    whole_number("the number of variables", num_variables, whole_number("k", k, 1))
    check_limits(num_variables, whole_number("the number of clauses", num_clauses, 0))
    if num_clauses * k > _MAX_LITERALS:
        raise InputError(f"{num_clauses * k:,} literals are past the limit of {_MAX_LITERALS:,}")

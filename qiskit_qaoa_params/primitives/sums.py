"""Weighted sums of a circuit's angles, evaluated for many parameter sets at once."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray
from qiskit.circuit import Parameter, ParameterExpression
from qiskit.circuit.parameterexpression import ParameterValueType

from qiskit_qaoa_params.primitives.steps import NotQAOAError

Table = NDArray[np.float64]
Summand = tuple[tuple[int, ...], float, ParameterValueType]
"""A cell of a table, and the factor and the angle whose product is added to it."""

# Some hundreds of roundings, and far below what any measurement could tell apart.
_TOLERANCE = 1e-13


class Sums:
    """A table whose cells are sums of angles, each a number or any expression of parameters."""

    def __init__(self, shape: tuple[int, ...], summands: Iterable[Summand]) -> None:
        self._shape = shape
        distinct: dict[ParameterValueType, int] = {}
        cells, factors, sources = [], [], []
        for cell, factor, angle in summands:
            cells.append(cell)
            factors.append(factor)
            sources.append(distinct.setdefault(angle, len(distinct)))
        self._angles = list(distinct)
        self._cells = tuple(np.array(cells, dtype=int).reshape(-1, len(shape)).T)
        self._factors = np.array(factors)[:, np.newaxis]
        self._sources = np.array(sources, dtype=int)

    def at(self, parameters: Sequence[Parameter], values: Table) -> Table:
        """Return one table for each row of ``values``, which has a column for each parameter."""
        columns = dict(zip(parameters, values.T.tolist(), strict=True))
        angles = np.empty((len(self._angles), len(values)))
        try:
            for row, angle in zip(angles, self._angles, strict=True):
                row[:] = _evaluate(angle, columns)
        except (ArithmeticError, KeyError, TypeError):
            angles[:] = math.nan
        if not np.isfinite(angles).all():
            raise NotQAOAError("an angle is not a finite real number")
        tables = np.zeros((*self._shape, len(values)))
        np.add.at(tables, self._cells, self._factors * angles[self._sources])
        return np.moveaxis(tables, -1, 0)


def agree(one: ArrayLike, other: ArrayLike) -> bool:
    """Tell whether angles differ only by rounding."""
    return bool(np.allclose(one, other, rtol=_TOLERANCE, atol=_TOLERANCE))


def _evaluate(
    angle: ParameterValueType, columns: dict[Parameter, list[float]]
) -> float | list[float]:
    if not isinstance(angle, ParameterExpression) or not (used := list(angle.parameters)):
        return float(angle)
    rows = zip(*(columns[parameter] for parameter in used), strict=True)
    return [float(angle.bind_all(dict(zip(used, row, strict=True)))) for row in rows]

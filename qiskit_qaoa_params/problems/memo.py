"""Remembers work that was done for a problem, for as long as that problem exists."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Generic, TypeVar
from weakref import WeakKeyDictionary

if TYPE_CHECKING:
    from qiskit_qaoa_params.problems.problem import Problem

T = TypeVar("T")


class Memo(Generic[T]):
    """The latest value for each problem. Equal problems share one, whatever their phase operators.

    Nothing that it keeps may refer to the problem, which would then never be freed.
    """

    def __init__(self) -> None:
        self._latest: WeakKeyDictionary[Problem, tuple[object, T]] = WeakKeyDictionary()

    def get(self, problem: Problem, compute: Callable[[], T], given: object = None) -> T:
        """Return the value. ``given`` is all else that it depends on: a change computes it anew."""
        latest = self._latest.get(problem)
        if latest is None or latest[0] != given:
            latest = self._latest[problem] = given, compute()
        return latest[1]

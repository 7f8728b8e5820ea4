"""The options of a run, as Python, the command line and studies all take them."""

from __future__ import annotations

import math
import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, fields
from numbers import Real
from typing import TYPE_CHECKING, Any

from qiskit_qaoa_params.ansatz.mixers import Mixer
from qiskit_qaoa_params.ansatz.vectors import frozen
from qiskit_qaoa_params.errors import InputError, excerpt, unknown, whole_number
from qiskit_qaoa_params.evaluators import Evaluator
from qiskit_qaoa_params.evaluators.registry import as_evaluator, is_paid
from qiskit_qaoa_params.execution.dispatcher import checked_seed
from qiskit_qaoa_params.execution.tracker import Progress
from qiskit_qaoa_params.problems import Problem, as_problem
from qiskit_qaoa_params.problems.phases.operator import FULL, NAMES

if TYPE_CHECKING:
    from qiskit.providers import BackendV2

LIMITS = ("max_shots", "max_evaluations", "max_qpu_seconds")


@dataclass(frozen=True, kw_only=True)
class RunOptions:
    """All that ``solve`` takes besides the problem, the strategy, the depth and the backend.

    ``solve`` describes each. Those that need no problem are checked here, before any work.
    """

    mixer: Mixer | str | None = None
    phase: Any = FULL
    penalty: float | None = None
    max_shots: int | None = None
    max_evaluations: int | None = None
    max_qpu_seconds: float | None = None
    readout_shots: int | None = None
    cost_range: Sequence[float] | None = None
    local_search: bool = False
    seed: int | None = None
    journal: str | os.PathLike[str] | None = None
    callback: Callable[[Progress], None] | None = None
    wait: bool = True

    def __post_init__(self) -> None:
        checked_seed(self.seed)
        for name, flag in ("local_search", self.local_search or False), ("wait", self.wait):
            if flag not in (True, False):
                raise InputError(f"{name} must be true or false, not {excerpt(flag)}")
        if isinstance(self.penalty, bool):
            raise InputError(f"a penalty must be a number, not {self.penalty}")
        checked = {
            "phase": _phase(self.phase),
            "max_shots": _count("max_shots", self.max_shots),
            "max_evaluations": _count("max_evaluations", self.max_evaluations),
            "max_qpu_seconds": _seconds(self.max_qpu_seconds),
            "cost_range": _bounds(self.cost_range),
        }
        for name, value in checked.items():
            object.__setattr__(self, name, value)

    @classmethod
    def among(cls, arguments: Mapping[str, Any]) -> RunOptions:
        """Return the options among a function's arguments, which have the same names."""
        return cls(**{f.name: arguments[f.name] for f in fields(cls) if f.name in arguments})

    def given(self) -> dict[str, Any]:
        """Return those that are not at their default, as keywords."""
        values = ((each, getattr(self, each.name)) for each in fields(self))
        return {each.name: value for each, value in values if value is not each.default}

    @property
    def limits(self) -> dict[str, float | None]:
        """The budget's three limits, by name."""
        return {name: getattr(self, name) for name in LIMITS}

    def require_budget(self, backend: str) -> None:
        """Refuse to spend money without a limit that the user chose."""
        if all(limit is None for limit in self.limits.values()):
            raise InputError(
                f"every shot on {backend} is paid for, so it needs an explicit budget: give "
                f"--max-shots, --max-qpu-seconds or --max-evaluations (in Python, max_shots)"
            )

    def check_wait(self, evaluator: Evaluator) -> None:
        """Refuse to leave a job in a queue where that would cost money, or lose the job."""
        for each in () if self.wait else filter(None, (evaluator, evaluator.sampler)):
            if each.is_in_session:
                raise InputError(
                    "a Session is charged by the clock, also while no job runs, so a run in one "
                    "must wait; use --no-wait (wait=False) with the mode job or batch"
                )
            if each.remote and each.account is None:
                raise InputError(f"{each.name} cannot find a job again later, so a run must wait")

    def budgeted(self, evaluator: Evaluator | str | BackendV2 | None) -> Evaluator:
        """Return the evaluator. A paid one's name is refused without a budget, before contact."""
        if isinstance(evaluator, str) and is_paid(evaluator):
            self.require_budget(evaluator)
        return as_evaluator(evaluator)


def _phase(phase: Any) -> str | Problem:
    """``None`` is what a result has where its circuit carried the whole cost."""
    if phase is None or isinstance(phase, str):
        if phase not in (None, *NAMES):
            raise unknown("phase", phase, NAMES)
        return NAMES[NAMES.index(phase or FULL)]
    try:
        return as_problem(phase)
    except InputError as error:
        raise InputError(f"phase must be {', '.join(NAMES)} or an operator: {error}") from None


def _count(name: str, count: float | None) -> int | None:
    """Large counts are often written as 1e4."""
    whole = int(count) if isinstance(count, float) and count.is_integer() else count
    return None if whole is None else whole_number(name, whole, 0)


def _seconds(seconds: float | None) -> float | None:
    if seconds is not None and not (isinstance(seconds, Real) and 0 <= seconds < math.inf):
        raise InputError(f"max_qpu_seconds must be 0 or more, and finite, not {excerpt(seconds)}")
    return None if seconds is None else float(seconds)


def _bounds(cost_range: Sequence[float] | None) -> tuple[float, float] | None:
    if cost_range is None:
        return None
    bounds = frozen("cost_range", cost_range).tolist()
    if len(bounds) != 2 or not bounds[0] < bounds[1]:
        raise InputError(f"cost_range must be the least cost and then the greatest, not {bounds}")
    return bounds[0], bounds[1]

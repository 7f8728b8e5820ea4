"""Where local search ended from the samples, and from the control."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from qiskit_qaoa_params.evaluators import Solution
from qiskit_qaoa_params.execution.answers import Answer, best_answer
from qiskit_qaoa_params.problems import Problem


@dataclass(frozen=True)
class Descents:
    """Where local search ended from some strings.

    Attributes:
        best: The best end.
        hits: How many strings ended as well as that.
        mean_cost: The mean cost of all the ends.
    """

    best: Solution
    hits: int
    mean_cost: float


@dataclass(frozen=True)
class LocalSearch:
    """The same search from a readout's shots and from as many of the control.

    Only the difference between the two is the quantum state's work.

    Attributes:
        starts: How many strings each began with.
        from_samples: Where it ended from the shots.
        from_random: Where it ended from shots of the mixer's start: for X, random strings.
    """

    starts: int
    from_samples: Descents
    from_random: Descents

    def to_dict(self, plain: Callable[[Solution], dict[str, Any]]) -> dict[str, Any]:
        """Return plain values, with each solution as ``plain`` gives it."""
        both = {"from_samples": self.from_samples, "from_random": self.from_random}
        return {"starts": self.starts} | {
            k: vars(v) | {"best": plain(v.best)} for k, v in both.items()
        }

    @classmethod
    def from_dict(cls, data: dict[str, Any], solution: Callable[[Any], Solution]) -> LocalSearch:
        """Return what gave ``data``."""
        both = (data["from_samples"], data["from_random"])
        return cls(data["starts"], *(Descents(**v | {"best": solution(v["best"])}) for v in both))


def with_search(problem: Problem, answer: Answer | None, search: LocalSearch) -> Answer | None:
    """Return the answer, or the end of a descent if that is better."""
    ends = {"local-search": search.from_samples, "random-local-search": search.from_random}
    rivals = [Answer(**vars(end.best), source=source) for source, end in ends.items()]
    return best_answer(problem, [*filter(None, [answer]), *rivals])

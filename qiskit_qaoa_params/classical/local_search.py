"""A classical finish for the samples, beside the same finish for random strings."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import combinations
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from qiskit_qaoa_params.ansatz.mixers import Mixer
from qiskit_qaoa_params.ansatz.mixers.dicke import random_strings
from qiskit_qaoa_params.ansatz.vectors import Vector
from qiskit_qaoa_params.evaluators import Solution
from qiskit_qaoa_params.execution.answers import Answer, best_answer
from qiskit_qaoa_params.problems import ConstrainedModel, Problem, Terms
from qiskit_qaoa_params.problems.constrained.rows import Row
from qiskit_qaoa_params.simulation import tie_tolerance

T = TypeVar("T")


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
    """The same search from a readout's shots and from as many random strings.

    Only the difference between the two is the quantum state's work.

    Attributes:
        starts: How many strings each began with.
        from_samples: Where it ended from the shots.
        from_random: Where it ended from strings drawn evenly, among those that an XY mixer reaches.
    """

    starts: int
    from_samples: Descents
    from_random: Descents

    @classmethod
    def of(
        cls,
        problem: Problem,
        samples: NDArray[np.bool_],
        mixer: Mixer,
        seed: int,
        completed: Callable[[Solution], Solution],
    ) -> LocalSearch:
        """Search from both. ``completed`` turns a solution of ``problem`` into the user's."""
        rng = np.random.default_rng([seed, len(samples)])
        guesses = random_strings(mixer.conserved, problem.num_variables, len(samples), rng)
        ends = descended(problem, np.vstack([samples, guesses]))
        return cls(
            len(samples), *(_summary(problem, half, completed) for half in np.split(ends, 2))
        )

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


def descended(problem: Problem, starts: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """Return each row once no move improves it.

    A move flips one bit, or two of a cardinality constraint, which one flip would always break.
    A model is judged first by how far it misses its constraints, and then by its objective.
    """
    terms, rows = problem.terms, list[Row]()
    if isinstance(problem, ConstrainedModel):
        terms, rows = problem.unpenalised.terms, problem.rows
    clauses = _by_variable(terms.clauses, lambda each: each.variables)
    products = _by_variable(terms.products, lambda each: each.variables)
    limits = _by_variable(rows, lambda each: each.bits)
    moves = [[variable] for variable in sorted({*terms.variables, *limits})]
    moves += [list(two) for group in problem.cardinalities for two in combinations(group.qubits, 2)]

    def standing(move: list[int], bits: NDArray[np.bool_]) -> tuple[Any, Vector]:
        near = Terms(_near(clauses, move), _near(products, move), 0.0)
        return sum(row.distances(bits) for row in _near(limits, move)), near.costs(bits)

    ends, moving, tolerance = starts.copy(), np.arange(len(starts)), tie_tolerance(terms)
    while moving.size:
        bits, has_moved = np.asfortranarray(ends[moving]), np.zeros(moving.size, dtype=bool)
        for move in moves:
            missed, cost = standing(move, bits)
            bits[:, move] ^= True
            misses, new_cost = standing(move, bits)
            gains = (misses < missed) | (misses == missed) & (new_cost < cost - tolerance)
            bits[:, move] ^= ~gains[:, np.newaxis]
            has_moved |= gains
        ends[moving], moving = bits, moving[has_moved]
    return problem.canonical(ends)


def _by_variable(things: Iterable[T], on: Callable[[T], Iterable[int]]) -> dict[int, list[T]]:
    found: dict[int, list[T]] = defaultdict(list)
    for thing in things:
        for variable in on(thing):
            found[variable].append(thing)
    return found


def _near(by_variable: dict[int, list[T]], move: list[int]) -> tuple[T, ...]:
    return tuple(dict.fromkeys(thing for variable in move for thing in by_variable[variable]))


def _summary(
    problem: Problem, ends: NDArray[np.bool_], completed: Callable[[Solution], Solution]
) -> Descents:
    costs = problem.terms.costs(ends)
    first = problem.ranking(ends, costs)[0]
    best = Solution(ends[first].astype(int).tolist(), float(costs[first]))
    hits = np.abs(costs - best.cost) <= tie_tolerance(problem.terms)
    return Descents(completed(best), int(hits.sum()), float(costs.mean()))

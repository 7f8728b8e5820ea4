"""The measured half of a result, which needs no angles and no run, and its file format."""

from __future__ import annotations

import json
import os
from collections.abc import Hashable, Iterable
from dataclasses import asdict, dataclass, field
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import NDArray

from qiskit_qaoa_params.classical.comparison import Comparison
from qiskit_qaoa_params.classical.local_search import LocalSearch, with_search
from qiskit_qaoa_params.errors import InputError, excerpt, whole_number
from qiskit_qaoa_params.evaluators import Solution
from qiskit_qaoa_params.execution.answers import MEASURED, STRATEGY, Answer
from qiskit_qaoa_params.formats import read_json, write_text
from qiskit_qaoa_params.problems import ConstrainedModel, Problem, problem_from_dict
from qiskit_qaoa_params.problems.scoring.samples import Samples
from qiskit_qaoa_params.problems.scoring.scores import Score
from qiskit_qaoa_params.solver.reporting import words

FORMAT = 1


@dataclass(frozen=True)
class Sample:
    """One assignment that was measured.

    Attributes:
        values: Each variable's value, by its label.
        cost: Its cost.
        count: The shots that gave it.
        facts: What it achieves in the problem's own language.
        assignment: The bits in variable order.
    """

    values: dict[Hashable, int]
    cost: float
    count: int
    facts: dict[str, float | bool]
    assignment: list[int] = field(repr=False)


@dataclass(frozen=True, kw_only=True, repr=False)
class Measurement(Score):
    """The score of some shots, their best assignment, and how they compare with a control.

    Attributes:
        problem: The problem as it was given.
        seed: Repeats the run, and draws the control.
        qubit_variables: The variable that each qubit holds. Unused variables have no qubit.
        best: The best assignment that was measured or that ``recursive`` or a strategy of your own
            gave, and a feasible one if any was. Unused variables are 0.
        answer: The best assignment from any source, repair too, and which source that is.
        comparison: What the circuit added, beside the same experiment without its layers.
        local_search: What local search made of the samples, if it was asked for.
        random_guess: The score of a string drawn evenly, from those that an XY mixer reaches.
        cost_range: The least and the greatest cost, which the ratio rests on, if they are known.
        distribution: Each cost that was seen, ascending, with its frequency.
        qubit_counts: The shots. Qubit 0 is the last character.
        notes: Remarks, such as why a value is not known.
    """

    _FIRST_SHOWN: ClassVar[tuple[str, ...]] = ("problem",)

    problem: Problem
    seed: int
    qubit_variables: tuple[int, ...]
    best: Solution | None
    notes: tuple[str, ...]
    answer: Answer | None = None
    comparison: Comparison | None = None
    local_search: LocalSearch | None = None
    random_guess: Score | None = None
    cost_range: tuple[float, float] | None = None
    distribution: tuple[tuple[float, float], ...] | None = None
    qubit_counts: dict[str, int] | None = None

    @property
    def values(self) -> dict[Hashable, int] | None:
        """The best assignment, by the names of the variables."""
        return self.problem.values(self.best.assignment) if self.best else None

    @property
    def spins(self) -> dict[Hashable, int] | None:
        """``values`` as eigenvalues of Z: +1 for bit 0, and -1 for bit 1.

        Raises:
            InputError: The problem is a model with a variable that is not binary.
        """
        if isinstance(self.problem, ConstrainedModel):
            for name, lower, upper in self.problem.variables:
                if lower < 0 or upper > 1:
                    raise InputError(f"{excerpt(name)} is an integer, so it has no spin")
        values = self.values
        return None if values is None else {name: 1 - 2 * bit for name, bit in values.items()}

    @property
    def counts(self) -> dict[str, int] | None:
        """The shots as Qiskit counts them: variable 0 comes last, and an unused one is 0."""
        samples = self._samples()
        return None if samples is None else samples.to_counts()

    @property
    def samples(self) -> NDArray[np.uint8] | None:
        """The measured assignments: a row for each shot, and equal rows together."""
        samples = self._samples()
        return None if samples is None else samples.shots().astype(np.uint8)

    def top(self, k: int = 5) -> list[Sample]:
        """Return the best measured assignments, with their counts and labels.

        Args:
            k: How many at most.

        Returns:
            The best first, and among equals the most frequent.

        Raises:
            InputError: There was no readout, or the result is from before they were kept.
        """
        if (samples := self._samples()) is None:
            raise InputError("this result holds no samples: it had no shots, or too rough ones")
        problem, k = self.problem, whole_number("k", k, 0)
        bits, same = np.unique(problem.canonical(samples.bits), axis=0, return_inverse=True)
        times = np.bincount(same.ravel(), samples.counts)
        bits, times = bits[order := np.argsort(-times, kind="stable")], times[order]
        costs = problem.terms.costs(bits)
        rows = {int(j): bits[j].astype(int).tolist() for j in problem.ranking(bits, costs)[:k]}
        return [
            Sample(problem.values(row), float(costs[j]), int(times[j]), problem.describe(row), row)
            for j, row in rows.items()
        ]

    def _samples(self) -> Samples | None:
        if self.qubit_counts is None:
            return None
        on_qubits = Samples.of_counts(self.qubit_counts, len(self.qubit_variables))
        return on_qubits.on_variables(self.qubit_variables, self.problem.num_variables)

    def to_dict(self) -> dict[str, Any]:
        """Return plain values, as ``--json`` prints them."""
        return {
            "format": FORMAT,
            "problem": self.problem.summary(),
            "seed": self.seed,
            **{name: getattr(self, name) for name in asdict(Score())},
            "cost_range": self.cost_range and list(self.cost_range),
            "random_guess": plain_score(self.random_guess),
            "best": self.best and self._plain(self.best),
            "answer": self.answer and self._plain(self.answer) | {"source": self.answer.source},
            "comparison": self.comparison and self.comparison.to_dict(),
            "local_search": self.local_search and self.local_search.to_dict(self._plain),
            "distribution": self.distribution and list(map(list, self.distribution)),
            "notes": list(self.notes),
            "qubit_variables": list(self.qubit_variables),
            "qubit_counts": self.qubit_counts,
            "first_label": self.problem.first_label,
            "reading": self.problem.reading,
            "definition": self.problem.to_dict(),
        }

    def _plain(self, best: Solution) -> dict[str, Any]:
        data: dict[str, Any] = {"assignment": best.assignment, "cost": best.cost, **best.facts}
        if isinstance(self.problem, ConstrainedModel):
            data["values"] = {str(k): v for k, v in self.problem.values(best.assignment).items()}
        return data

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the whole result as JSON.

        Args:
            path: The file, which is replaced if it exists.
        """
        write_text(path, json.dumps(self.to_dict(), allow_nan=False) + "\n")

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> Self:
        """Read what ``save`` wrote, or what ``--json`` printed.

        Args:
            path: The file, from this release or any earlier one.

        Returns:
            The result, with its problem.

        Raises:
            InputError: The file is not a result, or is from a later release.
        """
        data = read_json(path)
        version = data.get("format") if isinstance(data, dict) else None
        if version is None:
            raise InputError(f"{path}: not a result: it has no 'format'")
        if version != FORMAT:
            raise InputError(
                f"{path}: result format {excerpt(version)} is not known; this release reads "
                f"format {FORMAT}, so the file may need a later one"
            )
        try:
            return cls(**cls._fields_of(data))
        except KeyError as error:
            raise InputError(f"{path}: not a whole result: {error} is missing or unknown") from None
        except (TypeError, ValueError, AttributeError) as error:
            raise InputError(f"{path}: not a valid result: {error}") from None

    @classmethod
    def _fields_of(cls, data: dict[str, Any]) -> dict[str, Any]:
        problem = problem_from_dict(data["definition"])
        problem.first_label = int(data.get("first_label", problem.first_label))
        problem.reading = data.get("reading")
        counts, qubits = data.get("qubit_counts"), len(data["qubit_variables"])
        search = data.get("local_search") and LocalSearch.from_dict(data["local_search"], _solution)
        return {
            "problem": problem,
            "qubit_variables": tuple(data["qubit_variables"]),
            "random_guess": Score(**data["random_guess"]) if data.get("random_guess") else None,
            "best": _solution(data["best"]) if data["best"] else None,
            "cost_range": tuple(data.get("cost_range") or ()) or None,
            "notes": tuple(data["notes"]),
            "distribution": tuple((c, p) for c, p in data.get("distribution") or ()) or None,
            "qubit_counts": counts and Samples.of_counts(counts, qubits).to_counts(),
            "answer": with_search(problem, _answer(data), search) if search else _answer(data),
            "comparison": data.get("comparison") and Comparison.from_dict(data["comparison"]),
            "local_search": search,
            "feasible_probability": data.get("feasible_probability"),
            **{
                name: data[name]
                for name in ("seed", *asdict(Score()).keys() - {"feasible_probability"})
            },
        }

    def _sections(self) -> list[Iterable[words.Row]]:
        """What the terminal and Jupyter show, as labelled lines."""
        setting = [("Problem", words.size_of(self.problem))]
        return [setting, *words.sections(self)]

    def _spending(self) -> list[words.Row]:
        return []

    def __repr__(self) -> str:
        shown = (
            *self._FIRST_SHOWN,
            "energy",
            "approximation_ratio",
            "success_probability",
        )
        values = {name: getattr(self, name) for name in shown}
        values["best_cost"] = self.best and self.best.cost
        parts = (
            f"{name}={value:.6g}" if isinstance(value, float) else f"{name}={value!r}"
            for name, value in values.items()
            if value is not None
        )
        return f"{type(self).__name__}({', '.join(parts)})"

    def _repr_html_(self) -> str:
        """Return the table that Jupyter shows."""
        return words.html_table(self, [*self._sections(), self._spending()])


def plain_score(score: Score | None) -> dict[str, float | None] | None:
    """Return a score as a result's file holds it."""
    if score is None:
        return None
    return {k: v for k, v in asdict(score).items() if v is not None or k != "feasible_probability"}


def _solution(data: dict[str, Any]) -> Solution:
    facts = {name: value for name, value in data.items() if name != "values"}
    return Solution(facts.pop("assignment"), facts.pop("cost"), facts)


def _answer(data: dict[str, Any]) -> Answer | None:
    """A file from before results had an answer still tells its best, and where that came from."""
    if not (found := data.get("answer") or data["best"]):
        return None
    was_given = any("not a measured sample" in note for note in data["notes"])
    source = (found := dict(found)).pop("source", STRATEGY if was_given else MEASURED)
    return Answer(**vars(_solution(found)), source=source)

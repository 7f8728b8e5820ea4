"""What a run returns, and its file format."""

from __future__ import annotations

import json
import os
import platform
from collections.abc import Hashable
from dataclasses import asdict, dataclass, field
from functools import cache
from importlib import metadata
from typing import TYPE_CHECKING, Any, ClassVar, Self

import numpy as np
from numpy.typing import NDArray

from qiskit_qaoa_params.ansatz.angles import Angles
from qiskit_qaoa_params.ansatz.vectors import Vector
from qiskit_qaoa_params.classical.local_search import LocalSearch, with_search
from qiskit_qaoa_params.errors import InputError, excerpt, whole_number
from qiskit_qaoa_params.evaluators import Solution
from qiskit_qaoa_params.evaluators.registry import target_of
from qiskit_qaoa_params.execution import Ledger
from qiskit_qaoa_params.execution.answers import MEASURED, STRATEGY, Answer
from qiskit_qaoa_params.execution.tracker import Step
from qiskit_qaoa_params.formats import read_json, write_text
from qiskit_qaoa_params.problems import ConstrainedModel, Problem, problem_from_dict
from qiskit_qaoa_params.problems.phases.operator import Phase
from qiskit_qaoa_params.problems.scoring.samples import Samples
from qiskit_qaoa_params.problems.scoring.scores import Score
from qiskit_qaoa_params.solver import words
from qiskit_qaoa_params.solver.encoding import Encoding
from qiskit_qaoa_params.solver.experiment import Experiment
from qiskit_qaoa_params.solver.forecast.curve import Forecast

if TYPE_CHECKING:
    from qiskit import QuantumCircuit
    from qiskit.providers import BackendV2
    from qiskit.quantum_info import SparsePauliOp

FORMAT = 1
_PACKAGES = ("qiskit-qaoa-params", "qiskit", "qiskit-aer", "qiskit-ibm-runtime", "numpy", "scipy")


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
class Evaluation(Score):
    """The score of some angles on a backend, and what it cost to find out.

    Attributes:
        problem: The problem as it was given.
        backend: The evaluator's name.
        shots: The shots of each evaluation, or ``None`` for exact values.
        seed: Repeats the run.
        angles: Against the unscaled cost. Any biases are one a qubit.
        qubit_variables: The variable that each qubit holds. Unused variables have no qubit.
        ideal: The score of the same angles without any noise, if the problem can be simulated.
        random_guess: The score of a string drawn evenly, from those that an XY mixer reaches.
        best: The best assignment that was measured or that the strategy gave, and a feasible one if
            any was. Unused variables are 0.
        cost_range: The least and the greatest cost, which the ratio rests on, if they are known.
        answer: The best assignment from any source, local search too, and which source that is.
        local_search: What local search made of the samples, if it was asked for.
        ledger: What was spent.
        notes: Remarks on the run, such as why a value is not known.
        noise: The noise that was simulated: its settings, its device, or its model's digest.
        method: The simulation method that gave the energy, if one did.
        approximation_error: How far the energy may be from the truth, apart from shot noise.
        sample_method: The simulation method that drew the shots, if one did. It may be another.
        sample_error: How far their mean cost may be from the truth, apart from shot noise.
        distribution: Each cost that the last measurement saw, ascending, with its frequency.
        qubit_counts: The shots of that measurement. Qubit 0 is the last character.
        phase: The operator in the circuit, as a problem, or ``None`` if that is the whole cost.
            The angles belong to it, so pass it on with them.
        fields_alone: With such an operator, the score without noise of a circuit that has only
            the cost's fields, and so no entanglement.
        experiment: What ran: gates, qubits, options, the calibration's date, job ids and warnings.
    """

    _FIRST_SHOWN: ClassVar[tuple[str, ...]] = ("problem", "backend")

    problem: Problem
    backend: str
    shots: int | None
    seed: int
    angles: Angles
    qubit_variables: tuple[int, ...]
    ideal: Score | None
    best: Solution | None
    ledger: Ledger
    notes: tuple[str, ...]
    noise: dict[str, Any] | None = None
    method: str | None = None
    approximation_error: float | None = None
    distribution: tuple[tuple[float, float], ...] | None = None
    qubit_counts: dict[str, int] | None = None
    sample_method: str | None = None
    sample_error: float | None = None
    random_guess: Score | None = None
    cost_range: tuple[float, float] | None = None
    answer: Answer | None = None
    local_search: LocalSearch | None = None
    phase: Phase | None = None
    fields_alone: Score | None = None
    experiment: Experiment | None = None

    @property
    def depth(self) -> int:
        """The number of layers."""
        return self.angles.depth

    @property
    def values(self) -> dict[Hashable, int] | None:
        """The best assignment, by the names of the variables."""
        return self.problem.values(self.best.assignment) if self.best else None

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

    def circuit(
        self, synthesis: str | None = None, *, backend: BackendV2 | str | None = None
    ) -> QuantumCircuit:
        """Return the bound, unmeasured circuit. Qubit ``j`` holds ``qubit_variables[j]``.

        Args:
            synthesis: By default ``"mcphase"``, or on a backend the cheapest there.
            backend: A device or its name, to transpile for. Qubit ``j`` then ends on
                ``circuit.layout.final_index_layout()[j]``. On the run's own device this is the
                circuit that the readout sent, or else a warning says that it is not.

        Returns:
            The circuit, without measurements.
        """
        from qiskit_qaoa_params.circuits import qaoa_circuit
        from qiskit_qaoa_params.circuits.device import fitted

        problem = Encoding.of(self.problem, self.phase).compact
        if backend is None:
            return qaoa_circuit(problem, angles=self.angles, synthesis=synthesis or "mcphase")
        ran, name = self.experiment, getattr(backend, "name", backend)
        is_same = name in (self.backend, self.backend.removesuffix("_fractional"))
        if is_same and ran and ran.synthesis and synthesis in (None, ran.synthesis):
            return ran.circuit(problem, self.angles, backend)
        angles, target = self.angles, target_of(backend)
        return fitted(problem, angles, angles.mixer, target, synthesis or "auto")[0]

    def to_qiskit(self, target: SparsePauliOp | QuantumCircuit) -> Vector:
        """Return the angles as the parameter values of your own operator or ansatz.

        Its cost may be any multiple of the problem's, of either sign, plus any constant. If the
        result has a ``phase``, it must be a multiple of that.

        Args:
            target: A parameterised QAOA circuit, which may be measured and transpiled. An operator
                stands for ``qaoa_ansatz(operator, reps=depth)``.

        Returns:
            A value for each of its parameters, in their order.

        Raises:
            InputError: It is another problem, has another depth, or is not plain QAOA.
        """
        from qiskit_qaoa_params.primitives.matching import values_for

        return values_for(target, self.phase or self.problem, self.angles)

    def to_dict(self) -> dict[str, Any]:
        """Return plain values, as ``--json`` prints them."""
        return {
            "format": FORMAT,
            "problem": self.problem.summary(),
            "depth": self.depth,
            "backend": self.backend,
            "shots": self.shots,
            "noise": self.noise,
            "seed": self.seed,
            "angles": self.angles.to_dict(),
            "energy": self.energy,
            "energy_error": self.energy_error,
            "method": self.method,
            "approximation_error": self.approximation_error,
            "sample_method": self.sample_method,
            "sample_error": self.sample_error,
            "success_probability": self.success_probability,
            "approximation_ratio": self.approximation_ratio,
            "feasible_probability": self.feasible_probability,
            "cost_range": self.cost_range and list(self.cost_range),
            "ideal": _plain_score(self.ideal),
            "random_guess": _plain_score(self.random_guess),
            "phase": self.phase and self.phase.stored(),
            "fields_alone": _plain_score(self.fields_alone),
            "best": self.best and self._plain(self.best),
            "answer": self.answer and self._plain(self.answer) | {"source": self.answer.source},
            "local_search": self.local_search and self.local_search.to_dict(self._plain),
            "distribution": self.distribution and list(map(list, self.distribution)),
            "ledger": self.ledger.to_dict(),
            "experiment": self.experiment and asdict(self.experiment),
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
        optional = {"noise", "method", "approximation_error", "feasible_probability"}
        optional |= {"sample_method", "sample_error"}
        as_they_are = ("backend", "shots", "seed", *asdict(Score()).keys() - optional)
        return {
            "problem": problem,
            "angles": Angles(**data["angles"]),
            "qubit_variables": tuple(data["qubit_variables"]),
            "ideal": data["ideal"] and Score(**data["ideal"]),
            "random_guess": Score(**data["random_guess"]) if data.get("random_guess") else None,
            "phase": Phase.from_stored(data["phase"]) if data.get("phase") else None,
            "fields_alone": Score(**data["fields_alone"]) if data.get("fields_alone") else None,
            "experiment": Experiment(**data["experiment"]) if data.get("experiment") else None,
            "best": _solution(data["best"]) if data["best"] else None,
            "cost_range": tuple(data.get("cost_range") or ()) or None,
            "ledger": Ledger.from_dict(data["ledger"]),
            "notes": tuple(data["notes"]),
            "distribution": tuple((c, p) for c, p in data.get("distribution") or ()) or None,
            "qubit_counts": counts and Samples.of_counts(counts, qubits).to_counts(),
            "answer": with_search(problem, _answer(data), search) if search else _answer(data),
            "local_search": search,
            **{name: data[name] for name in as_they_are},
            **{name: data.get(name) for name in optional},
        }

    def __repr__(self) -> str:
        shown = (
            *self._FIRST_SHOWN,
            "depth",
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
        return words.html_table(self)


@dataclass(frozen=True, kw_only=True, repr=False)
class Result(Evaluation):
    """The angles that a strategy found, their :class:`Evaluation`, and how they came about.

    Attributes:
        strategy: The strategy's name.
        options: Every option of the strategy.
        limits: The budget and the readout's shots.
        interrupted: Whether Ctrl-C cut the run short.
        history: Every evaluation that the strategy asked for.
        versions: Those of Python and of the packages that took part.
        forecast: The forecast that chose the depth, if one did.
        also_ran: The names of other strategies that it called on for the answer.
    """

    _FIRST_SHOWN = ("problem", "strategy", "backend")

    strategy: str
    options: dict[str, Any]
    limits: dict[str, float | None]
    interrupted: bool
    history: tuple[Step, ...]
    versions: dict[str, str]
    forecast: Forecast | None = None
    also_ran: tuple[str, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        """Return plain values, as ``--json`` prints them and ``save`` writes them."""
        return super().to_dict() | {
            "strategy": self.strategy,
            "options": self.options,
            "limits": self.limits,
            "interrupted": self.interrupted,
            "versions": self.versions,
            "forecast": self.forecast and self.forecast.to_dict(),
            "also_ran": list(self.also_ran),
            "history": [vars(step) | {"angles": step.angles.to_dict()} for step in self.history],
        }

    @classmethod
    def _fields_of(cls, data: dict[str, Any]) -> dict[str, Any]:
        if data.keys().isdisjoint(("history", "strategy")) and "angles" in data:
            raise InputError("it has no strategy; Evaluation.load opens what evaluate saved")
        return super()._fields_of(data) | {
            "history": tuple(
                Step(**s | {"angles": Angles(**s["angles"])}) for s in data["history"]
            ),
            "forecast": Forecast.from_dict(data["forecast"]) if data.get("forecast") else None,
            "also_ran": tuple(data.get("also_ran", ())),
            **{k: data[k] for k in ("strategy", "options", "limits", "interrupted", "versions")},
        }


def _plain_score(score: Score | None) -> dict[str, float | None] | None:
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


@cache
def installed_versions() -> dict[str, str]:
    """Return the versions of Python and of the packages that decide a result."""
    versions = {"python": platform.python_version()}
    for package in (*_PACKAGES, "numba"):
        try:
            versions[package] = metadata.version(package)
        except metadata.PackageNotFoundError:
            versions[package] = "not installed"
    return versions

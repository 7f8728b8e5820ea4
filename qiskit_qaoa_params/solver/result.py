"""What a run returns, and its file format."""

from __future__ import annotations

import platform
from collections.abc import Iterable
from dataclasses import asdict, dataclass
from functools import cache
from importlib import metadata
from typing import TYPE_CHECKING, Any, ClassVar

from qiskit_qaoa_params.ansatz.angles import Angles
from qiskit_qaoa_params.ansatz.vectors import Vector
from qiskit_qaoa_params.errors import InputError
from qiskit_qaoa_params.evaluators.registry import target_of
from qiskit_qaoa_params.execution import Ledger
from qiskit_qaoa_params.execution.tracker import Step
from qiskit_qaoa_params.problems.phases.operator import Phase
from qiskit_qaoa_params.problems.scoring.scores import Score
from qiskit_qaoa_params.solver.encoding import Encoding
from qiskit_qaoa_params.solver.forecast.curve import Forecast
from qiskit_qaoa_params.solver.reporting import words
from qiskit_qaoa_params.solver.reporting.experiment import Experiment
from qiskit_qaoa_params.solver.reporting.measurement import Measurement, plain_score

if TYPE_CHECKING:
    from qiskit import QuantumCircuit
    from qiskit.providers import BackendV2
    from qiskit.quantum_info import SparsePauliOp

_OPTIONAL = ("noise", "method", "approximation_error", "sample_method", "sample_error")
_PACKAGES = ("qiskit-qaoa-params", "qiskit", "qiskit-aer", "qiskit-ibm-runtime", "numpy", "scipy")


@dataclass(frozen=True, kw_only=True, repr=False)
class Evaluation(Measurement):
    """The score of some angles on a backend, and what it cost to find out.

    It has all the fields of a :class:`Measurement`, which are of the last measurement.

    Attributes:
        backend: The evaluator's name.
        shots: The shots of each evaluation, or ``None`` for exact values.
        angles: Against the unscaled cost. Any biases are one a qubit.
        ideal: The score of the same angles without any noise, if the problem can be simulated.
        ledger: What was spent.
        noise: The noise that was simulated: its settings, its device, or its model's digest.
        method: The simulation method that gave the energy, if one did.
        approximation_error: How far the energy may be from the truth, apart from shot noise.
        sample_method: The simulation method that drew the shots, if one did. It may be another.
        sample_error: How far their mean cost may be from the truth, apart from shot noise.
        phase: The operator in the circuit, as a problem, or ``None`` if that is the whole cost.
            The angles belong to it, so pass it on with them.
        fields_alone: With such an operator, the score without noise of a circuit that has only
            the cost's fields, and so no entanglement.
        experiment: What ran: gates, qubits, options, the calibration's date, job ids and warnings.
    """

    _FIRST_SHOWN: ClassVar[tuple[str, ...]] = ("problem", "backend", "depth")

    backend: str
    shots: int | None
    angles: Angles
    ideal: Score | None
    ledger: Ledger
    noise: dict[str, Any] | None = None
    method: str | None = None
    approximation_error: float | None = None
    sample_method: str | None = None
    sample_error: float | None = None
    phase: Phase | None = None
    fields_alone: Score | None = None
    experiment: Experiment | None = None

    @property
    def depth(self) -> int:
        """The number of layers."""
        return self.angles.depth

    def circuit(
        self,
        synthesis: str | None = None,
        *,
        backend: BackendV2 | str | None = None,
        measure: bool = False,
    ) -> QuantumCircuit:
        """Return the bound circuit. Qubit ``j`` holds ``qubit_variables[j]``.

        Args:
            synthesis: By default ``"mcphase"``, or on a backend the cheapest there.
            backend: A device or its name, to transpile for. Qubit ``j`` then ends on
                ``circuit.layout.final_index_layout()[j]``. On the run's own device this is the
                circuit that the readout sent, or else a warning says that it is not.
            measure: Whether to measure variable ``i`` into bit ``i``, ready for :func:`score`.

        Returns:
            The circuit.
        """
        from qiskit_qaoa_params.circuits.export import with_measurements

        circuit = self._unmeasured(synthesis, backend)
        if not measure:
            return circuit
        return with_measurements(circuit, self.qubit_variables, self.problem, self.angles)

    def _unmeasured(self, synthesis: str | None, backend: BackendV2 | str | None) -> QuantumCircuit:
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
        return super().to_dict() | {
            "depth": self.depth,
            "backend": self.backend,
            "shots": self.shots,
            "angles": self.angles.to_dict(),
            **{name: getattr(self, name) for name in _OPTIONAL},
            "ideal": plain_score(self.ideal),
            "phase": self.phase and self.phase.stored(),
            "fields_alone": plain_score(self.fields_alone),
            "ledger": self.ledger.to_dict(),
            "experiment": self.experiment and asdict(self.experiment),
        }

    @classmethod
    def _fields_of(cls, data: dict[str, Any]) -> dict[str, Any]:
        if "angles" not in data and data.get("comparison"):
            raise InputError("it has no angles; Measurement.load opens what score saved")
        fields, phase = super()._fields_of(data), data.get("phase")
        return fields | {
            "backend": data["backend"],
            "shots": data["shots"],
            "angles": Angles(**data["angles"]),
            "ideal": data["ideal"] and Score(**data["ideal"]),
            "phase": Phase.from_stored(phase).named_like(fields["problem"]) if phase else None,
            "fields_alone": Score(**data["fields_alone"]) if data.get("fields_alone") else None,
            "ledger": Ledger.from_dict(data["ledger"]),
            "experiment": Experiment(**data["experiment"]) if data.get("experiment") else None,
            **{name: data.get(name) for name in _OPTIONAL},
        }

    def _sections(self) -> list[Iterable[words.Row]]:
        return [*words.run_sections(self), *words.sections(self)]

    def _spending(self) -> list[words.Row]:
        spent = (f"{name} {n:,.12g}" for name, n in self.ledger.counts().items() if n)
        return [("Spent", ", ".join(spent) or "nothing")]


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

    _FIRST_SHOWN = ("problem", "strategy", "backend", "depth")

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

"""Makes a forecast from ideal energies, a backend's calibration, and any measurements."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import closing
from dataclasses import replace
from functools import cached_property
from itertools import takewhile
from numbers import Real
from typing import TYPE_CHECKING, Any, NamedTuple

from qiskit_qaoa_params.ansatz.angles import Angles
from qiskit_qaoa_params.ansatz.mixers import X_MIXER, Mixer
from qiskit_qaoa_params.errors import InputError, TooLargeError, excerpt
from qiskit_qaoa_params.evaluators import Evaluator, Request
from qiskit_qaoa_params.evaluators.registry import as_evaluator
from qiskit_qaoa_params.problems import Problem, as_problem
from qiskit_qaoa_params.simulation.ideal import MAX_SCORED_QUBITS, Ideal
from qiskit_qaoa_params.simulation.method import Method
from qiskit_qaoa_params.simulation.selection import MAX_WORK
from qiskit_qaoa_params.solver.encoding import Encoding
from qiskit_qaoa_params.solver.forecast import damping
from qiskit_qaoa_params.solver.forecast.curve import Forecast
from qiskit_qaoa_params.solver.forecast.damping import Damping, Reading
from qiskit_qaoa_params.solver.forecast.starts import Starts
from qiskit_qaoa_params.solver.options import RunOptions
from qiskit_qaoa_params.solver.phases.choice import OPEN_DEPTHS, choose_phase
from qiskit_qaoa_params.solver.result import Evaluation
from qiskit_qaoa_params.strategies.classical.transfer import fitted_objective

if TYPE_CHECKING:
    from qiskit.providers import BackendV2

_DEPTHS = (1, 2, 3, 4, 5, 6, 7, 8, 10, 12, 14, 16, 20, 24, 28, 32)
_COMPILED_DEPTHS = (1, 4, 16)  # Compiling is the slow part.
_CHECKS = 2
_BEYOND = 1.25  # Of the ideal lead. Mitigation may overshoot it.
_ENOUGH = 0.97  # Of the greatest lead, where no noise sets a best depth.
_SLIGHT_LEAD = 0.02  # Of the cost's range. Shots cannot tell what share of a smaller one is left.


class Measurement(NamedTuple):
    """The mean cost that a device gave for some angles, and its standard error if known."""

    angles: Angles
    energy: float
    error: float | None = None


def forecast(
    problem: Any,
    *,
    angles: Iterable[Angles] | None = None,
    measured: Iterable[tuple[Angles, float] | Evaluation] | None = None,
    evaluator: Evaluator | str | BackendV2 | None = None,
    cost_range: Sequence[float] | None = None,
    phase: Any = "full",
) -> Forecast:
    """Predict a backend's energy against the depth. No job is sent, and the answer is repeatable.

    Args:
        problem: Anything that :func:`as_problem` takes.
        angles: One set for each depth to predict. By default about those that ``auto`` starts
            from, at depths up to twice the best one, and at most 32.
        measured: What the device really gave: pairs of angles and their energy, or results. They
            correct the calibration, or stand in for it. Two depths far apart tell the most.
        evaluator: The backend whose compiled circuits and calibration to read.
        cost_range: The least and the greatest cost, for the ratios of a large problem.
        phase: The operator in the circuit, as :func:`solve` takes it.

    Returns:
        The expected energy at each depth, with and without noise, and the best depth.

    Raises:
        InputError: An argument is wrong, or no method gives this problem's ideal energies.
    """
    with closing(as_evaluator(evaluator)) as backend:
        encoding = Encoding.of(as_problem(problem))
        options = RunOptions(cost_range=cost_range, phase=phase)
        given = (
            None if angles is None else [_fitted(a, encoding) for a in _listed("angles", angles)]
        )
        if given is not None and not 0 < len(given) == len({each.depth for each in given}):
            raise InputError("angles must hold one or more sets of angles, each of another depth")
        depths = [each.depth for each in given] if given else OPEN_DEPTHS
        mixer = given[0].mixer if given else X_MIXER
        aim = fitted_objective("auto", encoding.compact, mixer)
        choice = choose_phase(options.phase, encoding, backend, mixer, depths, aim)
        encoding = encoding.with_phase(choice.phase)
        ideal = Ideal(encoding.compact, backend.methods(encoding.compact), options.cost_range)
        seen = [_measurement(each, encoding) for each in _listed("measured", measured or ())]
        forecaster = Forecaster(encoding.compact, ideal, backend, given=given)
        for each in seen:
            forecaster.check(each)
        found = forecaster.forecast(seen)
    return replace(found, backend=None) if evaluator is None and seen else found


class Forecaster:
    """Forecasts for one problem on one backend, and keeps what took long to find.

    Args:
        problem: The problem, on its qubits.
        ideal: Simulates it.
        evaluator: The backend. It only compiles.
        mixer: That of the default angles.
        given: Angles to predict in place of those.
    """

    def __init__(
        self,
        problem: Problem,
        ideal: Ideal,
        evaluator: Evaluator,
        mixer: Mixer = X_MIXER,
        given: Sequence[Angles] | None = None,
    ) -> None:
        self._problem, self._simulated = problem, ideal
        self._evaluator = evaluator
        self._mixer = mixer
        self._methods = ideal.methods
        self._starts = Starts(self._problem, mixer)
        self._given = {angles.depth: angles for angles in given or ()}
        self._ideal: dict[Angles, float] = {}
        self._rough_depths: list[int] = []
        self._guess = self._problem.terms.mean
        self._is_rough: dict[Angles, bool] = {}

    @property
    def classical_evaluations(self) -> int:
        """Those of stand-ins and of the ideal problem, so far."""
        return self._starts.evaluations + len(self._ideal)

    def angles(self, depth: int) -> Angles:
        """Return the angles that it predicts at this depth."""
        return self._given.get(depth) or self._starts.at(depth)

    def forecast(self, measured: Sequence[Measurement] = (), also: int | None = None) -> Forecast:
        """Return the forecast, which includes the depth ``also`` if a method reaches that."""
        model = self._calibrated.corrected(list(map(self._reading, measured)))
        is_noisy = bool(measured or model.calibrated)
        wanted = {
            *(each.angles.depth for each in measured),
            *([also] if also and self._reaches(also) else []),
        }
        leads = self._leads(model, wanted)
        top = max(leads.values())
        slack = 0 if is_noisy or self._given else (1 - _ENOUGH) * abs(top)
        best = next(depth for depth, lead in leads.items() if lead >= top - slack)
        batch, method = tuple(map(self.angles, leads)), self._method(self.angles(best))
        error = method.error(self.angles(best))
        notes = [*self._basis(measured), *self._limits(best, max(leads), is_noisy=is_noisy)]
        if not method.is_exact:
            notes.append(
                f"The forecast's ideal energy at depth {best} is approximate, from "
                f"{method.describe(best)}: it may be off by {error:.2g}."
            )
        return Forecast(
            backend=self._evaluator.name,
            angles=batch,
            energies=tuple(self._guess - lead for lead in leads.values()),
            ideal_energies=tuple(self._guess - self._lead(angles) for angles in batch),
            random_energy=self._guess,
            best_depth=best,
            cost_range=self._simulated.bounds,
            measured=tuple((each.angles.depth, each.energy) for each in measured),
            method=method.name,
            approximation_error=error,
            notes=tuple(notes),
        )

    def signal(self, depth: int) -> float | None:
        """Return the share of the lead that the calibration leaves, if the backend states one."""
        return self._signal(self.angles(depth))

    def _leads(self, model: Damping, wanted: Collection[int] = ()) -> dict[int, float]:
        """The lead under noise by depth. Default depths stop well past the best one."""
        leads: dict[int, float] = {}
        for depth in self._depths if self._given else sorted({*self._depths, *wanted}):
            best = max(leads, key=leads.__getitem__, default=depth)
            if self._given or depth in wanted or depth <= max(2 * best, best + 3):
                leads[depth] = model.signal(depth) * self._lead(self.angles(depth))
        return leads

    @cached_property
    def _depths(self) -> list[int]:
        asked = sorted(self._given or _DEPTHS)
        # Past a depth that is too rough, a small error is a chance and no sign of accuracy.
        if reached := list((filter if self._given else takewhile)(self._reaches, asked)):
            return reached
        raise self._out_of_reach(asked[0])

    @cached_property
    def _calibrated(self) -> Damping:
        signals: dict[int, float] = {}
        nearest = {min(self._depths, key=lambda p: abs(p - aim)) for aim in _COMPILED_DEPTHS}
        for depth in sorted(nearest):
            if (signal := self._signal(self.angles(depth))) is None:
                break
            signals[depth] = signal
            if signal ** (_COMPILED_DEPTHS[1] - 1) < damping.FLOOR:  # The next would show none.
                break
        # A router may do worse at one depth than at its neighbours, so compile the favourite too.
        for _ in range(_CHECKS if signals else 0):
            leads = self._leads(Damping(signals))
            best = max(leads, key=leads.__getitem__)
            if best in signals or best > max(signals):
                break
            signals = dict(sorted([*signals.items(), (best, self._signal(self.angles(best)) or 0)]))
        return Damping(signals)

    def _signal(self, angles: Angles) -> float | None:
        """What the calibration leaves of the lead, if the backend states one."""
        problem = self._problem
        if not problem.terms.variables:
            return None
        run = self._evaluator.under_noise(Request(problem, (angles,), self._evaluator.shots))
        if run is None:
            return None
        lead = self._lead(angles)
        if abs(lead) > _SLIGHT_LEAD * problem.cost_range:
            energy = damping.simulated_energy(problem, *run)
            if energy is not None:
                return (self._guess - energy) / lead
        self._rough_depths.append(angles.depth)
        return damping.signal_after_flips(problem, *run[:2])

    def check(self, measured: Measurement) -> None:
        """Refuse a user's measurement that cannot be of these angles on this problem."""
        angles, energy, error = measured
        if not self._is_stated(angles):
            raise self._out_of_reach(angles.depth)
        lead, reach = self._lead(angles), self._problem.cost_range
        if abs(energy - self._guess) > _BEYOND * abs(lead) + _SLIGHT_LEAD * reach + 4 * (
            error or 0
        ):
            raise InputError(
                f"an energy of {energy:g} cannot be this problem's at these angles, which give "
                f"{self._guess - lead:g} without noise and {self._guess:g} with nothing else; "
                f"costs are minimised, and that of MaxCut is minus the cut"
            )

    def _reading(self, measured: Measurement) -> Reading:
        angles, energy, error = measured
        lead, reach = self._lead(angles), self._problem.cost_range
        if abs(lead) <= 1e-9 * reach:
            raise InputError(
                f"the measured angles of depth {angles.depth} give a random guess's energy even "
                f"without noise, so they tell nothing of the device"
            )
        return Reading(angles.depth, (self._guess - energy) / lead, (error or 0) / abs(lead))

    def _lead(self, angles: Angles) -> float:
        """How far the ideal energy is below that of a random guess."""
        if angles not in self._ideal:
            self._ideal[angles] = self._method(angles).energy(angles)
        return self._guess - self._ideal[angles]

    def _find(self, depth: int, mixer: Mixer) -> Method | None:
        if self._problem.num_variables <= MAX_SCORED_QUBITS:
            return self._methods.find(depth, (), mixer)
        return self._methods.without_state(depth, (), mixer, MAX_WORK)

    def _reaches(self, depth: int) -> bool:
        mixer = self._given[depth].mixer if depth in self._given else self._mixer
        method = self._find(depth, mixer)
        return method is not None and (method.is_exact or self._is_stated(self.angles(depth)))

    def _is_stated(self, angles: Angles) -> bool:
        if angles not in self._is_rough:
            self._lead(angles)  # While the method still holds this state.
            self._is_rough[angles] = self._method(angles).is_too_rough(angles)
        return not self._is_rough[angles]

    def _method(self, angles: Angles) -> Method:
        if method := self._find(angles.depth, angles.mixer):
            return method
        raise self._out_of_reach(angles.depth)

    def _out_of_reach(self, depth: int) -> TooLargeError:
        return TooLargeError(
            f"a forecast needs ideal energies, and no method gives good ones for these "
            f"{self._problem.num_variables:,} qubits at depth {depth}"
        )

    def _basis(self, measured: Sequence[Measurement]) -> Iterator[str]:
        """Say where the noise in the forecast comes from."""
        name, compiled = self._evaluator.name, self._calibrated.calibrated
        if compiled:
            yield f"The forecast has the noise of {name} on circuits of {_depths(compiled)}."
        if self._rough_depths:
            yield (
                f"Noisy shots could not be simulated at {_depths(self._rough_depths)}, so the "
                f"forecast counts only the bits that errors flip, which is rough."
            )
        if depths := {each.angles.depth for each in measured}:
            advice = "" if len(depths) > 1 else " A second depth would make it far surer."
            yield f"The forecast was fitted to measurements at {_depths(depths)}.{advice}"
        elif not compiled and not self._evaluator.ideal:
            yield f"{name} states no noise, so the forecast has none. Measurements would add it."
        elif compiled and not self._evaluator.simulated:
            yield "A calibration tends to flatter a device. Measurements would correct it."

    def _limits(self, best: int, deepest: int, *, is_noisy: bool) -> Iterator[str]:
        """Say why the best depth may not be the true one."""
        if not (is_noisy or self._given):
            yield (
                f"Without noise there is no best depth, since more layers keep helping. Depth "
                f"{best} has {_ENOUGH:.0%} of the best lead over guessing up to depth {deepest}."
            )
        unreached = set(self._given or _DEPTHS) - set(self._depths)
        if unreached and (self._given or deepest >= self._depths[-1]):
            yield f"No method is good enough at depth {min(unreached)}: the forecast stops."
        if is_noisy and best == deepest:
            yield f"Depth {best} is the deepest in the forecast, so a deeper one may be better."


def _depths(depths: Iterable[int]) -> str:
    *first, last = sorted(depths)
    return f"depths {', '.join(map(str, first))} and {last}" if first else f"depth {last}"


def _listed(name: str, values: Any) -> list[Any]:
    if not isinstance(values, Iterable):
        raise InputError(f"{name} must be a list, not {excerpt(values)}")
    return list(values)


def _fitted(angles: Any, encoding: Encoding) -> Angles:
    """Return the angles with their mixer on the variables that the cost uses."""
    if not isinstance(angles, Angles):
        raise InputError(f"expected Angles, not {excerpt(angles)}")
    return replace(angles, mixer=encoding.on_qubits(angles.mixer))


def _measurement(given: Any, encoding: Encoding) -> Measurement:
    error = None
    if isinstance(given, Evaluation):
        if given.problem != encoding.problem:
            raise InputError("a measured result is another problem's")
        if given.phase != encoding.phase:
            raise InputError(
                "a measured result has another phase operator; give phase=result.phase"
            )
        given, error = (given.angles, given.energy), given.energy_error
    if not (isinstance(given, Sequence) and len(given) == 2):
        raise InputError(f"measured takes results and pairs (angles, energy), not {excerpt(given)}")
    angles, energy = given
    if not (isinstance(energy, Real) and math.isfinite(energy)):
        raise InputError(f"a measured energy must be a finite number, not {excerpt(energy)}")
    return Measurement(_fitted(angles, encoding), float(energy), error)

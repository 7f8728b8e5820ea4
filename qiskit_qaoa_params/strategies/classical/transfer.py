"""Angles from small stand-ins alone."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from qiskit_qaoa_params.ansatz.angles import Angles
from qiskit_qaoa_params.ansatz.schedules import LinearSchedule, knotted
from qiskit_qaoa_params.ansatz.vectors import Matrix, Vector
from qiskit_qaoa_params.errors import TooLargeError
from qiskit_qaoa_params.evaluators import Objective, as_objective
from qiskit_qaoa_params.execution import Context
from qiskit_qaoa_params.optimizers import gamma_unit
from qiskit_qaoa_params.problems import ConstrainedModel, Problem, Sat
from qiskit_qaoa_params.problems.scales import Scales
from qiskit_qaoa_params.simulation.statevector.costs import is_symmetric
from qiskit_qaoa_params.strategies.classical.stand_ins import StandIns
from qiskit_qaoa_params.strategies.options import option
from qiskit_qaoa_params.strategies.strategy import Strategy

_MAX_VARIABLES = 20
_WORK = 5_000_000  # Amplitudes times layers, over all stand-ins: a second or two in all.
_FEWEST, _MOST = 8, 192
_MAX_STEPS, _MAX_STEPS_ON_ALL = 40, 8
_FIRST_CURVATURE = 10  # Short first steps keep the search in the valley of annealing schedules.
_FIRST_RAMP = (0.5, 0.6)
_RIDGE = 0.3
_FLOOR = 1e-3  # Keeps the logarithm of a loss finite.


@dataclass(frozen=True, kw_only=True)
class Transfer(Strategy):
    """A smooth schedule fitted on small simulated look-alikes, with no quantum evaluation."""

    name = "transfer"
    any_mixer = False

    objective: Objective | str = option(
        "auto",
        "success, mean, cvar:ALPHA or gibbs:ETA. auto is success under constraints, or mean.",
    )
    knots: int = option(6, "The knots of the splines for gamma and for beta.", above=0, most=1000)
    instances: int | None = option(
        None, "The stand-ins. By default, seconds' worth.", above=0, most=10_000
    )
    variables: int | None = option(None, "Their size. By default at most 12, or 14.", above=0)

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.objective not in ("auto", "success"):
            as_objective(self.objective)
        if (self.variables or 0) > _MAX_VARIABLES:
            raise TooLargeError(f"option variables must be at most {_MAX_VARIABLES}")

    def find_angles(self, context: Context, depth: int) -> Angles:
        """Return the fitted schedule."""
        return self.fit(context, depth)[0]

    def fit(self, context: Context, depth: int) -> tuple[Angles, StandIns | None]:
        """Return the schedule, and the stand-ins if it could be fitted on any."""
        if (scales := Scales.of(context.problem)) is None:
            return self._fit(context, context.problem, depth)
        context.note(f"The terms have {len(scales.parts)} scales, and each gamma serves them all.")
        fitter = replace(self, objective="success") if self.objective == "auto" else self
        angles, _ = fitter._fit(context, scales.balanced, depth)
        return scales.angles_like(angles), None

    def _fit(
        self, context: Context, problem: Problem, depth: int
    ) -> tuple[Angles, StandIns | None]:
        unit = gamma_unit(problem)
        time = ((np.arange(depth) + 0.5) / depth)[:, np.newaxis]
        ramps = LinearSchedule.separate(unit * time, 1 - time)
        splines = knotted(depth, self.knots, unit)
        search = _Search(ramps.angles(np.array(_FIRST_RAMP)), self._objective(problem))
        stand_ins = None
        with context.stage("transfer", share=0.3):
            size, count = self._size_and_count(problem, depth)
            stand_ins = StandIns(context, problem, size, count)
            if not stand_ins.problems:
                context.note("No small stand-in resembles this problem, so the angles are a ramp.")
                return search.best, None
            # Few stand-ins find the valley and its curvature, and all of them the place in it.
            few = np.ones((min(len(stand_ins.problems), _FEWEST), 1))
            search.descend(stand_ins, ramps, few, tolerance=0.05)
            curvature = search.descend(stand_ins, splines, few)
            differences = stand_ins.differences()
            design = np.column_stack([np.ones(len(differences)), differences])
            search.descend(stand_ins, splines, design, curvature)
            context.note(f"The schedule was fitted on {count} stand-ins of {size} variables.")
        return search.best, stand_ins

    def _objective(self, problem: Problem) -> Objective | None:
        has_constraints = isinstance(problem, Sat | ConstrainedModel)
        if self.objective == "success" or (self.objective == "auto" and has_constraints):
            return None
        return as_objective("mean" if self.objective == "auto" else self.objective)

    def _size_and_count(self, problem: Problem, depth: int) -> tuple[int, int]:
        """The size and the number of the stand-ins. Above six variables they are smaller."""
        given, is_folded = problem.num_variables, is_symmetric(problem.terms)
        # A graph's size is kept even, as a regular graph of odd degree needs.
        size = min((given - 1) // 2 * 2, 14) if is_folded else min(given - 1, 12)
        size = min(given, self.variables or max(size, 6))
        amplitudes = 1 << (size - is_folded)
        # A cost without the symmetry has many more traits to fit.
        most = min(_WORK // (amplitudes * depth), amplitudes // 8, _MOST) * (1 if is_folded else 2)
        return size, self.instances or max(most, _FEWEST)


class _Search:
    """Holds the best angles so far, wherever the search is stopped."""

    def __init__(self, start: Angles, objective: Objective | None) -> None:
        self.best = start
        self._objective = objective

    def descend(
        self,
        stand_ins: StandIns,
        schedule: LinearSchedule,
        design: Matrix,
        curvature: Matrix | None = None,
        tolerance: float = 0.005,
    ) -> Matrix:
        """Fit the schedule as a linear function of the traits, and keep it at the problem's.

        Args:
            stand_ins: The stand-ins.
            schedule: The family of angles.
            design: A row for each stand-in to use: 1, and how its traits differ from the problem's.
            curvature: What is known of the loss's, by the schedule's parameters.
            tolerance: On the gradient.

        Returns:
            The curvature that the search saw.
        """
        from scipy.optimize import minimize

        size = schedule.basis.shape[1]
        start = np.pad(schedule.fit(self.best), (0, size * (design.shape[1] - 1)))
        ridge = _RIDGE * (np.arange(start.size) >= size)

        def loss(weights: Vector) -> tuple[float, Vector]:
            batch = [schedule.angles(row) for row in design @ weights.reshape(-1, size)]
            values, slopes = stand_ins.measure(batch, self._objective)
            # The logarithm makes one tolerance fit any depth.
            mean, sign = values.mean() + _FLOOR, -1 if self._objective is None else 1
            gradient = sign * (design.T @ slopes @ schedule.basis).ravel() / (len(values) * mean)
            return sign * math.log(mean) + ridge @ weights**2 / 2, gradient + ridge * weights

        def keep(weights: Vector) -> None:
            self.best = schedule.angles(weights[:size])

        curvature = _FIRST_CURVATURE * np.eye(size) if curvature is None else curvature
        inverse = np.linalg.inv(
            np.kron(design.T @ design / len(design), curvature) + np.diag(ridge)
        )
        steps = _MAX_STEPS if len(design) <= _FEWEST else _MAX_STEPS_ON_ALL
        options = {"gtol": tolerance, "maxiter": steps, "hess_inv0": (inverse + inverse.T) / 2}
        found = minimize(loss, start, jac=True, method="BFGS", callback=keep, options=options)
        return np.asarray(np.linalg.inv(found.hess_inv))

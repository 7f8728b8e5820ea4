"""Fitting one schedule to many stand-ins at once."""

from __future__ import annotations

import numpy as np

from qiskit_qaoa_params.ansatz.angles import Angles
from qiskit_qaoa_params.ansatz.mixers import X_MIXER, Mixer
from qiskit_qaoa_params.ansatz.schedules import LinearSchedule, knotted
from qiskit_qaoa_params.ansatz.vectors import Matrix, Vector
from qiskit_qaoa_params.evaluators import Objective
from qiskit_qaoa_params.optimizers import gamma_unit
from qiskit_qaoa_params.problems import Problem
from qiskit_qaoa_params.problems.phases.operator import has_phase
from qiskit_qaoa_params.strategies.classical.stand_ins import StandIns
from qiskit_qaoa_params.strategies.classical.trial_ramps import (
    gamma_scale,
    trial_ramps,
    typical_ramp,
)

FEW = 8
"""The stand-ins that it takes to find a valley and its curvature."""

_FINALISTS, _VALLEYS = 8, 3
_CLEAR_IN_SUCCESS, _CLEAR_IN_ENERGY = 0.15, 0.03
_MAX_STEPS, _MAX_STEPS_ON_ALL = 40, 8
_FIRST_CURVATURE = 10  # Short first steps keep a descent in the valley where it starts.
_LAST_CURVATURE = 2
_RIDGE = 0.3
_FLOOR = 1e-3  # Keeps the logarithm of a loss finite.


class Fit:
    """A search for angles on stand-ins.

    Attributes:
        problem: The problem that the angles are for.
        objective: What to minimise, or ``None`` to maximise the success probability.
        best: The best angles so far, wherever the search is stopped. They carry no mixer.
        ramp: The best of the plain ramps that were tried.
    """

    def __init__(
        self, problem: Problem, depth: int, objective: Objective | None, mixer: Mixer = X_MIXER
    ) -> None:
        self.problem, self.objective, self._mixer = problem, objective, mixer
        self.best = self.ramp = typical_ramp(problem, depth, mixer)

    @property
    def _sign(self) -> int:
        return -1 if self.objective is None else 1

    @property
    def _is_geometric(self) -> bool:
        """Whether to raise the geometric mean of the success probabilities.

        A lighter phase operator often has another optimum than its cost. The plain mean would bet
        all on that one, and so fail on most instances.
        """
        return self.objective is None and has_phase(self.problem)

    def is_clearly_better(self, stand_ins: StandIns, angles: Angles, *, than: Angles) -> bool:
        """Tell whether the other angles lose much of the lead that these have over a guess."""
        guess = Angles([0.0], [0.0])
        own, other, none = (self._loss(stand_ins, each, None) for each in (angles, than, guess))
        share = _CLEAR_IN_SUCCESS if self.objective is None else _CLEAR_IN_ENERGY
        return other - own > share * abs(none - own)

    def find_valley(self, stand_ins: StandIns, valleys: int = _VALLEYS) -> None:
        """Try many ramps, and fit straight lines for γ and β from the best few."""
        ramps = trial_ramps(self.problem, self.best.depth, mixer=self._mixer)
        ramps = sorted(ramps, key=lambda each: self._loss(stand_ins, each, 2))[:_FINALISTS]
        ramps.sort(key=lambda each: self._loss(stand_ins, each))
        self.ramp, ends = ramps[0], []
        for start in ramps[:valleys]:
            self.best = start
            self._descend(stand_ins, self._splines(2), _few(stand_ins), tolerance=0.05)
            ends.append(self.best)
        self.best = min(ends, key=lambda each: self._loss(stand_ins, each))

    def refine(self, stand_ins: StandIns, knots: int, *, by_traits: bool = False) -> None:
        """Fit splines: on a few stand-ins to learn the curvature, and then on all of them."""
        splines, design = self._splines(knots), np.ones((len(stand_ins.problems), 1))
        curvature = self._descend(stand_ins, splines, _few(stand_ins))
        if by_traits:
            design = np.column_stack([design, stand_ins.differences()])
        self._descend(stand_ins, splines, design, curvature)

    def polish(self, stand_ins: StandIns, knots: int) -> None:
        """Fit splines on all the stand-ins, until little more is gained."""
        design = np.ones((len(stand_ins.problems), 1))
        curvature = _LAST_CURVATURE * np.eye(2 * min(knots, self.best.depth))
        self._descend(stand_ins, self._splines(knots), design, curvature, steps=_MAX_STEPS)

    def _loss(self, stand_ins: StandIns, angles: Angles, count: int | None = FEW) -> float:
        values = stand_ins.values(angles, self.objective, count)
        mean = np.exp(np.log(values + _FLOOR).mean()) if self._is_geometric else values.mean()
        return self._sign * float(mean)

    def _splines(self, knots: int) -> LinearSchedule:
        factor = gamma_scale(self.problem, X_MIXER) / gamma_scale(self.problem, self._mixer)
        return knotted(self.best.depth, knots, gamma_unit(self.problem) * factor)

    def _descend(
        self,
        stand_ins: StandIns,
        schedule: LinearSchedule,
        design: Matrix,
        curvature: Matrix | None = None,
        tolerance: float = 0.005,
        steps: int | None = None,
    ) -> Matrix:
        """Fit the schedule as a linear function of the traits, and keep it at the problem's.

        Args:
            stand_ins: The stand-ins.
            schedule: The family of angles.
            design: A row for each stand-in to use: 1, and how its traits differ from the problem's.
            curvature: What is known of the loss's, by the schedule's parameters.
            tolerance: On the gradient.
            steps: The most iterations. By default few, unless the stand-ins are few.

        Returns:
            The curvature that the search saw.
        """
        from scipy.optimize import minimize

        size = schedule.basis.shape[1]
        start = np.pad(schedule.fit(self.best), (0, size * (design.shape[1] - 1)))
        ridge = _RIDGE * (np.arange(start.size) >= size)

        each_size = [each.num_variables for each in stand_ins.problems[: len(design)]]
        sizes, groups, counts = np.unique(each_size, return_inverse=True, return_counts=True)
        if self._is_geometric:
            sizes, groups, counts = (
                np.array(each_size),
                np.arange(len(design)),
                np.ones_like(groups),
            )
        floors = _FLOOR if self.objective else np.minimum(_FLOOR, 4 * 0.5**sizes)

        def loss(weights: Vector) -> tuple[float, Vector]:
            batch = [schedule.angles(row) for row in design @ weights.reshape(-1, size)]
            values, slopes = stand_ins.measure(batch, self.objective)
            # The logarithm makes one tolerance fit any depth, and lets every size count alike.
            means = np.bincount(groups, values) / counts + floors
            shares = self._sign / (means * counts * sizes.size)[groups, np.newaxis]
            gradient = (design.T @ (shares * slopes) @ schedule.basis).ravel()
            value = self._sign * float(np.log(means).mean())
            return value + ridge @ weights**2 / 2, gradient + ridge * weights

        def keep(weights: Vector) -> None:
            self.best = schedule.angles(weights[:size])

        curvature = _FIRST_CURVATURE * np.eye(size) if curvature is None else curvature
        inverse = np.linalg.inv(
            np.kron(design.T @ design / len(design), curvature) + np.diag(ridge)
        )
        steps = steps or (_MAX_STEPS if len(design) <= FEW else _MAX_STEPS_ON_ALL)
        options = {"gtol": tolerance, "maxiter": steps, "hess_inv0": (inverse + inverse.T) / 2}
        found = minimize(loss, start, jac=True, method="BFGS", callback=keep, options=options)
        return np.asarray(np.linalg.inv(found.hess_inv))


def _few(stand_ins: StandIns) -> Matrix:
    """The design that fits one schedule to the first few stand-ins."""
    return np.ones((min(len(stand_ins.problems), FEW), 1))

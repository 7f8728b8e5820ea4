"""The default: the best classical answer, refined as far as the backend and the budget allow."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from qiskit_qaoa_params.angles import Angles
from qiskit_qaoa_params.evaluators import MEAN, Gibbs, Objective, Session, as_objective
from qiskit_qaoa_params.optimizers import gamma_unit
from qiskit_qaoa_params.problems import Sat
from qiskit_qaoa_params.schedules import AffineSchedule, all_layers, resampled
from qiskit_qaoa_params.strategies.biases import trained_biases
from qiskit_qaoa_params.strategies.directions import telling_directions
from qiskit_qaoa_params.strategies.options import option
from qiskit_qaoa_params.strategies.strategy import OptimizingStrategy, evaluations_left
from qiskit_qaoa_params.strategies.transfer import Transfer
from qiskit_qaoa_params.strategies.troupe import Troupe

_FEW_INSTANCES = 16
_MAX_GRADIENTS = 40
_PAID_EVALUATIONS = 110
_FEWEST_NOISY_EVALUATIONS = 12
_CHECK_SHARE = 0.25
_SIGNIFICANCE = 1.0  # In standard errors. The model has already held the gain to be real.


@dataclass(frozen=True, kw_only=True)
class Auto(OptimizingStrategy):
    """The angles of transfer, refined on the problem itself if there is a budget for that."""

    name = "auto"
    needs_evaluations = False

    objective: Objective | str = option(
        "auto", "mean, cvar:ALPHA or gibbs:ETA. auto is gibbs for SAT, and else mean."
    )
    biases: bool = option(False, "Spend the budget on the mixer's biases, not on the angles.")

    @property
    def uses_biases(self) -> bool:  # type: ignore[override]
        """Whether its angles have biases."""
        return self.biases

    def __post_init__(self) -> None:
        if self.objective != "auto":
            super().__post_init__()
        else:
            replace(self, objective=MEAN)  # Checks the other options.

    def find_angles(self, session: Session, depth: int) -> Angles:
        """Return the start, or better angles if they were found."""
        if self.objective == "auto":
            suits_gibbs = isinstance(session.problem, Sat) and not session.refusal(depth, Gibbs())
            objective = Gibbs() if suits_gibbs else MEAN
            return replace(self, objective=objective).find_angles(session, depth)

        obstacle = self._obstacle(session, depth)
        start, troupe = self._start(
            session, depth, is_final=bool(obstacle) or session.noisy or self.biases
        )
        if obstacle:
            session.note(f"auto did not refine its start: {obstacle}.")
            return start
        if self.biases:
            session.note("auto kept the angles of its start, and trained biases.")
            return trained_biases(session, start)
        if session.noisy:
            return self._refine_on_samples(session, start)
        return self._refine_on_exact_values(session, start, troupe)

    def _obstacle(self, session: Session, depth: int) -> str | None:
        if refusal := session.refusal(depth, MEAN):
            return refusal
        left = evaluations_left(session, depth)
        if left < (_FEWEST_NOISY_EVALUATIONS if session.noisy else 2):
            return f"the budget allows {left} evaluations, too few to show a gain"
        return None

    def _start(
        self, session: Session, depth: int, *, is_final: bool
    ) -> tuple[Angles, Troupe | None]:
        """A start that exact values will refine needs few stand-ins."""
        if self.start is not None:
            return resampled(self.start, depth), None
        is_rough = not is_final and evaluations_left(session, depth) >= _PAID_EVALUATIONS
        return Transfer(instances=_FEW_INSTANCES if is_rough else None).fit(session, depth)

    def _refine_on_exact_values(
        self, session: Session, start: Angles, troupe: Troupe | None
    ) -> Angles:
        basis = all_layers(start.depth, gamma_unit(session.problem)).basis
        most: float = _MAX_GRADIENTS
        how = "every angle"
        if self._gradient(session) != "adjoint":
            most = _PAID_EVALUATIONS
            with session.stage("transfer", share=0.1):
                basis = telling_directions(session, start, troupe, as_objective(self.objective))
            how = f"{basis.shape[1]} directions, since each costs evaluations,"
        if evaluations_left(session, start.depth) < math.inf or self.max_iterations:
            most = math.inf
        schedule = AffineSchedule(start, basis)
        landscape = self.landscape(session, schedule, np.zeros(basis.shape[1]))
        with session.stage("refinement", evaluations=most):
            self.descend(landscape)
        session.note(f"auto refined {how} on exact values of the objective {self.objective}.")
        return schedule.angles(landscape.best)

    def _refine_on_samples(self, session: Session, start: Angles) -> Angles:
        free = all_layers(start.depth, gamma_unit(session.problem))
        schedule, origin = AffineSchedule(start, free.basis), np.zeros(2 * start.depth)
        end = self.optimize(session, schedule, origin, stage="refinement", share=1 - _CHECK_SHARE)
        gain = error = 0.0
        if end.any():
            with session.stage("check"):
                gain, error = self._gain(session, start, schedule.angles(end))
        found = f"a gain of {gain:.2g} ± {error:.2g} in the objective {self.objective}"
        if gain > _SIGNIFICANCE * error:
            session.note(f"auto refined its start: fresh shots showed {found}.")
            return schedule.angles(end)
        reason = f"fresh shots showed only {found}" if error else "the shots showed no real gain"
        session.note(f"auto kept its start: {reason}.")
        return start

    def _gain(self, session: Session, old: Angles, new: Angles) -> tuple[float, float]:
        """Measure both afresh, in turn within one job so that a device's drift hits both alike."""
        pairs = max(1, int(session.evaluations_left(old)) // 2)
        estimates = session.evaluate([old, new] * pairs, objective=as_objective(self.objective))
        gains = -np.diff(np.reshape([each.value for each in estimates], (pairs, 2))).ravel()
        error = math.hypot(*(each.value_error for each in estimates)) / pairs
        if not error > 0:  # Single shots, or a backend that states no errors.
            error = float(gains.std()) / math.sqrt(pairs - 1) if pairs > 1 else math.inf
        return float(gains.mean()), error

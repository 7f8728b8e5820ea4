"""The default: the best classical answer, refined as far as the backend and the budget allow."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from qiskit_qaoa_params.ansatz.angles import Angles
from qiskit_qaoa_params.ansatz.mixers import X_MIXER
from qiskit_qaoa_params.ansatz.schedules import Schedule
from qiskit_qaoa_params.ansatz.vectors import Vector
from qiskit_qaoa_params.evaluators import MEAN, Estimate, Objective, as_objective
from qiskit_qaoa_params.execution import Context
from qiskit_qaoa_params.optimizers import Bounds, Landscape
from qiskit_qaoa_params.strategies.auto.aim import aim, suit
from qiskit_qaoa_params.strategies.auto.approximate import refine_approximate_values
from qiskit_qaoa_params.strategies.auto.exact import is_too_slow, refine_exact_values
from qiskit_qaoa_params.strategies.auto.many_starts import refine_from_many_starts
from qiskit_qaoa_params.strategies.auto.model import FEWEST_NOISY_EVALUATIONS, refine_by_model
from qiskit_qaoa_params.strategies.auto.newton import refine_by_newton
from qiskit_qaoa_params.strategies.auto.start import Start, first_start
from qiskit_qaoa_params.strategies.auto.trial import tried
from qiskit_qaoa_params.strategies.options import option
from qiskit_qaoa_params.strategies.rounds import Rounds
from qiskit_qaoa_params.strategies.strategy import OptimizingStrategy, Outcome, evaluations_left

Refinement = Callable[[OptimizingStrategy, Context, Start], Angles]

_STRONG_BIAS = 0.05  # The option biases is for a state that gives the best assignment often.


@dataclass(frozen=True, kw_only=True)
class Auto(OptimizingStrategy):
    """The angles of transfer, refined on the problem itself if there is a budget for that."""

    name = "auto"
    needs_evaluations = False

    objective: Objective | str = option(
        "auto",
        "success, mean, cvar:ALPHA or gibbs:ETA. auto aims at success under constraints, or mean.",
    )
    biases: bool = option(False, "Spend the budget on the strategy rounds, not on the angles.")

    @property
    def uses_biases(self) -> bool:  # type: ignore[override]
        """Whether its angles have biases."""
        return self.biases

    @property
    def readout_share(self) -> float:  # type: ignore[override]
        """The most of a small budget that the default readout takes."""
        return (Rounds if self.biases else OptimizingStrategy).readout_share

    def __post_init__(self) -> None:
        if self.objective != "auto":
            super().__post_init__()
        else:
            replace(self, objective=MEAN)  # Checks the other options.

    def needs_of_evaluator(self) -> dict[str, Any]:
        """Return what the user's options ask for. Left alone, it suits itself to the evaluator."""
        if self.biases:
            return {"z": True}
        if self.objective == "auto":
            return replace(self, objective=MEAN).needs_of_evaluator()
        return super().needs_of_evaluator()

    def find_angles(self, context: Context, depth: int) -> Angles:
        """Return the start, or better angles if they were found."""
        if rounds := self._rounds(context, depth):
            return rounds.find_angles(context, depth)
        obstacle = _obstacle(context, depth)
        is_final = bool(obstacle) or context.noisy
        start = first_start(self, context, depth, is_final=is_final)
        if obstacle:
            context.note(f"auto did not refine its start: {obstacle}.")
            return start.angles
        aimed = replace(self, objective=aim(context, depth, self.objective))
        start = tried(aimed, context, start)
        return self._refinement(context, start)(aimed, context, start)

    def find_outcome(self, context: Context, depth: int) -> Outcome:
        """Return the angles. For a model too large to read out, also find values by recursion."""
        # Recursive trains its rounds with this class, so it cannot be imported first.
        from qiskit_qaoa_params.strategies.recursive import Recursive, takes_formula

        if rounds := self._rounds(context, depth):
            return replace(rounds.find_outcome(context, depth), also_ran=(rounds.name,))
        angles = self.find_angles(context, depth)
        wants_values = context.needs_answer and context.problem.is_constrained
        if not (wants_values and context.mixer == X_MIXER and takes_formula(context)):
            return Outcome(angles)
        context.note(
            "No good shots can be drawn at this size, so recursive also looked for an answer, at "
            "depth 1. It may be far from the optimum."
        )
        Recursive().find_angles(context, 1)
        return Outcome(angles, also_ran=(Recursive.name,))

    def landscape(
        self,
        context: Context,
        schedule: Schedule,
        start: Vector,
        *,
        bounds: Bounds | None = None,
        memory: list[Estimate] | None = None,
    ) -> Landscape:
        """Return the objective over the range of the part of the cost that decides."""
        landscape = super().landscape(context, schedule, start, bounds=bounds, memory=memory)
        suit(landscape, as_objective(self.objective))
        return landscape

    def _rounds(self, context: Context, depth: int) -> Rounds | None:
        if not self.biases or context.refusal(depth, MEAN):
            return None
        return Rounds(epsilon=_STRONG_BIAS, objective=self.objective, start=self.start)

    def _refinement(self, context: Context, start: Start) -> Refinement:
        has_own_way = self.optimizer != "auto"
        if context.noisy:
            return refine_by_model if has_own_way or not start.stand_ins else refine_by_newton
        if context.approximation(start.angles.depth):
            return refine_approximate_values
        if has_own_way or self.start is not None or not self.takes_adjoints(context):
            return refine_exact_values
        return refine_from_many_starts


def _obstacle(context: Context, depth: int) -> str | None:
    if refusal := context.refusal(depth, MEAN):
        return refusal
    left = evaluations_left(context, depth)
    if left < (FEWEST_NOISY_EVALUATIONS if context.noisy else 2):
        return f"the budget allows {left} evaluations, too few to show a gain"
    if not context.noisy and is_too_slow(context, depth):
        return "gradients of so large a problem are slow; another strategy will take them anyway"
    return None

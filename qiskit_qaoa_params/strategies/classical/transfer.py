"""Angles from small stand-ins alone."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

from qiskit_qaoa_params.ansatz.angles import Angles
from qiskit_qaoa_params.ansatz.mixers import Mixer
from qiskit_qaoa_params.errors import TooLargeError
from qiskit_qaoa_params.evaluators import MEAN, SUCCESS, Objective, as_objective
from qiskit_qaoa_params.execution import Context
from qiskit_qaoa_params.problems import ConstrainedModel, Formula, Problem
from qiskit_qaoa_params.problems.phases.operator import has_phase
from qiskit_qaoa_params.problems.scales import Scales
from qiskit_qaoa_params.problems.stand_ins.resemblance import differences
from qiskit_qaoa_params.simulation.statevector.costs import is_symmetric
from qiskit_qaoa_params.strategies.classical.choice import choose_stand_ins, loses_to_a_ramp
from qiskit_qaoa_params.strategies.classical.fit import FEW, Fit
from qiskit_qaoa_params.strategies.classical.stand_ins import StandIns
from qiskit_qaoa_params.strategies.options import option
from qiskit_qaoa_params.strategies.strategy import Strategy

_MAX_VARIABLES = 20
_WORK = 5_000_000  # Amplitudes times layers, over all stand-ins: a second or two in all.
_LITERALS = 200_000  # Over all stand-ins. Drawing as many takes about as long.
_MOST = 192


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
        if self.objective != "auto":
            as_objective(self.objective)
        if (self.variables or 0) > _MAX_VARIABLES:
            raise TooLargeError(f"option variables must be at most {_MAX_VARIABLES}")

    def find_angles(self, context: Context, depth: int) -> Angles:
        """Return the fitted schedule."""
        return self.fit(context, depth)[0]

    def fit(self, context: Context, depth: int) -> tuple[Angles, StandIns | None]:
        """Return the schedule, and the stand-ins if it could be fitted on any."""
        problem = context.problem
        if has_phase(problem) or (scales := Scales.of(problem)) is None:
            return self._fit(context, problem, depth).reported(context)
        balanced = self._fit(context, scales.balanced, depth)
        angles, has_one_scale = scales.angles_like(balanced.angles), False
        with context.stage("transfer", share=0.1):
            # Weights can look like several scales by chance, as 0.45 and 0.5 do.
            plain = Fit(problem, depth, self._objective(context))
            size, _ = self._size_and_count(problem, depth)
            has_one_scale = loses_to_a_ramp(context, plain, size, angles)
        if has_one_scale:
            return self._fit(context, problem, depth).reported(context)
        context.note(f"The terms have {len(scales.parts)} scales, and each gamma serves them all.")
        return balanced._replace(angles=angles, stand_ins=None).reported(context)

    def _fit(self, context: Context, problem: Problem, depth: int) -> _Fitted:
        fit, stand_ins, notes = Fit(problem, depth, self._objective(context)), None, []
        with context.stage("transfer", share=0.3):
            choice = choose_stand_ins(context, fit, *self._size_and_count(problem, depth))
            if not choice.stand_ins.problems:
                note = "No small stand-in resembles this problem, so the angles are a ramp."
                return _Fitted(fit.best, None, [note])
            stand_ins = choice.stand_ins
            fit.find_valley(stand_ins if choice.share_peaks else stand_ins.blurred())
            if stand_ins.are_all_alike(fit.best):
                stand_ins = stand_ins.blurred()
            # Pieces share the problem's own weights, so even details of their schedule carry over.
            knots = self.knots * (2 if choice.are_pieces else 1)
            fit.refine(stand_ins, knots, by_traits=not choice.are_pieces)
            notes.append(f"The schedule was fitted on {choice}.")
            if unlike := differences(problem, stand_ins.problems[:FEW]):
                notes.append(
                    f"The stand-ins do not resemble this problem in {' or in '.join(unlike)}, so "
                    "the angles fitted on them may be poor."
                )
        return _Fitted(fit.best, stand_ins, notes)

    def _objective(self, context: Context) -> Objective | None:
        return fitted_objective(self.objective, context.problem, context.mixer)

    def _size_and_count(self, problem: Problem, depth: int) -> tuple[int, int]:
        """The size and the number of the stand-ins. Above six variables they are smaller."""
        given, is_folded = problem.num_variables, is_symmetric(problem.terms)
        # A graph's size is kept even, as a regular graph of odd degree needs.
        size = min((given - 1) // 2 * 2, 14) if is_folded else min(given - 1, 12)
        size = min(given, self.variables or max(size, 6))
        amplitudes = 1 << (size - is_folded)
        # A cost without the symmetry has many more traits to fit.
        most = min(_WORK // (amplitudes * depth), amplitudes // 8, _MOST) * (1 if is_folded else 2)
        literals = sum(len(each) for each, _ in (*problem.terms.clauses, *problem.terms.products))
        most = min(most, _LITERALS * given // (size * max(literals, 1)))
        return size, self.instances or max(most, FEW)


def fitted_objective(wanted: Objective | str, problem: Problem, mixer: Mixer) -> Objective | None:
    """Return the objective as a ``Fit`` takes it, where ``None`` is the success probability."""
    if wanted == "auto":
        return None if counts_only_the_best(problem, mixer) else MEAN
    objective = as_objective(wanted)
    return None if objective == SUCCESS else objective


def counts_only_the_best(problem: Problem, mixer: Mixer) -> bool:
    """Tell whether the default is to aim at success, as it is where there are constraints."""
    has_constraints = isinstance(problem, Formula | ConstrainedModel) or bool(mixer.conserved)
    return has_constraints or Scales.of(problem) is not None


class _Fitted(NamedTuple):
    """A fit, whose notes wait until it is known to be the one that counts."""

    angles: Angles
    stand_ins: StandIns | None
    notes: list[str]

    def reported(self, context: Context) -> tuple[Angles, StandIns | None]:
        for note in self.notes:
            context.note(note)
        return self.angles, self.stand_ins

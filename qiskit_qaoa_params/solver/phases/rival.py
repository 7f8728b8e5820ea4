"""The cheap rival of a lighter circuit: one whose cost layers have the fields alone."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from qiskit_qaoa_params.ansatz.angles import Angles
from qiskit_qaoa_params.ansatz.mixers import Mixer
from qiskit_qaoa_params.evaluators import BuiltinEvaluator
from qiskit_qaoa_params.execution.budget import Budget
from qiskit_qaoa_params.execution.context import Context
from qiskit_qaoa_params.execution.dispatcher import Dispatcher
from qiskit_qaoa_params.execution.tracker import Tracker
from qiskit_qaoa_params.problems import Problem
from qiskit_qaoa_params.problems.memo import Memo
from qiskit_qaoa_params.problems.phases.operator import with_phase
from qiskit_qaoa_params.problems.phases.projection import fields_of
from qiskit_qaoa_params.problems.scoring.scores import Score
from qiskit_qaoa_params.simulation.ideal import Ideal
from qiskit_qaoa_params.strategies import Auto, Transfer

_INSTANCES = 16
_QUICK_QUBITS = 20
_AMPLITUDES = 1 << 24  # Over all the evaluations that fit its angles.
_SIGNIFICANCE = 2.0  # In standard errors.
_FITS = Memo[list[Angles]]()  # A loop over angles has the same rival each time.


def fields_alone(
    problem: Problem, angles: Angles, cost_range: Sequence[float] | None
) -> Score | None:
    """Return its score without noise, at the depth and with the mixer of these angles.

    Its energy is the best of several sets of angles, and so is its success probability: the run's
    own, none at all, and those fitted for each of the two.
    """
    rival = with_phase(problem, fields_of(problem, angles.mixer.conserved))
    ideal = Ideal(rival, None, cost_range)
    if angles.mixer.is_plain and not rival.phase.terms.variables:
        return ideal.guess(angles.mixer)
    tries = [angles, Angles([0], [0], mixer=angles.mixer)]
    if angles.mixer.is_plain or problem.num_variables <= _QUICK_QUBITS:
        aims = ["mean", "success"] if ideal.is_enumerated else ["mean"]
        given = angles.depth, angles.mixer, type(angles.mixer), aims
        tries += _FITS.get(problem, lambda: [_fitted(rival, angles, aim) for aim in aims], given)
    if not (scores := list(filter(None, map(ideal.score, tries)))):
        return None
    lowest = min(scores, key=lambda each: each.energy or 0)
    surest = max(scores, key=lambda each: each.success_probability or 0)
    return replace(lowest, success_probability=surest.success_probability)


def _fitted(rival: Problem, like: Angles, aim: str) -> Angles:
    """``transfer`` knows only the X mixer, so with another the rival itself is simulated."""
    dispatcher = Dispatcher(Tracker(), 0, Budget(evaluations=_AMPLITUDES >> rival.num_variables))
    context = Context(rival, BuiltinEvaluator(), dispatcher, like.mixer)
    is_plain = like.mixer.is_plain
    strategy = Transfer(objective=aim, instances=_INSTANCES) if is_plain else Auto(objective=aim)
    found = strategy.find_angles(context, like.depth)
    if context.interrupted:
        raise KeyboardInterrupt
    return found.with_default(like.mixer)


def no_gain(score: Score, rival: Score, mixer: Mixer) -> str | None:
    """Return a sentence unless the score is clearly ahead, in energy or in success."""
    if score.energy is None or rival.energy is None:
        return None
    is_ahead = rival.energy - score.energy > _SIGNIFICANCE * (score.energy_error or 0)
    if is_ahead or (score.success_probability or 0) > (rival.success_probability or 1):
        return None
    return f"A circuit with the fields alone does as well: its energy is {rival.energy:.6g}." + (
        " It has no entanglement, so it needs no quantum computer." * mixer.is_product
    )

"""The cheap rival of a lighter circuit: one with the fields alone, and so no entanglement."""

from __future__ import annotations

from collections.abc import Sequence

from qiskit_qaoa_params.ansatz.angles import Angles
from qiskit_qaoa_params.execution.context import ClassicalContext
from qiskit_qaoa_params.problems import Problem
from qiskit_qaoa_params.problems.phases.operator import with_phase
from qiskit_qaoa_params.problems.phases.projection import fields_of
from qiskit_qaoa_params.problems.scoring.scores import Score
from qiskit_qaoa_params.simulation.ideal import Ideal
from qiskit_qaoa_params.strategies import Transfer

_INSTANCES = 16
_SIGNIFICANCE = 2.0  # In standard errors.


def fields_alone(
    problem: Problem, angles: Angles, cost_range: Sequence[float] | None, *, aims_at_mean: bool
) -> Score | None:
    """Return its score without noise, at the depth of these angles.

    It takes the best of the run's own angles, of none at all, and with the X mixer of those that
    ``transfer`` finds for it.
    """
    rival = with_phase(problem, fields_of(problem, angles.mixer.conserved))
    ideal, tries = Ideal(rival, None, cost_range), [angles]
    if angles.mixer.is_plain and not rival.phase.terms.variables:
        return ideal.guess(angles.mixer)
    if angles.mixer.is_plain:
        context = ClassicalContext(rival)
        transfer = Transfer(objective="mean" if aims_at_mean else "auto", instances=_INSTANCES)
        tries.append(transfer.find_angles(context, angles.depth))
        if context.interrupted:
            raise KeyboardInterrupt
    scores = filter(None, map(ideal.score, [*tries, Angles([0], [0], mixer=angles.mixer)]))
    by_success = not aims_at_mean

    def rank(score: Score) -> tuple[float, float]:
        return -(score.success_probability or 0) * by_success, score.energy or 0

    return min(scores, key=rank, default=None)


def no_gain(score: Score, rival: Score) -> str | None:
    """Return a sentence unless the score is clearly ahead, in energy or in success."""
    if score.energy is None or rival.energy is None:
        return None
    is_ahead = rival.energy - score.energy > _SIGNIFICANCE * (score.energy_error or 0)
    if is_ahead or (score.success_probability or 0) > (rival.success_probability or 1):
        return None
    return (
        f"A circuit with the fields alone does as well: its energy is {rival.energy:.6g}. It has "
        "no entanglement, so it needs no quantum computer."
    )

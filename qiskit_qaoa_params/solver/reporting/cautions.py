"""Notes that keep a poor result from passing for a good one."""

from __future__ import annotations

from collections.abc import Sequence

from qiskit_qaoa_params.problems.scoring.scores import Score

_FAILED = "No better than a random guess"
_SIGNIFICANCE = 2.0  # In standard errors.
_FAINT_LEAD = 0.01  # Of the way from a guess's energy to the least cost.
_FAINT_GAIN = 1.2  # In the success probability.
_FLATTERING_GUESS, _NEARLY_ONE = 0.75, 0.99

WEAK_PENALTY = (
    "At this penalty an infeasible string is cheaper than the optimum, so a lower energy need not "
    "mean a better answer. A higher penalty would mend that."
)
VALUES_ARE_BITS = (
    "The variables are spins, but values and assignments hold bits: 0 for a spin of +1, and 1 for "
    "-1. result.spins has the best assignment as ±1."
)


def failure(score: Score, guess: Score, error: float, shots: int | None) -> str | None:
    """Return a sentence if the score is no better than a guess's, in energy or in success.

    Args:
        score: That of the angles.
        guess: That of a random string.
        error: How far the energy may be off, apart from shot noise.
        shots: Those that the success probability was measured with, or ``None`` if it is exact.
    """
    if score.energy is None or guess.energy is None or guess.approximation_ratio == 1:
        return None
    own, chance = score.success_probability, guess.success_probability
    lead = guess.energy - score.energy
    has_failed = lead <= _SIGNIFICANCE * (score.energy_error or 0) + error
    if score.approximation_ratio is not None and (ratio := guess.approximation_ratio) is not None:
        has_failed |= score.approximation_ratio - ratio < _FAINT_LEAD * (1 - ratio)
    noise = f" ± {score.energy_error:.2g}" if score.energy_error else ""
    energies = f"the energy is {score.energy:.6g}{noise}, and a guess has {guess.energy:.6g}"
    if own is None or not chance:
        return f"{_FAILED}: {energies}." if has_failed else None
    bar = min(_FAINT_GAIN * chance, (1 + chance) / 2)
    spread = _SIGNIFICANCE * (bar / shots) ** 0.5 if shots else 0
    chances = f"the success probability is {own:.3g}, and a guess has {chance:.3g}"
    if own < bar - spread:
        return f"{_FAILED}: {energies}." if has_failed else f"{_FAILED} in success: {chances}."
    if has_failed and own > bar + 2 * spread:
        return f"{_FAILED} in energy: {energies}. But {chances}."
    return f"{_FAILED}: {energies}." if has_failed else None


def flattery(score: Score, guess: Score, *, has_scales: bool, aimed_at_mean: bool) -> str | None:
    """Return a sentence if a high approximation ratio would say little about the answer."""
    if score.approximation_ratio is None or guess.approximation_ratio == 1:
        return None
    success = 1.0 if score.success_probability is None else score.success_probability
    is_hollow = score.approximation_ratio > _NEARLY_ONE and success < 0.5
    if not (is_hollow or has_scales or (guess.approximation_ratio or 0) > _FLATTERING_GUESS):
        return None
    advice = "Go by the success probability."
    if aimed_at_mean:
        advice = "This run aimed at the mean cost. To aim at the optimum, set objective=success."
    return (
        "The approximation ratio flatters: what decides the best assignment is a small part of "
        f"the cost's range. {advice}"
    )


def failure_and_rest(notes: Sequence[str]) -> tuple[Sequence[str], Sequence[str]]:
    """Split a result's notes into the failure, if there is one, and the others."""
    count = 1 if notes and notes[0].startswith(_FAILED) else 0
    return notes[:count], notes[count:]

"""What a result works out from its shots alone, whether they are a run's or the user's."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

import numpy as np

from qiskit_qaoa_params.ansatz.mixers import Mixer
from qiskit_qaoa_params.ansatz.vectors import Vector
from qiskit_qaoa_params.classical.local_search import with_search
from qiskit_qaoa_params.classical.moves import Bits
from qiskit_qaoa_params.classical.rivals import Rivals
from qiskit_qaoa_params.errors import warn
from qiskit_qaoa_params.execution.answers import ANNEALING, Answer, best_answer
from qiskit_qaoa_params.problems.scoring.scores import Extremes
from qiskit_qaoa_params.solver.encoding import Encoding
from qiskit_qaoa_params.solver.reporting.measurement import Measurement

NONE_FEASIBLE = "No feasible assignment was found, so the best one is no answer."

_MAX_KEPT_COSTS = 256
_NEARLY_ALL, _FEW_SHOTS = 0.9, 8
_OTHER_GROUPS = (
    "The XY mixer keeps numbers of ones that the problem does not ask for. Local search, annealing "
    "and the optimum do not keep them, and so the answer need not."
)


def rivals_of(
    result: Measurement, shots: Bits, encoding: Encoding, mixer: Mixer, extremes: Extremes
) -> Rivals:
    """Return the rivals of a result's shots, which are on its qubits."""
    known = math.inf
    if result.answer:
        known = result.problem.feasible_costs(np.array([result.answer.assignment], dtype=bool))[0]
    return Rivals(encoding.compact, shots, mixer, result.seed, extremes, float(known))


def comparison_fields(result: Measurement, rivals: Rivals) -> dict[str, Any]:
    """Return the comparison, and a note if its shots hardly vary."""
    comparison, most = rivals.raw(), max((result.qubit_counts or {}).values())
    shots, notes = comparison.raw.device, result.notes
    is_solved = (shots.success_probability or 0) >= _NEARLY_ALL
    if most >= max(_NEARLY_ALL * shots.shots, _FEW_SHOTS) and not is_solved:
        notes += (
            f"{most:,} of the {shots.shots:,} shots are one string, as on a device that is stuck. "
            "The verdict tells only how good that string is, which may be luck.",
        )
    return {"comparison": comparison, "notes": notes}


def local_search_fields(result: Measurement, rivals: Rivals, encoding: Encoding) -> dict[str, Any]:
    """Return the fields that local search changes. Withheld shots get no comparison."""
    comparison, search, annealed = rivals.searched(encoding.on_variables)
    repaired = with_search(result.problem, result.answer, search)
    answers = [*filter(None, [repaired]), Answer(**vars(annealed), source=ANNEALING)]
    is_freer = not set(rivals.mixer.conserved) <= set(encoding.compact.cardinalities)
    return {
        "notes": result.notes + (_OTHER_GROUPS,) * is_freer,
        "comparison": result.comparison and replace(comparison, rounds=result.comparison.rounds),
        "local_search": search,
        "answer": best_answer(result.problem, answers),
    }


def check_range(extremes: Extremes, *costs: float | None) -> None:
    """Warn if a cost lies outside a range that the user gave."""
    if extremes.bounds is None:
        return
    low, high = extremes.bounds[0] - extremes.tolerance, extremes.bounds[1] + extremes.tolerance
    if outside := [each for each in costs if each is not None and not low <= each <= high]:
        warn(
            f"a cost of {outside[-1]:g} lies outside the given range, so the ratio is wrong; "
            f"costs are minimised, and that of MaxCut is minus the cut"
        )


def kept_distribution(costs: Vector, shares: Vector) -> tuple[tuple[float, float], ...]:
    """Return ascending costs as a result keeps them: if many, merged at their means."""
    if costs.size > _MAX_KEPT_COSTS:
        bins = np.digitize(costs, np.linspace(costs[0], costs[-1], _MAX_KEPT_COSTS + 1)[1:-1])
        sums, shares = (np.bincount(bins, each).astype(float) for each in (costs * shares, shares))
        costs, shares = sums[shares > 0] / shares[shares > 0], shares[shares > 0]
    return tuple(zip(costs.tolist(), shares.tolist(), strict=True))

"""How far to trust the shots of an approximate simulation."""

from __future__ import annotations

import math
from typing import NamedTuple

from qiskit_qaoa_params.evaluators import Estimate
from qiskit_qaoa_params.simulation.method import ROUGHEST

_SIGNIFICANCE = 3.0  # In standard errors.
_MOST_DOUBT = 1.25  # The factor by which a stated probability may be off.


class Roughness(NamedTuple):
    """A judgement of some shots.

    Attributes:
        error: How far their mean cost may be from the truth, apart from shot noise.
        has_counts: Whether they are good enough to be shown.
        has_chances: Whether they are also good enough for a success or a feasible probability.
        note: The same in words.
    """

    error: float
    has_counts: bool
    has_chances: bool
    note: str


def judged(
    shots: Estimate,
    method: str,
    stated: float,
    *,
    energy: float | None,
    is_exact: bool,
    optimum: float | None,
    cost_range: float,
) -> Roughness:
    """Judge shots by their method's stated error, and by how far their mean is from the energy.

    A probability depends on the far tail of the costs, so it is less sure than their mean. Moving
    the mean of a bell curve by ``δ`` multiplies it at a distance ``d`` by ``exp(δ d / σ²)``.

    Args:
        shots: The estimate that has them.
        method: What drew them.
        stated: That method's error in the energy.
        energy: What their mean should be, if that is known apart from them.
        is_exact: Whether that energy is. Otherwise it has the stated error too.
        optimum: The least cost, if it is known.
        cost_range: An estimate of the cost's range.
    """
    assert shots.distribution is not None
    error, compared = stated, ""
    if energy is not None and shots.error is not None:
        gap, noise = abs(shots.energy - energy), _SIGNIFICANCE * shots.error + 1e-9 * cost_range
        if is_exact:  # What is measured beats what is estimated.
            error = min(max(stated, gap * (gap > noise)), gap + noise)
        elif gap > noise:
            error += gap
        if gap > noise:
            which = "exact energy" if is_exact else "energy"
            compared = f" They average {shots.energy:.5g}, and the {which} is {energy:.5g}."
    costs, shares = shots.distribution
    spread = math.sqrt(shares @ (costs - shares @ costs) ** 2)
    distance = max(spread, 0 if optimum is None else shots.energy - optimum)
    has_counts = error <= ROUGHEST * cost_range
    doubt = max(error, stated)  # A rough state may have the right mean by chance.
    is_sure = (
        doubt * distance <= math.log(_MOST_DOUBT) * spread**2
        if spread
        else doubt < 1e-4 * cost_range
    )
    note = f"The shots are approximate, from {method}: their mean cost may be off by {error:.2g}."
    note += compared
    if not has_counts:
        note += (
            " That is too rough, so their counts and probabilities are withheld. The best "
            "assignment has its true cost, but says nothing of what the circuit would find."
        )
    elif not is_sure:
        note += " That is too rough for a probability, so none is taken from them."
    return Roughness(error, has_counts, has_counts and bool(is_sure), note)

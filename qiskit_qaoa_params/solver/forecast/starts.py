"""About the angles that ``auto`` starts from, at any depth, for the price of a few small fits."""

from __future__ import annotations

import math

from qiskit_qaoa_params.ansatz.angles import Angles
from qiskit_qaoa_params.ansatz.mixers import Mixer
from qiskit_qaoa_params.ansatz.schedules import resampled
from qiskit_qaoa_params.execution.context import ClassicalContext
from qiskit_qaoa_params.problems import Problem
from qiskit_qaoa_params.strategies import Auto, Transfer

_INSTANCES = 8
_DEEPEST_FIT = 16


class Starts:
    """Fits schedules at depths 1, 2, 4, 8 and 16, and blends them in between.

    Attributes:
        evaluations: Those of stand-ins, so far.
    """

    def __init__(self, problem: Problem, mixer: Mixer) -> None:
        self._problem = problem
        self._mixer = mixer
        self._fits: dict[int, Angles] = {}
        self.evaluations = 0

    def at(self, depth: int) -> Angles:
        """Return the angles of this depth, which depend on nothing else that was asked."""
        place = math.log2(min(depth, _DEEPEST_FIT))
        low, high = (resampled(self._fit(2 ** f(place)), depth) for f in (math.floor, math.ceil))
        gammas = low.gammas + place % 1 * (high.gammas - low.gammas)
        return Angles(gammas, low.betas + place % 1 * (high.betas - low.betas), mixer=self._mixer)

    def _fit(self, depth: int) -> Angles:
        if depth not in self._fits:
            # With no budget, auto returns its start for a mixer that transfer does not know.
            strategy = Transfer(instances=_INSTANCES) if self._mixer.is_plain else Auto()
            context = ClassicalContext(self._problem, self._mixer)
            self._fits[depth] = strategy.find_angles(context, depth)
            self.evaluations += context.classical_evaluations
            if context.interrupted:
                raise KeyboardInterrupt
        return self._fits[depth]

"""Estimates that are paid for and that the run's course has left behind, for reuse."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterable
from dataclasses import replace

import numpy as np

from qiskit_qaoa_params.ansatz.angles import Angles
from qiskit_qaoa_params.evaluators.estimate import Estimate
from qiskit_qaoa_params.evaluators.evaluator import Evaluator
from qiskit_qaoa_params.evaluators.objectives import MEAN
from qiskit_qaoa_params.evaluators.request import Request
from qiskit_qaoa_params.execution.journal.records import answers


class Spares:
    """Answers a request if it has an estimate for each set of its angles, from whichever jobs.

    Attributes:
        reused: How many it has given out. Noise must be fresh, so each serves once.
    """

    def __init__(self) -> None:
        self._by_angles: dict[Hashable, list[Estimate]] = defaultdict(list)
        self.reused = 0

    def add(self, estimates: Iterable[Estimate], subproblem: str | None) -> None:
        """Keep these, which are of that subproblem or else of the run's own problem."""
        for estimate in estimates:
            self._by_angles[_key(estimate.angles, subproblem)].append(estimate)

    def find(self, evaluator: Evaluator, request: Request) -> list[Estimate] | None:
        """Return an estimate for each set of angles, if there are enough."""
        if not self._by_angles:
            return None
        found: list[Estimate] = []
        subproblem = request.subproblem
        for angles in request.batch:
            unused = (
                e for e in self._by_angles.get(_key(angles, subproblem), ()) if e not in found
            )
            # No estimate says how much of the mixer's energy is in its gradient.
            clear = (e for e in unused if not (request.gradient and e.mixer_energy is not None))
            match = next(
                (e for e in clear if answers(_valued(e, request), evaluator, request)), None
            )
            if match is None:
                return None
            found.append(match)
        return found

    def take(self, found: list[Estimate], request: Request) -> list[Estimate]:
        """Give up what ``find`` returned, with the values of the request's objective."""
        for estimate in found:
            self._by_angles[_key(estimate.angles, request.subproblem)].remove(estimate)
        self.reused += len(found)
        return [_valued(estimate, request) for estimate in found]


def _key(angles: Angles, subproblem: str | None) -> Hashable:
    """Another processor may round the strategy's own arithmetic differently."""
    mixer = angles.mixer.is_product or angles.mixer
    return subproblem, angles.depth, mixer, *angles.to_parameters().astype(np.float32).tolist()


def _valued(estimate: Estimate, request: Request) -> Estimate:
    """Samples serve any objective."""
    if estimate.samples is None:
        return estimate
    if request.objective == MEAN:
        return replace(estimate, value=estimate.energy, value_error=estimate.energy_error)
    again = Estimate.from_samples(request, estimate.angles, estimate.samples)
    return replace(estimate, value=again.value, value_error=again.value_error)

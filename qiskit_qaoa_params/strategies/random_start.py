"""The plainest baseline."""

from __future__ import annotations

import math
from dataclasses import dataclass

from qiskit_qaoa_params.angles import Angles
from qiskit_qaoa_params.evaluators import Session
from qiskit_qaoa_params.schedules import all_layers, resampled
from qiskit_qaoa_params.strategies.options import option
from qiskit_qaoa_params.strategies.strategy import OptimizingStrategy, gamma_unit, with_shares


@dataclass(frozen=True, kw_only=True)
class RandomStart(OptimizingStrategy):
    """Every angle free, from γ in [0, 2π) per typical weight and β in [0, π)."""

    name = "random-start"

    restarts: int = option(1, "How many starts to try. The best end is kept.", above=0)

    def find_angles(self, session: Session, depth: int) -> Angles:
        """Return the best of the optimised starts."""
        free = all_layers(depth, gamma_unit(session.problem))
        ends = []
        for number, share in with_shares(range(self.restarts), [1] * self.restarts):
            if number == 0 and self.start is not None:
                start = resampled(self.start, depth)
            else:
                start = random_angles(session, depth)
            landscape = self._landscape(session, free, free.fit(start))
            with session.stage(f"start {number + 1}", share):
                self._descend(landscape)
            ends.append(landscape)
        return free.angles(min(ends, key=lambda landscape: landscape.best_value).best)


def random_angles(session: Session, depth: int) -> Angles:
    """Draw angles uniformly from one period of a cost with whole typical weights."""
    gammas = session.rng.uniform(0, 2 * math.pi, depth) / session.problem.typical_weight
    return Angles(gammas, session.rng.uniform(0, math.pi, depth))

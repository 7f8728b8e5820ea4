"""The classical half of the strategy ``rounds``, which is all that its control has."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from qiskit_qaoa_params.ansatz.mixers import Mixer
from qiskit_qaoa_params.ansatz.mixers.warm_start import biased_towards
from qiskit_qaoa_params.classical.comparison import Loops
from qiskit_qaoa_params.classical.moves import Bits, Moves
from qiskit_qaoa_params.classical.statistics import LOOPS, loops
from qiskit_qaoa_params.simulation import tie_tolerance


@dataclass
class Loop:
    """Keeps the best assignment, and the mixer whose start leans towards it.

    Attributes:
        moves: Those on the problem.
        first: The mixer of the first round.
        epsilon: How likely each bit of a later start is to differ from the best assignment.
        best: That assignment, once there is one.
        sizes: The shots of each round so far.
    """

    moves: Moves
    first: Mixer
    epsilon: float
    best: Bits | None = None
    sizes: Sequence[int] = ()

    @property
    def mixer(self) -> Mixer:
        """That of the next round."""
        return self.first if self.best is None else biased_towards(self.best, self.epsilon)

    @property
    def cost(self) -> float:
        """That of the best assignment as an answer: infinite if it is infeasible."""
        assert self.best is not None
        return float(self.moves.problem.feasible_costs(self.best[np.newaxis])[0])

    def take(self, shots: Bits) -> Bits:
        """Repair a round's shots, join their best parts with the best so far, and return that."""
        repaired = self.moves.descend(shots)
        # The old best comes last, so that an equally good new one moves the search along.
        self.best = self.moves.cross(
            repaired if self.best is None else np.vstack([repaired, self.best])
        )
        self.sizes = [*self.sizes, len(shots)]
        return self.best

    def compared(self, seed: int) -> Loops:
        """Run it again many times, with shots of each start state in place of the circuit's."""
        rng = np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(0, LOOPS)))
        problem = self.moves.problem
        controls = [Loop(self.moves, self.first, self.epsilon) for _ in range(LOOPS)]
        for control in controls:
            for shots in self.sizes:
                control.take(control.mixer.sample_start(problem.num_variables, shots, rng))
        return loops(self.cost, [each.cost for each in controls], tie_tolerance(problem.terms))

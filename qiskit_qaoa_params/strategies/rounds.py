"""Sample, repair, bias the next circuit towards the best assignment, and repeat."""

from __future__ import annotations

import math
from copy import copy
from dataclasses import dataclass, replace

import numpy as np

from qiskit_qaoa_params.ansatz.angles import Angles
from qiskit_qaoa_params.ansatz.mixers import X_MIXER, Mixer, WarmStartMixer
from qiskit_qaoa_params.ansatz.mixers.warm_start import biased_towards
from qiskit_qaoa_params.ansatz.schedules import resampled
from qiskit_qaoa_params.classical.loop import Loop
from qiskit_qaoa_params.classical.moves import Bits, Moves
from qiskit_qaoa_params.errors import InputError
from qiskit_qaoa_params.evaluators import Objective
from qiskit_qaoa_params.execution import Context
from qiskit_qaoa_params.execution.answers import ROUNDS
from qiskit_qaoa_params.problems import Problem
from qiskit_qaoa_params.strategies.classical.fit import FEW, Fit
from qiskit_qaoa_params.strategies.classical.transfer import Transfer, fitted_objective
from qiskit_qaoa_params.strategies.options import option
from qiskit_qaoa_params.strategies.strategy import Outcome, Strategy

_SHOTS = 100  # Of a round, if neither a budget nor the backend says.
_FEWEST_SHOTS = 10
_KNOTS = 3


@dataclass(frozen=True)
class LoopOutcome(Outcome):
    """An outcome with the loop that gave it, whose control the run tries once the readout is in."""

    loop: Loop | None = None


@dataclass(frozen=True, kw_only=True)
class Rounds(Strategy):
    """Samples, repairs the shots, biases the next circuit towards the best, and repeats."""

    name = ROUNDS
    needs_evaluations = uses_biases = True
    readout_share = 0.1

    rounds: int = option(9, "How many share the budget. Each is one job.", above=0, most=10_000)
    epsilon: float = option(
        0.25, "How likely each bit starts unlike the best assignment.", above=0, most=0.5
    )
    objective: Objective | str = option("auto", "What the angles aim at, as for transfer.")
    start: Angles | None = option(None, "Angles for every round, in place of fitted ones.")

    def __post_init__(self) -> None:
        super().__post_init__()
        Transfer(objective=self.objective)  # Checks it.

    def most_samples(self, problem: Problem) -> int:
        """Return the shots of all rounds, where no budget sets them."""
        return self.rounds * _SHOTS

    def check_mixer(self, mixer: Mixer) -> None:
        """Take a warm start for the first round, and refuse any mixer that has no biases."""
        if not (mixer.is_product or isinstance(mixer, WarmStartMixer)):
            raise InputError(f"rounds biases the X mixer, so it cannot take the mixer {mixer.name}")

    def find_angles(self, context: Context, depth: int) -> Angles:
        """Return the angles that a further round would have, with its biases."""
        return self.find_outcome(context, depth).angles

    def find_outcome(self, context: Context, depth: int) -> Outcome:
        """Run the rounds, and offer the best assignment after each."""
        given, context = context.mixer, copy(context)
        context.mixer = X_MIXER  # Each round has its own.
        first, later = self._angles(context, depth)
        first = first.with_default(given) if given.is_plain else replace(later, mixer=given)
        loop = Loop(Moves(context.problem), first.mixer, self.epsilon)
        with context.stage("rounds"):
            left = self.rounds
            while left:
                angles = first if loop.best is None else replace(later, mixer=loop.mixer)
                left, shots = _split(context, angles, left)
                context.offer(loop.take(_shots(context, angles, shots)).tolist(), self.name)
                left -= 1
        if len(loop.sizes) < self.rounds and not context.interrupted:
            context.note(f"The budget allowed {len(loop.sizes)} of {self.rounds} rounds.")
        if loop.best is None:
            return Outcome(first)
        context.note(
            "The biases lean towards an assignment that classical repair helped to find, so the "
            "energy, the success probability and the best shot are not the circuit's work alone."
        )
        return LoopOutcome(replace(later, mixer=loop.mixer), loop=loop)

    def _angles(self, context: Context, depth: int) -> tuple[Angles, Angles]:
        """Those for the X mixer, and for a biased one. Both come from stand-ins alone."""
        if self.start is not None:
            return (given := resampled(self.start, depth)), given
        plain, stand_ins = Transfer(objective=self.objective).fit(context, depth)
        fit = Fit(
            context.problem, depth, fitted_objective(self.objective, context.problem, X_MIXER)
        )
        fit.best = plain
        with context.stage("transfer", share=0.1):
            if stand_ins is not None:
                biased = stand_ins.with_mixers(4 * FEW, lambda each: self._biased(each, context))
                fit.refine(biased, _KNOTS)
        return plain, fit.best

    def _biased(self, stand_in: Problem, context: Context) -> Mixer:
        """Towards a local minimum, which is what a round's best is to a large problem."""
        start = context.rng.random((1, stand_in.num_variables)) < 0.5
        return biased_towards(Moves(stand_in).descend(start)[0], self.epsilon)


def _split(context: Context, angles: Angles, rounds: int) -> tuple[int, int]:
    """As many of these rounds as the budget still allows, and the shots of each."""
    if not context.can_sample(angles.depth):
        return rounds, _SHOTS
    while (shots := context.shots_left(angles, jobs=rounds)) < _FEWEST_SHOTS and rounds > 1:
        rounds -= 1 + rounds // 10
    return rounds, (context.shots or _SHOTS) if shots == math.inf else max(1, int(shots))


def _shots(context: Context, angles: Angles, count: int) -> Bits:
    """Without bit strings from the backend, each bit is drawn from its own ``⟨Z⟩``."""
    if context.can_sample(angles.depth):
        return context.measure(angles, count)
    (estimate,) = context.evaluate([angles], z=True)
    ones = (1 - np.asarray(estimate.z)) / 2
    return np.asarray(context.rng.random((count, ones.size)) < ones)

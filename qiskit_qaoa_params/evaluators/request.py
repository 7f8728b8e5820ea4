"""What one job is asked to measure."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from qiskit_qaoa_params.ansatz.angles import Angles
from qiskit_qaoa_params.ansatz.schedules import acting_depth
from qiskit_qaoa_params.ansatz.vectors import Vector
from qiskit_qaoa_params.evaluators.objectives import MEAN, Objective
from qiskit_qaoa_params.formats import digest
from qiskit_qaoa_params.problems import Problem
from qiskit_qaoa_params.problems.memo import Memo
from qiskit_qaoa_params.problems.terms import assignments
from qiskit_qaoa_params.simulation import check_fits
from qiskit_qaoa_params.simulation.method import Feature

_BYTES_PER_OUTCOME = 64  # A state, the costs, the probabilities and their sorted copies.
_COSTS = Memo[Vector]()


@dataclass(frozen=True)
class Request:
    """A batch of angles of one depth and one kind of mixer, and what to estimate at each.

    Attributes:
        problem: The cost.
        batch: The angles.
        shots: Shots for each circuit, or ``None`` if none are drawn. An exact evaluator that
            offers samples is given a number for the readout.
        objective: The function of the costs that becomes each estimate's ``value``.
        z: Whether each ``⟨Z_j⟩`` is wanted.
        mixer_energy: Whether ``⟨H_M⟩`` is wanted, which takes a second circuit.
        gradient: Whether the adjoint gradient of the value is wanted.
        distribution: Whether the distribution of costs is wanted for its own sake.
        seed: The run's seed.
        number: The job's place in the run.
        tag: A mark by which a service can find the job again.
        mixer_weight: How much of ``⟨H_M⟩`` is added to the value in the gradient.
        refined: Whether an approximate simulator is to give more accurate energies than usual.
        max_seconds: The time on the device after which the service must stop the job.
        max_run_seconds: The same for this job and all later ones, as in a Session.
        is_reduced: Whether the cost is another than the run's own, as in recursive QAOA.
        rounding: The error that a simulator may trade for speed, as a share of the cost's range.
        drops_idle_layers: Whether a circuit may leave out last layers whose angles are all zero.
    """

    problem: Problem
    batch: tuple[Angles, ...]
    shots: int | None
    objective: Objective = MEAN
    z: bool = False
    mixer_energy: bool = False
    gradient: bool = False
    distribution: bool = False
    seed: int = 0
    number: int = 0
    tag: str | None = None
    mixer_weight: float = 0.0
    refined: bool = False
    max_seconds: float = math.inf
    max_run_seconds: float = math.inf
    is_reduced: bool = False
    rounding: float = 0.0
    drops_idle_layers: bool = False

    @property
    def subproblem(self) -> str | None:
        """What a journal knows the problem by, if it is not the run's own: a digest."""
        return digest(self.problem.to_dict()) if self.is_reduced else None

    @property
    def num_layers(self) -> int:
        """The layers that a circuit must have."""
        return max(map(acting_depth, self.batch)) if self.drops_idle_layers else self.batch[0].depth

    @property
    def num_circuits(self) -> int:
        """The bound circuits that the request takes."""
        return len(self.batch) * (2 if self.mixer_energy else 1)

    @property
    def costs(self) -> Vector:
        """The cost of every assignment. Bit ``j`` of the index is variable ``j``, as in Qiskit."""
        return _COSTS.get(self.problem, lambda: _cost_vector(self.problem))

    def needs(self) -> list[Feature]:
        """Return what it asks for besides energies and shots."""
        asked: dict[Feature, bool] = {
            "distribution": self.distribution or self.objective != MEAN,
            "z": self.z,
            "mixer_energy": self.mixer_energy,
            "gradients": self.gradient,
        }
        return [feature for feature, is_asked in asked.items() if is_asked]

    def __mul__(self, copies: int) -> Request:
        return replace(self, batch=self.batch * copies)

    def rng(self) -> np.random.Generator:
        """Return this job's own random numbers, independent of every other job's."""
        return np.random.default_rng(np.random.SeedSequence(self.seed, spawn_key=(self.number,)))


def _cost_vector(problem: Problem) -> Vector:
    size = problem.num_variables
    check_fits(size, _BYTES_PER_OUTCOME + size, "a probability for each assignment of")
    costs = problem.terms.costs(assignments(size))
    costs.flags.writeable = False
    return costs

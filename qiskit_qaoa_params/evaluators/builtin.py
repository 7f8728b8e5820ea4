"""The evaluator on the built-in simulator."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from qiskit_qaoa_params.angles import Angles
from qiskit_qaoa_params.evaluators.estimate import Distribution, Estimate, estimate_from_samples
from qiskit_qaoa_params.evaluators.evaluator import Evaluator, Job, Reply, checked_shots
from qiskit_qaoa_params.evaluators.ledger import Usage
from qiskit_qaoa_params.evaluators.objectives import MEAN
from qiskit_qaoa_params.evaluators.request import Request
from qiskit_qaoa_params.problems import Problem
from qiskit_qaoa_params.simulation import Simulator


class BuiltinEvaluator(Evaluator):
    """Exact values and adjoint gradients from the built-in simulator, or samples of its state.

    Args:
        shots: Bit strings drawn for each circuit, or ``None`` for exact values.
    """

    name = "builtin"
    ideal = True

    def __init__(self, *, shots: int | None = None) -> None:
        self.shots = None if shots is None else checked_shots("shots", shots)
        self.noisy = shots is not None
        self.offers_gradients = shots is None
        self._latest: tuple[Problem, Simulator] | None = None

    def simulator(self, problem: Problem) -> Simulator:
        """Return the simulator of ``problem``. The latest one is kept, with its cost vector."""
        latest = self._latest
        if latest is None or latest[0] is not problem:
            latest = self._latest = None  # Frees the old state before the new one needs room.
            latest = self._latest = problem, Simulator(problem)
        return latest[1]

    def price(self, request: Request) -> Usage:
        """Return what one job would spend, or refuse a problem that does not fit in memory."""
        self.simulator(request.problem)
        usage = super().price(request)
        return replace(usage, gradients=len(request.batch)) if request.gradient else usage

    def submit(self, request: Request) -> Job:
        """Return a job that computes its reply when waited for."""
        return Job(lambda: Reply(self._estimates(request), self.price(request)))

    def _estimates(self, request: Request) -> list[Estimate]:
        simulator = self.simulator(request.problem)
        if request.shots is not None:
            rng = request.rng()
            return [_sampled(simulator, request, a, request.shots, rng) for a in request.batch]
        extras = request.z or request.mixer or request.gradient or request.distribution
        if extras or request.objective != MEAN:
            return [_exact(simulator, request, angles) for angles in request.batch]
        energies = simulator.energies(request.batch).tolist()
        return [
            Estimate(angles=angles, energy=energy, value=energy)
            for angles, energy in zip(request.batch, energies, strict=True)
        ]


def _sampled(
    simulator: Simulator, request: Request, angles: Angles, shots: int, rng: np.random.Generator
) -> Estimate:
    state = simulator.run(angles)
    samples = state.sample(shots, rng)
    mixer_samples = state.sample_mixer_basis(shots, rng) if request.mixer else None
    return estimate_from_samples(request, angles, samples, mixer_samples)


def _exact(simulator: Simulator, request: Request, angles: Angles) -> Estimate:
    state = simulator.run(angles)
    energy = value = state.energy()
    distribution = influence = None
    if request.distribution or request.objective != MEAN:
        distribution = Distribution(*state.cost_distribution())
        value, influence = request.objective.assess(*distribution, request.problem.typical_weight)
    return Estimate(
        angles=angles,
        energy=energy,
        value=value,
        z=state.z_expectations() if request.z else None,
        z_error=np.zeros(request.problem.num_variables) if request.z else None,
        mixer_energy=state.mixer_energy() if request.mixer else None,
        distribution=distribution if request.distribution else None,
        # Last, since it consumes the state.
        gradient=state.gradient(influence, request.mixer_weight) if request.gradient else None,
    )

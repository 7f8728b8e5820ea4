"""An evaluator that only pretends, for a dry run."""

from __future__ import annotations

from collections.abc import Callable, Collection

from qiskit_qaoa_params.ansatz.mixers import Mixer
from qiskit_qaoa_params.evaluators.estimate import Estimate
from qiskit_qaoa_params.evaluators.evaluator import Evaluator
from qiskit_qaoa_params.evaluators.job import Job, Reply
from qiskit_qaoa_params.evaluators.request import Request
from qiskit_qaoa_params.evaluators.usage import Usage
from qiskit_qaoa_params.simulation.method import Feature

_SAMPLES = 64


class DryRunEvaluator(Evaluator):
    """Has the prices and limits of ``real``, and answers with random bits after ``on_job``."""

    noisy = takes_phase = True

    def __init__(self, real: Evaluator, on_job: Callable[[], None] = lambda: None) -> None:
        self._on_job = on_job
        self.name = real.name
        self.shots = real.shots
        self.offers, self.mixers = real.offers, real.mixers
        self._real = real

    def offers_for(self, mixer: Mixer) -> Collection[Feature]:
        """Return what the real one offers with this mixer."""
        return self._real.offers_for(mixer)

    def price(self, request: Request) -> Usage:
        """Return what the real job would spend."""
        return self._real.price(request)

    def max_batch(self, request: Request) -> int:
        """Return how many sets of angles the real job can hold."""
        return self._real.max_batch(request)

    def submit(self, request: Request) -> Job:
        """Return a job that runs nothing."""
        self._on_job()
        rng, shape = request.rng(), (2, _SAMPLES, request.problem.num_variables)
        estimates = [
            Estimate.from_samples(request, angles, *(rng.random(shape) < 0.5))
            for angles in request.batch
        ]
        return Job(lambda: Reply(estimates, self.price(request)))

"""Primitives that count, on their own, what passes through them."""

from qiskit.primitives import BaseEstimatorV2, BaseSamplerV2
from qiskit.primitives.containers.estimator_pub import EstimatorPub
from qiskit.primitives.containers.sampler_pub import SamplerPub
from qiskit_aer import AerSimulator


class SpySampler(BaseSamplerV2):
    def __init__(self, sampler):
        self.sampler = sampler
        self.jobs = self.circuits = self.shots = 0
        self.pubs = []

    def run(self, pubs, *, shots=None):
        self.jobs += 1
        for pub in (SamplerPub.coerce(pub, shots) for pub in pubs):
            self.pubs.append(pub)
            self.circuits += pub.size
            self.shots += pub.size * pub.shots
        return self.sampler.run(pubs, shots=shots)


class SpyEstimator(BaseEstimatorV2):
    def __init__(self, estimator):
        self.estimator = estimator
        self.jobs = self.circuits = 0

    def run(self, pubs, *, precision=None):
        self.jobs += 1
        self.circuits += sum(EstimatorPub.coerce(pub).parameter_values.size for pub in pubs)
        return self.estimator.run(pubs, precision=precision)


class SpyBackend(AerSimulator):
    """Counts below the primitive, where shots are really drawn."""

    circuits = shots = 0

    def run(self, circuits, **options):
        self.circuits += len(circuits)
        self.shots += len(circuits) * options["shots"]
        return super().run(circuits, **options)

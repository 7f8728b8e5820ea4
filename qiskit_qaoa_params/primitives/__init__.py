"""The built-in simulator as V2 primitives."""

from qiskit_qaoa_params.primitives.estimator import QAOAEstimator
from qiskit_qaoa_params.primitives.sampler import QAOASampler

__all__ = ["QAOAEstimator", "QAOASampler"]

"""Evaluators by the name of their backend."""

from __future__ import annotations

from qiskit_qaoa_params.errors import InputError, unknown
from qiskit_qaoa_params.evaluators.builtin import BuiltinEvaluator
from qiskit_qaoa_params.evaluators.evaluator import Evaluator


def as_evaluator(evaluator: Evaluator | None) -> Evaluator:
    """Return ``evaluator``, or by default the built-in simulator with exact values."""
    if evaluator is not None and not isinstance(evaluator, Evaluator):
        raise InputError(
            f"evaluator must be an Evaluator, not {type(evaluator).__name__}: wrap a primitive in "
            f"SamplerEvaluator or EstimatorEvaluator, or name a backend to evaluator_for"
        )
    return evaluator or BuiltinEvaluator()


def evaluator_for(backend: str = "builtin", *, shots: int | None = None) -> Evaluator:
    """Return the evaluator that ``--backend`` names."""
    if backend == "builtin":
        return BuiltinEvaluator(shots=shots)
    if backend != "aer":
        raise unknown("backend", backend, ["builtin", "aer"])
    from qiskit_aer import AerSimulator
    from qiskit_aer.primitives import SamplerV2

    from qiskit_qaoa_params.evaluators.aer import ExactAerEvaluator
    from qiskit_qaoa_params.evaluators.sampler import SamplerEvaluator

    if shots is None:
        return ExactAerEvaluator(AerSimulator())
    evaluator = SamplerEvaluator(SamplerV2(), shots=shots)
    evaluator.name = backend
    return evaluator

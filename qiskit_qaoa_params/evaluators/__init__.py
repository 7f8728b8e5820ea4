"""Evaluators: angles in, estimates out, and an exact account of what that cost.

The evaluators on Qiskit's primitives are imported from their own modules, since Qiskit is slow
to import and the built-in simulator does without it.
"""

from qiskit_qaoa_params.evaluators.builtin import BuiltinEvaluator
from qiskit_qaoa_params.evaluators.estimate import Estimate, Solution
from qiskit_qaoa_params.evaluators.evaluator import Evaluator
from qiskit_qaoa_params.evaluators.objectives import (
    MEAN,
    SUCCESS,
    CVaR,
    Gibbs,
    Objective,
    as_objective,
)
from qiskit_qaoa_params.evaluators.request import Request
from qiskit_qaoa_params.evaluators.usage import Usage

__all__ = [
    "MEAN",
    "SUCCESS",
    "BuiltinEvaluator",
    "CVaR",
    "Estimate",
    "Evaluator",
    "Gibbs",
    "Objective",
    "Request",
    "Solution",
    "Usage",
    "as_objective",
]

"""Evaluators: angles in, estimates out, and an exact account of what that cost.

The evaluators on Qiskit's primitives are imported from their own modules, since Qiskit is slow
to import and the built-in simulator does without it.
"""

from qiskit_qaoa_params.evaluators.budget import BudgetSpentError
from qiskit_qaoa_params.evaluators.builtin import BuiltinEvaluator
from qiskit_qaoa_params.evaluators.estimate import Estimate, Solution
from qiskit_qaoa_params.evaluators.evaluator import Evaluator
from qiskit_qaoa_params.evaluators.ledger import Ledger, Usage
from qiskit_qaoa_params.evaluators.objectives import MEAN, CVaR, Gibbs, Objective, as_objective
from qiskit_qaoa_params.evaluators.session import Session

__all__ = [
    "MEAN",
    "BudgetSpentError",
    "BuiltinEvaluator",
    "CVaR",
    "Estimate",
    "Evaluator",
    "Gibbs",
    "Ledger",
    "Objective",
    "Session",
    "Solution",
    "Usage",
    "as_objective",
]

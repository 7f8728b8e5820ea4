"""Problems: a general sum of terms, its kinds, and their random models."""

from qiskit_qaoa_params.problems.formula import Formula
from qiskit_qaoa_params.problems.problem import Problem
from qiskit_qaoa_params.problems.sat import Sat
from qiskit_qaoa_params.problems.terms import Clause, Terms, ZProduct

__all__ = ["Clause", "Formula", "Problem", "Sat", "Terms", "ZProduct"]

"""Between a problem's variables and a circuit's qubits."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple, TypeVar

import numpy as np

from qiskit_qaoa_params.ansatz.mixers import Mixer
from qiskit_qaoa_params.evaluators import Solution
from qiskit_qaoa_params.problems import Problem

S = TypeVar("S", bound=Solution)


class Encoding(NamedTuple):
    """A problem on qubits. A variable that no term uses gets none.

    Attributes:
        problem: The problem as given.
        compact: The same cost on the qubits, which is what strategies and evaluators see.
        qubit_variables: The variable that each qubit holds.
    """

    problem: Problem
    compact: Problem
    qubit_variables: tuple[int, ...]

    @classmethod
    def of(cls, problem: Problem) -> Encoding:
        """Return that of a problem."""
        return cls(problem, *problem.compact())

    def on_qubits(self, mixer: Mixer) -> Mixer:
        """Return a user's mixer as it acts on ``compact``, checked."""
        size, variables = self.problem.num_variables, self.qubit_variables
        fitted = mixer.for_problem(self.problem).stored().restricted(variables, size)
        fitted.check(self.compact.num_variables)
        return fitted

    def on_variables(self, solution: S) -> S:
        """Return a solution of ``compact`` as one of the problem, with its facts."""
        bits = self.compact.canonical(np.array([solution.assignment], dtype=bool))[0]
        cost = solution.cost if bits.tolist() == solution.assignment else self.compact.cost(bits)
        values = np.zeros(self.problem.num_variables, dtype=int)
        values[list(self.qubit_variables)] = bits
        facts = self.problem.describe(values.tolist())
        return replace(solution, assignment=values.tolist(), cost=cost, facts=facts)

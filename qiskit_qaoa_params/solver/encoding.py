"""Between a problem's variables and a circuit's qubits."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple, TypeVar

import numpy as np

from qiskit_qaoa_params.ansatz.mixers import Mixer
from qiskit_qaoa_params.evaluators import Solution
from qiskit_qaoa_params.problems import Problem
from qiskit_qaoa_params.problems.phases.operator import Phase, with_phase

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
    def of(cls, problem: Problem, phase: Phase | None = None) -> Encoding:
        """Return that of a problem, with any phase operator on its variables."""
        plain = cls(problem, *problem.compact())
        return plain.with_phase(plain.phase_on_qubits(phase))

    def on_qubits(self, mixer: Mixer) -> Mixer:
        """Return a user's mixer as it acts on ``compact``, checked."""
        size, variables = self.problem.num_variables, self.qubit_variables
        fitted = mixer.for_problem(self.problem).stored().restricted(variables, size)
        fitted.check(self.compact.num_variables)
        return fitted

    def with_phase(self, phase: Phase | None) -> Encoding:
        """Return it with this phase operator, which is on the qubits."""
        return self._replace(compact=with_phase(self.compact, phase))

    def phase_on_qubits(self, phase: Phase | None) -> Phase | None:
        """Return a phase operator on the problem's variables as it acts on ``compact``."""
        qubits = {variable: qubit for qubit, variable in enumerate(self.qubit_variables)}
        return phase and phase.renumbered(qubits, len(qubits))

    @property
    def phase(self) -> Phase | None:
        """The phase operator on the problem's variables, unless that is the cost."""
        if not isinstance(phase := self.compact.phase, Phase) or phase is self.compact:
            return None
        return phase.renumbered(self.qubit_variables, self.problem.num_variables).named_like(
            self.problem
        )

    def on_variables(self, solution: S) -> S:
        """Return a solution of ``compact`` as one of the problem, with its facts."""
        bits = self.compact.canonical(np.array([solution.assignment], dtype=bool))[0]
        cost = solution.cost if bits.tolist() == solution.assignment else self.compact.cost(bits)
        values = np.zeros(self.problem.num_variables, dtype=int)
        values[list(self.qubit_variables)] = bits
        facts = self.problem.describe(values.tolist())
        return replace(solution, assignment=values.tolist(), cost=cost, facts=facts)

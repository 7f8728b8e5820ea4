"""What every measure starts from: a problem on its qubits, and the states of its layers."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from qiskit_qaoa_params.ansatz.angles import Angles
from qiskit_qaoa_params.ansatz.mixers import X_MIXER, Mixer
from qiskit_qaoa_params.ansatz.vectors import Matrix, Vector
from qiskit_qaoa_params.errors import InputError, TooLargeError, excerpt
from qiskit_qaoa_params.problems import as_problem
from qiskit_qaoa_params.simulation import Simulator, State, check_fits
from qiskit_qaoa_params.solver.encoding import Encoding
from qiskit_qaoa_params.solver.result import Evaluation

# Dense diagonalisation takes eight times as long for each qubit, and minutes at this size.
_MAX_DENSE_QUBITS = 12


class Evolution:
    """A problem or a result, on the variables that its cost uses, as in a run.

    Attributes:
        problem: The problem as given.
        compact: The same cost on its qubits, with a result's phase operator.
        qubit_variables: The variable that each qubit holds.
        size: The number of qubits.
    """

    def __init__(self, source: Any, angles: Angles | None = None) -> None:
        phase = source.phase if isinstance(source, Evaluation) else None
        if isinstance(source, Evaluation):
            source, angles = source.problem, source.angles if angles is None else angles
        if not isinstance(angles, Angles | None):
            raise InputError(f"angles must be an Angles, not {excerpt(angles)}")
        self.problem = as_problem(source)
        _, self.compact, self.qubit_variables = Encoding.of(self.problem, phase)
        self.size = self.compact.num_variables
        if angles is not None:
            mixer = angles.mixer.restricted(self.qubit_variables, self.problem.num_variables)
            angles = replace(angles, mixer=mixer)
            angles.mixer.check(self.size)
        self._angles = angles

    @property
    def angles(self) -> Angles:
        """The angles, with their mixer on the qubits."""
        if self._angles is None:
            raise InputError("give angles with the problem, or a result in place of both")
        return self._angles

    @property
    def mixer(self) -> Mixer:
        """The mixer of the angles, and without any the X mixer."""
        return X_MIXER if self._angles is None else self._angles.mixer

    @cached_property
    def simulator(self) -> Simulator:
        """The simulator of ``compact``."""
        return Simulator(self.compact)

    def states(self) -> Iterator[State]:
        """Yield the start, and then the state after each layer."""
        angles = self.angles
        yield self.simulator.run(Angles([0.0], [0.0], mixer=self.mixer))
        for end in range(1, angles.depth + 1):
            yield self.simulator.run(
                Angles(angles.gammas[:end], angles.betas[:end], mixer=self.mixer)
            )

    def hamiltonians(self, what: str, bytes_each: int) -> tuple[Matrix, Vector]:
        """Return the matrix ``H_M`` and the diagonal of ``C``.

        Args:
            what: The work that they are for, as it reads before "30 qubits".
            bytes_each: Its need for each entry of a matrix.

        Raises:
            TooLargeError: The work would not fit in memory, or take too long.
        """
        if self.size > _MAX_DENSE_QUBITS:
            raise TooLargeError(
                f"{what} {self.size:,} qubits needs dense matrices, and the limit for those is "
                f"{_MAX_DENSE_QUBITS} qubits"
            )
        check_fits(self.size, bytes_each << self.size, what)
        indices = np.arange(1 << self.size)
        bits = (indices[:, np.newaxis] >> np.arange(self.size)) & 1
        return self.mixer.matrix(self.size), self.compact.terms.costs(bits.astype(bool))

"""A start near a known solution."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, final

import numpy as np
from numpy.typing import ArrayLike

from qiskit_qaoa_params.ansatz.mixers.mixer import Mixer, ProblemLike
from qiskit_qaoa_params.ansatz.mixers.product import BiasedMixer
from qiskit_qaoa_params.ansatz.vectors import frozen
from qiskit_qaoa_params.errors import InputError

if TYPE_CHECKING:
    from qiskit import QuantumCircuit
    from qiskit.circuit.parameterexpression import ParameterValueType


@final
class WarmStartMixer(Mixer):
    """The biased mixer whose start is a known solution, blurred (Egger, Mareček and Woerner).

    Each qubit starts as 1 with its value for a probability. A result holds it as its biases.

    Args:
        values: An assignment or a relaxed solution: a list in the variables' order, or by name.
        epsilon: The least probability of either bit. At 0 no bit could change, and 0.5 is X.

    Raises:
        InputError: There are no values, or ``epsilon`` is outside ``(0, 0.5]``.
    """

    name = "warm-start"

    def __init__(
        self, values: Mapping[Any, float] | ArrayLike | None = None, epsilon: float = 0.25
    ) -> None:
        if values is None:
            raise InputError(
                "warm-start needs a solution to start from: give --warm-start, or in Python "
                "WarmStartMixer(values)"
            )
        if not 0 < epsilon <= 0.5:
            raise InputError(f"epsilon must be above 0 and at most 0.5, not {epsilon}")
        self.values: dict[str, float] | list[float]
        if isinstance(values, Mapping):
            numbers = frozen("the values", list(values.values())).tolist()
            self.values = dict(zip(map(str, values), numbers, strict=True))
        else:
            self.values = frozen("the values", values).tolist()
        self.epsilon = epsilon

    def for_problem(self, problem: ProblemLike) -> Mixer:
        """Return the biased mixer on the problem's bits."""
        return self._biased(problem.relaxed_bits(self.values))

    def check(self, num_qubits: int) -> None:
        """Refuse values that are not one for each qubit."""
        self._biased(self.values).check(num_qubits)

    def append_start(self, circuit: QuantumCircuit) -> None:
        """Prepare the blurred solution."""
        self._biased(self.values).append_start(circuit)

    def append_layer(self, circuit: QuantumCircuit, beta: ParameterValueType) -> None:
        """Append ``exp(-iβ H_M)``, exactly."""
        self._biased(self.values).append_layer(circuit, beta)

    def _biased(self, bits: dict[str, float] | list[float]) -> BiasedMixer:
        if isinstance(bits, dict) or not 0 <= min(bits) <= max(bits) <= 1:
            raise InputError("these values are not a list of bits; give for_problem(problem)")
        return biased_towards(bits, self.epsilon)


def biased_towards(bits: ArrayLike, epsilon: float) -> BiasedMixer:
    """Return the mixer whose start has each of these bits wrong with the chance ``epsilon``."""
    ones = np.clip(np.asarray(bits, dtype=float), epsilon, 1 - epsilon)
    return BiasedMixer((0.5 - ones) / np.sqrt(ones * (1 - ones)))

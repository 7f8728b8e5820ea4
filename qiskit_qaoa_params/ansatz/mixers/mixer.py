"""What every mixer is."""

from __future__ import annotations

import inspect
import json
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from copy import deepcopy
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple, Protocol

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from qiskit_qaoa_params.ansatz.vectors import Vector
from qiskit_qaoa_params.errors import InputError, TooLargeError

if TYPE_CHECKING:
    from qiskit import QuantumCircuit
    from qiskit.circuit.parameterexpression import ParameterValueType


_NONE: Vector = np.empty(0)
_STEP = 1e-6
_MAX_SAMPLED_QUBITS = 28
DEFINED: dict[str, type[Mixer]] = {}


class Cardinality(NamedTuple):
    """Qubits of which exactly ``ones`` are 1."""

    qubits: tuple[int, ...]
    ones: int


class ProblemLike(Protocol):
    """What a mixer may ask of the problem that it is to serve."""

    num_variables: int
    cardinalities: tuple[Cardinality, ...]

    def relaxed_bits(self, values: Any) -> list[float]:
        """Return each bit's value from 0 to 1, given those of the variables."""


class Mixer(ABC):
    """A start state, and a layer ``exp(-iβ H_M)``. Subclass it for a new kind.

    A kind needs only its gates. Its public attributes are its options: they must be the
    arguments of its constructor, and values that JSON can hold, since results store them.

    Attributes:
        name: As results know the kind. By default the name of the class.
        is_product: Whether ``H_M`` is ``-Σ (X_j + h_j Z_j) / sqrt(1 + h_j²)``. Only then is
            there one basis that measures ``⟨H_M⟩``.
        is_global: Whether it joins any two strings alike, rather than those a flip or two apart.
            The spread of the whole cost then sets the scale of γ, and β is several times larger.
        conserved: The numbers of ones that its start has and its layers keep. A mixer with any
            is an XY mixer. Those, product mixers and vector mixers have adjoint gradients.
        biases: Those ``h``, if the mixer has any.
    """

    name: ClassVar[str]
    is_product: ClassVar[bool] = False
    is_global: ClassVar[bool] = False
    conserved: tuple[Cardinality, ...] = ()
    biases: Vector | None = None

    def __init_subclass__(cls) -> None:
        if any(getattr(base, "__final__", False) for base in cls.__bases__):
            # Its kernel would run in place of the new gates.
            raise TypeError(f"{cls.__name__} must subclass Mixer, not one of its kinds")
        if "name" not in vars(cls):
            cls.name = cls.__name__
        DEFINED[cls.name] = cls

    @abstractmethod
    def append_start(self, circuit: QuantumCircuit) -> None:
        """Prepare the start state from ``|0…0⟩``, on all qubits of ``circuit``."""

    @abstractmethod
    def append_layer(self, circuit: QuantumCircuit, beta: ParameterValueType) -> None:
        """Append ``exp(-iβ H_M)``. ``beta`` is a number or one of Qiskit's parameters."""

    def matrix(self, num_qubits: int) -> NDArray[Any]:
        """Return the dense ``H_M`` in Qiskit's order: by default, the slope of the layer at 0."""
        from qiskit import QuantumCircuit
        from qiskit.quantum_info import Operator

        ahead, behind = QuantumCircuit(num_qubits), QuantumCircuit(num_qubits)
        self.append_layer(ahead, _STEP)
        self.append_layer(behind, -_STEP)
        return np.asarray(1j * (Operator(ahead).data - Operator(behind).data) / (2 * _STEP))

    @property
    def is_plain(self) -> bool:
        """Whether it acts as the X mixer does, as it does when all its biases are zero."""
        return False

    @property
    def starts_evenly(self) -> bool:
        """Whether its start is known to give every string the same chance."""
        return self.is_plain

    def sample_start(self, num_qubits: int, shots: int, rng: Generator) -> NDArray[np.bool_]:
        """Return shots of the start state, a row each. A result draws its control with this.

        By default they come from ``append_start``: at any size if that entangles nothing.
        """
        from qiskit import QuantumCircuit
        from qiskit.quantum_info import Statevector

        self.append_start(circuit := QuantumCircuit(num_qubits))
        if circuit.num_nonlocal_gates():
            return sample_state(lambda: Statevector(circuit).data, num_qubits, shots, rng)
        qubits = [Statevector([1, 0]) for _ in range(num_qubits)]
        for gate in circuit.data:
            if not gate.is_directive():
                index = circuit.find_bit(gate.qubits[0]).index
                qubits[index] = qubits[index].evolve(gate.operation)
        return np.less(
            rng.random((shots, num_qubits)), [each.probabilities()[1] for each in qubits]
        )

    def for_problem(self, problem: ProblemLike) -> Mixer:
        """Return the mixer with whatever it takes from the problem."""
        return self

    def check(self, num_qubits: int) -> None:  # noqa: B027
        """Raise :class:`InputError` if the mixer does not suit this many qubits."""

    def to_dict(self) -> dict[str, Any]:
        """Return its part of ``Angles.to_dict()``."""
        options = {name: value for name, value in vars(self).items() if not name.startswith("_")}
        try:
            text = json.dumps(options, default=lambda array: array.tolist(), allow_nan=False)
        except (AttributeError, TypeError, ValueError):
            raise InputError(
                f"results store the attributes of the mixer {self.name}, so they must be numbers, "
                f"text or lists; begin the name of any other with an underscore"
            ) from None
        return {"biases": None, "mixer": {"name": self.name, "options": json.loads(text)}}

    def stored(self) -> Mixer:
        """Return a copy for a result to keep, which no later change to this one reaches.

        Raises:
            InputError: Its public attributes are not the arguments of its constructor.
        """
        if self.is_product:
            return self
        options = self.to_dict()["mixer"]["options"]
        parameters = inspect.signature(type(self)).parameters
        if options.keys() != parameters.keys() or type(self)(**options) != self:
            raise InputError(
                f"results store a mixer as its public attributes, so those of {self.name} must be "
                f"its arguments as given: {list(parameters)}, not {list(options)}"
            )
        return deepcopy(self)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Mixer) and self.to_dict() == other.to_dict()

    def __hash__(self) -> int:
        return hash(self.name)

    def __repr__(self) -> str:
        options = self.to_dict()["mixer"]["options"]
        return f"{self.name}({', '.join(f'{key}={value}' for key, value in options.items())})"

    # The rest serves a kind with one number a qubit, which changes within a run.

    def restricted(self, variables: Sequence[int], num_variables: int) -> Mixer:
        """Return the mixer on only these variables, if it was given on all of them."""
        return self

    def unbound(self) -> Mixer:
        """Return the mixer with Qiskit's parameters for its numbers. They must sort before β."""
        return self

    def values_for(self, other: Mixer) -> Vector | None:
        """Return the values at which ``unbound()`` is ``other``, if there are any."""
        return _NONE if other is self or other.to_dict() == self.to_dict() else None


def sample_state(
    state: Callable[[], NDArray[Any]], num_qubits: int, shots: int, rng: Generator
) -> NDArray[np.bool_]:
    """Return shots of the statevector that ``state`` builds, a row each."""
    if num_qubits > _MAX_SAMPLED_QUBITS:
        raise TooLargeError(f"the mixer's start on {num_qubits} qubits is too large to sample")
    chances = np.abs(state()) ** 2
    outcomes = rng.choice(chances.size, shots, p=chances / chances.sum())
    return np.asarray(outcomes[:, np.newaxis] >> np.arange(num_qubits) & 1, dtype=bool)

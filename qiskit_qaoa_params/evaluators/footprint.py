"""What a transpiled circuit asks of its device: gates, time, and the chance of no error."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from qiskit import QuantumCircuit
    from qiskit.transpiler import Target

    from qiskit_qaoa_params.simulation.noise.channels import Channels

ErrorRate = Callable[[str, tuple[int, ...]], float]

# A term of the cost only feels nearby errors, so a wide, shallow circuit has a signal anyway. With
# fewer errors than this on each qubit, over a fifth of the signal is left.
_FEW_ERRORS_PER_QUBIT = 0.2
_FAINT_FIDELITY = 0.05


@dataclass(frozen=True, kw_only=True)
class Footprint:
    """One circuit, as its backend runs it.

    Attributes:
        synthesis: How its cost layers are made.
        qubits: Those that some gate acts on.
        two_qubit_gates: The gates on two qubits or more.
        two_qubit_depth: The depth in those gates.
        fidelity: The product of ``1 - error`` over gates and measurements. Idling is not counted,
            nor are the broken couplers and qubits.
        seconds: Its duration, or 0 if the backend states none.
        broken_couplers: The pairs of qubits that it uses although their gate's error is 1.
        broken_qubits: Those that it uses although a gate of their own, or their readout, has an
            error of 1.
    """

    synthesis: str
    qubits: int
    two_qubit_gates: int
    two_qubit_depth: int
    fidelity: float
    seconds: float
    broken_couplers: tuple[tuple[int, ...], ...] = ()
    broken_qubits: tuple[int, ...] = ()

    @property
    def may_be_too_deep(self) -> bool:
        """Whether it has so many errors that noise may leave no signal. A forecast tells."""
        return self.fidelity < math.exp(-_FEW_ERRORS_PER_QUBIT * self.qubits)

    @property
    def is_too_deep(self) -> bool:
        """Whether, besides, hardly a shot is free of errors."""
        return self.may_be_too_deep and self.fidelity < _FAINT_FIDELITY


def footprint_of(
    circuit: QuantumCircuit,
    synthesis: str,
    target: Target | None,
    noise_model: Any,
    scale: float = 1.0,
) -> Footprint:
    """Measure a transpiled circuit, with the errors that the target states or else the model's.

    ``scale`` is a factor on the errors.
    """
    steps = [
        (each.name, tuple(circuit.find_bit(qubit).index for qubit in each.qubits))
        for each in circuit.data
        if not each.is_directive()
    ]
    stated = cache(partial(_stated, target))
    counts = Counter(steps)
    error: ErrorRate = partial(stated, "error")
    if noise_model is not None and not any(error(*step) for step in counts):
        from qiskit_qaoa_params.simulation.noise.channels import Channels

        error = partial(_modelled_error, Channels(noise_model))
    broken = {step for step in counts if error(*step) >= 1}
    places = sorted({tuple(sorted(qubits)) for _, qubits in broken})
    return Footprint(
        synthesis=synthesis,
        qubits=len({qubit for _, qubits in counts for qubit in qubits}),
        two_qubit_gates=sum(count for (_, qubits), count in counts.items() if len(qubits) > 1),
        two_qubit_depth=int(_longest_path(steps, lambda _, qubits: len(qubits) > 1)),
        fidelity=math.prod(
            max(0.0, 1 - scale * error(*step)) ** counts[step]
            for step in counts
            if step not in broken
        ),
        seconds=_longest_path(steps, partial(stated, "duration")),
        broken_couplers=tuple(each for each in places if len(each) == 2),
        broken_qubits=tuple(each[0] for each in places if len(each) == 1),
    )


def gate_counts(circuit: QuantumCircuit) -> dict[str, int]:
    """Return how many gates of each name it has, without measurements, barriers and delays."""
    counts = sorted(circuit.count_ops().items())
    return {name: count for name, count in counts if name not in ("measure", "barrier", "delay")}


def _longest_path(
    steps: list[tuple[str, tuple[int, ...]]], length: Callable[[str, tuple[int, ...]], float]
) -> float:
    ends: dict[int, float] = {}
    for name, qubits in steps:
        start = max((ends.get(qubit, 0.0) for qubit in qubits), default=0.0)
        ends |= dict.fromkeys(qubits, start + length(name, qubits))
    return max(ends.values(), default=0.0)


def _stated(target: Target | None, what: str, name: str, qubits: tuple[int, ...]) -> float:
    if target is None or name not in target:
        return 0.0
    return getattr(target[name].get(qubits), what, None) or 0.0


def _modelled_error(channels: Channels, name: str, qubits: tuple[int, ...]) -> float:
    if name == "measure":
        return 1 - float(channels.confusion(*qubits).diagonal().mean())
    channel, size = channels.of_gate(name, qubits), 1 << len(qubits)
    # The average infidelity, as devices state it. A twirl leaves that as it is.
    return 0.0 if channel is None else (1 - float(channel.probabilities[0])) * size / (size + 1)

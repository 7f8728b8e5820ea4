"""A circuit that is ready for its backend, and the values that make it that of any angles."""

from __future__ import annotations

from dataclasses import dataclass

from qiskit import QuantumCircuit

from qiskit_qaoa_params.ansatz.angles import Angles
from qiskit_qaoa_params.ansatz.mixers import Mixer
from qiskit_qaoa_params.ansatz.vectors import Vector
from qiskit_qaoa_params.circuits.fractional import Folded
from qiskit_qaoa_params.circuits.seams import Seams


@dataclass(frozen=True, eq=False)
class Template:
    """What is sent, simulated, counted and exported: all of them take this one circuit.

    Attributes:
        folded: The transpiled circuit, whose ``rzz`` angles are in range.
        mixer: The one that it was built for.
        mixer_names: Those of that mixer's own parameters, in order.
        seams: Its merged pairs, if it may have any.
    """

    folded: Folded
    mixer: Mixer
    mixer_names: list[str]
    seams: Seams | None

    def values(self, angles: Angles, basis: Vector | None = None) -> list[float]:
        """Return the circuit's values. ``basis`` has each qubit's last ``ry``, if there are any."""
        own = self.mixer.values_for(angles.mixer)
        assert own is not None
        named = dict(zip(self.mixer_names, own.tolist(), strict=True))
        for name, vector in ("β", angles.betas), ("γ", angles.gammas), ("φ", basis):
            if vector is not None:
                named |= {f"{name}[{index}]": each for index, each in enumerate(vector.tolist())}
        return self.folded.values(named | (self.seams.values(angles) if self.seams else {}))

    def bound(self, angles: Angles) -> QuantumCircuit:
        """Return the circuit of these angles."""
        return self.folded.circuit.assign_parameters(self.values(angles))

"""What a forecast returns."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

from qiskit_qaoa_params.ansatz.angles import Angles

FAINT = 0.2  # Of the ideal lead over a random guess.


@dataclass(frozen=True, kw_only=True)
class Forecast:
    """The result to expect of a backend at each depth.

    Attributes:
        backend: The evaluator's name, or ``None`` if measurements alone describe the device.
        angles: The angles at each depth, ascending. Any biases are one a qubit.
        energies: The expected ``⟨C⟩`` of each on the backend.
        ideal_energies: The same without noise.
        random_energy: The mean cost of a random guess, which is all that noise gives.
        best_depth: The depth of the lowest energy. Without noise, and unless angles were given,
            that past which little is gained.
        cost_range: The least and the greatest cost, if they are known.
        measured: The depth and the energy of each measurement that corrected it.
        method: The simulation method that gave the ideal energy at the best depth.
        approximation_error: How far that may be from the truth. The noise's model errs besides.
        notes: What it rests on.
    """

    backend: str | None
    angles: tuple[Angles, ...] = field(repr=False)
    energies: tuple[float, ...]
    ideal_energies: tuple[float, ...]
    random_energy: float
    best_depth: int
    cost_range: tuple[float, float] | None
    measured: tuple[tuple[int, float], ...]
    method: str
    approximation_error: float
    notes: tuple[str, ...]

    @property
    def depths(self) -> tuple[int, ...]:
        """The numbers of layers, ascending."""
        return tuple(angles.depth for angles in self.angles)

    @property
    def approximation_ratios(self) -> tuple[float | None, ...]:
        """The ratio of each of the ``energies``."""
        return tuple(map(self.ratio, self.energies))

    def ratio(self, energy: float) -> float | None:
        """Return an energy's approximation ratio, if the cost's range is known."""
        if self.cost_range is None:
            return None
        lowest, highest = self.cost_range
        return (highest - energy) / (highest - lowest) if highest > lowest else 1.0

    def signal(self, depth: int) -> float:
        """Return the share of the ideal lead over a random guess that is left at this depth."""
        index = self.depths.index(depth)
        ideal = self.random_energy - self.ideal_energies[index]
        return (self.random_energy - self.energies[index]) / ideal if ideal else 1.0

    def warning(self, depth: int) -> str | None:
        """Say so if the backend would return little more than noise at this depth."""
        if self.signal(depth) >= FAINT:
            return None
        is_hopeless = self.signal(self.best_depth) < FAINT
        return (
            f"at depth {depth} {self.backend or 'the device'} would return little more than "
            f"noise: the circuit keeps {self.signal(depth):.0%} of its lead over "
            f"a random guess. "
        ) + (
            "No depth does much better"
            if is_hopeless
            else f"It is too deep: try depth {self.best_depth}"
        )

    def to_dict(self) -> dict[str, Any]:
        """Return plain values, as ``forecast --json`` prints them."""
        return {
            "backend": self.backend,
            "depths": list(self.depths),
            "energies": list(self.energies),
            "ideal_energies": list(self.ideal_energies),
            "random_energy": self.random_energy,
            "best_depth": self.best_depth,
            "approximation_ratios": list(self.approximation_ratios),
            "cost_range": self.cost_range and list(self.cost_range),
            "measured": list(map(list, self.measured)),
            "method": self.method,
            "approximation_error": self.approximation_error,
            "angles": [angles.to_dict() for angles in self.angles],
            "notes": list(self.notes),
        }

    @classmethod
    def from_dict(cls, data: dict[str, Any]) -> Forecast:
        """Return the forecast whose ``to_dict()`` gave ``data``."""
        as_they_are = ("backend", "random_energy", "best_depth", "method", "approximation_error")
        return cls(
            angles=tuple(Angles(**angles) for angles in data["angles"]),
            energies=tuple(data["energies"]),
            ideal_energies=tuple(data["ideal_energies"]),
            cost_range=data["cost_range"] and tuple(data["cost_range"]),
            measured=tuple((depth, energy) for depth, energy in data["measured"]),
            notes=tuple(data["notes"]),
            **{name: data[name] for name in as_they_are},
        )

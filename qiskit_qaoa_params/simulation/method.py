"""The interface of every simulation method, and the features that one may offer."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Collection, Sequence
from typing import Any, ClassVar, Literal, Protocol

import numpy as np
from numpy.typing import NDArray

from qiskit_qaoa_params.ansatz.angles import Angles, Gradient
from qiskit_qaoa_params.ansatz.mixers import Mixer, XMixer
from qiskit_qaoa_params.ansatz.vectors import Vector
from qiskit_qaoa_params.problems import Problem

Feature = Literal["samples", "distribution", "z", "mixer_energy", "gradients"]
"""What may be learnt of a state, besides its energy."""

FEATURES: dict[Feature, str] = {
    "samples": "shots",
    "distribution": "distribution of costs",
    "z": "⟨Z⟩",
    "mixer_energy": "mixer energy",
    "gradients": "adjoint gradients",
}

ROUGHEST = 0.05
"""The most that an approximation may be off, as a share of the cost's range."""

# Calling a simulator takes about as long as a sweep over this many amplitudes.
_OVERHEAD = 1 << 15


class State(Protocol):
    """What can be read from the state of some angles. A method need have only what it offers."""

    def energy(self) -> float:
        """Return ``⟨C⟩``."""

    def z_expectations(self) -> Vector:
        """Return each ``⟨Z_j⟩``."""

    def mixer_energy(self) -> float:
        """Return ``⟨H_M⟩``."""

    def sample(self, shots: int, rng: np.random.Generator) -> NDArray[np.bool_]:
        """Measure every qubit, and return a row for each shot."""

    def sample_mixer_basis(self, shots: int, rng: np.random.Generator) -> NDArray[np.bool_]:
        """Measure every qubit's mixer term. Bit 0 is its ground state."""

    def gradient(self, of_cost: Any = None, mixer_weight: float = 0.0) -> Gradient:
        """Return the gradient of ``⟨of_cost(C)⟩ + mixer_weight · ⟨H_M⟩``."""


class Method(ABC):
    """One way to simulate one problem. It sets itself up when first needed, and keeps that.

    Attributes:
        name: As ``--method`` and results know it.
        offers: Its features. All but gradients are read from the state that ``run`` returns.
        mixers: The kinds of mixer that it serves.
        is_exact: Whether it is. One that is not serves only where no exact one does.
    """

    name: ClassVar[str]
    offers: ClassVar[frozenset[Feature]] = frozenset({"gradients"})
    mixers: ClassVar[tuple[type[Mixer], ...]] = (XMixer,)
    is_exact: ClassVar[bool] = True

    def __init__(self, problem: Problem) -> None:
        self.problem = problem

    @abstractmethod
    def work(self, depth: int, limit: float = math.inf) -> float:
        """Return the amplitudes swept for one energy, or infinity if it does not apply.

        It may also return infinity as soon as it knows that it would pass ``limit``. No choice
        depends on a clock, since a replayed run must make the same ones.
        """

    @abstractmethod
    def describe(self, depth: int) -> str:
        """Return the method as a note names it."""

    @abstractmethod
    def energy(self, angles: Angles) -> float:
        """Return ``⟨C⟩``."""

    @abstractmethod
    def energy_and_gradient(self, angles: Angles) -> tuple[float, Gradient]:
        """Return ``⟨C⟩`` and its derivatives by each γ and each β."""

    def energies(self, batch: Sequence[Angles]) -> Vector:
        """Return ``⟨C⟩`` for each set of angles."""
        return np.array(list(map(self.energy, batch)))

    def error(self, angles: Angles) -> float:
        """Return how far its energy may be from the truth. Keep it: it is asked for often."""
        return 0.0

    def is_too_rough(self, angles: Angles) -> bool:
        """Tell whether its energy may be too far off to be worth stating."""
        return self.error(angles) > ROUGHEST * self.problem.cost_range

    def rounded_to(self, rounding: float) -> Method:
        """Return a quicker form of it that rounds by at most this share of the cost's range."""
        return self

    def refined_energy(self, angles: Angles) -> float:
        """Return a more accurate ``⟨C⟩`` than ``energy`` does, to check a gain by."""
        return self.energy(angles)

    def gradient_work(self, depth: int) -> float:
        """Return the work of one gradient."""
        return 3 * self.work(depth)

    def shot_work(self, depth: int) -> float:
        """Return the work of each shot, once the state is known."""
        return 0.0

    def serves(self, needs: Collection[Feature], mixer: Mixer) -> bool:
        """Tell whether it has these features for this mixer. Samples tell all but gradients."""
        told = {"distribution", "z"} if "samples" in needs else set()
        return self.offers >= set(needs) - told and (
            mixer.is_plain or isinstance(mixer, self.mixers)
        )

    def run(self, angles: Angles) -> State:
        """Return the state, if it offers anything that is read from one."""
        raise NotImplementedError(f"{self.name} has no state")


def simulation_work(num_qubits: int, depth: int) -> int:
    """Return the amplitudes swept for one energy, with two sweeps to set up and to measure."""
    return ((1 << num_qubits) + _OVERHEAD) * (depth + 2)

"""Schedules: maps from a few parameters to the angles of every layer, with their Jacobians."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from qiskit_qaoa_params.ansatz.angles import Angles
from qiskit_qaoa_params.ansatz.vectors import Matrix, Vector


class Schedule(ABC):
    """A family of angles at one depth. Its parameters should be of order 1."""

    @abstractmethod
    def angles(self, parameters: Vector) -> Angles:
        """Return the member of the family at ``parameters``."""

    @abstractmethod
    def jacobian(self, parameters: Vector) -> Matrix:
        """Return the derivatives of all γ and then all β (rows) by the parameters (columns)."""


@dataclass(frozen=True, eq=False)
class LinearSchedule(Schedule):
    """The angles ``(γ, β) = basis @ parameters``: a row for each γ, and then for each β."""

    basis: Matrix

    @classmethod
    def separate(cls, gamma_basis: Matrix, beta_basis: Matrix) -> LinearSchedule:
        """Return the schedule whose first parameters set γ and whose others set β."""
        zeros = np.zeros_like
        return cls(np.block([[gamma_basis, zeros(beta_basis)], [zeros(gamma_basis), beta_basis]]))

    def angles(self, parameters: Vector) -> Angles:
        """Return the member of the family at ``parameters``."""
        return Angles(*np.split(self.basis @ parameters, 2))

    def jacobian(self, parameters: Vector) -> Matrix:
        """Return the basis, which is the Jacobian everywhere."""
        return self.basis

    def fit(self, angles: Angles) -> Vector:
        """Return the parameters that come nearest to ``angles``, which have the same depth."""
        # Rows of equal size, so that a tiny scale of γ is not taken for a lack of rank.
        sizes = np.repeat([np.abs(half).max() for half in np.split(self.basis, 2)], angles.depth)
        target = np.concatenate([angles.gammas, angles.betas])
        return np.asarray(np.linalg.lstsq(self.basis / sizes[:, np.newaxis], target / sizes)[0])


@dataclass(frozen=True, eq=False)
class BlockSchedule(Schedule):
    """Some layers free and the others as in ``base``.

    The parameters are the free γ, in their unit, and then the free β.
    """

    base: Angles
    layers: Sequence[int]
    gamma_unit: float

    @property
    def origin(self) -> Vector:
        """The parameters that give ``base``."""
        free = list(self.layers)
        return np.concatenate([self.base.gammas[free] / self.gamma_unit, self.base.betas[free]])

    def angles(self, parameters: Vector) -> Angles:
        """Return the member of the family at ``parameters``."""
        gammas, betas, free = self.base.gammas.copy(), self.base.betas.copy(), list(self.layers)
        gammas[free] = self.gamma_unit * parameters[: len(free)]
        betas[free] = parameters[len(free) :]
        return Angles(gammas, betas)

    def jacobian(self, parameters: Vector) -> Matrix:
        """Return the derivatives of all γ and then all β by the free ones."""
        return self._basis

    @cached_property
    def _basis(self) -> Matrix:
        free = np.eye(self.base.depth)[:, list(self.layers)]
        return LinearSchedule.separate(self.gamma_unit * free, free).basis


@dataclass(frozen=True, eq=False)
class AffineSchedule(Schedule):
    """The angles ``(γ, β) = base + basis @ parameters``."""

    base: Angles
    basis: Matrix

    def angles(self, parameters: Vector) -> Angles:
        """Return the member of the family at ``parameters``."""
        gammas, betas = np.split(self.basis @ parameters, 2)
        return Angles(self.base.gammas + gammas, self.base.betas + betas, mixer=self.base.mixer)

    def jacobian(self, parameters: Vector) -> Matrix:
        """Return the basis, which is the Jacobian everywhere."""
        return self.basis


@dataclass(frozen=True, eq=False)
class PassageSchedule(Schedule):
    """Eq. 28 of Wu and Chen: ``γ = √2 τ sin θ · base.γ`` and ``β = √2 τ cos θ · base.β``.

    The parameters are θ and then τ at evenly spaced knots, and cubic splines carry them to every
    layer. θ = π/4 and τ = 1 give back ``base``.
    """

    base: Angles
    knots: int

    @property
    def origin(self) -> Vector:
        """The parameters that give ``base``."""
        return np.repeat([math.pi / 4, 1.0], self.knots)

    def angles(self, parameters: Vector) -> Angles:
        """Return the member of the family at ``parameters``."""
        theta, tau = self._per_layer(parameters)
        return Angles(
            math.sqrt(2) * tau * np.sin(theta) * self.base.gammas,
            math.sqrt(2) * tau * np.cos(theta) * self.base.betas,
        )

    def jacobian(self, parameters: Vector) -> Matrix:
        """Return the derivatives of all γ and then all β by the θ knots and the τ knots."""
        theta, tau = (values[:, np.newaxis] for values in self._per_layer(parameters))
        sin, cos = np.sin(theta), np.cos(theta)
        gammas = math.sqrt(2) * self.base.gammas[:, np.newaxis] * self._spline
        betas = math.sqrt(2) * self.base.betas[:, np.newaxis] * self._spline
        return np.block([[tau * cos * gammas, sin * gammas], [-tau * sin * betas, cos * betas]])

    def refined(self, parameters: Vector, knots: int) -> tuple[PassageSchedule, Vector]:
        """Return the schedule with ``knots`` knots, and ``parameters`` interpolated to it."""
        interpolated = parameters.reshape(2, -1) @ spline_basis(self.knots, knots).T
        return PassageSchedule(self.base, knots), interpolated.ravel()

    @cached_property
    def _spline(self) -> Matrix:
        return spline_basis(self.knots, self.base.depth)

    def _per_layer(self, parameters: Vector) -> Matrix:
        return parameters.reshape(2, -1) @ self._spline.T


def ramp(depth: int, gamma: float, beta: float) -> Angles:
    """Return the annealing ramp ``γ_d = γ d / (p + 1)``, ``β_d = β (p + 1 - d) / (p + 1)``."""
    time = np.arange(1, depth + 1) / (depth + 1)
    return Angles(gamma * time, beta * (1 - time))


def ramps(depth: int, gamma_unit: float) -> LinearSchedule:
    """Return all linear ramps. The parameters are the heights of γ, in its unit, and of β."""
    unit = ramp(depth, gamma_unit, 1.0)
    return LinearSchedule.separate(unit.gammas[:, np.newaxis], unit.betas[:, np.newaxis])


def all_layers(depth: int, gamma_unit: float) -> LinearSchedule:
    """Return the schedule with every angle free: all γ, in their unit, and then all β."""
    return LinearSchedule.separate(gamma_unit * np.eye(depth), np.eye(depth))


def knotted(depth: int, knots: int, gamma_unit: float) -> LinearSchedule:
    """Return splines of γ, in its unit, and of β, with at most one knot a layer."""
    spline = spline_basis(min(knots, depth), depth)
    return LinearSchedule.separate(gamma_unit * spline, spline)


def fourier_series(depth: int, gamma_unit: float) -> LinearSchedule:
    """Return ``γ_j = Σ u_k sin((k - ½)(j - ½)π / p)`` and β as the same sum of cosines."""
    halves = np.arange(depth) + 0.5
    phases = np.outer(halves, halves) * math.pi / depth
    return LinearSchedule.separate(gamma_unit * np.sin(phases), np.cos(phases))


def spline_basis(knots: int, points: int) -> Matrix:
    """Return the matrix that takes values at even knots to their cubic spline at even points."""
    if knots == 1:
        return np.ones((points, 1))
    from scipy.interpolate import CubicSpline

    spline = CubicSpline(np.linspace(0, 1, knots), np.eye(knots))
    return np.asarray(spline(np.linspace(0, 1, points)))


def resampled(angles: Angles, depth: int) -> Angles:
    """Return the same curves at another depth, by the linear interpolation of INTERP."""
    if depth == angles.depth:
        return angles
    old = np.linspace(0, 1, angles.depth)
    new = np.linspace(0, 1, depth) if depth > 1 else np.array([0.5])
    gammas, betas = np.interp(new, old, angles.gammas), np.interp(new, old, angles.betas)
    return Angles(gammas, betas, mixer=angles.mixer)


def extrapolated(older: Angles, newer: Angles) -> Angles:
    """Return the bilinear start at depth p from the optima at depths p - 2 and p - 1.

    Each angle goes on changing with the depth as it last did, and the new layer continues the
    line through the two before it: Eqs. A1 to A3 of Lee et al.
    """

    def curve(old: Vector, new: Vector) -> Vector:
        drift = new[:-1] - old
        moved = new + np.append(drift, drift[-1])
        return np.append(moved, 2 * moved[-1] - moved[-2])

    return Angles(curve(older.gammas, newer.gammas), curve(older.betas, newer.betas))


def appended(angles: Angles, gammas: Vector, betas: Vector) -> Angles:
    """Return ``angles`` followed by more layers."""
    return Angles(
        np.append(angles.gammas, gammas), np.append(angles.betas, betas), mixer=angles.mixer
    )


def acting_depth(angles: Angles) -> int:
    """Return the depth without any last layers that do nothing. It may be 0."""
    return len(np.trim_zeros(np.logical_or(angles.gammas, angles.betas), "b"))


def padded(angles: Angles, depth: int) -> Angles:
    """Return the same state at a greater depth, by layers that do nothing."""
    zeros = np.zeros(depth - angles.depth)
    return appended(angles, zeros, zeros)

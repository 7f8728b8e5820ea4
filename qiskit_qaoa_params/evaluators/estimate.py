"""What an evaluator learns about one state."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from qiskit_qaoa_params.ansatz.angles import Angles, Gradient
from qiskit_qaoa_params.ansatz.vectors import Vector
from qiskit_qaoa_params.errors import InputError
from qiskit_qaoa_params.evaluators.request import Request

Bits = NDArray[np.bool_]

_ROUNDING = 1e-4  # Enough for a simulator in single precision.


@dataclass(frozen=True)
class Solution:
    """A measured assignment.

    Attributes:
        assignment: 0 or 1 for each variable, in order.
        cost: Its cost.
        facts: In a result, what it achieves in the problem's language, such as ``cut_weight``.
    """

    assignment: list[int]
    cost: float
    facts: dict[str, float | bool] = field(default_factory=dict)


class Distribution(NamedTuple):
    """Ascending costs and the probability, or the observed frequency, of each."""

    costs: Vector
    probabilities: Vector

    @classmethod
    def of(cls, costs: Vector, weights: Vector | None = None) -> Distribution:
        """Return the distribution of outcomes that have these costs and weights."""
        levels, level = np.unique(costs, return_inverse=True)
        totals = np.bincount(level, weights)
        return cls(levels, totals / totals.sum())


@dataclass(frozen=True, eq=False, kw_only=True)
class Estimate:
    """Expectation values at one set of angles.

    Each ``_error`` is a standard error: 0 for an exact value, and NaN after a single shot.
    What was not asked for, or is not known, is ``None``.

    Attributes:
        angles: Where the state was measured.
        energy: ``⟨C⟩``.
        value: The objective, which by default is the energy. An evaluator may leave it out.
        z: Each ``⟨Z_j⟩``.
        mixer_energy: ``⟨H_M⟩``, for the mixer of ``angles``.
        gradient: The adjoint gradient of ``value``.
        distribution: The costs seen, and how often.
        samples: The bits drawn: one row a shot, one column a qubit.
        best: The sample of lowest cost, among the feasible ones if there are any.
        approximation_error: How far ``energy`` may be from the truth, apart from shot noise.
    """

    angles: Angles
    energy: float
    energy_error: float = 0.0
    value: float = math.nan
    value_error: float = 0.0
    z: Vector | None = None
    z_error: Vector | None = None
    mixer_energy: float | None = None
    mixer_error: float = 0.0
    gradient: Gradient | None = None
    distribution: Distribution | None = None
    samples: Bits | None = None
    best: Solution | None = None
    approximation_error: float = 0.0

    @property
    def error(self) -> float | None:
        """``energy_error`` as a result states it: ``None`` where it is not known."""
        return None if math.isnan(self.energy_error) else self.energy_error

    def rescored(self, request: Request) -> Estimate:
        """Return it with its samples scored on the cost of another request."""
        assert self.samples is not None
        kept = "mixer_energy", "mixer_error", "approximation_error"
        scored = Estimate.from_samples(request, self.angles, self.samples)
        return replace(scored, **{name: getattr(self, name) for name in kept})

    @classmethod
    def from_samples(
        cls,
        request: Request,
        angles: Angles,
        samples: ArrayLike,
        mixer_samples: ArrayLike | None = None,
        *,
        correlated: int = 1,
    ) -> Estimate:
        """Return all that measured bits tell: ``"samples"``, ``"distribution"`` and ``"z"``.

        Args:
            request: What was asked.
            angles: Where the bits were drawn.
            samples: 0 or 1 for each shot (rows) and each variable (columns).
            mixer_samples: The same in the mixer's basis, where 0 is a qubit's ground state.
            correlated: How many shots in a row are not independent of each other.
        """
        problem = request.problem
        bits = _checked_bits(samples, problem.num_variables)
        costs = problem.terms.costs(bits)
        distribution = Distribution.of(costs)
        value, influence = request.objective.assess(*distribution, problem.typical_weight)
        spins = 1.0 - 2.0 * bits
        mixer = None
        if mixer_samples is not None:
            mixer = (2.0 * _checked_bits(mixer_samples, problem.num_variables) - 1.0).sum(axis=1)
        lowest = int(problem.ranking(bits, costs)[0])
        return cls(
            angles=angles,
            energy=float(costs.mean()),
            energy_error=float(_standard_error(costs, correlated)),
            value=value,
            value_error=float(_standard_error(influence(costs), correlated)),
            z=spins.mean(axis=0),
            z_error=_standard_error(spins, correlated),
            mixer_energy=None if mixer is None else float(mixer.mean()),
            mixer_error=0.0 if mixer is None else float(_standard_error(mixer, correlated)),
            distribution=distribution,
            samples=bits,
            best=Solution(bits[lowest].astype(int).tolist(), float(costs[lowest])),
        )

    @classmethod
    def from_probabilities(
        cls,
        request: Request,
        angles: Angles,
        probabilities: ArrayLike,
        mixer_probabilities: ArrayLike | None = None,
    ) -> Estimate:
        """Return all that exact probabilities tell: ``"distribution"`` and ``"z"``.

        Args:
            request: What was asked.
            angles: The state's angles.
            probabilities: One for each of ``request.costs``.
            mixer_probabilities: The same in the mixer's basis.
        """
        problem = request.problem
        outcomes = _checked_probabilities(probabilities, problem.num_variables)
        distribution = Distribution.of(request.costs, outcomes)
        mixer = None
        if mixer_probabilities is not None:
            mixer = _checked_probabilities(mixer_probabilities, problem.num_variables)
        return cls(
            angles=angles,
            energy=float(distribution.costs @ distribution.probabilities),
            value=request.objective.assess(*distribution, problem.typical_weight)[0],
            z=_z_expectations(outcomes) if request.z else None,
            z_error=np.zeros(problem.num_variables) if request.z else None,
            mixer_energy=None if mixer is None else -float(_z_expectations(mixer).sum()),
            distribution=distribution if request.distribution else None,
        )


def _checked_bits(samples: ArrayLike, size: int) -> Bits:
    bits = np.asarray(samples)
    if bits.ndim != 2 or not len(bits) or bits.shape[1] != size:
        raise InputError(
            f"samples need a row a shot and {size} columns, not the shape {bits.shape}"
        )
    if bits.dtype != bool and not np.isin(bits, (0, 1)).all():
        raise InputError("samples must be bits, 0 or 1; a spin of -1 is bit 1")
    return bits.astype(bool, copy=False)


def _checked_probabilities(probabilities: ArrayLike, size: int) -> Vector:
    given = np.asarray(probabilities)
    is_real = given.shape == (1 << size,) and np.isrealobj(given)
    if not (is_real and given.min() > -_ROUNDING and abs(given.sum() - 1) < _ROUNDING):
        raise InputError(f"probabilities must be {1 << size:,} real numbers that sum to 1")
    return given.astype(float, copy=False)


def _z_expectations(probabilities: Vector) -> Vector:
    qubits = range(probabilities.size.bit_length() - 1)
    return np.array([1 - 2 * probabilities.reshape(-1, 2, 1 << q)[:, 1].sum() for q in qubits])


def _standard_error(values: Vector, correlated: int) -> Vector:
    """The standard error of the mean over the first axis."""
    if correlated > 1:
        values = values.reshape(-1, correlated, *values.shape[1:]).mean(axis=1)
    if len(values) == 1:
        return np.full(values.shape[1:], math.nan)
    return np.asarray(values.std(axis=0, ddof=1) / math.sqrt(len(values)))

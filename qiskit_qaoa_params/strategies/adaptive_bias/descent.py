"""The loop of adaptive-bias QAOA: Adam on the angles and feedback on the biases, side by side."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from qiskit_qaoa_params.ansatz.angles import Angles
from qiskit_qaoa_params.ansatz.schedules import Schedule
from qiskit_qaoa_params.ansatz.vectors import Matrix, Vector
from qiskit_qaoa_params.evaluators import Estimate, Objective
from qiskit_qaoa_params.execution import Context
from qiskit_qaoa_params.optimizers import Landscape, race
from qiskit_qaoa_params.optimizers.adam import Adam
from qiskit_qaoa_params.strategies.adaptive_bias.biases import (
    bias_gamma_unit,
    fed_back,
    random_biases,
)

Slopes = Literal["adjoint", "forward", "central", "probes"]

_SHORT_MOVE = 0.1
_NO_SPIN = 1e-9
_SMOOTH_SHAPES = 2


@dataclass(frozen=True)
class _BiasedLayers(Schedule):
    """Every angle free. The parameters are all γ in their unit, all β, and then the biases."""

    depth: int
    gamma_unit: float

    def angles(self, parameters: Vector) -> Angles:
        """Return the member of the family at ``parameters``."""
        gammas, betas, biases = np.split(parameters, [self.depth, 2 * self.depth])
        return Angles(self.gamma_unit * gammas, betas, biases)

    def jacobian(self, parameters: Vector) -> Matrix:
        """Return the derivatives of all γ and then all β by the parameters."""
        units = np.repeat([self.gamma_unit, 1.0], self.depth)
        return np.asarray(units[:, np.newaxis] * np.eye(2 * self.depth, parameters.size))

    def fit(self, angles: Angles) -> Vector:
        """Return the parameters of ``angles``, which have biases."""
        assert angles.biases is not None
        return np.concatenate([angles.gammas / self.gamma_unit, angles.betas, angles.biases])


@dataclass(eq=False)
class _Restart:
    point: Vector
    adam: Adam
    value: float = math.inf
    converged: bool = False


@dataclass(eq=False, kw_only=True)
class BiasDescent:
    """Fig. 1 of Yu et al. at one depth. Each step measures all restarts in one job.

    Attributes:
        context: The run.
        depth: The number of layers.
        objective: What Adam minimises.
        slopes: Where gradients come from: the adjoint method, forward or central differences
            in every angle, or mirrored pairs of probes along smooth, random directions.
        width: The step of the differences or the probes.
        rate: Adam's.
        feedback: ℓ.
        tolerance: The change of an exact value, in typical weights, that counts as none.
        is_rough: Whether the gradients are only rough estimates.
        gamma_unit: The γ that counts as much as β = 1.
    """

    context: Context
    depth: int
    objective: Objective
    slopes: Slopes
    width: float
    rate: float
    feedback: float
    tolerance: float
    _restarts: list[_Restart] = field(init=False, default_factory=list)
    _lowest: Estimate | None = field(init=False, default=None)

    def __post_init__(self) -> None:
        self.is_rough = self.slopes in ("central", "probes")
        self.gamma_unit = bias_gamma_unit(self.context.problem, gentle=self.is_rough)
        self._layers = _BiasedLayers(self.depth, self.gamma_unit)

    @property
    def price(self) -> int:
        """The fewest evaluations that one step of one restart takes."""
        prices = {"adjoint": 1, "forward": 2 * self.depth + 1, "central": 4 * self.depth}
        return prices.get(self.slopes, 2)

    @property
    def best(self) -> Angles:
        """The lowest exact value's angles, or else the latest of the leading restart."""
        if self._lowest is not None:
            return self._lowest.angles
        return self._layers.angles(self._restarts[0].point)

    def first_biases(self) -> Vector:
        """Draw a restart's biases. Without feedback they are zero, which is plain QAOA."""
        if self.feedback:
            return random_biases(self.context)
        return np.zeros(self.context.problem.num_variables)

    def begin(self, starts: list[Angles]) -> None:
        """Take one start, with biases, for each restart."""
        self._restarts = [_Restart(self._layers.fit(s), Adam(2 * self.depth)) for s in starts]

    def evaluations_left(self, jobs: int = 1) -> float:
        """Return how many values the stage can still pay for, when asked in ``jobs`` batches."""
        size = 2 * self.depth + self.context.problem.num_variables
        return self.context.evaluations_left(self._layers.angles(np.ones(size)), jobs=jobs)

    def descend(self, steps: int) -> None:
        """Take up to ``steps`` steps. Call it inside ``context.stage``."""
        for step in range(steps):
            active = [each for each in self._restarts if not each.converged]
            active = active[: int(min(len(active), self.evaluations_left() / self.price))]
            if not active:
                return
            repeats, rate = 1, self.rate
            if self.context.noisy:
                # Spread the budget over the steps, and end on short moves that average the noise.
                share = self.evaluations_left(steps - step) / (steps - step)
                repeats = max(1, int(share / (self.price * len(active))))
                rate *= 1 - step / steps
            self._step(active, repeats, rate)

    def compare(self) -> None:
        """Make ``best`` the restart that fresh values favour. Call it inside ``context.stage``."""
        ends = [each.point for each in self._restarts]
        landscape = Landscape(self.context, self._layers, ends[0], self.objective, None)
        try:
            race(landscape, ends)
        finally:  # The budget may end the race early, and its leader then still counts.
            self._restarts[0].point = landscape.best

    def _step(self, active: list[_Restart], repeats: int, rate: float) -> None:
        designs = [self._offsets(repeats) for _ in active]
        padding = [(0, 0), (0, self.context.problem.num_variables)]
        batch = [
            self._layers.angles(point)
            for restart, offsets in zip(active, designs, strict=True)
            for point in restart.point + np.pad(offsets, padding)
        ]
        estimates = self.context.evaluate(
            batch, z=True, objective=self.objective, gradient=self.slopes == "adjoint"
        )
        size = len(designs[0])
        for index, (restart, offsets) in enumerate(zip(active, designs, strict=True)):
            self._advance(restart, offsets, estimates[index * size : (index + 1) * size], rate)
        if self.is_rough:
            self._restarts.sort(key=lambda restart: restart.value)

    def _advance(
        self, restart: _Restart, offsets: Matrix, estimates: list[Estimate], rate: float
    ) -> None:
        weight = self.context.problem.typical_weight
        values = np.array([each.value for each in estimates]) / weight
        if (adjoint := estimates[0].gradient) is not None:
            slope = np.concatenate([adjoint.gammas * self.gamma_unit, adjoint.betas])
            slope /= weight
        elif self.slopes == "forward":
            slope = (values[1:] - values[0]) / self.width
        else:
            slope = (values - values.mean()) @ offsets / (len(offsets) * self.width**2)

        angles, biases = np.split(restart.point, [2 * self.depth])
        z = np.array([each.z for each in estimates]).mean(axis=0)
        if max(np.abs(z).max(), np.abs(biases).max()) < _NO_SPIN:
            # Under a flip symmetry no feedback ever leaves h = 0.
            biases = self.first_biases()
        else:
            biases = fed_back(biases, z, self.feedback)
        point = np.concatenate([angles + restart.adam.move(slope, rate), biases])

        if not self.context.noisy:
            self._keep_lowest(estimates[:1] if self.slopes == "forward" else estimates)
            is_still = np.linalg.norm(point - restart.point) < _SHORT_MOVE
            is_level = abs(values.mean() - restart.value) < self.tolerance
            restart.converged = bool(is_still and is_level) and not self.is_rough
        restart.point, restart.value = point, float(values.mean())

    def _keep_lowest(self, estimates: list[Estimate]) -> None:
        # A tie goes to the earlier estimate, whichever way rounding falls.
        margin = 1e-9 * self.context.problem.typical_weight
        for estimate in estimates:
            if self._lowest is None or estimate.value < self._lowest.value - margin:
                self._lowest = estimate

    def _offsets(self, repeats: int) -> Matrix:
        """Where one restart is measured, as one row of changes to its angles an evaluation."""
        size = 2 * self.depth
        if self.slopes == "adjoint":
            return np.zeros((1, size))
        if self.slopes == "forward":
            return self.width * np.eye(size + 1, size, k=-1)
        if self.slopes == "central":
            directions = np.tile(np.eye(size), (repeats, 1))
        else:
            # Few values cannot resolve every angle, and smooth changes gain the most.
            count = min(_SMOOTH_SHAPES + repeats.bit_length() - 1, self.depth)
            time = (np.arange(self.depth) + 0.5) / self.depth
            shapes = np.cos(math.pi * np.outer(np.arange(count), time))
            signs = self.context.rng.choice([-1.0, 1.0], (repeats, 2, count))
            directions = (signs @ shapes).reshape(repeats, size) / math.sqrt(count)
        return self.width * np.vstack([directions, -directions])

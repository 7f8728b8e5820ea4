"""The evaluator on the built-in simulator."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from qiskit_qaoa_params.ansatz.angles import Angles, Gradient
from qiskit_qaoa_params.ansatz.mixers import X_MIXER
from qiskit_qaoa_params.errors import InputError, unknown, whole_number
from qiskit_qaoa_params.evaluators.estimate import Distribution, Estimate
from qiskit_qaoa_params.evaluators.evaluator import GateEvaluator, checked_shots
from qiskit_qaoa_params.evaluators.job import Job, Reply
from qiskit_qaoa_params.evaluators.objectives import MEAN
from qiskit_qaoa_params.evaluators.request import Request
from qiskit_qaoa_params.evaluators.usage import Usage
from qiskit_qaoa_params.problems import Problem
from qiskit_qaoa_params.simulation import Simulator
from qiskit_qaoa_params.simulation.method import Feature, Method, State
from qiskit_qaoa_params.simulation.networks.method import TensorNetwork
from qiskit_qaoa_params.simulation.selection import METHODS, Methods, methods_for
from qiskit_qaoa_params.simulation.statevector.method import StatevectorMethod
from qiskit_qaoa_params.simulation.statevector.state import State as Statevector
from qiskit_qaoa_params.simulation.subspace.state import SubspaceState


class BuiltinEvaluator(GateEvaluator):
    """Exact values and adjoint gradients from the built-in simulator, or samples of its state.

    Where the state is too large or far slower, energies and their gradients come from the closed
    form or from light cones, which are as exact. Past those, approximate methods serve, and a
    result states their error. Evaluations without the state are booked as classical ones too.

    Args:
        shots: Bit strings drawn for each circuit, or ``None`` for exact values.
        method: ``"statevector"``, ``"closed-form"``, ``"light-cone"``, ``"tensor-network"`` or
            ``"belief-propagation"``, or ``"auto"`` for the best that serves each request.
        bond: The bond of the tensor network. By default 6 at degree 3, and less above.

    Raises:
        InputError: The method is not known, or draws no shots.
    """

    name = "builtin"
    ideal = quick = True

    def __init__(
        self, *, shots: int | None = None, method: str = "auto", bond: int | None = None
    ) -> None:
        if method not in (names := ["auto", *METHODS]):
            raise unknown("method", method, names)
        self.shots = None if shots is None else checked_shots("shots", shots)
        kinds = [kind for name, kind in METHODS.items() if method in ("auto", name)]
        offers = {feature for kind in kinds for feature in kind.offers}
        if shots is not None and "samples" not in offers:
            raise InputError(f"the method {method} draws no shots")
        if bond is not None and TensorNetwork not in kinds:
            raise InputError(f"the method {method} has no bond")
        self.offers = frozenset(
            offers if shots is None else offers - {"gradients"} | {"distribution"}
        )
        self.mixers = tuple({mixer: None for kind in kinds for mixer in kind.mixers})
        self.matches_simulator = StatevectorMethod in kinds  # Else that must not speak for it.
        self._bond = None if bond is None else whole_number("bond", bond, 1)
        self._method = method
        self._latest: Methods | None = None

    def methods(self, problem: Problem) -> Methods:
        """Return the methods for ``problem``. The latest are kept, with their tables."""
        latest = self._latest
        if latest is None or latest.problem is not problem:
            latest = self._latest = methods_for(problem, self._method, self._bond)
        return latest

    def simulator(self, problem: Problem) -> Simulator:
        """Return the statevector simulator of ``problem``."""
        return self.methods(problem).statevector.simulator

    def method(self, request: Request) -> str:
        """Return the name of the method that would serve ``request``."""
        return self._chosen(request).name

    def settings(self) -> dict[str, Any]:
        """Return what must be the same for a journal to be resumed."""
        chosen = {"method": self._method != "auto" and self._method, "bond": self._bond}
        return super().settings() | {name: value for name, value in chosen.items() if value}

    def error(self, request: Request, estimate: Estimate) -> float:
        """Return the error of the method that gave an estimate."""
        return self._chosen(request).error(estimate.angles)

    def work(self, request: Request) -> float:
        """Return the work of drawing the shots, which only a network takes long over."""
        shots = request.num_circuits * (request.shots or 0)
        return shots * self._chosen(request).shot_work(request.batch[0].depth)

    def price(self, request: Request) -> Usage:
        """Return what one job would spend, or refuse what no method can compute."""
        usage = super().price(request)
        if "distribution" in self._chosen(request).offers:  # It has the state.
            return usage
        return replace(usage, classical_evaluations=len(request.batch) + usage.gradients)

    def submit(self, request: Request) -> Job:
        """Return a job that computes its reply when waited for."""
        return Job(lambda: Reply(self._marked(request), self.price(request)))

    def _chosen(self, request: Request) -> Method:
        needs: list[Feature] = ["samples"] if request.shots is not None else []
        mixer = next((a.mixer for a in request.batch if not a.mixer.is_plain), X_MIXER)
        depth = request.batch[0].depth
        return self.methods(request.problem).choose(depth, needs + request.needs(), mixer)

    def _marked(self, request: Request) -> list[Estimate]:
        method = self._chosen(request)
        estimates = self._estimates(method.rounded_to(request.rounding), request)
        if method.is_exact:
            return estimates
        return [replace(each, approximation_error=math.nan) for each in estimates]

    def _estimates(self, method: Method, request: Request) -> list[Estimate]:
        batch = request.batch
        if request.shots is not None:
            rng = request.rng()
            return [_sampled(method.run(a), request, a, request.shots, rng) for a in batch]
        needs = request.needs()
        if needs not in ([], ["gradients"]):
            return [_exact(method.run(angles), request, angles) for angles in batch]
        found: Iterable[tuple[float, Gradient | None]]
        if needs:
            found = map(method.energy_and_gradient, batch)
        elif request.refined:
            found = ((method.refined_energy(angles), None) for angles in batch)
        else:
            found = ((energy, None) for energy in method.energies(batch).tolist())
        return [
            Estimate(
                angles=angles,
                energy=energy,
                value=energy,
                gradient=gradient,
            )
            for angles, (energy, gradient) in zip(batch, found, strict=True)
        ]


def _sampled(
    state: State, request: Request, angles: Angles, shots: int, rng: np.random.Generator
) -> Estimate:
    samples = state.sample(shots, rng)
    mixer_samples = state.sample_mixer_basis(shots, rng) if request.mixer_energy else None
    return Estimate.from_samples(request, angles, samples, mixer_samples)


def _exact(state: State, request: Request, angles: Angles) -> Estimate:
    energy = value = state.energy()
    distribution = influence = None
    if request.distribution or request.objective != MEAN:
        assert isinstance(state, Statevector | SubspaceState)
        distribution = Distribution(*state.cost_distribution())
        value, influence = request.objective.assess(*distribution, request.problem.typical_weight)
    return Estimate(
        angles=angles,
        energy=energy,
        value=value,
        z=state.z_expectations() if request.z else None,
        z_error=np.zeros(request.problem.num_variables) if request.z else None,
        mixer_energy=state.mixer_energy() if request.mixer_energy else None,
        distribution=distribution if request.distribution else None,
        # Last, since it consumes the state.
        gradient=state.gradient(influence, request.mixer_weight) if request.gradient else None,
    )

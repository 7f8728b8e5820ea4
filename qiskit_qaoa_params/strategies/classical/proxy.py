"""The homogeneous heuristic of Sud, Hadfield, Rieffel, Tubman and Hogg."""

from __future__ import annotations

import math
from copy import copy
from dataclasses import dataclass
from typing import Literal

import numpy as np

from qiskit_qaoa_params.ansatz.angles import Angles
from qiskit_qaoa_params.ansatz.schedules import LinearSchedule, all_layers, resampled
from qiskit_qaoa_params.ansatz.vectors import Vector
from qiskit_qaoa_params.errors import InputError
from qiskit_qaoa_params.execution import Context
from qiskit_qaoa_params.optimizers import gamma_unit
from qiskit_qaoa_params.problems.phases.operator import has_phase
from qiskit_qaoa_params.problems.stand_ins.look_alikes import LookAlikes
from qiskit_qaoa_params.simulation.proxy import (
    Ensemble,
    Loss,
    LossName,
    Model,
    make_loss,
    obstacle,
    sampled_model,
)
from qiskit_qaoa_params.simulation.proxy.sampled import BINS, WALKS
from qiskit_qaoa_params.strategies.annealing.tqa import TQA
from qiskit_qaoa_params.strategies.classical.median_transfer import median_angles
from qiskit_qaoa_params.strategies.options import option
from qiskit_qaoa_params.strategies.strategy import GradientName, Strategy, check_start

_FIRST_GAMMAS, _FIRST_BETAS = np.array([0.05, 0.3]), np.array([0.45, 0.1])
_MOST_FREE_LAYERS = 3
_RUNGS = (4, 6, 9, 14, 21, 32, 48, 72)
_MODEL_VARIABLES, _TRANSFER_VARIABLES = 20, 9
# BFGS's first step has length 1, which in radians would leap out of the start's valley.
_STRIDE = 0.1
_TOLERANCE = 1e-5


@dataclass(frozen=True, kw_only=True)
class Proxy(Strategy):
    """Angles optimised on a classical model, with no quantum evaluation (Sud et al.)."""

    name = "proxy"
    any_mixer = False

    gradient: GradientName = option("auto", "How the model's gradients are found. auto is adjoint.")
    model: Literal["auto", "analytic", "sampled", "median-transfer"] = option(
        "auto", "auto is analytic where that applies. median-transfer is the paper's baseline."
    )
    objective: Literal["auto"] | LossName = option(
        "auto", "What to optimise. auto is centered for analytic MaxCut and XOR, else optimum."
    )
    schedule: Literal["auto", "free", "ramp"] = option(
        "auto", "Every angle, or the ends of two lines. auto is free up to depth 3."
    )
    start: Angles | None = option(None, "Angles to start from, of any depth: with --set, a file.")
    max_variables: int | None = option(
        None, "Model a larger problem at this size. By default 20; 9 for median-transfer.", above=0
    )
    max_iterations: int = option(200, "The most iterations of BFGS.", above=0)
    walks: int = option(
        WALKS, "The random walks that the sampled model learns from.", above=0, most=1_000_000
    )
    bins: int = option(BINS, "The most levels of cost in the sampled model.", above=1, most=1000)
    instances: int = option(10, "The small instances of median-transfer.", above=0, most=10_000)

    def __post_init__(self) -> None:
        super().__post_init__()
        check_start(self, self.start)
        if self.model == "median-transfer" and self.objective != "auto":
            raise InputError("median-transfer minimises true energies, so it takes no objective")

    def find_angles(self, context: Context, depth: int) -> Angles:
        """Return the angles that are best for the model (Algorithm 3)."""
        problem = context.problem
        if has_phase(problem) and self.model != "median-transfer":
            context.note("The proxy models the phase operator alone, as if that were the cost.")
            context = copy(context)
            context.problem = problem = problem.phase
        unit = gamma_unit(problem)
        start = resampled(self.start or Angles(unit * _FIRST_GAMMAS, _FIRST_BETAS), depth)
        schedule = self._schedule(depth, unit)
        if not problem.terms.variables:
            context.note("The cost is constant, so all angles are equally good.")
            return start
        if self.model == "median-transfer":
            size = min(problem.num_variables, self.max_variables or _TRANSFER_VARIABLES)
            context.note(f"The angles are medians over random instances of {size} variables.")
            search = TQA(gradient=self.gradient, max_iterations=self.max_iterations)
            return median_angles(
                context, search, schedule, start, instances=self.instances, size=size
            )
        analytic = self.model == "analytic" or (self.model == "auto" and not obstacle(problem))
        model = self._analytic(context) if analytic else self._sampled(context)
        if model.num_variables < problem.num_variables:
            context.note(f"It models {model.num_variables} variables at this problem's density.")
        usual: LossName = "centered" if analytic and problem.terms.products else "optimum"
        loss = make_loss(model, usual if self.objective == "auto" else self.objective)
        if self.start is None:  # From the first ramp, a deep search may leap into a wrong valley.
            start = resampled(start, min(depth, _RUNGS[0]))
            for layers in (each for each in _RUNGS if each < depth):
                ramp = self._schedule(layers, unit)
                start = self._minimize(context, model, loss, ramp, resampled(start, layers))
        return self._minimize(context, model, loss, schedule, resampled(start, depth))

    def _schedule(self, depth: int, unit: float) -> LinearSchedule:
        most_free = {"auto": _MOST_FREE_LAYERS, "free": depth, "ramp": 2}[self.schedule]
        if depth <= most_free:
            return all_layers(depth, unit)
        time = np.linspace(0, 1, depth)
        ends = np.column_stack([1 - time, time])
        return LinearSchedule.separate(unit * ends, ends)

    def _analytic(self, context: Context) -> Model:
        ensemble = Ensemble.of(context.problem).shrunk(self.max_variables or _MODEL_VARIABLES)
        context.note("The proxy is the analytic model of this problem's random class.")
        return ensemble.model()

    def _sampled(self, context: Context) -> Model:
        problem, size = context.problem, self.max_variables or _MODEL_VARIABLES
        why = f", since {reason}" if (reason := obstacle(problem)) else ""
        context.note(f"The proxy is the sampled model of a stand-in, with binned costs{why}.")
        # On the problem itself the walks would meet its optimum, or if it is large, no low cost.
        stand_in = LookAlikes(problem).draw(min(size, problem.num_variables), context.rng)
        model = sampled_model(stand_in, context.rng, self.walks, self.bins)
        with context.stage("walks"):
            context.book_classical(self.walks * (stand_in.num_variables + 1))
        return model

    def _minimize(
        self, context: Context, model: Model, loss: Loss, schedule: LinearSchedule, start: Angles
    ) -> Angles:
        from scipy.optimize import minimize

        schedule = LinearSchedule(_STRIDE * schedule.basis)
        best, lowest = schedule.fit(start), math.inf

        def keep(point: Vector, value: float) -> float:
            nonlocal best, lowest
            if value < lowest:
                best, lowest = point.copy(), value
            return value

        def value(point: Vector) -> float:
            context.book_classical(1)
            return keep(point, loss(model.weights(schedule.angles(point)))[0])

        def value_and_gradient(point: Vector) -> tuple[float, Vector]:
            context.book_classical(2)  # The gradient counts as one, as on a stand-in.
            found, gradient = model.value_and_gradient(schedule.angles(point), loss)
            return keep(point, found), gradient @ schedule.basis

        adjoint = self.gradient != "finite-difference"
        with context.stage("proxy"):
            minimize(
                value_and_gradient if adjoint else value,
                best,
                jac=adjoint,
                method="BFGS",
                options={"gtol": _TOLERANCE, "maxiter": self.max_iterations},
            )
        return schedule.angles(best)

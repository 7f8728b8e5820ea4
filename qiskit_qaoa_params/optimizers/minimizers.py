"""Adapters for SciPy's methods and for a user's own minimiser."""

from __future__ import annotations

import bisect
import inspect
import math
from collections.abc import Callable
from typing import Any

import numpy as np

from qiskit_qaoa_params.ansatz.vectors import Matrix, Vector
from qiskit_qaoa_params.errors import InputError, excerpt
from qiskit_qaoa_params.optimizers.landscape import Landscape

Minimizer = Callable[..., Any]

# SciPy's methods, and the options through which each takes the tolerance.
_WITHOUT_GRADIENT = {
    "nelder-mead": ("xatol", "fatol"),
    "powell": ("xtol", "ftol"),
    "cobyla": ("tol",),
    "cobyqa": ("final_tr_radius",),
}
_WITH_HESSIAN = {
    **dict.fromkeys(("dogleg", "trust-ncg", "trust-exact", "trust-krylov"), ("gtol",)),
    "newton-cg": ("xtol",),
}
_WITH_GRADIENT = {
    **dict.fromkeys(("bfgs", "l-bfgs-b", "cg", "tnc", "trust-constr"), ("gtol",)),
    "slsqp": ("ftol",),
    **_WITH_HESSIAN,
}
SCIPY_METHODS = _WITH_GRADIENT | _WITHOUT_GRADIENT
_UNBOUNDED = {"bfgs", "cg", *_WITH_HESSIAN}

# SciPy's first radius of 1 would leap out of the valley that a good start lies in.
_FIRST_RADIUS = 0.25
# Nearer than this, noisy values differ by little but their noise.
_LAST_NOISY_RADIUS = 0.02
_POINTS_PER_PARAMETER = 8
_HESSIAN_STEP = 1e-4
_UNNOTICED = 1e-3  # Of the tolerance.


def uses_gradient(method: str | Minimizer) -> bool:
    """Return whether this method of SciPy, or this minimiser, asks for gradients."""
    return _takes(method, "jac") if callable(method) else method in _WITH_GRADIENT


def run_scipy(
    landscape: Landscape, method: str, tolerance: float, max_iterations: int | None
) -> None:
    """Minimise with one of ``SCIPY_METHODS``."""
    from scipy.optimize import minimize

    if landscape.bounded and method in _UNBOUNDED:
        raise InputError(f"the optimizer {method} cannot keep to bounds; use l-bfgs-b")
    noisy, start = landscape.context.noisy, landscape.best
    # SLSQP bounds the change of the value, which near a minimum is the gradient squared.
    options = dict.fromkeys(SCIPY_METHODS[method], tolerance ** (2 if method == "slsqp" else 1))
    if radius := {"cobyla": "rhobeg", "cobyqa": "initial_tr_radius"}.get(method):
        last = max(tolerance, _LAST_NOISY_RADIUS) if noisy else tolerance
        options = {**dict.fromkeys(options, last), radius: max(_FIRST_RADIUS, last)}
    takes_differences = method in _WITH_HESSIAN or (uses_gradient(method) and landscape.step)
    if not takes_differences:  # They would magnify the rounding.
        landscape.rounding = _UNNOTICED * min(options.values())
    if max_iterations is not None:
        options["maxfun" if method == "tnc" else "maxiter"] = max_iterations

    def follow(point: Vector, *_: object) -> None:
        landscape.best = landscape.clip(point)

    function: Callable[[Vector], object] = landscape.value
    if uses_gradient(method):
        function = landscape.value_and_gradient
    elif noisy:
        points = _POINTS_PER_PARAMETER * (start.size + 1)
        left = min(landscape.evaluations_left(points), 1e9)
        function = _noisy_value(landscape, repeats=max(1, int(left // points)))
    minimize(
        function,
        start,
        method=method,
        jac=uses_gradient(method) or None,
        hess=(lambda point: _hessian(landscape, point)) if method in _WITH_HESSIAN else None,
        bounds=_pairs(landscape),
        callback=follow if noisy and uses_gradient(method) else None,
        options=options,
    )


def run_own(landscape: Landscape, minimizer: Minimizer) -> None:
    """Minimise with ``minimizer(fun, x0)``, and give it ``jac`` and ``bounds`` if it takes them."""
    extras: dict[str, object] = {}
    if _takes(minimizer, "jac"):
        extras["jac"] = lambda point: landscape.value_and_gradient(np.asarray(point, float))[1]
    if landscape.bounded and _takes(minimizer, "bounds"):
        extras["bounds"] = _pairs(landscape)
    start = landscape.best
    value = _noisy_value(landscape, repeats=1) if landscape.context.noisy else landscape.value
    seen: set[bytes] = set()

    def function(parameters: Any) -> float:
        point = np.asarray(parameters, float)
        if not seen and not landscape.context.noisy and not np.array_equal(point, start):
            value(start)  # SPSA never asks for it, and it is the best of the stage before.
        seen.add(point.tobytes())
        return value(point)

    answer = minimizer(function, start.copy(), **extras)
    point = np.asarray(getattr(answer, "x", answer))
    if point.shape != start.shape:
        raise InputError(
            f"an optimizer must return {start.size} parameters, or a result that holds them as "
            f".x, not {excerpt(answer)}"
        )
    point = landscape.clip(point.astype(float))
    if landscape.context.noisy or landscape.best_value == math.inf:
        landscape.best = point
    elif point.tobytes() not in seen:  # Its answer stands only if it is the best seen.
        landscape.value(point)


def _takes(minimizer: Minimizer, parameter: str) -> bool:
    return parameter in inspect.signature(minimizer).parameters


def _pairs(landscape: Landscape) -> list[tuple[float, float]] | None:
    return list(zip(landscape.lower, landscape.upper, strict=True)) if landscape.bounded else None


def _noisy_value(landscape: Landscape, repeats: int) -> Callable[[Vector], float]:
    """The mean of ``repeats`` values, for methods that know nothing of noise.

    Their own answer is the luckiest point, so ``best`` follows the centre of the lowest few.
    """
    ranked: list[tuple[float, Vector]] = []

    def value(point: Vector) -> float:
        mean = float(landscape.values([point] * repeats).mean())
        bisect.insort(ranked, (mean, point.copy()), key=lambda entry: entry[0])
        lowest = [point for _, point in ranked[: math.isqrt(len(ranked))]]
        landscape.best = landscape.clip(np.mean(lowest, axis=0))
        return mean

    return value


def _hessian(landscape: Landscape, point: Vector) -> Matrix:
    """Central differences of the gradient, made positive definite as dogleg needs."""

    def gradient(at: Vector) -> Vector:
        return landscape.value_and_gradient(at)[1]

    steps = _HESSIAN_STEP * np.eye(point.size)
    hessian = np.array([gradient(point + step) - gradient(point - step) for step in steps])
    curvatures, axes = np.linalg.eigh((hessian + hessian.T) / (4 * _HESSIAN_STEP))
    return np.asarray(axes * np.maximum(np.abs(curvatures), _HESSIAN_STEP) @ axes.T)

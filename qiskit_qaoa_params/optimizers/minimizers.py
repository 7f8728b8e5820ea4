"""Adapters for SciPy's methods and for a user's own minimiser."""

from __future__ import annotations

import inspect
from collections.abc import Callable
from typing import Any

import numpy as np

from qiskit_qaoa_params.angles import Vector
from qiskit_qaoa_params.errors import InputError, excerpt
from qiskit_qaoa_params.optimizers.landscape import Landscape
from qiskit_qaoa_params.schedules import Matrix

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

# SciPy's first radius of 1 would leap out of the valley that a good start lies in.
_FIRST_RADIUS = 0.25
_HESSIAN_STEP = 1e-4


def uses_gradient(method: str) -> bool:
    """Return whether this method of SciPy asks for gradients."""
    return method in _WITH_GRADIENT


def run_scipy(
    landscape: Landscape, method: str, tolerance: float, max_iterations: int | None
) -> None:
    """Minimise with one of ``SCIPY_METHODS``."""
    from scipy.optimize import minimize

    # SLSQP bounds the change of the value, which near a minimum is the gradient squared.
    options = dict.fromkeys(SCIPY_METHODS[method], tolerance ** (2 if method == "slsqp" else 1))
    if max_iterations is not None:
        options["maxfun" if method == "tnc" else "maxiter"] = max_iterations
    if radius := {"cobyla": "rhobeg", "cobyqa": "initial_tr_radius"}.get(method):
        options[radius] = max(_FIRST_RADIUS, tolerance)
    answer = minimize(
        landscape.value_and_gradient if uses_gradient(method) else landscape.value,
        landscape.best,
        method=method,
        jac=uses_gradient(method) or None,
        hess=(lambda point: _hessian(landscape, point)) if method in _WITH_HESSIAN else None,
        options=options,
    )
    if landscape.session.noisy:
        landscape.best = answer.x


def run_own(landscape: Landscape, minimizer: Minimizer) -> None:
    """Minimise with ``minimizer(fun, x0)``, and give it ``jac`` if it has that parameter."""
    extras = {}
    if "jac" in inspect.signature(minimizer).parameters:
        extras["jac"] = lambda point: landscape.value_and_gradient(np.asarray(point, float))[1]
    start = landscape.best
    answer = minimizer(lambda x: landscape.value(np.asarray(x, float)), start.copy(), **extras)
    point = np.asarray(getattr(answer, "x", answer))
    if point.shape != start.shape:
        raise InputError(
            f"an optimizer must return {start.size} parameters, or a result that holds them as "
            f".x, not {excerpt(answer)}"
        )
    landscape.best = point.astype(float)


def _hessian(landscape: Landscape, point: Vector) -> Matrix:
    """Central differences of the gradient, made positive definite as dogleg needs."""

    def gradient(at: Vector) -> Vector:
        return landscape.value_and_gradient(at)[1]

    steps = _HESSIAN_STEP * np.eye(point.size)
    hessian = np.array([gradient(point + step) - gradient(point - step) for step in steps])
    curvatures, axes = np.linalg.eigh((hessian + hessian.T) / (4 * _HESSIAN_STEP))
    return np.asarray(axes * np.maximum(np.abs(curvatures), _HESSIAN_STEP) @ axes.T)

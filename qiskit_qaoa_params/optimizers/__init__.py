"""Optimisers: each moves ``Landscape.best`` downhill until it converges or the budget ends."""

from qiskit_qaoa_params.optimizers.landscape import Bounds, Landscape, gamma_unit
from qiskit_qaoa_params.optimizers.minimizers import (
    SCIPY_METHODS,
    Minimizer,
    run_own,
    run_scipy,
    uses_gradient,
)
from qiskit_qaoa_params.optimizers.model import run_model
from qiskit_qaoa_params.optimizers.race import race
from qiskit_qaoa_params.optimizers.spsa import run_spsa

BATCHED_METHODS = {"model": run_model, "spsa": run_spsa}

__all__ = [
    "BATCHED_METHODS",
    "SCIPY_METHODS",
    "Bounds",
    "Landscape",
    "Minimizer",
    "gamma_unit",
    "race",
    "run_own",
    "run_scipy",
    "uses_gradient",
]

"""Optimisers: each moves ``Landscape.best`` downhill until it converges or the budget ends."""

from qiskit_qaoa_params.optimizers.landscape import Landscape
from qiskit_qaoa_params.optimizers.minimizers import (
    SCIPY_METHODS,
    Minimizer,
    run_own,
    run_scipy,
    uses_gradient,
)

__all__ = ["SCIPY_METHODS", "Landscape", "Minimizer", "run_own", "run_scipy", "uses_gradient"]

"""Refining on an approximate simulator, whose errors a descent would exploit unless checked."""

from __future__ import annotations

from qiskit_qaoa_params.ansatz.angles import Angles
from qiskit_qaoa_params.execution import Context
from qiskit_qaoa_params.strategies.auto.exact import refine_exact_values
from qiskit_qaoa_params.strategies.auto.start import Start
from qiskit_qaoa_params.strategies.strategy import OptimizingStrategy


def refine_approximate_values(
    strategy: OptimizingStrategy, context: Context, start: Start
) -> Angles:
    """Descend, and keep the end only if a more accurate evaluation confirms the gain."""
    old = start.angles
    method = context.approximation(old.depth)
    assert method is not None
    if method.is_too_rough(old.with_default(context.mixer)):
        context.note(f"auto did not refine its start: {method.describe(old.depth)} is too rough.")
        return old
    new, gain = refine_exact_values(strategy, context, start, spare=2), 0.0
    with context.stage("check"):
        before, after = context.evaluate([old, new], refined=True)
        gain = before.energy - after.energy
    # The refined values only correct to first order, which fails where the error is large.
    if gain > max(method.error(each.with_default(context.mixer)) for each in (old, new)):
        context.note(f"A more accurate evaluation confirmed a gain of {gain:.2g} in the energy.")
        return new
    context.note("auto kept its start: a more accurate evaluation confirmed no clear gain.")
    return old

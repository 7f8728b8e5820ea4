"""Plots of the angles that a run found, and of its way there. None needs a simulation."""

from __future__ import annotations

from itertools import islice
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from qiskit_qaoa_params.analysis.evolution import Evolution
from qiskit_qaoa_params.analysis.plots import canvas
from qiskit_qaoa_params.analysis.plots.canvas import BLUE, GREY, ORANGE
from qiskit_qaoa_params.ansatz.angles import Angles
from qiskit_qaoa_params.ansatz.vectors import Vector
from qiskit_qaoa_params.errors import InputError, excerpt, whole_number
from qiskit_qaoa_params.problems.scoring.samples import Samples
from qiskit_qaoa_params.solver.reporting.measurement import Measurement
from qiskit_qaoa_params.solver.result import Evaluation, Result
from qiskit_qaoa_params.strategies.annealing.qaa_init import normalized_ramp

_MAX_NAMED_STAGES = 8


def schedule(source: Evaluation | Angles, *, ax: Axes | None = None) -> Axes:
    """Plot γ and β by layer, of a result or of bare angles."""
    angles = source.angles if isinstance(source, Evaluation) else source
    if not isinstance(angles, Angles):
        raise InputError(f"expected a result or an Angles, not {excerpt(source)}")
    return _by_layer(ax, "Angle", {"γ (cost)": angles.gammas, "β (mixer)": angles.betas})


def passage(source: Any, angles: Angles | None = None, *, ax: Axes | None = None) -> Axes:
    """Plot each layer's balance θ and strength τ against the ramp of ``qaa-init``.

    They solve ``γ = √2 τ sin θ · ramp.γ`` and ``β = √2 τ cos θ · ramp.β``, so the ramp itself has
    θ = π/4 and τ = 1. ``source`` is a result, or a problem that comes with ``angles``.
    """
    evolution = Evolution(source, angles)
    angles = evolution.angles
    ramp = normalized_ramp(evolution.compact, angles.depth)
    cost, mixer = angles.gammas / ramp.gammas, angles.betas / ramp.betas
    theta, tau = np.arctan2(cost, mixer), np.hypot(cost, mixer) / np.sqrt(2)
    ax = _by_layer(ax, "Against the ramp (dotted)", {"θ (balance)": theta, "τ (strength)": tau})
    ax.axhline(np.pi / 4, color=BLUE, linestyle=":", linewidth=1)
    ax.axhline(1, color=ORANGE, linestyle=":", linewidth=1)
    return ax


def convergence(result: Result, *, ax: Axes | None = None) -> Axes:
    """Plot every energy that the strategy saw against the shots spent by then.

    Exact values cost no shots, and are plotted in their order.
    """
    history = _checked(result).history
    shots = np.array([step.shots for step in history])
    ax = canvas.axes(ax, "Shots" if shots.any() else "Evaluations", "Energy")
    if not history:
        return canvas.blank(ax, "The strategy evaluated nothing")
    spent = _spread(shots) if shots.any() else np.arange(1, len(history) + 1)
    energies = np.array([step.energy for step in history])
    errors = np.array([step.energy_error or np.nan for step in history])
    stages = [step.stage for step in history]
    if len(set(stages)) > _MAX_NAMED_STAGES:
        stages = ["evaluations"] * len(history)

    entries: list[tuple[Any, str]] = []
    for index, stage in enumerate(dict.fromkeys(stages)):
        own, color = np.array(stages) == stage, canvas.style(index)["color"]
        entries.append((ax.plot(spent[own], energies[own], ".", color=color, ms=5)[0], stage))
        low, high = energies[own] - errors[own], energies[own] + errors[own]
        ax.vlines(spent[own], low, high, color=color, alpha=0.25, linewidth=1)
    # The lowest of many noisy values is mostly luck, so only exact ones get a running record.
    if not shots.any():
        lowest = np.minimum.accumulate(energies)
        (record,) = ax.step(spent, lowest, where="post", color=GREY, lw=1)
        entries.append((record, "lowest so far"))
    if result.energy is not None:
        entries.append((ax.axhline(result.energy, color="black", ls="--", lw=1), "result"))
    canvas.count_along_x(ax)
    canvas.legend(ax, entries)
    return ax


def samples(result: Measurement, most: int = 16, *, ax: Axes | None = None) -> Axes:
    """Plot the counts of the ``most`` frequent bit strings, with those of the lowest cost marked.

    Raises:
        InputError: The result holds no samples.
    """
    if not isinstance(result, Measurement):
        raise InputError(f"expected a result, not {excerpt(result)}")
    (best,), most = result.top(1), whole_number("most", most, 1)
    counts = dict(islice((result.counts or {}).items(), most))
    bits = Samples.of_counts(counts, result.problem.num_variables).bits
    is_best = np.isclose(result.problem.terms.costs(bits), best.cost)
    ax = canvas.axes(ax, "Bit string, with qubit 0 last", "Shots")
    places, heights = np.arange(len(counts)), np.array(list(counts.values()))
    kinds = [
        (is_best, ORANGE, f"lowest cost measured, {best.cost:.6g}"),
        (~is_best, BLUE, "others"),
    ]
    bars = [(ax.bar(places[k], heights[k], color=c), text) for k, c, text in kinds if k.any()]
    names = [text if len(text) <= 24 else f"{text[:10]}…{text[-10:]}" for text in counts]
    ax.set_xticks(places, names, rotation=90, fontfamily="monospace", fontsize="small")
    canvas.legend(ax, bars)
    return ax


def biases(result: Result, *, ax: Axes | None = None) -> Axes:
    """Plot each qubit's bias at each new lowest energy and at the end, coloured by its best bit.

    The other evaluations are left out, since several starts take turns in them.

    Raises:
        InputError: The result has no biases.
    """
    final = _checked(result).angles.biases
    if final is None:
        raise InputError(f"{result.strategy} found no biases; adaptive-bias is one that does")
    energies = np.array([step.energy for step in result.history])
    records = np.flatnonzero(energies == np.minimum.accumulate(energies))
    seen = (result.history[index].angles.biases for index in records)
    paths = np.array([*(np.zeros_like(final) if each is None else each for each in seen), final])
    ax = canvas.axes(ax, "Evaluations", "Bias at the lowest energy so far")
    lines = ax.plot([*records, energies.size], paths, ".-", color=GREY, lw=1.2, markevery=[-1])
    if result.best is not None:
        named = {}
        for line, variable in zip(lines, result.qubit_variables, strict=True):
            bit = result.best.assignment[variable]
            line.set_color(ORANGE if bit else BLUE)
            named[bit] = line, f"{bit} in the best assignment"
        canvas.legend(ax, (named[bit] for bit in sorted(named)))
    canvas.count_along_x(ax)
    return ax


def _spread(shots: Vector) -> Vector:
    """The evaluations of one job share its total, so each is given its part of that job."""
    totals, sizes = np.unique(shots, return_counts=True)
    ends = np.cumsum([0, *sizes])
    return np.asarray(np.interp(np.arange(1, shots.size + 1), ends, [0, *totals]))


def _by_layer(ax: Axes | None, ylabel: str, curves: dict[str, Vector]) -> Axes:
    ax = canvas.axes(ax, "Layer", ylabel)
    for index, (label, values) in enumerate(curves.items()):
        ax.plot(np.arange(1, values.size + 1), values, ms=4, label=label, **canvas.style(index))
    canvas.count_along_x(ax)
    ax.legend(fontsize="small")
    return ax


def _checked(result: object) -> Result:
    if not isinstance(result, Result):
        raise InputError(f"expected the result of solve, not {excerpt(result)}")
    return result

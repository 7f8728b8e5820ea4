"""The plot of what a circuit's shots add to their control."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from qiskit_qaoa_params.analysis.plots import canvas
from qiskit_qaoa_params.analysis.plots.canvas import BLUE, GREY, ORANGE
from qiskit_qaoa_params.classical.comparison import Figures
from qiskit_qaoa_params.errors import InputError, excerpt
from qiskit_qaoa_params.solver.reporting.measurement import Measurement


def comparison(result: Measurement, *, ax: Axes | None = None) -> Axes:
    """Plot the median best cost against the number of shots, for the circuit and for its rivals.

    Raises:
        InputError: The result has no comparison, since it has no samples.
    """
    if not isinstance(result, Measurement):
        raise InputError(f"expected a result, not {excerpt(result)}")
    if (found := result.comparison) is None:
        raise InputError("this result has no comparison: it had no shots, or is an older file")
    ax = canvas.axes(ax, "Shots", "Best cost, in the median")
    curves: list[tuple[str, Figures, str, str]] = []
    for contest, how, line in (found.raw, "", "--"), (found.repaired, ", repaired", "-"):
        if contest:
            line = line if found.repaired else "-"
            curves += [(f"shots{how}", contest.device, BLUE, line)]
            curves += [(f"control{how}", contest.control, GREY, line)]
    if rival := found.annealing:
        curves.append((f"annealing, sweeps: {rival.sweeps:,}", rival, ORANGE, "-"))
    entries: list[tuple[Any, str]] = []
    for label, side, color, line in curves:
        shots, costs = np.array(side.best_by_shots, dtype=float).T
        entries.append((ax.plot(shots, costs, line, color=color, marker=".")[0], label))
    if found.target is not None:
        name = "optimum" if found.is_optimum else "best cost seen"
        entries.append((ax.axhline(found.target, color="black", ls=":", lw=1), name))
    ax.set_xscale("log")
    ax.set_title(canvas.literal(found.sentence, width=90), fontsize="small", loc="left")
    canvas.legend(ax, entries)
    return ax

"""Success against the size, with its fitted exponent."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from qiskit_qaoa_params.analysis.exponents import (
    SCALING_METRICS,
    TOO_SHORT,
    Points,
    fitted,
    points,
    series,
)
from qiskit_qaoa_params.analysis.plots import canvas, curves
from qiskit_qaoa_params.analysis.ranking import check_confidence


def scaling(
    study: Any,
    metric: str = "success_probability",
    *,
    statistic: str = "mean",
    confidence: float = 0.95,
    ax: Axes | None = None,
) -> Axes:
    """Plot success against the size on a log scale, beside a random guess and Grover's search.

    Grover's line is the square root of the guess's: its success for each query, but for a constant.

    Args:
        study: A ``Study``, or its frame or some of the rows.
        metric: As for :func:`qiskit_qaoa_params.analysis.scaling`.
        statistic: ``"mean"`` or ``"median"``, over the instances of each size.
        confidence: That of each point's bootstrap interval.
        ax: By default new axes.

    Returns:
        The axes. The legend gives each exponent with its standard error.

    Raises:
        InputError: An argument is wrong, or the frame lacks a column.
    """
    check_confidence(confidence)
    found = [(labels, points(runs, metric, statistic)) for labels, runs in series(study, metric)]
    ax = canvas.axes(ax, "Variables", f"{SCALING_METRICS[metric]} ({statistic})")
    if not found:
        return canvas.blank(ax, "No strategy has a success probability at two sizes")
    varied = [key for key in found[0][0] if len({str(labels[key]) for labels, _ in found}) > 1]
    entries: curves.Entries = []
    guesses: dict[str, tuple[Points, float, str]] = {}
    for index, (labels, own) in enumerate(found):
        fit, look = fitted(own, metric, confidence), canvas.style(index)
        tails = [(1 - confidence) / 2, (1 + confidence) / 2]
        low, high = np.quantile(own.resampled, tails, axis=0, method="nearest")
        ax.vlines(own.sizes, low, high, color=look["color"], alpha=0.5)
        (dots,) = ax.plot(own.sizes, own.values, look["marker"], color=look["color"])
        words = [f"depth {labels[k]}" if k == "depth" else str(labels[k]) for k in varied]
        name = f"{', '.join(words) or labels['strategy']}: "
        if "exponent" not in fit:
            entries.append((dots, name + fit["verdict"]))
            continue
        sign = 1 if metric == "time_to_solution" else -1
        line = fit["prefactor"] * 2 ** (sign * fit["exponent"] * own.sizes)
        ax.plot(own.sizes, line, color=look["color"], linewidth=1)
        caveat = f" ({TOO_SHORT})" * (fit["verdict"] == TOO_SHORT)
        entries.append((dots, f"{name}c = {fit['exponent']:.3f} ± {fit['error']:.3f}{caveat}"))
        if np.isfinite(own.guesses).all():
            exponent = fit["guess_exponent"]
            guesses.setdefault(f"{exponent:.3f}", (own, exponent, look["color"]))
    for own, exponent, color in guesses.values():
        is_shared = len(guesses) == 1  # Otherwise each has the colour of the series that it is for.
        (grover,) = ax.plot(
            own.sizes, np.sqrt(own.guesses), "--", c="k" if is_shared else color, lw=1
        )
        (guess,) = ax.plot(own.sizes, own.guesses, ":", c=canvas.GREY if is_shared else color)
        entries += [(grover, f"Grover: c = {exponent / 2:.3f}")]
        entries += [(guess, f"{curves.GUESS}: c = {exponent:.3f}")]
    ax.set_yscale("log")
    canvas.count_along_x(ax)
    canvas.legend(ax, entries, outside=True)
    return ax

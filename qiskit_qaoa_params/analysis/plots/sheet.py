"""The plots of one run on one sheet, as ``solve --plot`` writes it."""

from __future__ import annotations

import io
import os
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from qiskit_qaoa_params.analysis.noise import noise_words
from qiskit_qaoa_params.analysis.plots import canvas, runs, states
from qiskit_qaoa_params.analysis.plots.comparisons import comparison
from qiskit_qaoa_params.errors import InputError, TooLargeError
from qiskit_qaoa_params.formats import write_bytes
from qiskit_qaoa_params.solver.reporting.measurement import Measurement
from qiskit_qaoa_params.solver.result import Result

_FORMATS = ("png", "svg", "pdf")


def save_overview(result: Measurement, path: str | os.PathLike[str]) -> None:
    """Write a run's schedule, convergence, costs, any biases and comparison as PNG, SVG or PDF.

    Of what ``score`` or ``evaluate`` returned, it writes the comparison. It needs no display,
    and leaves pyplot alone.

    Raises:
        InputError: The suffix is none of those, or the file cannot be written.
    """
    kind, image = image_format(path), io.BytesIO()
    _overview(result).savefig(image, format=kind, dpi=130)
    write_bytes(path, image.getvalue())


def image_format(path: str | os.PathLike[str]) -> str:
    """Return the format that the suffix names, or refuse it."""
    kind = Path(path).suffix.lower().removeprefix(".")
    if kind not in _FORMATS:
        raise InputError(f"{path}: the name of a plot must end in .png, .svg or .pdf")
    return kind


def _overview(result: Measurement) -> Figure:
    if not isinstance(result, Result):
        figure = Figure(figsize=(8, 5), layout="constrained")
        comparison(result, ax=figure.add_subplot())
        return figure
    second = runs.passage if result.angles.biases is None else runs.biases
    panels: list[Callable[..., Axes]] = [runs.schedule, second, runs.convergence, _costs]
    panels += [comparison] * (result.comparison is not None)
    rows = ["ab", "cd", "ee"][: len(panels) - 2]
    figure = Figure(figsize=(11, 3.75 * len(rows)), layout="constrained")
    for panel, ax in zip(panels, figure.subplot_mosaic(";".join(rows)).values(), strict=True):
        panel(result, ax=ax)
    problem = f"{result.problem.kind} with {result.problem.num_variables:,} variables"
    title = f"{result.strategy} at depth {result.depth} on {result.backend}: {problem}"
    lines = [title, f"Simulated with {noise_words(result.noise)}"] if result.noise else [title]
    figure.suptitle("\n".join(canvas.literal(line, width=130) for line in lines), fontsize=11)
    return figure


def _costs(result: Result, *, ax: Axes) -> Axes:
    if result.distribution or states.was_simulated(result):
        with suppress(TooLargeError):
            return states.cost_distribution(result, ax=ax)
    return canvas.blank(canvas.axes(ax, "Cost", "Probability"), "Too large to simulate")

"""Plots of runs and of studies. Each draws on ``ax``, or on new axes, and returns them."""

from qiskit_qaoa_params.analysis.plots.comparisons import comparison
from qiskit_qaoa_params.analysis.plots.exponents import scaling
from qiskit_qaoa_params.analysis.plots.forecasts import forecast
from qiskit_qaoa_params.analysis.plots.runs import biases, convergence, passage, samples, schedule
from qiskit_qaoa_params.analysis.plots.sheet import save_overview
from qiskit_qaoa_params.analysis.plots.states import cost_distribution, landscape, proxy_landscape
from qiskit_qaoa_params.analysis.plots.studies import (
    by_depth,
    by_noise,
    by_size,
    quality_against_cost,
    ranking,
)
from qiskit_qaoa_params.analysis.plots.sweeps import by_strategy, depth_and_noise

__all__ = [
    "biases",
    "by_depth",
    "by_noise",
    "by_size",
    "by_strategy",
    "comparison",
    "convergence",
    "cost_distribution",
    "depth_and_noise",
    "forecast",
    "landscape",
    "passage",
    "proxy_landscape",
    "quality_against_cost",
    "ranking",
    "samples",
    "save_overview",
    "scaling",
    "schedule",
]

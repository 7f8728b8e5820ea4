"""Measures of states and of runs. Unlike a strategy, they may look at the solution."""

from qiskit_qaoa_params.analysis.decision import Verdict, decide
from qiskit_qaoa_params.analysis.exponents import scaling
from qiskit_qaoa_params.analysis.interpolation import Spectrum, spectrum
from qiskit_qaoa_params.analysis.layerwise import TradeOff, trade_off
from qiskit_qaoa_params.analysis.papers.homogeneity import Homogeneity, homogeneity
from qiskit_qaoa_params.analysis.papers.homotopy import energy_by_alpha
from qiskit_qaoa_params.analysis.proxy import ProxyLandscapes, proxy_landscapes, proxy_overlaps
from qiskit_qaoa_params.analysis.quality import Measures, measures, measures_by_layer
from qiskit_qaoa_params.analysis.ranking import rank
from qiskit_qaoa_params.analysis.states import (
    annealing_entropy,
    entanglement_entropy,
    participation_ratio,
)

__all__ = [
    "Homogeneity",
    "Measures",
    "ProxyLandscapes",
    "Spectrum",
    "TradeOff",
    "Verdict",
    "annealing_entropy",
    "decide",
    "energy_by_alpha",
    "entanglement_entropy",
    "homogeneity",
    "measures",
    "measures_by_layer",
    "participation_ratio",
    "proxy_landscapes",
    "proxy_overlaps",
    "rank",
    "scaling",
    "spectrum",
    "trade_off",
]

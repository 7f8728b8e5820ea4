"""Strategies: ways to find angles, each a short sequence of stages."""

from qiskit_qaoa_params.strategies.adaptive_bias import AdaptiveBias
from qiskit_qaoa_params.strategies.adaptive_bias_free import AdaptiveBiasFree
from qiskit_qaoa_params.strategies.adiabatic_passage import AdiabaticPassage
from qiskit_qaoa_params.strategies.auto import Auto
from qiskit_qaoa_params.strategies.bilinear import Bilinear
from qiskit_qaoa_params.strategies.fourier import Fourier
from qiskit_qaoa_params.strategies.homotopy import Homotopy
from qiskit_qaoa_params.strategies.interp import Interp, InterpLinear
from qiskit_qaoa_params.strategies.layerwise import ITLW, Layerwise
from qiskit_qaoa_params.strategies.proxy import Proxy
from qiskit_qaoa_params.strategies.qaa import QAA, QAAInit
from qiskit_qaoa_params.strategies.random_start import RandomStart
from qiskit_qaoa_params.strategies.strategy import OptimizingStrategy, Strategy
from qiskit_qaoa_params.strategies.tqa import TQA
from qiskit_qaoa_params.strategies.trajectories import Trajectories
from qiskit_qaoa_params.strategies.transfer import Transfer

__all__ = [
    "ITLW",
    "QAA",
    "TQA",
    "AdaptiveBias",
    "AdaptiveBiasFree",
    "AdiabaticPassage",
    "Auto",
    "Bilinear",
    "Fourier",
    "Homotopy",
    "Interp",
    "InterpLinear",
    "Layerwise",
    "OptimizingStrategy",
    "Proxy",
    "QAAInit",
    "RandomStart",
    "Strategy",
    "Trajectories",
    "Transfer",
]

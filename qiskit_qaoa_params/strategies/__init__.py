"""Strategies: ways to find angles, each a short sequence of stages."""

from qiskit_qaoa_params.strategies.adiabatic_passage import AdiabaticPassage
from qiskit_qaoa_params.strategies.fourier import Fourier
from qiskit_qaoa_params.strategies.interp import Interp, InterpLinear
from qiskit_qaoa_params.strategies.qaa import QAA, QAAInit
from qiskit_qaoa_params.strategies.random_start import RandomStart
from qiskit_qaoa_params.strategies.strategy import OptimizingStrategy, Strategy
from qiskit_qaoa_params.strategies.tqa import TQA

__all__ = [
    "QAA",
    "TQA",
    "AdiabaticPassage",
    "Fourier",
    "Interp",
    "InterpLinear",
    "OptimizingStrategy",
    "QAAInit",
    "RandomStart",
    "Strategy",
]

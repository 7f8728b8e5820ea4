"""Strategies: ways to find angles, each a short sequence of stages."""

from qiskit_qaoa_params.strategies.adaptive_bias.adaptive_bias import AdaptiveBias
from qiskit_qaoa_params.strategies.adaptive_bias.adaptive_bias_free import AdaptiveBiasFree
from qiskit_qaoa_params.strategies.annealing.adiabatic_passage import AdiabaticPassage
from qiskit_qaoa_params.strategies.annealing.qaa import QAA
from qiskit_qaoa_params.strategies.annealing.qaa_init import QAAInit
from qiskit_qaoa_params.strategies.annealing.tqa import TQA
from qiskit_qaoa_params.strategies.auto import Auto
from qiskit_qaoa_params.strategies.classical.proxy import Proxy
from qiskit_qaoa_params.strategies.classical.transfer import Transfer
from qiskit_qaoa_params.strategies.deepening.bilinear import Bilinear
from qiskit_qaoa_params.strategies.deepening.fourier import Fourier
from qiskit_qaoa_params.strategies.deepening.interp import Interp
from qiskit_qaoa_params.strategies.deepening.interp_linear import InterpLinear
from qiskit_qaoa_params.strategies.deepening.itlw import ITLW
from qiskit_qaoa_params.strategies.deepening.layerwise import Layerwise
from qiskit_qaoa_params.strategies.deepening.trajectories import Trajectories
from qiskit_qaoa_params.strategies.deepening.transition_states import TransitionStates
from qiskit_qaoa_params.strategies.homotopy import Homotopy
from qiskit_qaoa_params.strategies.random_start import RandomStart
from qiskit_qaoa_params.strategies.recursive import Recursive
from qiskit_qaoa_params.strategies.rounds import Rounds
from qiskit_qaoa_params.strategies.strategy import OptimizingStrategy, Strategy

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
    "Recursive",
    "Rounds",
    "Strategy",
    "Trajectories",
    "Transfer",
    "TransitionStates",
]

"""Mixers: the state that a circuit starts in, and the gates that follow each cost layer.

Qiskit is imported only where gates are made.
"""

from qiskit_qaoa_params.ansatz.mixers.mixer import Cardinality, Mixer
from qiskit_qaoa_params.ansatz.mixers.product import (
    X_MIXER,
    BiasedMixer,
    XMixer,
    basis_angles,
    biases_on,
)
from qiskit_qaoa_params.ansatz.mixers.registry import MIXERS, as_mixer
from qiskit_qaoa_params.ansatz.mixers.vector import GroverMixer, VectorMixer
from qiskit_qaoa_params.ansatz.mixers.warm_start import WarmStartMixer
from qiskit_qaoa_params.ansatz.mixers.xy import XYMixer

__all__ = [
    "MIXERS",
    "X_MIXER",
    "BiasedMixer",
    "Cardinality",
    "GroverMixer",
    "Mixer",
    "VectorMixer",
    "WarmStartMixer",
    "XMixer",
    "XYMixer",
    "as_mixer",
    "basis_angles",
    "biases_on",
]

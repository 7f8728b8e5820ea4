"""The classical homogeneous proxy for QAOA, by Sud, Hadfield, Rieffel, Tubman and Hogg."""

from qiskit_qaoa_params.simulation.proxy.ensemble import Ensemble, obstacle
from qiskit_qaoa_params.simulation.proxy.losses import LossName, make_loss
from qiskit_qaoa_params.simulation.proxy.model import Loss, Model
from qiskit_qaoa_params.simulation.proxy.sampled import sampled_model

__all__ = ["Ensemble", "Loss", "LossName", "Model", "make_loss", "obstacle", "sampled_model"]

"""Exact energies of sparse problems, from a small state for each term."""

from qiskit_qaoa_params.simulation.light_cones.energy import LightCones, simulation_work
from qiskit_qaoa_params.simulation.light_cones.hypergraph import Hypergraph

__all__ = ["Hypergraph", "LightCones", "simulation_work"]

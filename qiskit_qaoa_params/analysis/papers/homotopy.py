"""How closely a homotopy follows the ground state on its way to the cost (Kundu et al.)."""

from __future__ import annotations

from collections import defaultdict

import numpy as np

from qiskit_qaoa_params.analysis.evolution import Evolution
from qiskit_qaoa_params.ansatz.angles import Angles
from qiskit_qaoa_params.errors import InputError
from qiskit_qaoa_params.solver.result import Result
from qiskit_qaoa_params.strategies import Homotopy


def energy_by_alpha(result: Result) -> dict[float, float]:
    """Return Eq. 11 for each α of a run of ``homotopy``, from 0 at the ground state to 1.

    It is the lowest ``⟨H(α)⟩`` among the angles that the stage evaluated, as a share of the range
    of ``H(α) = (1 - α) H_M + α C``. ``C`` has the scale that the run gave it.

    Raises:
        InputError: The result is another strategy's or from noisy values, or has over 12 qubits.
    """
    if not (isinstance(result, Result) and result.strategy == Homotopy.name):
        raise InputError("energy_by_alpha needs the result of a run of homotopy")
    if result.shots or result.noise or any(step.energy_error for step in result.history):
        raise InputError("energy_by_alpha needs exact values: the best noisy probe would flatter")
    evolution = Evolution(result)
    mixer, costs = evolution.hamiltonians("the range of H(α) on", 4 * 8)
    unit = evolution.compact.typical_weight if result.options["rescale"] else 1.0
    energies = {}
    for alpha, tried in _angles_by_alpha(result).items():
        levels = np.linalg.eigvalsh((1 - alpha) * mixer + np.diag(alpha * costs / unit))
        states = (evolution.simulator.run(each.with_default(evolution.mixer)) for each in tried)
        least = min((1 - alpha) * s.mixer_energy() + alpha * s.energy() / unit for s in states)
        energies[alpha] = float(max(0, least - levels[0]) / (np.ptp(levels) or 1))
    return energies


def _angles_by_alpha(result: Result) -> dict[float, list[Angles]]:
    tried = defaultdict(list)
    for step in result.history:
        name, _, alpha = step.stage.partition(" ")
        if name == "alpha":
            tried[float(alpha)].append(step.angles)
    return tried

"""Whole statevectors under a mixer that acts on them directly."""

from __future__ import annotations

from collections.abc import Callable
from threading import Lock

import numpy as np

from qiskit_qaoa_params.ansatz.angles import Angles, Gradient
from qiskit_qaoa_params.ansatz.mixers import VectorMixer
from qiskit_qaoa_params.ansatz.vectors import Vector
from qiskit_qaoa_params.errors import InputError
from qiskit_qaoa_params.simulation.memory import AMPLITUDE_BYTES, check_fits
from qiskit_qaoa_params.simulation.statevector.engine import Engine
from qiskit_qaoa_params.simulation.statevector.gates import GateState
from qiskit_qaoa_params.simulation.statevector.layers import Amplitudes

_BETA, _STEP, _TOLERANCE = 0.37, 1e-6, 1e-5
_MOST_CHECKED_QUBITS = 20  # Gates on more take seconds.


class VectorState(GateState):
    """Applies the cost as one diagonal, and each mixer layer by the mixer's own ``evolve``."""

    def __init__(self, engine: Engine, angles: Angles) -> None:
        mixer = angles.mixer
        assert isinstance(mixer, VectorMixer)
        self._engine, self._angles, self._lock = engine, angles, Lock()
        self._mixer: VectorMixer = mixer
        self._num_qubits = size = engine.tiling.num_qubits
        check_fits(size, 6 * AMPLITUDE_BYTES, f"the mixer {mixer.name} on")
        vector = np.array(mixer.start(size), dtype=complex)
        for gamma, beta in zip(angles.gammas.tolist(), angles.betas.tolist(), strict=True):
            vector = mixer.evolve(vector * self._phases(gamma), beta)
        self._vector = vector * np.exp(-1j * angles.gammas.sum() * engine.costs.constant)
        self._costs = engine.costs.mapped(None)(slice(None))
        self._energy = engine.costs.constant + float(np.vdot(vector, self._costs * vector).real)

    def _phases(self, gamma: float) -> Amplitudes:
        costs = self._engine.costs
        phases: Amplitudes = np.exp(-1j * gamma * costs.values)
        return phases.take(costs.levels) if costs.levels.size else phases

    def _gradient(  # type: ignore[override]
        self, weights: Callable[[slice], Vector] | None, mixer_weight: float
    ) -> Gradient:
        if mixer_weight:
            self._in_mixer_basis()
        mixer, angles, state = self._mixer, self._angles, self._vector.copy()
        adjoint = (self._costs if weights is None else weights(slice(0, state.size))) * state
        gradient = Gradient(np.zeros(angles.depth), np.zeros(angles.depth))
        for layer in reversed(range(angles.depth)):
            gradient.betas[layer] = 2 * np.vdot(adjoint, mixer.apply(state.copy())).imag
            beta, back = float(angles.betas[layer]), self._phases(-angles.gammas[layer])
            state, adjoint = (mixer.evolve(each, -beta) * back for each in (state, adjoint))
            gradient.gammas[layer] = 2 * np.vdot(adjoint, self._costs * state).imag
        return gradient


def check_consistent(mixer: VectorMixer, size: int) -> None:
    """Refuse a mixer whose parts disagree: it would give wrong gradients, or another circuit."""
    from qiskit import QuantumCircuit
    from qiskit.quantum_info import Statevector

    def require(holds: object, rule: str) -> None:
        if not holds:
            raise InputError(f"in the mixer {mixer.name}, {rule}")

    def is_near(one: Amplitudes, other: Amplitudes) -> bool:
        return bool(np.linalg.norm(one - other) <= _TOLERANCE * (1 + np.linalg.norm(one)))

    def is_same_state(one: Amplitudes, other: Amplitudes) -> bool:
        return bool(abs(abs(np.vdot(one, other)) - 1) <= _TOLERANCE)

    mixer.check(size)
    check_fits(size, 8 * AMPLITUDE_BYTES, f"the mixer {mixer.name} on")
    probe = np.random.default_rng(0).normal(size=2 << size).view(complex)
    probe /= np.linalg.norm(probe)
    start, evolved = mixer.start(size), mixer.evolve(probe.copy(), _BETA)
    shapes = {np.shape(each) for each in (start, evolved, mixer.apply(probe.copy()))}
    require(shapes == {probe.shape}, f"start, evolve and apply must return {probe.size} amplitudes")
    require(is_same_state(start, start), "the start must have the norm 1")
    require(is_same_state(evolved, evolved), "evolve must keep the norm")
    ahead, behind = (mixer.evolve(probe.copy(), _BETA + step) for step in (_STEP, -_STEP))
    require(
        is_near(1j * (ahead - behind) / (2 * _STEP), mixer.apply(evolved.copy()))
        and is_near(mixer.evolve(evolved.copy(), -_BETA), probe),
        "evolve(vector, β) must be exp(-iβ H) @ vector, where apply(vector) is H @ vector",
    )
    if type(mixer).append_layer is not VectorMixer.append_layer and size <= _MOST_CHECKED_QUBITS:
        first, layer = QuantumCircuit(size), QuantumCircuit(size)
        mixer.append_start(first)
        mixer.append_layer(layer, _BETA)
        require(is_same_state(Statevector(first).data, start), "append_start must prepare start")
        by_gates = Statevector(probe).evolve(layer).data
        require(is_same_state(by_gates, evolved), "append_layer must do what evolve does")

"""Runs the kernels for one problem: their buffers, their threads and their arguments."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache, partial
from typing import Any

import numpy as np

from qiskit_qaoa_params.angles import Gradient, Vector
from qiskit_qaoa_params.simulation.costs import Costs
from qiskit_qaoa_params.simulation.layers import Amplitudes, Circuits, Layers
from qiskit_qaoa_params.simulation.memory import AMPLITUDE_BYTES, check_fits
from qiskit_qaoa_params.simulation.threads import run_together
from qiskit_qaoa_params.simulation.tiling import PHASES_AT_ONCE, Tiling

# Waking a thread takes about as long as a sweep over a fifth of this many amplitudes.
_WORK_PER_THREAD = 1 << 16
_CACHE_LINE = 64
_SPARE_BUFFERS = 2


class Engine:
    """Evolves and differentiates states of one cost and one tiling, from any thread."""

    def __init__(self, costs: Costs, tiling: Tiling, threads: int) -> None:
        self.costs = costs
        self.tiling = tiling
        self._threads = threads
        self._spares: list[Amplitudes] = []
        padding = -costs.values.size % PHASES_AT_ONCE
        values = np.pad(costs.values, (0, padding)) if padding else costs.values
        self._problem = tiling, values, costs.levels
        whole = Tiling.of(tiling.num_qubits, symmetric=False)
        self._twin = Engine(costs, whole, threads) if tiling.folded else None

    def __reduce__(self) -> tuple[Any, ...]:
        return Engine, (self.costs, self.tiling, self._threads)

    @property
    def unfolded(self) -> Engine:
        """An engine for the same cost that stores every amplitude."""
        return self._twin or self

    def borrow(self, what: str = "a state of") -> Amplitudes:
        """Return room for a state. Fresh pages are slow, so :meth:`release` it afterwards.

        Raises:
            TooLargeError: There is no memory for ``what``.
        """
        try:
            return self._spares.pop()
        except IndexError:
            check_fits(self.tiling.num_qubits, AMPLITUDE_BYTES >> self.tiling.folded, what)
        size = self.tiling.size * AMPLITUDE_BYTES
        memory = np.empty(size + _CACHE_LINE, dtype=np.uint8)
        return memory[-memory.ctypes.data % _CACHE_LINE :][:size].view(np.complex128)

    def release(self, buffer: Amplitudes) -> None:
        """Keep a buffer that nothing uses any more."""
        if len(self._spares) < _SPARE_BUFFERS:
            self._spares.append(buffer)

    def evolve(self, layers: Layers, state: Amplitudes, *, alone: bool = False) -> Vector:
        """Run each circuit on ``state``, with helpers unless ``alone``, and return each ``⟨C⟩``."""
        shares = np.empty((len(layers.gammas), self.tiling.num_tiles))
        threads = 1 if alone else self._team_size(layers.gammas.size + 1)
        self._launch(_forward_kernel(), threads, layers, state, shares)
        return self.costs.constant + self._total(shares, axis=1)

    def energies(self, layers: Layers) -> Vector:
        """Return ``⟨C⟩`` for each circuit. Small states get a thread each, as they share badly."""
        threads = min(self._threads, layers.gammas.size * self.tiling.size // _WORK_PER_THREAD)
        count = len(layers.gammas)
        spread = 1 < threads <= count and self.tiling.num_tiles < 2 * self._threads
        step = -(-count // (4 * threads)) if spread else count
        parts = iter([slice(first, first + step) for first in range(0, count, step)])
        energies = np.empty(count)

        def work() -> None:
            state = self.borrow()
            for part in parts:
                some = Layers._make(field[part] for field in layers)
                energies[part] = self.evolve(some, state, alone=spread)
            self.release(state)

        run_together(work, threads if spread else 1)
        return energies

    def differentiate(
        self, circuit: Circuits, state: Amplitudes, adjoint: Amplitudes, *, of_energy: bool
    ) -> Gradient:
        """Return the gradient of ``⟨O⟩``, given ``adjoint = O|state⟩`` unless ``O`` is the cost."""
        layers = circuit.reversal()
        shares = np.zeros((self.tiling.num_tiles, 2, layers.gammas.size))
        threads = self._team_size(3 * layers.gammas.size + 1)
        self._launch(_backward_kernel(), threads, layers, state, adjoint, of_energy, shares)
        return circuit.gradient(*2 * self._total(shares, axis=0))

    def _team_size(self, sweeps: int) -> int:
        worthwhile = sweeps * self.tiling.size // _WORK_PER_THREAD
        return min(self._threads, self.tiling.num_tiles, worthwhile)

    def _launch(self, kernel: Callable[..., None], threads: int, *arguments: Any) -> None:
        progress = np.zeros(2, dtype=np.int64)
        if threads > 1:
            run_together(partial(kernel, progress, *self._problem, *arguments), threads)
        else:
            kernel(progress, *self._problem, *arguments)

    def _total(self, shares: Vector, axis: int) -> Vector:
        total: Vector = np.add.reduce(shares, axis)
        return 2 * total if self.tiling.folded else total


@cache
def _forward_kernel() -> Callable[..., None]:
    from qiskit_qaoa_params.simulation.kernels.forward import evolve

    return evolve


@cache
def _backward_kernel() -> Callable[..., None]:
    from qiskit_qaoa_params.simulation.kernels.backward import differentiate

    return differentiate

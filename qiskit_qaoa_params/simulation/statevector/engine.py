"""Runs the kernels for one problem: their buffers, their threads and their arguments."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable
from contextlib import suppress
from functools import cache, cached_property, partial
from typing import Any, TypeVar

import numpy as np

from qiskit_qaoa_params.ansatz.angles import Gradient
from qiskit_qaoa_params.ansatz.vectors import Vector
from qiskit_qaoa_params.simulation.memory import check_fits
from qiskit_qaoa_params.simulation.statevector.costs import Costs
from qiskit_qaoa_params.simulation.statevector.layers import Amplitudes, Circuits, Layers, Reversal
from qiskit_qaoa_params.simulation.statevector.tiling import PHASES_AT_ONCE, Tiling
from qiskit_qaoa_params.simulation.statevector.workspace import CACHE_LINE, aligned, own_room
from qiskit_qaoa_params.simulation.threads import Team, run_together

# Waking a thread takes about as long as a sweep over a fifth of this many amplitudes.
_WORK_PER_THREAD = 1 << 16
_SMALLEST_SHARE = 1 << 13  # Less would spend its time moving between the cores' caches.
_LARGEST_SPREAD = 1 << 17
_LONG_SWEEP = 1 << 24  # Bytes. From here on a helper makes up for the waits that it causes.
# Bounds the memory that the gates of a long batch take, and the wait for an interrupt.
_CIRCUITS_AT_ONCE = 512
_STAGGER = 549 * CACHE_LINE
_SPARE_BUFFERS = 2

Gates = TypeVar("Gates", Layers, Reversal)


class Engine:
    """Evolves and differentiates states of one cost and one tiling, from any thread.

    Attributes:
        costs: The operator of the cost layers, whose mean the kernels return.
        scores: What states are scored on. It is another only under a phase operator.
    """

    def __init__(
        self, costs: Costs, scores: Costs, tiling: Tiling, threads: int, dtype: np.dtype[Any]
    ) -> None:
        self.costs, self.scores = costs, scores
        self.tiling = tiling
        self.dtype = dtype
        self._threads = threads
        self._teams: dict[str, Team] = defaultdict(Team)
        self._stagger = 0
        self._spares: list[Amplitudes] = []
        padding = -costs.values.size % PHASES_AT_ONCE
        values = np.pad(costs.values, (0, padding)) if padding else costs.values
        self._problem = tiling, values, costs.levels
        self._gradient_tiling = Tiling.of(tiling.num_qubits, tiling.folded, for_gradient=True)

    def __reduce__(self) -> tuple[Any, ...]:
        return Engine, (self.costs, self.scores, self.tiling, self._threads, self.dtype)

    @property
    def is_single(self) -> bool:
        """Whether it stores and computes in single precision."""
        return bool(self.dtype == np.complex64)

    def in_single(self) -> Engine:
        """Return one in single precision. They share their costs, and the room for spare states."""
        if not self.costs.suit_singles:
            return self
        single = Engine(self.costs, self.scores, self.tiling, self._threads, np.dtype(np.complex64))
        single._spares = self._spares
        return single

    @property
    def unfolded(self) -> Engine:
        """An engine for the same cost that stores every amplitude."""
        return self._twin if self.tiling.folded else self

    @cached_property
    def _twin(self) -> Engine:
        size = self.tiling.num_qubits
        check_fits(size, self.dtype.itemsize + (1 if self.costs.levels.size else 8))
        costs = self.costs.unfolded()
        scores = costs if self.scores is self.costs else self.scores.unfolded()
        twin = Engine(costs, scores, Tiling.of(size, False), self._threads, self.dtype)
        twin._spares = self._spares
        return twin

    def borrow(self, what: str = "a state of") -> Amplitudes:
        """Return room for a state. Fresh pages are slow, so :meth:`release` it afterwards.

        Raises:
            TooLargeError: There is no memory for ``what``.
        """
        with suppress(IndexError):
            while True:  # Those of its twins only take up room.
                spare = self._spares.pop()
                if spare.dtype == self.dtype and spare.size == self.tiling.size:
                    return spare
                del spare
        check_fits(self.tiling.num_qubits, self.dtype.itemsize >> self.tiling.folded, what)
        # A state and its adjoint are read together, so they must not share places in a cache.
        self._stagger = stagger = _STAGGER - self._stagger
        return aligned(self.tiling.size, self.dtype, stagger)

    def release(self, buffer: Amplitudes) -> None:
        """Keep a buffer that nothing uses any more."""
        if len(self._spares) < _SPARE_BUFFERS:
            self._spares.append(buffer)

    def release_all(self) -> None:
        """Keep no buffer."""
        self._spares.clear()

    def evolve(self, layers: Layers, state: Amplitudes, *, alone: bool = False) -> Vector:
        """Run each circuit on ``state``, with helpers unless ``alone``, and return each ``⟨C⟩``.

        The cost's constant is left out.
        """
        shares = np.empty((len(layers.gammas), self.tiling.num_tiles))
        arguments = *self._problem, *self._rounded(layers), state, shares
        self._launch(_forward_kernel(), 0 if alone else layers.gammas.size + 1, *arguments)
        return shares[:, 0] if self.tiling.num_tiles == 1 else self._total(shares, axis=1)

    def energy(self, layers: Layers) -> float:
        """Return one circuit's ``⟨C⟩``, and keep no state."""
        state = self.borrow()
        varying = self.evolve(layers, state).item()
        self.release(state)
        return self.costs.constant + varying

    def energies(self, count: int, depth: int, layers_of: Callable[[slice], Layers]) -> Vector:
        """Return ``⟨C⟩`` for each circuit. Small states get a thread each, as they share badly.

        Each thread makes the layers of its own circuits, while the kernels of the others run.
        """
        threads = min(self._threads, count * depth * self.tiling.size // _WORK_PER_THREAD)
        spread = 1 < threads <= count and self.tiling.size <= _LARGEST_SPREAD
        step = min(-(-count // (8 * threads)) if spread else count, _CIRCUITS_AT_ONCE)
        parts = iter([slice(first, first + step) for first in range(0, count, step)])
        energies = np.empty(count)

        def work() -> None:
            state = self.borrow()
            for part in parts:
                energies[part] = self.evolve(layers_of(part), state, alone=spread)
            self.release(state)

        if spread:
            self._teams["batch"].run(partial(run_together, work), threads, count * (depth + 1))
        else:
            work()
        return self.costs.constant + energies

    def differentiate(
        self, circuit: Circuits, state: Amplitudes, adjoint: Amplitudes, *, of_energy: bool
    ) -> Gradient:
        """Return the gradient of ``⟨O⟩``, given ``adjoint = O|state⟩`` unless ``O`` is the cost."""
        layers = self._rounded(circuit.reversal())
        problem = self._gradient_tiling, *self._problem[1:]
        shares = np.zeros((self._gradient_tiling.num_tiles, 2, layers.gammas.size))
        arguments = *problem, *layers, (state, adjoint), of_energy, shares
        self._launch(_backward_kernel(), 3 * layers.gammas.size + 1, *arguments)
        return circuit.gradient(*2 * self._total(shares, axis=0))

    def _rounded(self, layers: Gates) -> Gates:
        """The phases must make up for the cosines of the rotations that are really applied."""
        if not self.is_single:
            return layers
        return layers._replace(tangents=layers.tangents.astype(np.float32).astype(np.float64))

    def _launch(self, kernel: Any, sweeps: int, tiling: Tiling, *arguments: Any) -> None:
        """Run a kernel on as many threads as so many sweeps are worth."""
        progress = np.zeros(2, dtype=np.int64)

        def work() -> None:
            kernel(*own_room(tiling, self.dtype), progress, tiling, *arguments)

        size = tiling.size
        threads = min(self._threads, size // _SMALLEST_SHARE, sweeps * size // _WORK_PER_THREAD)
        if threads < 2:
            work()
        elif size * self.dtype.itemsize >= _LONG_SWEEP:
            run_together(work, threads, join=False)
        else:
            team = self._teams[kernel.__name__]
            team.run(partial(run_together, work, join=False), threads, sweeps)

    def _total(self, shares: Vector, axis: int) -> Vector:
        total: Vector = np.add.reduce(shares, axis)
        return 2 * total if self.tiling.folded else total


@cache
def _forward_kernel() -> Callable[..., None]:
    from qiskit_qaoa_params.simulation.statevector.kernels.forward import evolve

    return evolve


@cache
def _backward_kernel() -> Callable[..., None]:
    from qiskit_qaoa_params.simulation.statevector.kernels.backward import differentiate

    return differentiate

"""Noisy shots of one compiled circuit."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray
from qiskit import QuantumCircuit

from qiskit_qaoa_params.ansatz.vectors import Matrix, Vector
from qiskit_qaoa_params.simulation.networks.trajectories import NetworkTrajectories
from qiskit_qaoa_params.simulation.noise.channels import Channels
from qiskit_qaoa_params.simulation.noise.draws import Walk
from qiskit_qaoa_params.simulation.noise.gates import Error, gates_of
from qiskit_qaoa_params.simulation.noise.rotations import (
    RotationAngles,
    Rotations,
    with_diagonal_pairs,
)
from qiskit_qaoa_params.simulation.statevector.trajectories.runner import Trajectories
from qiskit_qaoa_params.simulation.threads import run_together, usable_cores

if TYPE_CHECKING:
    from qiskit_aer.noise import NoiseModel

TWIRL_NOTE = (
    "Errors that are not Pauli errors, such as relaxation, were replaced by their Pauli twirl. "
    "Aer applies them as they are."
)

_DRAWS_AT_ONCE = 1 << 15
# In amplitudes swept. A circuit with less gets a thread of its own; one with more gets them all.
_SMALL_JOB = 1 << 25


class NoisyCircuit:
    """A circuit under a noise model, read once for many parameter sets. Threads may share it.

    Args:
        circuit: In the gates that the model describes.
        model: The noise.
        method: ``"statevector"`` or ``"tensor-network"``.
        bond: That of the network, or ``None`` for its default.

    Attributes:
        method: What runs the draws.
        is_twirled: Whether some error is replaced by its Pauli twirl.

    Raises:
        UnsupportedError: The circuit is more than gates and final measurements.
        TooLargeError: Its state does not fit in memory.
    """

    def __init__(
        self,
        circuit: QuantumCircuit,
        model: NoiseModel,
        method: str = "statevector",
        bond: int | None = None,
    ) -> None:
        channels = Channels(model)
        gates = gates_of(circuit, channels)
        gates, self._rotations = with_diagonal_pairs(gates, Rotations.of(gates))
        self.method: Trajectories | NetworkTrajectories
        if method == "statevector":
            self.method = Trajectories(self._rotations)
        else:
            self.method = NetworkTrajectories(self._rotations, bond)
        self._walk = Walk.of(gates)
        self._angles = RotationAngles(gates, circuit.parameters)
        self._num_clbits = circuit.num_clbits
        self._clbits, self._measured = list(gates.measured), list(gates.measured.values())
        confusions = [channels.confusion(gates.physical[qubit]) for qubit in self._measured]
        self._misreads = np.array([[each[0, 1], each[1, 0]] for each in confusions]).reshape(-1, 2)
        errors = (gate for gate in gates.sequence if isinstance(gate, Error))
        self.is_twirled = any(error.channel.is_twirled for error in errors)

    @property
    def is_layered(self) -> bool:
        """Whether it has the form of QAOA, which is by far the quickest."""
        return self.method.is_layered

    def sample(
        self,
        values: Matrix,
        shots: int,
        rng: np.random.Generator,
        *,
        shots_per_draw: int = 1,
        threads: int | None = None,
    ) -> NDArray[np.bool_]:
        """Return the classical bits, by parameter set, shot and bit.

        Args:
            values: A row for each parameter set.
            shots: The shots of each.
            rng: Decides every bit, whatever the threads.
            shots_per_draw: How many shots in a row share their errors on the gates. It must
                divide ``shots``. More than 1 gives a mean sooner, but not independent shots.
            threads: The most to use, by default one a core.
        """
        threads = threads or usable_cores()
        bits = np.zeros((len(values), shots, self._num_clbits), dtype=bool)
        jobs = zip(self._angles.at(values), rng.spawn(len(values)), bits, strict=True)
        is_small = shots // shots_per_draw * self.method.work <= _SMALL_JOB
        is_spread = len(values) >= 2 * threads and is_small
        chunk, waiting = _DRAWS_AT_ONCE // shots_per_draw * shots_per_draw, iter(list(jobs))

        def work() -> None:
            for angles, own, out in waiting:
                for first in range(0, shots, chunk):
                    part = out[first : first + chunk]
                    self._fill(part, angles, own, shots_per_draw, 1 if is_spread else threads)

        run_together(work, self.method.room_for(threads) if is_spread else 1)
        return bits

    def _fill(
        self,
        out: NDArray[np.bool_],
        angles: Vector,
        rng: np.random.Generator,
        repeats: int,
        threads: int,
    ) -> None:
        signs, bits = self._walk.draw(len(out) // repeats, rng)
        if repeats > 1:
            signs, bits = signs.repeat(repeats, axis=0), bits.repeat(repeats, axis=0)
        bits[:, self._rotations.qubits] ^= self.method.sample(angles, signs, rng, threads)
        bits[:, self._rotations.ones] ^= True
        read = bits[:, self._measured]
        if self._misreads.any():
            read ^= rng.random(read.shape) < np.where(read, *self._misreads.T[::-1])
        out[:, self._clbits] = read

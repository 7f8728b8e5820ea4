"""The kernel that runs a circuit backwards for its gradient."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray

from qiskit_qaoa_params.angles import Vector
from qiskit_qaoa_params.simulation.kernels.compiler import kernel
from qiskit_qaoa_params.simulation.kernels.mixing import squared_cosines, unmix
from qiskit_qaoa_params.simulation.kernels.phases import TABLE_SIZE, multiply_by_cost, undo_phases
from qiskit_qaoa_params.simulation.kernels.tasks import claim, finish, wait_for
from qiskit_qaoa_params.simulation.kernels.tiles import gather, gather_costs, locate, scatter
from qiskit_qaoa_params.simulation.kernels.twists import twist, twist_overlaps
from qiskit_qaoa_params.simulation.layers import Amplitudes, Reversal
from qiskit_qaoa_params.simulation.tiling import Tiling


@kernel
def differentiate(
    progress: NDArray[np.int64],
    tiling: Tiling,
    values: Vector,
    levels: NDArray[np.uint8],
    layers: Reversal,
    state: Amplitudes,
    adjoint: Amplitudes,
    of_energy: bool,
    shares: Vector,
) -> None:
    """Undo the sweeps of ``evolve`` on ``|φ⟩`` and on ``|λ⟩ = O|φ⟩``, last sweep first.

    Wherever a gate ``exp(aG)`` stands, ``d⟨O⟩/da = 2 Re⟨λ|G|φ⟩``. ``G`` is ``-iC`` for γ, ``J_j``
    for a rotation and ``-i x_j`` for each of the two twists by α beside it.

    Args:
        progress: The team's counters, at zero.
        tiling: How the state is cut up.
        values: See :class:`Costs`.
        levels: See :class:`Costs`.
        layers: The circuit.
        state: The circuit's final state. It is used up.
        adjoint: ``O|φ⟩``. It is used up.
        of_energy: Take ``O = C``, whatever ``adjoint`` holds.
        shares: Zeros, which receive by tile half the derivatives by each γ and by each β.
    """
    depth = layers.gammas.size
    num_tasks = (depth + 1) * tiling.num_tiles
    ket_scratch = np.empty(1 << tiling.tile_bits, np.complex128)
    bra_scratch = np.empty(1 << tiling.tile_bits, np.complex128)
    table = np.empty(max(TABLE_SIZE, 2 << (tiling.tile_bits + 1) // 2), np.complex128)
    cost_scratch = np.empty(1 << tiling.tile_bits, np.float64)
    by_qubit, by_phase = np.empty(tiling.num_qubits, np.float64), np.empty(2, np.float64)

    task = claim(progress)
    while task < num_tasks:
        sweeps_before, number = divmod(task, tiling.num_tiles)
        sweep = depth - sweeps_before
        tile = locate(tiling, sweep, number)
        mixed = slice(tile.first_qubit, tile.end_qubit)
        by_gamma, by_beta = shares[number, 0], shares[number, 1]
        tile_values, tile_levels = gather_costs(tile, values, levels, cost_scratch)
        wait_for(progress, task - number)

        ket = gather(tiling, tile, state, ket_scratch)
        bra = gather(tiling, tile, adjoint, bra_scratch)
        if sweep < depth:
            gamma, tangents = layers.gammas[sweep], layers.tangents[sweep]
            rates = layers.rotation_rates[sweep]
            # The sweep before this one left the cosines of the other qubits owing.
            owed = squared_cosines(tangents[1:])
            overlap = unmix(ket, bra, tangents[mixed], rates[mixed])
            by_beta[sweep] += overlap * owed / squared_cosines(tangents[mixed])
            scale = math.sqrt(squared_cosines(tangents))
            undo_phases(
                ket, bra, tile_values, tile_levels, table, gamma, scale, tangents[0], by_phase
            )
            by_beta[sweep] += by_phase[0] * owed * rates[0]
            by_gamma[sweep] = by_phase[1]
        elif of_energy:
            multiply_by_cost(bra, ket, tile_values, tile_levels)
        if layers.twists.size:
            twist_overlaps(tile, ket, bra, table, by_qubit)
            for layer in range(max(sweep - 1, 0), min(sweep + 1, depth)):
                for qubit in range(tiling.num_qubits):
                    by_beta[layer] += by_qubit[qubit] * layers.twist_rates[layer, qubit]
            twist(tile, ket, layers.twists[sweep], table)
            twist(tile, bra, layers.twists[sweep], table)
        if sweep > 0:
            tangents, rates = layers.tangents[sweep - 1], layers.rotation_rates[sweep - 1]
            by_beta[sweep - 1] += unmix(ket, bra, tangents[mixed], rates[mixed])
        scatter(tiling, tile, state, ket_scratch)
        scatter(tiling, tile, adjoint, bra_scratch)
        finish(progress)
        task = claim(progress)
    wait_for(progress, num_tasks)

"""The kernel that runs a circuit backwards for its gradient."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray

from qiskit_qaoa_params.ansatz.vectors import Vector
from qiskit_qaoa_params.simulation.jit import bare_kernel
from qiskit_qaoa_params.simulation.statevector.kernels import phases, tiles, twists
from qiskit_qaoa_params.simulation.statevector.kernels.mixing import squared_cosines, unmix
from qiskit_qaoa_params.simulation.statevector.kernels.tasks import claim, finish, wait_for
from qiskit_qaoa_params.simulation.statevector.kernels.transport import IN, OUT, move_back
from qiskit_qaoa_params.simulation.statevector.layers import Amplitudes
from qiskit_qaoa_params.simulation.statevector.tiling import Tiling
from qiskit_qaoa_params.simulation.statevector.workspace import Scratch, Workspace

_BLOCK_BITS = 9  # Two states share the cache.


@bare_kernel
def differentiate(
    room: Workspace,
    scratch: Scratch | None,
    progress: NDArray[np.int64],
    tiling: Tiling,
    values: Vector,
    levels: NDArray[np.uint8],
    gammas: Vector,
    tangents: Vector,
    diagonals: Amplitudes | None,
    rotation_rates: Vector,
    twist_rates: Vector,
    states: tuple[Amplitudes, Amplitudes],
    of_energy: bool,
    shares: Vector,
) -> None:
    """Undo the sweeps of ``evolve`` on ``|φ⟩`` and on ``|λ⟩ = O|φ⟩``, last sweep first.

    Wherever a gate ``exp(aG)`` stands, ``d⟨O⟩/da = 2 Re⟨λ|G|φ⟩``. ``G`` is ``-iC`` for γ, ``J_j``
    for a rotation and ``-i x_j`` for each of the two twists by α beside it. Rotations are undone
    without their cosines, so each overlap is weighted by those that are still owed.

    Args:
        room: This thread's.
        scratch: This thread's, unless the state is one tile.
        progress: The team's counters, at zero.
        tiling: How the state is cut up.
        values: See :class:`Costs`.
        levels: See :class:`Costs`.
        gammas: See :class:`Reversal`.
        tangents: See :class:`Reversal`.
        diagonals: Its twists. Without them, nothing that serves biases is compiled.
        rotation_rates: See :class:`Reversal`.
        twist_rates: See :class:`Reversal`.
        states: The circuit's final state, and ``O|φ⟩``. Both are used up.
        of_energy: Take ``O = C``, whatever the second state holds.
        shares: Zeros, which receive by tile half the derivatives by each γ and by each β.
    """
    depth = gammas.size
    num_tasks = (depth + 1) * tiling.num_tiles
    table, twist_edges, sum_edges, sums = room.table, room.edges, room.more_edges, room.sums
    idle, within = room.zeros[: tiling.num_qubits], 1 if states[0].itemsize == 16 else 2

    task = claim(progress)
    while task < num_tasks:
        sweeps_before, number = divmod(task, tiling.num_tiles)
        sweep = depth - sweeps_before
        tile = tiles.locate(tiling, sweep, number, _BLOCK_BITS, within)
        benches, tile_values, tile_levels = states, values, levels
        if scratch is not None:
            benches = (
                tiles.bench(tile, states[0], scratch.kets),
                tiles.bench(tile, states[1], scratch.bras),
            )
            tile_values, tile_levels = tiles.gather_costs(tiling, tile, values, levels, scratch)
        inner, middle = slice(tile.first, tile.middle), slice(tile.middle, tile.outer)
        outer = slice(tile.outer, tile.end)
        later, earlier = min(sweep, depth - 1), max(sweep - 1, 0)
        new = tangents[later] if sweep < depth else idle
        old = tangents[earlier]
        new_rates, old_rates = rotation_rates[later], rotation_rates[earlier]
        gamma, scale = gammas[later], math.sqrt(squared_cosines(new))
        if levels.size:
            phases.tabulate(table, values, values.size, gamma, scale)
        if diagonals is not None:
            twists.prepare(tile, diagonals[sweep], twist_edges)
            twists.clear(sum_edges)
        wait_for(progress, task - number)

        new_outer = new_middle = new_inner = new_first = by_gamma = 0.0
        old_inner = old_middle = old_outer = 0.0
        if scratch is not None:
            new_outer = move_back(tiling, tile, states, benches, new[outer], new_rates[outer], IN)
        for index, part_start in enumerate(range(0, tile.size, tile.part_size)):
            kets, bras = tiles.part(tile, benches[0], index), tiles.part(tile, benches[1], index)
            if sweep < depth:
                new_middle += unmix(kets, bras, new[middle], new_rates[middle])
            for offset in range(0, tile.part_size, tile.block_size):
                block, start = slice(offset, offset + tile.block_size), part_start + offset
                ket, bra = kets[block], bras[block]
                block_values, block_levels = tiles.costs_from(start, tile_values, tile_levels)
                if sweep < depth:
                    new_inner += unmix(ket, bra, new[inner], new_rates[inner])
                    if not levels.size:
                        phases.tabulate(table, block_values, ket.size, gamma, scale)
                    phases.undo_phases(ket, bra, block_values, block_levels, table, new, sums)
                    by_gamma += sums[0]
                    for qubit in range(within):
                        new_first += sums[1 + qubit] * (new_rates[qubit] if new_rates.size else 1)
                elif of_energy:
                    phases.multiply_by_cost(bra, ket, block_values, block_levels)
                if diagonals is not None:
                    twists.sum_crossed(tile, ket, bra, start, sum_edges)
                    twists.multiply(tile, ket, start, twist_edges)
                    twists.multiply(tile, bra, start, twist_edges)
                if sweep > 0:
                    old_inner += unmix(ket, bra, old[inner], old_rates[inner])
            if sweep > 0:
                old_middle += unmix(kets, bras, old[middle], old_rates[middle])

        by_beta = shares[number, 1]
        if sweep > 0:
            if scratch is not None:
                old_outer = move_back(
                    tiling, tile, states, benches, old[outer], old_rates[outer], OUT
                )
            old_middle += old_outer * squared_cosines(old[middle])
            by_beta[earlier] += old_inner + old_middle * squared_cosines(old[inner])
        if sweep < depth:
            new_middle += new_outer / squared_cosines(new[outer])
            new_inner += new_middle / squared_cosines(new[middle])
            new_first += new_inner / squared_cosines(new[inner])
            by_beta[later] += new_first * squared_cosines(new[within:])
            shares[number, 0, later] = by_gamma
        if diagonals is not None:
            twists.overlaps_by_qubit(tile, sum_edges, sums[: tiling.num_qubits])
            for layer in range(earlier, later + 1):
                for qubit in range(tiling.num_qubits):
                    by_beta[layer] += sums[qubit] * twist_rates[layer, qubit]
        finish(progress)
        task = claim(progress)
    wait_for(progress, num_tasks)

"""The kernel that runs circuits."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray

from qiskit_qaoa_params.angles import Vector
from qiskit_qaoa_params.simulation.kernels.compiler import kernel
from qiskit_qaoa_params.simulation.kernels.mixing import mix, squared_cosines
from qiskit_qaoa_params.simulation.kernels.phases import TABLE_SIZE, apply_phases, expected_cost
from qiskit_qaoa_params.simulation.kernels.tasks import claim, finish, wait_for
from qiskit_qaoa_params.simulation.kernels.tiles import gather, gather_costs, locate, scatter
from qiskit_qaoa_params.simulation.kernels.twists import twist
from qiskit_qaoa_params.simulation.layers import Amplitudes, Layers
from qiskit_qaoa_params.simulation.tiling import Tiling


@kernel
def evolve(
    progress: NDArray[np.int64],
    tiling: Tiling,
    values: Vector,
    levels: NDArray[np.uint8],
    layers: Layers,
    state: Amplitudes,
    energies: Vector,
) -> None:
    """Run one circuit after another on ``state``. All threads of a team call this alike.

    Sweep ``s`` finishes layer ``s - 1`` and begins layer ``s`` on the same qubits, the low and
    the high ones in turn. So the state passes through memory only once a layer.

    Args:
        progress: The team's counters, at zero.
        tiling: How the state is cut up.
        values: See :class:`Costs`.
        levels: See :class:`Costs`.
        layers: The circuits.
        state: Ends as the last circuit's state.
        energies: Receives, by circuit and tile, the shares of ``⟨C⟩`` without its constant.
    """
    num_circuits, depth = layers.gammas.shape
    num_tasks = num_circuits * (depth + 1) * tiling.num_tiles
    scratch = np.empty(1 << tiling.tile_bits, np.complex128)
    table = np.empty(max(TABLE_SIZE, 2 << (tiling.tile_bits + 1) // 2), np.complex128)
    cost_scratch = np.empty(1 << tiling.tile_bits, np.float64)

    task = claim(progress)
    while task < num_tasks:
        sweeps_before, number = divmod(task, tiling.num_tiles)
        circuit, sweep = divmod(sweeps_before, depth + 1)
        tile = locate(tiling, sweep, number)
        tangents = layers.tangents[circuit]
        tile_values, tile_levels = gather_costs(tile, values, levels, cost_scratch)
        wait_for(progress, task - number)

        amplitudes = gather(tiling, tile, state, scratch)
        if sweep > 0:
            mix(amplitudes, tangents[sweep - 1, tile.first_qubit : tile.end_qubit])
        elif layers.starts.size:
            for index in range(tile.size):
                amplitudes[index] = 1
            twist(tile, amplitudes, layers.starts[circuit], table)
        if layers.twists.size:
            twist(tile, amplitudes, layers.twists[circuit, sweep], table)
        if sweep < depth:
            gamma, first = layers.gammas[circuit, sweep], tangents[sweep, 0]
            scale = math.sqrt(squared_cosines(tangents[sweep]))
            apply_phases(amplitudes, tile_values, tile_levels, table, gamma, scale, first)
            mix(amplitudes, tangents[sweep, tile.first_qubit : tile.end_qubit])
        else:
            energies[circuit, number] = expected_cost(amplitudes, tile_values, tile_levels)
        scatter(tiling, tile, state, scratch)
        finish(progress)
        task = claim(progress)
    wait_for(progress, num_tasks)

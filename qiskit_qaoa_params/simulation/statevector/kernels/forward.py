"""The kernel that runs circuits."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray

from qiskit_qaoa_params.ansatz.vectors import Vector
from qiskit_qaoa_params.simulation.jit import bare_kernel
from qiskit_qaoa_params.simulation.statevector.kernels import phases, tiles, twists
from qiskit_qaoa_params.simulation.statevector.kernels.mixing import mix, squared_cosines
from qiskit_qaoa_params.simulation.statevector.kernels.tasks import claim, finish, wait_for
from qiskit_qaoa_params.simulation.statevector.kernels.transport import IN, OUT, move
from qiskit_qaoa_params.simulation.statevector.layers import Amplitudes
from qiskit_qaoa_params.simulation.statevector.tiling import Tiling
from qiskit_qaoa_params.simulation.statevector.workspace import Scratch, Workspace

_BLOCK_BITS = 10


@bare_kernel
def evolve(
    room: Workspace,
    scratch: Scratch | None,
    progress: NDArray[np.int64],
    tiling: Tiling,
    values: Vector,
    levels: NDArray[np.uint8],
    gammas: Vector,
    tangents: Vector,
    starts: Amplitudes,
    diagonals: Amplitudes | None,
    state: Amplitudes,
    energies: Vector,
) -> None:
    """Run one circuit after another on ``state``. All threads of a team call this alike.

    Sweep ``s`` finishes layer ``s - 1`` and begins layer ``s`` on the same qubits, the low and
    the high ones in turn. So the state passes through memory only once a layer. Within a tile
    the same nesting brings each block into the fastest cache only once.

    Args:
        room: This thread's.
        scratch: This thread's, unless the state is one tile.
        progress: The team's counters, at zero.
        tiling: How the state is cut up.
        values: See :class:`Costs`.
        levels: See :class:`Costs`.
        gammas: See :class:`Layers`.
        tangents: See :class:`Layers`.
        starts: See :class:`Layers`.
        diagonals: Its twists. Without them, nothing that serves biases is compiled.
        state: Ends as the last circuit's state.
        energies: Receives, by circuit and tile, the shares of ``⟨C⟩`` without its constant.
    """
    num_circuits, depth = gammas.shape
    num_tasks = num_circuits * (depth + 1) * tiling.num_tiles
    table, twist_edges, start_edges = room.table, room.edges, room.more_edges
    idle, within = room.zeros[: tiling.num_qubits], 1 if state.itemsize == 16 else 2
    tabulated, scale = -1, 1.0

    task = claim(progress)
    while task < num_tasks:
        sweeps_before, number = divmod(task, tiling.num_tiles)
        circuit, sweep = divmod(sweeps_before, depth + 1)
        tile = tiles.locate(tiling, sweep, number, _BLOCK_BITS, within)
        bench, tile_values, tile_levels = state, values, levels
        if scratch is not None:
            bench = tiles.bench(tile, state, scratch.kets)
            tile_values, tile_levels = tiles.gather_costs(tiling, tile, values, levels, scratch)
        old = tangents[circuit, sweep - 1] if sweep > 0 else idle
        new = tangents[circuit, sweep] if sweep < depth else idle
        gamma = gammas[circuit, sweep] if sweep < depth else 0.0
        is_start = sweep == 0 and starts.size > 0
        if tabulated != sweeps_before:
            tabulated, scale = sweeps_before, math.sqrt(squared_cosines(new))
            if levels.size:
                phases.tabulate(table, values, values.size, -gamma, scale)
        if is_start:
            twists.prepare(tile, starts[circuit], start_edges)
        if diagonals is not None:
            twists.prepare(tile, diagonals[circuit, sweep], twist_edges)
        wait_for(progress, task - number)

        inner = tile.middle - tile.first
        split = tile.first + (0 if inner < 2 else 2 if inner in (2, 4) else 3)
        # Only phases may stand between the two rotations of the fused pass.
        is_fused = 0 < sweep < depth and diagonals is None
        before = (old if is_fused else idle)[tile.first : split]
        energy = 0.0
        if scratch is not None and not is_start:
            move(tiling, tile, state, bench, old[tile.outer :], IN)
        for index, part_start in enumerate(range(0, tile.size, tile.part_size)):
            part = tiles.part(tile, bench, index)
            if sweep > 0:
                mix(part, old[tile.middle : tile.outer])
            for offset in range(0, tile.part_size, tile.block_size):
                block, start = part[offset : offset + tile.block_size], part_start + offset
                block_values, block_levels = tiles.costs_from(start, tile_values, tile_levels)
                if is_start:
                    twists.fill(tile, block, start, start_edges)
                elif sweep > 0:
                    mix(block, old[split if is_fused else tile.first : tile.middle])
                if diagonals is not None:
                    twists.multiply(tile, block, start, twist_edges)
                if sweep < depth:
                    if not levels.size:
                        phases.tabulate(table, block_values, block.size, -gamma, scale)
                    stride, after = block.size >> inner, new[tile.first : split]
                    phases.apply_phases(block, block_levels, table, stride, before, after, new)
                    mix(block, new[split : tile.middle])
                else:
                    energy += phases.expected_cost(block, block_values, block_levels)
            if sweep < depth:
                mix(part, new[tile.middle : tile.outer])
        if scratch is not None and (sweep < depth or not tile.in_place):
            move(tiling, tile, state, bench, new[tile.outer :], OUT)
        energies[circuit, number] = energy
        finish(progress)
        task = claim(progress)
    wait_for(progress, num_tasks)

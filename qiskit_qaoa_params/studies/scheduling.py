"""Feeds runs to a cluster, no more at once than its memory holds."""

from __future__ import annotations

import heapq
import secrets
from collections import deque
from collections.abc import Iterator
from queue import SimpleQueue
from typing import Any

from qiskit_qaoa_params.simulation.memory import AMPLITUDE_BYTES
from qiskit_qaoa_params.studies.cluster import Cluster
from qiskit_qaoa_params.studies.trial import Outcome, Trial
from qiskit_qaoa_params.studies.worker import attempt

# Enough that no worker waits for its next run. Dask slows down when it holds many thousands.
_QUEUED_FOR_EACH_THREAD = 3
# Two states for a gradient, the costs, and the probabilities.
_BYTES_FOR_EACH_AMPLITUDE = 3 * AMPLITUDE_BYTES
_HOPELESS_QUBITS = 40


def outcomes(trials: list[Trial], cluster: Cluster) -> Iterator[tuple[Trial, Outcome]]:
    """Yield the outcome of each run as it ends.

    Dask repeats what a dead worker held, and after some deaths gives up on all of that. Only one
    of those runs can be the cause, so each gets another chance alone.
    """
    suspects = []
    for trial, outcome in _ended(trials, cluster):
        if outcome is None:
            suspects.append(trial)
        else:
            yield trial, outcome
    for trial in suspects:
        [(_, outcome)] = _ended([trial], cluster)
        yield trial, outcome or Outcome.failure("its workers kept dying, perhaps short of memory")


def peak_bytes(trial: Trial) -> int:
    """Estimate the memory of a run. One that is too wide for any state holds none."""
    qubits, flags = trial.instance.problem.num_variables, trial.backend.flags
    is_mixed = flags.get("method") == "density_matrix" or (
        "shots" not in flags and any(key.endswith("_error") for key in flags)
    )
    qubits *= 2 if is_mixed else 1
    return 0 if qubits > _HOPELESS_QUBITS else _BYTES_FOR_EACH_AMPLITUDE << qubits


def _ended(trials: list[Trial], cluster: Cluster) -> Iterator[tuple[Trial, Outcome | None]]:
    import cloudpickle  # type: ignore[import-untyped]
    from distributed import KilledWorker

    client, waiting = cluster.client, deque(trials)
    sent: dict[Any, Trial] = {}
    finished: SimpleQueue[Any] = SimpleQueue()
    while waiting or sent:
        threads = cluster.threads()
        while waiting and _has_room([*sent.values(), waiting[0]], threads, cluster.memory):
            trial = waiting.popleft()
            key = f"qaoa-{secrets.token_hex(8)}"
            future = client.submit(attempt, cloudpickle.dumps(trial), cluster.cores, key=key)
            future.add_done_callback(finished.put)
            sent[future] = trial
        future = finished.get()
        try:
            outcome = future.result()
        except KilledWorker:
            outcome = None
        yield sent.pop(future), outcome


def _has_room(trials: list[Trial], threads: int, memory: float) -> bool:
    """Any of these runs may come to run together. One alone has to be tried."""
    if len(trials) > _QUEUED_FOR_EACH_THREAD * threads:
        return False
    return len(trials) == 1 or sum(heapq.nlargest(threads, map(peak_bytes, trials))) <= memory

"""Feeds runs to a cluster, no more at once than its memory holds."""

from __future__ import annotations

import heapq
import math
import secrets
from collections import deque
from collections.abc import Hashable, Iterator
from queue import SimpleQueue
from typing import Any

from qiskit_qaoa_params.simulation.memory import AMPLITUDE_BYTES
from qiskit_qaoa_params.studies.trial import Outcome, Trial
from qiskit_qaoa_params.studies.workers.cluster import Cluster
from qiskit_qaoa_params.studies.workers.worker import attempt_all

# Enough that no worker waits for its next run. Dask slows down when it holds many thousands.
_QUEUED_FOR_EACH_THREAD = 3
# Two states for a gradient, the costs, and the probabilities.
_BYTES_FOR_EACH_AMPLITUDE = 3 * AMPLITUDE_BYTES
_HOPELESS_QUBITS = 40
# Runs of a kind that has been this quick share a task, and are stored when that task ends.
_QUICK_SECONDS = 0.05
_LONGEST_BATCH = 16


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
        trial.backend.name == "aer" and "shots" not in flags and trial.backend.is_noisy
    )
    qubits *= 2 if is_mixed else 1
    return 0 if qubits > _HOPELESS_QUBITS else _BYTES_FOR_EACH_AMPLITUDE << qubits


def _ended(trials: list[Trial], cluster: Cluster) -> Iterator[tuple[Trial, Outcome | None]]:
    import cloudpickle
    from distributed import KilledWorker

    client, waiting = cluster.client, deque(trials)
    sent: dict[Any, list[Trial]] = {}
    finished: SimpleQueue[Any] = SimpleQueue()
    is_quick: dict[Hashable, bool] = {}
    while waiting or sent:
        threads = cluster.threads()
        while waiting and _has_room(
            [*(batch[0] for batch in sent.values()), waiting[0]], threads, cluster.memory
        ):
            batch = _next_batch(waiting, is_quick)
            pickled = tuple(map(cloudpickle.dumps, batch))
            key = f"qaoa-{secrets.token_hex(8)}"
            future = client.submit(attempt_all, pickled, cluster.cores, key=key)
            future.add_done_callback(finished.put)
            sent[future] = batch
        future = finished.get()
        batch = sent.pop(future)
        try:
            ended = future.result()
        except KilledWorker:
            ended = [None] * len(batch)
        for trial, outcome in zip(batch, ended, strict=True):
            seconds = outcome.row.get("seconds", math.inf) if outcome else math.inf
            is_quick[_sort(trial)] = seconds < _QUICK_SECONDS
            yield trial, outcome


def _next_batch(waiting: deque[Trial], is_quick: dict[Hashable, bool]) -> list[Trial]:
    """A run goes alone, unless its like has been quick: Dask's work on a task would outweigh it."""
    batch: list[Trial] = []
    while waiting and len(batch) < _LONGEST_BATCH and is_quick.get(_sort(waiting[0])):
        batch.append(waiting.popleft())
    return batch or [waiting.popleft()]


def _sort(trial: Trial) -> Hashable:
    """Runs of one sort take about equally long."""
    settings = trial.strategy, trial.backend, trial.budget
    return trial.instance.problem.num_variables, trial.depth, *(s.identity for s in settings)


def _has_room(trials: list[Trial], threads: int, memory: float) -> bool:
    """Any of these runs may come to run together. One alone has to be tried."""
    if len(trials) > _QUEUED_FOR_EACH_THREAD * threads:
        return False
    return len(trials) == 1 or sum(heapq.nlargest(threads, map(peak_bytes, trials))) <= memory

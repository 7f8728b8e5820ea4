"""A Dask cluster for a study: the user's, or one on this machine."""

from __future__ import annotations

import logging
import math
import os
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager
from typing import Any, NamedTuple

from qiskit_qaoa_params.errors import InputError, excerpt
from qiskit_qaoa_params.simulation.memory import available_bytes
from qiskit_qaoa_params.simulation.threads import usable_cores
from qiskit_qaoa_params.studies.workers import worker

_IDLE_WORKER_BYTES = 400 << 20
_CONNECT_SECONDS = 10
_POLL_SECONDS = 0.05
_FAILED_STARTS = 3
_ONE_THREAD = dict.fromkeys(
    ["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "RAYON_NUM_THREADS"], "1"
) | {"VECLIB_MAXIMUM_THREADS": "1", "QISKIT_PARALLEL": "FALSE"}


class Cluster(NamedTuple):
    """Where runs go.

    Attributes:
        client: Dask's.
        threads: Tells how many runs can go at once. That changes as workers come and go.
        cores: Those of one run.
        memory: The bytes for all runs together.
    """

    client: Any
    threads: Callable[[], int]
    cores: int
    memory: float


@contextmanager
def existing_cluster(address: str) -> Iterator[Cluster]:
    """Connect to a scheduler, and leave it running. Each thread of a worker counts as one core."""
    from distributed import Client

    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"no scheduler answers at {excerpt(address, 80)}: {error}") from None
    with closing(client):
        if not client.nthreads():
            logging.getLogger("qiskit_qaoa_params").warning("Waiting for the first worker.")
            client.wait_for_workers(1)
        workers = client.scheduler_info(n_workers=-1)["workers"].values()
        memory = sum(each["memory_limit"] or math.inf for each in workers)
        yield Cluster(client, lambda: sum(client.nthreads().values()) or 1, 1, memory)


@contextmanager
def local_cluster(most_workers: int) -> Iterator[Cluster]:
    """Start a scheduler on loopback, and as many workers as the cores and the memory allow."""
    import dask.config
    from distributed import Client, LocalCluster

    memory, cores = available_bytes(), usable_cores()
    size = max(1, min(most_workers, cores, memory // (2 * _IDLE_WORKER_BYTES)))
    with ExitStack() as stack:
        scratch = stack.enter_context(tempfile.TemporaryDirectory(ignore_cleanup_errors=True))
        stack.enter_context(dask.config.set(worker.SETTINGS))
        scheduler = LocalCluster(
            n_workers=0,
            host=worker.LOOPBACK,
            dashboard_address=None,
            scheduler_kwargs=worker.NO_DASHBOARD,
            silence_logs=logging.CRITICAL,
        )
        address = stack.enter_context(scheduler).scheduler_address
        workers = [stack.enter_context(closing(_Worker(address, scratch))) for _ in range(size)]
        client = stack.enter_context(closing(Client(address, set_as_default=False)))
        while not client.nthreads():
            if all(each.deaths >= _FAILED_STARTS for each in workers):
                raise RuntimeError("no worker could start; their errors are on standard error")
            time.sleep(_POLL_SECONDS)
        yield Cluster(client, lambda: size, cores // size, memory - size * _IDLE_WORKER_BYTES)


class _Worker:
    """A worker process, replaced whenever it dies.

    It is a program of its own. Dask's would import the user's script again, and so run the study
    again unless the script guards against that.
    """

    def __init__(self, scheduler: str, scratch: str) -> None:
        self.deaths = 0
        program = f"from {worker.__name__} import main; main()"
        self._command = [sys.executable, "-P", "-c", program, scheduler, str(os.getpid())]
        own = {"PYTHONPATH": os.pathsep.join(sys.path), "DASK_TEMPORARY_DIRECTORY": scratch}
        self._environment = os.environ | _ONE_THREAD | own
        self._lock = threading.Lock()
        self._is_closed = False
        self._process = self._start()
        self._keeper = threading.Thread(target=self._keep_alive, daemon=True)
        self._keeper.start()

    def close(self) -> None:
        with self._lock:
            self._is_closed = True
            self._process.kill()
        self._keeper.join()

    def _start(self) -> subprocess.Popen[bytes]:
        return subprocess.Popen(
            self._command,
            env=self._environment,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,  # What a strategy prints would break the caller's JSON.
            start_new_session=True,  # Ctrl-C is the caller's to handle.
        )

    def _keep_alive(self) -> None:
        while True:
            with self._process as process:
                process.wait()
            with self._lock:
                if self._is_closed:
                    return
                self.deaths += 1
                self._process = self._start()

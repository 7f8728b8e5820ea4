"""What a worker does."""

from __future__ import annotations

import asyncio
import logging
import os
import pickle
import sys
import threading
import time
from collections.abc import Iterable
from contextlib import suppress

import psutil

from qiskit_qaoa_params.errors import InputError
from qiskit_qaoa_params.simulation.threads import limit_cores
from qiskit_qaoa_params.studies.trial import Outcome, Trial

LOOPBACK = "127.0.0.1"
# Dask always opens a port for HTTP. This keeps it on loopback, with nothing to serve.
NO_DASHBOARD = {"dashboard": False, "dashboard_address": f"{LOOPBACK}:0"}
SETTINGS = {
    "distributed.scheduler.http.routes": [],
    "distributed.worker.http.routes": [],
    "distributed.worker.profile.enabled": False,
    "distributed.scheduler.allowed-failures": 1,
}
_POLL_SECONDS = 0.5


def attempt_all(trials: Iterable[bytes], cores: int) -> list[Outcome]:
    """Run trials. Each comes as bytes, so that a class that is missing here fails only it."""
    from threadpoolctl import threadpool_limits

    limit_cores(cores)
    # The last bits of a matrix product depend on its threads, and results must not.
    if os.environ.get("OPENBLAS_NUM_THREADS") != "1":
        threadpool_limits(1)
    return list(map(_attempt, trials))


def _attempt(pickled: bytes) -> Outcome:
    try:
        trial: Trial = pickle.loads(pickled)
        return trial.solve(trial.budget.limits)
    except BaseException as error:  # A strategy's sys.exit() is a failure like any other.
        kind = "" if isinstance(error, InputError) else f"{type(error).__name__}: "
        return Outcome.failure(f"{kind}{error}")


async def _serve(scheduler: str) -> None:
    import dask.config
    from distributed import Worker

    dask.config.set(SETTINGS)
    # Without a memory limit, because a worker that Dask pauses would never go on.
    async with Worker(
        scheduler, host=LOOPBACK, nthreads=1, memory_limit=0, **NO_DASHBOARD
    ) as worker:
        await worker.finished()
        os._exit(0)


def _end_with(caller: int) -> None:
    """Poll the caller. A thread that waits on standard input can hang SciPy's import on Windows."""
    with suppress(psutil.NoSuchProcess):
        process = psutil.Process(caller)
        while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
            time.sleep(_POLL_SECONDS)
    os._exit(0)


def main() -> None:
    """Work for the scheduler that the command line names, until the process that it names ends."""
    logging.disable(logging.WARNING)
    scheduler, caller = sys.argv[1:]
    threading.Thread(target=_end_with, args=[int(caller)], daemon=True).start()
    asyncio.run(_serve(scheduler))

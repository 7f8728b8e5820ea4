"""Threads that help the caller with a kernel."""

from __future__ import annotations

import math
import os
import sys
import time
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from functools import cache

_most_cores = sys.maxsize

_TIMED_EVERY, _TIMED_ALONE = 128, 2  # Of so many calls, so many run alone to be timed.
_MOST_SAVINGS = 0.02  # Seconds: enough to outlast a few stalls.
_ALLOWANCE = 0.04  # The share of its time that work done alone saves up for trying helpers again.


def usable_cores() -> int:
    """Return the number of cores that this process may run on."""
    if sys.platform == "linux":
        return min(len(os.sched_getaffinity(0)), _most_cores)
    return min(os.cpu_count() or 1, _most_cores)


def limit_cores(cores: int) -> None:
    """Use no more cores from now on, because other processes have the rest."""
    global _most_cores
    _most_cores = cores


def run_together(work: Callable[[], None], threads: int, *, join: bool = True) -> None:
    """Call ``work`` here, and on ``threads - 1`` other threads if they are free in time.

    Each call must take what work is left, so that the caller's alone is enough. With ``join``,
    the others have returned when this does. Work that itself waits for all its parts needs none,
    and saves the time that it takes to wake two threads.
    """
    helpers: list[Future[None]] = []
    # No thread starts when the interpreter is shutting down or the system has none to give.
    with suppress(RuntimeError):
        helpers.extend(_pool().submit(work) for _ in range(threads - 1))
    try:
        work()
    finally:
        started = [helper for helper in helpers if not helper.cancel()]
    for helper in started if join else ():
        helper.result()


class Team:
    """Takes helpers for one kind of short work only while they save time.

    A helper that loses its core to another process keeps the rest waiting for a whole time slice,
    which may be many times as long as the work.
    """

    def __init__(self) -> None:
        self._calls = 0
        self._seconds_alone = math.inf  # For each unit of work, at best.
        self._savings = 0.0

    def run(self, work: Callable[[int], None], threads: int, amount: float) -> None:
        """Call ``work`` with the threads to use: those given, or 1. Its time goes by ``amount``."""
        is_alone = self._calls % _TIMED_EVERY < _TIMED_ALONE or self._savings < 0
        self._calls += 1
        start = time.perf_counter()
        work(1 if is_alone else threads)
        seconds = time.perf_counter() - start
        if is_alone:
            self._seconds_alone = min(self._seconds_alone, seconds / amount)
        saved = _ALLOWANCE * seconds if is_alone else self._seconds_alone * amount - seconds
        self._savings = min(max(self._savings + saved, -_MOST_SAVINGS), _MOST_SAVINGS)


@cache
def _pool() -> ThreadPoolExecutor:
    return ThreadPoolExecutor(os.cpu_count(), thread_name_prefix="qaoa-simulator")


def _forget_threads() -> None:
    """A forked child has none of its parent's threads. Qiskit's transpiler would wait for ever."""
    _pool.cache_clear()
    if "qiskit" in sys.modules:
        os.environ["QISKIT_IN_PARALLEL"] = "TRUE"


if sys.platform != "win32":
    os.register_at_fork(after_in_child=_forget_threads)

"""How studies scale with workers and with runs. Times are of whole calls, start-up included."""

import time

import numpy as np
import pytest

import qiskit_qaoa_params as qp
from qiskit_qaoa_params.simulation.threads import usable_cores
from tests.benchmarks.figures import small

# Too small for the simulator's own threads, so that one worker is one core.
HEAVY = {
    "problems": {"model": "sat", "variables": 12, "count": 10},
    "strategies": {"name": "interp", "gradient": "finite-difference"},
    "depths": 10,
    "seeds": range(12),
}
SMALL = {
    "problems": {"model": "sk", "variables": 4},
    "strategies": "qaa-init",
    "depths": 1,
    "readout_shots": 16,
}


def seconds(spec, folder, workers):
    start = time.perf_counter()
    tally = qp.run_study(spec, folder, workers=workers)
    assert tally.done == tally.total > 0
    return time.perf_counter() - start


@pytest.fixture
def warm(tmp_path):
    seconds(SMALL | {"seeds": 0}, tmp_path / "warm", 1)


@pytest.mark.skipif(usable_cores() < 2, reason="two workers need two cores")
@pytest.mark.usefixtures("warm")
def test_two_workers_against_one(tmp_path, clock):
    one, two = (seconds(HEAVY, tmp_path / str(workers), workers) for workers in (1, 2))
    print(f"\none worker {one:.1f} s, two {two:.1f} s: {one / two:.2f} times as fast")
    clock.at_least(one / two, 1.78)


@pytest.mark.parametrize(
    ("runs", "workers", "published", "published_loading"),
    [(1000, 2, 9.7, None), (10_000, 2, 50.7, 1.1), small(10, 1, None, None)],
)
def test_many_small_runs(runs, workers, published, published_loading, tmp_path, clock):
    qp.solve(qp.random_sk(4, seed=0), "qaa-init", 1)  # Loads the kernels.
    taken = seconds(SMALL | {"seeds": range(runs)}, tmp_path, workers)
    start = time.perf_counter()
    frame = qp.load_study(tmp_path).frame()
    loading = time.perf_counter() - start
    print(f"\n{runs:,} runs {taken:.1f} s, their frame {loading:.2f} s")
    assert np.isfinite(frame.energy).sum() == runs
    clock.seconds(taken, published)
    clock.seconds(loading, published_loading)

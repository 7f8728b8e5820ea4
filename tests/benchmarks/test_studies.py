"""How studies scale with workers and with runs. Times are of whole calls, start-up included."""

import time

import pytest

import qiskit_qaoa_params as qp
from qiskit_qaoa_params.simulation.threads import usable_cores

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
    assert tally.done == tally.total
    return time.perf_counter() - start


@pytest.fixture(autouse=True)
def warm(tmp_path):
    seconds(SMALL | {"seeds": 0}, tmp_path / "warm", 1)


@pytest.mark.skipif(usable_cores() < 2, reason="two workers need two cores")
def test_two_workers_against_one(tmp_path):
    one, two = (seconds(HEAVY, tmp_path / str(workers), workers) for workers in (1, 2))
    print(f"\none worker {one:.1f} s, two {two:.1f} s: {one / two:.2f} times as fast")
    assert one / two >= 1.7


def test_time_grows_linearly_with_the_runs(tmp_path):
    few, many = (seconds(SMALL | {"seeds": range(n)}, tmp_path / str(n), 2) for n in (1000, 10_000))
    start = time.perf_counter()
    assert len(qp.load_study(tmp_path / "10000").frame()) == 10_000
    loading = time.perf_counter() - start
    print(f"\n1,000 runs {few:.1f} s, 10,000 runs {many:.1f} s, their frame {loading:.2f} s")
    assert many <= 12 * few

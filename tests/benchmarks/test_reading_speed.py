"""Reading takes time in proportion to the file. Run with ``pytest -s`` to see the figures."""

import time

import numpy as np
import pytest

from qiskit_qaoa_params.formats import read_problem, write_problem
from qiskit_qaoa_params.problems import MaxCut, Sat
from tests.benchmarks.figures import small

GROWTH = 13  # Of the time, for ten times the terms. A quadratic step would make it up to 100.


def random_problem(suffix, num_terms):
    rng = np.random.default_rng(0)
    rows = rng.integers(1, num_terms // 4, size=(num_terms, 3))
    if suffix in (".cnf", ".wcnf"):
        return Sat((rows * rng.choice([-1, 1], size=rows.shape)).tolist())
    return MaxCut(rows.tolist())


@pytest.mark.parametrize(
    ("suffix", "most", "published_seconds"),
    [
        (".cnf", 1_000_000, 6.2),
        (".wcnf", 1_000_000, 8.0),
        (".rudy", 1_000_000, 9.1),
        (".csv", 1_000_000, 11.7),
        (".json", 1_000_000, 17.6),
        small(".cnf", 1000, None, id="small-cnf"),
        small(".csv", 1000, None, id="small-csv"),
    ],
)
def test_reading_is_linear(tmp_path, suffix, most, published_seconds, clock):
    path = tmp_path / f"problem{suffix}"
    seconds = []
    for num_terms in (most // 10, most):
        write_problem(random_problem(suffix, num_terms), path)
        start = time.process_time()
        assert read_problem(path).num_terms == num_terms
        seconds.append(time.process_time() - start)
        megabytes = path.stat().st_size / 1e6
        print(f"\n{suffix:6}{num_terms:>10,} terms{megabytes:6.1f} MB{seconds[-1]:7.2f} s", end="")
    clock.seconds(seconds[1], published_seconds)
    clock.at_most(seconds[1] / seconds[0], published_seconds and GROWTH)

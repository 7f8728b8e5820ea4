"""Reading takes time in proportion to the file. Run with ``pytest -s`` to see the figures."""

import time

import numpy as np
import pytest

from qiskit_qaoa_params.formats import read_problem, write_problem
from qiskit_qaoa_params.problems import MaxCut, Sat


def random_problem(suffix, num_terms):
    rng = np.random.default_rng(0)
    rows = rng.integers(1, num_terms // 4, size=(num_terms, 3))
    if suffix in (".cnf", ".wcnf"):
        return Sat((rows * rng.choice([-1, 1], size=rows.shape)).tolist())
    return MaxCut(rows.tolist())


@pytest.mark.parametrize("suffix", [".cnf", ".wcnf", ".rudy", ".csv", ".json"])
def test_reading_is_linear(tmp_path, suffix):
    path = tmp_path / f"problem{suffix}"
    seconds = []
    for num_terms in (100_000, 1_000_000):
        write_problem(random_problem(suffix, num_terms), path)
        start = time.process_time()
        assert read_problem(path).num_terms == num_terms
        seconds.append(time.process_time() - start)
        megabytes = path.stat().st_size / 1e6
        print(f"\n{suffix:6}{num_terms:>10,} terms{megabytes:6.1f} MB{seconds[-1]:7.2f} s", end="")
    assert seconds[1] < 20 * seconds[0]

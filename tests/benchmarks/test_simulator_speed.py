"""The simulator's speed, as ratios within one run.

pytest tests/benchmarks/test_simulator_speed.py -s
"""

import math
import os
import runpy
import subprocess
import sys
import time
import tracemalloc
from functools import partial
from pathlib import Path

import numpy as np
import pytest

from qiskit_qaoa_params.ansatz.angles import Angles
from qiskit_qaoa_params.problems.problem import Problem
from qiskit_qaoa_params.simulation import Simulator
from qiskit_qaoa_params.simulation.threads import usable_cores
from tests import reference

YARDSTICK = Path(__file__).resolve().parents[3] / "shared" / "yardstick.py"
two_cores = pytest.mark.skipif(usable_cores() < 2, reason="the target is for two cores")


def three_sat(size, real=False):
    rng = np.random.default_rng(size)
    clauses = [
        ((rng.permutation(size)[:3] + 1) * rng.choice([-1, 1], 3), rng.random() if real else 1)
        for _ in range(round(4.27 * size))
    ]
    return Problem(size, clauses=clauses)


def ramp(depth, biases=None):
    progress = (np.arange(depth) + 0.5) / depth
    return Angles(0.8 * progress, 0.6 * (1 - progress), biases)


def best_times(*functions, seconds=2.0):
    """Take turns, so that a burst of other work cannot favour one side."""
    best, rounds = [math.inf] * len(functions), 0
    for function in functions:
        function()
    end = time.perf_counter() + seconds
    while rounds < 4 or time.perf_counter() < end:
        rounds += 1
        for index, function in enumerate(functions):
            start = time.perf_counter()
            function()
            best[index] = min(best[index], time.perf_counter() - start)
    return best


def mean_time(function, seconds=0.25):
    calls, start = 0, time.perf_counter()
    while (elapsed := time.perf_counter() - start) < seconds:
        function()
        calls += 1
    return elapsed / calls


def ratio(label, first, second):
    print(
        f"\n{label}: {first * 1e3:.4g} ms / {second * 1e3:.4g} ms = {first / second:.2f}", end=" "
    )
    return first / second


@pytest.mark.skipif(not YARDSTICK.exists(), reason="the yardstick is not beside the checkout")
@two_cores
@pytest.mark.parametrize(
    ("size", "depth", "precision", "target"),
    [
        *((size, size, "double", 1 + size // 16) for size in (10, 12, 16, 20)),
        (24, 4, "double", 2),
        (16, 16, "single", 2),
        (20, 20, "single", 4),
        (24, 4, "single", 4),
    ],
)
def test_energy_against_the_yardstick(size, depth, precision, target):
    problem, angles = three_sat(size), ramp(depth)
    indices = np.arange(1 << size, dtype="<u4").view(np.uint8).reshape(-1, 4)
    bits = np.unpackbits(indices, axis=1, count=size, bitorder="little").view(bool)
    yardstick = runpy.run_path(str(YARDSTICK))["Yardstick"](problem.terms.costs(bits))
    theirs = partial(yardstick, angles.gammas, angles.betas)
    ours, alone = (
        partial(Simulator(problem, threads=count, precision=precision).energy, angles)
        for count in (2, 1)
    )
    assert ours() == pytest.approx(theirs())
    slow, single, fast = best_times(theirs, alone, ours)
    ratio(f"n={size} p={depth} {precision}, yardstick / one thread", slow, single)
    assert ratio(f"n={size} p={depth} {precision}, yardstick / two threads", slow, fast) >= target


@two_cores
@pytest.mark.parametrize("size", [12, 14, 16, 18, 20])
def test_two_threads_beside_a_busy_neighbour(size):
    """These are mean times, since the best would hide every stall."""
    angles, simulators = ramp(size), [Simulator(three_sat(size), threads=k) for k in (2, 1)]
    arguments = {"energy": angles, "energy_and_gradient": angles, "energies": [angles] * 8}
    with subprocess.Popen([sys.executable, "-c", "while True: pass"]) as neighbour:
        try:
            for method, argument in arguments.items():
                calls = [partial(getattr(each, method), argument) for each in simulators]
                turns = [[mean_time(call) for call in calls] for _ in range(13)]
                assert (
                    ratio(f"n=p={size} {method}, two threads / one", *np.mean(turns[1:], 0)) < 1.2
                )
        finally:
            neighbour.kill()


def test_the_readmes_first_command_from_a_cold_cache(tmp_path):
    command = [sys.executable, "-m", "qiskit_qaoa_params", "solve", "tutorials/data/example.cnf"]
    how = {"cwd": reference.ROOT, "env": os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}}
    for cache in ("cold", "warm"):
        start = time.perf_counter()
        subprocess.run([*command, "--depth", "10"], check=True, capture_output=True, **how)
        seconds = time.perf_counter() - start
        print(f"\n{cache}: {seconds:.1f} s", end=" ")
        assert seconds < 10


@pytest.mark.parametrize("size", [10, 12, 16, 20])
def test_gradient(size):
    simulator, angles = Simulator(three_sat(size)), ramp(size)
    both, energy = partial(simulator.energy_and_gradient, angles), partial(simulator.energy, angles)
    assert ratio(f"n=p={size} with gradient / energy", *best_times(both, energy)) <= 6


@pytest.mark.parametrize(("real", "biased"), [(True, False), (False, True)], ids=["real", "biased"])
@pytest.mark.parametrize("size", [16, 20])
def test_real_costs_and_biases(size, real, biased):
    biases = np.linspace(-1, 1, size) if biased else None
    hard = partial(Simulator(three_sat(size, real)).energy, ramp(size, biases))
    easy = partial(Simulator(three_sat(size)).energy, ramp(size))
    label = f"n=p={size} {'real costs' if real else 'biased mixer'} / plain"
    assert ratio(label, *best_times(hard, easy)) <= 1.5


@pytest.mark.parametrize("size", [16, 20])
def test_flip_symmetry(size):
    edges = [((j, (j + gap) % size), 0.5) for j in range(size) for gap in (1, 5)]
    problems = Problem(products=[*edges, ((0,), 0.5)]), Problem(products=edges)
    runs = (partial(Simulator(problem).energy, ramp(size)) for problem in problems)
    assert ratio(f"n=p={size} MaxCut with one field / without", *best_times(*runs)) >= 1.7


@two_cores
@pytest.mark.parametrize("size", [10, 12, 14])
def test_batches(size):
    batch = [ramp(size)] * 256
    runs = (partial(Simulator(three_sat(size), threads=count).energies, batch) for count in (1, 2))
    assert ratio(f"n=p={size} batch of 256, one thread / two", *best_times(*runs)) >= 1.7


def test_setting_up_and_sampling():
    problem, angles = three_sat(24), ramp(4)
    simulator = Simulator(problem)
    sample = partial(simulator.run(angles).sample, 10_000, np.random.default_rng(0))
    energy = partial(simulator.energy, angles)
    building, sampling, evaluating = best_times(partial(Simulator, problem), sample, energy)
    assert ratio("n=24 cost vector / energy at p=4", building, evaluating) < 2
    assert ratio("n=24 10,000 samples / energy at p=4", sampling, evaluating) < 2


@pytest.mark.parametrize(("method", "target"), [("energy", 18), ("energy_and_gradient", 36)])
def test_peak_memory(method, target):
    getattr(Simulator(three_sat(4)), method)(ramp(1))
    tracemalloc.start()
    getattr(Simulator(three_sat(24)), method)(ramp(4))
    peak = tracemalloc.get_traced_memory()[1] / 2**24
    tracemalloc.stop()
    print(f"\nn=24 {method}: {peak:.2f} bytes an amplitude", end=" ")
    assert peak <= target

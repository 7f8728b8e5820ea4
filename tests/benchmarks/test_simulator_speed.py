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
from tests.benchmarks.figures import about, small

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
    ("size", "depth", "precision", "on_two", "on_one"),
    [
        (10, 10, "double", 1.04, None),
        (12, 12, "double", 1.40, None),
        (16, 16, "double", 2.52, 1.56),
        (20, 20, "double", 2.47, 1.48),
        (24, 4, "double", 2.92, 1.74),
        (16, 16, "single", 3.93, 2.77),
        (20, 20, "single", 4.62, 2.96),
        (24, 4, "single", 4.90, 3.06),
    ],
)
def test_energy_against_the_yardstick(size, depth, precision, on_two, on_one, clock):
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
    label = f"n={size} p={depth} {precision}, yardstick"
    clock.at_least(ratio(f"{label} / one thread", slow, single), on_one)
    clock.at_least(ratio(f"{label} / two threads", slow, fast), on_two)


@two_cores
@pytest.mark.parametrize(
    ("size", "published"),
    [
        (12, [1.02, 0.96, 1.27]),
        (14, [1.05, 1.05, 1.07]),
        (16, [1.04, 1.01, 0.91]),
        (18, [1.03, 1.01, 1.11]),
        (20, [0.96, 0.88, 0.98]),
    ],
)
def test_two_threads_beside_a_busy_neighbour(size, published, clock):
    """These are mean times, since the best would hide every stall."""
    angles, simulators = ramp(size), [Simulator(three_sat(size), threads=k) for k in (2, 1)]
    arguments = {"energy": angles, "energy_and_gradient": angles, "energies": [angles] * 8}
    with subprocess.Popen([sys.executable, "-c", "while True: pass"]) as neighbour:
        try:
            for (method, argument), figure in zip(arguments.items(), published, strict=True):
                calls = [partial(getattr(each, method), argument) for each in simulators]
                turns = [[mean_time(call) for call in calls] for _ in range(13)]
                label = f"n=p={size} {method}, two threads / one"
                clock.at_most(ratio(label, *np.mean(turns[1:], 0)), figure)
        finally:
            neighbour.kill()


def test_a_first_solve_from_a_cold_cache(tmp_path, clock):
    command = [sys.executable, "-m", "qiskit_qaoa_params", "solve", "tutorials/data/example.cnf"]
    how = {"cwd": reference.ROOT, "env": os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}}
    for cache, published in ("cold", 7.2), ("warm", 1.9):
        start = time.perf_counter()
        subprocess.run([*command, "--depth", "10"], check=True, capture_output=True, **how)
        seconds = time.perf_counter() - start
        print(f"\n{cache}: {seconds:.1f} s", end=" ")
        clock.seconds(seconds, published)


@pytest.mark.parametrize(
    ("size", "seconds", "published"),
    [(10, 2, 2.64), (12, 2, 3.32), (16, 2, 3.69), (20, 2, 4.06), small(8, 0, None)],
)
def test_gradient(size, seconds, published, clock):
    simulator, angles = Simulator(three_sat(size)), ramp(size)
    both, energy = partial(simulator.energy_and_gradient, angles), partial(simulator.energy, angles)
    assert both()[0] == pytest.approx(energy())
    times = best_times(both, energy, seconds=seconds)
    clock.at_most(ratio(f"n=p={size} with gradient / energy", *times), published)


@pytest.mark.parametrize(
    ("size", "real", "published"),
    [(16, True, 1.49), (20, True, 1.48), (16, False, 1.39), (20, False, 1.30)],
)
def test_real_costs_or_biases(size, real, published, clock):
    biases = None if real else np.linspace(-1, 1, size)
    hard = partial(Simulator(three_sat(size, real)).energy, ramp(size, biases))
    easy = partial(Simulator(three_sat(size)).energy, ramp(size))
    label = f"n=p={size} {'real costs' if real else 'biased mixer'} / plain"
    clock.at_most(ratio(label, *best_times(hard, easy)), published)


@pytest.mark.parametrize(("size", "published"), [(16, 1.86), (20, 1.92)])
def test_flip_symmetry(size, published, clock):
    edges = [((j, (j + gap) % size), 0.5) for j in range(size) for gap in (1, 5)]
    problems = Problem(products=[*edges, ((0,), 0.5)]), Problem(products=edges)
    runs = (partial(Simulator(problem).energy, ramp(size)) for problem in problems)
    clock.at_least(
        ratio(f"n=p={size} MaxCut with one field / without", *best_times(*runs)), published
    )


@two_cores
@pytest.mark.parametrize(("size", "published"), [(10, 1.66), (12, 1.91), (14, 1.97)])
def test_batches(size, published, clock):
    batch = [ramp(size)] * 256
    runs = (partial(Simulator(three_sat(size), threads=count).energies, batch) for count in (1, 2))
    clock.at_least(
        ratio(f"n=p={size} batch of 256, one thread / two", *best_times(*runs)), published
    )


def test_setting_up_and_sampling(clock):
    problem, angles = three_sat(24), ramp(4)
    simulator = Simulator(problem)
    sample = partial(simulator.run(angles).sample, 10_000, np.random.default_rng(0))
    energy = partial(simulator.energy, angles)
    building, sampling, evaluating = best_times(partial(Simulator, problem), sample, energy)
    clock.at_most(ratio("n=24 cost vector / energy at p=4", building, evaluating), 0.42)
    clock.at_most(ratio("n=24 10,000 samples / energy at p=4", sampling, evaluating), 0.54)


@pytest.mark.parametrize(("method", "published"), [("energy", 17), ("energy_and_gradient", 33)])
@pytest.mark.parametrize("size", [24, small(22)])
def test_peak_memory(size, method, published):
    getattr(Simulator(three_sat(18)), method)(ramp(1))  # Compiles the kernels of large states.
    tracemalloc.start()
    getattr(Simulator(three_sat(size)), method)(ramp(4))
    peak = tracemalloc.get_traced_memory()[1] / 2**size
    tracemalloc.stop()
    print(f"\nn={size} {method}: {peak:.2f} bytes an amplitude", end=" ")
    assert peak == about(published)

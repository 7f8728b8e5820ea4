"""Threads, processes, memory and the cache of compiled code."""

import multiprocessing
import pickle
import subprocess
import sys
import tracemalloc
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from types import SimpleNamespace

import numpy as np
import pytest

import qiskit_qaoa_params as qp
from qiskit_qaoa_params.simulation import memory, threads
from tests import reference

PROBLEM = qp.random_sat(16, 40, model="uniform", seed=0)
BATCH = [reference.random_angles(np.random.default_rng(seed), 3) for seed in range(8)]


def flat(energy, gradient):
    return [energy, *gradient.gammas, *gradient.betas]


def test_the_number_of_threads_changes_no_bit():
    alone, *teams = (qp.Simulator(PROBLEM, threads=count) for count in (1, 2, 5))
    for team in teams:
        for _ in range(2):  # The first calls run alone.
            team.energies(BATCH), team.energy_and_gradient(BATCH[0])
        assert team.energies(BATCH).tolist() == alone.energies(BATCH).tolist()
        assert flat(*team.energy_and_gradient(BATCH[0])) == flat(
            *alone.energy_and_gradient(BATCH[0])
        )


@pytest.mark.parametrize(("with_helpers", "most"), [(0.6, 0.62), (1.5, 1.05), (12, 1.05)])
def test_helpers_are_taken_only_while_they_save_time(monkeypatch, with_helpers, most):
    clock, team = [0.0], threads.Team()
    monkeypatch.setattr(threads, "time", SimpleNamespace(perf_counter=lambda: clock[0]))

    def milliseconds_a_call(with_helpers):
        def work(count):
            clock[0] += 1e-3 * (1 if count == 1 else with_helpers)

        start = clock[0]
        for _ in range(5000):
            team.run(work, 2, amount=3)
        return (clock[0] - start) / 5

    assert milliseconds_a_call(with_helpers) < most
    assert milliseconds_a_call(0.6) < 0.65  # The neighbour has left.


@pytest.mark.parametrize(
    ("options", "is_single"),
    [({}, True), ({"tolerance": 1e-5}, False), ({"gradient": "finite-difference"}, False)],
)
def test_a_search_may_round_but_its_result_does_not(options, is_single):
    result, simulator = qp.solve(PROBLEM, qp.QAA(**options), 3, seed=0), qp.Simulator(PROBLEM)
    error = max(abs(step.energy - simulator.energy(step.angles)) for step in result.history)
    assert 1e-10 < error < 1e-5 if is_single else error < 1e-12
    assert result.energy == simulator.energy(result.angles)


def test_threads_share_one_simulator():
    simulator = qp.Simulator(PROBLEM)
    expected = [flat(*simulator.energy_and_gradient(angles)) for angles in BATCH]
    with ThreadPoolExecutor(4) as pool:
        found = pool.map(simulator.energy_and_gradient, BATCH * 3)
    assert [flat(*each) for each in found] == expected * 3


@pytest.mark.skipif(sys.platform != "linux", reason="it forks")
def test_a_forked_worker_takes_a_simulator_whose_threads_have_run():
    simulator = qp.Simulator(PROBLEM, threads=2)
    expected = simulator.energy(BATCH[0])
    assert pickle.loads(pickle.dumps(simulator)).energy(BATCH[0]) == expected
    with ProcessPoolExecutor(1, mp_context=multiprocessing.get_context("fork")) as pool:
        assert pool.submit(simulator.energy, BATCH[0]).result(timeout=120) == expected


def test_the_gradients_memory_does_not_grow_with_depth():
    def peak(depth):
        tracemalloc.start()
        qp.Simulator(PROBLEM).energy_and_gradient(qp.Angles([0.1] * depth, [0.2] * depth))
        try:
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    peak(1)
    assert peak(60) - peak(2) < 16 << 16  # One state.


def test_too_large_a_problem_is_refused_before_anything_is_allocated(monkeypatch):
    monkeypatch.setattr(memory, "available_bytes", lambda: 100 << 20)
    tracemalloc.start()
    with pytest.raises(qp.TooLargeError, match=r"24 qubits needs 272.0 MiB .* 100.0 MiB"):
        qp.Simulator(qp.Sat([[24]]))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 1 << 20


def test_a_second_process_compiles_nothing():
    qp.Simulator([[1]]).energy_and_gradient(BATCH[0])
    script = """
import qiskit_qaoa_params as qp
from numba.core import event
with event.install_recorder("numba:compile") as compiled:
    qp.solve(qp.random_sat(10, seed=1), "qaa")
print(len(compiled.buffer))
"""
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, cwd=reference.ROOT)
    assert run.stdout.strip() == b"0", run.stderr


def test_the_evaluator_names_the_same_need_as_the_simulator(monkeypatch):
    monkeypatch.setattr(memory, "available_bytes", lambda: 100 << 20)
    glass = qp.random_sk(30, seed=0)  # Folded, with real costs: 12 bytes an amplitude.
    for refused in (qp.Simulator, lambda problem: qp.solve(problem, "qaa", 20)):
        with pytest.raises(qp.TooLargeError, match=r"30 qubits needs 12.0 GiB"):
            refused(glass)

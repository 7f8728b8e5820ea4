"""Exact energies past the statevector: what they reach, and how long they take."""

import json
import subprocess
import sys
import time
from functools import partial

import numpy as np
import pytest

import qiskit_qaoa_params as qp
from qiskit_qaoa_params.evaluators.request import Request
from tests.benchmarks.figures import small
from tests.reference import shared
from tests.solver.test_large_problems import petersen, ring

near = partial(pytest.approx, rel=3e-5)  # The margin of an exact optimum.


def command(*arguments):
    start = time.perf_counter()
    words = [sys.executable, "-m", "qiskit_qaoa_params", *map(str, arguments), "--json"]
    done = subprocess.run(words, capture_output=True, text=True, check=True)
    return json.loads(done.stdout), time.perf_counter() - start


@pytest.mark.parametrize(
    ("name", "depth", "cut", "strategy", "published_seconds"),
    [
        ("G14", 1, 2635.78, "auto", 2.4),
        ("G14", 1, 2635.78, "interp", 1.8),
        ("G14", 1, 2635.78, "tqa", 1.7),
        ("G14", 1, 2635.78, "adiabatic-passage", 1.8),
        ("G11", 2, 359.68, "auto", 96),
        ("G11", 2, 359.68, "interp", 96),
        ("G11", 2, 359.68, "tqa", 96),
        ("G11", 2, 359.68, "adiabatic-passage", 96),
    ],
)
def test_gset(name, depth, cut, strategy, published_seconds, clock):
    path = shared(f"graphs/{name}.txt")
    result, seconds = command("solve", path, "--depth", depth, "--strategy", strategy, "--seed", 1)
    print(f"\n{name} {strategy}: cut {-result['energy']:.2f} in {seconds:.1f} s", result["notes"])
    assert (-result["energy"], result["energy_error"]) == (near(cut), 0)
    clock.seconds(seconds, published_seconds)


@pytest.mark.parametrize("strategy", ["auto", "interp"])
def test_the_optimum_of_three_regular_graphs(strategy):
    share = -qp.solve(petersen(), strategy, 2, seed=1).energy / 300
    print(f"\n{strategy}: {share:.6f} of the edges")
    assert share == near(0.755906)


@pytest.mark.parametrize(("size", "most_seconds"), [(28, 40), small(40, None)])
def test_a_large_ring_is_searched_without_its_state(size, most_seconds, clock):
    """The state of 28 qubits would just fit, and a search on it would take minutes.

    No page publishes this time, so the bound only tells the two ways apart.
    """
    start = time.perf_counter()
    result = qp.solve(ring(size), "interp", 1, seed=1)
    seconds = time.perf_counter() - start
    print(f"\nring of {size}: {seconds:.1f} s")
    assert result.energy == pytest.approx(-0.75 * size)
    clock.seconds(seconds, most_seconds)


def test_one_energy_of_a_dense_graph(clock):
    problem, evaluator = qp.random_sk(1000, seed=1), qp.BuiltinEvaluator()
    request = Request(problem, (qp.Angles([0.5 / 1000**0.5], [0.4]),), None)
    evaluator.submit(request).wait()
    start = time.perf_counter()
    (found,) = evaluator.estimate(request)
    seconds = time.perf_counter() - start
    print(f"\ncomplete graph of 1,000: {seconds:.1f} s")
    assert np.isfinite(found.energy)
    clock.seconds(seconds, 1.7)


def test_transfer_needs_no_energy(clock):
    path = shared("cnf/uf50-01.cnf")
    result, seconds = command("solve", path, "--depth", 10, "--strategy", "transfer")
    print(f"\nuf50-01: {seconds:.1f} s")
    assert (len(result["angles"]["gammas"]), result["energy"]) == (10, None)
    clock.seconds(seconds, 4.3)


def million_clauses():
    rng = np.random.default_rng(1)
    variables = rng.integers(1, 250_000, (1_000_000, 3))
    return qp.Sat((variables * rng.choice([-1, 1], variables.shape)).tolist())


@pytest.mark.parametrize(
    ("read", "published_seconds"),
    [(lambda: qp.read_problem(shared("cnf/uf50-01.cnf")), 0.03), (million_clauses, 1.1)],
)
def test_refusals_are_immediate(read, published_seconds, clock):
    problem, _ = read().compact()
    request = Request(problem, (qp.Angles([0.1] * 10, [0.1] * 10),), None)
    assert problem.terms
    start = time.perf_counter()
    with pytest.raises(qp.TooLargeError) as refusal:
        qp.BuiltinEvaluator().price(request)
    seconds = time.perf_counter() - start
    print(f"\n{seconds:.3f} s: {refusal.value}")
    clock.seconds(seconds, published_seconds)

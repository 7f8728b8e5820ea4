"""The figures of docs/reference/benchmarks/belief-propagation.md.

The error was calibrated on seeds from 1000, and on no file of SATLIB.
"""

import math
import time
from functools import partial

import numpy as np
import pytest

import qiskit_qaoa_params as qp
from qiskit_qaoa_params.simulation.histories.method import BeliefPropagation
from qiskit_qaoa_params.simulation.selection import Methods
from tests import reference
from tests.benchmarks.figures import small
from tests.benchmarks.loopy_cases import FAMILIES, good_angles, grid

near = partial(pytest.approx, rel=0.1, abs=0.01)  # The margin of an error, in percent.

SIZES = (18, 20, 22, 18, 20, 18, 24, 20, 18, 20, 22, 20)


def transferred(problem, depth):
    return qp.solve(problem, qp.Transfer(instances=4), depth, seed=0, readout_shots=0).angles


def compared(problem, angles, truth):
    """The true error, the stated one and that of the refined energy, in percent of the range."""
    method = BeliefPropagation(problem)
    errors = (
        method.energy(angles) - truth,
        method.error(angles),
        method.refined_energy(angles) - truth,
    )
    return 100 * np.abs(errors) / problem.cost_range


def summary(name, rows):
    """Print a row of the table. Return its mean true, stated and refined error, and its misses."""
    true, stated, refined = np.transpose(rows)
    covered, excess = true <= stated + 1e-9, np.median(stated / np.maximum(true, 1e-9))
    print(
        f"\n| {name} | {true.mean():.2f} | {stated.mean():.2f} | {covered.sum()} of {len(rows)} "
        f"| {excess:.1f} | {refined.mean():.2f} |",
        end="",
    )
    return np.mean(rows, axis=0).tolist(), np.sum(~covered)


def test_satlib():
    problems = [qp.read_problem(each) for each in sorted(reference.shared("cnf/uf20-91").iterdir())]
    simulators, rng = list(map(qp.Simulator, problems)), np.random.default_rng(0)
    ranges = np.array([np.ptp(each.cost_bounds) for each in simulators])
    published = {
        2: {"transfer": [0.37, 1.14], "trained": [0.40, 1.18]},
        4: {"transfer": [0.53, 1.22], "trained": [0.47, 1.12]},
        6: {"transfer": [0.70, 1.68], "trained": [0.52, 1.27]},
    }
    for depth, figures in published.items():
        trained = good_angles(problems[0], depth, rng, trained=True)
        for name, angles in {
            "transfer": transferred(problems[0], depth),
            "trained": trained,
        }.items():
            found = [BeliefPropagation(each).energy(angles) for each in problems]
            errors = (
                np.abs(np.subtract(found, [each.energy(angles) for each in simulators])) / ranges
            )
            print(
                f"\ndepth {depth}, {name}: mean {errors.mean():.2%}, worst {errors.max():.2%}, "
                f"{(errors <= 0.02).sum()} of {errors.size} within 2%",
                end="",
            )
            assert [100 * errors.mean(), 100 * errors.max()] == near(figures[name])
        if depth == 4:
            truths = [each.energy(trained) for each in simulators]
            rows = list(map(compared, problems, [trained] * len(truths), truths))
            assert summary("uf20", rows) == (near([0.53, 1.45, 0.48]), 1)


def test_speed(clock):
    problem = qp.read_problem(reference.shared("cnf/uf50-01.cnf"))
    method, rng = BeliefPropagation(problem), np.random.default_rng(0)
    method.error(good_angles(problem, 1, rng, trained=True))  # Loads kernels and draws stand-ins.
    published = {2: [0.001, 0.004, 0.005], 4: [0.005, 0.017, 0.013], 6: [0.06, 0.20, 0.13]}
    for depth, times in published.items():
        angles, seconds = good_angles(problem, depth, rng, trained=False), []
        for task in (method.energy, method.energy_and_gradient, method.error):
            start = time.process_time()
            task(angles)
            seconds.append(time.process_time() - start)
        print(f"\ndepth {depth}: energy, with gradient, error: {np.round(seconds, 3)} s", end="")
        for pair in zip(seconds, times, strict=True):
            clock.seconds(*pair)
    start = time.process_time()
    result = qp.solve(problem, depth=4, seed=1)
    seconds = time.process_time() - start
    print(f"\nsolve: {result.energy:.2f} ± {result.approximation_error:.2f} in {seconds:.1f} s")
    assert result.method == "belief-propagation"
    assert [result.energy, result.approximation_error] == near([7.12, 0.32])
    clock.seconds(seconds, 2.3)


@pytest.mark.parametrize(
    ("sizes", "of_all", "of_served"),
    [
        (SIZES, [3.62, 5.48, 0.79], [1.49, 2.36, 0.27]),
        small((18,), [2.36, 3.41, 0.42], [0.82, 1.30, 0.07]),
    ],
)
def test_the_error_against_the_statevector(sizes, of_all, of_served):
    everything, served = [], []
    for name, family in FAMILIES.items():
        rows = []
        for seed, size in enumerate(sizes):
            problem, rng = family(size, seed).compact()[0], np.random.default_rng(seed)
            depth, kind = 2 + seed % 4, seed // 3
            angles = good_angles(problem, depth, rng, trained=kind == 1)
            if kind == 2:
                angles = transferred(problem, depth)
            elif kind == 3:
                biases = rng.normal(0, 0.5, problem.num_variables)
                angles = qp.Angles(angles.gammas, angles.betas, biases)
            rows.append(compared(problem, angles, qp.Simulator(problem).energy(angles)))
            if BeliefPropagation(problem).work(depth) < math.inf:
                served.append(rows[-1])
        summary(name, rows)
        everything += rows
    found = summary("All", everything), summary("Those not refused", served)
    assert found == ((near(of_all), 0), (near(of_served), 0))


def side_by_side(pieces):
    """One large problem whose true energy is the sum of its pieces'."""
    clauses, products, offset = [], [], 0
    for piece in pieces:
        clauses += [([x + offset * np.sign(x) for x in c], w) for c, w in piece.terms.clauses]
        products += [([v + offset for v in each], w) for each, w in piece.terms.products]
        offset += piece.num_variables
    constant = sum(piece.terms.constant for piece in pieces)
    return qp.Problem(offset, clauses=clauses, products=products, constant=constant)


def test_the_error_on_large_problems():
    rng, sizes = np.random.default_rng(0), (50, 100, 150)

    def shallow(problem, depth):
        angles, exact = good_angles(problem, depth, rng, trained=True), Methods(problem).find(depth)
        assert exact.is_exact
        return compared(problem, angles, exact.energy(angles))

    def deep(pieces):
        angles = good_angles(pieces[0], 4, rng, trained=True)
        truth = sum(qp.Simulator(piece).energy(angles) for piece in pieces)
        return compared(side_by_side(pieces), angles, truth)

    groups = {
        f"{name}, depth 1": [shallow(FAMILIES[name](n, n), 1) for n in sizes]
        for name in ("1-in-3", "G(n, p)", "weighted regular", "complete, ±")
    }
    groups["grid, depth 2"] = [shallow(grid(n, 0), 2) for n in sizes]
    groups["3-regular, depth 2"] = [shallow(qp.random_regular(n, seed=n), 2) for n in sizes]
    groups["six pieces, depth 4"] = [
        deep([family(18, seed) for seed in range(0, 72, 12)]) for family in FAMILIES.values()
    ]
    for name, rows in groups.items():
        summary(name, rows)
    found = summary("All", [row for rows in groups.values() for row in rows])
    assert found == (near([2.27, 3.16, 0.36]), 2)

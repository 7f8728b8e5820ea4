"""The tensor network's error, speed and angles. See docs/reference/benchmarks/networks.md."""

import json
import time
import tracemalloc
from functools import cache, partial

import numpy as np
import pytest
import rustworkx as rx

import qiskit_qaoa_params as qp
from qiskit_qaoa_params.simulation.networks.method import TensorNetwork
from tests.benchmarks.figures import COUNT_MARGIN, small
from tests.reference import shared

near = partial(pytest.approx, rel=0.15)  # The margin of an error, most of it for rounding.
MARGIN = 0.002  # Of a ratio that a search ends at, or that 1,000 shots give.

HEAVY_HEX = [
    f"{number}_7_3_heavyhex_144nodes_weighted.json" for number in ("000", "004", "005", "007")
]
# The ratio and its stated error, for our angles and then each published set. None is a refusal.
OTHERS = {
    "000_100nodes_random3regular.json": [(0.963, 0.019), (0.959, 0.018), None],
    "001_40nodes_random3regular.json": [(0.977, 0.020), (0.972, 0.018)],
    "000_100nodes_2swap_layers.json": [(1.00, 0.05), (0.975, 0.021), None],
    "000_40nodes_erdosrenyi20percent.json": [None, None],
}


def small_case(seed):
    rng = np.random.default_rng(seed)
    size = int(rng.choice([18, 20, 22, 24, 26], p=[0.3, 0.3, 0.25, 0.1, 0.05]))
    edges = [
        lambda: qp.random_regular(size, 3, seed=seed).edges,
        lambda: qp.random_regular(size, 4, seed=seed).edges,
        lambda: qp.random_gnp(size, 2.6 / size, seed=seed).edges,
        lambda: rx.generators.grid_graph(
            *[(4, 5), (3, 7), (2, 11), (4, 6)][seed // 6 % 4]
        ).edge_list(),
        lambda: rx.generators.hexagonal_lattice_graph(*[(1, 4), (2, 3)][seed // 6 % 2]).edge_list(),
        lambda: [(i, (i + 1) % size) for i in range(size)] + [(0, size // 2), (3, 8)],
    ][seed % 6]()
    draw = [np.ones, lambda n: rng.normal(size=n), lambda n: rng.choice([-1.0, 1.0], n)][
        rng.integers(3)
    ]
    terms = {
        tuple(edge[:2]): weight / 2 for edge, weight in zip(edges, draw(len(edges)), strict=True)
    }
    if size <= 22 and rng.random() < 0.25:
        terms |= {(node,): 0.3 * rng.normal() for edge in list(terms) for node in edge}
    problem, depth = qp.Ising(terms).compact()[0], int(rng.choice([2, 3, 4, 5, 6, 8, 10]))
    time_, unit = (np.arange(depth) + 0.5) / depth, 2 * problem.num_variables / problem.cost_range
    biases = (
        0.5 * rng.normal(size=problem.num_variables) if size <= 22 and rng.random() < 0.15 else None
    )
    return problem, qp.Angles(
        unit * rng.uniform(0.4, 0.8) * time_, rng.uniform(0.4, 0.7) * (1 - time_), biases
    )


@pytest.mark.parametrize(
    ("seeds", "cases", "covered", "published"),
    [
        (range(130), 124, 119, [1.5, 2.3, 0.0027, 0.036]),
        small((2, 3, 11), 3, 3, [1.3, 1.3, 0.0017, 0.0085]),
    ],
)
def test_the_stated_error_where_the_truth_is_known(seeds, cases, covered, published):
    rows = []
    for problem, angles in map(small_case, seeds):
        method = TensorNetwork(problem)
        if method.bond and problem.num_variables >= 18:
            simulator = qp.Simulator(problem)
            error = abs(method.energy(angles) - simulator.energy(angles))
            rows.append(np.array([error, method.error(angles)]) / np.ptp(simulator.cost_bounds))
    true, stated = np.transpose(rows)
    factors = np.percentile((stated / true)[true > 1e-6], [50, 90])
    print(f"\n{np.mean(true <= stated):.1%} of {len(true)} cases are within the stated error")
    print(f"Stated over true: {factors[0]:.1f} at the median, {factors[1]:.1f} at the ninth decile")
    print(
        f"True error over the range: {np.median(true):.4f} at the median, {true.max():.4f} at most"
    )
    assert len(true) == cases
    assert np.sum(true <= stated) >= covered
    assert [*factors, np.median(true), true.max()] == near(published)


@cache
def instance(name):
    """The problem, its range of costs, and the published angles at depth 10."""
    optimum = json.loads(shared("utility/optima.json").read_text())["instances"][name]
    records = json.loads(shared("utility/published_angles.json").read_text())["records"]
    theirs = [r for r in records if (r["instance"], r["depth"]) == (name, 10)]
    bounds = -optimum["max_cut"], -optimum["min_cut"]
    return (
        qp.read_problem(shared(f"utility/{name}")),
        bounds,
        [qp.Angles(r["gammas"], r["betas"]) for r in theirs],
    )


def accurate_ratio(name, angles):
    """Bond 17 with what the cycles add, which is not what any of the angles were trained on."""
    problem, (low, high), _ = instance(name)
    return (high - TensorNetwork(problem, 11).refined_energy(angles)) / (high - low)


def timed(call):
    start = time.perf_counter()
    return call(), time.perf_counter() - start


@pytest.mark.parametrize(
    ("name", "errors", "times"),
    [
        (HEAVY_HEX[0], [0.00026, 0.00055], [0.13, 10]),
        (HEAVY_HEX[1], [0.00022, 0.00041], [0.11, 5]),
        (HEAVY_HEX[2], [0.00011, 0.00044], [0.10, 6]),
        (HEAVY_HEX[3], [0.00028, 0.00048], [0.10, 5]),
    ],
)
def test_energies_and_samples_on_heavy_hex(name, errors, times, clock):
    problem, bounds, (angles, *_) = instance(name)
    found, seconds = min(
        (timed(lambda: qp.evaluate(problem, angles, cost_range=bounds)) for _ in range(3)),
        key=lambda each: each[1],
    )
    sampling = qp.BuiltinEvaluator(shots=1000)
    drawn, sampled = timed(
        lambda: qp.evaluate(problem, angles, evaluator=sampling, cost_range=bounds, seed=1)
    )
    true = accurate_ratio(name, angles)
    print(
        f"\n{name[:3]}: off by {found.approximation_ratio - true:+.5f} (stated "
        f"{found.approximation_error / np.ptp(bounds):.5f}) in {seconds:.2f} s; "
        "1,000 samples off by "
        f"{drawn.approximation_ratio - true:+.4f} in {sampled:.0f} s"
    )
    off = abs(found.approximation_ratio - true)
    assert [off, found.approximation_error / np.ptp(bounds)] == near(errors)
    assert abs(drawn.approximation_ratio - true) < MARGIN
    clock.seconds(seconds, times[0])
    clock.seconds(sampled, times[1])


def test_time_and_memory_are_linear_in_the_nodes(clock):
    angles = instance(HEAVY_HEX[0])[2][0]
    for distance, published_seconds, memory in (9, 0.16, 8), (17, 0.68, 35), (25, 1.89, 84):
        edges = rx.generators.heavy_hex_graph(distance).edge_list()
        weights = np.random.default_rng(0).normal(size=len(edges))
        problem = qp.MaxCut([(*edge, weight) for edge, weight in zip(edges, weights, strict=True)])
        _, seconds = timed(lambda: qp.evaluate(problem, angles))  # noqa: B023
        tracemalloc.start()
        qp.evaluate(problem, angles)
        peak = tracemalloc.get_traced_memory()[1] / 2**20
        tracemalloc.stop()
        print(f"\n{problem.num_variables:,} nodes: {seconds:.2f} s, {peak:.0f} MiB")
        assert 0 < round(peak) <= (1 + COUNT_MARGIN) * memory
        clock.seconds(seconds, published_seconds)


@pytest.mark.parametrize(
    ("name", "ratios", "published_seconds"),
    [
        (HEAVY_HEX[0], [0.9513, 0.9497], 20),
        (HEAVY_HEX[1], [0.9519, 0.9512], 16),
        (HEAVY_HEX[2], [0.9509, 0.9496], 15),
        (HEAVY_HEX[3], [0.9547, 0.9428], 24),
    ],
)
def test_solve_against_the_published_angles(name, ratios, published_seconds, clock):
    problem, _, theirs = instance(name)
    result, seconds = timed(lambda: qp.solve(problem, depth=10, seed=1))
    ours, best = accurate_ratio(name, result.angles), max(accurate_ratio(name, a) for a in theirs)
    print(f"\n{name[:3]}: {ours:.4f} in {seconds:.0f} s, against {best:.4f}")
    assert ours >= best
    assert [ours, best] == pytest.approx(ratios, abs=MARGIN)
    clock.seconds(seconds, published_seconds)


@pytest.mark.parametrize("name", OTHERS)
def test_other_families(name):
    problem, bounds, theirs = instance(name)
    result = qp.solve(problem, depth=10, seed=1, readout_shots=0, cost_range=bounds)
    print(f"\n{name}: {result.notes}")
    for angles, published in zip([result.angles, *theirs], OTHERS[name], strict=True):
        who = "ours" if angles is result.angles else "published"
        if published is None:
            with pytest.raises(qp.TooLargeError):
                qp.evaluate(problem, angles, cost_range=bounds)
            print(f"{who}: refused")
            continue
        found = qp.evaluate(problem, angles, cost_range=bounds)
        error = found.approximation_error / np.ptp(bounds)
        print(f"{who}: {found.approximation_ratio:.4f} ± {error:.4f}")
        assert found.approximation_ratio == pytest.approx(published[0], abs=MARGIN)
        assert error == near(published[1])

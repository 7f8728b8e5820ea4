"""The figures of docs/reference/benchmarks/strategies.md.

Tuning used seeds from 1000, and no file of SATLIB.
"""

import json
import time
from functools import partial

import networkx as nx
import numpy as np
import pytest

import qiskit_qaoa_params as qp
from tests import reference
from tests.benchmarks.figures import about, mean_and_error, small, standard_error

near = partial(pytest.approx, abs=0.005)  # The margin of a mean probability or ratio.
GAP_MARGIN = 0.001  # Of the difference from the fixed angles.

FAMILIES = {
    "3-SAT": lambda seed: qp.random_sat(10, seed=seed),
    "weighted MaxSAT": lambda seed: qp.random_sat(10, model="uniform", max_weight=10, seed=seed),
    "MaxCut": lambda seed: qp.random_gnp(10, seed=seed),
    "weighted MaxCut": lambda seed: qp.random_barabasi_albert(10, seed=seed),
    "Ising": lambda seed: qp.random_sk(10, seed=seed),
}


def solved(problems, strategy, depth, **how):
    return [qp.solve(each, strategy, depth, seed=seed, **how) for seed, each in enumerate(problems)]


def success(results):
    return np.array([result.ideal.success_probability for result in results])


def ratio(results):
    return np.array([result.ideal.approximation_ratio for result in results])


def test_random_sat_against_the_adiabatic_passage():
    problems = [qp.random_sat(12, 72, seed=seed) for seed in range(100)]
    paid, found = {"gradient": "finite-difference"}, {}
    sampled = {"evaluator": qp.BuiltinEvaluator(shots=100), "max_shots": 20_000}
    cases = {
        "passage": (qp.AdiabaticPassage(**paid, loosening=0), {}),  # Its stronger form.
        "auto, exact": (qp.Auto(**paid), {}),
        "transfer": (qp.Transfer(), {}),
        "auto, 20,000 shots": (qp.Auto(), sampled),
    }
    for name, (strategy, how) in cases.items():
        start = time.process_time()
        results = solved(problems, strategy, 12, **how)
        counts = [result.ledger.evaluations for result in results]
        found[name] = success(results), np.mean(counts)
        gains = (found[name][0] - found["passage"][0]) / found["passage"][0].mean()
        print(
            f"\n{name}: P = {mean_and_error(success(results))}, {mean_and_error(1 + gains)} of "
            f"the passage, {np.mean(counts):.0f} evaluations (most {max(counts)}), "
            f"{max(result.ledger.jobs for result in results)} jobs, "
            f"{(time.process_time() - start) / 100:.1f} CPU s"
        )
    assert {name: (values.mean(), count) for name, (values, count) in found.items()} == {
        "passage": (near(0.620), about(453)),
        "auto, exact": (near(0.670), about(74)),
        "transfer": (near(0.641), 0),
        "auto, 20,000 shots": (near(0.659), about(188)),
    }


def test_satlib():
    problems = map(qp.read_problem, sorted(reference.shared("cnf/uf20-91").iterdir()))
    found = success(solved(problems, "transfer", 20))
    print(f"\n{len(found)} uf20 files: P = {mean_and_error(found)}")
    assert found.mean() == near(0.585)


@pytest.mark.parametrize(
    ("size", "count", "depth", "published"), [(16, 10, 12, 0.981), small(8, 2, 3, 0.922)]
)
def test_dense_graphs(size, count, depth, published):
    graphs = [qp.random_gnp(size, seed=seed) for seed in range(count)]
    found = ratio(solved(graphs, "transfer", depth))
    print(f"\nG({size}, 1/2): ratio {mean_and_error(found)}")
    assert found.mean() == near(published)


@pytest.mark.parametrize(
    ("depth", "published"), [(1, 0.0005), (2, -0.0012), (3, 0.0079), (4, 0.0180), (5, 0.0175)]
)
def test_3_regular_graphs_against_the_fixed_angles(depth, published):
    table = json.loads(reference.shared("angles/fixed_angle_conjecture.json").read_text())
    fixed = qp.Angles(table["3"][str(depth)]["gamma"], table["3"][str(depth)]["beta"])
    graphs = [qp.random_regular(size, seed=size) for size in (12, 16, 18, 20)]
    graphs += [nx.heawood_graph(), nx.desargues_graph()]
    theirs = [qp.evaluate(graph, fixed).approximation_ratio for graph in graphs]
    gaps = ratio(solved(graphs, "transfer", depth)) - theirs
    print(f"\np = {depth}: ours minus theirs {gaps.mean():+.4f}, each {gaps.round(4)}")
    assert gaps.mean() == pytest.approx(published, abs=GAP_MARGIN)


# By shots: auto, the best plain rival and, with shots, adaptive-bias. Auto without any is transfer.
UNDER_A_BUDGET = {
    "3-SAT": [(0.490, 0.187), (0.524, 0.449, 0.730), (0.529, 0.461, 0.799)],
    "weighted MaxSAT": [(0.221, 0.090), (0.228, 0.187, 0.402), (0.230, 0.190, 0.567)],
    "MaxCut": [(0.976, 0.912), (0.981, 0.978, 0.991), (0.982, 0.981, 0.990)],
    "weighted MaxCut": [(0.959, 0.902), (0.966, 0.961, 0.956), (0.967, 0.968, 0.979)],
    "Ising": [(0.958, 0.892), (0.960, 0.957, 0.964), (0.962, 0.962, 0.970)],
}


@pytest.mark.parametrize("family", FAMILIES)
def test_auto_against_the_others_under_a_budget(family):
    problems = list(map(FAMILIES[family], range(8)))
    score = success if "SAT" in family else ratio
    transferred = score(solved(problems, "transfer", 8))
    rows, shortfalls = [], []
    for shots in (0, 10_000, 100_000):
        how = {"evaluator": qp.BuiltinEvaluator(shots=100), "max_shots": shots}
        names = (
            ["adiabatic-passage", "tqa", "interp", "bilinear"] if shots else ["qaa-init", "proxy"]
        )
        rivals = {name: score(solved(problems, name, 8, **how)) for name in names}
        best = names[np.argmax([each.mean() for each in rivals.values()])]
        auto = score(solved(problems, "auto", 8, **how))
        biased = [score(solved(problems, "adaptive-bias", 8, **how)).mean()] if shots else []
        print(
            f"\n| {family} | {shots:,} | {transferred.mean():.3f} | {auto.mean():.3f} "
            f"| {rivals[best].mean():.3f} `{best}` | {mean_and_error(auto - rivals[best])} |",
            *(f"{each:.3f}" for each in biased),
            "|",
            end="",
        )
        rows.append((auto.mean(), rivals[best].mean(), *biased))
        for gain in (auto - rivals[best], auto - transferred):
            shortfalls.append(-gain.mean() - 2 * standard_error(gain))
    assert transferred.mean() == near(UNDER_A_BUDGET[family][0][0])
    assert rows == list(map(near, UNDER_A_BUDGET[family]))
    assert np.max(shortfalls) <= 1e-9

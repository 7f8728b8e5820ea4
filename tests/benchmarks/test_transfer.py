"""The figures of docs/reference/benchmarks/strategies.md.

Tuning used seeds from 1000, and no file of SATLIB.
"""

import json
import time

import networkx as nx
import numpy as np
import pytest

import qiskit_qaoa_params as qp
from tests import reference
from tests.benchmarks.figures import mean_and_error, standard_error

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
        found[name] = success(results), max(counts)
        gains = (found[name][0] - found["passage"][0]) / found["passage"][0].mean()
        print(
            f"\n{name}: P = {mean_and_error(success(results))}, {mean_and_error(1 + gains)} of "
            f"the passage, {np.mean(counts):.0f} evaluations (most {max(counts)}), "
            f"{max(result.ledger.jobs for result in results)} jobs, "
            f"{(time.process_time() - start) / 100:.1f} CPU s"
        )
    for name, least in {"transfer": 1, "auto, exact": 1.04, "auto, 20,000 shots": 1.05}.items():
        assert found[name][0].mean() >= least * found["passage"][0].mean()
    assert found["auto, exact"][1] <= 110


def test_satlib():
    problems = map(qp.read_problem, sorted(reference.shared("cnf/uf20-91").iterdir()))
    found = success(solved(problems, "transfer", 20))
    print(f"\n{len(found)} uf20 files: P = {mean_and_error(found)}")
    assert found.mean() >= 0.54


def test_dense_graphs():
    found = ratio(solved([qp.random_gnp(16, seed=seed) for seed in range(10)], "transfer", 12))
    print(f"\nG(16, 1/2): ratio {mean_and_error(found)}")
    assert found.mean() >= 0.95


@pytest.mark.parametrize("depth", range(1, 6))
def test_3_regular_graphs_against_the_fixed_angles(depth):
    table = json.loads(reference.shared("angles/fixed_angle_conjecture.json").read_text())
    fixed = qp.Angles(table["3"][str(depth)]["gamma"], table["3"][str(depth)]["beta"])
    graphs = [qp.random_regular(size, seed=size) for size in (12, 16, 18, 20)]
    graphs += [nx.heawood_graph(), nx.desargues_graph()]
    theirs = [qp.evaluate(graph, fixed).approximation_ratio for graph in graphs]
    gaps = ratio(solved(graphs, "transfer", depth)) - theirs
    print(f"\np = {depth}: ours minus theirs {gaps.mean():+.4f}, each {gaps.round(4)}")
    assert gaps.mean() >= -0.005


@pytest.mark.parametrize("family", FAMILIES)
def test_auto_against_the_others_under_a_budget(family):
    problems = list(map(FAMILIES[family], range(8)))
    score = success if "SAT" in family else ratio
    transferred = score(solved(problems, "transfer", 8))
    shortfalls = []
    for shots in (0, 10_000, 100_000):
        how = {"evaluator": qp.BuiltinEvaluator(shots=100), "max_shots": shots}
        names = (
            ["adiabatic-passage", "tqa", "interp", "bilinear"] if shots else ["qaa-init", "proxy"]
        )
        rivals = {name: score(solved(problems, name, 8, **how)) for name in names}
        best = max(rivals, key=lambda name: rivals[name].mean())
        auto = score(solved(problems, "auto", 8, **how))
        print(
            f"\n| {family} | {shots:,} | {transferred.mean():.3f} | {auto.mean():.3f} "
            f"| {rivals[best].mean():.3f} `{best}` | {mean_and_error(auto - rivals[best])} |",
            end="",
        )
        for biased in ("adaptive-bias", qp.Auto(biases=True)):
            print(
                f" {score(solved(problems, biased, 8, **how)).mean():.3f} |" if shots else " |",
                end="",
            )
        for gain in (auto - rivals[best], auto - transferred):
            shortfalls.append(-gain.mean() - 2 * standard_error(gain))
    assert max(shortfalls) <= 1e-9

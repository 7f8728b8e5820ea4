"""The figures of docs/reference/benchmarks/constraints.md. No seed here was tuned on."""

import itertools
import json
import time
from functools import partial

import networkx as nx
import numpy as np
import pytest
from qiskit import transpile

import qiskit_qaoa_params as qp
from tests.benchmarks.figures import about, small
from tests.problems import models
from tests.reference import shared

near = partial(pytest.approx, rel=0.05, abs=0.001)  # The margin of a success probability.

SEEDS = range(100, 108)


def with_heavy_edges(seed, *weights):
    edges = qp.random_regular(12, seed=seed).edges
    chosen = np.random.default_rng(seed).choice(len(edges), len(weights), replace=False)
    heavy = dict(zip(chosen.tolist(), weights, strict=True))
    return qp.MaxCut([(u, v, heavy.get(k, 1)) for k, (u, v, _) in enumerate(edges)])


def with_hard_clauses(graph):
    return qp.Sat([[k + 1] for k in graph], hard=[[-u - 1, -v - 1] for u, v in graph.edges])


def portfolio(seed):
    """Four of twelve assets, whose risk has three factors."""
    rng = np.random.default_rng(seed)
    factors = rng.normal(0, 0.2, (12, 3))
    risk = factors @ factors.T + np.diag(rng.uniform(0.02, 0.1, 12))
    objective = {(k,): -gain for k, gain in enumerate(rng.uniform(0, 0.3, 12))}
    objective |= {pair: risk[pair] / 2 for pair in itertools.product(range(12), repeat=2)}
    budget = ("budget", dict.fromkeys(range(12), 1), 4, 4)
    return qp.ConstrainedModel(zip(range(12)), objective, [budget])


def successes(problems, strategy, depth, **how):
    results = (qp.solve(each, strategy, depth, seed=1, **how) for each in problems)
    return np.array([each.success_probability for each in results])


SCALED = {
    "ring": (4, [qp.MaxCut([(k, (k + 1) % 12, 1 if k else 1000) for k in range(12)])]),
    "one edge of 1000": (4, [with_heavy_edges(seed, 1000) for seed in SEEDS]),
    "two edges of 700": (4, [with_heavy_edges(seed, 700, 700) for seed in SEEDS]),
    "edges of 50 and 1e5": (4, [with_heavy_edges(seed, 50, 1e5) for seed in SEEDS]),
    "hard clauses": (6, [with_hard_clauses(nx.cycle_graph(14))]),
    "QUBO": (6, [qp.as_problem(portfolio(s).with_penalty(1e4).to_operator()) for s in SEEDS]),
}


@pytest.mark.parametrize(
    ("name", "published"),
    [
        ("ring", [0.001, 0.379, 0.393]),
        ("one edge of 1000", [0.002, 0.413, 0.483]),
        ("two edges of 700", [0.004, 0.367, 0.405]),
        ("edges of 50 and 1e5", [0.002, 0.343, 0.393]),
        ("hard clauses", [0.008, 0.339, 0.370]),
        ("QUBO", [0.002, 0.028, 0.044]),
    ],
)
def test_several_scales(name, published):
    depth, problems = SCALED[name]
    found = {each: successes(problems, each, depth) for each in ("tqa", "transfer", "auto")}
    print(f"\n{name}:", *(f"{k} {v.mean():.3f} (least {v.min():.3f})" for k, v in found.items()))
    assert (found["auto"] >= found["transfer"]).all()
    assert [each.mean() for each in found.values()] == near(published)


def drawn(kind, count):
    return [kind(np.random.default_rng(seed)) for seed in range(1000, 1000 + count)]


@pytest.mark.parametrize(
    ("kinds", "most"), [(models.TUNED, 10), (models.UNSEEN, 0)], ids=["tuned", "unseen"]
)
def test_how_often_the_default_penalty_is_too_light(kinds, most):
    unsafe = {kind.__name__: sum(map(models.is_unsafe, drawn(kind, 200))) for kind in kinds}
    print(f"\n{sum(unsafe.values())} of {200 * len(kinds)}: {unsafe}")
    assert sum(unsafe.values()) <= most


def test_slack_beside_clauses():
    own = drawn(lambda rng: models.knapsack(rng, 7), 20)
    forms = {
        "clauses": own,
        "slack": [each.with_penalty(each.penalty) for each in own],
        "slack, penalty × 10": [each.with_penalty(10 * each.penalty) for each in own],
    }
    found = {name: successes(group, "auto", 4).mean() for name, group in forms.items()}
    cnots, unsafe = [], []
    for name, group in forms.items():
        circuits = [qp.qaoa_circuit(each, angles=qp.Angles([0.3], [0.2])) for each in group]
        gates = [transpile(each, basis_gates=["cx", "u"]).count_ops()["cx"] for each in circuits]
        print(f"\n{name}: success {found[name]:.3f}, CNOTs a layer {np.mean(gates):.0f},")
        cnots.append(np.mean(gates))
        unsafe.append(sum(map(models.is_unsafe, group)))
        print(f"infeasible cheapest in {unsafe[-1]} of {len(group)}")
    assert list(found.values()) == near([0.322, 0.078, 0.021])
    assert (unsafe, cnots) == ([0, 11, 1], about([270, 126, 126]))


def test_portfolios():
    folios = list(map(portfolio, SEEDS))
    mixed = [qp.solve(each, depth=6, mixer="xy", seed=1) for each in folios]
    assert all(set(each.samples.sum(axis=1)) == {4} for each in mixed)
    found = {"xy": np.array([each.success_probability for each in mixed])}
    found["ring"] = successes(folios, "auto", 6, mixer=qp.XYMixer(ring=True))
    for factor in (0.25, 0.5, 1, 2, 4):
        penalised = [each.with_penalty(factor * each.penalty) for each in folios]
        found[f"penalty × {factor}"] = successes(penalised, "auto", 6)
    for name, values in found.items():
        print(f"\n{name}: {values.mean():.3f}, from {values.min():.3f} to {values.max():.3f}")
    assert [each.mean() for each in found.values()] == near(
        [0.375, 0.130, 0.048, 0.070, 0.054, 0.035, 0.025]
    )


@pytest.mark.parametrize(
    ("name", "success", "published_seconds"),
    [
        ("farm", 0.654, 7),
        ("mammalia-kangaroo-interactions", 0.839, 9),
        ("johnson8-2-4", 0.360, 107),
        ("ibm32", None, 12),
        ("karate", None, 4),
        ("aves-sparrow-social", None, 6),
    ],
)
def test_independent_sets(name, success, published_seconds, clock):
    optimum = json.loads(shared("qoblib/optima.json").read_text())["instances"][name]["optimum"]
    start = time.perf_counter()
    result = qp.solve(qp.read_problem(shared(f"qoblib/{name}.lp")), depth=10, seed=1)
    seconds = time.perf_counter() - start
    print(f"\n{name}: {result.best.facts} of {optimum}, success {result.success_probability},")
    print(f"penalty {result.problem.penalty}, {seconds:.0f} s")
    assert result.best.facts["feasible"]
    assert result.best.facts["objective"] == optimum
    assert result.success_probability == (near(success) if success else None)
    clock.seconds(seconds, published_seconds)


@pytest.mark.parametrize(("count", "published"), [(20, [13, 33]), small(2, [33, 45])])
def test_knapsacks(count, published):
    gains = []
    for rng in map(np.random.default_rng, range(100, 100 + count)):
        weights, values = rng.integers(1, 9, 7), rng.integers(1, 20, 7)
        room = ("room", dict(enumerate(weights)), None, weights.sum() // 2)
        worth = {(k,): value for k, value in enumerate(values)}
        model = qp.ConstrainedModel(zip(range(7)), worth, [room], maximize=True)
        result = qp.solve(model, depth=4, seed=1)
        gains.append(result.success_probability / result.random_guess.success_probability)
    print(f"\nover guessing: least, median, most {np.quantile(gains, [0, 0.5, 1]).round(1)}")
    assert np.quantile(gains, [0, 0.5]) == near(published)

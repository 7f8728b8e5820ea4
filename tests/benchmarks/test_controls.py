"""The figures in docs/reference/benchmarks/controls.md."""

import json
import time
from collections import Counter
from functools import cache

import networkx as nx
import numpy as np
import pytest

import qiskit_qaoa_params as qp
from qiskit_qaoa_params.classical.moves import Moves
from tests.benchmarks.figures import small
from tests.reference import shared

pytestmark = pytest.mark.filterwarnings("ignore:.*(lists as broken|too deep)")

SEEDS = 20
CHIPS = {
    "cubic": {
        "hubo1_marrakesh": "fake_marrakesh",
        "washington_0": "fake_washington",
        "washington_1": "fake_washington",
    },
    "maxcut": {f"maxcut_{nodes}_nodes": "fake_fez" for nodes in (28, 80, 120)},
}


def read(name):
    return json.loads(shared(name).read_text())


def check_row(name, found, means, verdicts, sweeps):
    """Print a row of real counts, and hold the device's means, raw and repaired, and the rest."""
    raw, repaired, rival = (getattr(found, each) for each in ("raw", "repaired", "annealing"))
    cells = [
        f"{each.device.energy:.1f} / {each.control.energy:.1f}, {each.verdict}"
        for each in (raw, repaired)
    ]
    cells.append(f"{repaired.device.best_cost:g} / {repaired.control.best_cost:g}")
    cells.append(f"{rival.sweeps}, {1000 * rival.seconds:.0f} ms")
    print("\n|", name, f"| {raw.device.shots:,} |", " | ".join(cells), "|", end="")
    assert (raw.device.energy, repaired.device.energy) == pytest.approx(means, abs=0.06)
    assert (raw.verdict, repaired.verdict) == verdicts
    assert (rival.has_matched, rival.sweeps) == (True, sweeps)


@pytest.mark.parametrize(
    ("name", "depth", "means", "verdict", "sweeps"),
    [
        ("heavyhex156", "10", (-146.8, -156.4), "better", 4),
        ("heavyhex156", "25", (-147.0, -160.5), "better", 8),
        ("chain100", "10", (-54.7, -62.1), "better", 2),
        ("complete10", "5", (-20.9, -25.8), "better", 2),
        ("complete20", "3", (-77.0, -97.0), "undecided", 3),
        ("complete20", "7", (-74.7, -96.9), "undecided", 3),
    ],
)
def test_the_counts_of_ibm_boston(name, depth, means, verdict, sweeps):
    graph = qp.read_problem(shared(f"hardware/boston_{name}.graph.json"))
    counts = read(f"hardware/boston_{name}.samples.json")["counts"][depth]
    found = qp.score(graph, counts, reverse=True, local_search=True, seed=1)
    check_row(f"{name}, depth {depth}", found.comparison, means, ("better", verdict), sweeps)
    if not name.startswith("complete"):
        with pytest.warns(qp.QAOAWarning, match="opposite bit order"):
            qp.score(graph, counts)


def test_the_counts_of_ibm_fez():
    model = qp.independent_set(qp.read_problem(shared("qoblib/aves-sparrow-social.gph")))
    found = qp.score(model, read("hardware/fez_sparrow.counts.json"), local_search=True, seed=1)
    check_row("sparrow", found.comparison, (150.0, -11.9), ("undecided", "undecided"), 1)
    assert found.answer.facts["feasible"]


@pytest.mark.parametrize(("shots", "seeds"), [(20, 1000), (1000, 1000), small(20, 60)])
def test_coins(shots, seeds):
    graph, verdicts = qp.random_regular(30, seed=1), Counter()
    for seed in range(seeds):
        coins = np.random.default_rng(seed).random((shots, 30)) < 0.5
        found = qp.score(graph, coins, local_search=True, seed=seed).comparison
        verdicts.update([("raw", found.raw.verdict), ("repaired", found.repaired.verdict)])
    print("\n", shots, dict(verdicts))
    assert max(verdicts["raw", "better"], verdicts["repaired", "better"]) <= seeds / 20


@pytest.mark.parametrize(
    "name", ["3-regular, 200", "Complete, 100", "Heavy-hex, 144", "Gset G14, 800"]
)
@pytest.mark.parametrize("sweeps", [10, 300])
def test_annealing_beside_dwave_samplers(name, sweeps, clock):
    samplers = pytest.importorskip("dwave.samplers")
    problem = {
        "3": lambda: qp.random_regular(200, seed=1),
        "C": lambda: qp.random_sk(100, gaussian=True, seed=1),
        "H": lambda: qp.read_problem(shared("utility/000_7_3_heavyhex_144nodes_weighted.json")),
        "G": lambda: qp.read_problem(shared("graphs/G14.txt")),
    }[name[0]]()
    moves, rng, runs = Moves(problem), np.random.default_rng(1), 500
    starts = rng.random((runs, problem.num_variables)) < 0.5
    moves.descend(starts[:1])
    begun = time.process_time()
    ends, ours = moves.anneal(starts, sweeps, rng), time.process_time() - begun
    begun = time.process_time()
    sampler, couplings = samplers.SimulatedAnnealingSampler(), dict(problem.terms.products)
    found = sampler.sample_ising({}, couplings, num_reads=runs, num_sweeps=sweeps, seed=1)
    theirs = time.process_time() - begun
    starts[:, list(found.variables)] = found.record.sample < 0
    own, other = (problem.terms.costs(each) for each in (ends, moves.descend(starts)))
    print(
        f"\n{name}, {sweeps}: {own.mean():.1f}, {ours:.2f} s; {other.mean():.1f}, {theirs:.2f} s",
        end="",
    )
    assert own.mean() < other.mean()
    clock.seconds(ours, theirs)


def rounds(name, cases):
    """Print the ratios of the loop and of its control. A case: problem, cost range and device."""
    ratios, controls, verdicts, backend = [], [], Counter(), cache(qp.evaluator_for)
    for seed in range(SEEDS):
        problem, (least, most), device = cases[seed * len(cases) // SEEDS]
        found = qp.solve(problem, "rounds", 3, evaluator=backend(device), max_shots=1000, seed=seed)
        loops = found.comparison.rounds
        ratios.append((most - found.answer.cost) / (most - least))
        controls.append((most - loops.control[0]) / (most - least))
        verdicts[loops.verdict] += 1
        assert found.ledger.shots <= 1000
    for side, each in ("device", ratios), ("control", controls):
        optimal = np.isclose(each, 1).sum()
        print(
            f"\n{name}, {side}: median {np.median(each):.4f}, least {min(each):.4f}, "
            f"{optimal} optimal"
        )
    print(dict(verdicts))
    return np.median(ratios)


def test_rounds_on_heavy_hex():
    optima = read("utility/optima.json")["instances"]
    cases = [
        (
            qp.read_problem(shared(f"utility/{name}")),
            (-each["max_cut"], -each["min_cut"]),
            "fake_fez",
        )
        for name, each in optima.items()
        if "144nodes" in name
    ]
    assert rounds("heavy-hex", cases) >= 0.997


@pytest.mark.parametrize("kind", CHIPS)
def test_rounds_on_whole_chips(kind):
    cases = []
    for name, device in CHIPS[kind].items():
        least, most = read("whole-chip/cost_ranges.json")[f"{name}.json"]
        problem = qp.read_problem(shared(f"whole-chip/{name}.json"), kind="ising")
        cases.append((problem, (least, -least if most is None else most), device))
    assert rounds(kind, cases) == pytest.approx(1)


def test_rounds_on_an_independent_set():
    graph = nx.random_regular_graph(3, 40, seed=1)
    largest = nx.max_weight_clique(nx.complement(graph), None)[1]
    assert rounds("independent set", [(qp.independent_set(graph), (-largest, 0), "fake_fez")]) == 1

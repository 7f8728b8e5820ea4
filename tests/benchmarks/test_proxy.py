"""The figures of docs/reference/benchmarks/papers.md."""

import time
from functools import partial

import numpy as np
import pytest

import qiskit_qaoa_params as qp
from qiskit_qaoa_params.analysis.proxy import proxy_landscapes, proxy_overlaps
from qiskit_qaoa_params.ansatz.schedules import resampled
from qiskit_qaoa_params.optimizers import gamma_unit
from tests import reference
from tests.benchmarks.figures import mean_and_error
from tests.contexts import open_context

near = partial(
    pytest.approx, abs=0.006
)  # The margin of a ratio, a probability, an overlap or a correlation.
CUT_MARGIN = 2  # In edges of G14.

SEEDS = range(10)
FIRST = qp.Angles([0.05, 0.3], [0.45, 0.1])


def solved(problems, strategy, depth):
    return [
        qp.solve(problem, strategy, depth, seed=seed, readout_shots=0)
        for seed, problem in enumerate(problems)
    ]


def ratios(problems, strategy, depth):
    return np.array([each.approximation_ratio for each in solved(problems, strategy, depth)])


def start(problem, depth):
    return resampled(qp.Angles(gamma_unit(problem) * FIRST.gammas, FIRST.betas), depth)


def ratio_at(problem, angles):
    simulator = qp.Simulator(problem)
    lowest, highest = simulator.cost_bounds
    return (highest - simulator.energy(angles)) / (highest - lowest)


def timed(problem, depth, **options):
    context, _ = open_context(problem, qp.BuiltinEvaluator())
    before = time.process_time()
    angles = qp.Proxy(**options).find_angles(context, depth)
    return angles, time.process_time() - before


def test_the_ratio_by_depth():
    graphs, depths = [qp.random_gnp(16, seed=seed) for seed in SEEDS], (1, 2, 3, 4, 8, 12, 20)
    strategies = {name: qp.Proxy(objective=name) for name in ("paper", "centered", "normalized")}
    strategies |= {name: qp.Proxy(model=name) for name in ("sampled", "median-transfer")}
    rows = {
        name: [ratios(graphs, strategy, depth).mean() for depth in depths]
        for name, strategy in strategies.items()
    }
    rows["start"] = [np.mean([ratio_at(g, start(g, depth)) for g in graphs]) for depth in depths]
    for name, row in rows.items():
        print(f"\n{name:16}", *(f"{ratio:.3f}" for ratio in row), end="")
    assert rows == {
        "paper": near([0.812, 0.828, 0.838, 0.841, 0.854, 0.862, 0.874]),
        "centered": near([0.824, 0.849, 0.865, 0.866, 0.883, 0.893, 0.903]),
        "normalized": near([0.757, 0.796, 0.819, 0.882, 0.903, 0.901, 0.891]),
        "sampled": near([0.783, 0.864, 0.890, 0.900, 0.924, 0.931, 0.939]),
        "median-transfer": near([0.830, 0.882, 0.908, 0.926, 0.957, 0.967, 0.981]),
        "start": near([0.809, 0.804, 0.847, 0.869, 0.910, 0.934, 0.957]),
    }
    for name in ("paper", "centered"):
        assert (np.diff(rows[name]) > 0).all()


def test_the_papers_comparison_with_transfer():
    little = [qp.random_gnp(9, seed=100 + seed) for seed in SEEDS]
    large = [qp.random_gnp(20, seed=seed) for seed in SEEDS]
    for depth, published in (1, -0.010), (2, 0.014), (3, -0.004):
        ends = [each.angles.to_qiskit() for each in solved(little, qp.TQA(start=FIRST), depth)]
        median = qp.Angles.from_qiskit(np.median(ends, axis=0))
        proxy = ratios(large, qp.Proxy(objective="paper"), depth)
        gain = proxy - [ratio_at(graph, median) for graph in large]
        print(f"\np = {depth}: proxy minus G(9, ½) medians {mean_and_error(gain)}", end="")
        assert gain.mean() == near(published)


KINDS = {
    "3-SAT": lambda seed: qp.random_sat(12, 72, seed=seed),
    "3-XOR": lambda seed: qp.random_xor(12, 24, seed=seed),
    "weighted MaxCut": lambda seed: qp.random_barabasi_albert(12, seed=seed),
    "Gaussian SK": lambda seed: qp.random_sk(12, seed=seed),
    "1-in-3 SAT": lambda seed: qp.random_one_in_three(12, 8, seed=seed),
}


@pytest.mark.parametrize(
    ("kind", "published"),
    [
        ("3-SAT", [0.146, 0.008, 0.418, 0.077]),
        ("3-XOR", [0.083, 0.053, 0.202, 0.079]),
        ("weighted MaxCut", [0.188, 0.065, 0.440, 0.125]),
        ("Gaussian SK", [0.177, 0.060, 0.393, 0.102]),
        ("1-in-3 SAT", [0.265, 0.031, 0.364, 0.042]),
    ],
)
def test_the_success_probability_by_kind(kind, published):
    problems = list(map(KINDS[kind], SEEDS))
    strategies = ["proxy", qp.Proxy(objective="paper"), qp.Proxy(model="median-transfer")]
    default, *others, plain = (
        [each.success_probability for each in solved(problems, strategy, 12)]
        for strategy in [*strategies, "qaa-init"]
    )
    print(f"\n{kind}:", " | ".join(map(mean_and_error, [default, *others, plain])), end="")
    assert np.mean([default, *others, plain], axis=1) == near(published)


@pytest.mark.small
def test_the_proxy_follows_the_true_state_and_landscape():
    graphs = [qp.random_gnp(8, seed=seed) for seed in SEEDS]
    ends = []
    for last in (0.1, 0.3, 0.6):
        ramp = resampled(qp.Angles([last / 6, last], FIRST.betas), 20)
        overlaps = np.mean([proxy_overlaps(graph, ramp) for graph in graphs], axis=0)
        print(f"\nlast γ {last}: overlaps at 5, 10, 20 {overlaps[[4, 9, 19]].round(2)}", end="")
        assert overlaps[4] > overlaps[9] > overlaps[19]
        ends.append(overlaps[19])
    # The proxy is near the true state while γ is small, and leaves it as γ grows.
    assert ends == near([1.00, 0.96, 0.83])
    grid = np.linspace(0, 0.8, 15), np.linspace(0, np.pi / 4, 15)
    pairs = [proxy_landscapes(graph, resampled(FIRST, 3), *grid) for graph in graphs]
    agreement = [np.corrcoef(each.true.ravel(), each.proxy.ravel())[0, 1] for each in pairs]
    print(f"\ncorrelation of the landscapes {mean_and_error(agreement)}", end="")
    assert np.mean(agreement) == near(0.72)


def test_20_layers_take_under_a_second_at_any_size(clock):
    timed(qp.random_gnp(4, seed=0), 1)  # Imports SciPy.
    problems = {
        "G(20, ½)": qp.random_gnp(20, seed=0),
        "uf50-01": qp.read_problem(reference.shared("cnf/uf50-01.cnf")),
        "G14": qp.read_problem(reference.shared("graphs/G14.txt")),
        "weighted, 800 nodes": qp.random_barabasi_albert(800, seed=0),
    }
    for (name, problem), published in zip(problems.items(), [0.05, 0.05, 0.11, 0.10], strict=True):
        angles, seconds = timed(problem, 20)
        print(f"\n{name}, p = 20: {seconds:.2f} CPU s", end="")
        assert angles.depth == 20
        clock.seconds(seconds, published)


def one_layer_cut(graph, gamma, beta):
    """The true mean cut of an unweighted graph, from its degrees and triangles."""
    edges = np.array([edge[:2] for edge in graph.edges]).T
    joined = np.zeros((graph.num_variables,) * 2)
    joined[*edges] = joined[*edges[::-1]] = 1
    others, triangles = joined.sum(axis=1)[edges] - 1, (joined @ joined)[*edges]
    cos = np.cos(gamma)
    gain = np.sin(4 * beta) * np.sin(gamma) * (cos**others).sum(axis=0)
    loss = cos ** (others.sum(axis=0) - 2 * triangles) * (1 - np.cos(2 * gamma) ** triangles)
    return np.sum(0.5 + (gain - np.sin(2 * beta) ** 2 * loss) / 4)


def test_a_smaller_model_serves_a_large_graph():
    from scipy.optimize import minimize

    check = qp.random_gnp(8, seed=0)
    exact = qp.Simulator(check).energy(qp.Angles([0.3], [0.2]))
    assert one_layer_cut(check, 0.3, 0.2) == pytest.approx(-exact)
    graph = qp.read_problem(reference.shared("graphs/G14.txt"))
    best = -minimize(lambda point: -one_layer_cut(graph, *point), [0.3, 0.3], tol=1e-3).fun
    guess, cuts = graph.num_terms / 2, []
    print(f"\nG14, p = 1: guessing {guess:.0f}, best {best:.0f}", end="")
    for size in (20, 100, 800):
        angles, seconds = timed(graph, 1, max_variables=size)
        cut = one_layer_cut(graph, angles.gammas[0], angles.betas[0])
        print(f"\n  modelled on {size}: cut {cut:.0f} in {seconds:.2f} CPU s", end="")
        cuts.append(cut)
    assert [guess, best, *cuts] == pytest.approx([2347, 2636, 2621, 2577, 2508], abs=CUT_MARGIN)

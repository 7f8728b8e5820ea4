"""The forecast against real devices, and against full noisy simulation."""

import json
import time
from collections import Counter
from functools import cache

import numpy as np
import pytest
from qiskit_ibm_runtime.fake_provider import FakeFez

import qiskit_qaoa_params as qp
from qiskit_qaoa_params.cli import main
from qiskit_qaoa_params.solver.forecast import damping
from qiskit_qaoa_params.solver.forecast.forecaster import Forecaster
from qiskit_qaoa_params.solver.forecast.starts import Starts
from qiskit_qaoa_params.solver.readout import Readout
from qiskit_qaoa_params.solver.search import Search
from tests.benchmarks.figures import small
from tests.reference import shared

MARGIN = 0.001  # Of a miss or a loss, in approximation ratio.

DEEPEST = 50


def read(name):
    return json.loads(shared(f"hardware/{name}.json").read_text())


@cache
def graph(name):
    return qp.read_problem(shared(f"hardware/boston_{name}.graph.json"))


def held_out(label, problem, angles, cuts, optimum, told):
    """Return the worst miss at the other depths, and what the chosen depth loses, in ratio."""
    measured = [(angles[depth], -cuts[depth]) for depth in told]
    wanted = [each for depth, each in angles.items() if depth <= DEEPEST]
    found = qp.forecast(problem, angles=wanted, measured=measured)
    predicted = dict(zip(found.depths, found.energies, strict=True))
    miss = np.max([abs(predicted[p] + cuts[p]) for p in predicted if p not in told]) / optimum
    best = max(cuts, key=cuts.get)
    regret = (cuts[best] - cuts[found.best_depth]) / optimum
    print(
        f"\n{label}, told {told}: worst miss {miss:.4f}; chose depth {found.best_depth}, "
        f"best {best} at {cuts[best] / optimum:.3f}, loses {regret:.4f}"
    )
    return miss, regret


def on_boston(name, told):
    data = read(f"boston_{name}.runs")
    angles = {run["depth"]: qp.Angles(run["gammas"], run["betas"]) for run in data["runs"]}
    cuts = {run["depth"]: run["mean_cut"] for run in data["runs"]}
    return held_out(name, graph(name), angles, cuts, data["optimum_cut"], told)


@pytest.mark.parametrize(
    ("name", "told", "published"),
    [
        ("heavyhex156", (5, 40), (0.0039, 0.0014)),
        ("heavyhex156", (3, 25), (0.0052, 0.0014)),
        ("heavyhex156", (10, 50), (0.0052, 0.0014)),
        ("chain100", (5, 40), (0.0063, 0.0045)),
        ("chain100", (3, 25), (0.0091, 0.0045)),
        ("chain100", (10, 50), (0.0085, 0.0045)),
        ("complete10", (3, 7), (0.0039, 0)),
        ("complete20", (3, 7), (0.0007, 0)),
    ],
)
def test_two_measured_depths_predict_the_others(name, told, published):
    assert on_boston(name, told) == pytest.approx(published, abs=MARGIN)


@pytest.mark.parametrize(
    ("source", "published"),
    [
        ("ibm_brisbane/100_1D", (0.0080, 0)),
        ("ibm_brussels/100_1D", (0.0144, 0)),
        ("ibm_fez/100_1D", (0.0063, 0.0013)),
        ("ibm_kyiv/100_1D", (0.0107, 0.0036)),
        ("ibm_kyoto/100_1D", (0.0295, 0.0082)),
        ("ibm_marrakesh/100_1D", (0.0104, 0.0091)),
        ("ibm_nazca/100_1D", (0.0170, 0)),
        ("ibm_osaka/100_1D", (0.0149, 0.0012)),
        ("ibm_sherbrooke/100_1D", (0.0201, 0)),
        ("ibm_strasbourg/100_1D", (0.0146, 0)),
        ("ibm_torino/100_1D", (0.0048, 0.0007)),
        ("ibm_torino/100_1D_v1", (0.0067, 0.0017)),
    ],
)
def test_the_other_devices(source, published):
    data, angles = read("chain100_other_devices"), {}
    (curve,) = (each for each in data["curves"] if each["source"] == f"Data/{source}.npy")
    for depth in curve["depths"]:
        steps = curve["delta"] * np.arange(1, depth + 1) / depth
        angles[depth] = qp.Angles(2 * steps / data["largest_weight"], steps[::-1])
    cuts = dict(zip(curve["depths"], curve["mean_cut"], strict=True))
    found = held_out(source, graph("chain100"), angles, cuts, data["optimum_cut"], (5, 40))
    assert found == pytest.approx(published, abs=MARGIN)


@pytest.mark.parametrize(
    ("problem", "backend", "published", "published_seconds"),
    [
        (qp.random_regular(12, 3, seed=2), "fake_fez", (0.0042, 0.0105, 0), 2.8),
        (qp.random_regular(16, 3, seed=3), "fake_torino", (0.0069, 0.0048, 0), 12.9),
        (qp.random_gnp(14, 0.3, seed=4), "fake_marrakesh", (0.0025, 0.0223, 0.0017), 6.2),
        (qp.random_sat(12, 30, seed=5), "fake_fez", (0.0036, 0.0392, 0), 3.8),
        small(qp.random_regular(6, 3, seed=2), "fake_guadalupe", (0.0123, 0.0128, 0), None),
    ],
    ids=["regular-12", "regular-16", "gnp-14", "sat-12", "small"],
)
def test_it_agrees_with_full_noisy_simulation(
    problem, backend, published, published_seconds, monkeypatch, clock
):
    evaluator = qp.evaluator_for(backend, shots=4000)
    start = time.process_time()
    found = qp.forecast(problem, evaluator=evaluator)
    seconds = time.process_time() - start
    runs = [qp.evaluate(problem, each, evaluator=evaluator, seed=1) for each in found.angles]
    ratios = np.array([run.approximation_ratio for run in runs])
    error = max(run.energy_error for run in runs) / np.ptp(found.cost_range)
    miss = np.abs(ratios - found.approximation_ratios).max()
    regret = ratios.max() - ratios[found.depths.index(found.best_depth)]
    monkeypatch.setattr(damping, "simulated_energy", lambda *_: None)
    rough = qp.forecast(problem, angles=found.angles, evaluator=evaluator)
    rough_miss = np.abs(ratios - rough.approximation_ratios).max()
    print(
        f"\n{problem!r} on {backend}, depths to {found.depths[-1]}, {seconds:.1f} s: worst miss "
        f"{miss:.4f} (shot noise {error:.4f}); chose depth {found.best_depth}, loses {regret:.4f}; "
        f"from flips alone {rough_miss:.4f}, depth {rough.best_depth}"
    )
    assert (miss, rough_miss, regret) == pytest.approx(published, abs=MARGIN)
    clock.seconds(seconds, published_seconds)


@pytest.mark.filterwarnings("ignore:.*lists as broken")
def test_a_whole_device(tmp_path, monkeypatch, capsys, clock):
    pairs = sorted({tuple(sorted(pair)) for pair in FakeFez().coupling_map.get_edges()})
    weights = np.random.default_rng(1).uniform(0.5, 1.5, len(pairs))
    lines = (f"{a + 1} {b + 1} {w:.3f}\n" for (a, b), w in zip(pairs, weights, strict=True))
    (tmp_path / "fez.txt").write_text(f"156 {len(pairs)}\n" + "".join(lines))
    seconds = Counter()

    def timed(owner, name):
        function = getattr(owner, name)

        def call(*arguments, **keywords):
            start = time.process_time()
            value = function(*arguments, **keywords)
            seconds[f"{owner.__name__}.{name}"] += time.process_time() - start
            return value

        monkeypatch.setattr(owner, name, call)

    timed(Search, "set_depth")
    timed(Forecaster, "forecast")
    timed(Starts, "at")
    timed(qp.SamplerEvaluator, "under_noise")
    timed(damping, "simulated_energy")
    timed(Search, "run_strategy")
    timed(Readout, "measure")
    flags = ["--backend", "fake_fez", "--depth", "auto", "--seed", "1", "--json"]
    start = time.process_time()
    assert main(["solve", str(tmp_path / "fez.txt"), *flags]) == 0
    total, found = time.process_time() - start, json.loads(capsys.readouterr().out)
    with capsys.disabled():
        print(f"\ndepth {found['depth']}, cut {-found['energy']:.1f}", *found["notes"], sep="\n")
        print(f"{total:.0f} s:", {k: round(s, 1) for k, s in seconds.items()})
    assert found["depth"] == 4
    assert -found["energy"] == pytest.approx(134.6, abs=3 * 0.2)  # Its published standard error.
    clock.seconds(total, 64)

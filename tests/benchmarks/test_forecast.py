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
from tests.reference import shared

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
    miss = max(abs(predicted[p] + cuts[p]) for p in predicted if p not in told) / optimum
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


@pytest.mark.parametrize("told", [(5, 40), (3, 25), (10, 50)])
@pytest.mark.parametrize("name", ["heavyhex156", "chain100"])
def test_two_measured_depths_predict_the_others(name, told):
    miss, regret = on_boston(name, told)
    assert miss <= 0.015
    assert regret <= 0.01


@pytest.mark.parametrize("name", ["complete10", "complete20"])
def test_report_the_complete_graphs(name):
    on_boston(name, (3, 7))


def test_report_the_other_devices():
    data = read("chain100_other_devices")
    for curve in data["curves"]:
        angles = {}
        for depth in curve["depths"]:
            steps = curve["delta"] * np.arange(1, depth + 1) / depth
            angles[depth] = qp.Angles(2 * steps / data["largest_weight"], steps[::-1])
        cuts = dict(zip(curve["depths"], curve["mean_cut"], strict=True))
        held_out(curve["source"], graph("chain100"), angles, cuts, data["optimum_cut"], (5, 40))


@pytest.mark.parametrize(
    ("problem", "backend"),
    [
        (qp.random_regular(12, 3, seed=2), "fake_fez"),
        (qp.random_regular(16, 3, seed=3), "fake_torino"),
        (qp.random_gnp(14, 0.3, seed=4), "fake_marrakesh"),
        (qp.random_sat(12, 30, seed=5), "fake_fez"),
    ],
    ids=["regular-12", "regular-16", "gnp-14", "sat-12"],
)
def test_it_agrees_with_full_noisy_simulation(problem, backend, monkeypatch):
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
    print(
        f"\n{problem!r} on {backend}, depths to {found.depths[-1]}, {seconds:.1f} s: worst miss "
        f"{miss:.4f} (shot noise {error:.4f}); chose depth {found.best_depth}, loses {regret:.4f}; "
        f"from flips alone {np.abs(ratios - rough.approximation_ratios).max():.4f}, "
        f"depth {rough.best_depth}"
    )
    assert miss <= 0.015
    assert regret <= 0.01


@pytest.mark.filterwarnings("ignore:.*lists as broken")
def test_a_whole_device(tmp_path, monkeypatch):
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
    flags = ["--backend", "fake_fez", "--depth", "auto", "--seed", "1"]
    start = time.process_time()
    assert main(["solve", str(tmp_path / "fez.txt"), *flags]) == 0
    print(f"{time.process_time() - start:.0f} s:", {k: round(s, 1) for k, s in seconds.items()})

"""The figures in docs/reference/benchmarks/phases.md that its study does not give."""

import time

import numpy as np
import pytest

import qiskit_qaoa_params as qp
from tests.benchmarks.figures import small
from tests.reference import shared

pytestmark = pytest.mark.filterwarnings("ignore::qiskit_qaoa_params.errors.QAOAWarning")

RATIO_MARGIN = 0.005
SUCCESS_MARGIN = 0.15  # Relative: a success probability rests on about a hundred hits a run.


def run(problem, depth, phase, shots, **backend):
    device = qp.evaluator_for("fake_fez", **backend)
    how = {"phase": phase, "readout_shots": shots, "seed": 1}
    return qp.solve(problem, "transfer", depth, evaluator=device, **how)


def geometric_mean(values):
    return np.exp(np.mean(np.log(values)))


def test_light_triples_the_success_on_3_sat():
    """The selection was tuned on seeds from 1000."""
    formulas, found = [qp.random_sat(12, seed=seed) for seed in range(200, 212)], {}
    for phase, depth in ("full", 1), ("full", 2), ("full", 3), ("light", 5):
        runs = [run(each, depth, phase, 20_000) for each in formulas]
        success = geometric_mean([each.success_probability for each in runs])
        found[phase, depth] = success, np.mean([each.approximation_ratio for each in runs])
        print(f"\n{phase}, depth {depth}: {success:.4f}, {found[phase, depth][1]:.3f}", end="")
        if phase == "light":
            alone = [each.fields_alone for each in runs]
            success = geometric_mean([each.success_probability for each in alone])
            ratio = np.mean([each.approximation_ratio for each in alone])
            found["fields", depth] = success, ratio
            print(f"; fields alone {success:.4f}, {ratio:.3f}", end="")
    successes, ratios = zip(*found.values(), strict=True)
    assert successes == pytest.approx((0.0048, 0.0058, 0.0048, 0.0184, 0.0035), rel=SUCCESS_MARGIN)
    assert ratios == pytest.approx((0.659, 0.656, 0.637, 0.806, 0.859), abs=RATIO_MARGIN)
    assert found["light", 5][0] > 3 * max(found["full", depth][0] for depth in (1, 2, 3))
    assert found["light", 5][1] > 0.8


@pytest.mark.parametrize(("phase", "published"), [("light", 11.5), ("auto", 11.3)])
def test_uf50_is_rehearsed_with_noisy_shots(phase, published):
    start = time.perf_counter()
    found = run(qp.read_problem(shared("cnf/uf50-01.cnf")), 4, phase, 1000)
    print(
        f"\n{phase}: {found.energy:.1f} ± {found.energy_error:.1f}, best {found.best.cost}, fields "
        f"alone {found.fields_alone.energy:.1f}, guess {found.random_guess.energy:.1f}, "
        f"{found.experiment.two_qubit_gates} gates, {time.perf_counter() - start:.0f} s"
    )
    assert len(found.samples) == 1000
    assert found.energy == pytest.approx(published, abs=4 * found.energy_error)
    assert found.fields_alone.energy == pytest.approx(8.8, abs=0.1)


def test_auto_drops_the_terms_on_dead_couplers():
    graph = qp.read_problem(shared("utility/000_7_3_heavyhex_144nodes_weighted.json"))
    cuts = {phase: -run(graph, 3, phase, 1000).energy for phase in ("full", "light", "auto")}
    print("\n", cuts)
    assert cuts == pytest.approx({"full": 35.7, "light": 37.4, "auto": 38.8}, abs=0.5)


@pytest.mark.parametrize(
    ("size", "count", "published_leads", "published_successes"),
    [
        (8, 4, (0.261, 0.264), (0.120, 0.130)),
        (12, 4, (0.193, 0.187), (0.017, 0.021)),
        (16, 4, (0.166, 0.149), (0.0035, 0.0056)),
        small(12, 1, (0.196, 0.189), (0.021, 0.027)),
    ],
)
def test_parity_chains_against_swaps_under_noise(size, count, published_leads, published_successes):
    rows = {}
    for synthesis in "swap", "chains":
        graphs = (qp.random_sk(size, seed=seed) for seed in range(count))
        runs = [run(each, 2, "full", 20_000, synthesis=synthesis) for each in graphs]
        leads = [each.approximation_ratio - each.random_guess.approximation_ratio for each in runs]
        rows[synthesis] = np.mean(leads), np.mean([each.success_probability for each in runs])
        gates = runs[0].experiment.two_qubit_gates
        print(
            f"\n{size}, {synthesis}: {gates} gates, lead and success {np.round(rows[synthesis], 4)}"
        )
    leads, successes = zip(*rows.values(), strict=True)
    assert leads == pytest.approx(published_leads, abs=RATIO_MARGIN)
    assert successes == pytest.approx(published_successes, rel=SUCCESS_MARGIN)

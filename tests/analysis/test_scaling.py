import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import qiskit_qaoa_params as qp
from qiskit_qaoa_params.analysis import plots, scaling
from qiskit_qaoa_params.cli import main


def made_up(exponent, sizes=range(10, 19, 2), count=40, spread=0.5, seed=0):
    rng = np.random.default_rng(seed)
    rows = [
        {"problem": f"{n} #{k}", "num_variables": n, "random_success_probability": 2.0**-n}
        | {"success_probability": 0.5 * 2 ** (-exponent * n) * rng.lognormal(0, spread)}
        for n in sizes
        for k in range(count)
    ]
    fixed = {"status": "done", "group": "g", "strategy": "s", "depth": 3, "backend": "b"}
    return pd.DataFrame(rows).assign(**fixed, budget="", shots=0, evaluations=0, gradients=0)


@pytest.mark.parametrize(
    ("metric", "prefactor"), [("success_probability", 0.5), ("time_to_solution", 2)]
)
def test_an_exact_law_is_found(metric, prefactor):
    table = scaling(made_up(0.3, spread=0), metric)
    assert list(table.statistic) == ["mean", "median"]
    found = table[["exponent", "error", "prefactor", "guess_exponent", "grover_exponent"]]
    assert found.to_numpy() == pytest.approx(np.array([[0.3, 0, prefactor, 1, 0.5]] * 2), abs=1e-9)
    assert set(table.verdict) == {"better than Grover"}


@pytest.mark.parametrize("count", [1, 25])
def test_the_interval_holds_the_truth_about_as_often_as_it_says(count):
    table = pd.concat(scaling(made_up(0.4, count=count, seed=seed)) for seed in range(60))
    assert ((table.low < 0.4) & (table.high > 0.4)).mean() >= 0.88
    assert 0.6 < table.error.mean() / table.exponent.std() < 1.6


@pytest.mark.parametrize(
    ("frame", "verdict"),
    [
        (made_up(0.7), "worse than Grover"),
        (made_up(0.5, spread=0), "not separated"),
        (made_up(0.1, sizes=[10, 11, 12, 13]), "too short to tell"),
        (made_up(0.1, sizes=[10, 20]), "too short to tell"),
        (
            made_up(0.1).eval("success_probability = success_probability * (num_variables < 18)"),
            "too few hits",
        ),
    ],
)
@pytest.mark.parametrize("metric", ["success_probability", "time_to_solution"])
def test_the_verdict(frame, verdict, metric):
    assert set(scaling(frame, metric).verdict) == {verdict}
    ax = plots.scaling(frame, metric, ax=Figure().add_subplot())
    legend = " ".join(text.get_text() for text in ax.get_legend().get_texts()).replace("\n", " ")
    assert (verdict if verdict.startswith("too") else "Grover: c = 0.500") in legend


def test_depths_are_apart_unless_they_follow_the_size():
    frame = made_up(0.3)
    both = pd.concat([frame, made_up(0.2).assign(depth=12)])
    assert scaling(both).groupby("depth").exponent.mean().tolist() == pytest.approx(
        [0.3, 0.2], abs=0.03
    )
    assert set(scaling(frame.assign(depth=frame.num_variables)).depth) == {"n"}


def test_a_study_runs_a_saved_schedule_and_reports_its_exponent(tmp_path):
    model = {"model": "sat", "variables": [5, 7, 9, 11], "density": 4.3, "count": 3}
    (trained := qp.train(model | {"variables": 6}, 2, seed=1)).save(tmp_path / "mine.json")
    (tmp_path / "spec.toml").write_text(
        'problems = [{model = "sat", variables = [5, 7, 9, 11], density = 4.3, count = 3}]\n'
        'strategies = ["mine.json"]\ndepths = 2\nseeds = 1\n'
    )
    qp.run_study(tmp_path / "spec.toml", tmp_path / "out", workers=1)
    means = [
        np.mean([qp.evaluate(p, trained.angles_for(p)).success_probability for p in drawn])
        for drawn in (
            [qp.random_sat(n, density=4.3, seed=k) for k in range(3)] for n in model["variables"]
        )
    ]
    row = scaling(qp.load_study(tmp_path / "out")).iloc[0]
    slope = np.polyfit(model["variables"], np.log2(means), 1)[0]
    assert (row.strategy, row.exponent) == ("mine.json", pytest.approx(-slope))
    assert main(["report", str(tmp_path / "out")]) == 0
    assert f"<td>{row.exponent:.3f}</td>" in (tmp_path / "out" / "report.html").read_text()


def test_a_study_sweeps_mixers_and_penalties_as_rivals(tmp_path):
    spec = {
        "problems": [{"model": "portfolio", "variables": 5, "count": 2}],
        "depths": 2,
        "seeds": 1,
    }
    spec |= {"strategies": ["qaa-init"], "penalties": ["default", 3]}
    spec["mixers"] = ["x", {"name": "xy", "ring": [True]}]
    assert qp.run_study(spec, tmp_path, workers=1).done == 8
    study = qp.load_study(tmp_path)
    assert qp.analysis.rank(study).strategy.nunique() == 4
    row = study.frame().query("mixer == 'xy' and penalty == 3").iloc[0]
    model = qp.random_portfolio(5, seed=0)
    own = qp.solve(model, "qaa-init", 2, mixer=qp.XYMixer(ring=True), penalty=3)
    assert row.strategy == "qaa-init mixer=xy ring=True penalty=3"
    assert (row.energy, row.random_energy) == pytest.approx((own.energy, own.random_guess.energy))
    with pytest.raises(qp.InputError, match="knows only the X mixer"):
        qp.run_study(spec | {"strategies": ["transfer"]}, tmp_path)

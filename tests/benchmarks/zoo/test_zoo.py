"""The figures of docs/reference/benchmarks/zoo.md. Tuning used seeds from 1000."""

import json
import time
from concurrent.futures import ProcessPoolExecutor
from functools import cache
from itertools import product

import numpy as np
import pandas as pd
import pytest
from threadpoolctl import threadpool_limits

import qiskit_qaoa_params as qp
from tests.benchmarks.zoo.families import TUNED
from tests.benchmarks.zoo.search import Truth
from tests.benchmarks.zoo.unseen import UNSEEN
from tests.reference import shared

SEEDS = range(3)
FIGURES = {"mean": "lead", "success": "success"}
CLEARLY = 0.05  # Of the reference.


def in_parallel(function, cases):
    with ProcessPoolExecutor(initializer=threadpool_limits, initargs=[1]) as pool:
        return list(pool.map(function, *zip(*cases, strict=True)))


def measured(family, seed):
    """Return each strategy's figure on one instance, beside the reference."""
    depth, draw = (TUNED | UNSEEN)[family]
    problem, rows = draw(np.random.default_rng(seed)), []
    truth = Truth(problem)
    for aim, figure in FIGURES.items():
        on_shots = {"evaluator": qp.BuiltinEvaluator(shots=100), "max_shots": 20_000}
        runs = {
            "transfer": (qp.Transfer, {}),
            "auto": (qp.Auto, {}),
            "auto on shots": (qp.Auto, on_shots),
            "tqa on shots": (qp.TQA, on_shots),
        }
        rows.append({"family": family, "aim": aim, "reference": truth.best(figure, depth)})
        for name, (strategy, how) in runs.items():
            result = qp.solve(problem, strategy(objective=aim), depth, seed=seed, **how)
            rows[-1][name] = getattr(truth, figure)(result.angles)
    return rows


@cache
def shares(half):
    """Return the share of the reference for each aim and family, averaged over its instances."""
    families = {"tuned": TUNED, "unseen": UNSEEN}[half]
    found = in_parallel(measured, product(families, SEEDS))
    table = pd.DataFrame([row for rows in found for row in rows]).set_index(["aim", "family"])
    each = table.div(table.pop("reference"), axis=0).groupby(level=[0, 1], sort=False)
    means = each.mean().sort_index(level=0, sort_remaining=False, kind="stable")
    print()
    for family, (depth, _) in families.items():
        cells = (f"{share:.2f}" for aim in FIGURES for share in means.loc[aim, family])
        print(f"| {family} | {depth} | {' | '.join(cells)} |")
    print("Median family:", means.groupby("aim").median().round(2), sep="\n")
    print("Worst instances:", each.min().groupby("aim").agg(["min", "idxmin"]).T, sep="\n")
    return means


both_halves = pytest.mark.parametrize("half", ["tuned", "unseen"])


@both_halves
def test_transfer_aiming_at_the_energy(half):
    found = shares(half).loc["mean", "transfer"]
    assert found.median() >= 0.9
    assert found.min() >= 0.4


@both_halves
def test_transfer_aiming_at_success(half):
    found = shares(half).loc["success", "transfer"]
    assert found.median() >= 0.8
    assert found.drop("LABS", errors="ignore").min() >= 0.4


@both_halves
def test_auto_on_exact_values(half):
    assert shares(half)["auto"].min() >= 0.9


@both_halves
def test_auto_on_shots_is_not_clearly_below_its_rivals(half):
    found = shares(half)
    rivals = found[["transfer", "tqa on shots"]].max(axis=1)
    assert (found["auto on shots"] - rivals).min() > -CLEARLY


def beside_the_published_angles(row, seed):
    clauses = round(12 * row["clauses_per_variable"])
    formula, start = qp.random_sat(12, clauses, row["length"], seed=seed), time.process_time()
    ours = qp.solve(formula, "transfer", row["depth"], seed=seed).success_probability
    seconds = time.process_time() - start
    theirs = qp.evaluate(formula, qp.Angles(row["gammas"], row["betas"])).success_probability
    return ours, theirs, seconds


@pytest.mark.parametrize(
    ("length", "depth"), [(2, 4), (2, 10), (4, 4), (4, 10), (8, 6), (8, 14), (8, 30), (8, 60)]
)
def test_k_sat_beside_the_published_angles(length, depth):
    table = json.loads(shared("angles/k_sat.json").read_text())
    (row,) = (each for each in table if (each["length"], each["depth"]) == (length, depth))
    found = in_parallel(beside_the_published_angles, product([row], range(8)))
    ours, theirs, seconds = np.mean(found, axis=0)
    cells = f"{ours:.3f} | {theirs:.3f} | {ours / theirs:.2f} | {seconds:.1f}"
    print(f"\n| {length} | {depth} | {cells} |")
    assert ours >= 0.9 * theirs


def share_of_the_labs_table(row, seed):
    result = qp.solve(
        qp.labs(row["variables"]), qp.Auto(objective="success"), row["depth"], seed=seed
    )
    return result.success_probability / row["success"]


def test_labs_beside_the_published_table():
    table = json.loads(shared("angles/labs.json").read_text())["best"]
    rows = [each for each in table if each["variables"] <= 14 and each["depth"] <= 16]
    found = in_parallel(share_of_the_labs_table, product(rows, SEEDS))
    print(f"\n{len(rows)} rows: least, median, most {np.quantile(found, [0, 0.5, 1]).round(2)}")
    assert min(found) >= 0.9

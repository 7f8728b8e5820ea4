"""The figures of docs/reference/benchmarks/zoo.md. Tuning used seeds from 1000."""

import json
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import product

import numpy as np
import pandas as pd
import pytest
from threadpoolctl import threadpool_limits

import qiskit_qaoa_params as qp
from tests.benchmarks.figures import small
from tests.benchmarks.zoo.families import TUNED
from tests.benchmarks.zoo.search import Truth
from tests.benchmarks.zoo.unseen import UNSEEN
from tests.reference import shared

near = partial(pytest.approx, abs=0.02)  # The margin of a share of the reference.

SEEDS = range(3)
FIGURES = {"mean": "lead", "success": "success"}
HALVES = {
    "tuned": (TUNED, SEEDS),
    "unseen": (UNSEEN, SEEDS),
    "small": ({"3-SAT of 6": (2, lambda rng: qp.random_sat(6, seed=rng))}, [0]),
}


def in_parallel(function, cases):
    if len(cases := list(cases)) == 1:
        return [function(*cases[0])]
    with ProcessPoolExecutor(initializer=threadpool_limits, initargs=[1]) as pool:
        return list(pool.map(function, *zip(*cases, strict=True)))


def measured(half, family, seed):
    """Return each strategy's figure on one instance, beside the reference."""
    depth, draw = HALVES[half][0][family]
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


def shares(half):
    """Return the share of the reference for each aim and family, averaged over its instances."""
    families, seeds = HALVES[half]
    found = in_parallel(measured, product([half], families, seeds))
    table = pd.DataFrame([row for rows in found for row in rows]).set_index(["aim", "family"])
    assert np.isfinite(table).all(axis=None)  # Pandas would leave a NaN out of its means.
    each = table.div(table.pop("reference"), axis=0).groupby(level=[0, 1], sort=False)
    means = each.mean().sort_index(level=0, sort_remaining=False, kind="stable")
    print()
    for family, (depth, _) in families.items():
        cells = (f"{share:.2f}" for aim in FIGURES for share in means.loc[aim, family])
        print(f"| {family} | {depth} | {' | '.join(cells)} |")
    print("Median family:", means.groupby("aim").median().round(2), sep="\n")
    print("Worst instances:", each.min().groupby("aim").agg(["min", "idxmin"]).T, sep="\n")
    return means


# The median and the least of each column of the page, and how far auto on shots trails at most.
@pytest.mark.parametrize(
    ("half", "medians", "least", "shortfall"),
    [
        (
            "tuned",
            [0.99, 1.00, 1.00, 0.96, 0.82, 1.00, 0.92, 0.62],
            [0.91, 1.00, 0.96, 0.85, 0.39, 0.91, 0.41, 0.04],
            0.07,
        ),
        (
            "unseen",
            [0.99, 1.00, 0.99, 0.96, 0.80, 1.00, 0.86, 0.53],
            [0.92, 1.00, 0.97, 0.93, 0.48, 0.90, 0.62, 0.08],
            0.09,
        ),
        small("small", *[[0.99, 1.00, 1.00, 1.00, 0.53, 1.00, 0.76, 0.76]] * 2, 0),
    ],
)
def test_the_shares_of_the_reference(half, medians, least, shortfall):
    found = shares(half)
    assert [share for aim in FIGURES for share in found.loc[aim].median()] == near(medians)
    assert [share for aim in FIGURES for share in found.loc[aim].min()] == near(least)
    rivals = found[["transfer", "tqa on shots"]].max(axis=1)
    assert (rivals - found["auto on shots"]).max() == near(shortfall)


def beside_the_published_angles(row, seed):
    clauses = round(12 * row["clauses_per_variable"])
    formula, start = qp.random_sat(12, clauses, row["length"], seed=seed), time.process_time()
    ours = qp.solve(formula, "transfer", row["depth"], seed=seed).success_probability
    seconds = time.process_time() - start
    theirs = qp.evaluate(formula, qp.Angles(row["gammas"], row["betas"])).success_probability
    return ours, theirs, seconds


@pytest.mark.parametrize(
    ("length", "depth", "share"),
    [
        (2, 4, 1.03),
        (2, 10, 1.02),
        (4, 4, 1.06),
        (4, 10, 1.12),
        (8, 6, 1.01),
        (8, 14, 1.01),
        (8, 30, 0.93),
        (8, 60, 0.97),
    ],
)
def test_k_sat_beside_the_published_angles(length, depth, share):
    table = json.loads(shared("angles/k_sat.json").read_text())
    (row,) = (each for each in table if (each["length"], each["depth"]) == (length, depth))
    found = in_parallel(beside_the_published_angles, product([row], range(8)))
    ours, theirs, seconds = np.mean(found, axis=0)
    cells = f"{ours:.3f} | {theirs:.3f} | {ours / theirs:.2f} | {seconds:.1f}"
    print(f"\n| {length} | {depth} | {cells} |")
    assert ours / theirs == near(share)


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
    assert len(rows) == 28
    assert np.quantile(found, [0, 0.5]) == near([0.97, 1.00])

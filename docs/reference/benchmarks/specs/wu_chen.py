"""Wu and Chen: Table I, and Figures 3, 5, 8 and 9."""

import math
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.optimize import minimize
from tables import panels, show, study

import qiskit_qaoa_params as qp
from qiskit_qaoa_params.ansatz.schedules import ramp


def cost(out: Path) -> None:
    """Table I, and what the loosening rule loses."""
    runs = _priced(study("wu-chen-cost", out))
    show("Evaluations", runs, "num_variables", "strategy", "priced", 0, "error")
    show("Success probability", runs, "num_variables", "strategy", "success_probability", 3)
    paired = runs.pivot_table("success_probability", ["num_variables", "problem"], "strategy")
    losses = (paired["one tolerance"] - paired["loosening"]).reset_index(name="loss")
    show("Loss", losses.assign(rule="loosening"), "num_variables", "rule", "loss", 4, "error")


def rivals(out: Path) -> None:
    """Figures 8 and 9."""
    runs = _priced(study("wu-chen-rivals", out))
    show("Evaluations", runs, "strategy", "num_variables", "priced", 0, "error")
    show("Success", runs, "strategy", "num_variables", "success_probability", 2, "error")


def normalisation(out: Path) -> None:
    """Figures 3 and 5."""
    ranges = pd.DataFrame(
        {"m": m, "G_E": problem.cost_range, "G_0": np.ptp(qp.Simulator(problem).cost_bounds)}
        for m, seed in product((40, 80, 120, 160, 200), range(100))
        for problem in [qp.random_sat(20, m, seed=seed)]
    )
    show("Range", ranges.melt("m"), "variable", "m", "value", 1, "error")
    optima = pd.DataFrame(
        {"n": n, **_best_ramp(qp.random_sat(n, seed=seed))}
        for n, count in {8: 100, 12: 100, 16: 100, 20: 20}.items()
        for seed in range(count)
    )
    show("Best ramp", optima.melt("n"), "variable", "n", "value", 2, "error")

    figure, (left, right) = panels(2)
    counts = ranges.value_counts(["m", "G_0"]).reset_index()
    left.scatter(counts.m, counts.G_0, 2 * counts["count"], "#cc2f3c", label="true, G₀")
    left.plot(ranges.groupby("m").G_E.first(), "o-", ms=4, label="estimate, $G_E$")
    left.set(xlabel="Clauses, on 20 variables", ylabel="Range of the cost")
    for n, own in optima.groupby("n"):
        right.scatter(own["θ"], own["ρ"], 10, label=f"n = {n}")
    right.axvline(math.pi / 4, color="grey", linestyle=":")
    right.set(xlabel="Best balance θ (dotted: π/4)", ylabel="Best strength ρ")
    left.legend(), right.legend()
    figure.savefig(out / "wu-chen.png", dpi=100)


def _best_ramp(problem) -> dict[str, float]:
    """The ramp of Eq. 21 with the highest success probability, on the cost over its true range."""
    simulator, n = qp.Simulator(problem), problem.num_variables
    units = 2 * math.pi / np.array([np.ptp(simulator.cost_bounds), 2 * n])

    def failure(point) -> float:
        theta, rho = point
        heights = units * rho * [math.sin(theta), math.cos(theta)]
        return -simulator.run(ramp(n, *heights)).success_probability()

    start = min(product((0.5, 0.8, 1.1), np.array([0.15, 0.25, 0.35]) * n), key=failure)
    best = minimize(failure, start, method="Nelder-Mead", options={"xatol": 0.02, "fatol": 1}).x
    return dict(zip("θρ", best, strict=True))


def _priced(stored) -> pd.DataFrame:
    """The runs, with each adjoint gradient priced as the evaluations of finite differences."""
    runs = stored.frame()
    return runs.assign(priced=[_price(stored.result(run)) for run in runs.id])


def _price(result) -> int:
    def parameters(stage: str) -> int:
        if stage == "all layers":
            return 2 * result.depth
        if stage == "ramp" or result.strategy == "interp-linear":
            return 2
        return 2 * int(*filter(str.isdigit, stage.split()))  # "5 knots", or "depth 5".

    stages = (stage for stage in result.ledger.stages if stage.gradients)
    return sum(stage.evaluations + stage.gradients * parameters(stage.name) for stage in stages)

"""Kundu et al.: Figures 2 to 5."""

import math
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
from tables import panels, show, study

import qiskit_qaoa_params as qp
from qiskit_qaoa_params import analysis

GRAPHS = [qp.random_barabasi_albert(10, seed=seed) for seed in range(100)]


def rivals(out: Path) -> None:
    """Figure 5: the normalised energy by depth, and by size."""
    for name, columns in {"kundu": "depth", "kundu-nodes": "num_variables"}.items():
        show("Median", _energies(study(name, out)), "strategy", columns, "energy", 3, "median")


def sweeps(out: Path) -> None:
    """Figure 3: the normalised energy by the first α, and by its step."""
    for name, option in {"kundu-start": "alpha_start", "kundu-step": "alpha_step"}.items():
        stored = study(name, out)
        runs = _energies(stored)
        runs[option] = [stored.result(run).options[option] for run in runs.id]
        show("Mean", runs, "depth", option, "energy", 3, "error")


def paths(out: Path) -> None:
    """Figure 2: Eq. 11 along the way from each kind of start, at depth 3."""
    runs = pd.DataFrame(
        {"init": init, "first": first, "alpha": alpha, "energy": energy}
        for init, first, seed in product(("rr", "nzr", "zr"), (0, 0.4), range(20))
        for strategy in [qp.Homotopy(init=init, alpha_start=first, rescale=False)]
        for result in [qp.solve(GRAPHS[seed], strategy, 3, seed=seed, readout_shots=0)]
        for alpha, energy in analysis.energy_by_alpha(result).items()
    )
    show("At α = 1", runs[runs.alpha == 1], "first", "init", "energy", 3, "error")
    figure, axes = panels(3)
    for ax, (init, own) in zip(axes, runs.groupby("init", sort=False), strict=True):
        for first, path in own.groupby("first"):
            by_alpha = path.groupby("alpha").energy
            mean, error = by_alpha.mean(), by_alpha.sem()
            ax.plot(mean, label=f"from α = {first:g}")
            ax.fill_between(mean.index, mean - error, mean + error, alpha=0.3)
        ax.set(title=init.upper(), xlabel="α", ylim=(0, 0.45))
    axes[0].set_ylabel("Normalised energy of H(α)")
    axes[-1].legend()
    figure.savefig(out / "kundu.png", dpi=100)


def zero_start(out: Path) -> None:
    """Figure 4: plain QAOA from ZR, with our first step and with one as long as the gradient."""
    rows = []
    for depth, (seed, graph) in product((5, 10, 20), enumerate(GRAPHS)):
        zero = qp.Angles(np.zeros(depth), np.random.default_rng(seed).uniform(0, math.pi, depth))
        slope = qp.Simulator(graph).energy_and_gradient(zero)[1]
        leapt = qp.Angles(-slope.gammas, zero.betas - slope.betas)
        for step, start in {"scaled": zero, "unscaled": leapt}.items():
            strategy = qp.RandomStart(start=start, tolerance=1e-5)
            result = qp.solve(graph, strategy, depth, seed=seed, readout_shots=0)
            rows.append({"depth": depth, "step": step, "energy": 1 - result.approximation_ratio})
    show("Median by the first step", pd.DataFrame(rows), "step", "depth", "energy", 3, "median")


def _energies(stored) -> pd.DataFrame:
    return stored.frame().eval("energy = 1 - approximation_ratio")

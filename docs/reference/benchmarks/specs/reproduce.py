"""Runs the specs beside this file, and prints the tables of the pages above.

    python docs/reference/benchmarks/specs/reproduce.py FOLDER [PART ...]

A part is a paper, such as "lee", or one of its experiments, such as "lee.sweeps". A second call
runs only what is missing of each study. Figures are saved in FOLDER.
"""

import sys
from pathlib import Path

import kundu
import lee
import sud
import wu_chen
import yu
from scipy.stats import gmean
from tables import panels, show, study

from qiskit_qaoa_params.analysis import plots


def shots(out: Path) -> None:
    """Every strategy in one table."""
    runs = study("shots", out).frame()
    runs["setting"] = runs.backend + ", " + runs.max_shots.map("{:6,.0f}".format)
    show("Success probability", runs, "strategy", "setting", "success_probability", 2)


def noise(out: Path) -> None:
    """One strategy of each kind under a device's noise, in two tables and a plot."""
    runs = study("noise", out).frame()
    runs["setting"] = "× " + runs.noise_scale.astype(str) + ", depth " + runs.depth.astype(str)
    figure, axes = panels(2)
    for ax, metric in zip(axes, ("success_probability", "approximation_ratio"), strict=True):
        show(metric, runs, "strategy", "setting", metric, 3)
        plots.by_strategy(runs, metric, ax=ax)
    axes[0].get_legend().remove()
    figure.savefig(out / "noise.png", dpi=110)


def phases(out: Path) -> None:
    """Each phase operator against the depth, in tables and a plot."""
    runs = study("phases", out).frame()
    runs["strategy"] = runs.phase.astype("category")
    figure, axes = panels(2, rows=2)
    for (group, own), row in zip(runs.groupby("group"), axes, strict=True):
        for ax, metric in zip(row, ("success_probability", "approximation_ratio"), strict=True):
            show(f"{group}: {metric}", own, "phase", "depth", metric, 4)
            plots.by_depth(own, metric, ax=ax).set_title(group)
    # A formula whose optimum was never drawn counts as half a shot.
    formulas = runs[runs.group == "3-SAT"].assign(p=runs.success_probability.clip(1 / 16_000))
    show("3-SAT: geometric mean of the success", formulas, "phase", "depth", "p", 4, gmean)
    for ax in axes.flat[[0, 2, 3]]:
        ax.get_legend().remove()
    figure.savefig(out / "phases.png", dpi=100)


PARTS = {
    "wu_chen": [wu_chen.cost, wu_chen.rivals, wu_chen.normalisation],
    "sud": [sud.homogeneity, sud.ratios],
    "lee": [lee.sweeps, lee.from_tqa],
    "yu": [yu.levels, yu.infidelity],
    "kundu": [kundu.paths, kundu.sweeps, kundu.rivals, kundu.zero_start],
    "shots": [shots],
    "noise": [noise],
    "phases": [phases],
}

if __name__ == "__main__":
    folder = Path(sys.argv[1])
    folder.mkdir(parents=True, exist_ok=True)
    for part in sys.argv[2:] or PARTS:
        paper, _, name = part.partition(".")
        experiments = {each.__name__: each for each in PARTS[paper]}
        for experiment in [experiments[name]] if name else experiments.values():
            experiment(folder)

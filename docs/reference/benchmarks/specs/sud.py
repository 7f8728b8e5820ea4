"""Sud et al.: Figures 2 and 3, and the proxy against transferred angles."""

from pathlib import Path

import numpy as np
from tables import panels, show, study

import qiskit_qaoa_params as qp
from qiskit_qaoa_params import analysis

SHOWN_COST = 7


def ratios(out: Path) -> None:
    """The true ratio by depth."""
    runs = study("sud", out).frame()
    show("Ratio", runs, "strategy", "depth", "approximation_ratio", 3, "error")


def homogeneity(out: Path) -> None:
    """Figures 2 and 3, on ten graphs G(10, 1/3)."""
    found = analysis.homogeneity(qp.random_gnp(10, 1 / 3, seed=seed) for seed in range(10))
    scatter, mean = found.relative_deviation[SHOWN_COST], found.mean[SHOWN_COST]
    print(
        f"\nDeviation over mean, weighted by the mean: {np.nansum(scatter * mean) / mean.sum():.2f}"
    )
    print(
        f"Its least and greatest away from d = 0 and n: {np.nanpercentile(scatter[1:-1], [0, 100])}"
    )
    print("P(c'):", found.chances.round(3), "\nCorrelation:", found.correlations.round(2))

    figure, (left, right) = panels(2)
    image = left.imshow(scatter, origin="lower", aspect="auto", vmax=3)
    figure.colorbar(image, label="Deviation / mean", extend="max")
    left.set(xlabel=f"Cut c of the neighbour, at c' = {SHOWN_COST}", ylabel="Distance d")
    right.plot(found.correlations, "o-", label="Correlation of counted and analytic N")
    right.bar(range(found.chances.size), found.chances, color="#e0701a", label="P(c')")
    right.set(xlabel="Cut c'", ylim=(0, 1.15))
    right.legend(loc=(0.05, 0.25))
    figure.savefig(out / "sud.png", dpi=100)

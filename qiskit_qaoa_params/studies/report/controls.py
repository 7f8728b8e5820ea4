"""What the circuits of a study added to their controls."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from pandas import DataFrame

# By the column of each verdict: its name, and the columns of the two sides.
_CONTESTS = {
    "verdict": ("as measured", "sample_energy", "control_energy"),
    "repaired_verdict": ("repaired", "repaired_energy", "repaired_control_energy"),
    "rounds_verdict": ("all rounds", "rounds_cost", "rounds_control_cost"),
}


def control_rows(runs: DataFrame) -> Iterator[dict[str, Any]]:
    """Yield a row for each strategy and each kind of comparison that some of these runs have."""
    for strategy, own in runs.groupby("strategy", observed=True, sort=False):
        for column, (name, device, control) in _CONTESTS.items():
            if column in own and len(some := own[own[column].fillna("") != ""]):
                is_repaired = column == "repaired_verdict"
                yield {
                    "strategy": strategy,
                    "name": name,
                    "device": some[device].mean(),
                    "control": some[control].mean(),
                    "verdicts": some[column].value_counts().to_dict(),
                    "sweeps": some["annealing_sweeps"].median() if is_repaired else None,
                }

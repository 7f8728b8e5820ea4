"""What a sweep shows: the best depth, paired differences, and the lead over a random guess."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, NamedTuple

from qiskit_qaoa_params.analysis.noise import is_noiseless
from qiskit_qaoa_params.analysis.ranking import METRICS, by_instance, interval, level, standings

if TYPE_CHECKING:
    from pandas import DataFrame, Series


class Gap(NamedTuple):
    """A mean difference over the ``pairs`` instances that have both values.

    Attributes:
        mean: The difference.
        low: One end of its interval, and NaN for one pair.
        high: The other.
        pairs: The number of instances.
        verdict: ``better``, ``worse``, ``not separated``, ``the same`` or ``too few pairs``.
    """

    mean: float
    low: float
    high: float
    pairs: int
    verdict: str


def gap(new: Series, old: Series, metric: str, confidence: float) -> Gap:
    """Compare two scores of each instance."""
    gaps = (new - old).dropna()
    mean, low, high = interval(gaps, confidence)
    if len(gaps) and gaps.abs().max() <= 1e-9 * old.abs().max():
        return Gap(0.0, 0.0, 0.0, len(gaps), "the same")
    verdict = "not separated" if len(gaps) > 1 else "too few pairs"
    if low > 0 or high < 0:
        verdict = "better" if METRICS[metric].sign * mean > 0 else "worse"
    return Gap(mean, low, high, len(gaps), verdict)


def guesses(runs: DataFrame, metric: str) -> Series | None:
    """Return what a guess scores on each instance, if known. Of several mixers', the best."""
    column = f"random_{metric.removeprefix('ideal_')}"
    if column not in runs:
        return None
    each = runs.dropna(subset=metric).groupby("problem")[column]
    known = each.max() if METRICS[metric].is_share else each.min()
    return known if len(known) and known.notna().all() else None


def shared(runs: DataFrame, metric: str, along: str) -> DataFrame:
    """Keep the instances that have a score at every value of a column, if there are any.

    Otherwise a depth would look better for having failed on the hard ones.
    """
    runs = runs.dropna(subset=metric)
    whole = by_instance(runs, metric, along).dropna().index
    return runs[runs["problem"].isin(whole)] if len(whole) else runs


def curve(runs: DataFrame, metric: str, along: str, confidence: float) -> DataFrame:
    """Return the mean score and its interval at each value of a column."""
    from pandas import DataFrame

    table = by_instance(shared(runs, metric, along), metric, along)
    rows = [(value, *level(table[value].dropna(), metric, confidence)) for value in table]
    return DataFrame(rows, columns=["value", "mean", "low", "high"])


def depths_ranked(runs: DataFrame, metric: str, confidence: float) -> list[dict[str, Any]]:
    """Rank the depths as ``rank`` does strategies. Of two that are tied the shallower leads."""
    return standings(shared(runs, metric, "depth"), metric, confidence, among="depth")


def sweeps_depth(runs: DataFrame) -> bool:
    """Tell whether some instance ran at several depths. The depth ``"n"`` alone is no sweep."""
    return bool(runs.groupby("problem")["depth"].nunique().gt(1).any())


def at_best_depths(runs: DataFrame, metric: str) -> DataFrame:
    """Keep, for each strategy on each backend, the runs of its best depth."""
    from pandas import concat

    runs = runs.dropna(subset=metric)
    if not sweeps_depth(runs):
        return runs
    parts = (some for _, some in runs.groupby(["strategy", "backend"], observed=True))
    return concat(s[s["depth"] == depths_ranked(s, metric, 0.95)[0]["depth"]] for s in parts)


def strategies_ranked(runs: DataFrame, metric: str, confidence: float) -> list[dict[str, Any]]:
    """Rank the strategies over all backends, each at its best depth there.

    A noiseless backend counts only if there is no other, since its large scores would decide. Nor
    does a setting in which a rival failed on that instance, which may be the hardest.
    """
    best = at_best_depths(runs, metric)

    def keep(rows: Series) -> DataFrame:
        kept = best[rows]
        return kept if kept["strategy"].nunique() == best["strategy"].nunique() else best

    def rivals(*setting: str) -> Series:
        return best.groupby(["problem", *setting], dropna=False)["strategy"].transform("nunique")

    best = keep(~is_noiseless(best))
    return standings(keep(rivals("backend", "budget") == rivals()), metric, confidence)

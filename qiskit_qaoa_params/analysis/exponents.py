"""How success falls with the size: the exponent ``c`` of ``2^(-cn)``, and how sure that is."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from qiskit_qaoa_params.analysis.ranking import SETTING, check_confidence, finished, require
from qiskit_qaoa_params.ansatz.vectors import Matrix, Vector
from qiskit_qaoa_params.errors import unknown
from qiskit_qaoa_params.strategies.classical.trained import SEEN

if TYPE_CHECKING:
    from pandas import DataFrame

SCALING_METRICS = {
    "success_probability": "Success probability",
    "ideal_success_probability": "Ideal success probability",
    "time_to_solution": "Time to solution, in shots",
}
STATISTICS: dict[str, Callable[..., Any]] = {"mean": np.mean, "median": np.median}
TOO_SHORT = "too short to tell"

_RESAMPLES = 1000
_FEWEST_SIZES, _SHORTEST_RANGE = 4, 6
_COLUMNS = [
    *(*SETTING, "strategy", "statistic", "exponent", "error", "low", "high", "prefactor"),
    *("guess_exponent", "grover_exponent", "verdict", "sizes", "smallest", "largest", "instances"),
    "trained_on",
]


class Points(NamedTuple):
    """A statistic of the instances at each size.

    Attributes:
        sizes: Ascending.
        values: The statistic at each.
        resampled: The same for each bootstrap draw of the instances, a row for each draw.
        guesses: The statistic for a random guess, or NaN.
    """

    sizes: Vector
    values: Vector
    resampled: Matrix
    guesses: Vector


def scaling(
    study: Any, metric: str = "success_probability", *, confidence: float = 0.95
) -> DataFrame:
    """Fit ``success = prefactor · 2^(-cn)`` over a study's sizes ``n``, by least squares in logs.

    The error of ``c`` comes from drawing each size's instances again, with replacement. If the
    points scatter about the line by more than that explains, as with one instance of each size,
    the regression's own standard error is taken.

    Args:
        study: A ``Study``, or its frame or some of the rows. An instance's seeds are averaged.
        metric: ``"success_probability"``, ``"ideal_success_probability"``, or
            ``"time_to_solution"``: the expected shots ``1 / success``, fitted as ``2^(+cn)``.
        confidence: That of the interval from ``low`` to ``high``.

    Returns:
        For each setting and strategy with two sizes or more, a row for the mean over the instances
        and one for the median. It has the ``exponent`` and its ``error``, the ``guess_exponent`` of
        random strings on the same instances, and the ``grover_exponent``, which is half of that.
        The ``verdict`` is ``"better than Grover"``, ``"worse than Grover"``, ``"not separated"``,
        or ``"too short to tell"`` for under four sizes or a range of under six. A size at which
        the statistic is 0 or infinite, as when no shot hit, leaves no exponent: ``"too few hits"``.
        ``trained_on`` counts the instances that the strategy's schedule was trained on.

    Raises:
        InputError: An argument is wrong, or the frame lacks a column.
    """
    from pandas import DataFrame

    check_confidence(confidence)
    rows = [
        labels | {"statistic": name} | fitted(points(runs, metric, name), metric, confidence)
        | {"instances": runs["problem"].nunique(), "trained_on": _trained_on(runs)}
        for labels, runs in series(study, metric)
        for name in STATISTICS
    ]  # fmt: skip
    return DataFrame(rows, columns=_COLUMNS)


def series(study: Any, metric: str) -> Iterator[tuple[dict[str, Any], DataFrame]]:
    """Yield the labels and the runs of each setting and strategy that has several sizes."""
    if metric not in SCALING_METRICS:
        raise unknown("metric", metric, SCALING_METRICS)
    runs, keys = finished(study), [*SETTING, "strategy"]
    require(runs, "num_variables", _column(metric))
    runs = runs.dropna(subset=_column(metric))
    # Depths that follow the size are one series. They are told by each being used for one size.
    is_n = runs["depth"].eq(runs["num_variables"])
    is_n &= is_n.groupby([runs["group"], runs["depth"]]).transform("all")
    runs = runs.assign(depth=runs["depth"].astype(object).mask(is_n, "n"))
    for values, some in runs.groupby(keys, dropna=False, observed=True, sort=False):
        if some["num_variables"].nunique() > 1:
            yield dict(zip(keys, values, strict=True)), some


def points(runs: DataFrame, metric: str, statistic: str) -> Points:
    """Return the mean or the median at each size of one series."""
    if statistic not in STATISTICS:
        raise unknown("statistic", statistic, STATISTICS)
    columns, rng = [_column(metric), "random_success_probability"], np.random.default_rng(0)
    each = runs.reindex(columns=["num_variables", "problem", *columns])
    each = each.groupby(["num_variables", "problem"]).mean()
    of, found = STATISTICS[statistic], []
    for size, some in each.groupby("num_variables"):
        with np.errstate(divide="ignore"):
            own, guess = some.to_numpy(dtype=float).T ** (1 if _sign(metric) < 0 else -1)
        found.append(
            (size, of(own), of(rng.choice(own, (_RESAMPLES, own.size)), axis=1), of(guess))
        )
    sizes, values, resampled, guesses = map(np.array, zip(*found, strict=True))
    return Points(sizes.astype(float), values, resampled.T, guesses)


def fitted(found: Points, metric: str, confidence: float) -> dict[str, Any]:
    """Return the columns of :func:`scaling` that describe the line through the points."""
    from scipy.special import ndtri, stdtrit

    sizes, sign, count = found.sizes, _sign(metric), found.sizes.size
    offsets = sizes - sizes.mean()
    with np.errstate(divide="ignore", invalid="ignore"):
        logs, resampled, guesses = map(np.log2, found[1:])
        slope, slopes, guess = (
            e @ offsets / (offsets @ offsets) for e in (logs, resampled, guesses)
        )
    row = {"sizes": count, "smallest": int(sizes[0]), "largest": int(sizes[-1])}
    row |= {"guess_exponent": sign * guess, "grover_exponent": sign * guess / 2}
    if not np.isfinite(slopes).mean() > confidence or not math.isfinite(slope):
        return row | {"verdict": "too few hits"}
    error = float(slopes[np.isfinite(slopes)].std())
    half = ndtri((1 + confidence) / 2) * error
    residuals = logs - logs.mean() - slope * offsets
    if (
        count > 2
        and (scatter := math.sqrt(residuals @ residuals / (count - 2) / (offsets @ offsets)))
        > error
    ):
        error, half = scatter, stdtrit(count - 2, (1 + confidence) / 2) * scatter
    if count == 2 and error < 1e-12:  # Any line through two points is exact.
        error = half = math.nan
    exponent, lead = sign * slope, sign * (guess / 2 - slope)
    verdict = "not separated"
    if count < _FEWEST_SIZES or sizes[-1] - sizes[0] < _SHORTEST_RANGE:
        verdict = TOO_SHORT
    elif abs(lead) > half + 1e-9:
        verdict = "better than Grover" if lead > 0 else "worse than Grover"
    return row | {
        "exponent": exponent,
        "error": error,
        "low": exponent - half,
        "high": exponent + half,
        "prefactor": 2 ** (logs.mean() - slope * sizes.mean()),
        "verdict": verdict,
    }


def _trained_on(runs: DataFrame) -> int:
    notes = runs.reindex(columns=["notes"])["notes"].astype(str)
    return int(runs["problem"][notes.str.contains(SEEN, regex=False)].nunique())


def _column(metric: str) -> str:
    return "success_probability" if metric == "time_to_solution" else metric


def _sign(metric: str) -> int:
    return 1 if metric == "time_to_solution" else -1

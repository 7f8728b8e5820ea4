"""A study as one HTML page, with no scripts and no requests."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from importlib import resources
from typing import Any, NamedTuple

import jinja2
from pandas import DataFrame

from qiskit_qaoa_params.analysis import plots
from qiskit_qaoa_params.analysis.exponents import scaling
from qiskit_qaoa_params.analysis.noise import (
    NOISE_WORDS,
    is_one_sweep,
    noise_levels,
    noise_words,
    varied_noise,
)
from qiskit_qaoa_params.analysis.plots.canvas import capitalized, literal
from qiskit_qaoa_params.analysis.ranking import METRICS, SETTING, chosen_metric, finished, rank
from qiskit_qaoa_params.studies.report import answer
from qiskit_qaoa_params.studies.report.controls import control_rows
from qiskit_qaoa_params.studies.report.images import Picture, Plot, image, picture
from qiskit_qaoa_params.studies.report.notes import grouped_notes
from qiskit_qaoa_params.studies.report.sweep import Sweep

# A wide study has hundreds of slices, and nobody scrolls through them all.
_MAX_PLOTS = 12
_MAX_FAILURES = 200
_MAX_NOTES = 30
_WORDS = {"depth": "depth {}", "shots_per_evaluation": "{:,.0f} shots a value"}


class _Standings(NamedTuple):
    caption: str
    metric: str
    rows: list[dict[str, Any]]
    image: str | None


class _Gallery(NamedTuple):
    title: str
    images: list[tuple[str, str]]
    left_out: int


def render_report(frame: DataFrame, *, spec: str, title: str, metric: str | None = None) -> str:
    """Return the page: the answer, the comparisons behind it, the notes, and then the details.

    Args:
        frame: The study's runs.
        spec: The text of its spec.
        title: Its name.
        metric: The column of quality, as for :func:`~qiskit_qaoa_params.analysis.ranking.rank`.

    Raises:
        InputError: The metric is not known, or the frame lacks a column.
    """
    runs = finished(frame)
    chosen = chosen_metric(runs, metric)
    scored = runs.dropna(subset=chosen)
    sweep = Sweep(scored, chosen) if len(scored) else None
    failures = frame[frame["status"] != "done"]
    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters.update(
        number=answer.number, count="{:,.0f}".format, listed=answer.listed, capitalized=capitalized
    )
    template = resources.files(__package__).joinpath("page.html.jinja").read_text("utf-8")
    page = environment.from_string(template).render(
        title=title,
        spec=spec,
        done=len(runs),
        failed=len(failures),
        instances=frame["problem"].nunique(),
        strategies=frame["strategy"].nunique(),
        shots=runs["shots"].sum(),
        unscored=len(runs) - len(scored),
        sweep=sweep,
        answer=sweep and answer.answer(sweep),
        remarks=sweep and list(answer.remarks(sweep)),
        figures=sweep and list(_figures(sweep)),
        controls=[
            (caption, rows)
            for caption, some in _slices(runs, SETTING)
            if (rows := list(control_rows(some)))
        ],
        notes=grouped_notes(runs),
        scalings=list(_scalings(runs)),
        max_notes=_MAX_NOTES,
        rankings=list(_rankings(runs, metric)),
        galleries=[gallery for gallery in _galleries(runs, metric) if gallery.images],
        failures=failures.head(_MAX_FAILURES).to_dict("records"),
    )
    return page.encode(errors="replace").decode()  # A file's name need not be Unicode.


def _figures(sweep: Sweep) -> Iterator[tuple[str, Picture]]:
    """Yield the plot of what was varied, and then that of the strategies if it shows only one."""
    runs, metric, count = sweep.runs, sweep.metric, len(sweep.ranking)
    quality, has_levels = capitalized(sweep.quality), len(sweep.levels) > 1
    is_backend = has_levels and sweep.column == "backend"

    def figure(words: str, plot: Plot, height: float = 4.0) -> tuple[str, Picture]:
        return f"{quality} {words}", picture(partial(plot, runs, metric), height)

    if sweep.by_depth and (is_backend or count == 1):
        yield figure(f"of {sweep.leader} against depth", plots.depth_and_noise)
    elif sweep.by_depth:
        yield figure("against depth", plots.by_depth)
        return
    elif is_backend and sweep.is_ordered and (count == 1 or len(sweep.levels) > 2):
        yield figure("against noise", plots.by_noise)
        return
    elif sweep.column == "num_variables":
        yield figure("against size", plots.by_size)
        return
    elif sweep.column == "budget" and (count > 1 or _spends_differently(runs)):
        yield figure("against what was spent", plots.quality_against_cost)
        return
    if count > 1 or (is_backend and not sweep.by_depth):
        rows = count * (0.3 + 0.08 * runs["backend"].nunique())
        words = "of each strategy" + (" at its best depth" if sweep.by_depth else "")
        yield figure(words, plots.by_strategy, max(1.0 + rows, 2.2))


def _scalings(runs: DataFrame) -> Iterator[_Standings]:
    """Yield the exponents and their plot, for each group on each backend and budget."""
    if not {"success_probability", "num_variables"} <= set(runs):
        return
    for index, (caption, some) in enumerate(_slices(runs, ["group", "backend", "budget"])):
        if len(table := scaling(some)):
            drawn = image(partial(plots.scaling, some), (8.5, 4.2)) if index < _MAX_PLOTS else None
            yield _Standings(caption, "Success probability", table.to_dict("records"), drawn)


def _spends_differently(runs: DataFrame) -> bool:
    return len(runs.groupby("budget")[["shots", "evaluations"]].mean().drop_duplicates()) > 1


def _rankings(runs: DataFrame, metric: str | None) -> Iterator[_Standings]:
    for index, (setting, some) in enumerate(_slices(runs, SETTING)):
        if (table := rank(some, metric)).empty:
            continue
        is_drawn = len(table) > 1 and index < _MAX_PLOTS
        lines = max(literal(name).count("\n") + 1 for name in table["strategy"])
        size = 7.5, 0.9 + (0.09 + 0.15 * lines) * len(table)
        yield _Standings(
            setting,
            METRICS[table["metric"].iloc[0]].label,
            table.to_dict("records"),
            image(partial(plots.ranking, some, metric), size) if is_drawn else None,
        )


def _galleries(runs: DataFrame, metric: str | None) -> Iterator[_Gallery]:
    def gallery(title: str, plot: Plot, varied: str, *fixed: str) -> _Gallery:
        slices = [each for each in _slices(runs, list(fixed)) if each[1][varied].nunique() > 1]
        images = [(name, image(partial(plot, some, metric))) for name, some in slices[:_MAX_PLOTS]]
        return _Gallery(title, images, len(slices) - len(images))

    yield gallery(
        "Quality against cost", plots.quality_against_cost, "budget", "group", "depth", "backend"
    )
    if runs["depth"].eq(runs["num_variables"]).all():  # At the depth "n", the two are one axis.
        yield gallery("By size, at depth n", plots.by_size, "depth", "group", "backend", "budget")
    else:
        yield gallery("By depth", plots.by_depth, "depth", "group", "backend", "budget")
        yield gallery("By size", plots.by_size, "num_variables", *SETTING)
    fixed, varied = ["group", "depth", "shots_per_evaluation", "budget"], varied_noise(runs)
    if len(varied) < 2 or is_one_sweep(runs):
        yield gallery("By noise", plots.by_noise, "noise", *fixed)
        return
    for setting in varied:  # Each kind of noise in turn, with the others held.
        others = (each for each in varied if each != setting)
        plot = partial(plots.by_noise, setting=setting)
        yield gallery(f"By {NOISE_WORDS[setting]}", plot, setting, *fixed, *others)


def _slices(runs: DataFrame, columns: list[str]) -> Iterator[tuple[str, DataFrame]]:
    """Yield the rows of each combination of values, with a caption."""
    backends = noise_levels(runs)

    def words(column: str, value: Any) -> str:
        if column in NOISE_WORDS:
            return noise_words({column: value})
        return backends[value] if column == "backend" else _WORDS.get(column, "{}").format(value)

    for _, some in runs.groupby(columns, dropna=False, observed=True, sort=False):
        known = some[columns].astype(object).iloc[0].dropna()
        yield (
            ", ".join(
                filter(None, (words(name, known[name]) for name in columns if name in known))
            ),
            some,
        )

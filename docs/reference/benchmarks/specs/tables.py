"""What the reproductions share: running a spec, and printing its figures."""

import tomllib
from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure

import qiskit_qaoa_params as qp

HERE = Path(__file__).parent


def study(name: str, out: Path, **changes):
    """Run what is missing of one spec, with any keys changed, and load it."""
    spec = tomllib.loads((HERE / f"{name}.toml").read_text())
    tally = qp.run_study(spec | changes, out / name)
    print(f"\n## {name}: {tally.total} runs, {tally.failed} failed")
    return qp.load_study(out / name)


def show(title: str, runs: pd.DataFrame, rows, columns, value: str, digits: int, how="mean"):
    """Print a Markdown table of one figure. ``how="error"`` gives means and standard errors."""

    def cell(values: pd.Series) -> str:
        if how == "error":
            return f"{values.mean():,.{digits}f} ± {values.sem():,.{digits}f}"
        return f"{(how(values) if callable(how) else values.agg(how)):,.{digits}f}"

    table = runs.pivot_table(value, rows, columns, cell).fillna("").reset_index()
    lines = [list(table), ["---"] * table.shape[1], *table.itertuples(index=False)]
    print(f"\n{title}\n", *(f"| {' | '.join(map(str, line))} |" for line in lines), sep="\n")


def panels(count: int, rows: int = 1):
    """Return a figure and its axes, ``count`` to a row."""
    figure = Figure(figsize=(10, 3.4 * rows), layout="constrained")
    return figure, figure.subplots(rows, count)

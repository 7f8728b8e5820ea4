"""Shows, saves and draws what ``solve``, ``evaluate`` and ``score`` return."""

from __future__ import annotations

import secrets
import tempfile
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import Annotated

from typer import Exit, Option

from qiskit_qaoa_params.cli import arguments
from qiskit_qaoa_params.cli.summary import print_pending, print_summary
from qiskit_qaoa_params.cli.terminal import print_json
from qiskit_qaoa_params.errors import InputError
from qiskit_qaoa_params.execution.journal.default import data_folder
from qiskit_qaoa_params.execution.pending import Pending
from qiskit_qaoa_params.solver.reporting.measurement import Measurement

PENDING = 3
"""The exit status of a run that has left a job in the queue."""

Out = Annotated[Path | None, Option("--out", help="Also save the whole result here, as JSON.")]
Plot = Annotated[Path | None, Option("--plot", help="Also draw it here: .png, .svg or .pdf.")]


def check(out: Path | None, plot: Path | None, *inputs: str | Path | None) -> None:
    """Refuse, before any work, files that could not be written."""
    arguments.check_output(out, *inputs)
    if plot is None:
        return
    from qiskit_qaoa_params.analysis.plots.sheet import image_format

    arguments.check_output(plot, *inputs)
    image_format(plot)
    if out is not None and out.resolve() == plot.resolve():
        raise InputError(f"{plot}: --plot and --out must be different files")


def show(result: Measurement | Pending, out: Path | None, plot: Path | None, *, json: bool) -> None:
    """Print the result, and write the files that were asked for."""
    if isinstance(result, Pending):
        print_json(result.to_dict()) if json else print_pending(result)
        raise Exit(PENDING)
    try:
        print_json(result.to_dict()) if json else print_summary(result)
    finally:
        if out is not None:
            _save(result, out)
    if plot is not None:  # Last, so that its failure loses nothing.
        from qiskit_qaoa_params.analysis.plots import save_overview

        save_overview(result, plot)


def _save(result: Measurement, out: Path) -> None:
    """The result may have been paid for, so if ``out`` fails it goes wherever it can."""
    try:
        result.save(out)
    except InputError as error:
        name = f"qaoa-result-{datetime.now():%Y%m%d-%H%M%S}-{secrets.token_hex(2)}.json"
        for folder in (lambda: data_folder("results"), tempfile.gettempdir, Path.cwd):
            with suppress(InputError, OSError):
                result.save(elsewhere := Path(folder()) / name)
                break
        else:
            print_json(result.to_dict())
            raise OSError(f"{error}. Nor can any other file be, so it was printed") from None
        raise OSError(f"{error}. The result is in {elsewhere} instead") from None

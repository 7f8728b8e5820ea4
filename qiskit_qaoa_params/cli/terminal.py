"""Printing, such that a user's text is never taken for markup or for a control code."""

from __future__ import annotations

import io
import json
import os
import re
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from rich.console import Console
from rich.progress import (
    BarColumn,
    Progress,
    ProgressColumn,
    SpinnerColumn,
    TextColumn,
    TimeElapsedColumn,
)

from qiskit_qaoa_params.execution import tracker

_CREDENTIAL = re.compile(r"""(?i)((?:bearer|token|api[ _-]?key)["'\s:=]+)[\w.~+/=-]{16,}""")


def console(*, stderr: bool = False) -> Console:
    """Return a console that prints text as it is, whatever the stream's encoding."""
    stream = sys.stderr if stderr else sys.stdout
    if isinstance(stream, io.TextIOWrapper):
        stream.reconfigure(errors="replace")
    return Console(file=stream, markup=False, emoji=False, highlight=False)


def printable(text: object) -> str:
    """Return ``text`` with its control characters written as escapes."""
    return "".join(char if char.isprintable() else ascii(char)[1:-1] for char in str(text))


def redacted(text: str) -> str:
    """Return ``text`` without the credentials that another library's error may quote."""
    if token := os.environ.get("QISKIT_IBM_TOKEN"):
        text = text.replace(token, "***")
    return _CREDENTIAL.sub(r"\1***", text)


def print_json(data: Any) -> None:
    """Print one JSON value on one line."""
    print(json.dumps(data, allow_nan=False))


def live_bar(*columns: ProgressColumn) -> Progress:
    """Return a bar that shows on standard error, only in a terminal and only while it runs."""
    terminal = console(stderr=True)
    return Progress(
        *columns,
        console=terminal,
        transient=True,
        redirect_stdout=False,
        disable=not terminal.is_terminal,
    )


@contextmanager
def progress_bar() -> Iterator[Callable[[tracker.Progress], None]]:
    """Yield a callback for ``solve`` that draws on standard error, if that is a terminal."""
    bar = live_bar(
        SpinnerColumn(),
        TextColumn("{task.description}", markup=False),
        BarColumn(bar_width=20),
        TextColumn("{task.fields[detail]}"),
        TimeElapsedColumn(),
    )
    task = bar.add_task("starting", total=None, detail="")

    def update(progress: tracker.Progress) -> None:
        spent = progress.spent
        counts = {"shots": spent.shots, "evaluations": spent.evaluations}
        counts["classical evaluations"] = spent.classical_evaluations
        details = [f"{count:,} {name}" for name, count in counts.items() if count][:1]
        if progress.energy is not None:
            details.append(f"energy {progress.energy:.5g}")
        bar.update(
            task,
            description=printable(progress.stage),
            total=1,
            completed=progress.fraction,
            detail=", ".join(details),
        )

    with bar:
        yield update

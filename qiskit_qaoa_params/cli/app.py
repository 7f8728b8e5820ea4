"""Gathers the commands, and turns every failure into a short message and an exit status."""

from __future__ import annotations

import os
import re
import sys
import warnings
from collections.abc import Sequence
from typing import Annotated, Any

import typer

from qiskit_qaoa_params.cli import (
    circuit,
    forecast,
    generate,
    inspect,
    report,
    results,
    run,
    score,
    study,
    train,
)
from qiskit_qaoa_params.cli.terminal import printable, redacted
from qiskit_qaoa_params.errors import InputError, recording_warnings
from qiskit_qaoa_params.solver.result import installed_versions

_BAD_INPUT = 2
_FAILURE = 1
_HELP = ["-h", "--help"]
# Typer passes on pydantic's words.
_PLAINLY = {
    r"Input should be a valid integer.*": "it takes a whole number.",
    r"Input should be a valid number.*": "it takes a number.",
    r"Input should be (.*)": r"it takes \1.",
}

app = typer.Typer(add_completion=False, context_settings={"help_option_names": _HELP})
app.command("solve")(run.solve_command)
app.command("evaluate")(run.evaluate_command)
app.command("score")(score.score_command)
app.command("train")(train.train_command)
app.command("forecast")(forecast.forecast_command)
app.command("circuit")(circuit.circuit_command)
app.command("study")(study.study_command)
app.command("report")(report.report_command)
app.command("info")(inspect.info_command)
app.command("strategies")(inspect.strategies_command)
app.add_typer(generate.app, name="generate")


def _print_version(wanted: bool) -> None:
    if wanted:
        print(installed_versions()["qiskit-qaoa-params"])
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool,
        typer.Option(
            "--version", help="Print the version.", callback=_print_version, is_eager=True
        ),
    ] = False,
) -> None:
    """Find good QAOA angles for as few shots as possible."""


def main(arguments: Sequence[str] | None = None) -> int:
    """Run one command, and return its exit status."""
    command = typer.main.get_command(app)
    _hide_types_of_switches(command)
    with warnings.catch_warnings(), recording_warnings():
        warnings.showwarning = lambda message, *_, **__: _say("warning", message)
        try:
            status = command.main(arguments, prog_name="qaoa-params", standalone_mode=False)
            sys.stdout.flush()
        except InputError as error:
            _say("error", error)
            return _BAD_INPUT
        except typer.TyperException as error:
            message = error.format_message()
            for theirs, ours in _PLAINLY.items():
                message = re.sub(theirs, ours, message)
            _say("error", f"{message} See qaoa-params --help.")
            return _BAD_INPUT
        except BrokenPipeError:  # The reader has seen enough; Python must not flush again at exit.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            return _FAILURE
        except Exception as error:
            if os.environ.get("QAOA_PARAMS_TRACEBACK"):
                raise
            _say("error", f"{type(error).__name__}: {error}")
            for note in getattr(error, "__notes__", [])[-1:]:
                _say("note", note)
            return _FAILURE
    if status == results.PENDING:
        return results.PENDING
    if status:  # Typer's answer to Ctrl-C.
        _say("error", "interrupted")
    return _FAILURE if status else 0


def _hide_types_of_switches(command: Any) -> None:
    """Typer would print ``<bool>`` beside each, as if it took a value."""
    for option in command.get_params(typer.Context(command, help_option_names=_HELP)):
        if getattr(option, "is_flag", False):
            option.metavar = ""
    for inner in getattr(command, "commands", {}).values():
        _hide_types_of_switches(inner)


def _say(level: str, message: object) -> None:
    print(f"{level}: {printable(redacted(' '.join(str(message).split())))}", file=sys.stderr)

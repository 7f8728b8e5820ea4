"""The arguments that several commands share."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from qiskit_qaoa_params.errors import InputError, excerpt
from qiskit_qaoa_params.formats import KINDS

File = Annotated[str, Argument(metavar="FILE", help="A problem file, or - for standard input.")]
Kind = Annotated[
    str | None, Option("--as", metavar="|".join(KINDS), help="What the file means, if unclear.")
]
Json = Annotated[bool, Option("--json", help="Print only JSON.")]
Seed = Annotated[int | None, Option("--seed", help="Makes the run repeatable.")]
Backend = Annotated[str, Option("--backend", help="builtin or aer.")]
Shots = Annotated[
    int | None,
    Option("--shots", help="Shots for each value. Without it, builtin and aer are exact."),
]


def numbers(flag: str, text: str) -> list[float]:
    """Return the numbers in ``A,B,C``."""
    try:
        return [float(word) for word in text.split(",")]
    except ValueError:
        raise InputError(f"{flag} takes numbers between commas, not {excerpt(text)}") from None


def settings(pairs: list[str] | None) -> dict[str, str]:
    """Return the keys and values of ``--set KEY=VALUE``."""
    found = {}
    for pair in pairs or []:
        key, equals, value = pair.partition("=")
        if not equals:
            raise InputError(f"--set takes KEY=VALUE, not {excerpt(pair)}")
        found[key.strip()] = value.strip()
    return found


def check_output(path: Path | None, *inputs: str | Path | None) -> None:
    """Refuse, before any work is done, a file that cannot be written or that the command reads."""
    if path is None:
        return
    if path.is_dir() or not path.parent.is_dir():
        raise InputError(f"{path}: cannot write: not a file in an existing folder")
    if any(each is not None and Path(each).resolve() == path.resolve() for each in inputs):
        raise InputError(f"{path}: the output would overwrite a file that this command reads")

"""The errors and the warning that this package raises on purpose, and checks that raise them."""

from __future__ import annotations

import difflib
import operator
import re
import sys
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any


class InputError(ValueError):
    """A problem, file or option cannot be used. The message names the cause."""


class TooLargeError(InputError):
    """The work asked for does not fit in memory or passes a stated limit."""


class JobFailedError(RuntimeError):
    """A backend gave no usable result."""


class QAOAWarning(UserWarning):
    """The run goes on, but probably not as the user meant."""


_GIVEN: ContextVar[list[str] | None] = ContextVar("warnings", default=None)


@contextmanager
def recording_warnings() -> Iterator[None]:
    """Keep the texts that :func:`warn` gives in this block, after those of an outer one."""
    token = _GIVEN.set(list(given_warnings()))
    try:
        yield
    finally:
        _GIVEN.reset(token)


def given_warnings() -> tuple[str, ...]:
    """Return those recorded so far, each once."""
    return tuple(dict.fromkeys(_GIVEN.get() or ()))


def warn(message: str) -> None:
    """Give a ``QAOAWarning`` that points at the user's own line."""
    if (given := _GIVEN.get()) is not None:
        given.append(message)
    level, frame, ours = 2, sys._getframe(1), (f"{__package__}.", "contextlib")
    while frame.f_back and frame.f_globals.get("__name__", "").startswith(ours):
        level, frame = level + 1, frame.f_back
    warnings.warn(message, QAOAWarning, stacklevel=level)


def whole_number(name: str, value: Any, minimum: int) -> int:
    """Return ``value`` as an int, or refuse it by ``name``."""
    try:
        number = operator.index(value)
    except TypeError:
        raise InputError(f"{name} must be a whole number, not {excerpt(value)}") from None
    if number < minimum:
        raise InputError(f"{name} must be at least {minimum}, not {number}")
    return number


def unknown(
    what: str, name: object, choices: Iterable[str], meant: str | None = None
) -> InputError:
    """Return the error for a name that is not among ``choices``, with the nearest one."""
    choices = list(choices)
    spelled = re.sub(r"(?<=[a-z])(?=[A-Z])|[_ ]", "-", str(name)).lower()  # As a class's name.
    nearest = [meant] if meant else difflib.get_close_matches(spelled, choices, n=1)
    hint = f"Did you mean {nearest[0]!r}? " if nearest else ""
    return InputError(f"unknown {what} {excerpt(name)}. {hint}Choose from: {', '.join(choices)}")


def excerpt(value: object, limit: int = 40) -> str:
    """Quote a user's value on one short line, with control characters escaped."""
    text = " ".join(repr(value[: limit + 1] if isinstance(value, str) else value).split())
    return text if len(text) <= limit else f"{text[:limit]}..."

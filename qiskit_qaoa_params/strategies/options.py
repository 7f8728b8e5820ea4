"""A strategy's options are its dataclass fields. This declares, checks and parses them."""

from __future__ import annotations

import collections.abc
import dataclasses
import math
import types
import typing
from functools import cache
from numbers import Integral, Real
from typing import Any, Literal, TypeVar

from qiskit_qaoa_params.ansatz.angles import Angles
from qiskit_qaoa_params.errors import InputError, excerpt, unknown

T = TypeVar("T")

_WORDS = {"none": None, "null": None, "true": True, "yes": True, "false": False, "no": False}
_NOUNS = {
    bool: "true or false",
    int: "a whole number",
    float: "a finite number",
    str: "a name",
    types.NoneType: "none",
    collections.abc.Callable: "a function",
}


def option(
    default: T,
    about: str,
    *,
    above: float | None = None,
    least: float | None = None,
    most: float | None = None,
) -> T:
    """Declare a field with its help text, and bounds that a number must be above and within."""
    bounds = {"above": above, "least": least, "most": most}
    return dataclasses.field(default=default, metadata={"about": about, **bounds})


def unused(default: T) -> T:
    """Declare a field that is accepted, so that one setting suits all strategies, but unlisted."""
    return dataclasses.field(default=default, repr=False)


def offered(strategy_class: type) -> list[dataclasses.Field[Any]]:
    """Return the options that a strategy uses."""
    return [field for field in dataclasses.fields(strategy_class) if field.repr]


def option_named(strategy_class: Any, key: str) -> str:
    """Return the option that a user's key stands for, or refuse the key."""
    spelled = key.replace("-", "_")
    name: str = strategy_class.option_aliases.get(spelled, spelled)
    if name not in {field.name for field in dataclasses.fields(strategy_class)}:
        known = [field.name for field in offered(strategy_class)]
        if not known:
            raise InputError(f"{strategy_class.name} takes no options, so not {excerpt(key)}")
        raise unknown(f"{strategy_class.name} option", key, known)
    return name


def check_options(strategy: Any) -> None:
    """Refuse any field whose value does not have its declared type, or passes its bound."""
    strategy_class: type = type(strategy)
    for field in dataclasses.fields(strategy):
        value, choices = getattr(strategy, field.name), _choices(strategy_class, field.name)
        if not any(_fits(value, choice) for choice in choices):
            expected = " or ".join(map(_describe, choices))
            raise InputError(f"option {field.name} must be {expected}, not {excerpt(value)}")
        above = field.metadata.get("above")
        if above is not None and isinstance(value, Real) and value <= above:
            raise InputError(f"option {field.name} must be above {above}, not {value}")
        least = field.metadata.get("least")
        if least is not None and isinstance(value, Real) and value < least:
            raise InputError(f"option {field.name} must be {least} or more, not {value}")
        most = field.metadata.get("most")
        if most is not None and isinstance(value, Real) and value > most:
            raise InputError(f"option {field.name} must be at most {most:,}, not {value:,}")


def parse_option(strategy_class: type, name: str, text: str) -> Any:
    """Return the first reading of ``text`` that has the option's type, or else the text.

    Angles are read from the file that the text names.
    """
    choices = _choices(strategy_class, name)
    readings: list[Any] = [_WORDS[text.lower()]] if text.lower() in _WORDS else []
    if Angles in choices and not readings:
        from qiskit_qaoa_params.strategies.classical.trained import Trained  # It has options.

        saved = Trained.load(text)
        return saved if saved.scale and any(_fits(saved, c) for c in choices) else saved.angles
    for number in (int, float):
        try:
            readings.append(number(text))
        except ValueError:
            continue
    return next((each for each in readings if any(_fits(each, c) for c in choices)), text)


def plain(value: Any) -> Any:
    """Return an option's value as JSON can hold it. A function is known by its name."""
    if value is None or isinstance(value, bool | str):
        return value
    if isinstance(value, Real):
        return int(value) if isinstance(value, Integral) else float(value)
    if isinstance(value, Angles):
        return value.to_dict()
    if hasattr(value, "stored_options"):  # A strategy, as another's start.
        return {"name": value.name, **value.stored_options()}
    if isinstance(value, list | tuple):
        return list(map(plain, value))
    if callable(value) or repr(value) == object.__repr__(value):
        return getattr(value, "__qualname__", type(value).__qualname__)
    return str(value)


@cache
def _choices(strategy_class: type, name: str) -> tuple[Any, ...]:
    """The types that a field may have."""
    try:
        hint = typing.get_type_hints(strategy_class)[name]
    except NameError:  # A user's annotation names something that only a type checker imports.
        return (Any,)
    is_union = typing.get_origin(hint) in (typing.Union, types.UnionType)
    return typing.get_args(hint) if is_union else (hint,)


def _fits(value: Any, choice: Any) -> bool:
    if typing.get_origin(choice) is Literal:
        return isinstance(value, str | int) and value in typing.get_args(choice)
    if choice in (int, float):
        is_number = isinstance(value, Integral if choice is int else Real)
        return is_number and not isinstance(value, bool) and abs(value) < math.inf
    try:
        return isinstance(value, typing.get_origin(choice) or choice)
    except TypeError:  # Any, or another hint that cannot be checked at run time.
        return True


def _describe(choice: Any) -> str:
    if typing.get_origin(choice) is Literal:
        return " or ".join(map(repr, typing.get_args(choice)))
    kind = typing.get_origin(choice) or choice
    return _NOUNS.get(kind) or str(kind.__name__)

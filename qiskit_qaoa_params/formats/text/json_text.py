"""JSON within limits, and as people edit it: with comments and trailing commas."""

from __future__ import annotations

import json
import re
from contextlib import suppress
from typing import Any

from qiskit_qaoa_params.errors import InputError, TooLargeError, excerpt
from qiskit_qaoa_params.formats.text import limits
from qiskit_qaoa_params.formats.text.decoding import plain_spaces
from qiskit_qaoa_params.formats.text.files import FilePath
from qiskit_qaoa_params.formats.text.numbers import parse_number
from qiskit_qaoa_params.formats.text.source import Source, open_source
from qiskit_qaoa_params.problems.checks import checked_weight

_COMMENT = rb"(?:\#|//)[^\n]*+ | (?>/\*.*?(?:\*/|\Z))"
# Each match runs up to the next bracket or comment outside a string. Nothing backtracks.
_STRUCTURE = re.compile(
    rb"""
    (?: [^"\[\]{}\#/,]++ | "(?:[^"\\]++|\\.?)*+"? | /(?![/*]) | ,(?!(?:\s++|%b)*+[\]}]) )*+
    (?: (?P<opening>[\[{]) | (?P<closing>[\]}]) | (?P<ignored> , | %b ) | \Z )
    """
    % (_COMMENT, _COMMENT),
    re.VERBOSE | re.DOTALL,
)
_START = re.compile(
    rb"""
    (?P<title> (?: \s*+ [^\n{\[]++ \n ){0,3}? )
    (?: \s++ | %b )*+ (?: \{\s*+["}/\#'] | \[\s*+[\[{\]] )
    """
    % _COMMENT,
    re.VERBOSE | re.DOTALL,
)
_HEAD_BYTES = 1 << 14
_TO_BLANKS = bytes(byte if byte == ord("\n") else ord(" ") for byte in range(256))


def read_json(path: FilePath) -> Any:
    """Read any JSON file, with the decompression, decoding and limits of problem files.

    Args:
        path: The file, or ``"-"`` for standard input.

    Raises:
        InputError: The file cannot be read or is not JSON.
        TooLargeError: The file is past a limit.
    """
    with open_source(path) as source:
        return parse_json(source)


def is_json(source: Source) -> bool:
    """Whether the content starts as JSON does, below any title and comments."""
    return any(map(_START.match, (source.data, plain_spaces(source.data[:_HEAD_BYTES]))))


def parse_json(source: Source) -> Any:
    """Return the value that the whole file holds."""
    source.line, source.data = None, plain_spaces(source.data)
    if not source.data or source.data.isspace():
        raise InputError("the file is empty")
    _check_size(source.data)
    text = _strict_text(source)
    try:
        return json.loads(text, object_pairs_hook=_without_repeats, parse_float=_checked_float)
    except json.JSONDecodeError as error:
        source.line = error.lineno
        if error.pos >= len(text.rstrip()):
            raise InputError("the JSON ends too early; is the file truncated?") from None
        cause = error.msg.removesuffix(" at")
        advice = "; save the file as UTF-8" if source.encoding_is_guessed else ""
        raise InputError(f"not valid JSON: {cause} at column {error.colno}{advice}") from None
    except InputError:
        raise
    except ValueError:  # Python's own limit on the digits of an int.
        if digits := re.search(rb"(?<!\d)\d{%d}" % limits.MAX_NUMBER_LENGTH, source.data):
            source.point_at(digits.start())
        raise TooLargeError("a number has thousands of digits, past the limit") from None


def parse_json_value(text: str) -> Any:
    """Return the value of a short piece of JSON within another format."""
    return parse_json(Source(name="", suffix="", data=text.encode()))


def json_weight(value: object) -> float:
    """Return a weight, which some writers put in quotes."""
    if isinstance(value, bool):
        raise InputError(f"a weight must be a real number, not {value}")
    with suppress(ValueError):
        value = float(value) if isinstance(value, str) else value
    return checked_weight(value)


def _check_size(data: bytes) -> None:
    """Bound the objects that parsing makes, each many times the size of its text."""
    if data.count(b",") + data.count(b":") > limits.MAX_VALUES:
        raise TooLargeError(f"the file is past the limit of {limits.MAX_VALUES:,} values")
    if data.count(b"[") + data.count(b"{") > limits.MAX_JSON_CONTAINERS:
        raise TooLargeError(
            f"the file is past the limit of {limits.MAX_JSON_CONTAINERS:,} lists and objects"
        )
    if data.count(b"\n") > limits.MAX_LINES:
        raise TooLargeError(f"the file is past the limit of {limits.MAX_LINES:,} lines")


def _strict_text(source: Source) -> str:
    """Check the nesting, and blank out what strict JSON forbids, so that no line moves."""
    text = bytearray(source.data)
    opening = _START.match(source.data)
    title = opening["title"] if opening else b""
    text[: len(title)] = title.translate(_TO_BLANKS)
    depth = 0
    for match in _STRUCTURE.finditer(source.data, len(title)):
        if match.lastgroup == "ignored":
            start, end = match.span("ignored")
            text[start:end] = text[start:end].translate(_TO_BLANKS)
        elif match.lastgroup == "opening":
            depth += 1
            if depth > limits.MAX_JSON_DEPTH:
                source.point_at(match.end())
                raise TooLargeError(f"nesting is past the limit of {limits.MAX_JSON_DEPTH} levels")
        else:
            depth -= 1
            if depth < 0:
                break  # The parser will stop here too, and say why.
    return text.decode()


def _checked_float(word: str) -> float:
    """Return a float, and refuse one that would pass for 0 only because it is so small."""
    return float(word) or float(parse_number(word, "a value"))


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    fields: dict[str, Any] = {}
    for key, value in pairs:
        if key in fields:
            raise InputError(f"an object has the key {excerpt(key)} twice")
        fields[key] = value
    return fields

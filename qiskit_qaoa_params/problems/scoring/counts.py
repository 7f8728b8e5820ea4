"""Takes shots in the shapes that Qiskit and other tools give them."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Hashable, Mapping, Sequence
from numbers import Integral, Real
from typing import Any, NamedTuple

import numpy as np

from qiskit_qaoa_params.errors import InputError, excerpt
from qiskit_qaoa_params.problems.scoring.samples import Samples

METADATA_KEY = "qaoa_params"
"""Where an exported circuit's metadata names its problem and its angles."""

_SHAPES = "a dict of bit strings, a BitArray, a Sampler's result, or rows of 0 and 1"


class Counts(NamedTuple):
    """Shots with bit 0 in column 0, and what their circuit's metadata says of them."""

    samples: Samples
    metadata: Mapping[str, Any]


def as_counts(given: Any, labels: Sequence[Hashable]) -> Counts:
    """Return the shots in any of the shapes. Outcomes that are numbers get a bit for each label.

    Raises:
        InputError: It is none of them, holds no shot, or holds those of several circuits.
    """
    if hasattr(given, "job_id") and hasattr(given, "result"):
        raise InputError("this is a job; give job.result()")
    if hasattr(given, "get_counts") and hasattr(given, "results"):  # What backend.run gives.
        _only(given.results, "circuits; give result.get_counts(i)")
        return as_counts(given.get_counts(), labels)
    if type(given).__name__ == "PrimitiveResult":
        return as_counts(_only(list(given), "pubs; give one, as in result[0]"), labels)
    if hasattr(given, "data") and hasattr(given, "metadata"):  # The result of one pub.
        registers = [each for each in given.data.values() if hasattr(each, "num_bits")]
        bits = _only(registers, "classical registers; give one, as in result[0].data.meas")
        metadata = (given.metadata.get("circuit_metadata") or {}).get(METADATA_KEY) or {}
        return Counts(as_counts(bits, labels).samples, metadata)
    if hasattr(given, "num_bits"):
        if given.size != 1:
            raise InputError(
                f"these are the shots of {given.size} circuits; give one, as in bits[0]"
            )
        given = given.to_bool_array(order="little").reshape(-1, given.num_bits)
    if hasattr(given, "columns"):
        given = _in_order(given, labels)
    if isinstance(given, list | tuple | np.ndarray) and len(given) and isinstance(given[0], str):
        return Counts(_of_pairs([(each, 1) for each in given], len(labels)), {})
    if isinstance(given, Mapping):
        return Counts(_of_pairs(list(given.items()), len(labels)), {})
    return Counts(_of_rows(given), {})


def _in_order(frame: Any, labels: Sequence[Hashable]) -> Any:
    """A DataFrame's columns go by their names, unless they are only numbered."""
    columns = list(frame.columns)
    if columns == list(range(len(columns))):
        return frame
    if Counter(columns) != Counter(labels):
        raise InputError(
            f"the columns {excerpt(columns)} are not the variables {excerpt(list(labels))}; give "
            f"one column for each variable, and one row for each shot"
        )
    return frame[list(labels)]


def _only(things: list[Any], what: str) -> Any:
    if len(things) != 1:
        raise InputError(f"this result has {len(things)} {what}")
    return things[0]


def _of_pairs(pairs: list[tuple[Any, Any]], size: int) -> Samples:
    totals: dict[str, int] = {}
    for outcome, count in pairs:
        string = _bit_string(outcome, size)
        if isinstance(count, bool) or not (
            isinstance(count, Real) and not count < 0 and count % 1 == 0
        ):
            raise InputError(
                f"{excerpt(outcome)} has the count {excerpt(count)}, which is no whole number of "
                f"shots; multiply probabilities by the shots that were drawn"
            )
        totals[string] = totals.get(string, 0) + int(count)  # type: ignore[call-overload]
    if not (totals := {string: count for string, count in totals.items() if count}):
        raise InputError("the counts hold no shot")
    if len(widths := sorted(set(map(len, totals)))) > 1:
        raise InputError(f"the bit strings differ in length, from {widths[0]} to {widths[-1]}")
    if max(totals.values()) >> 62:
        raise InputError("a count is too large")
    return Samples.of_counts(totals, widths[0])


def _bit_string(outcome: Any, size: int) -> str:
    """Qiskit writes a space between registers, and Aer's raw counts are hexadecimal."""
    if isinstance(outcome, str) and re.fullmatch("0x[0-9a-fA-F]+", outcome):
        outcome = int(outcome, 16)
    if isinstance(outcome, Integral) and int(outcome) >= 0:
        return f"{int(outcome):0{size}b}"
    if isinstance(outcome, str) and re.fullmatch("[01]+", string := outcome.replace(" ", "")):
        return string
    raise InputError(f"{excerpt(outcome)} is no bit string, such as '0110'")


def _of_rows(given: Any) -> Samples:
    try:
        rows = np.asarray(given)
    except ValueError:
        raise InputError("the rows differ in length") from None
    if rows.ndim and not rows.size:
        raise InputError("the counts hold no shot")
    if rows.ndim != 2 or rows.dtype.kind not in "biuf":
        raise InputError(f"counts must be {_SHAPES}, not {excerpt(given)}")
    if not ((rows == 0) | (rows == 1)).all():
        hint = "; for spins s, where +1 is the bit 0, give (1 - s) // 2" * bool(
            (abs(rows) == 1).all()
        )
        raise InputError(f"each value in a row must be 0 or 1{hint}")
    return Samples.of_shots(rows.astype(bool))

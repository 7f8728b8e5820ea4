"""A constrained model as an LP file, which other tools read, or as JSON, which loses nothing."""

from __future__ import annotations

import json
import re
from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from typing import Any

from qiskit_qaoa_params.errors import InputError, excerpt, warn
from qiskit_qaoa_params.formats.parts.notes import Notes
from qiskit_qaoa_params.formats.text.source import Source
from qiskit_qaoa_params.problems import ConstrainedModel, Problem, problem_from_dict

FORMAT = 1
KEY = "qaoa-params model"
"""What marks such a file."""

_LARGEST = 5e14  # A product's is written doubled.
_ENCODING = re.compile(rb"(?m)^\\ qaoa-params (penalty|slack) (\S+)[ \t\r]*$")
# What LP readers would take for a number, a keyword or a range's variable.
_RESERVED = (
    r"e\d*|(inf|nan|rg).*|st|s\.t\.|subject|such|min\w*|max\w*|bounds?|bin\w*|gen\w*|int\w*|"
    r"semi\w*|sos\w*|free|end"
)
_NAME = re.compile(rf"(?ia)(?!({_RESERVED})\Z)[a-z_][\w.]{{0,200}}\Z")


def write_json(model: ConstrainedModel) -> Iterator[str]:
    """Yield the model with its penalty and its names as they are."""
    yield json.dumps({KEY: FORMAT} | model.to_dict())


def read_json(source: Source, notes: Notes, data: dict[str, Any]) -> Problem:
    """Return the model that :func:`write_json` wrote."""
    if (version := data.pop(KEY)) != FORMAT:
        raise InputError(
            f"model format {excerpt(version)} is not known; it may need a later release"
        )
    if notes.kind:
        raise InputError(f"this file says what it means, so it cannot be read as {notes.kind}")
    try:
        return problem_from_dict(data)
    except KeyError as error:
        raise InputError(f"not a whole model: {error} is missing or unknown") from None
    except TypeError as error:
        raise InputError(f"not a valid model: {error}") from None


def write_lp(model: ConstrainedModel) -> Iterator[str]:
    """Yield the lines of an LP file. Comments hold a penalty or an encoding that the user chose."""
    weights: dict[tuple[int, ...], float] = defaultdict(float)
    for term, weight in model.objective:
        weights[tuple(sorted(term))] += weight
    if any(len(term) > 2 for term in weights):
        raise InputError("an LP file holds terms of two variables at most; write a .json file")
    numbers = [*weights.values(), *(w for each in model.constraints for _, w in each.terms)]
    if max(map(abs, numbers), default=0) >= _LARGEST:
        raise InputError(f"LP readers refuse coefficients from {_LARGEST:g} on; write a .json file")
    names = _names([each.name for each in model.variables], "variables", "x")
    rows = _names([each.name for each in model.constraints], "constraints", "c")
    yield from (f"\\ qaoa-params {key} {json.dumps(value)}" for key, value in model.chosen.items())
    yield from ("Maximize" if model.maximize else "Minimize", " obj:")
    # Naming every variable here keeps their order.
    yield from _sum((name, weights.get((j,), 0.0)) for j, name in enumerate(names))
    if pairs := [([names[j] for j in term], w) for term, w in weights.items() if len(term) == 2]:
        products = ((f"{a} ^ 2" if a == b else f"{a} * {b}", 2 * w) for (a, b), w in pairs)
        yield from (" + [", *_sum(products), " ] / 2")
    yield from _sum([("", weights[()])] if weights.get(()) else [])
    yield "Subject To"
    ranges = []
    for row, (_, terms, lower, upper) in zip(rows, model.constraints, strict=True):
        if lower is None and upper is None:
            continue
        merged: dict[str, float] = defaultdict(float)
        for variable, weight in terms or [(0, 0.0)]:
            merged[names[variable]] += weight
        yield from (f" {row}:", *_sum(merged.items()))
        if lower is None or upper is None:
            yield f" <= {upper!r}" if lower is None else f" >= {lower!r}"
        elif lower == upper:
            yield f" = {lower!r}"
        else:  # As CPLEX writes a range.
            yield f" - Rg{row} = 0"
            ranges.append(f" {lower!r} <= Rg{row} <= {upper!r}")
    yield "Bounds"
    yield from (
        f" {v.lower} <= {name} <= {v.upper}" for name, v in zip(names, model.variables, strict=True)
    )
    yield from (*ranges, "General", *(f" {name}" for name in names), "End")


def as_chosen(model: ConstrainedModel, text: bytes) -> ConstrainedModel:
    """Return a model from an LP file with what :func:`write_lp` put in its comments."""
    try:
        chosen = {key.decode(): json.loads(value) for key, value in _ENCODING.findall(text)}
    except ValueError:
        raise InputError("a qaoa-params comment needs a number, or true or false") from None
    if not chosen:
        return model
    parts = model.variables, model.objective, model.constraints
    return ConstrainedModel(*parts, maximize=model.maximize, **chosen)


def _sum(terms: Iterable[tuple[str, float]]) -> Iterator[str]:
    return (f" {'-' if w < 0 else '+'} {abs(w)!r} {name}".rstrip() for name, w in terms)


def _names(given: Sequence[Hashable], things: str, letter: str) -> list[str]:
    texts = list(map(str, given))
    bad = [text for text in texts if not _NAME.match(text)]
    if not bad and len(set(texts)) == len(texts):
        return texts
    warn(
        f"an LP file cannot hold the name {excerpt((bad or texts)[0])}, so the {things} are named "
        f"{letter}0, {letter}1, … in order; a .json file keeps their names"
    )
    return [f"{letter}{index}" for index in range(len(texts))]

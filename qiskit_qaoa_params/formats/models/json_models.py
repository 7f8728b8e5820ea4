"""The JSON of dimod's ``to_serializable()``, and bqpjson. Each says if it has bits or spins."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from qiskit_qaoa_params.errors import InputError, excerpt
from qiskit_qaoa_params.formats.parts.notes import Notes
from qiskit_qaoa_params.formats.text.json_text import json_weight
from qiskit_qaoa_params.formats.text.numbers import parse_integer
from qiskit_qaoa_params.formats.text.source import Source
from qiskit_qaoa_params.problems import Problem
from qiskit_qaoa_params.problems.checks import hashable
from qiskit_qaoa_params.problems.convert import polynomial_on

DIMOD_KEYS = {"variable_type"}
BQPJSON_KEYS = {"variable_domain"}

_KINDS = {"binary": "qubo", "boolean": "qubo", "spin": "ising"}
_Terms = list[tuple[list[Any], Any]]


def read_dimod(source: Source, notes: Notes, data: dict[str, Any]) -> Problem:
    """Return a ``BinaryQuadraticModel``."""
    if (kind := data.get("type", "BinaryQuadraticModel")) != "BinaryQuadraticModel":
        raise InputError(f"this is a {excerpt(kind)} of dimod, not a BinaryQuadraticModel")
    with _fields_of("dimod's JSON"):
        names = data["variable_labels"]
        terms: _Terms = []
        if "linear_terms" in data:  # The first schema.
            terms += [([each["label"]], each["bias"]) for each in data["linear_terms"]]
            terms += [
                ([each["label_head"], each["label_tail"]], each["bias"])
                for each in data["quadratic_terms"]
            ]
        else:
            name = dict(enumerate(names))
            pairs = (data[f"quadratic_{part}"] for part in ("head", "tail", "biases"))
            terms += [([v], w) for v, w in zip(names, data["linear_biases"], strict=True)]
            terms += [
                ([name[_index(u)], name[_index(v)]], w) for u, v, w in zip(*pairs, strict=True)
            ]
        terms.append(([], data.get("offset", 0)))
        return _problem(notes, data["variable_type"], names, terms)


def read_bqpjson(source: Source, notes: Notes, data: dict[str, Any]) -> Problem:
    """Return ``scale · (offset + the linear and the quadratic terms)``."""
    with _fields_of("bqpjson"):
        terms: _Terms = [
            *(([each["id"]], each["coeff"]) for each in data["linear_terms"]),
            *(([t["id_tail"], t["id_head"]], t["coeff"]) for t in data["quadratic_terms"]),
            ([], data.get("offset", 0)),
        ]
        scale = json_weight(data.get("scale", 1))
        return _problem(notes, data["variable_domain"], data["variable_ids"], terms, scale)


def _index(value: Any) -> int:
    return parse_integer(str(value), "the index of a variable")


@contextmanager
def _fields_of(name: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except KeyError as error:
        raise InputError(f"not valid {name}: {error} is missing or unknown") from None
    except TypeError as error:
        raise InputError(f"not valid {name}: {error}") from None
    except ValueError:
        raise InputError(f"not valid {name}: lists that belong together differ in length") from None


def _problem(
    notes: Notes, vartype: Any, names: list[Any], terms: _Terms, scale: float = 1.0
) -> Problem:
    if (kind := _KINDS.get(str(vartype).strip().lower())) is None:
        raise InputError(f"the variables must be binary or spins, not {excerpt(vartype)}")
    if not (notes.kind or kind).startswith(kind):
        raise InputError(f"its variables are {vartype}, so it cannot be read as {notes.kind}")
    if len(labels := dict.fromkeys(map(hashable, names))) < len(names):
        raise InputError("two variables have the same name")
    sign = -1 if notes.kind == "qubo-max" else 1
    scaled = [(map(hashable, term), sign * scale * json_weight(w)) for term, w in terms]
    problem = polynomial_on(labels, scaled, spins=kind == "ising")
    problem.reading = "maximised, as minus the cost" if sign < 0 else "minimised"
    problem.reading += "; a spin of +1 is bit 0" if problem.has_spins else ""
    return problem

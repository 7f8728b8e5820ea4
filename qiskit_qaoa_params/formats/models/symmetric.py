"""The QUBOs of Biq Mac, QOBLIB and MQLib: ``n m``, then one triangle of a symmetric ``Q``.

The cost is ``xᵀQx``, so a pair counts twice. Only MQLib maximises it, and no file says so.
"""

from __future__ import annotations

import re

from qiskit_qaoa_params.formats import rudy
from qiskit_qaoa_params.formats.parts.graph import QUBO_KINDS
from qiskit_qaoa_params.formats.parts.notes import Notes
from qiskit_qaoa_params.formats.text.numbers import parse_number
from qiskit_qaoa_params.formats.text.source import Source
from qiskit_qaoa_params.problems import Problem, Qubo

OFFSET = re.compile(rb"(?im)^[\s\"]*#\s*ObjectiveOffset[\s,;]+([^\s;\"]+?),*(?=[\s;\"]|$)")
SUFFIXES = (".qs", ".sparse", ".qubo")


def read(source: Source, notes: Notes) -> Problem:
    """Return the QUBO, or the graph if that is asked for or is what a ``.sparse`` file holds."""
    graph, offset = rudy.read_graph(source, notes), OFFSET.search(source.data)
    if notes.kind is None and source.suffix == ".sparse" and not graph.has_self_loop:
        source.warn("with no diagonal it is read as MaxCut; if it is a QUBO, read it --as qubo")
        return graph.as_problem(source, None)
    problem = graph.as_problem(source, notes.kind or "qubo")
    if notes.kind == "qubo" and offset is None and re.search(rb"(?m)^\s*#", source.data):
        source.warn("it is minimised; if it is MQLib's, which maximises, read it --as qubo-max")
    if offset is None or notes.kind not in (None, *QUBO_KINDS):
        return problem
    source.point_at(offset.start(1))
    constant = parse_number(offset[1].decode(), "the offset")
    shifted = rescaled(problem, notes.kind, 1, constant)
    shifted.reading = f"{problem.reading}; the ObjectiveOffset of {constant:g} is added"
    return shifted


def rescaled(qubo: Problem, kind: str | None, scale: float, offset: float) -> Qubo:
    """Return the QUBO whose objective, in the sense of its kind, is ``scale · (xᵀQx + offset)``."""
    assert isinstance(qubo, Qubo)
    terms = [*qubo.coefficients, ((), -offset if kind == "qubo-max" else offset)]
    scaled = Qubo([(term, scale * w) for term, w in terms], num_variables=qubo.num_variables)
    scaled.first_label = qubo.first_label
    return scaled

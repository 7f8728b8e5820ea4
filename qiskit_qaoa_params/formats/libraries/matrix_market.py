"""Matrix Market, through SciPy: a graph's adjacency matrix, or a QUBO's ``Q``."""

from __future__ import annotations

import io
import re

from qiskit_qaoa_params.errors import InputError
from qiskit_qaoa_params.formats.parts.graph import QUBO_KINDS, Graph
from qiskit_qaoa_params.formats.parts.notes import Notes
from qiskit_qaoa_params.formats.text.decoding import plain_spaces
from qiskit_qaoa_params.formats.text.source import Source
from qiskit_qaoa_params.problems import Problem
from qiskit_qaoa_params.problems.checks import check_limits

BANNER = re.compile(rb'(?im)^[ \t"]*(%%MatrixMarket\b)')
# SciPy reads a number up to its first odd character, and drops the rest in silence.
_ODD_ROW = re.compile(
    rb"(?m)^(?!%)(?![ \t]*(?:[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?(?:[ \t]+|$))*$)."
)


def read(source: Source, notes: Notes) -> Problem:
    """Return the problem on the matrix."""
    from scipy.io import mminfo, mmread
    from scipy.sparse import coo_array

    source.data = plain_spaces(source.data)
    if (banner := BANNER.search(source.data)) is None:
        raise InputError("a Matrix Market file starts with a line '%%MatrixMarket matrix ...'")
    if odd := _ODD_ROW.search(source.data, banner.end()):
        source.point_at(odd.start())
        raise InputError("a row of Matrix Market holds only plain numbers, between spaces")
    data = b"%%MatrixMarket" + source.data[banner.end() :].rstrip() + b"\n"
    try:
        size, columns, entries, _, field, symmetry = mminfo(io.BytesIO(data))
    except (ValueError, OverflowError) as error:
        raise InputError(f"not valid Matrix Market: {error}") from None
    check_limits(size, entries)
    if size != columns or not size or field == "complex" or symmetry == "skew-symmetric":
        raise InputError(f"a problem's matrix is square and real, not {size} × {columns}, {field}")
    try:
        # As real numbers, since SciPy would cut a fraction off an entry that should be whole.
        as_real = re.sub(rb"(?i)\A(.*?)\binteger\b", rb"\1real", data, count=1)
        matrix = coo_array(mmread(io.BytesIO(as_real)))
    except (ValueError, OverflowError) as error:
        raise InputError(f"not valid Matrix Market: {error}") from None
    if notes.kind not in QUBO_KINDS and (matrix != matrix.T).nnz:
        source.warn("the matrix is not symmetric, so the entries of a pair add up to one edge")
        is_whole = True
    else:
        is_whole = notes.kind in QUBO_KINDS
    graph = Graph(num_nodes=size, first_node=1)
    for u, v, weight in zip(matrix.row.tolist(), matrix.col.tolist(), matrix.data, strict=True):
        if is_whole or u <= v:
            graph.add(u, v, weight)
    problem = graph.as_problem(source, notes.kind)
    if notes.kind in QUBO_KINDS and problem.reading:
        problem.reading = f"{problem.reading.partition(';')[0]}; xᵀQx of the whole matrix"
    return problem

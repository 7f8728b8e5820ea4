"""Problems from the objects of other libraries, none of which is imported here."""

from __future__ import annotations

import sys
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any, Literal

import numpy as np

from qiskit_qaoa_params.errors import InputError, excerpt, warn
from qiskit_qaoa_params.problems.constrained import libraries
from qiskit_qaoa_params.problems.maxcut import MaxCut, payload_weight, warn_of_unread
from qiskit_qaoa_params.problems.polynomials import Ising, Qubo
from qiskit_qaoa_params.problems.problem import Problem
from qiskit_qaoa_params.problems.sat import Sat

# Relative to the largest coefficient. Operator algebra leaves residues of about this size.
_ROUNDING = 1e-14
_EDGE_COLUMNS = (
    {"weight"},
    {"source", "target"},
    {"from", "to"},
    {"u", "v"},
    {"i", "j"},
    {"row", "col"},
)


def as_problem(source: Any) -> Problem:
    """Return the problem that an object describes.

    Args:
        source: A ``Problem``; a diagonal ``SparsePauliOp`` to minimise, alone or paired with an
            offset; a NetworkX or rustworkx graph, for MaxCut; a list of clauses; a NumPy, SciPy or
            pandas matrix ``Q``, to minimise ``xᵀQx``; a ``CNF`` or ``WCNF`` of python-sat; or a
            model of docplex, dimod or qiskit-addon-opt-mapper, with or without constraints.

    Raises:
        InputError: The object is none of these, or holds something that a cost cannot.
    """
    if isinstance(source, Problem):
        return source
    if _is(source, "qiskit.quantum_info", "SparsePauliOp"):
        return _from_operator(source)
    if _is_operator_and_offset(source):
        return _from_operator(*source)
    if is_graph(source):
        maxcut, node_weights = from_graph(source, "edges")
        if node_weights:
            warn("the weights of nodes play no part in MaxCut; independent_set(graph) uses them")
        return maxcut
    if _is(source, "pysat.formula", "CNF", "WCNF"):
        return _from_pysat(source)
    if _is(source, "dimod", "BinaryQuadraticModel", "BinaryPolynomial"):
        return _from_dimod(source, source.vartype)
    if _is(source, "dimod", "QuadraticModel"):
        return _from_quadratic_model(source)
    if _is(source, "pandas", "DataFrame"):
        return _from_frame(source)
    if isinstance(source, np.ndarray) or _is(source, "scipy.sparse", "sparray", "spmatrix"):
        return _from_matrix(source)
    if isinstance(source, list | tuple):
        return _from_clauses(source)
    if _is(source, "dimod", "ConstrainedQuadraticModel"):
        return libraries.from_dimod(source)
    if _is(source, "docplex.mp.model", "Model"):
        return libraries.from_docplex(source)
    if hasattr(source, "to_ising"):
        return _from_model(source) if libraries.is_ising(source) else libraries.from_mapper(source)
    hint = "give a Problem, an operator, a graph, a list of clauses or a QUBO matrix"
    if isinstance(source, str) or hasattr(source, "__fspath__"):
        hint = "read a file with read_problem"
    elif isinstance(source, Mapping):
        hint = "say what its coefficients mean with Ising(...), Qubo(...) or MaxCut(...)"
    raise InputError(f"a {type(source).__name__} is not a problem: {hint}")


def _is(source: Any, module: str, *classes: str) -> bool:
    """An instance can exist only if its module is loaded already."""
    loaded = sys.modules.get(module)
    return loaded is not None and isinstance(source, tuple(getattr(loaded, c) for c in classes))


def _is_operator_and_offset(source: Any) -> bool:
    is_pair = isinstance(source, tuple | list) and len(source) == 2
    return is_pair and _is(source[0], "qiskit.quantum_info", "SparsePauliOp")


def _from_operator(operator: Any, offset: float = 0.0, labels: list[str] | None = None) -> Ising:
    try:
        weights = operator.coeffs.astype(complex)
    except TypeError:
        raise InputError("the operator has unbound parameters") from None
    if not np.isfinite(weights).all():
        raise InputError("the operator's coefficients must be finite")
    # Summed first, since terms that are not diagonal or not real may cancel.
    summed = type(operator)(operator.paulis, weights).simplify(atol=0, rtol=0)
    residue = _ROUNDING * np.abs(summed.coeffs).max()
    terms = []
    for paulis, qubits, weight in summed.to_sparse_list():
        is_diagonal = set(paulis) <= {"Z"}
        if abs(weight.imag if is_diagonal else weight) > residue:
            name = excerpt(" ".join(map("{}{}".format, paulis, qubits)) or "I")
            fault = f"the complex coefficient {weight}" if is_diagonal else "an X or a Y"
            raise InputError(f"a cost is real and made of I and Z, but the term {name} has {fault}")
        if is_diagonal and weight.real:
            terms.append((qubits, weight.real))
    constant = [((), offset)] if offset else []
    return Ising([*terms, *constant], num_variables=operator.num_qubits, labels=labels)


def _from_model(model: Any) -> Ising:
    try:
        operator, offset = model.to_ising()
    except Exception as error:
        raise InputError(f"the model has no Ising form: {error}") from error
    variables = getattr(model, "variables", ())
    ising = _from_operator(operator, offset, [each.name for each in variables] or None)
    ising.has_spins = any(
        each.vartype.name == "SPIN" for each in variables if hasattr(each, "vartype")
    )
    return ising


def is_graph(source: Any) -> bool:
    """Tell whether this is a graph of NetworkX or of rustworkx."""
    return _is(source, "networkx", "Graph") or _is(source, "rustworkx", "PyGraph", "PyDiGraph")


def from_graph(graph: Any, weighed: Literal["nodes", "edges"]) -> tuple[MaxCut, dict[int, Any]]:
    """Return MaxCut on such a graph, and the ``weight`` of each variable whose node has one.

    ``weighed`` says whose weights the caller uses, and so would miss under another name.
    """
    if _is(graph, "networkx", "Graph"):
        _refuse_directed(graph.is_directed())
        payloads, label_of = dict(graph.nodes(data=True)), {node: node for node in graph}
        edges = list(graph.edges(data=True))
    else:
        _refuse_directed(_is(graph, "rustworkx", "PyDiGraph"))
        payloads = dict(zip(graph.node_indices(), graph.nodes(), strict=True))
        names = {each for each in graph.nodes() if isinstance(each, Hashable) and each is not None}
        label_of = payloads if len(names) == len(payloads) else {node: node for node in payloads}
        edges = list(graph.weighted_edge_list())
    if not label_of:
        raise InputError("the graph has no nodes")
    variable, labels = numbered(label_of)
    warn_of_unread(weighed, payloads.values() if weighed == "nodes" else (e[2] for e in edges))
    rows = ((variable[u], variable[v], payload_weight(payload)) for u, v, payload in edges)
    weights = {
        variable[node]: payload["weight"]
        for node, payload in payloads.items()
        if isinstance(payload, Mapping) and "weight" in payload
    }
    return MaxCut(rows, num_variables=len(variable), labels=labels), weights


def _refuse_directed(is_directed: bool) -> None:
    if is_directed:
        raise InputError("MaxCut needs an undirected graph; convert this one with to_undirected()")


def numbered(label_of: dict[Any, Any]) -> tuple[dict[Any, int], list[Any] | None]:
    """Return each node's variable, and the labels unless those are the same.

    Nodes named 0 to n - 1 are those variables. Others count in their own order.
    """
    is_numbered = set(label_of) == set(range(len(label_of)))
    nodes: Sequence[Any] = range(len(label_of)) if is_numbered else list(label_of)
    labels = [label_of[node] for node in nodes]
    variable = {node: index for index, node in enumerate(nodes)}
    return variable, None if labels == list(range(len(nodes))) else labels


def polynomial_on(
    names: Iterable[Hashable], terms: Iterable[tuple[Iterable[Hashable], float]], *, spins: bool
) -> Qubo | Ising:
    """Return the polynomial in these bits or spins. A spin is Z, so +1 is bit 0."""
    variable, labels = numbered({name: name for name in names})
    try:
        pairs = [(sorted(variable[name] for name in term), w) for term, w in terms if w]
    except KeyError as error:
        raise InputError(f"a term has the undeclared variable {excerpt(error.args[0])}") from None
    problem = (Ising if spins else Qubo)(pairs, num_variables=len(variable) or None, labels=labels)
    problem.has_spins = spins
    return problem


def _from_dimod(model: Any, vartype: Any) -> Qubo | Ising:
    if _is(model, "dimod", "BinaryPolynomial"):
        terms, names = list(model.items()), sorted(model.variables, key=str)
    else:
        linear = (((name,), weight) for name, weight in model.linear.items())
        terms, names = [*linear, *model.quadratic.items(), ((), model.offset)], model.variables
    return polynomial_on(names, terms, spins=vartype.name == "SPIN")


def _from_quadratic_model(model: Any) -> Problem:
    types = {model.vartype(name) for name in model.variables}
    if [each.name for each in types] in (["BINARY"], ["SPIN"]):
        return _from_dimod(model, *types)
    return libraries.from_dimod(model)


def _from_pysat(formula: Any) -> Sat:
    if getattr(formula, "atmosts", None) or getattr(formula, "atms", None):
        raise InputError("cardinality constraints are not clauses; encode them with pysat.card")
    size = formula.nv or None
    if hasattr(formula, "soft"):
        return Sat(formula.soft, weights=formula.wght, hard=formula.hard, num_variables=size)
    return Sat(formula.clauses, num_variables=size)


def _from_frame(frame: Any) -> Qubo:
    """Rows and columns are matched by name, as text, since ``read_csv`` makes a header text."""
    rows, columns = list(map(str, frame.index)), list(map(str, frame.columns))
    names = frame.index.tolist()
    advice = "for a table of edges, give networkx.from_pandas_edgelist(frame, ..., edge_attr=True)"
    if names == list(range(len(columns))) and set(rows) != set(columns):
        doubt = f"if it is a matrix, give frame.set_axis(frame.columns); {advice}"
        if any(each <= set(map(str.lower, columns)) for each in _EDGE_COLUMNS):
            raise InputError(f"the columns {excerpt(columns)} look like a list of terms: {doubt}")
        warn(f"the DataFrame is read as a QUBO matrix, but its rows have no names: {doubt}")
        rows, names = columns, frame.columns.tolist()
    if sorted(rows) != sorted(set(columns)) or len(rows) != len(columns):
        raise InputError(
            f"a DataFrame is read as a QUBO matrix, so its rows and its columns must name the same "
            f"variables, once each; {advice}"
        )
    if frame.isna().any(axis=None):
        raise InputError("the DataFrame has empty cells; if they mean 0, give frame.fillna(0)")
    labels = None if names == list(range(len(names))) else names
    return _from_matrix(frame.set_axis(columns, axis=1)[rows].to_numpy(), labels)


def _from_matrix(matrix: Any, labels: list[Hashable] | None = None) -> Qubo:
    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
        raise InputError(
            f"a QUBO matrix is square, not of shape {matrix.shape}; give rows of literals to Sat"
        )
    if isinstance(matrix, np.ndarray):
        rows, columns = np.nonzero(matrix)
        weights = np.asarray(matrix)[rows, columns]
    else:
        entries = matrix.tocoo()
        rows, columns, weights = entries.row, entries.col, entries.data
    pairs = zip(rows.tolist(), columns.tolist(), strict=True)
    qubo = Qubo(
        zip(pairs, weights.tolist(), strict=True), num_variables=matrix.shape[0], labels=labels
    )
    if weights.size and ((weights >= 0).all() or (rows != columns).all()):
        why = "no negative entry, so all zeros is best" if weights.min() >= 0 else "no diagonal"
        warn(
            f"the matrix is read as a QUBO, but has {why}. If it is an adjacency matrix, give "
            f"networkx.from_numpy_array(matrix) or MaxCut; to maximise, give its negative"
        )
    return qubo


def _from_clauses(clauses: Sequence[Any]) -> Sat:
    advice = "give edges to MaxCut, and a QUBO as a NumPy array or to Qubo"
    try:
        formula = Sat(clauses)
    except InputError as error:
        raise type(error)(f"{error}. A list is read as clauses: {advice}") from None
    if other := _other_meaning(formula.clauses, isinstance(next(iter(clauses), None), tuple)):
        warn(f"this list is read as clauses, but looks like {other}: {advice}, or say Sat(...)")
    return formula


def _other_meaning(rows: Sequence[tuple[int, ...]], are_tuples: bool) -> str | None:
    widths = set(map(len, rows))
    may_be_edges = widths in ({2}, {3}) and all(min(row[:2]) > 0 for row in rows)
    if may_be_edges and are_tuples:
        return "edges"
    if widths == {len(rows)} and len(rows) > 1:
        has_repeats = any(len(set(map(abs, row))) < len(row) for row in rows)
        if has_repeats or list(rows) == list(zip(*rows, strict=True)):
            return "a matrix"
    # As clauses they would be trivial, since all ones satisfy them.
    return "edges" if may_be_edges and len(rows) > 1 and min(map(min, rows)) > 0 else None

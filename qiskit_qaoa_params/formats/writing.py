"""Writing a problem in the format that suits it, or in the one that a suffix asks for."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import TypeAlias

from qiskit_qaoa_params.errors import InputError, warn
from qiskit_qaoa_params.formats import cnf, edge_list, json_edge_list, rudy, wcnf
from qiskit_qaoa_params.formats.models import written
from qiskit_qaoa_params.formats.text.files import FilePath, display_name, format_suffix, write_text
from qiskit_qaoa_params.problems import ConstrainedModel, Formula, Ising, MaxCut, Problem, Qubo

Writer: TypeAlias = Callable[[Problem], Iterator[str]]

_BY_SUFFIX: dict[str, Writer] = {
    ".cnf": cnf.write,
    ".wcnf": wcnf.write,
    ".csv": edge_list.write,
    ".json": json_edge_list.write,
    **dict.fromkeys((".rudy", ".gset", ".mc"), rudy.write),
}
# These promise a format that is only read, so other tools would misread what they got instead.
_UNWRITTEN_SUFFIXES = (".col", ".clq", ".tsv", ".edges", ".edgelist")
_MISLEADING_SUFFIXES = (
    ".qubo",
    ".qs",
    ".sparse",
    ".coo",
    ".mtx",
    ".graphml",
    ".gml",
    ".lp",
    ".mps",
)


def write_problem(problem: Problem, path: FilePath) -> None:
    """Write a problem so that :func:`read_problem` gives it back. See :func:`format_problem`.

    Args:
        problem: The problem.
        path: The file, or ``"-"`` for standard output. Its suffix picks the format, and a
            further ``.gz``, ``.xz`` or ``.bz2`` compresses it.

    Raises:
        InputError: The format cannot hold the problem, or the file cannot be written. An old
            file then stays as it was.
    """
    try:
        text = format_problem(problem, format_suffix(path))
    except InputError as error:
        raise type(error)(f"{display_name(path)}: {error}") from None
    write_text(path, text)


def format_problem(problem: Problem, suffix: str | None = None) -> str:
    """Return the text of a problem's file.

    Args:
        problem: The problem. A ``Qubo``, or a general one of Z products, is written as the
            Ising model of the same cost.
        suffix: ``".cnf"``, ``".wcnf"``, ``".rudy"``, ``".csv"``, ``".json"``, or for a
            constrained model ``".lp"`` or ``".json"``. With none, or with one that names no format,
            clauses are written as CNF or WCNF, MaxCut as rudy, an Ising model as a JSON edge list,
            and a constrained model as LP.

    Raises:
        InputError: The format cannot hold the problem.
    """
    suffix = "." + (suffix or "").lower().lstrip(".")
    if isinstance(problem, ConstrainedModel):
        return "".join(f"{line}\n" for line in _model_lines(problem, suffix))
    if suffix in _UNWRITTEN_SUFFIXES:
        raise InputError(f"{suffix} files are only read; write one of {', '.join(_BY_SUFFIX)}")
    if suffix in _MISLEADING_SUFFIXES:
        warn(f"{suffix} names a format that is only read, so this file is in another")
    if not isinstance(problem, Formula | MaxCut | Ising):
        problem = _ising_form(problem)
    write = _BY_SUFFIX.get(suffix) or _natural_writer(problem)
    return "".join(f"{line}\n" for line in write(problem))


def _model_lines(model: ConstrainedModel, suffix: str) -> Iterator[str]:
    if suffix == ".json":
        return written.write_json(model)
    if suffix != ".lp" and suffix in (*_BY_SUFFIX, *_UNWRITTEN_SUFFIXES, *_MISLEADING_SUFFIXES):
        raise InputError(f"a model with constraints is written as .lp or .json, not as {suffix}")
    return written.write_lp(model)


def _natural_writer(problem: Problem) -> Writer:
    if isinstance(problem, Formula):
        return wcnf.write if problem.is_weighted else cnf.write
    return rudy.write if isinstance(problem, MaxCut) else json_edge_list.write


def _ising_form(problem: Problem) -> Ising:
    if problem.terms.clauses and not isinstance(problem, Qubo):
        raise InputError(
            "no format holds a general problem with clauses; make it a Sat or an Ising"
        )
    terms = problem.terms.expanded()
    constant = [((), terms.constant)] if terms.constant else []
    labels = problem.labels if problem.has_names else None
    return Ising([*terms.products, *constant], num_variables=problem.num_variables, labels=labels)

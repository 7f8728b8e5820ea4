"""Hands the text of an LP or MPS file to HiGHS, and makes a model of what that has read."""

from __future__ import annotations

import re
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

from qiskit_qaoa_params.errors import InputError
from qiskit_qaoa_params.formats.parts.notes import Notes
from qiskit_qaoa_params.formats.text.decoding import plain_spaces
from qiskit_qaoa_params.formats.text.source import Source
from qiskit_qaoa_params.problems import ConstrainedModel
from qiskit_qaoa_params.problems.constrained.constants import model_with_constants
from qiskit_qaoa_params.problems.constrained.parts import unsupported

_TYPESET = {"−": "-", "–": "-", "≤": "<=", "≥": ">="}
# HiGHS does not say why it rejects these.
_UNSUPPORTED = {
    "a quadratic constraint": rb"(?ims)^\s*(subject to|such that|s\.?t\.?)\s.*?[\s+:-]\[|^QCMATRIX",
    "an indicator constraint": rb"(?m)=\s*[01]\s*<?->|^INDICATORS",
    "a lazy constraint": rb"(?im)^\s*lazy constraints",
    "a special ordered set": rb"(?im)^\s*sos\s*$",
}
_SEMI_KINDS = {"kSemiContinuous": "semi-continuous", "kSemiInteger": "semi-integer"}


def plain_text(data: bytes) -> bytes:
    """Return ASCII for the spaces and signs of a typeset page. HiGHS would take them for names."""
    data = plain_spaces(data)
    for sign, plain in _TYPESET.items():  # Within a word, it is part of a name.
        data = re.sub(rb"(?<![^\s:=\[])%b" % sign.encode(), plain.encode(), data)
    return data


def parse(
    text: bytes, name: str, source: Source, notes: Notes, restore: Callable[[str], str] = str
) -> Any:
    """Return the ``HighsModel`` of a text.

    Args:
        text: The file, in the spelling that HiGHS knows.
        name: Its format, ``"LP"`` or ``"MPS"``.
        source: The file as it was given, for errors and warnings.
        notes: What the user says it means.
        restore: Turns the names in ``text`` back into those of the file.
    """
    if notes.kind:
        raise InputError(f"an {name} file says what it means, so it cannot be read as {notes.kind}")
    try:
        import highspy
    except ImportError:
        raise InputError(
            f"{name} files need highspy: pip install 'qiskit-qaoa-params[models]'"
        ) from None
    highs, messages = highspy.Highs(), []
    highs.setOptionValue("log_to_console", False)
    highs.setOptionValue("small_matrix_value", 1e-12)
    highs.cbLogging.subscribe(lambda event: messages.append(restore(event.message.strip())))
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder) / f"model.{name.lower()}").write_bytes(text + b"\n")
        status = highs.readModel(str(path))
    faults = [m.replace(str(path), "it") for m in messages if m.startswith(("ERROR", "WARNING"))]
    faults = [" ".join(fault.split()[1:]) for fault in faults]
    if status == highspy.HighsStatus.kError or not highs.getNumCol():
        for what, pattern in _UNSUPPORTED.items():
            if re.search(pattern, text):
                raise unsupported(what)
        why, _, place = next(iter(faults), "it has no variables").partition(" --> it:")
        source.line = int(place.partition(":")[0]) if place else None
        raise InputError(f"not a valid {name} file: {why}")
    if lost := [fault for fault in faults if "ignor" in fault]:  # That would be another model.
        raise InputError(f"a part of the model cannot be read: {lost[0].partition(' -->')[0]}")
    for fault in faults:
        source.warn(fault.partition(" -->")[0])
    model = highs.getModel()
    model.lp_.col_names_ = list(map(restore, model.lp_.col_names_))
    model.lp_.row_names_ = list(map(restore, model.lp_.row_names_))
    return model


def as_model(model: Any) -> ConstrainedModel:
    """Return a ``HighsModel`` as ours."""
    lp, hessian = model.lp_, model.hessian_
    names = list(lp.col_names_)
    kinds = [kind.name for kind in lp.integrality_] or ["kContinuous"] * len(names)
    variables = list(zip(names, lp.col_lower_, lp.col_upper_, strict=True))
    row_names = list(lp.row_names_) or [f"c{row + 1}" for row in range(lp.num_row_)]
    # CPLEX writes a range as an equation with one more variable, named after the row.
    ranges = {f"Rg{name}" for name in row_names}
    for name, kind in zip(names, kinds, strict=True):
        if kind in _SEMI_KINDS:
            raise unsupported(f"a {_SEMI_KINDS[kind]} variable", name)
    kept = [j for j, name in enumerate(names) if kinds[j] == "kInteger" or name not in ranges]
    place = {column: index for index, column in enumerate(kept)}
    objective = [((), lp.offset_), *(((j,), cost) for j, cost in enumerate(lp.col_cost_) if cost)]
    # The objective holds half of xᵀQx, and HiGHS keeps one triangle of Q.
    objective += [((i, j), q / 2 if i == j else q) for i, j, q in _entries(hessian) if q]
    terms: list[list[tuple[int, float]]] = [[] for _ in row_names]
    lowers, uppers = list(lp.row_lower_), list(lp.row_upper_)
    for row, column, weight in _entries(lp.a_matrix_):
        if column in place:
            terms[row].append((place[column], weight))
        elif names[column] != f"Rg{row_names[row]}":
            raise unsupported("a continuous variable", names[column])
        else:
            least, most = sorted(weight * bound for bound in variables[column][1:])
            lowers[row], uppers[row] = lowers[row] - most, uppers[row] - least
    if stray := [names[j] for term, _ in objective for j in term if j not in place]:
        raise unsupported("a continuous variable", stray[0])
    objective = [(tuple(place[j] for j in term), weight) for term, weight in objective]
    variables = [variables[column] for column in kept]
    constraints = zip(row_names, terms, lowers, uppers, strict=True)
    maximize = lp.sense_.name == "kMaximize"
    continuous = {place[j]: "continuous" for j in kept if kinds[j] == "kContinuous"}
    return model_with_constants(variables, objective, constraints, continuous, maximize=maximize)


def _entries(matrix: Any) -> list[tuple[int, int, float]]:
    """The row, the column and the value of each entry of a matrix that is stored by columns."""
    starts, rows, values = list(matrix.start_), list(matrix.index_), list(matrix.value_)
    columns = range(len(starts) - 1)
    return [(rows[k], j, values[k]) for j in columns for k in range(starts[j], starts[j + 1])]

"""CPLEX's LP format, as it and Gurobi, Pyomo, PuLP and docplex write it."""

from __future__ import annotations

import re
from typing import Any

from qiskit_qaoa_params.errors import InputError, excerpt
from qiskit_qaoa_params.formats.libraries import highs
from qiskit_qaoa_params.formats.models.written import as_chosen
from qiskit_qaoa_params.formats.parts.notes import Notes
from qiskit_qaoa_params.formats.text.source import Source
from qiskit_qaoa_params.problems import Problem

MARK = re.compile(
    rb"(?is)\A(?:\s|\\[^\n]*+)*+(?:min|max)(?:imi[sz]e|imum)?\s.*?"
    rb"\n\s*+(?:subject to|such that|st|s\.t\.|bounds|binar(?:y|ies)|generals?)[ \t]*\n"
)

# The index in a name such as x[0,-1]. The bracket of a quadratic part follows a space or a sign,
# and holds a * or a ^.
_INDEX = re.compile(rb"(?<=[^\s+\-*^<>=:\[])\[[^\[\]\n*^]*\]")
_ESCAPED = re.compile(r"~i(5b(?:[0-9a-f]{2})*5d)~")
_BINARY_SECTION = re.compile(
    rb"(?ims)^[ \t]*bin(?:ary|aries)?(?=\s)(?!\s*[:<>=+-])(.*?)"
    rb"(?=^[ \t]*(?:gen(?:erals?)?|integers?|semi(?:s|-continuous)?|sos|bounds?|end)(?!\S))"
)
_ROW_NAME = re.compile(rb"(?<!\S)[^\s:]++\s*:")
_MISSED_HEADING = re.compile(
    rb"(?i)(?<!\S)(?:gen(?:s|erals?)?|int(?:s|egers?)?|(?P<semi>semi(?:s|-continuous)?))(?!\S)"
)


def read(source: Source, notes: Notes) -> Problem:
    """Return the model."""
    text = highs.plain_text(re.sub(rb"\\.*", b"", source.data))
    if not re.search(rb"(?im)^\s*end\s*\Z", text):
        if re.search(rb"(?im)^[ \t]*m(?:in|ax)\w*[ \t]*:[^;]*;", text):
            raise InputError("this is lp_solve's LP format, not CPLEX's; write the model as MPS")
        raise InputError("an LP file ends with a line 'End'; this one may be cut short")
    if not re.match(rb"(?i)\s*(min|max)", text):
        raise InputError("an LP file starts with 'Minimize' or 'Maximize'")
    text = re.sub(rb"(?i)\A(\s*m..imi)se\b", rb"\1ze", text)
    # HiGHS allows no bracket in a name, so each index goes through it as hexadecimal digits.
    text = _INDEX.sub(lambda index: b"~i%b~" % index[0].hex().encode(), text)
    text = _BINARY_SECTION.sub(_with_headings, text)
    model = highs.parse(text, "LP", source, notes, _restored)
    binaries = b" ".join(_BINARY_SECTION.findall(text)).decode().split()
    _narrow_binaries(model.lp_, set(map(_restored, binaries)), source)
    try:
        return as_chosen(highs.as_model(model), source.data)
    except InputError as error:
        if name := next((n for n in model.lp_.col_names_ if _is_heading(n)), None):
            raise InputError(
                f"{error}; the variable {excerpt(name)} is named like a heading of the LP format, "
                f"which may be the cause"
            ) from None
        raise


def _is_heading(name: str) -> bool:
    return bool(_MISSED_HEADING.fullmatch(name.encode()))


def _restored(text: str) -> str:
    return _ESCAPED.sub(lambda index: bytes.fromhex(index[1]).decode(errors="replace"), text)


def _with_headings(binaries: re.Match[bytes]) -> bytes:
    """HiGHS takes ``Int``, or a heading within a line, for one more binary variable.

    That unused variable stays, since saved results recognise a model by its variables.
    """
    rows = _ROW_NAME.sub(b" ", binaries.string[: binaries.start()])
    names = set(re.split(rb"[\s+\-*^<>=\[\]]+[\d.]*", rows))
    for word in _MISSED_HEADING.finditer(section := binaries[0]):
        if word[0] not in names:
            heading = b"\nSemi\n" if word["semi"] else b"\nGeneral\n"
            return section[: word.end()] + heading + section[word.end() :]
    return section


def _narrow_binaries(lp: Any, binaries: set[str], source: Source) -> None:
    """SCIP and dimod hold a binary variable to 0 and 1, where HiGHS lets wider bounds win."""
    lowers, uppers, wide = list(lp.col_lower_), list(lp.col_upper_), []
    for column, name in enumerate(lp.col_names_):
        if name in binaries and (lowers[column] < 0 or uppers[column] > 1):
            lowers[column], uppers[column] = max(lowers[column], 0), min(uppers[column], 1)
            wide.append(name)
    if wide:
        lp.col_lower_, lp.col_upper_ = lowers, uppers
        source.warn(
            f"a binary variable is 0 or 1, so the wider bounds of {excerpt(wide)} are not used; "
            f"list an integer under General"
        )

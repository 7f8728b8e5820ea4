"""A file as people save it gives the same problem as a clean one."""

import bz2
import gzip
import io
import lzma
import re

import pytest

from qiskit_qaoa_params.errors import QAOAWarning
from qiskit_qaoa_params.formats import read_problem
from tests.formats.reading import SAMPLES, read

TEXT_SAMPLES = [name for name in SAMPLES if name != "a.json"]

ANY_FORMAT = {
    "clean": lambda text: text,
    "utf-8 mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 without a mark": lambda text: text.encode("utf-16-be"),
    "utf-32": lambda text: text.encode("utf-32"),
    "code page": lambda text: f"# café\n{text}".encode("cp1252"),
    "crlf": lambda text: text.replace("\n", "\r\n"),
    "cr": lambda text: text.replace("\n", "\r"),
    "dos end of file": lambda text: text + "\x1a",
    "no last line feed": str.rstrip,
    "tabs": lambda text: re.sub(" (?!list)", "\t", text),
    "upper case": str.upper,
    "blank rows": lambda text: "\n" + text.replace("\n", "\n \n\n"),
    "indented": lambda text: "  " + text.replace("\n", " \n\t"),
    "comment rows": lambda text: "# one\n" + text.replace("\n", "\n// 1 2, 0\n"),
    "comments after data": lambda text: text.replace("\n", ' # it\'s "so"; 1,5\n'),
    "title": lambda text: f"The problem of 3 May\n\n{text}",
    "code fence": lambda text: f"```text\n{text}```\n",
    "gzip": lambda text: gzip.compress(text.encode()),
    "xz": lambda text: lzma.compress(text.encode()),
    "bzip2 of utf-16": lambda text: bz2.compress(text.encode("utf-16")),
}

TEXT_FORMATS = {
    "c comments": lambda text: "c one\n" + text.replace("\n", "\nc two, 2\n"),
    "percent comments": lambda text: "% one\n" + text.replace("\n", "\n% two\n"),
    "header row": lambda text: f"first second weight\n{text}",
    "commas": lambda text: text.replace(" ", ","),
    "commas and spaces": lambda text: text.replace(" ", ", "),
    "padded rows": lambda text: text.replace(" ", ",").replace("\n", ",,\n,,,\n"),
    "quoted cells": lambda text: re.sub(r"\S+", r'"\g<0>"', text).replace(" ", ","),
    "semicolons": lambda text: text.replace(" ", ";"),
    "excel's hint": lambda text: "sep=;\n" + text.replace(" ", ";"),
    "decimal commas": lambda text: text.replace(".", ","),
    "semicolons and decimal commas": lambda text: text.replace(" ", ";").replace(".", ","),
    "tabs and decimal commas": lambda text: text.replace(" ", "\t").replace(".", ","),
    "quoted decimal commas": lambda text: text.replace(" ", ",").replace("1.5", '"1,5"'),
    "no-break spaces": lambda text: text.replace(" ", "\xa0"),
    "minus signs": lambda text: text.replace("-", "−"),
}


@pytest.mark.parametrize("named", [True, False], ids=["suffix", "no suffix"])
@pytest.mark.parametrize(
    ("name", "way"),
    [(name, way) for name in SAMPLES for way in ANY_FORMAT]
    + [(name, way) for name in TEXT_SAMPLES for way in TEXT_FORMATS],
)
def test_gives_the_same_problem(name, way, named):
    text, problem = SAMPLES[name]
    save = (ANY_FORMAT | TEXT_FORMATS)[way]
    assert read(save(text), name if named else "problem") == problem


@pytest.mark.parametrize("name", ["a.cnf", "old.wcnf", "new.wcnf"])
@pytest.mark.parametrize("named", [True, False])
def test_missing_last_zero(name, named):
    text, problem = SAMPLES[name]
    with pytest.warns(QAOAWarning, match=rf":{len(text.splitlines())}: .*no closing 0"):
        assert read(text.removesuffix(" 0\n"), name if named else "problem") == problem


@pytest.mark.parametrize("name", SAMPLES)
def test_standard_input(name, monkeypatch):
    text, problem = SAMPLES[name]
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(gzip.compress(text.encode()))))
    assert read_problem("-") == problem

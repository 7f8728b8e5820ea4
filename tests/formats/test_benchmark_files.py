"""Published benchmark files, where a copy of them lies beside the checkout."""

import json
from pathlib import Path

import pytest

from qiskit_qaoa_params.formats import format_problem, read_problem
from tests.formats.reading import read

DATA = Path(__file__).resolve().parents[3] / "shared" / "data"
SIZES = json.loads((DATA / "sizes.json").read_text()) if (DATA / "sizes.json").exists() else {}


@pytest.mark.skipif(not SIZES, reason="the benchmark files are not here")
@pytest.mark.parametrize("name", SIZES)
def test_has_its_known_size_and_reads_back(name):
    problem = read_problem(DATA / name)
    assert {"num_variables": problem.num_variables, "num_terms": problem.num_terms} == SIZES[name]
    assert read((DATA / name).read_bytes()) == problem
    assert read(format_problem(problem)) == problem

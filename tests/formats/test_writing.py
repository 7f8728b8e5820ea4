import csv
import json
from itertools import product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from qiskit_qaoa_params.errors import InputError
from qiskit_qaoa_params.formats import format_problem, read_problem, write_problem
from qiskit_qaoa_params.problems import Ising, MaxCut, OneInThree, Problem, Qubo, Sat, Xor
from tests.formats.reading import GRAPH, WEIGHTED, read

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=100)

sizes = st.floats(1e-100, 1e100)
weights = st.sampled_from([0.0, 1.0, 1.234, 2.0**63]) | sizes | sizes.map(lambda size: -size)
names = (
    st.text()
    | st.text("ac =+#%'\",;|\xa0{.1", max_size=4)
    | st.sampled_from(["source", "to", "nan"])
)
labels = names | st.integers() | st.floats(0, 9) | st.tuples(st.integers(0, 3), names)


@st.composite
def formulas(draw):
    size = draw(st.integers(1, 6))
    literals = st.integers(-size, size).filter(bool)
    clause_lists = st.lists(st.lists(literals, max_size=3), max_size=5)
    kind, clauses = draw(st.sampled_from([Sat, OneInThree, Xor])), draw(clause_lists)
    if draw(st.booleans()):
        return kind(clauses, num_variables=size)
    soft = [draw(weights) for _ in clauses]
    return kind(clauses, weights=soft, hard=draw(clause_lists), num_variables=size)


@st.composite
def graphs(draw, any_order):
    size = draw(st.integers(1, 6))
    nodes = st.integers(0, size - 1)
    shape = {
        "num_variables": size,
        "labels": draw(st.none() | st.lists(labels, min_size=size, max_size=size)),
    }
    if draw(st.booleans()):
        return MaxCut(draw(st.lists(st.tuples(nodes, nodes, weights), max_size=6)), **shape)
    groups = (
        st.lists(nodes, max_size=4)
        if any_order
        else st.lists(nodes, min_size=1, max_size=2, unique=True)
    )
    return Ising(draw(st.lists(st.tuples(groups, weights), max_size=6)), **shape)


@seeded
@given(formulas() | graphs(any_order=True))
def test_the_natural_format_reads_back_without_a_suffix(problem):
    assert read(format_problem(problem)) == problem


@seeded
@given(formulas())
def test_wcnf_reads_back(problem):
    assert read(format_problem(problem, ".wcnf")) == problem


@seeded
@given(graphs(any_order=False), st.sampled_from([".rudy", ".json"]))
def test_graphs_read_back(problem, suffix):
    assert read(format_problem(problem, suffix)) == problem


@seeded
@given(graphs(any_order=False), st.sampled_from(["a.csv", "a"]))
def test_csv_reads_back_unless_it_refuses_the_labels(problem, name):
    try:
        text = format_problem(problem, ".csv")
    except InputError as error:
        refusal = str(error)
    else:
        assert read(text, name) == problem
        return
    assert "label" in refusal


@pytest.mark.parametrize("name", ["a.csv", "a.JSON.gz", "a.txt.xz", "a.bz2"])
def test_files_read_back(tmp_path, name):
    write_problem(GRAPH, tmp_path / name)
    assert read_problem(tmp_path / name) == GRAPH


def test_plain_problems_are_plain_files():
    assert format_problem(Sat([[1, -2]])) == "p cnf 2 1\n1 -2 0\n"
    assert format_problem(MaxCut([(0, 1), (1, 2, 0.5)])) == "3 2\n1 2 1\n2 3 0.5\n"


def test_other_tools_see_repeated_factors_cancelled():
    (term,) = json.loads(format_problem(Ising({(0, 1, 0): 2})))["edge list"]
    assert term["nodes"] == [1]


def test_a_spreadsheet_sees_labels_as_text():
    problem = MaxCut(GRAPH.edges, labels=["=1+1", "@a,=b", "007", "-x"])
    rows = list(csv.reader(format_problem(problem, ".csv").splitlines()))
    assert all(cell.startswith("'") for row in rows[1:5] for cell in row[:2])
    assert all(len(row) == 1 and row[0].startswith("#") for row in rows[5:])


@pytest.mark.parametrize(
    "problem",
    [
        Qubo({(0, 1): 2, (0, 1, 2, 3, 4): -1, (): 3}),
        Problem(5, products=[((0, 2), 1.5)], constant=2),
    ],
)
def test_other_polynomials_keep_their_cost(problem):
    ising = read(format_problem(problem))
    assert all(ising.cost(bits) == problem.cost(bits) for bits in product((0, 1), repeat=5))


@pytest.mark.parametrize(
    ("problem", "suffix", "error"),
    [
        (WEIGHTED, ".cnf", "cannot hold weights"),
        (WEIGHTED, ".json", "kind sat"),
        (WEIGHTED, ".csv", "kind sat"),
        (GRAPH, ".wcnf", "kind maxcut"),
        (GRAPH, ".col", "only read"),
        (Ising({(): 1}), ".rudy", "a constant"),
        (Ising({(0, 1, 2): 1}), ".csv", r"\(0, 1, 2\)"),
        (Problem(clauses=[([1], 1)]), "", "general problem with clauses"),
    ],
)
def test_refuses_what_a_format_cannot_hold(tmp_path, problem, suffix, error):
    with pytest.raises(InputError, match=f"out{suffix}: .*{error}"):
        write_problem(problem, tmp_path / f"out{suffix}")
    assert not any(tmp_path.iterdir())

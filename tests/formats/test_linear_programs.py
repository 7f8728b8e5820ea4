"""LP and MPS files, and graphs as independent sets."""

import json

import pytest

import qiskit_qaoa_params as qp
from tests.problems.test_constrained import OURS, costs, in_docplex, table
from tests.reference import shared

LP = """\\ A comment
Minimize
 obj: 2 a + 0 b - 3 n + 4 + [ 3 a * b + 2 n ^ 2 ] / 2
Subject To
 room: 2 a + b + n <= 3
 some: a + b >= 1
Bounds
 -1 <= n <= 3
Binaries
 a b
Generals
 n
End
"""
MPS = """NAME small
ROWS
 N obj
 L room
 G some
COLUMNS
 MARKER 'MARKER' 'INTORG'
 a obj 2 room 2
 a some 1
 b room 1 some 1
 n obj -3 room 1
 MARKER 'MARKER' 'INTEND'
RHS
 RHS obj -4 room 3
 RHS some 1
BOUNDS
 BV BND a
 BV BND b
 LO BND n -1
 UP BND n 3
QUADOBJ
 a b 1.5
 n n 2
ENDATA
"""


@pytest.fixture
def read(tmp_path):
    def read(text, name="model", **how):
        (tmp_path / name).write_text(text)
        return qp.read_problem(tmp_path / name, **how)

    return read


@pytest.mark.parametrize(("text", "name"), [(LP, "m.lp"), (LP, "m"), (MPS, "m.mps"), (MPS, "m")])
def test_the_same_model_in_both(read, text, name):
    found = table(read(text, name).with_penalty(5))
    assert {values: cost for values, (cost, _) in found.items()} == costs(OURS)


@pytest.mark.parametrize(
    "text",
    [
        *(LP.replace("Minimize", word) for word in ("Maximize", "MAXIMISE", "max")),
        MPS.replace("ROWS", "OBJSENSE\n MAX\nROWS"),
        MPS.replace("ROWS", "OBJSENSE MAXIMIZE\nROWS"),
        "*SENSE:Maximize\n" + MPS,
    ],
)
def test_the_objective_keeps_its_sense(read, text):
    result = qp.solve(read(text), "qaa-init", 1, seed=1)
    assert result.values == {"a": 1, "b": 1, "n": -1}
    assert result.best.facts == {"feasible": True, "objective": 11.5}


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("Generals\n n\n", "", "continuous variable, 'n'"),
        ("-1 <= n <= 3", "n free", "'n' needs finite bounds"),
        ("some: a + b", "some: a + [ a * b ]", "quadratic constraint"),
        ("some: a + b >= 1", "some: a = 1 -> n >= 1", "indicator"),
        ("End", "SOS\n s1: S1:: a:1 b:2\nEnd", "special ordered set"),
        ("End", "Semi-continuous\n n\nEnd", "semi-integer variable, 'n'"),
        ("End", "", "cut short"),
        ("some: a + b", "some: a + b + 1", "constant on the left"),
        ("<= 3\n some", "<= b\n some", "m.lp:5: not a valid LP"),
        (">= 1", ">= 3", "meet the constraint 'some'"),
    ],
)
def test_the_rest_is_refused_by_name(read, old, new, cause):
    with pytest.raises(qp.InputError, match=cause):
        read(LP.replace(old, new), "m.lp")


def test_a_graph_as_an_independent_set(read):
    model = read("p edge 4 3\ne 1 2\ne 2 3\ne 2 4\n", kind="independent-set")
    assert qp.solve(model, "qaa-init", 1, seed=1).values == {1: 1, 2: 0, 3: 1, 4: 1}


def test_qoblibs_solutions():
    for name, known in json.loads(shared("qoblib/optima.json").read_text())["instances"].items():
        if known["problem"] == "independent set":
            graph = qp.read_problem(shared(f"qoblib/{name}.gph"), kind="independent-set")
            for model in graph, qp.read_problem(shared(f"qoblib/{name}.lp")):
                facts = model.describe(list(map(int, known["solution"])))
                assert facts == {"feasible": True, "objective": known["optimum"]}


def test_what_docplex_writes(read):
    found = table(read(in_docplex().export_as_lp_string(), "m.lp").with_penalty(5))
    assert {(a, b, n): cost for (a, n, b), (cost, _) in found.items()} == costs(OURS)

"""Input that could be taken for another problem is read rightly, warned of or refused."""

import json

import networkx as nx
import pandas as pd
import pytest
import rustworkx as rx

import qiskit_qaoa_params as qp
from tests.formats.reading import read
from tests.formats.test_linear_programs import MPS


def best(model):
    rows = (
        [number >> bit & 1 for bit in range(model.num_variables)]
        for number in range(2**model.num_variables)
    )
    return max(fact["objective"] for fact in map(model.describe, rows) if fact["feasible"])


@pytest.mark.parametrize("before", ["ROWS", "RHS\n"])
@pytest.mark.parametrize(
    "sense",
    [
        "OBJSENSE\n    MAX  $ profit",
        "OBJSENSE\n    MAX  * profit",
        "OBJSEN MAX $ profit",
        "OBJSENSE $ which way\n MAX ;",
        "OBJSENSE: max\nOBJNAME obj $ profit",
        "OBJSENSE\n MIN $ not MAX",
    ],
)
def test_text_may_follow_the_sense(sense, before):
    assert read(MPS.replace(before, f"{sense}\n{before}")).maximize == ("MIN" not in sense)


@pytest.mark.parametrize("sense", ["OBJSENSE\n UP $ a", "OBJSEN -1 x", "OBJSEN MAX\nOBJSEN MIN"])
def test_an_unclear_sense_is_refused(sense):
    with pytest.raises(qp.InputError, match="the sense"):
        read(MPS.replace("ROWS", f"{sense}\nROWS"))


def test_the_sense_outranks_a_comment_and_is_no_column():
    with pytest.warns(qp.QAOAWarning, match="minimised, as OBJSENSE says"):
        assert not read("*SENSE:Maximize\n" + MPS.replace("ROWS", "OBJSENSE\n MIN\nROWS")).maximize
    assert not read(MPS.replace(" n", " objsens").replace("room", "max")).maximize


@pytest.mark.parametrize("kind", [qp.Ising, qp.Qubo])
@pytest.mark.parametrize("key", ["ZZI", "-ZZ", "Z0 Z1", "(0, 1)", "()", "[0]", "0,1", "0 1", "a*b"])
def test_a_term_as_text_is_no_name(kind, key):
    with pytest.raises(qp.InputError, match=r"looks like.*If it names one variable"):
        kind({key: 1})
    assert kind({(key,): 1}).labels == (key,)


def test_ordinary_names_are_keys():
    names = ("Z", "X1", "x[0,1]", "New York", "xy")
    assert qp.Ising(dict.fromkeys(names, 1)).labels == names


def test_a_matrix_whose_rows_have_no_names_warns():
    frame = pd.DataFrame([[-1, 2, 0], [0, -2, 3], [0, 0, 1]], columns=list("wxy"))
    with pytest.warns(qp.QAOAWarning, match=r"set_axis\(frame.columns\)"):
        problem = qp.as_problem(frame)
    assert problem == qp.as_problem(frame.set_axis(frame.columns))
    assert (problem.labels, problem.cost([1, 1, 0])) == (tuple("wxy"), -1)


@pytest.mark.parametrize("bound", ["Bounds\n y <= 3\n", ""])
@pytest.mark.parametrize("types", ["Binaries\n x\nInt\n y", "Binaries x Generals y"])
def test_a_heading_ends_the_binaries(types, bound):
    model = read(f"Maximize\n x + 3 y\nSubject To\n int: y <= 3\n{bound}{types}\nEnd\n")
    assert best(model) == 10
    assert model.variables[:2] == (("x", 0, 1), ("y", 0, 3))


@pytest.mark.parametrize("objective", ["x + 2int + y", "obj:int + 2 x + y", "obj :2int + x + y"])
def test_a_variable_may_be_named_like_a_heading(objective):
    model = read(f"Maximize\n {objective}\nSubject To\n c: y <= 3\nBinaries\n x int y\nEnd\n")
    assert best(model) == 4


def test_weights_under_another_name_are_not_dropped_silently():
    graph = nx.path_graph(3)
    assert best(read(json.dumps(nx.cytoscape_data(graph)), kind="independent-set")) == 2
    nx.set_node_attributes(graph, {0: 1, 1: 10, 2: 1}, "value")
    text = json.dumps(nx.node_link_data(graph, edges="edges"))
    assert read(text) == qp.as_problem(graph)
    with pytest.warns(qp.QAOAWarning, match=r"nodes.*\['value'\]"):
        read(text, kind="independent-set")
    with pytest.warns(qp.QAOAWarning, match=r"nodes.*\['value'\]"):
        qp.independent_set(graph)
    nx.set_edge_attributes(graph, 5, "cost")
    for source in graph, rx.networkx_converter(graph, keep_attributes=True):
        with pytest.warns(qp.QAOAWarning, match=r"edges.*\['cost'\]"):
            qp.as_problem(source)
    with pytest.warns(qp.QAOAWarning, match=r"edges.*\['cost'\]"):
        qp.MaxCut(graph.edges)
    nx.set_edge_attributes(graph, 2, "weight")
    assert qp.as_problem(graph).cost([0, 1, 0]) == -4


@pytest.mark.parametrize("value", [2_000_000_000, -2_000_000_000])
@pytest.mark.parametrize("fixing", [" a: k = {}\nBounds\n k free", "Bounds\n k = {}"])
def test_a_large_constant(fixing, value):
    rows = f" c: x + k <= {value + 4}\n{fixing.format(value)}"
    assert best(read(f"Maximize\n x + k\nSubject To\n{rows}\nGenerals\n x\nEnd\n")) == value + 4


@pytest.mark.parametrize(("weight", "most"), [(0.66666666667, 2), (0.666666666667, 3)])
def test_feasibility_is_judged_to_eleven_digits(weight, most):
    row = ("c", dict.fromkeys(range(3), weight), None, 2)
    goal = {(j,): 1 for j in range(3)}
    assert best(qp.ConstrainedModel(zip(range(3)), goal, [row], maximize=True)) == most


@pytest.mark.parametrize("columns", ["node1 node2 Weight", "source target length"])
def test_a_square_table_of_edges_is_not_taken_for_a_matrix(columns):
    frame = pd.DataFrame([[0, 1, 5], [1, 2, 6], [0, 2, 7]], columns=columns.split())
    with pytest.raises(qp.InputError, match="from_pandas_edgelist"):
        qp.as_problem(frame)


@pytest.mark.parametrize("name", ["gen", "semi"])
def test_a_variable_that_was_taken_for_a_heading_is_named(name):
    with pytest.raises(qp.InputError, match=f"'{name}' is named like a heading"):
        read(f"Maximize\n 3 {name} + y\nSubject To\n c: {name} + y <= 5\nBinary\n {name} y\nEnd\n")


def test_lp_solves_format_is_named(tmp_path):
    (tmp_path / "m.lp").write_text("/* Another dialect */\nmax: 3x + 2y;\nx + y <= 1;\nbin x,y;\n")
    with pytest.raises(qp.InputError, match="lp_solve's LP format"):
        qp.read_problem(tmp_path / "m.lp")

"""Files as other tools write them, against enumeration and those tools' own scores."""

import itertools
import json
import re

import dimod
import networkx as nx
import numpy as np
import pytest
import rustworkx as rx

import qiskit_qaoa_params as qp
from tests.formats.reading import SAMPLES, read
from tests.formats.test_linear_programs import LP, MPS
from tests.problems.models import strings
from tests.problems.test_ordinary_models import answers

# What LP and MPS say, for a, b and n.
EXPECTED = {
    (a, b, n): 2 * a - 3 * n + 4 + 1.5 * a * b + n**2
    for a, b, n in itertools.product((0, 1), (0, 1), range(-1, 4))
    if 2 * a + b + n <= 3 and a + b >= 1
}


@pytest.mark.parametrize("name", ["x[0]", "x[1,-2]", "go[São Paulo,a:b][3]", "x[0].on"])
def test_names_with_brackets(name):
    text = re.sub(r"\ba\b", name, LP).replace("room", "cap[1,2]").replace("[ 3", "[3")
    model = read(text)
    assert answers(model) == EXPECTED
    assert (model.variables[0].name, model.constraints[0].name) == (name, "cap[1,2]")
    with pytest.raises(qp.InputError, match=re.escape(f"continuous variable, '{name}'")):
        read(text.replace(f"Binaries\n {name}", "Binaries\n"))


@pytest.mark.parametrize(
    ("rows", "value"),
    [("k = 1.0", 1), ("4 k = 2", 0.5), ("k >= 2\n k <= 2", 2), ("k - j = 0.5\n 2 j = 2", 1.5)],
)
def test_a_variable_that_rows_fix_is_a_constant(rows, value):
    text = LP.replace("+ 4 +", "+ 4 k +").replace(
        "a + b >= 1", f"a + b + k >= {1 + value}\n {rows}"
    )
    found = {values[:3]: objective for values, objective in answers(read(text)).items()}
    assert found == {values: objective + 4 * (value - 1) for values, objective in EXPECTED.items()}


def test_a_row_may_be_an_integers_only_upper_bound():
    assert answers(read(LP.replace("-1 <= n <= 3", "n >= -1"))) == EXPECTED


@pytest.mark.parametrize("bound", ["-2 <= a <= 5", "a free", "a <= 2"])
def test_a_binary_variable_stays_binary_as_in_dimod(bound):
    text = LP.replace("Bounds", f"Bounds\n {bound}")
    assert dimod.lp.loads(text).vartype("a") is dimod.BINARY
    with pytest.warns(qp.QAOAWarning, match=r"wider bounds of \['a'\]"):
        assert answers(read(text)) == EXPECTED


@pytest.mark.parametrize("space", ["\u00a0", "\u202f", "\u200b "])
def test_spaces_and_signs_from_a_web_page(space):
    typeset = LP.replace(" -", " −").replace("<=", "≤").replace(">=", "≥")
    for text in typeset, MPS:
        assert answers(read(text.replace(" ", space))) == EXPECTED
    text, graph = SAMPLES["a.json"]
    assert read(text.replace(": ", f":{space}").replace("{", "{" + space)) == graph


TWO_OBJECTIVES = MPS.replace(" N obj", " N other\n N obj").replace(" a some 1", " a some 1 other 9")


@pytest.mark.parametrize("section", ["OBJNAME\n obj", "OBJNAME obj"])
@pytest.mark.parametrize("sense", ["OBJSEN\n MAX", "OBJSEN MAXIMIZE", "OBJSENSE\n MIN"])
def test_mps_names_its_objective_and_sense(section, sense):
    text = TWO_OBJECTIVES.replace(" RHS some 1", " RHS some 1 other 7")
    model = read(text.replace("ROWS", f"{sense}\n{section}\nROWS"))
    assert (answers(model), model.maximize) == (EXPECTED, "MAX" in sense)


def test_a_doubtful_objective_of_mps_is_named():
    with pytest.warns(qp.QAOAWarning, match="the first N row, 'other'"):
        read(TWO_OBJECTIVES)
    for section, cause in ("OBJNAME room", "'room', which is no row"), ("OBJSENSE UP", "not 'UP'"):
        with pytest.raises(qp.InputError, match=cause):
            read(MPS.replace("ROWS", f"{section}\nROWS"))


@pytest.mark.parametrize("vartype", ["SPIN", "BINARY"])
def test_dimods_json(vartype):
    model = dimod.generators.gnp_random_bqm([("a", 1), "b", 7, "c"], 0.7, vartype, random_state=1)
    problem = read(json.dumps(model.to_serializable()))
    assert problem.has_spins == (vartype == "SPIN")
    for row in strings(4):
        values = {k: 1 - 2 * v if problem.has_spins else v for k, v in problem.values(row).items()}
        assert problem.cost(row) == pytest.approx(model.energy(values))


BQPJSON = {
    "variable_domain": "boolean",
    "variable_ids": [2, 5],
    "scale": 0.5,
    "offset": -3,
    "linear_terms": [{"id": 2, "coeff": 4}],
    "quadratic_terms": [{"id_tail": 2, "id_head": 5, "coeff": -7}],
}


def test_bqpjson_and_its_qubo_file_keep_scale_and_offset():
    bits, spins = (read(json.dumps(BQPJSON | {"variable_domain": d})) for d in ("boolean", "spin"))
    text = "c id : 0\nc scale : 0.5\nc offset : -3.0\np qubo 0 6 1 1\n2 2 4\n2 5 -7\n"
    assert bits.labels == (2, 5)
    for x, y in itertools.product((0, 1), repeat=2):
        whole, cost = [0, 0, x, 0, 0, y], 0.5 * (4 * x - 7 * x * y - 3)
        assert bits.cost([x, y]) == read(text).cost(whole) == cost
        assert read(text, kind="qubo-max").cost(whole) == -cost
        s, t = 1 - 2 * x, 1 - 2 * y
        assert spins.cost([x, y]) == 0.5 * (4 * s - 7 * s * t - 3)


@pytest.mark.parametrize(
    ("data", "kind", "cause"),
    [
        (BQPJSON, "ising", "boolean, so it cannot be read as ising"),
        (BQPJSON | {"variable_ids": [2]}, None, "undeclared variable 5"),
        (BQPJSON | {"linear_terms": [{"id": 2}]}, None, "'coeff' is missing"),
        (dimod.SampleSet.from_samples([1], "SPIN", 0).to_serializable(), None, "'SampleSet'"),
        ({"nodes": [0, 1], "edges": [[0, 1]]}, None, "a node is an object"),
        ({"nodes": [{"id": "a"}], "links": [{"source": "a", "target": 1}]}, None, "id of no node"),
    ],
)
def test_bad_json_is_named(data, kind, cause):
    with pytest.raises(qp.InputError, match=cause):
        read(json.dumps(data), kind=kind)


@pytest.mark.parametrize("write", [nx.node_link_data, nx.adjacency_data, nx.cytoscape_data])
def test_the_json_of_networkx(write):
    graph = nx.Graph([((0, 1), "b", {"weight": 2.5}), ("b", 3, {"weight": -1})])
    graph.add_node("alone")
    problem = read(json.dumps(write(graph)))
    assert problem.labels == tuple(graph)
    for row in strings(4):
        side = [node for node, bit in problem.values(row).items() if bit]
        assert -problem.cost(row) == nx.cut_size(graph, side, weight="weight")


def test_the_json_of_rustworkx():
    graph = rx.PyGraph()
    graph.extend_from_weighted_edge_list([(0, 1, 2.0), (1, 2, -3.0)])
    text = rx.node_link_json(graph, edge_attrs=lambda weight: {"weight": str(weight)})
    assert read(text) == qp.as_problem(graph)


STAR = nx.star_graph(2)
nx.set_node_attributes(STAR, {0: 5.0, 1: 1.5, 2: 2.0}, "weight")


@pytest.mark.parametrize(
    "text",
    [
        "p edge 3 2\nn 1 5\nn 2 1.5\nn 3 2\ne 1 2\ne 1 3\n",
        "\n".join(nx.generate_graphml(STAR)),
        "\n".join(nx.generate_gml(STAR)),
        json.dumps(nx.node_link_data(STAR)),
    ],
    ids=["dimacs", "graphml", "gml", "json"],
)
def test_node_weights_in_files(text):
    found = answers(read(text, kind="independent-set"))
    assert found == {(0, 0, 0): 0, (1, 0, 0): 5, (0, 1, 0): 1.5, (0, 0, 1): 2, (0, 1, 1): 3.5}
    with pytest.warns(qp.QAOAWarning, match="node weights"):
        read(text)


@pytest.mark.parametrize("first", ["a", np.int64(0)])
def test_a_dictionary_of_terms_as_python_prints_its_keys(first):
    terms = {(first,): 2, (first, 1): -3, (): 1}
    problem = read(json.dumps({str(term): w for term, w in terms.items()}), kind="qubo")
    assert problem.labels == (first, 1)
    assert [problem.cost(x) for x in ([0, 1], [1, 0], [1, 1])] == [1, 3, 0]


OR_LIBRARY = "2\n2 2\n1 1 3\n1 2 -1\n3 3\n1 3 4\n2 2 -5\n2 3 2\n"


def test_an_instance_of_or_library():
    matrices = [[3, -1], [-1, 0]], [[0, 0, 4], [0, -5, 2], [4, 2, 0]]
    for number, matrix in enumerate(matrices, 1):
        problem = read(OR_LIBRARY, kind="qubo-max", instance=number)
        for x in strings(len(matrix)).astype(int):
            assert -problem.cost(x) == x @ matrix @ x
    alone = read("1\n2 2\n1 1 3\n1 2 -1\n", kind="qubo-max")
    assert alone == read(OR_LIBRARY, kind="qubo-max", instance=1)


@pytest.mark.parametrize(
    ("text", "kind", "instance", "cause"),
    [
        (OR_LIBRARY, None, 1, "--as qubo-max"),
        (OR_LIBRARY, "qubo-max", None, "1 to 2 with --instance"),
        (OR_LIBRARY, "qubo-max", 3, "holds 2 instances"),
        ("3" + OR_LIBRARY[1:], "qubo-max", 1, "ends after 2"),
        ("1" + OR_LIBRARY[1:], "qubo-max", 1, "the end of the file"),
        (OR_LIBRARY[:-6], "qubo-max", 1, "declares 3 entries"),
        ("1 2\n2 3\n", None, 2, "holds one problem"),
    ],
)
def test_a_wrong_instance_is_named(text, kind, instance, cause):
    with pytest.raises(qp.InputError, match=cause):
        read(text, kind=kind, instance=instance)


@pytest.mark.parametrize(
    ("text", "suffix", "name"),
    [("+1 x1 +1 x2 >= 1;", "opb", "OPB"), ("DIMENSION : 2\n", "tsp", "TSPLIB")],
)
def test_a_foreign_format_is_named_once(text, suffix, name):
    with pytest.raises(qp.InputError) as refusal:
        read(text, f"file.{suffix}")
    assert str(refusal.value).count(name) == 1

"""Counts that a user already has, and the round trip through an exported circuit."""

import json

import numpy as np
import pandas as pd
import pytest
from qiskit import qasm3, qpy
from qiskit.primitives import BitArray, StatevectorSampler
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.transpiler import CouplingMap
from qiskit_aer import AerSimulator
from qiskit_aer.primitives import SamplerV2

import qiskit_qaoa_params as qp
from qiskit_qaoa_params.cli import main

FIELDS = qp.Ising({(0,): 1, (1,): 2, (2,): 4})  # A bit of 1 gains twice its weight.
COUNTS = {"001": 3, "110": 1}
ROWS = [[1, 0, 0]] * 3 + [[0, 1, 1]]
GAPPED = qp.Sat([[1, -2], [2, 4], [-4, 5, 6], [-1, 6], [-6, -2], [5], [-1, -5, 4]])  # 3 is unused.


@pytest.mark.parametrize(
    "counts",
    [
        COUNTS,
        {"0 01": 3.0, "1 10": np.int64(1), "1 11": 0},
        {"0x1": 3, "0x6": 1},
        {1: 3, 6: 1},
        ["001", "110", "001", "001"],
        BitArray.from_counts(COUNTS),
        ROWS,
        np.array(ROWS, dtype=bool),
    ],
)
def test_every_shape_gives_the_same(counts):
    found = qp.score(FIELDS, counts, seed=1)
    assert (found.energy, found.energy_error) == pytest.approx((2.5, 2.5))
    assert (found.best.assignment, found.best.cost, found.counts) == ([0, 1, 1], -5, COUNTS)
    assert (found.success_probability, found.approximation_ratio) == (0, 4.5 / 14)
    assert found == qp.score(FIELDS, {"100": 3, "011": 1}, reverse=True, seed=1)


@pytest.mark.parametrize(
    ("counts", "message"),
    [
        ({"01": 1}, "2 bits, but the problem has 3"),
        ({"0x8": 1}, "4 bits"),
        ({"01": 1, "011": 1}, "differ in length"),
        ({"001": 0.5}, "no whole number"),
        ({"001": -1}, "no whole number"),
        ({"001": float("nan")}, "no whole number"),
        ({"001": 10**12}, "at most"),
        ({"001": 10**400}, "too large"),
        ({"0a1": 1}, "no bit string"),
        ({}, "no shot"),
        ([[1, -1, 1]], "for spins"),
        ([[1, 0], [1]], "differ in length"),
        ([0, 1, 1], "counts must be"),
        (None, "counts must be"),
        (BitArray.from_counts([COUNTS, COUNTS]), "2 circuits"),
    ],
)
def test_bad_counts_are_named(counts, message):
    with pytest.raises(qp.InputError, match=message):
        qp.score(FIELDS, counts)


def test_the_wrong_order_gets_a_warning():
    graph = qp.random_regular(14, seed=1)
    counts = qp.solve(graph, "qaa-init", 2, seed=1).counts
    assert qp.score(graph, counts, seed=1).notes == ()
    with pytest.warns(qp.QAOAWarning, match="opposite bit order"):
        assert "opposite" in qp.score(graph, counts, reverse=True, seed=1).notes[-1]


@pytest.mark.parametrize("problem", [GAPPED, qp.random_portfolio(6, 2, seed=1)], ids=repr)
def test_it_is_the_measured_half_of_a_result(problem):
    how = {"local_search": True, "seed": 1}
    run = qp.evaluate(
        problem, qp.Angles([0.4], [0.3]), evaluator=qp.BuiltinEvaluator(shots=300), **how
    )
    for counts in run.counts, run.qubit_counts:
        found = qp.score(problem, counts, **how)
        for name in "energy", "energy_error", "success_probability", "approximation_ratio":
            assert getattr(found, name) == pytest.approx(getattr(run, name))
        assert (found.best.cost, found.counts) == (run.best.cost, run.counts)
        assert found.comparison.raw.control == run.comparison.raw.control


@pytest.mark.parametrize("is_routed", [False, True])
def test_export_run_elsewhere_and_score(is_routed):
    device = GenericBackendV2(8, coupling_map=CouplingMap.from_line(8), seed=1)
    result = qp.solve(GAPPED, "qaa-init", 1, mixer=qp.WarmStartMixer([0, 0, 0, 1, 1, 0]), seed=1)
    circuit = result.circuit(backend=device if is_routed else None, measure=True)
    sampler = SamplerV2(seed=1) if is_routed else StatevectorSampler(seed=1)
    found = qp.score(GAPPED, elsewhere := sampler.run([circuit], shots=4000).result(), seed=1)
    assert abs(found.energy - result.energy) < 4 * found.energy_error < 0.1
    assert found.comparison.raw.control.energy < found.random_guess.energy - 0.3  # Its own start.
    with pytest.warns(qp.QAOAWarning, match="exported for another problem"):
        qp.score(qp.Sat([*GAPPED.clauses, [1]]), elsewhere[0])


@pytest.mark.parametrize("suffix", ["qpy", "qasm"])
def test_the_round_trip_on_the_command_line(suffix, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    qp.write_problem(GAPPED, "f.cnf")
    (result := qp.solve(GAPPED, "qaa-init", 2, seed=1)).save("r.json")
    export = "circuit f.cnf --angles r.json --backend fake_manila --measure --out"
    assert main([*export.split(), f"c.{suffix}"]) == 0
    with (tmp_path / f"c.{suffix}").open("rb") as file:
        circuit = qpy.load(file)[0] if suffix == "qpy" else qasm3.loads(file.read().decode())
    counts = AerSimulator(seed_simulator=1).run(circuit, shots=4000).result().get_counts()
    (tmp_path / "counts.json").write_text(json.dumps(counts))
    capsys.readouterr()
    assert main(["score", "f.cnf", "counts.json", "--json", "--plot", "c.svg"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert abs(found["energy"] - result.energy) < 4 * found["energy_error"]


@pytest.mark.parametrize(
    ("text", "flags", "status"),
    [
        ("bits,count\n001,3\n# A remark.\n110\n", [], 0),
        ('["001", "001", "001", "110"]', [], 0),
        (json.dumps({"device": "x", "counts": {"3": {}, "5": COUNTS}}), ["--key", "5"], 0),
        (json.dumps({"device": "x", "counts": {"3": {}, "5": COUNTS}}), [], 2),
        (json.dumps(COUNTS), ["--key", "5"], 2),
        ("001 three\n", [], 2),
        ("", [], 2),
    ],
)
def test_files_of_counts(text, flags, status, tmp_path, capsys):
    qp.write_problem(FIELDS, file := tmp_path / "p.json")
    (counts := tmp_path / "counts").write_text(text)
    assert main(["score", str(file), str(counts), "--json", *flags]) == status
    assert status or json.loads(capsys.readouterr().out)["qubit_counts"] == COUNTS


def test_a_saved_result_brings_its_own_control(tmp_path, capsys):
    idle = qp.Angles([0.0], [0.0], mixer=qp.WarmStartMixer([1, 1, 1], 0.1))
    run = qp.evaluate(FIELDS, idle, evaluator=qp.BuiltinEvaluator(shots=500), seed=1)
    run.save(saved := tmp_path / "r.json")
    qp.write_problem(FIELDS, file := tmp_path / "p.json")
    assert main(["score", str(file), str(saved), "--seed", "1", "--json"]) == 0
    raw = json.loads(capsys.readouterr().out)["comparison"]["raw"]
    assert (raw["verdict"], raw["control"]["energy"]) == (
        "undecided",
        run.comparison.raw.control.energy,
    )


def test_the_zeros_of_unused_variables_are_no_sign_of_the_wrong_order():
    problem = qp.Ising({(0, 2): 1, (2, 5): -2, (5,): 0.7, (0,): -0.3, (2, 6): 1})
    run = qp.evaluate(
        problem, qp.Angles([0], [0]), evaluator=qp.BuiltinEvaluator(shots=2000), seed=1
    )
    assert not any("order" in note for note in qp.score(problem, run.counts).notes)


@pytest.mark.filterwarnings("ignore:these shots score")
def test_a_stuck_device_is_not_flattered():
    stuck = qp.score(qp.random_sk(10, seed=0), {"0" * 10: 100}, seed=1)
    assert any("one string" in note for note in stuck.notes)
    model = qp.ConstrainedModel(
        zip(range(6)),
        {(k,): 9 for k in range(6)},
        [("some", dict.fromkeys(range(6), 1), 5, 5)],
        penalty=0.1,
    )
    found = qp.score(model, {"0" * 6: 100}, local_search=True, seed=1).comparison.raw
    assert (found.by_mean, found.verdict) == ("better", "undecided")


def test_a_note_says_that_local_search_leaves_a_users_own_groups():
    found = qp.score(
        FIELDS, {"001": 2, "010": 2}, mixer=qp.XYMixer([(range(3), 1)]), local_search=True
    )
    assert (found.answer.assignment, "do not keep them" in found.notes[-1]) == ([1, 1, 1], True)


def test_a_data_frames_columns_go_by_name():
    problem = qp.Qubo({("b",): 1, ("a",): -2, ("c",): 4})
    frame = pd.DataFrame({"a": [1, 1], "b": [0, 0], "c": [0, 0]})
    assert qp.score(problem, frame).energy == -2
    assert qp.score(problem, pd.DataFrame(frame.to_numpy())).energy == 1
    with pytest.raises(qp.InputError, match="are not the variables"):
        qp.score(problem, frame.rename(columns={"c": "count"}))

"""Saved angles bring the penalty for which they were found."""

import json

import pytest

import qiskit_qaoa_params as qp
from qiskit_qaoa_params.cli import main

MODEL = "Maximize\n 3 a + 2 b + {} c\nSubject To\n w: a + b + c = 2\nBinaries\n a b c\nEnd\n"


@pytest.fixture
def saved(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, weight in ("model.lp", 4), ("other.lp", 5):
        (tmp_path / name).write_text(MODEL.format(weight))
    result = qp.solve(qp.read_problem("model.lp"), "qaa-init", 2, penalty=20, seed=1)
    result.save("saved.json")
    return result


def printed(capsys, command):
    assert main([*command.split(), "--json"]) == 0
    return json.loads(capsys.readouterr().out)


@pytest.mark.parametrize(
    "command", ["evaluate {} --angles saved.json", "score {} saved.json --seed 1"]
)
def test_only_the_same_model_takes_it_and_the_flag_wins(saved, capsys, command):
    def penalty(file):
        return printed(capsys, command.format(file))["definition"]["penalty"]

    assert [penalty("model.lp"), penalty("model.lp --penalty 7")] == [20, 7]
    assert penalty("other.lp") == qp.read_problem("other.lp").penalty != 20


def test_the_exported_circuit_has_it(saved, tmp_path):
    for name, flags in ("kept", ""), ("given", "--penalty 20"), ("other", "--penalty 7"):
        assert main(f"circuit model.lp --angles saved.json --out {name}.qasm {flags}".split()) == 0
    kept, given, other = (
        (tmp_path / f"{name}.qasm").read_text() for name in ("kept", "given", "other")
    )
    assert kept == given != other


def test_the_forecast_has_it(saved, capsys):
    found = printed(capsys, "forecast model.lp --angles saved.json")
    assert found["ideal_energies"] == pytest.approx([saved.ideal.energy])

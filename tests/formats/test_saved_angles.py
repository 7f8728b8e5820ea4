import json

import numpy as np
import pytest
from qiskit.circuit.library import qaoa_ansatz
from qiskit.quantum_info import Statevector

import qiskit_qaoa_params as qp
from tests import reference

ANGLES = qp.Angles([0.2, 0.4], [0.5, 0.3])
FLAT = [0.5, 0.3, 0.2, 0.4]
EARLIER = {"optimized_params": [1, 1], "optimized_qaoa_angles": [1, 1]}
LAST = {"optimized_params": [9, 9], "optimized_qaoa_angles": FLAT, "energy": "NA"}


def read(tmp_path, data):
    (tmp_path / "angles.json").write_text(json.dumps(data))
    return qp.read_angles(tmp_path / "angles.json")


@pytest.mark.parametrize(
    "data",
    [
        ANGLES.to_dict(),
        {"format": 1, "angles": ANGLES.to_dict()},
        {"args": {}, "10": LAST, "9": EARLIER, "params_provider": EARLIER},
        {"params_provider": LAST},
        {"0": LAST | {"1": EARLIER}},
        LAST | {"1": EARLIER},
        {"0": {"optimized_params": FLAT}},
        {"0": {"optimized_params": FLAT, "optimized_qaoa_angles": [0.75]}},
    ],
)
def test_reads(tmp_path, data):
    assert read(tmp_path, data) == ANGLES


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ([0.1, 0.2], "no angles"),
        ({"gamma": [1], "beta": [1]}, "factor of 2"),
        ({"gammas": [1, 2], "betas": [1]}, "2 gammas and 1 betas"),
        ({"gammas": "1", "betas": [1]}, "real numbers"),
        ({"0": {"optimized_params": [0.75]}}, "two angles"),
    ],
)
def test_refuses(tmp_path, data, message):
    with pytest.raises(qp.InputError, match=f"angles.json: .*{message}"):
        read(tmp_path, data)


def test_a_real_result_of_the_pipeline():
    path = reference.shared("results/20240815_113446_000042_20nodes_random7regular.json")
    assert qp.read_angles(path) == qp.Angles([0.19974528971646474], [0.44901865190957657])


def test_qokits_table_is_the_other_table():
    ours = json.loads(reference.shared("angles/fixed_angle_conjecture.json").read_text())["3"]["2"]
    path = reference.shared("angles/fixed_angles_for_regular_graphs.json")
    theirs = json.loads(path.read_text())["1"]
    angles = qp.Angles.from_qokit(theirs["gamma"] + theirs["beta"])
    assert angles.to_qokit() == pytest.approx(theirs["gamma"] + theirs["beta"])
    assert [*angles.gammas, *angles.betas] == pytest.approx(ours["gamma"] + ours["beta"])


@pytest.mark.parametrize("maximize", [True, False])
def test_qokits_layers_give_the_same_outcomes_in_either_sense(maximize):
    problem, costs = reference.random_problem(np.random.default_rng(0), 3)
    values = ANGLES.to_qokit(maximize=maximize)
    half = problem.to_operator() * (-0.5 if maximize else 0.5)
    theirs = qaoa_ansatz(half, reps=2).assign_parameters([*values[2:], *values[:2]])
    assert Statevector(theirs).probabilities() == pytest.approx(
        reference.probabilities(costs, ANGLES)
    )
    assert qp.Angles.from_qokit(values, maximize=maximize) == ANGLES


def test_qokits_labs_angles_reach_their_published_success():
    table = json.loads(reference.shared("angles/labs.json").read_text())["best"]
    row = next(each for each in table if (each["variables"], each["depth"]) == (10, 4))
    published = [*np.multiply(row["gammas"], 2), *np.negative(row["betas"])]
    spins = 1 - 2 * (np.arange(1024)[:, None] >> np.arange(10) & 1)
    costs = sum((spins[:, :-k] * spins[:, k:]).sum(axis=1) ** 2 for k in range(1, 10))
    found = reference.probabilities(costs, qp.Angles.from_qokit(published, maximize=False))
    assert found[costs == costs.min()].sum() == pytest.approx(row["success"])


def test_the_pipeline_maximises_minus_the_cost_with_the_same_outcomes():
    problem, costs = reference.random_problem(np.random.default_rng(0), 3)
    theirs = qaoa_ansatz(-problem.to_operator(), reps=2).assign_parameters(ANGLES.to_pipeline())
    assert Statevector(theirs).probabilities() == pytest.approx(
        reference.probabilities(costs, ANGLES)
    )


@pytest.mark.parametrize("tool", ["qiskit", "pipeline", "qokit"])
def test_there_and_back(tool):
    assert getattr(qp.Angles, f"from_{tool}")(getattr(ANGLES, f"to_{tool}")()) == ANGLES
    with pytest.raises(qp.InputError, match="no biased mixer"):
        getattr(qp.Angles([1], [1], [0.5]), f"to_{tool}")()

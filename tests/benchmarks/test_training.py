"""The figures of docs/reference/benchmarks/training.md. Trials used other seeds and sizes."""

import json
import time

import numpy as np
import pytest

import qiskit_qaoa_params as qp
from qiskit_qaoa_params.analysis import scaling
from tests.reference import shared

ANGLES = qp.Angles(np.linspace(0.15, 0.43, 14), np.linspace(0.29, 0.11, 14))
SIZES = list(range(12, 21))


def eight_sat(size, seed=0):
    return qp.random_sat(size, k=8, density=176.54, seed=seed)


def model(length, density, sizes, count):
    return {
        "model": "sat",
        "length": length,
        "density": density,
        "variables": sizes,
        "count": count,
    }


def timed(function):
    start = time.perf_counter()
    return function(), time.perf_counter() - start


def test_the_set_up_beside_one_energy():
    rows = []
    for seed in range(12):
        problem, draw = timed(lambda seed=seed: eight_sat(20, seed))
        simulator, table = timed(lambda problem=problem: qp.Simulator(problem))
        rows.append(
            (draw, table, min(timed(lambda s=simulator: s.energy(ANGLES))[1] for _ in "abcde"))
        )
    draw, table, energy = np.median(rows, axis=0)
    print(f"\ndraw {draw:.3f} s, table {table:.3f} s, energy {energy:.3f} s")
    assert (table <= energy, draw <= 2 * energy) == (True, True)


def test_the_time_of_a_training():
    qp.train(eight_sat(8), 2)  # Loads the kernels.
    _, seconds = timed(lambda: qp.train(model(8, 176.54, 12, 100), 14, held_out=0, seed=2))
    print(f"\n100 instances at depth 14: {seconds:.1f} s")
    assert seconds <= 10


def test_the_time_of_a_sweep(tmp_path):
    spec = {"problems": model(8, 176.54, SIZES, 200), "strategies": [qp.Trained(angles=ANGLES)]}
    spec |= {"depths": 14, "seeds": 1, "readout_shots": 0}
    tally, seconds = timed(lambda: qp.run_study(spec, tmp_path))
    print(f"\n{tally.done} instances: {seconds:.0f} s")
    assert (tally.done, seconds <= 60) == (1800, True)


@pytest.mark.parametrize(("length", "depth"), [(4, 10), (8, 14), (8, 30)])
def test_k_sat_beside_the_published_angles(length, depth, tmp_path):
    table = json.loads(shared("angles/k_sat.json").read_text())
    (row,) = (each for each in table if (each["length"], each["depth"]) == (length, depth))
    density = row["clauses_per_variable"]
    ours, seconds = timed(
        lambda: qp.train(model(length, density, [12, 14, 16], 100), depth, seed=2)
    )
    theirs = qp.Trained(angles=qp.Angles(row["gammas"], row["betas"]))
    rivals = [{"name": ours, "label": "ours"}, {"name": theirs, "label": "published"}]
    spec = {"problems": model(length, density, SIZES[::2], 200), "strategies": rivals}
    qp.run_study(spec | {"depths": depth, "seeds": 1, "readout_shots": 0}, tmp_path)
    frame = qp.load_study(tmp_path).frame()
    means = frame.pivot_table("success_probability", "num_variables", "strategy")
    shares = means.ours / means.published
    print(
        f"\n{length}-SAT, depth {depth}, trained in {seconds:.0f} s", means.assign(share=shares).T
    )
    print(scaling(frame)[["strategy", "statistic", "exponent", "error", "grover_exponent"]])
    assert np.log(shares).mean() >= 0


def test_labs_beside_the_published_schedule():
    table = json.loads(shared("angles/labs.json").read_text())["fixed_schedule"]
    published = {each["variables"]: each["success"] for each in table if each["depth"] == 12}
    family = [qp.labs(size) for size in range(10, 19)]
    trained, seconds = timed(lambda: qp.train(family, 12, objective="success", held_out=0, seed=2))
    shares = [
        qp.solve(qp.labs(size), trained, readout_shots=0).success_probability / published[size]
        for size in range(20, 27)
    ]
    print(f"\n{seconds:.1f} s: {np.round(shares, 2)}, {np.exp(np.log(shares).mean()):.3f}")
    assert np.log(shares).mean() >= np.log(0.9)


def test_the_speed_of_a_mixer_on_a_vector():
    simulator, angles = qp.Simulator(qp.random_sat(10, seed=1)), ([0.3] * 4, [0.4] * 4)

    class ByGates(qp.Mixer):
        append_start, append_layer = qp.GroverMixer.append_start, qp.GroverMixer.append_layer

    seconds = {
        mixer.name: min(
            timed(lambda m=mixer: simulator.energy(qp.Angles(*angles, mixer=m)))[1]
            for _ in range(9)
        )
        for mixer in (qp.XMixer(), qp.GroverMixer(), ByGates())
    }
    print({name: f"{1e3 * each:.3f} ms" for name, each in seconds.items()})
    assert seconds["grover"] < seconds["ByGates"] / 20

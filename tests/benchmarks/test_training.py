"""The figures of docs/reference/benchmarks/training.md. Trials used other seeds and sizes."""

import json
import time
from functools import partial

import numpy as np
import pytest

import qiskit_qaoa_params as qp
from qiskit_qaoa_params.analysis import scaling
from tests.benchmarks.figures import small
from tests.reference import shared

near = partial(pytest.approx, abs=0.01)  # The margin of a share of the rival's success.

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


def test_the_set_up_beside_one_energy(clock):
    rows = []
    for seed in range(12):
        problem, draw = timed(lambda seed=seed: eight_sat(20, seed))
        simulator, table = timed(lambda problem=problem: qp.Simulator(problem))
        rows.append(
            (draw, table, min(timed(lambda s=simulator: s.energy(ANGLES))[1] for _ in "abcde"))
        )
    draw, table, energy = np.median(rows, axis=0)
    print(f"\ndraw {draw:.3f} s, table {table:.3f} s, energy {energy:.3f} s")
    for pair in (draw, 0.039), (table, 0.029), (energy, 0.059):
        clock.seconds(*pair)


@pytest.mark.parametrize(
    ("size", "count", "depth", "published"), [(12, 100, 14, 5.9), small(8, 6, 3, None)]
)
def test_the_time_of_a_training(size, count, depth, published, clock):
    qp.train(eight_sat(8), 2)  # Loads the kernels.
    family = model(8, 176.54, size, count)
    trained, seconds = timed(lambda: qp.train(family, depth, held_out=0, seed=2))
    found = qp.solve(eight_sat(size), trained, readout_shots=0)
    gain = found.success_probability / found.random_guess.success_probability
    print(f"\n{count} instances at depth {depth}: {seconds:.1f} s, {gain:.1f} times a guess")
    assert gain > 5
    clock.seconds(seconds, published)


def test_the_time_of_a_sweep(tmp_path, clock):
    spec = {"problems": model(8, 176.54, SIZES, 200), "strategies": [qp.Trained(angles=ANGLES)]}
    spec |= {"depths": 14, "seeds": 1, "readout_shots": 0}
    tally, seconds = timed(lambda: qp.run_study(spec, tmp_path))
    print(f"\n{tally.done} instances: {seconds:.0f} s")
    assert tally.done == 1800
    clock.seconds(seconds, 120)


@pytest.mark.parametrize(
    ("length", "depth", "published"),
    [
        (4, 10, [1.009, 1.008, 1.009, 1.008, 1.009]),
        (8, 14, [0.998, 1.002, 1.004, 1.003, 1.010]),
        (8, 30, [1.000, 0.998, 1.005, 1.014, 1.014]),
    ],
)
def test_k_sat_beside_the_published_angles(length, depth, published, tmp_path):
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
    assert np.isfinite(frame.success_probability).sum() == 2 * 5 * 200
    means = frame.pivot_table("success_probability", "num_variables", "strategy")
    shares = means.ours / means.published
    print(
        f"\n{length}-SAT, depth {depth}, trained in {seconds:.0f} s", means.assign(share=shares).T
    )
    print(scaling(frame)[["strategy", "statistic", "exponent", "error", "grover_exponent"]])
    assert shares.tolist() == near(published)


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
    assert np.exp(np.log(shares).mean()) == near(0.92)


def test_the_speed_of_a_mixer_on_a_vector(clock):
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
    fast, slow = (qp.Angles(*angles, mixer=each) for each in (qp.GroverMixer(), ByGates()))
    assert simulator.energy(fast) == pytest.approx(simulator.energy(slow))
    clock.at_least(seconds["ByGates"] / seconds["grover"], 149 / 0.11)

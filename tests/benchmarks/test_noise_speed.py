"""The noisy simulator beside Aer, in one run. See docs/reference/benchmarks/noise.md.

Times are wall-clock seconds of ``qp.evaluate`` on all cores, once its circuit is compiled.
"""

import math
import multiprocessing
import time
import tracemalloc
import warnings

import numpy as np
import pytest

import qiskit_qaoa_params as qp
from qiskit_qaoa_params.simulation.threads import usable_cores
from tests.benchmarks.figures import COUNT_MARGIN, small

ANGLES = qp.Angles([0.2, 0.35, 0.45, 0.55], [0.55, 0.4, 0.3, 0.15])
KINDS = {"3-SAT": qp.random_sat, "3-regular": qp.random_regular}
SHOTS = (200, 4000)
PATIENCE = 45  # The seconds that Aer gets for one evaluation.

pytestmark = pytest.mark.filterwarnings("ignore::qiskit_qaoa_params.errors.QAOAWarning")


def evaluator(noise, method=None):
    if noise == "fake_fez":
        return qp.evaluator_for(noise, method=method)
    model = qp.uniform_noise(one_qubit_error=3e-4, two_qubit_error=3e-3, readout_error=0.01)
    return qp.evaluator_for(
        "aer" if method else "builtin", noise_model=model, shots=1, method=method
    )


def timed(problem, chosen, shots, seed=0):
    chosen.shots, start = shots, time.perf_counter()
    found = qp.evaluate(problem, ANGLES, evaluator=chosen, seed=seed)
    return time.perf_counter() - start, found


def run_aer(problem, noise, method, pipe):
    """Send times and energies for rising shots. The first call compiles, so it is repeated."""
    warnings.simplefilter("ignore")
    chosen = evaluator(noise, method)
    chosen.prepare(qp.Request(problem, (ANGLES,), 1))
    pipe.send("ready")
    # A density matrix is evolved once, whatever the shots.
    for shots in [200] if method == "density_matrix" else [2, 2, 8, 40, 200, 4000]:
        taken, found = timed(problem, chosen, shots)
        pipe.send((shots, taken, found.energy))
        if taken * (20 if shots == 200 else 4) > PATIENCE / 2 and shots > 2:
            break
    pipe.send(None)


def aers_runs(problem, noise, method):
    """The seconds and the energies of the runs that finished, each by its shots."""
    context = multiprocessing.get_context("spawn")
    ours, theirs = context.Pipe()
    process = context.Process(target=run_aer, args=(problem, noise, method, theirs))
    process.start()
    theirs.close()  # So that a crash is an error here, and is not taken for slowness.
    times, energies = {}, {}
    try:
        ours.recv()
        while ours.poll(PATIENCE) and (found := ours.recv()):
            shots, times[shots], energies[shots] = found
    finally:
        process.kill()
        process.join()
    return times, energies


def scaled(times, method):
    """Seconds by shots, and whether each was scaled up from fewer, less the fixed time of a job."""
    if method == "density_matrix":
        return dict.fromkeys(SHOTS, (times[200], False)) if times else {}
    if len(times) < 2:
        return {}
    most = max(times)
    each = max(0, times[most] - times[2]) / (most - 2)
    return {n: (times.get(n, times[most] + each * (n - most)), n not in times) for n in SHOTS}


PURE = ["statevector", "matrix_product_state"]
ALL = [*PURE, "density_matrix"]


# Our seconds and the times as fast are for each of SHOTS. The latter are None where Aer gave up.
@pytest.mark.parametrize(
    ("noise", "kind", "size", "methods", "published_seconds", "published_ratios"),
    [
        ("rates", "3-SAT", 12, ALL, (0.0074, 0.050), (250, 720)),
        ("rates", "3-SAT", 16, PURE, (0.044, 0.68), (710, 900)),
        ("rates", "3-SAT", 20, PURE, (0.75, 14), (790, 820)),
        ("rates", "3-regular", 12, ALL, (0.0055, 0.017), (130, 840)),
        ("rates", "3-regular", 16, PURE, (0.014, 0.12), (420, 960)),
        ("rates", "3-regular", 20, PURE, (0.18, 2.3), (570, 880)),
        ("fake_fez", "3-SAT", 12, ALL, (0.0086, 0.071), (2600, 6300)),
        ("fake_fez", "3-SAT", 16, PURE, (0.053, 0.91), (2900, 3300)),
        ("fake_fez", "3-SAT", 20, PURE, (0.88, 17), None),
        ("fake_fez", "3-regular", 12, ALL, (0.0070, 0.032), (600, 580)),
        ("fake_fez", "3-regular", 16, PURE, (0.039, 0.56), (370, 500)),
        ("fake_fez", "3-regular", 20, PURE, (0.66, 11), (420, 500)),
        small("rates", "3-regular", 6, ["density_matrix"], (None, None), (None, None)),
    ],
)
def test_against_aers_fastest_method(
    noise, kind, size, methods, published_seconds, published_ratios, clock
):
    problem, chosen = KINDS[kind](size, seed=1), evaluator(noise)
    first, found = timed(problem, chosen, SHOTS[0])
    assert math.isfinite(found.energy)
    runs = {method: aers_runs(problem, noise, method) for method in methods}
    aers = {method: scaled(times, method) for method, (times, _) in runs.items()}
    repeats, rows = {16: 3, 20: 1}.get(size, 15), []
    for shots in SHOTS:
        ours = np.median([timed(problem, chosen, shots, seed)[0] for seed in range(repeats)])
        rivals = [(*times[shots], method) for method, times in aers.items() if times]
        theirs, is_scaled, method = min(rivals, default=(math.nan, False, "none finished"))
        print(
            f"\n| {noise} | {kind} | {size} | {shots:,} | {ours:.3g} | {theirs:.3g}"
            f"{'*' * is_scaled} | {method} | {theirs / ours:,.0f} | first call {first:.2g} s"
        )
        rows.append((ours, theirs / ours))
    if published_ratios:
        assert any(aers.values()), "none of Aer's methods finished"
        # Both did the same work if their energies agree, here within four standard errors.
        for shots, energy in (pair for _, energies in runs.values() for pair in energies.items()):
            error = found.energy_error * math.sqrt(1 + SHOTS[0] / shots)
            assert energy == pytest.approx(found.energy, abs=4 * error)
        for (_, ratio), published in zip(rows, published_ratios, strict=True):
            clock.at_least(ratio, published)
    for (ours, _), published in zip(rows, published_seconds, strict=True):
        clock.seconds(ours, published)


def test_a_whole_solve_on_a_device(clock):
    start = time.perf_counter()
    result = qp.solve(qp.random_sat(12, seed=2), evaluator="fake_fez", max_shots=20_000, seed=1)
    print(f"\n{result.ledger.shots:,} shots in {(taken := time.perf_counter() - start):.1f} s")
    assert 0 < result.ledger.shots <= 20_000
    assert result.energy < result.random_guess.energy
    clock.seconds(taken, 4.4)


def test_memory_is_a_statevector_a_thread():
    problem, chosen = qp.random_sat(20, seed=1), evaluator("rates")
    request = qp.Request(problem, (ANGLES,), 200)
    chosen.estimate(qp.Request(qp.random_sat(6, seed=1), (ANGLES,), 1))  # Loads the kernels.
    chosen.prepare(request)
    tracemalloc.start()
    chosen.estimate(request)
    states = tracemalloc.get_traced_memory()[1] / (16 << 20) / usable_cores()
    tracemalloc.stop()
    print(f"\n{states:.2f} double-precision statevectors a thread")
    assert 0 < states <= (1 + COUNT_MARGIN) * 1.01

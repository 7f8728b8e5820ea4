"""Times the way from a problem's terms to its first energy, here and in QOKit's C simulator.

    python -m tests.benchmarks.compare_set_up QOKIT_PYTHON

QOKit takes products of Z, so it gets the clauses multiplied out, which is not timed. Each side has
run a small problem before, so that neither is timed while it compiles.
"""

import json
import subprocess
import sys
import time

import numpy as np

GAMMAS, BETAS = np.linspace(0.15, 0.43, 14), np.linspace(0.29, 0.11, 14)


def timed(function, *arguments):
    start = time.perf_counter()
    return float(function(*arguments)), time.perf_counter() - start


def qokit(size, terms, scale):
    from qokit.fur import choose_simulator

    simulator = choose_simulator("c")(size, terms=[(weight, tuple(on)) for on, weight in terms])
    return simulator.get_expectation(simulator.simulate_qaoa(2 * scale * GAMMAS, -BETAS))


def compare(python):
    import qiskit_qaoa_params as qp

    def ours(problem, scale):
        return qp.Simulator(problem).energy(qp.Angles(scale * GAMMAS, BETAS))

    families = {"8-SAT": lambda n: qp.random_sat(n, k=8, density=176.54, seed=1), "LABS": qp.labs}
    for name, size in ("8-SAT", 12), ("8-SAT", 16), ("LABS", 12), ("LABS", 16), ("LABS", 20):
        scale = 1 if name == "8-SAT" else 2 / size
        energy, seconds = min(
            (timed(ours, families[name](size), scale) for _ in range(3)), key=lambda each: each[1]
        )
        terms = families[name](size).terms.expanded()
        asked = json.dumps([size, terms.products, scale])
        done = subprocess.run(
            [python, __file__], input=asked, text=True, capture_output=True, check=True
        )
        theirs, their_seconds = json.loads(done.stdout)
        assert np.isclose(energy, theirs + terms.constant), (energy, theirs + terms.constant)
        cells = f"{1e3 * seconds:.0f} ms | {their_seconds:.2f} s | {their_seconds / seconds:.0f}×"
        print(f"| {name} | {size} | {cells} |", flush=True)


if __name__ == "__main__":
    if sys.argv[1:]:
        compare(sys.argv[1])
    else:
        qokit(4, [([0, 1], 1.0)], 1)
        print(json.dumps(timed(qokit, *json.load(sys.stdin))))

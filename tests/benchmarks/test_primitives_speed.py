"""The drop-in Estimator beside Aer's, one parameter set a call, as an optimiser calls it."""

from time import perf_counter

import numpy as np
import pytest
from qiskit import transpile
from qiskit.circuit.library import qaoa_ansatz
from qiskit_aer.primitives import EstimatorV2
from qiskit_ibm_runtime.fake_provider import FakeFez

import qiskit_qaoa_params as qp
from tests.benchmarks.figures import small


@pytest.mark.parametrize(("size", "depth", "published"), [(16, 8, 52), small(6, 2, None)])
def test_against_aer(size, depth, published, clock):
    cost = qp.random_sat(size, seed=1).to_operator()
    circuit = qaoa_ansatz(cost, reps=depth)
    estimators = {"Aer": EstimatorV2(), "QAOAEstimator": qp.QAOAEstimator()}
    seconds = {name: [] for name in estimators}
    for values in np.random.default_rng(0).uniform(-1, 1, (8, 2 * depth)):
        energies = []
        for name, estimator in estimators.items():
            start = perf_counter()
            energies.append(float(estimator.run([(circuit, cost, values)]).result()[0].data.evs))
            seconds[name].append(perf_counter() - start)
        assert energies[1] == pytest.approx(energies[0], abs=1e-9)
    later = {name: np.median(times[1:]) for name, times in seconds.items()}
    for name, times in seconds.items():
        print(f"\n{name}: first call {1e3 * times[0]:.0f} ms, later {1e3 * later[name]:.1f} ms")
    ratio = later["Aer"] / later["QAOAEstimator"]
    print(f"ratio {ratio:.1f}")
    clock.at_least(ratio, published)


def test_a_transpiled_circuit_costs_little_more_than_a_plain_one(clock):
    cost = qp.random_regular(16, 3, seed=1).to_operator()
    plain, values, estimator = qaoa_ansatz(cost, 4), np.linspace(0.1, 0.8, 8), qp.QAOAEstimator()
    measured = plain.measure_all(inplace=False)
    device = transpile(measured, FakeFez(), optimization_level=3, seed_transpiler=1)
    pubs = {"plain": (plain, cost), "measured": (measured, cost)}
    pubs["transpiled"], later = (device, cost.apply_layout(device.layout)), {}
    energy = float(EstimatorV2().run([(plain, cost, values)]).result()[0].data.evs)
    for name, pub in pubs.items():
        seconds = []
        for _ in range(12):
            start = perf_counter()
            found = estimator.run([(*pub, values)]).result()[0]
            seconds.append(perf_counter() - start)
            assert found.metadata["simulator"] == "builtin"
            assert float(found.data.evs) == pytest.approx(energy)
        later[name] = np.median(seconds)
        print(f"\n{name}: first {1e3 * seconds[0]:.0f} ms, later {1e3 * later[name]:.1f} ms")
    clock.at_most(later["transpiled"] / later["plain"], 3.0 / 2.1)

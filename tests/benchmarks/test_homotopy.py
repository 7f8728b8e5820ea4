"""The figures of docs/reference/benchmarks/papers.md."""

from functools import partial

import numpy as np
import pytest

import qiskit_qaoa_params as qp
from tests.benchmarks.figures import about, small

near = partial(pytest.approx, abs=0.005)  # The margin of a normalised energy.

GRAPHS = [qp.random_barabasi_albert(10, seed=seed) for seed in range(20)]


def normalised_energy(label, strategy, graphs=GRAPHS, **how):
    results = [qp.solve(graph, strategy, 10, seed=seed, **how) for seed, graph in enumerate(graphs)]
    energies = [1 - (result.ideal or result).approximation_ratio for result in results]
    quartiles = np.percentile(energies, [25, 50, 75])
    jobs = np.median([result.ledger.jobs for result in results])
    print(f"\n{label}: quartiles {quartiles.round(3)}, median jobs {jobs:.0f}")
    return quartiles[1], jobs


def test_exact_values():
    homotopy, jobs = normalised_energy("homotopy", qp.Homotopy())
    assert (homotopy, jobs) == (near(0.035), about(632))
    assert normalised_energy("tqa", qp.TQA()) == (near(0.021), about(32))
    assert homotopy < normalised_energy("trajectories", qp.Trajectories())[0]
    assert homotopy < normalised_energy("random-start", qp.RandomStart(tolerance=1e-5))[0]


@pytest.mark.parametrize(
    ("name", "count", "energy", "jobs"),
    [
        ("homotopy", 5, 0.036, 17),
        ("trajectories", 5, 0.068, 24),
        ("bilinear", 5, 0.033, 23),
        ("itlw", 5, 0.035, 23),
        ("layerwise", 5, 0.097, 23),
        small("homotopy", 1, 0.028, 17),
    ],
)
def test_sampled_values(name, count, energy, jobs):
    how = {"evaluator": qp.BuiltinEvaluator(shots=100), "max_shots": 20_000}
    assert normalised_energy(name, name, GRAPHS[:count], **how) == (near(energy), about(jobs))

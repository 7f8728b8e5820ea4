"""The figures of docs/reference/benchmarks/papers.md."""

import numpy as np

import qiskit_qaoa_params as qp

GRAPHS = [qp.random_barabasi_albert(10, seed=seed) for seed in range(20)]


def normalised_energy(label, strategy, graphs=GRAPHS, **how):
    results = [qp.solve(graph, strategy, 10, seed=seed, **how) for seed, graph in enumerate(graphs)]
    energies = [1 - (result.ideal or result).approximation_ratio for result in results]
    quartiles = np.percentile(energies, [25, 50, 75])
    jobs = np.median([result.ledger.jobs for result in results])
    print(f"\n{label}: quartiles {quartiles.round(3)}, median jobs {jobs:.0f}")
    return quartiles[1]


def test_exact_values():
    homotopy = normalised_energy("homotopy", qp.Homotopy())
    trajectories = normalised_energy("trajectories", qp.Trajectories())
    random = normalised_energy("random-start", qp.RandomStart(tolerance=1e-5))
    assert normalised_energy("tqa", qp.TQA()) < homotopy <= 0.05
    assert homotopy < min(trajectories, random)


def test_sampled_values():
    how = {"evaluator": qp.BuiltinEvaluator(shots=100), "max_shots": 20_000}
    for name in ("homotopy", "trajectories", "bilinear", "itlw", "layerwise"):
        assert normalised_energy(name, name, GRAPHS[:5], **how) < 0.2

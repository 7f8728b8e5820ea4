"""What the twirl changes, and what angles could gain from knowing the noise. All exact, on Aer.

See docs/reference/benchmarks/noise.md.
"""

from functools import partial
from itertools import product

import numpy as np
import pytest
from qiskit_aer import AerSimulator, noise

import qiskit_qaoa_params as qp
from qiskit_qaoa_params.evaluators.qiskit.compiler import Compiler
from qiskit_qaoa_params.evaluators.registry import device_named
from qiskit_qaoa_params.simulation.noise.channels import Channels, PauliChannel
from qiskit_qaoa_params.simulation.noise.sources import DeviceNoise, ModelNoise
from tests.benchmarks.figures import small

near = partial(pytest.approx, abs=0.001)  # The margin of a ratio or a probability.

KINDS = {
    "3-SAT": lambda seed: qp.random_sat(6, seed=seed),
    "3-regular": lambda seed: qp.random_regular(8, 3, seed=seed),
}


def as_pauli_error(channel):
    size = (channel.probabilities.size.bit_length() - 1) // 2
    labels = map("".join, product("IXYZ", repeat=size))
    return noise.pauli_error(
        list(zip(labels, channel.probabilities / channel.probabilities.sum(), strict=True))
    )


def exact_energy(circuit, model, problem, *, twirled):
    channels, plain, measured = Channels(model), circuit.copy_empty_like(), {}
    for each in circuit.data:
        qubits = tuple(circuit.find_bit(qubit).index for qubit in each.qubits)
        if each.name == "measure":
            measured[circuit.find_bit(each.clbits[0]).index] = qubits[0]
            continue
        plain.append(each)
        if twirled and each.name == "delay":
            for channel in channels.of_delay(each.operation, qubits):
                plain.append(as_pauli_error(channel), qubits)
    used = model
    if twirled:
        used = noise.NoiseModel(model.basis_gates)
        for name, qubits, error in channels.errors():
            if name != "readout":
                error = as_pauli_error(PauliChannel.of(error))
                used.add_quantum_error(
                    error, name, qubits
                ) if qubits else used.add_all_qubit_quantum_error(error, name)
    plain.save_probabilities([measured[bit] for bit in sorted(measured)])
    outcomes = AerSimulator(method="density_matrix", noise_model=used).run(plain).result().data(0)
    chances = outcomes["probabilities"]
    for bit in sorted(measured):
        by_bit = chances.reshape(-1, 2, 1 << bit)
        chances = np.einsum("tm,atb->amb", channels.confusion(measured[bit]), by_bit).ravel()
    return chances @ qp.Request(problem, (), None).costs


@pytest.mark.parametrize(
    ("name", "count", "depths", "published"),
    [
        ("fake_fez", 3, (1, 2, 4), [0.052, -0.004, 0.004, 0.011]),
        ("fake_brisbane", 3, (1, 2, 4), [0.094, -0.004, 0.004, 0.014]),
        ("fake_guadalupe", 3, (1, 2, 4), [0.130, 0, 0.006, 0.025]),
        ("t1", 3, (1, 2, 4), [0.070, -0.004, 0.007, 0.035]),
        ("over_rotation", 3, (1, 2, 4), [0.003, 0, 0.006, 0.031]),
        small("over_rotation", 1, (2,), [0.0045, 0.0020, 0.0022, 0.0041]),
    ],
)
def test_what_the_twirl_changes(name, count, depths, published):
    settings = {"t1": 20e-6, "over_rotation": 0.02}
    source = (
        ModelNoise(qp.uniform_noise(**{name: settings[name]}))
        if name in settings
        else DeviceNoise(device_named(name))
    )
    changes, losses = [], []
    for make, seed, depth in product(KINDS.values(), range(count), depths):
        problem = make(seed)
        found = qp.solve(problem, qp.Transfer(instances=8), depth, seed=1, readout_shots=0)
        request = qp.Request(problem, (found.angles,), 1)
        compiled = Compiler(source.target, None, measured=True).compile(request)
        circuit, model = source.applied(
            compiled.circuit.assign_parameters(compiled.values(request)[0])
        )
        true, twirled = (exact_energy(circuit, model, problem, twirled=t) for t in (False, True))
        span = np.ptp(request.costs)
        changes.append((true - twirled) / span)
        losses.append((true - found.energy) / span)
    print(
        f"\n{name}: noise takes {np.mean(losses):.3f} of the ratio; the twirl adds "
        f"{np.mean(changes):+.4f} on average, {np.mean(np.abs(changes)):.4f} in size, and at most "
        f"{np.abs(changes).max():.4f}"
    )
    sizes = np.abs(changes)
    assert [np.mean(losses), np.mean(changes), sizes.mean(), sizes.max()] == near(published)


NOISES = {
    "depolarising 0.003": {"one_qubit_error": 3e-4, "two_qubit_error": 3e-3, "readout_error": 0.01},
    "depolarising 0.02": {"one_qubit_error": 2e-3, "two_qubit_error": 0.02, "readout_error": 0.01},
    "relaxation": {"t1": 20e-6},
    "asymmetric readout": {"readout_error_0": 0.01, "readout_error_1": 0.08},
    "over-rotation": {"over_rotation": 0.02},
}


# So steep a Gibbs objective is, in effect, the success probability.
GOALS = {"approximation_ratio": "mean", "success_probability": "gibbs:20"}


COLUMNS = [*product(KINDS, ["approximation_ratio"]), ("3-SAT", "success_probability")]
# What the noise takes and what the refit wins back, in each of those columns.
GAINS = {
    "depolarising 0.003": [(0.060, 0.0002), (0.040, 0.0001), (0.087, 0)],
    "depolarising 0.02": [(0.227, 0.002), (0.155, 0.002), (0.263, 0.001)],
    "relaxation": [(0.135, 0.002), (0.076, 0.001), (0.206, 0.003)],
    "asymmetric readout": [(0.042, 0.0003), (0.061, 0), (0.082, 0)],
    "over-rotation": [(0.009, 0.005), (0.002, 0), (0.016, 0.016)],
}


@pytest.mark.parametrize(("kind", "goal"), COLUMNS)
@pytest.mark.parametrize("name", NOISES)
def test_what_knowing_the_noise_could_gain(name, kind, goal):
    """More than stand-ins could: exact noisy values of the problem itself, from its optimum."""
    model = qp.uniform_noise(**NOISES[name])
    evaluator, rows = qp.evaluator_for("aer", noise_model=model), []
    for problem in map(KINDS[kind], range(3)):
        ideal = qp.solve(problem, qp.Auto(objective=GOALS[goal], tolerance=1e-5), 3, seed=1)
        refit = qp.RandomStart(
            start=ideal.angles, objective=GOALS[goal], tolerance=1e-4, step=1e-6, max_iterations=12
        )
        aware = qp.solve(problem, refit, 3, evaluator=evaluator, readout_shots=0)
        noisy = [qp.evaluate(problem, run.angles, evaluator=evaluator) for run in (ideal, aware)]
        rows.append([getattr(each, goal) for each in (ideal, *noisy)])
    ideal, blind, aware = np.mean(rows, axis=0)
    print(f"\n{name}, {kind}, {goal}: {ideal - blind:.3f} lost, {aware - blind:.4f} won back")
    assert (ideal - blind, aware - blind) == near(GAINS[name][COLUMNS.index((kind, goal))])

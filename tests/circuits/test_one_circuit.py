"""The short circuits, and that what is sent, simulated, counted and exported is the same one."""

from itertools import pairwise

import numpy as np
import pytest
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.transpiler import CouplingMap
from qiskit_aer.noise import depolarizing_error

import qiskit_qaoa_params as qp
from qiskit_qaoa_params.circuits.device import Fitter, fitted, two_qubit_cost
from qiskit_qaoa_params.circuits.routing import search
from qiskit_qaoa_params.circuits.routing.chip import Chip
from qiskit_qaoa_params.evaluators.ibm.devices import fake
from qiskit_qaoa_params.evaluators.qiskit.compiler import Compiler
from qiskit_qaoa_params.solver.forecast import damping
from tests import reference
from tests.evaluators.qiskit.test_compiler import distribution, quadratic, target_named
from tests.spies import SpySampler


def chain(size, rng=None):
    weights = np.ones(size) if rng is None else rng.normal(size=size)
    return qp.Ising({pair: weights[pair[0]] for pair in pairwise(range(size))})


def cost(problem, device, depth=1, synthesis="auto"):
    angles = qp.Angles([0.3] * depth, [0.2] * depth)
    return two_qubit_cost(fitted(problem, angles, angles.mixer, fake(device).target, synthesis)[0])


def gates(circuit):
    """All but the measurements, on the device's own qubits."""
    kept = (each for each in circuit.data if each.name not in ("measure", "barrier"))
    listed = [(g.name, [circuit.find_bit(q).index for q in g.qubits], g.params) for g in kept]
    return [[g for g in listed if qubit in g[1]] for qubit in range(circuit.num_qubits)]


@pytest.mark.parametrize("synthesis", ["routed", "swap", "chains"])
@pytest.mark.parametrize("seed", range(4))
def test_short_circuits_are_exact_at_any_angles(seed, synthesis):
    rng = np.random.default_rng(seed)
    problem, costs = quadratic(rng)
    compiler = Compiler(target_named("one-way ecr"), None, measured=True, synthesis=synthesis)
    depth, biases = 2 + seed // 2, rng.normal(size=5) if seed % 2 else None
    corners = [0, np.pi / 2, np.pi, -np.pi / 4]
    for draw in (lambda: rng.uniform(-7, 7, depth), lambda: rng.choice(corners, depth)):
        angles = qp.Angles(draw(), draw(), biases)
        found = compiler.compile(request := qp.Request(problem, (angles,), None))
        circuit = found.circuit.assign_parameters(found.values(request)[0])
        assert distribution(circuit, 5) == pytest.approx(reference.probabilities(costs, angles))


def test_mirrored_layers_of_a_chain_merge():
    assert cost(chain(100), "fake_boston", 10) == (1088, 22)


def test_parity_chains_take_one_gate_fewer_than_the_square():
    assert cost(qp.random_sk(20, seed=1), "fake_fez", synthesis="chains")[0] == 20**2 - 1
    with pytest.raises(qp.InputError, match="'chains' needs a quadratic cost"):
        cost(qp.Sat([[1, 2, 3]]), "fake_fez", synthesis="chains")


@pytest.mark.parametrize("degrees", [{2}, {3}, {2, 3}])
def test_cubic_terms_along_the_device_cost_no_gate_and_little_depth(degrees):
    chip, rng = Chip.of(fake("fake_fez").target), np.random.default_rng(1)
    free, paths = set(chip.couplers), []
    for host in rng.permutation(chip.size).tolist():
        edges = [each for each in sorted(free) if host in each][:2]
        if len(edges) == 2 and len(chip.neighbours[host]) in degrees:
            free -= set(edges)
            paths.append(tuple(sorted({*edges[0], *edges[1]})))
    problem = qp.Problem(products=[(each, rng.normal()) for each in (*chip.couplers, *paths)])
    count, depth = cost(problem, "fake_fez")
    assert (count, depth <= 12) == (2 * len(chip.couplers), True)


@pytest.mark.parametrize(
    ("problem", "how", "strategy"),
    [
        (chain(8), {}, "qaa-init"),
        (qp.random_sk(5, seed=1), {"synthesis": "swap"}, qp.Homotopy()),
        (qp.random_sat(5, seed=1), {"synthesis": "parity"}, "qaa-init"),
        (chain(6), {"fractional": True}, "qaa-init"),
        (qp.Ising({(0,): 1, (1,): -2}), {"fractional": True}, "qaa-init"),
    ],
)
def test_the_export_is_what_was_sent_and_counted(problem, how, strategy):
    device = qp.evaluator_for(
        "fake_fez", fractional=how.pop("fractional", False)
    )._primitive.backend
    spy = SpySampler(qp.QAOASampler(backend=device))
    evaluator = qp.SamplerEvaluator(spy, shots=16, **how)
    result = qp.solve(problem, strategy, 3, evaluator=evaluator, max_evaluations=12, seed=1)
    sent, exported = spy.pubs[-1], result.circuit(backend="fake_fez")
    assert gates(sent.parameter_values.bind(sent.circuit, (0,))) == gates(exported)
    planned = qp.plan(problem, "qaa-init", 3, evaluator=evaluator, max_evaluations=0).circuit
    assert (planned.two_qubit_gates, planned.two_qubit_depth) == two_qubit_cost(exported)
    foreseen = evaluator.under_noise(qp.Request(problem, (result.angles,), 1))[0]
    assert two_qubit_cost(foreseen) == two_qubit_cost(exported)


@pytest.mark.parametrize("method", ["statevector", "tensor-network"])
def test_merged_pairs_under_noise_agree_with_aer(method):
    """The errors are large, so that their place among the gates shows."""
    problem, angles = (
        chain(6, np.random.default_rng(1)),
        qp.Angles([0.3, 0.6, 0.8], [0.6, 0.4, 0.2]),
    )
    model = qp.uniform_noise(two_qubit_error=0.05)
    how = {"noise_model": model, "synthesis": "swap"}
    ours = qp.evaluator_for(shots=20_000 if method == "statevector" else 4000, method=method, **how)
    assert ours.footprint(qp.Request(problem, (angles,), 1)).two_qubit_gates == 20
    found = qp.evaluate(problem, angles, evaluator=ours, seed=1)
    exact = qp.evaluate(problem, angles, evaluator=qp.evaluator_for("aer", **how))
    assert abs(found.energy - exact.energy) < 4 * found.energy_error
    assert abs(exact.energy - exact.ideal.energy) > 12 * found.energy_error


def sick(size, qubit, gate):
    device = GenericBackendV2(size, coupling_map=CouplingMap.from_ring(size), seed=1)
    for each in device.target["cx"].values():
        each.error = 0.01
    for pair in (qubit, qubit + 1), (qubit - 1, qubit):  # The best couplers lead to it.
        device.target["cx"][pair].error = device.target["cx"][pair[::-1]].error = 1e-4
    device.target[gate][qubit,].error = 1.0
    return device


@pytest.mark.parametrize("gate", ["sx", "x", "measure"])
@pytest.mark.parametrize("synthesis", ["routed", "swap", "parity"])
def test_a_broken_qubit_is_avoided(gate, synthesis):
    angles, target = qp.Angles([0.3], [0.2]), sick(8, 3, gate).target
    for problem in chain(5), qp.random_sk(5, seed=1):
        circuit = fitted(problem, angles, angles.mixer, target, synthesis)[0]
        assert not gates(circuit)[3]


def test_nighthawks_broken_qubit_is_avoided(monkeypatch):
    monkeypatch.setattr(search, "_MAX_EFFORT", 10**7)
    angles, target = qp.Angles([0.3], [0.2]), fake("fake_nighthawk").target
    assert target["sx"][85,].error == 1
    circuit = fitted(qp.random_regular(80, 3, seed=1), angles, angles.mixer, target, "routed")[0]
    assert not gates(circuit)[85]


@pytest.mark.parametrize(
    "run",
    [
        lambda problem, **how: qp.solve(problem, "qaa-init", 1, **how),
        lambda problem, **how: qp.evaluate(problem, qp.Angles([0.3], [0.2]), **how),
    ],
)
def test_a_broken_qubit_that_must_serve_is_named_and_is_not_taken_for_depth(run):
    evaluator = qp.SamplerEvaluator(qp.QAOASampler(backend=sick(8, 3, "sx")))
    with pytest.warns(qp.QAOAWarning, match=r"qubits that .* broken.*: 3$") as caught:
        run(chain(8), evaluator=evaluator)
    assert [each.filename for each in caught] == [__file__]


def test_evaluate_warns_of_a_circuit_that_is_too_deep_and_names_the_remedy():
    evaluator = qp.evaluator_for(shots=10, noise_model=qp.uniform_noise(two_qubit_error=0.05))
    with pytest.warns(qp.QAOAWarning, match="too deep.*--phase auto"):
        qp.evaluate(qp.random_sk(6, seed=1), qp.Angles([0.3] * 6, [0.2] * 6), evaluator=evaluator)


def test_a_loop_over_angles_forecasts_once_and_another_noise_is_forecast_anew(monkeypatch):
    forecasts, simulate = [], damping.simulated_energy
    monkeypatch.setattr(
        damping, "simulated_energy", lambda *given: forecasts.append(given) or simulate(*given)
    )
    problem, messages = qp.random_sk(6, seed=2), set()
    for count, error in enumerate((0.04, 0.08), start=1):
        evaluator = qp.evaluator_for(shots=10, noise_model=qp.uniform_noise(two_qubit_error=error))
        for gamma in (0.1, 0.2, 0.3):
            with pytest.warns(qp.QAOAWarning, match="too deep") as caught:
                qp.evaluate(problem, qp.Angles([gamma] * 4, [0.2] * 4), evaluator=evaluator)
            messages.add(str(caught[0].message))
        assert len(forecasts) == len(messages) == count


def test_noise_that_is_added_between_runs_is_warned_of():
    model = qp.uniform_noise(two_qubit_error=1e-4)
    evaluator = qp.evaluator_for(shots=10, noise_model=model)
    problem, angles = qp.random_sk(6, seed=1), qp.Angles([0.3] * 3, [0.2] * 3)
    assert not qp.evaluate(problem, angles, evaluator=evaluator).experiment.warnings
    model.add_all_qubit_quantum_error(depolarizing_error(0.2, 2), ["cx"], warnings=False)
    with pytest.warns(qp.QAOAWarning, match="little more than noise"):
        qp.plan(problem, "qaa-init", 3, evaluator=evaluator)
    with pytest.warns(qp.QAOAWarning, match="too deep"):
        qp.evaluate(problem, angles, evaluator=evaluator)


def test_a_loop_with_one_phase_operator_compiles_once(monkeypatch):
    built, template = [], Fitter.template
    monkeypatch.setattr(
        Fitter, "template", lambda *given, **how: built.append(given) or template(*given, **how)
    )
    # The variable that no term uses makes each run's problem on its qubits a new object.
    problem = qp.MaxCut([(0, 1), (1, 2), (2, 3), (3, 4), (4, 0)], num_variables=6)
    angles = qp.Angles([0.3], [0.2])
    evaluator = qp.evaluator_for(shots=10, noise_model=qp.uniform_noise(two_qubit_error=1e-3))
    for count, size in enumerate((3, 4), start=1):
        for _ in range(3):
            result = qp.evaluate(problem, angles, evaluator=evaluator, phase=chain(size))
            assert result.experiment.two_qubit_gates == 2 * (size - 1)
        assert len(built) == count


def test_costs_that_share_a_circuit_keep_their_own_energies():
    evaluator, angles = qp.evaluator_for("aer"), qp.Angles([0.3], [0.2])
    for seed in (1, 2):
        problem = qp.random_sk(5, seed=seed)
        found = qp.evaluate(problem, angles, evaluator=evaluator, phase=chain(5))
        assert found.energy == pytest.approx(qp.evaluate(problem, angles, phase=chain(5)).energy)


@pytest.mark.parametrize("earlier", [{"biases": [0.5] * 5}, {"mixer_energy": True}])
def test_an_earlier_circuits_spare_rotations_add_no_noise(earlier):
    problem, noise = qp.random_sk(5, seed=2), qp.uniform_noise(one_qubit_error=0.01)
    used, fresh = (qp.evaluator_for("aer", noise_model=noise) for _ in range(2))
    angles = qp.Angles([0.3], [0.4], earlier.get("biases"))
    used.estimate(qp.Request(problem, (angles,), None, mixer_energy="mixer_energy" in earlier))
    request = qp.Request(problem, (qp.Angles([0.3], [0.4]),), None)
    assert used.estimate(request)[0].energy == pytest.approx(fresh.estimate(request)[0].energy)

"""A circuit may carry another operator than the cost, and every figure stays that of the cost."""

import json
from itertools import pairwise

import networkx as nx
import numpy as np
import pytest
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.quantum_info import Statevector
from qiskit.transpiler import CouplingMap

import qiskit_qaoa_params as qp
from qiskit_qaoa_params.analysis import measures
from qiskit_qaoa_params.circuits.device import two_qubit_cost
from qiskit_qaoa_params.cli import main
from qiskit_qaoa_params.problems.phases.operator import with_phase
from qiskit_qaoa_params.problems.phases.projection import Projection
from qiskit_qaoa_params.simulation.statevector import simulator
from qiskit_qaoa_params.strategies.registry import STRATEGIES
from tests import reference

SAT = qp.random_sat(7, seed=3)
COSTS = reference.sat_costs(SAT)
QUICK = qp.Transfer(instances=4)


def phases_of(result):
    terms = result.phase.terms
    return reference.costs_of(result.problem.num_variables, terms.clauses, terms.products)


def line(size, error=0.01):
    device = GenericBackendV2(size, coupling_map=CouplingMap.from_line(size), seed=1)
    for each in device.target["cx"].values():
        each.error = error
    return device


def on(device, shots=256):
    return qp.SamplerEvaluator(qp.QAOASampler(backend=device), shots=shots)


@pytest.mark.parametrize("seed", range(6))
def test_the_simulator_evolves_by_one_operator_and_scores_by_the_other(seed):
    rng = np.random.default_rng(seed)
    (problem, costs), (phase, phases) = (reference.random_problem(rng, 6) for _ in range(2))
    if seed % 3:  # Only a symmetry of both may fold the state.
        phase = qp.random_sk(6, seed=seed)
        phases = reference.costs_of(6, (), phase.terms.products)
    if seed % 3 == 2:
        problem = qp.random_regular(6, 3, seed=seed)
        costs = reference.costs_of(6, (), problem.terms.products, problem.terms.constant)
    angles = reference.random_angles(rng, 2, 6 * (seed % 2))
    fast, chances = (
        qp.Simulator(with_phase(problem, phase)),
        reference.probabilities(phases, angles),
    )
    assert fast.energies([angles])[0] == pytest.approx(chances @ costs)
    success = chances[np.isclose(costs, costs.min())].sum()
    assert fast.run(angles).success_probability() == pytest.approx(success)
    energy, gradient = fast.energy_and_gradient(angles)
    moved = qp.Angles(angles.gammas + np.array([1e-6, 0]), angles.betas, angles.biases)
    slope = (reference.probabilities(phases, moved) @ costs - energy) / 1e-6
    assert gradient.gammas[0] == pytest.approx(slope, abs=1e-3)


@pytest.mark.parametrize("mixer", [qp.XYMixer([(range(7), 3)]), qp.GroverMixer()], ids=repr)
def test_other_mixers_take_it(mixer):
    phase = qp.random_sk(7, seed=1)
    result = qp.solve(SAT, "tqa", 2, mixer=mixer, phase=phase, seed=1)
    chances = Statevector(qp.qaoa_circuit(phase, angles=result.angles)).probabilities()
    assert result.energy == pytest.approx(chances @ COSTS)
    assert result.energy < result.history[0].energy


@pytest.mark.parametrize("name", sorted(STRATEGIES.own))
def test_every_strategy_is_scored_on_the_cost(name):
    problem = qp.Sat(SAT.clauses[:14], num_variables=7)
    result = qp.solve(problem, name, 2, phase="light", max_evaluations=40, seed=1)
    chances = reference.probabilities(phases_of(result), result.angles)
    costs = reference.sat_costs(problem)
    assert result.energy == pytest.approx(chances @ costs)
    assert result.success_probability == pytest.approx(chances[costs == costs.min()].sum())
    assert result.best.cost == problem.cost(result.best.assignment)


class Shots(qp.Evaluator):
    """Written before there were phase operators."""

    offers, shots = ("samples", "distribution"), 20_000

    def estimate(self, request):
        states = (reference.probabilities(request.costs, each) for each in request.batch)
        drawn = (request.rng().choice(len(each), request.shots, p=each) for each in states)
        rows = np.array(reference.assignments(request.problem.num_variables))
        pairs = zip(request.batch, drawn, strict=True)
        return [qp.Estimate.from_samples(request, angles, rows[each]) for angles, each in pairs]


@pytest.mark.parametrize(
    "make",
    [
        lambda: "aer",
        lambda: qp.evaluator_for("aer", shots=20_000),
        lambda: qp.evaluator_for(shots=20_000),
        lambda: qp.evaluator_for(shots=20_000, method="tensor-network"),
        lambda: qp.evaluator_for(shots=20_000, noise_model=qp.uniform_noise(two_qubit_error=1e-6)),
        lambda: qp.EstimatorEvaluator(qp.QAOAEstimator()),
        Shots,
    ],
)
def test_every_evaluator_runs_it(make):
    phase = qp.Ising({(0,): 0.6, (3,): -0.4, **dict.fromkeys(pairwise(range(7)), 0.5)})
    angles = qp.Angles([0.4, 0.7], [0.5, 0.3])
    found = qp.evaluate(SAT, angles, evaluator=make(), phase=phase, seed=1)
    exact = reference.probabilities(phases_of(found), angles) @ COSTS
    assert abs(found.energy - exact) <= 4 * found.energy_error + 1e-9
    assert abs(reference.energy(COSTS, angles) - exact) > 1


def test_an_evaluator_that_would_ignore_it_is_refused():
    class Exact(qp.Evaluator):
        def estimate(self, request):
            raise AssertionError

    with pytest.raises(qp.InputError, match="takes no phase operator"):
        qp.evaluate(SAT, qp.Angles([0.4], [0.5]), evaluator=Exact(), phase="light")


@pytest.mark.parametrize("seed", range(4))
def test_the_weights_are_the_least_squares_fit_among_tilted_strings(seed):
    problem, costs = reference.random_problem(np.random.default_rng(seed), 6)
    projection = Projection(problem)
    pairs = [each for each, _ in projection.couplings() if len(each) == 2][::2]
    spins = 1 - 2 * np.array(reference.assignments(6))
    roots = np.sqrt(np.prod(1 + spins * projection._means, axis=1))
    terms = [(), *zip(range(6)), *pairs]
    columns = np.transpose([spins[:, list(each)].prod(axis=1) for each in terms])
    best = np.linalg.lstsq(roots[:, None] * columns, roots * costs)[0]
    found = dict(projection.onto(pairs))
    assert [found.get(each, 0) for each in terms[1:]] == pytest.approx(best[1:], abs=1e-9)
    assert np.abs(projection._means).max() > 0.05


def test_keeping_every_coupling_gives_the_cost():
    projection = Projection(SAT)
    whole = projection.onto([each for each, _ in projection.couplings()])
    assert reference.costs_of(7, (), whole, COSTS.mean()) == pytest.approx(COSTS)


@pytest.mark.parametrize("seed", range(3))
def test_dense_penalties_do_not_turn_the_fields_round(seed):
    model = qp.random_portfolio(10, 2, seed=seed)
    fields = qp.evaluate(model, qp.Angles([0.1], [0.1]), phase="fields").phase.terms.products
    own = dict(model.terms.products)
    assert sum(weight * own[each] for each, weight in fields) > 0


def test_light_saves_gates_and_gains_under_noise():
    evaluator = on(line(7, 0.02))
    light = qp.solve(SAT, QUICK, 2, evaluator=evaluator, phase="light", seed=1)
    with pytest.warns(qp.QAOAWarning, match="--phase auto"):
        full = qp.solve(SAT, QUICK, 2, evaluator=evaluator, seed=1)
    ours, theirs = (two_qubit_cost(each.circuit(backend=line(7)))[0] for each in (light, full))
    assert 0 < ours < theirs / 4
    assert light.approximation_ratio > full.approximation_ratio + 0.1
    assert (full.phase, full.fields_alone) == (None, None)


def test_choosing_terms_and_angles_simulates_only_smaller_problems(monkeypatch):
    problem, sizes, real = qp.random_sat(13, seed=1), [], simulator.Simulator.__init__

    def spy(self, problem, **options):
        sizes.append(problem.num_variables)
        real(self, problem, **options)

    monkeypatch.setattr(simulator.Simulator, "__init__", spy)
    monkeypatch.setattr(
        "qiskit_qaoa_params.solver.finishing.Finishing.result", lambda *_, **__: 1 / 0
    )
    with pytest.raises(ZeroDivisionError):
        qp.solve(problem, QUICK, 2, evaluator=on(line(13)), phase="auto", readout_shots=0)
    assert max(sizes) < 13


def test_auto_keeps_more_as_the_noise_falls():
    problem = qp.random_sk(6, seed=1)
    runs = (
        qp.plan(problem, "qaa-init", 2, evaluator=on(line(6, error)), phase="auto")
        for error in (0.04, 1e-5)
    )
    noisy, clean = (each.circuit.two_qubit_gates for each in runs)
    assert 0 < noisy < clean / 2
    assert qp.solve(problem, "qaa-init", 2, phase="auto").phase is None


@pytest.mark.parametrize("name", ["light", "auto"])
def test_terms_on_dead_couplers_are_dropped(name):
    device, problem = line(6, 0.003), qp.MaxCut(list(pairwise(range(6))))
    device.target["cx"][2, 3].error = device.target["cx"][3, 2].error = 1.0
    result = qp.solve(problem, "qaa-init", 2, evaluator=on(device), phase=name)
    assert {each for each, _ in result.phase.terms.products} == {(0, 1), (1, 2), (3, 4), (4, 5)}


def test_fields_alone_have_no_entanglement_and_stand_beside_it():
    light, alone = (qp.solve(SAT, QUICK, 2, phase=each, seed=1) for each in ("light", "fields"))
    assert alone.circuit().num_nonlocal_gates() == 0
    assert light.fields_alone.success_probability >= 0.8 * alone.success_probability
    assert "fields alone: " in light._repr_html_()
    idle = qp.evaluate(SAT, qp.Angles([0.01], [0.01]), phase="light")
    assert any("fields alone does as well" in note for note in idle.notes)


def test_a_sparse_phase_is_sampled_past_the_statevector():
    """Six copies of one formula, joined by clauses, whose phase joins no two copies."""
    shifted = [[x + 7 * k * np.sign(x) for x in c] for k in range(6) for c in SAT.clauses]
    problem = qp.Sat([*shifted, *([7 * k + 1, 7 * k + 8] for k in range(5))])
    own = {(0,): 0.6, (3,): -0.4, **dict.fromkeys(pairwise(range(7)), 0.5)}
    phase = qp.Ising({tuple(v + 7 * k for v in on): w for k in range(6) for on, w in own.items()})
    angles = qp.Angles([0.4, 0.7], [0.5, 0.3])
    chances = reference.probabilities(reference.costs_of(7, (), own.items()), angles)
    exact = 6 * chances @ COSTS + 5 * chances[::2].sum() ** 2
    found = qp.evaluate(problem, angles, phase=phase)
    assert 0 < abs(found.energy - exact) < 2 * found.approximation_error < 0.5
    noisy = qp.evaluator_for(shots=200, noise_model=qp.uniform_noise(two_qubit_error=1e-4))
    found = qp.evaluate(problem, angles, phase=phase, evaluator=noisy, seed=1)
    assert abs(found.energy - exact) < 4 * found.energy_error


def test_it_is_saved_and_every_reader_of_a_result_takes_it(tmp_path, capsys):
    problem = qp.Sat([[x + np.sign(x) for x in each] for each in SAT.clauses])  # 0 is unused.
    qp.write_problem(problem, file := tmp_path / "f.cnf")
    qp.solve(problem, QUICK, 2, phase="light", seed=1).save(saved := tmp_path / "r.json")
    result = qp.Result.load(saved)
    chances = Statevector(result.circuit()).probabilities()
    assert chances @ COSTS == pytest.approx(result.energy)
    assert measures(result).energy == pytest.approx(result.energy)
    again = qp.evaluate(problem, result.angles, phase=result.phase)
    assert again.energy == pytest.approx(result.energy)
    for command, field in ("evaluate", "energy"), ("circuit", "phase"):
        assert main([command, str(file), "--angles", str(saved), "--json"]) == 0
        assert json.loads(capsys.readouterr().out)[field] == result.to_dict()[field]
    with pytest.raises(qp.InputError):
        result.to_qiskit(problem.to_operator())
    with pytest.raises(qp.InputError, match="another phase operator"):
        qp.forecast(problem, measured=[result])


def test_a_journal_keeps_its_phase_through_a_new_calibration(tmp_path):
    problem, device = qp.MaxCut(list(pairwise(range(6)))), line(6, 0.003)
    how = {"phase": "light", "journal": tmp_path / "j", "max_evaluations": 6, "seed": 1}
    first = qp.solve(problem, "qaa", 1, evaluator=on(device), **how)
    device.target["cx"][2, 3].error = device.target["cx"][3, 2].error = 0.4
    again = qp.solve(problem, "qaa", 1, evaluator=on(device), **how)
    assert (again.phase, again.counts) == (first.phase, first.counts)
    assert (
        qp.solve(problem, "qaa-init", 1, evaluator=on(device), phase="light").phase != first.phase
    )
    with pytest.raises(qp.InputError, match="its phase is 'light'"):
        qp.solve(problem, "qaa", 1, evaluator=on(device), **how | {"phase": "full"})


def test_a_users_operator_is_matched_by_name_and_may_have_any_scale():
    graph = nx.relabel_nodes(nx.petersen_graph(), dict(enumerate("jihgfedcba")))
    part = nx.Graph([(*edge, {"weight": 100}) for edge in list(graph.edges)[:1:-1]])
    for strategy in QUICK, "qaa-init":
        whole, found = (qp.solve(graph, strategy, 2, phase=each, seed=1) for each in ("full", part))
        assert found.approximation_ratio > whole.approximation_ratio - 0.06
    labels = found.problem.labels
    kept = {frozenset(labels[v] for v in each) for each, _ in found.phase.terms.products}
    assert kept == set(map(frozenset, part.edges))


@pytest.mark.parametrize(
    ("phase", "message"),
    [("lite", "Did you mean 'light'"), (3.5, "phase must be"), (qp.Sat([[9]]), "not in the cost")],
)
def test_a_bad_phase_is_named(phase, message):
    with pytest.raises(qp.InputError, match=message):
        qp.solve(SAT, phase=phase)


def test_a_study_sweeps_it(tmp_path):
    qp.write_problem(SAT, file := tmp_path / "f.cnf")
    spec = {"problems": [str(file)], "strategies": ["qaa-init"], "depths": [2], "seeds": [0]}
    qp.run_study(spec | {"phases": ["full", "light", "fields"]}, tmp_path / "s", workers=1)
    frame = qp.Study(tmp_path / "s").frame()
    assert frame.phase.tolist() == ["full", "light", "fields"]
    assert frame.energy.nunique() == 3
    assert frame.fields_alone_energy.notna().tolist() == [False, True, False]


def test_saved_angles_never_bring_their_operator_to_another_problem(tmp_path, capsys):
    other = qp.random_sat(7, seed=4)
    qp.write_problem(other, file := tmp_path / "other.cnf")
    command = ["evaluate", str(file), "--angles", str(saved := tmp_path / "r.json"), "--json"]
    (result := qp.solve(SAT, QUICK, 2, phase="light", seed=1)).save(saved)
    assert main(command) == 0
    own = qp.evaluate(other, result.angles, phase="light")
    assert json.loads(capsys.readouterr().out)["energy"] == pytest.approx(own.energy)
    qp.solve(SAT, "qaa-init", 2, phase=qp.random_sk(7, seed=1)).save(saved)
    assert main(command) == 2


def test_a_results_operator_is_matched_by_name_too(tmp_path):
    edges = [(*pair, {"weight": k + 1}) for k, pair in enumerate(pairwise("abcdeac"))]
    graph, shuffled = nx.Graph(edges), nx.empty_graph("cedab")
    shuffled.add_edges_from(edges)
    (result := qp.solve(graph, QUICK, 2, phase="light", seed=1)).save(tmp_path / "r.json")
    loaded = qp.Result.load(tmp_path / "r.json")
    assert loaded == result
    again = qp.evaluate(shuffled, loaded.angles, phase=loaded.phase)
    assert again.energy == pytest.approx(result.energy)


def test_the_cost_in_another_form_is_as_good_an_operator():
    whole, same = (qp.solve(SAT.to_operator(), QUICK, 2, phase=p, seed=1) for p in ("full", SAT))
    assert same.approximation_ratio > whole.approximation_ratio - 0.02


@pytest.mark.parametrize(
    ("problem", "mixer"),
    [(qp.random_one_in_three(10, 7, seed=1), None), (qp.random_portfolio(8, seed=1), "xy")],
)
def test_the_rival_has_the_best_that_fields_give_in_each_figure(problem, mixer):
    rival = qp.solve(problem, "qaa-init", 2, phase="light", mixer=mixer, seed=1).fields_alone
    strategy, how = (qp.Auto if mixer else qp.Transfer), {"phase": "fields", "mixer": mixer}
    lowest, surest = (
        qp.solve(problem, strategy(objective=aim), 2, seed=1, **how) for aim in ("mean", "success")
    )
    assert rival.approximation_ratio > lowest.approximation_ratio - 0.02
    assert rival.success_probability > 0.7 * surest.success_probability


def test_auto_keeps_no_coupling_where_none_is_worth_its_gates():
    problem = qp.Ising({**{(k,): 1 + k / 7 for k in range(7)}, (0, 3): 0.1, (2, 6): 0.1})
    result = qp.solve(problem, QUICK, 2, evaluator=on(line(7, 0.1)), phase="auto", seed=1)
    assert result.experiment.two_qubit_gates == 0


def test_a_graph_file_without_its_first_node_keeps_its_numbers(tmp_path):
    (tmp_path / "cost.csv").write_text("0,1,1\n1,2,2\n2,3,3\n3,4,1\n4,0,2\n")
    (tmp_path / "part.csv").write_text("1,2,2\n3,4,1\n")
    cost, part = (qp.read_problem(tmp_path / f"{name}.csv") for name in ("cost", "part"))
    found = qp.evaluate(cost, qp.Angles([0.3], [0.4]), phase=part)
    assert [on for on, _ in found.phase.terms.products] == [(1, 2), (3, 4)]


def test_numbers_that_may_be_names_or_positions_are_refused():
    cost, angles = nx.cycle_graph([1, 2, 3, 4]), qp.Angles([0.3], [0.4])
    with pytest.raises(qp.InputError, match="the cost's 1, by name, or its 2, by position"):
        qp.evaluate(cost, angles, phase=qp.Ising({(1, 2): 1}))
    found = qp.evaluate(cost, angles, phase=qp.Ising({(1, 2): 1}, num_variables=4))
    assert [on for on, _ in found.phase.terms.products] == [(1, 2)]

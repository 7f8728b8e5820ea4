from dataclasses import FrozenInstanceError, dataclass
from importlib.metadata import EntryPoint, EntryPoints

import numpy as np
import pytest
from qiskit_aer.primitives import EstimatorV2, SamplerV2
from scipy.optimize import minimize

import qiskit_qaoa_params as qp
from qiskit_qaoa_params.optimizers import SCIPY_METHODS
from qiskit_qaoa_params.strategies import registry
from qiskit_qaoa_params.strategies.annealing.adiabatic_passage import knot_counts
from tests import reference

PROBLEM = qp.random_sat(6, 30, seed=2)
COSTS = reference.sat_costs(PROBLEM)
every_strategy = pytest.mark.parametrize("name", registry.STRATEGIES.names())


def energy(strategy, depth=4):
    return qp.solve(PROBLEM, strategy, depth, seed=1).energy


@every_strategy
def test_a_strategy_beats_guessing_and_repeats_from_its_seed(name):
    result = qp.solve(PROBLEM, name, depth=3, seed=1)
    assert result.energy == pytest.approx(reference.energy(COSTS, result.angles))
    assert result.energy < COSTS.mean() - 0.01
    assert result == qp.solve(PROBLEM, name, depth=3, seed=1)


@every_strategy
def test_a_strategy_pays_for_gradients_in_evaluations_when_asked(name):
    strategy = registry.make_strategy(name, {"gradient": "finite-difference"})
    paid, free = (qp.solve(PROBLEM, each, depth=2, seed=1).ledger for each in (strategy, name))
    assert paid.gradients == 0
    # With adjoint gradients auto searches much further, since they cost so little.
    assert paid.evaluations >= (1 if name == "auto" else free.evaluations + free.gradients)


@every_strategy
@pytest.mark.parametrize(
    "make",
    [
        lambda: qp.evaluator_for("aer"),
        lambda: qp.EstimatorEvaluator(EstimatorV2()),
        lambda: qp.SamplerEvaluator(SamplerV2(), shots=200),
    ],
    ids=["aer", "estimator", "sampler"],
)
def test_a_strategy_runs_on_qiskits_primitives(name, make):
    problem = qp.Sat([[1, -2, 3], [-1, 2], [-3]])
    if name == "recursive" and make().sampler is None:
        with pytest.raises(qp.InputError, match="needs samples"):
            qp.solve(problem, name, depth=2, evaluator=make())
        return
    result = qp.solve(problem, name, depth=2, evaluator=make(), seed=1)
    exact = reference.energy(reference.sat_costs(problem), result.angles)
    assert result.energy == pytest.approx(exact, abs=4 * result.energy_error + 1e-9)


def test_qaa_init_is_algorithm_1():
    result = qp.solve(PROBLEM, "qaa-init", depth=3)
    estimated_range = 30 / 7 + 3 * np.sqrt(30 / 7)
    assert result.angles.gammas == pytest.approx(np.array([1, 2, 3]) * np.pi / 2 / estimated_range)
    assert result.angles.betas == pytest.approx(np.array([3, 2, 1]) * np.pi / 2 / 12)
    assert result.ledger.evaluations == 0


def test_paid_gradients_loosen_the_passage_past_8_knots():
    def spent(**options):
        strategy = qp.AdiabaticPassage(tolerance=2e-4, **options)
        return [each.evaluations for each in qp.solve(PROBLEM, strategy, 16).ledger.stages[:5]]

    loose, tight = (spent(gradient="finite-difference", loosening=each) for each in (None, 0))
    assert loose[:4] == tight[:4]
    assert loose[4] < tight[4]
    assert spent() == spent(loosening=0) != spent(loosening=4)


def test_each_stage_of_the_passage_starts_where_the_ramp_ended_and_gains():
    init, ramp, passage = (
        qp.solve(PROBLEM, name, depth=6) for name in ("qaa-init", "qaa", "adiabatic-passage")
    )
    assert passage.energy < ramp.energy < init.energy
    first = {step.stage: step for step in reversed(passage.history)}
    assert first["ramp"].energy == pytest.approx(init.energy)
    assert first["3 knots"].energy == pytest.approx(ramp.energy)


@pytest.mark.parametrize(
    ("depth", "cap", "counts"),
    [
        (1, 1, [1]),
        (3, 3, [1, 3]),
        (12, 12, [1, 3, 6, 12]),
        (16, 16, [1, 2, 4, 8, 16]),
        (20, 20, [1, 3, 5, 10, 20]),
        (20, 4, [1, 3, 4]),
    ],
)
def test_knots_double_up_to_the_cap(depth, cap, counts):
    assert knot_counts(depth, cap) == counts


def test_the_cap_reaches_the_run():
    stages = qp.solve(PROBLEM, qp.AdiabaticPassage(max_knots=3), depth=8).ledger.stages
    assert [stage.name for stage in stages] == ["ramp", "2 knots", "3 knots", "readout"]


def test_precomputing_is_booked_and_gives_a_better_start_than_algorithm_1():
    result = qp.solve(PROBLEM, qp.TQA(precompute=5), depth=6, seed=1)
    stage = result.ledger.stages[0]
    assert (stage.name, stage.evaluations) == ("pre-computation", 0)
    assert stage.classical_evaluations == result.ledger.classical_evaluations > 10
    assert result.history[0].energy < energy("qaa-init", 6)


@pytest.mark.parametrize("strategy", [qp.QAA(), qp.TQA(linear=True), qp.InterpLinear(first="ramp")])
def test_the_linear_strategies_find_the_same_ramp(strategy):
    angles = qp.solve(PROBLEM, strategy, depth=5).angles
    assert angles.gammas / angles.gammas[0] == pytest.approx([1, 2, 3, 4, 5])
    assert angles.betas / angles.betas[-1] == pytest.approx([5, 4, 3, 2, 1])
    assert reference.energy(COSTS, angles) == pytest.approx(energy("qaa", 5), abs=1e-3)


@pytest.mark.parametrize("strategy", [qp.Interp(), qp.Fourier(first="ramp"), qp.TQA()])
def test_free_angles_beat_the_best_ramp(strategy):
    assert energy(strategy) < energy("qaa") - 0.01


def test_restarts_keep_the_best_end():
    result = qp.solve(PROBLEM, qp.RandomStart(restarts=4), depth=2, seed=1)
    assert len({step.stage for step in result.history}) == 4
    assert result.energy == pytest.approx(min(step.energy for step in result.history))


@pytest.mark.parametrize("gradient", ["adjoint", "finite-difference"])
@pytest.mark.parametrize("method", SCIPY_METHODS)
def test_every_scipy_method_finds_the_best_ramp(method, gradient):
    strategy = qp.QAA(optimizer=method.upper(), gradient=gradient, max_iterations=200)
    assert energy(strategy) == pytest.approx(energy("qaa"), abs=0.01)


@pytest.mark.parametrize(
    "minimizer",
    [
        lambda fun, x0: minimize(fun, x0, method="Powell").x,
        lambda fun, x0, jac=None, bounds=None: minimize(fun, x0, jac=jac, method="CG"),
    ],
)
def test_a_users_minimizer_is_used(minimizer):
    assert energy(qp.QAA(optimizer=minimizer)) == pytest.approx(energy("qaa"), abs=0.01)


def test_a_minimizer_that_returns_no_parameters_is_named():
    with pytest.raises(qp.InputError, match="must return 2 parameters"):
        energy(qp.QAA(optimizer=lambda fun, x0: None))


@dataclass(frozen=True, kw_only=True)
class Scan(qp.Strategy):
    """The best of some constant angles."""

    points: int = 5

    def find_angles(self, context, depth):
        batch = [qp.Angles([x] * depth, [x] * depth) for x in np.linspace(0, 0.5, self.points)]
        return min(context.evaluate(batch), key=lambda estimate: estimate.energy).angles


def test_a_users_strategy_runs_by_instance_path_or_entry_point(monkeypatch):
    plugin = EntryPoint("scan", f"{__name__}:Scan", registry.STRATEGIES.group)
    monkeypatch.setattr("qiskit_qaoa_params.registry.entry_points", EntryPoints([plugin]).select)
    assert "scan" in registry.STRATEGIES.names()
    for name in ("scan", plugin.value):
        assert registry.make_strategy(name, {"points": "7"}) == Scan(points=7)
    result = qp.solve(PROBLEM, Scan(points=7), depth=2)
    assert (result.strategy, result.options["points"], result.ledger.evaluations) == ("Scan", 7, 7)


def test_strategies_are_frozen():
    with pytest.raises(FrozenInstanceError):
        qp.AdiabaticPassage().max_knots = 2


@pytest.mark.parametrize(
    ("name", "settings", "message"),
    [
        ("adiabatic", {}, "Did you mean 'adiabatic-passage'"),
        ("os:getcwd", {}, "not a subclass of Strategy"),
        ("no_such_module:Thing", {}, "cannot load"),
        ("tqa", {"max_knots": "2"}, "unknown tqa option 'max_knots'"),
        ("adiabatic-passage", {"max-knots": "0"}, "max_knots must be above 0"),
        ("adiabatic-passage", {"max_knots": "2.5"}, "a whole number or none, not '2.5'"),
        ("qaa", {"tolerance": "nan"}, "tolerance must be a finite number"),
        ("qaa", {"gradient": "magic"}, "'finite-difference', not 'magic'"),
        ("qaa", {"optimizer": "bgfs"}, "Did you mean 'bfgs'"),
        ("tqa", {"linear": "2"}, "true or false"),
    ],
)
def test_bad_names_and_options_are_named(name, settings, message):
    with pytest.raises(qp.InputError, match=message):
        registry.make_strategy(name, settings)


def test_adjoint_gradients_are_refused_where_there_are_none():
    with pytest.raises(qp.InputError, match="no adjoint gradients"):
        qp.solve(PROBLEM, qp.QAA(gradient="adjoint"), evaluator=qp.evaluator_for("aer"))

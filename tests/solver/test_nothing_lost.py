"""Once a shot has been spent, a failure costs one figure at most, and nothing is paid for twice."""

import json
import subprocess
import sys
from functools import partial
from types import SimpleNamespace

import networkx as nx
import numpy as np
import pytest

import qiskit_qaoa_params as qp
from qiskit_qaoa_params.classical import rivals
from qiskit_qaoa_params.classical.moves import Moves
from qiskit_qaoa_params.execution.dispatcher import Dispatcher
from qiskit_qaoa_params.simulation.ideal import Ideal
from qiskit_qaoa_params.simulation.statevector.state import State
from qiskit_qaoa_params.solver import finishing
from qiskit_qaoa_params.solver.readout import Readout
from tests.evaluators.ibm.mock import DEVICE
from tests.spies import SpySampler

MODEL = qp.ConstrainedModel(
    zip("abcde"), {(k,): -1 - k for k in range(5)}, [("two", dict.fromkeys(range(5), 1), 2, 2)]
)
ANGLES = qp.Angles([0.2], [0.4])


class Paid(qp.SamplerEvaluator):
    def __init__(self, spy):
        super().__init__(spy, shots=100)
        self.remote = True


@pytest.fixture
def spy():
    return SpySampler(qp.QAOASampler(seed=1, noise_model=qp.uniform_noise(readout_error=0.01)))


def solved(spy):
    return qp.solve(MODEL, "tqa", 1, evaluator=Paid(spy), max_shots=2000, local_search=True)


def evaluated(spy):
    return qp.evaluate(MODEL, ANGLES, evaluator=Paid(spy), local_search=True)


def failing(patch, spy, owner, name, error):
    """Make a function fail from the first shot on."""
    works = getattr(owner, name)

    def function(*arguments, **keywords):
        if spy.shots:
            raise error
        return works(*arguments, **keywords)

    patch.setattr(owner, name, function)


# A function that each addition to a result calls, and a field that is lost with it.
ADDITIONS = [
    (qp.ConstrainedModel, "describe", "best"),
    (finishing, "score_samples", "feasible_probability"),
    (Ideal, "extremes", "approximation_ratio"),
    (State, "energy", "ideal"),
    (finishing, "failure", "random_guess"),
    (Moves, "descend", "local_search"),
    (rivals, "contest", "comparison"),
]


@pytest.mark.parametrize("run", [solved, evaluated])
@pytest.mark.parametrize("error", [MemoryError(), ValueError("a bug")])
@pytest.mark.parametrize(("owner", "name", "field"), ADDITIONS)
def test_a_failed_addition_costs_a_figure_and_no_shot(
    run, error, owner, name, field, spy, monkeypatch, lost_figures, tmp_path
):
    with monkeypatch.context() as patch:
        failing(patch, spy, owner, name, error)
        first = run(spy)
    lost_figures.clear()
    assert getattr(first, field) is None
    assert first.ledger.shots == spy.shots
    assert np.mean(MODEL.terms.costs(first.samples.astype(bool))) == pytest.approx(first.energy)
    assert any(type(error).__name__ in note for note in first.notes)
    first.save(tmp_path / "result.json")
    assert type(first).load(tmp_path / "result.json") == first

    again = run(spy)
    assert getattr(again, field) is not None
    assert (again.ledger.shots, again.counts) == (spy.shots, first.counts)
    assert run(spy).ledger.shots * 2 == spy.shots  # A whole result has finished the journal.


@pytest.mark.parametrize("run", [solved, evaluated])
@pytest.mark.parametrize(
    ("owner", "name"),
    [(Dispatcher, "settle"), (finishing, "kept_distribution"), (qp.Ledger, "of")],
)
def test_a_failure_before_the_result_exists_is_billed_once(run, owner, name, spy, monkeypatch):
    with monkeypatch.context() as patch:
        failing(patch, spy, owner, name, ValueError("a bug"))
        for _ in range(3):
            with pytest.raises(ValueError, match="a bug"):
                run(spy)
    assert run(spy).ledger.shots == spy.shots


def test_a_failure_between_the_search_and_the_readout_is_billed_once(spy, monkeypatch):
    with monkeypatch.context() as patch:
        failing(patch, spy, Readout, "grow", ValueError("a bug"))
        with pytest.raises(ValueError, match="a bug"):
            solved(spy)
    assert solved(spy).ledger.shots == spy.shots


@pytest.mark.parametrize("run", [solved, evaluated])
def test_ctrl_c_in_scoring_is_not_paid_for_twice(run, spy, monkeypatch):
    with monkeypatch.context() as patch:
        failing(patch, spy, Moves, "descend", KeyboardInterrupt())
        if run is solved:
            assert (first := run(spy)).interrupted
            assert (first.best.cost, first.local_search) == (-9, None)
        else:
            with pytest.raises(KeyboardInterrupt):
                run(spy)
    assert (again := run(spy)).local_search
    assert again.ledger.shots == spy.shots


def test_a_reply_that_cannot_be_decoded_or_fetched_again_is_booked(spy, monkeypatch):
    with monkeypatch.context() as patch:
        failing(patch, spy, qp.Estimate, "from_samples", MemoryError())
        with pytest.raises(MemoryError):
            evaluated(spy)
    assert evaluated(spy).ledger.shots == spy.shots == 200


def test_a_reply_that_cannot_be_decoded_is_fetched_again_from_the_service(ibm, monkeypatch):
    def run():
        return qp.evaluate(MODEL, ANGLES, evaluator=qp.evaluator_for(DEVICE, shots=100))

    with monkeypatch.context() as patch:
        failing(patch, SimpleNamespace(shots=1), qp.Estimate, "from_samples", MemoryError())
        for _ in range(3):
            with pytest.raises(MemoryError):
                run()
    assert run().ledger.shots == 100
    assert len(ibm.jobs) == 1


def test_a_wrong_assignment_or_lift_costs_only_that_answer(spy):
    class Careless(qp.Strategy):
        def find_angles(self, context, depth):
            context.reduced(qp.MaxCut([(0, 1)]), lambda bits: bits).evaluate([ANGLES])
            return ANGLES

        def find_outcome(self, context, depth):
            return qp.Outcome(self.find_angles(context, depth), [0, 1])

    result = qp.solve(MODEL, Careless(), 1, evaluator=Paid(spy), max_shots=2000)
    assert (result.answer.source, result.ledger.shots) == ("measured", spy.shots)
    assert all(any(words in note for note in result.notes) for words in ("lift", "outcome"))


class Coins(qp.Evaluator):
    """Samples at any size."""

    name, shots, noisy, offers, mixers = "coins", 100, True, ("samples",), (qp.Mixer,)

    def estimate(self, request):
        shape = request.shots, request.problem.num_variables
        bits = np.random.default_rng(request.number).random((len(request.batch), *shape)) < 0.5
        return list(map(partial(qp.Estimate.from_samples, request), request.batch, bits))


FIELDS = qp.Ising({(k,): 1 + k / 40 for k in range(40)})


@pytest.mark.parametrize("problem", [nx.cycle_graph(40), FIELDS], ids=["ring", "fields"])
@pytest.mark.parametrize(
    "mixer",
    [
        qp.BiasedMixer([0.0] * 40),
        qp.WarmStartMixer([0.5] * 40),
        qp.WarmStartMixer([0.3] * 40),
        qp.BiasedMixer(np.linspace(-1, 1, 40)),
    ],
    ids=["zero biases", "even start", "warm start", "biases"],
)
@pytest.mark.parametrize("depth", [1, 2])
@pytest.mark.parametrize("evaluator", [Coins(), None], ids=["sampler", "builtin"])
def test_large_problems_are_scored_with_any_product_mixer(problem, mixer, depth, evaluator):
    how = {"mixer": mixer, "evaluator": evaluator, "max_shots": 1500, "max_evaluations": 4}
    result = qp.solve(problem, "tqa", depth, seed=1, **how)
    assert None not in (result.best, result.energy)
    if problem is FIELDS:
        gammas, betas, biases = result.angles.gammas, result.angles.betas, result.angles.biases
        pairs = zip(FIELDS.terms.products, [0] * 40 if biases is None else biases, strict=True)
        alone = [(qp.Ising({(0,): w}), qp.Angles(gammas, betas, [h])) for (_, w), h in pairs]
        assert result.ideal.energy == pytest.approx(sum(qp.evaluate(*e).energy for e in alone))


CAPPED = """
import json, resource, sys
import qiskit_qaoa_params as qp
from tests.solver.test_nothing_lost import Coins

row = ("half", dict.fromkeys(range(26), 1), 13, 13)
model = qp.ConstrainedModel(zip(range(26)), {(k,): -k for k in range(26)}, [row])
import psutil
cap = psutil.Process().memory_info().vms + int(sys.argv[1])
resource.setrlimit(resource.RLIMIT_AS, (cap, cap))
result = qp.solve(model, "qaa-init", 1, evaluator=Coins(), seed=1)
print(json.dumps([result.best.facts, result.feasible_probability, result.notes]))
"""


@pytest.mark.skipif(sys.platform != "linux", reason="needs a cap on the address space")
def test_a_model_whose_state_fits_but_whose_scoring_does_not():
    command = [sys.executable, "-c", CAPPED, str(1_900 << 20)]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    facts, feasible, notes = json.loads(done.stdout)
    assert facts["feasible"]
    assert feasible == pytest.approx(0.155, abs=0.04)  # C(26, 13) / 2^26.
    assert any("The result lacks" in note and "memory" in note.lower() for note in notes)

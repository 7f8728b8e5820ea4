"""A run keeps its best assignment, whatever its source and whichever problem it was found on."""

import json
from dataclasses import dataclass

import networkx as nx
import numpy as np
import pytest

import qiskit_qaoa_params as qp
from qiskit_qaoa_params.problems.reduction import Reduction
from qiskit_qaoa_params.problems.terms import assignments
from tests.problems import models

RING, ANGLES = qp.MaxCut([(k, (k + 1) % 10) for k in range(10)]), qp.Angles([0.4], [0.3])
BEST, WORST = [0, 1] * 5, [0] * 10


def run(act, problem=RING, **how):
    class Acting(qp.Strategy):
        name = "acting"

        def find_angles(self, context, depth):
            act(context)
            return ANGLES

    return qp.solve(problem, Acting(), 1, **{"readout_shots": 0, "seed": 1} | how)


@pytest.mark.parametrize("order", [(BEST, WORST), (WORST, BEST)])
def test_the_best_offer_is_kept(order):
    result = run(lambda context: list(map(context.offer, order)))
    assert (result.best.assignment, result.best.cost) == (BEST, -10)
    assert (result.answer.cost, result.answer.source) == (-10, "strategy")


def test_a_shot_that_beats_the_offer_is_the_answer():
    result = run(lambda context: context.offer(WORST), readout_shots=50)
    assert result.answer.source == "measured"
    assert result.answer.cost < 0


def test_a_feasible_offer_beats_a_cheaper_infeasible_one():
    row = ("one", {0: 1, 1: 1}, 1, 1)
    model = qp.ConstrainedModel(zip("ab"), {(0,): -5, (1,): -4}, [row], penalty=1)
    result = run(lambda context: [context.offer(x) for x in ([0, 1], [1, 1])], model)
    assert result.values == {"a": 0, "b": 1}


def test_an_offer_on_another_cost_is_scored_on_the_real_one():
    heavy = qp.MaxCut([(u, v, 50) for u, v, _ in RING.edges])
    assert run(lambda context: context.reduced(heavy).offer(BEST)).best.cost == -10


def test_an_offer_on_a_smaller_problem_is_lifted_through_each_reduction():
    def act(context):
        half = context.reduced(qp.as_problem(nx.path_graph(5)), lambda x: [*x, *(1 - b for b in x)])
        half.reduced(Reduction.of(half.problem).fixed([0, 4], 0).problem).offer([0, 1, 0, 1])

    assert run(act).best.assignment == BEST


@pytest.mark.parametrize(
    ("lift", "words"), [(None, "give context.reduced a lift"), (lambda x: x, "10")]
)
def test_an_offer_that_cannot_be_lifted_is_refused(lift, words):
    with pytest.raises(qp.InputError, match=words):
        run(lambda context: context.reduced(qp.MaxCut([(0, 1)]), lift).offer([0, 1]))


def test_the_shots_of_a_subproblem_are_answers():
    drawn, part = [], Reduction.of(RING).fixed([0], 1)
    result = run(lambda context: drawn.extend(context.reduced(part.problem).sample(ANGLES, 20)))
    assert result.best.cost == min(RING.cost(part.expanded(list(bits))) for bits in drawn)
    assert (result.answer.source, result.best.assignment[0]) == ("subproblem", 1)


@pytest.mark.parametrize("seed", range(12))
def test_a_reduced_model_keeps_every_cost_and_its_feasibility(seed):
    rng = np.random.default_rng(seed)
    model = models.TUNED[seed % len(models.TUNED)](rng)
    part = Reduction.of(model)
    for length in 1, 2, 1:
        chosen = rng.choice(part.problem.num_variables, length, replace=False).tolist()
        part = part.fixed(sorted(chosen), int(rng.integers(2)))
    bits = assignments(part.problem.num_variables)[:512]
    whole = [part.expanded(row) for row in bits.astype(int).tolist()]
    assert part.problem.terms.costs(bits) == pytest.approx(list(map(model.cost, whole)))
    feasible = [model.describe(each)["feasible"] for each in whole]
    assert np.isfinite(part.problem.feasible_costs(bits)).tolist() == feasible


def test_an_outcome_carries_an_answer_under_the_strategys_name(tmp_path):
    class Knowing(qp.Strategy):
        name = "knowing"

        def find_angles(self, context, depth):
            return ANGLES

        def find_outcome(self, context, depth):
            return qp.Outcome(self.find_angles(context, depth), BEST, also_ran=("oracle",))

    result = qp.solve(RING, Knowing(), 1)
    assert (result.answer.assignment, result.answer.source) == (BEST, "knowing")
    result.save(tmp_path / "result.json")
    assert qp.Result.load(tmp_path / "result.json") == result
    assert "knowing, then oracle" in result._repr_html_()


def test_local_search_gives_the_answer_and_leaves_the_best(tmp_path):
    graph = qp.random_regular(20, seed=1)
    plain, searched = (
        qp.solve(graph, "qaa-init", 1, readout_shots=20, seed=1, local_search=each)
        for each in (False, True)
    )
    assert searched.best == plain.best
    assert graph.cost(searched.answer.assignment) == searched.answer.cost < plain.answer.cost
    assert searched.answer.source.endswith("local-search")
    assert " ".join(map(str, searched.answer.assignment)) in searched._repr_html_()
    older = {key: value for key, value in searched.to_dict().items() if key != "answer"}
    (tmp_path / "older.json").write_text(json.dumps(older))
    assert qp.Result.load(tmp_path / "older.json").answer == searched.answer


def test_auto_names_the_recursion_that_gave_its_answer():
    edges = nx.gnm_random_graph(32, 200, seed=1).edges
    rows = [(f"{a} {b}", {a: 1, b: 1}, None, 1) for a, b in edges]
    model = qp.ConstrainedModel(zip(range(32)), {(k,): -1 for k in range(32)}, rows)
    result = qp.solve(model, depth=1, seed=1, evaluator=qp.BuiltinEvaluator(method="closed-form"))
    assert (result.strategy, result.also_ran) == ("auto", ("recursive",))
    assert result.answer.source == "recursive"


@dataclass(frozen=True, kw_only=True)
class Asking(qp.Strategy):
    """Measures one of two costs of the same size, at the same angles."""

    name = "asking"

    def find_angles(self, context, depth):
        self.energies.append(context.reduced(self.cost[0]).evaluate([ANGLES])[0].energy)
        return ANGLES


def test_a_journal_does_not_answer_for_another_problem(tmp_path):
    Asking.energies, journal = [], tmp_path / "run.jsonl"
    heavy = qp.MaxCut([(u, v, 3) for u, v, _ in RING.edges])
    for cost in RING, heavy, qp.MaxCut([(u, v, 2) for u, v, _ in RING.edges]), heavy:
        Asking.cost = [cost]
        result = qp.solve(RING, Asking(), 1, readout_shots=0, journal=journal)
        assert Asking.energies[-1] == pytest.approx(qp.evaluate(cost, ANGLES).energy)
    assert result.ledger.jobs == 3  # The last was answered from the journal.
    lines = map(json.loads, journal.read_text().splitlines())
    assert len({line["subproblem"] for line in lines if "reply" in line}) == 3

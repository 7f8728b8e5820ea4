"""Journals that commit 17b29ea wrote, cut in the middle of a line with a job in flight."""

import json
import shutil
from dataclasses import dataclass

import pytest

import qiskit_qaoa_params as qp
from tests import reference
from tests.walk import Walk

PROBLEM = qp.MaxCut([(0, 2), (0, 3), (0, 5), (1, 2), (1, 4), (1, 5), (2, 3), (3, 4), (4, 5)])
STRATEGIES = {
    "qaa": qp.QAA(),
    "interp": qp.Interp(init="random"),
    "adaptive-bias": qp.AdaptiveBias(init="fourier"),
    "fake": qp.QAA(),
}


def copied(name, folder):
    journal = folder / "journal"
    shutil.copy(reference.SAMPLES / f"journal-1-{name}-cut.jsonl", journal)
    return journal


def resume(journal, strategy, backend="builtin"):
    """Return the result, and the shots that were newly drawn."""
    evaluator, drawn = qp.evaluator_for(backend, shots=8), []
    submit = evaluator.submit
    evaluator.submit = lambda ask: drawn.append(ask.num_circuits * ask.shots) or submit(ask)
    how = {"evaluator": evaluator, "max_shots": 400, "readout_shots": 16, "journal": journal}
    return qp.solve(PROBLEM, strategy, 2, **how), sum(drawn)


def shots_in(journal):
    return sum(len(each.samples) for each in qp.read_journal(journal))


@pytest.mark.parametrize("name", STRATEGIES)
def test_each_resumes_whole_and_pays_only_for_the_rest(name, tmp_path):
    journal = copied(name, tmp_path)
    held, whole_lines = shots_in(journal), journal.read_bytes().rpartition(b"\n")[0]
    how = STRATEGIES[name], "fake_guadalupe" if name == "fake" else "builtin"
    result, drawn = resume(journal, *how)
    assert 0 < held < held + drawn == result.ledger.shots == shots_in(journal) <= 400
    assert journal.read_bytes().startswith(whole_lines)
    assert resume(journal, *how) == (result, 0)


@dataclass(frozen=True, kw_only=True)
class WithAnOption(qp.QAA):
    name = "qaa"
    patience: int = 3


def test_a_new_option_refuses_it_only_when_set(tmp_path):
    journal = copied("qaa", tmp_path)
    with pytest.raises(qp.InputError, match="its option patience is unset, not 4"):
        resume(journal, WithAnOption(patience=4))
    result, _ = resume(journal, WithAnOption())
    assert result.ledger.shots == 400
    assert not any("changed" in note for note in result.notes)


def test_changed_steps_reuse_what_matches_and_count_the_rest(tmp_path):
    journal = copied("qaa", tmp_path)
    held, old = shots_in(journal), qp.read_journal(journal)
    sent = [json.loads(line) for line in journal.read_text().splitlines()[1:-1]]
    first, second, *_ = ([qp.Angles(**a) for a in e["batch"]] for e in sent if "sent" in e)
    seen = []

    @dataclass(frozen=True, kw_only=True)
    class Changed(qp.QAA):
        name = "qaa"

        def find_angles(self, context, depth):
            seen.clear()
            with context.stage("new"):
                seen.extend(context.evaluate(first))
                context.evaluate([qp.Angles([0.1, 0.2], [0.3, 0.1])])
                seen.extend(context.evaluate(second))
                while True:
                    context.evaluate([reference.random_angles(context.rng, depth)])
            return first[0]

    result, drawn = resume(journal, Changed())
    assert [each.energy for each in seen] == [each.energy for each in old[: len(seen)]]
    assert len(seen) == len(first) + len(second)
    assert held + drawn == result.ledger.shots == 400
    stages = {stage.name: stage.shots for stage in result.ledger.stages}
    assert stages["earlier steps"] == held - 8 * len(first)
    assert any("steps have changed" in note for note in result.notes)
    assert resume(journal, Changed()) == (result, 0)
    assert shots_in(journal) == 400


@pytest.mark.parametrize("kept", [1, 2, 3, 4])
def test_batches_that_a_lower_limit_split_are_not_paid_for_again(kept, tmp_path):
    journal, strategy = tmp_path / "journal", Walk(steps=2, width=5)
    limited = qp.evaluator_for("builtin", shots=8)
    limited.max_batch = lambda request: 2
    how = {"max_shots": 400, "readout_shots": 16, "journal": journal, "seed": 1}
    qp.solve(PROBLEM, strategy, 2, evaluator=limited, **how)
    lines = journal.read_text().splitlines(keepends=True)
    replies = [number for number, line in enumerate(lines) if "reply" in json.loads(line)]
    journal.write_text("".join(lines[: replies[kept - 1] + 1]))
    held = shots_in(journal)
    result, drawn = resume(journal, strategy)
    assert held + drawn == result.ledger.shots == 2 * 5 * 8 + 16
    assert resume(journal, strategy) == (result, 0)

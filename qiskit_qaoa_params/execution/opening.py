"""Opens what a run spends through, and leaves nothing running however the run ends."""

from __future__ import annotations

import logging
import math
import os
from collections.abc import Callable, Collection, Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from qiskit_qaoa_params.evaluators import Evaluator
from qiskit_qaoa_params.execution.budget import Budget
from qiskit_qaoa_params.execution.dispatcher import Dispatcher, NoReplyError, checked_seed, payer
from qiskit_qaoa_params.execution.journal.default import default_journal
from qiskit_qaoa_params.execution.journal.journal import FileJournal, recorded_problem
from qiskit_qaoa_params.execution.tracker import Progress, Tracker
from qiskit_qaoa_params.formats import digest
from qiskit_qaoa_params.problems import Problem
from qiskit_qaoa_params.problems.constrained.model import with_earlier_penalty


@contextmanager
def open_dispatcher(
    evaluator: Evaluator,
    identity: Callable[[], dict[str, Any]],
    budget: Budget,
    *,
    seed: int | None,
    journal: str | os.PathLike[str] | None = None,
    defaults: Collection[str] = (),
    drifting: Collection[str] = (),
    callback: Callable[[Progress], None] | None = None,
) -> Iterator[Dispatcher]:
    """Yield a run's dispatcher. A paid run always gets a journal.

    ``identity`` returns what decides the run's course; see :class:`FileJournal` for it, and for
    ``defaults`` and ``drifting``. Within the block, call ``settle`` before reading the ledger.
    """
    is_default = journal is None and payer(evaluator).remote
    if is_default:
        journal = _default_file(identity(), seed, drifting)
    with ExitStack() as stack:
        record, chosen = None, checked_seed(seed)
        if journal is not None:
            record = FileJournal(
                journal,
                identity(),
                chosen,
                any_seed=seed is None,
                defaults=defaults,
                drifting=drifting,
            )
            chosen = stack.enter_context(closing(record)).seed
            if session_budget(evaluator).qpu_seconds < math.inf:
                seconds = record.pinned("seconds of the Session", budget.qpu_seconds)
                budget = replace(budget, qpu_seconds=seconds)
        dispatcher = Dispatcher(Tracker(callback), chosen, budget, record)
        if is_default and record:
            dispatcher.means_to_resume = False
            what = "Resuming the unfinished run in" if record.course.ahead else "The journal is"
            logging.getLogger("qiskit_qaoa_params").warning("%s %s", what, record.path)
        is_over = False
        try:
            yield dispatcher
            is_over = not (dispatcher.interrupted.is_set() or dispatcher.is_incomplete)
        except Exception as error:
            is_over = isinstance(error, NoReplyError)  # Nothing is left to resume with.
            with suppress(Exception):
                dispatcher.settle(evaluator, is_patient=False)
            raise
        finally:
            if is_over and is_default and record:
                with suppress(OSError):  # The result matters more than this mark.
                    record.finish()


def earlier_problem(
    problem: Problem,
    evaluator: Evaluator,
    identity: Callable[[], dict[str, Any]],
    *,
    seed: int | None,
    journal: str | os.PathLike[str] | None = None,
    drifting: Collection[str] = (),
) -> Problem | None:
    """Return the model with an earlier default penalty, if the journal to resume is of that.

    The other arguments are those of :func:`open_dispatcher`.
    """
    has_journal = journal is not None or payer(evaluator).remote
    if not has_journal or (earlier := with_earlier_penalty(problem)) is None:
        return None
    name = digest(earlier.to_dict())
    if journal is None:
        journal = _default_file(identity() | {"problem": name}, seed, drifting)
    return earlier if recorded_problem(Path(journal)) == name else None


def _default_file(run: dict[str, Any], seed: int | None, drifting: Collection[str]) -> Path:
    steady = {name: value for name, value in run.items() if name not in drifting}
    return default_journal(steady | {"seed": seed})


def session_budget(evaluator: Evaluator) -> Budget:
    """Return the time that the user's own Session has left, as a budget."""
    account = payer(evaluator).account
    return Budget(qpu_seconds=account.seconds_left() if account else math.inf)

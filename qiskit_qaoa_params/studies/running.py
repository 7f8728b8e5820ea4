"""Runs what is missing of a study."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, closing
from dataclasses import dataclass, field, replace
from itertools import chain
from pathlib import Path
from typing import Any

from qiskit_qaoa_params.ansatz.angles import Angles
from qiskit_qaoa_params.errors import InputError, warn, whole_number
from qiskit_qaoa_params.evaluators.noise import uniform_noise
from qiskit_qaoa_params.evaluators.registry import evaluator_for
from qiskit_qaoa_params.formats.text.files import FilePath
from qiskit_qaoa_params.problems import MaxCut
from qiskit_qaoa_params.simulation import Simulator
from qiskit_qaoa_params.simulation.closed_form import ClosedForm
from qiskit_qaoa_params.simulation.threads import usable_cores
from qiskit_qaoa_params.solver.evaluate import evaluate
from qiskit_qaoa_params.studies.earlier import continued
from qiskit_qaoa_params.studies.extra import require
from qiskit_qaoa_params.studies.paid import PaidRuns
from qiskit_qaoa_params.studies.spec.reading import read_spec
from qiskit_qaoa_params.studies.store import Store
from qiskit_qaoa_params.studies.trial import Outcome, Trial
from qiskit_qaoa_params.studies.workers import scheduling
from qiskit_qaoa_params.studies.workers.cluster import existing_cluster, local_cluster

_MOST_WARNINGS = 10


@dataclass(frozen=True, kw_only=True)
class Tally:
    """What one call has done with the runs of a spec.

    Attributes:
        total: All of them.
        done: Those that it finished.
        skipped: Those that an earlier call had finished.
        failed: Those that failed, which the next call tries again.
        first_failure: One of these, and its reason.
    """

    total: int
    done: int = 0
    skipped: int = 0
    failed: int = 0
    first_failure: str | None = field(default=None, repr=False)


def run_study(
    spec: FilePath | Mapping[str, Any],
    out: FilePath,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    callback: Callable[[Tally], None] | None = None,
) -> Tally:
    """Run every combination in a spec that the folder does not hold yet, and store each as it ends.

    Args:
        spec: A TOML file, or a mapping with the same keys.
        out: The study's folder, new or from an earlier call. :func:`load_study` reads it.
        workers: The most processes of the local cluster. By default one a core, and never more.
        scheduler: The address of a Dask scheduler to use instead.
        callback: Called with the tally at the start, and after each run.

    Returns:
        How many runs were done, were skipped and failed.

    Raises:
        InputError: The spec has a mistake, its paid runs do not fit in the total budget, the
            folder is in use, or the scheduler does not answer. Nothing has run.
    """
    if workers is not None and scheduler is not None:
        raise InputError("give either a number of workers or a scheduler")
    workers = usable_cores() if workers is None else whole_number("workers", workers, 1)
    require("distributed")
    checked = read_spec(spec)
    with ExitStack() as stack:
        store = stack.enter_context(closing(Store(Path(out))))
        trials = continued(checked.trials, {*store.outcomes, *store.grants})
        missing = [trial for trial in trials if not store.is_done(trial.id)]
        copies = Counter(trial.id for trial in missing)  # One run may go by several labels.
        distinct = {trial.id: trial for trial in missing}.values()
        paid = PaidRuns([t for t in distinct if t.backend.is_paid], checked.totals, store)
        free = _started([t for t in distinct if not t.backend.is_paid], workers, scheduler, stack)
        store.describe(checked.text, [trial.labels() for trial in trials])

        tally = Tally(total=len(trials), skipped=len(trials) - len(missing))
        report = callback or (lambda _: None)
        report(tally)
        remarks: dict[str, Trial] = {}
        for trial, outcome in chain(free, paid.outcomes()):
            store.record(trial.id, outcome.row, outcome.result)
            for text in outcome.warnings:
                if len(remarks) < _MOST_WARNINGS and text not in remarks:
                    remarks[text] = trial
            tally = _counted(tally, trial, outcome, copies[trial.id])
            report(tally)
    for text, trial in remarks.items():
        warn(f"{trial}: {text}")
    return tally


def _started(
    trials: list[Trial], workers: int, scheduler: str | None, stack: ExitStack
) -> Iterator[tuple[Trial, Outcome]]:
    if not trials:
        return iter(())
    if scheduler is not None:
        return scheduling.outcomes(trials, stack.enter_context(existing_cluster(scheduler)))
    _compile_kernels(with_noise=any(t.backend.is_noisy and t.backend.name != "aer" for t in trials))
    cluster = stack.enter_context(local_cluster(min(workers, len(trials))))
    return scheduling.outcomes(trials, cluster)


def _compile_kernels(*, with_noise: bool) -> None:
    """Workers then find them in Numba's cache, and do not each compile their own."""
    edge, angles = MaxCut([(0, 1)]), Angles([1.0], [1.0])
    for method in (Simulator(edge), ClosedForm(edge)):
        method.energy(angles)
        method.energy_and_gradient(angles)
    if with_noise:
        noise = uniform_noise(two_qubit_error=0.1)
        evaluate(edge, angles, evaluator=evaluator_for(shots=1, noise_model=noise))


def _counted(tally: Tally, trial: Trial, outcome: Outcome, copies: int) -> Tally:
    if outcome.result is not None:
        return replace(tally, done=tally.done + copies)
    failure = f"{trial}: {outcome.unstored_reason or outcome.row['error']}"
    return replace(
        tally, failed=tally.failed + copies, first_failure=tally.first_failure or failure
    )

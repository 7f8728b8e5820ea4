"""The main entry: run a strategy, read out, and return a result."""

from __future__ import annotations

import os
from collections.abc import Callable, Sequence
from contextlib import ExitStack, closing
from functools import partial
from typing import TYPE_CHECKING, Any

from qiskit_qaoa_params.ansatz.mixers import Mixer
from qiskit_qaoa_params.evaluators import Evaluator
from qiskit_qaoa_params.execution.dispatcher import checked_seed
from qiskit_qaoa_params.execution.opening import earlier_problem, open_dispatcher
from qiskit_qaoa_params.execution.tracker import Progress
from qiskit_qaoa_params.solver.forecast.depth import choose_depth
from qiskit_qaoa_params.solver.local_search import LocalSearch
from qiskit_qaoa_params.solver.result import Result, installed_versions
from qiskit_qaoa_params.solver.run import DEFAULT_DEPTH, Depth, Run, budgeted, checked_limits
from qiskit_qaoa_params.strategies import Strategy
from qiskit_qaoa_params.strategies.registry import DEFAULT_STRATEGY

if TYPE_CHECKING:
    from qiskit.providers import BackendV2


def solve(
    problem: Any,
    strategy: Strategy | str = DEFAULT_STRATEGY,
    depth: Depth = DEFAULT_DEPTH,
    *,
    evaluator: Evaluator | str | BackendV2 | None = None,
    mixer: Mixer | str | None = None,
    max_shots: int | None = None,
    max_evaluations: int | None = None,
    max_qpu_seconds: float | None = None,
    readout_shots: int | None = None,
    journal: str | os.PathLike[str] | None = None,
    seed: int | None = None,
    callback: Callable[[Progress], None] | None = None,
    cost_range: Sequence[float] | None = None,
    local_search: bool = False,
) -> Result:
    """Find QAOA angles for a problem, and measure an assignment with them.

    Ctrl-C ends the search, and returns the best angles so far.

    Args:
        problem: A ``Problem``, or anything that :func:`as_problem` takes.
        strategy: A strategy, or its name.
        depth: The number of layers, or ``"auto"`` for the best that :func:`forecast` finds. On a
            device that is paid for, up to a tenth of the budget then goes to checking it.
        evaluator: Where to run: an evaluator, one of Qiskit's backends, or a backend's name. By
            default the built-in simulator, with exact values.
        mixer: A mixer or its name, in place of the X mixer.
        max_shots: The most shots, with those of the readout, of twirling and of mitigation.
        max_evaluations: The most evaluations. With noisy values and no other limit it is 300.
        max_qpu_seconds: The most time on the device.
        readout_shots: The shots of the last measurement, or 0 for none. By default 1024, or
            as many of those as the search leaves of a small budget.
        journal: A file that records every job. If it exists, the run resumes from it. A paid run
            keeps one in the user's data folder by default.
        seed: Makes the run repeatable. By default a fresh one, or the journal's.
        callback: Called with the progress after each job.
        cost_range: The least and the greatest cost, if you know them. They serve only to score a
            problem that is too large to enumerate.
        local_search: Also improve the readout's samples classically, and as many random strings.
            Both are reported apart, as ``result.local_search``.

    Returns:
        The angles, their score, the best assignment measured, and the ledger.

    Raises:
        InputError: An argument is wrong, the evaluator lacks what the strategy needs, the problem
            is too large for it, a real device has no budget, or the journal is another run's.
        RuntimeError: Every job failed. A backend's own final errors pass through.
    """
    checked_seed(seed)
    limits = checked_limits(max_shots, max_evaluations, max_qpu_seconds)
    with ExitStack() as stack:
        evaluator = stack.enter_context(closing(budgeted(evaluator, limits)))
        run_on = partial(
            Run,
            strategy=strategy,
            depth=depth,
            evaluator=evaluator,
            mixer=mixer,
            limits=limits,
            cost_range=cost_range,
            readout_shots=readout_shots,
        )
        run = run_on(problem)
        drifting = ["readout_shots"] if readout_shots is None else []
        if earlier := earlier_problem(
            run.scorer.problem,
            evaluator,
            run.identity,
            seed=seed,
            journal=journal,
            drifting=drifting,
        ):
            run = run_on(earlier)
        if not run.is_auto:
            run.warn_if_too_deep()
        dispatcher = stack.enter_context(
            open_dispatcher(
                evaluator,
                run.identity,
                run.budget,
                seed=seed,
                journal=journal,
                defaults=run.defaults(),
                drifting=drifting,
                callback=callback,
            )
        )
        tracker = dispatcher.tracker
        if earlier:
            tracker.note("The run keeps its journal's penalty, the default of an earlier release.")
        forecast = choose_depth(run, dispatcher) if run.is_auto else None
        angles = run.search(evaluator, dispatcher)
        replay, readout_price = dispatcher.replay, dispatcher.reserve
        estimates = run.readout.measure(angles, dispatcher)
        if not dispatcher.interrupted.is_set():
            replay.finish(evaluator, run.typical, readout_price)
        if note := replay.note():
            tracker.note(note)
        dispatcher.settle(evaluator)
        dispatcher.require_a_reply()
        ideal = run.scorer.ideal(angles)
        score, source = run.readout.score(angles, estimates, ideal, tracker)
    if dispatcher.interrupted.is_set():
        tracker.note("The run was interrupted. These are the best angles so far.")
    last = estimates[-1] if estimates else None
    searched, samples = None, last.samples if last else None
    if local_search and samples is None:
        tracker.note("There was no local search, since there are no samples.")
    elif local_search and samples is not None:
        scorer, seed = run.scorer, dispatcher.seed
        searched = LocalSearch.of(
            scorer.compact, samples, angles.mixer, seed, scorer.on_all_variables
        )
    return Result(
        **run.scorer.fields(angles, score, source, ideal, tracker, dispatcher.seed, last),
        strategy=run.strategy.name,
        options=run.strategy.options(),
        limits=run.limits,
        interrupted=dispatcher.interrupted.is_set(),
        history=tuple(tracker.history),
        forecast=forecast,
        local_search=searched,
        versions=dict(installed_versions()),
    )

"""The main entry: run a strategy, read out, and return a result."""

from __future__ import annotations

import os
from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Literal, overload

from qiskit_qaoa_params.ansatz.angles import Angles
from qiskit_qaoa_params.ansatz.mixers import Mixer
from qiskit_qaoa_params.errors import recording_warnings
from qiskit_qaoa_params.evaluators import Evaluator
from qiskit_qaoa_params.execution.dispatcher import Dispatcher
from qiskit_qaoa_params.execution.pending import Pending
from qiskit_qaoa_params.execution.tracker import Progress
from qiskit_qaoa_params.solver.finishing import Finishing
from qiskit_qaoa_params.solver.forecast.depth import choose_depth
from qiskit_qaoa_params.solver.forecast.outlook import warn_if_too_deep
from qiskit_qaoa_params.solver.options import RunOptions
from qiskit_qaoa_params.solver.readout import Reading
from qiskit_qaoa_params.solver.result import Result, installed_versions
from qiskit_qaoa_params.solver.search import DEFAULT_DEPTH, Depth, Search
from qiskit_qaoa_params.strategies import Strategy, Transfer
from qiskit_qaoa_params.strategies.auto.aim import aims_at_mean
from qiskit_qaoa_params.strategies.registry import DEFAULT_STRATEGY
from qiskit_qaoa_params.strategies.rounds import LoopOutcome

if TYPE_CHECKING:
    from qiskit.providers import BackendV2


@overload
def solve(
    problem: Any,
    strategy: Strategy | str = ...,
    depth: Depth = ...,
    *,
    evaluator: Evaluator | str | BackendV2 | None = ...,
    mixer: Mixer | str | None = ...,
    max_shots: int | None = ...,
    max_evaluations: int | None = ...,
    max_qpu_seconds: float | None = ...,
    readout_shots: int | None = ...,
    journal: str | os.PathLike[str] | None = ...,
    seed: int | None = ...,
    callback: Callable[[Progress], None] | None = ...,
    cost_range: Sequence[float] | None = ...,
    local_search: bool = ...,
    penalty: float | None = ...,
    phase: Any = ...,
    wait: Literal[True] = ...,
) -> Result: ...


@overload
def solve(
    problem: Any,
    strategy: Strategy | str = ...,
    depth: Depth = ...,
    *,
    wait: bool,
    **options: Any,
) -> Result | Pending: ...


def solve(  # type: ignore[misc]  # The second overload does not list the options again.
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
    penalty: float | None = None,
    phase: Any = "full",
    wait: bool = True,
) -> Result | Pending:
    """Find QAOA angles for a problem, and measure an assignment with them.

    Ctrl-C ends the search, and returns the best angles so far.

    Args:
        problem: A ``Problem``, or anything that :func:`as_problem` takes.
        strategy: A strategy or its name, or what :func:`train` returned or saved.
        depth: The number of layers: by default 4, or a trained schedule's own. ``"auto"`` takes
            the best that :func:`forecast` finds. On a device that is paid for, up to a tenth of the
            budget then goes to checking it.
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
        local_search: Also repair the readout's shots and the control classically, and run
            simulated annealing until it matches them. See ``result.comparison``.
        penalty: For a constrained model, in place of its own.
        phase: The operator in the circuit. ``"light"`` keeps the terms that give most for their
            gates, ``"auto"`` as many of those as the backend's noise makes best, and ``"fields"``
            only those on single variables. It may also be a problem of your own. Every value and
            score stays that of the whole cost.
        wait: With ``False``, a job on IBM's service is left in its queue, and a :class:`Pending`
            is returned. The same call later collects the job and goes on. A simulator just runs.

    Returns:
        The angles, their score, the best assignment measured, the best ``answer`` from any source,
        and the ledger.

    Raises:
        InputError: An argument is wrong, the evaluator lacks what the strategy needs, the problem
            is too large for it, a real device has no budget, or the journal is another run's.
        RuntimeError: Every job failed. A backend's own final errors pass through.
    """
    options = RunOptions.among(locals())
    with recording_warnings(), closing(options.budgeted(evaluator)) as backend:
        run = Solving(problem, strategy, depth, backend, options)
        if not run.is_auto:
            warn_if_too_deep(backend, run.typical, run.ideal)
        return run.perform_or_leave()


class Solving(Search[Result]):
    """The run of :func:`solve`."""

    def search(self, dispatcher: Dispatcher) -> Angles:
        """Choose the depth if that is open, and run the strategy."""
        self._forecast = choose_depth(self, dispatcher) if self.is_auto else None
        self._outcome = self.run_strategy(self.evaluator, dispatcher)
        return self._outcome.angles

    def read_out(self, angles: Angles, dispatcher: Dispatcher) -> Reading:
        """Run the readout, and book any jobs of the journal that the run never came to."""
        replay, price = dispatcher.replay, dispatcher.reserve
        reading = self.readout.measure(angles, dispatcher)
        if not dispatcher.interrupted.is_set():
            replay.finish(self.evaluator, self.typical, price)
        if note := replay.note():
            dispatcher.tracker.note(note)
        dispatcher.settle(self.evaluator)
        dispatcher.require_a_reply()
        return reading

    def finish(self, reading: Reading, dispatcher: Dispatcher) -> Result:
        """Return the result."""
        if dispatcher.interrupted.is_set():
            dispatcher.tracker.note("The run was interrupted. These are the best angles so far.")
        can_aim = "distribution" in self.evaluator.offers or isinstance(self.strategy, Transfer)
        is_mean = can_aim and aims_at_mean(self.strategy, self.encoding.compact, self.mixer)
        loop = self._outcome.loop if isinstance(self._outcome, LoopOutcome) else None
        finishing = Finishing(
            self, reading, dispatcher, prefers_ideal=True, aimed_at_mean=is_mean, loop=loop
        )
        result = finishing.result(
            Result,
            strategy=self.strategy.name,
            also_ran=tuple(self._outcome.also_ran),
            options=self.strategy.options(),
            limits=self.limits,
            interrupted=False,
            history=tuple(dispatcher.tracker.history),
            forecast=self._forecast,
            versions=dict(installed_versions()),
        )
        return replace(result, interrupted=dispatcher.interrupted.is_set())

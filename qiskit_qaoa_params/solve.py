"""The main entry: run a strategy, read out, and return a result."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from qiskit_qaoa_params.angles import Angles, check_biases
from qiskit_qaoa_params.errors import InputError, excerpt, whole_number
from qiskit_qaoa_params.evaluators import Evaluator, Session
from qiskit_qaoa_params.evaluators.backends import as_evaluator
from qiskit_qaoa_params.evaluators.books import Books, Progress
from qiskit_qaoa_params.evaluators.budget import Budget
from qiskit_qaoa_params.evaluators.dispatcher import Dispatcher, checked_seed
from qiskit_qaoa_params.readout import Readout
from qiskit_qaoa_params.result import Result, installed_versions
from qiskit_qaoa_params.scoring import Judge
from qiskit_qaoa_params.strategies import Strategy
from qiskit_qaoa_params.strategies.registry import DEFAULT_STRATEGY, as_strategy

DEFAULT_DEPTH = 4
MAX_DEPTH = 1000


def solve(
    problem: Any,
    strategy: Strategy | str = DEFAULT_STRATEGY,
    depth: int = DEFAULT_DEPTH,
    *,
    evaluator: Evaluator | None = None,
    max_shots: int | None = None,
    max_evaluations: int | None = None,
    readout_shots: int | None = None,
    seed: int | None = None,
    callback: Callable[[Progress], None] | None = None,
) -> Result:
    """Find QAOA angles for a problem, and measure an assignment with them."""
    strategy, evaluator = as_strategy(strategy), as_evaluator(evaluator)
    depth = whole_number("depth", depth, 1)
    if depth > MAX_DEPTH:
        raise InputError(f"depth must be at most {MAX_DEPTH}, not {depth}")
    seed = checked_seed(seed)
    judge = Judge(problem, evaluator)
    if (
        evaluator.noisy
        and max_evaluations is None
        and not (max_shots is not None and evaluator.shots)
    ):
        max_evaluations = 300
    budget = Budget(*(np.inf if each is None else each for each in (max_evaluations, max_shots)))
    readout = Readout(judge, evaluator, Angles(*np.zeros((2, depth))), readout_shots, budget)

    books = Books(callback)
    dispatcher = Dispatcher(books, seed, budget.minus(readout.price))
    session = Session(judge.compact, evaluator, dispatcher)
    angles = strategy.find_angles(session, depth)
    if not isinstance(angles, Angles) or angles.depth != depth:
        raise InputError(f"{strategy.name} returned {excerpt(angles)}, not Angles of depth {depth}")
    check_biases(angles, judge.compact.num_variables)

    dispatcher.ceiling = budget
    ideal = judge.ideal(angles)
    score = readout.score(angles, ideal, session, dispatcher)
    return Result(
        **judge.fields(angles, score, ideal, books, seed),
        strategy=strategy.name,
        options=strategy.options(),
        limits={"readout_shots": readout.shots},
        interrupted=dispatcher.interrupted.is_set(),
        history=tuple(books.history),
        versions=dict(installed_versions()),
    )

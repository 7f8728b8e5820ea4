"""Finds one schedule for a family of problems, by simulating some of them."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence, Set, ValuesView
from dataclasses import replace
from numbers import Real
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from qiskit_qaoa_params.ansatz.angles import checked_depth
from qiskit_qaoa_params.ansatz.mixers import Mixer, WarmStartMixer, as_mixer
from qiskit_qaoa_params.errors import InputError, excerpt, whole_number
from qiskit_qaoa_params.evaluators import MEAN, BuiltinEvaluator, Objective
from qiskit_qaoa_params.execution import Context
from qiskit_qaoa_params.execution.budget import Budget
from qiskit_qaoa_params.execution.dispatcher import Dispatcher, checked_seed
from qiskit_qaoa_params.execution.tracker import Progress, Tracker
from qiskit_qaoa_params.formats.families.instances import instances
from qiskit_qaoa_params.problems import Problem, as_problem
from qiskit_qaoa_params.problems.scales import Scales
from qiskit_qaoa_params.simulation.ideal import Ideal
from qiskit_qaoa_params.simulation.selection import Methods
from qiskit_qaoa_params.strategies.classical.fit import Fit
from qiskit_qaoa_params.strategies.classical.stand_ins import StandIns
from qiskit_qaoa_params.strategies.classical.trained import FamilyScore, Trained, mark, on_one_scale
from qiskit_qaoa_params.strategies.classical.transfer import counts_only_the_best, fitted_objective
from qiskit_qaoa_params.strategies.classical.trial_ramps import gamma_scale

DEFAULT_COUNT = 100
_FIRST_KNOTS = 6


def train(
    problems: Any,
    depth: int,
    *,
    objective: Objective | str = "auto",
    mixer: Mixer | str | None = None,
    held_out: Any = 0.2,
    knots: int = 12,
    seed: int | None = None,
    callback: Callable[[Progress], None] | None = None,
) -> Trained:
    """Find one schedule for a family of problems, on the built-in simulator and all cores.

    It maximises the mean success probability at each size, and the geometric mean of those over
    the sizes. Another objective is pooled in the same way. Ctrl-C returns the best so far.

    Args:
        problems: Instances that fit in a statevector. Each entry is anything that
            :func:`as_problem` takes, a path, a glob, or a random model as a study names it, such as
            ``{"model": "sat", "variables": 12, "count": 100}``. One entry needs no list.
        depth: The number of layers.
        objective: ``"success"``, ``"mean"``, ``"cvar:ALPHA"``, ``"gibbs:ETA"`` or an
            :class:`Objective`. By default success for formulas and models, and else the mean.
        mixer: A mixer with adjoint gradients, or its name.
        held_out: The share of the instances to score on and not to train on, or other problems to
            score on, given as ``problems`` are.
        knots: The free values in the curve of γ, and in that of β. From ``depth`` on, every angle
            is free.
        seed: Makes the training repeatable, with the instances that it draws.
        callback: Called with the progress.

    Returns:
        The schedule with its scores. It is a strategy, and a ``start`` for others.

    Raises:
        InputError: An argument is wrong, or the instances do not fit in memory.
    """
    depth, knots, mixer = checked_depth(depth), whole_number("knots", knots, 2), as_mixer(mixer)
    dispatcher = Dispatcher(Tracker(callback), checked_seed(seed), Budget())
    rng = np.random.default_rng(dispatcher.seed)
    family = _family(problems, mixer, rng)
    family, unseen = _split(family, held_out, mixer, rng)
    training = list(family.values())
    if objective == "auto":
        is_success = all(counts_only_the_best(each, _fitted(mixer, each)) for each in training)
        objective = "success" if is_success else "mean"
    aim = fitted_objective(objective, training[0], mixer)
    trainer = _Trainer(training, depth, aim, mixer, knots, dispatcher)
    # Weights can look like several scales by chance, so then both ways are tried.
    has_scales = mixer.is_plain and any(map(Scales.of, training))
    tries = [trainer.fitted(balances=mixer.is_plain, share=0.5 if has_scales else 1)]
    tries += [trainer.fitted(balances=False, share=1)] if has_scales else []
    figure = "approximation_ratio" if aim == MEAN else "success_probability"
    scored = [(own, ramp, _score(own, ramp, training)) for own, ramp in tries]
    own, ramp, score = max(scored, key=lambda each: getattr(each[2], figure))
    on_unseen = _score(own, ramp, unseen) if unseen else None
    return replace(
        own,
        objective=str(aim or "success"),
        training=score,
        held_out=on_unseen,
        seed=dispatcher.seed,
        classical_evaluations=dispatcher.tracker.spent.classical_evaluations,
        notes=tuple(_notes(on_unseen, figure, dispatcher)),
        seen=tuple(family),
    )


class _Trainer(NamedTuple):
    problems: list[Problem]
    depth: int
    objective: Objective | None
    mixer: Mixer
    knots: int
    dispatcher: Dispatcher

    def fitted(self, *, balances: bool, share: float) -> tuple[Trained, Trained]:
        """Return the schedule, and the best plain ramp."""
        mixer = self.mixer
        problems = list(map(on_one_scale, self.problems)) if balances else self.problems
        scales = [gamma_scale(each, _fitted(mixer, each)) for each in problems]
        typical = problems[int(np.argsort(scales)[len(scales) // 2])]
        context = Context(typical, BuiltinEvaluator(), self.dispatcher, _fitted(mixer, typical))
        if "gradients" not in context.offers:
            raise InputError(
                f"training needs gradients, so make the mixer {mixer.name} a VectorMixer"
            )
        # CVaR is flat wherever the optimum is likely enough, so success leads the way to it.
        fit = Fit(typical, self.depth, MEAN if self.objective == MEAN else None, context.mixer)
        stand_ins = StandIns(context, typical, problems, mixer=mixer)
        with context.stage("ramps", share=0.2 * share):
            fit.find_valley(stand_ins)
        with context.stage("splines", share=0.4 * share):
            fit.refine(stand_ins, min(self.knots, _FIRST_KNOTS))
        fit.objective = self.objective
        with context.stage("polish", share=share):
            fit.polish(stand_ins, self.knots)
        # A result holds a warm start as its biases, and so does a schedule.
        kept = context.mixer if isinstance(mixer, WarmStartMixer) else mixer.stored()
        how: dict[str, Any] = {"scale": gamma_scale(typical, context.mixer), "balances": balances}
        own, ramp = (Trained(angles=a.with_default(kept), **how) for a in (fit.best, fit.ramp))
        return own, ramp


def _family(entries: Any, mixer: Mixer, rng: np.random.Generator) -> dict[str, Problem]:
    """Return the distinct instances whose cost is not constant, by their marks."""
    is_list = isinstance(entries, Sequence | Iterator | Set | ValuesView) and not isinstance(
        entries, str
    )
    found = {}
    for entry in entries if is_list else [entries]:
        for problem in _problems(entry, rng):
            compact = problem.compact()[0]
            if compact.terms.variables:
                # The numbers in a warm start or in groups count the variables as they were given.
                found[mark(compact)] = compact if mixer.is_plain or mixer.is_global else problem
    if not found:
        raise InputError("there is no instance whose cost depends on its variables")
    return found


def _problems(entry: Any, rng: np.random.Generator) -> Iterable[Problem]:
    if isinstance(entry, Mapping) and "model" in entry:
        entry = {"count": DEFAULT_COUNT, **entry}
    elif not (
        isinstance(entry, str | PathLike) or (isinstance(entry, Mapping) and "path" in entry)
    ):
        return [as_problem(entry)]
    # A study draws from the seeds 0, 1, …, and must not meet the training's instances there.
    first_seed = int(rng.integers(1 << 32, 1 << 62))
    return (each.problem for each in instances(entry, Path.cwd(), first_seed))


def _split(
    family: dict[str, Problem], held_out: Any, mixer: Mixer, rng: np.random.Generator
) -> tuple[dict[str, Problem], list[Problem]]:
    """Return the instances to train on, in a random order, and those to score on."""
    marks = [str(each) for each in rng.permutation(list(family))]
    if held_out is None or isinstance(held_out, Real):
        if not 0 <= (share := float(held_out or 0)) < 1:
            raise InputError(f"held_out must be a share from 0 to below 1, not {excerpt(held_out)}")
        # Evenly over the sizes, so that the largest, which tells most about larger ones, stays.
        by_size = sorted(marks, key=lambda each: family[each].num_variables)
        count = min(round(share * len(marks)), len(marks) - 1)
        places = ((np.arange(count) + 0.5) * (len(marks) - 1) / max(count, 1)).astype(int)
        unseen = {by_size[place]: family[by_size[place]] for place in places}
    else:
        unseen = _family(held_out, mixer, rng)
    if not (kept := {each: family[each] for each in marks if each not in unseen}):
        raise InputError("every instance is held out, so none is left to train on")
    return kept, list(unseen.values())


def _fitted(mixer: Mixer, problem: Problem) -> Mixer:
    (fitted := mixer.for_problem(problem)).check(problem.num_variables)
    return fitted


def _score(trained: Trained, ramp: Trained, problems: list[Problem]) -> FamilyScore:
    rows = []
    for problem in problems:
        ideal, angles = Ideal(problem, Methods(problem)), trained.angles_for(problem)
        scores = (
            ideal.score(angles),
            ideal.score(ramp.angles_for(problem)),
            ideal.guess(angles.mixer),
        )
        rows.append(
            [(each.success_probability, each.approximation_ratio) for each in scores if each]
        )
    table = np.array(rows, dtype=float)
    own, rival, guess = table.mean(axis=0).tolist()
    error = float(table[:, 0, 0].std(ddof=1) / len(rows) ** 0.5) if rows[1:] else None
    return FamilyScore(
        instances=len(rows),
        success_probability=own[0],
        success_error=error,
        approximation_ratio=own[1],
        ramp_success_probability=rival[0],
        ramp_approximation_ratio=rival[1],
        random_success_probability=guess[0],
        random_approximation_ratio=guess[1],
    )


def _notes(held_out: FamilyScore | None, figure: str, dispatcher: Dispatcher) -> Iterator[str]:
    where = f"in the {figure.replace('_', ' ')} of the held-out instances"
    if held_out is None:
        yield "No instance was held out, so the score says little about others."
    elif (own := getattr(held_out, figure)) <= getattr(held_out, f"random_{figure}"):
        yield f"No better than a random guess {where}."
    elif own < getattr(held_out, f"ramp_{figure}"):
        yield f"A plain ramp does better {where}. Train on more instances."
    if dispatcher.interrupted.is_set():
        yield "The training was interrupted. These are the best angles so far."

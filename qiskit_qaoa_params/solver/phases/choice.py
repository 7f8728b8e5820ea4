"""Finds the phase operator that a run's option names. The problem itself is never simulated."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from qiskit_qaoa_params.ansatz.angles import Angles
from qiskit_qaoa_params.ansatz.mixers import Mixer
from qiskit_qaoa_params.evaluators import Evaluator, Objective, Request
from qiskit_qaoa_params.execution.context import ClassicalContext
from qiskit_qaoa_params.problems import Problem
from qiskit_qaoa_params.problems.phases.operator import (
    AUTO,
    FIELDS,
    FULL,
    LIGHT,
    Phase,
    with_phase,
)
from qiskit_qaoa_params.problems.phases.projection import Projection, fields_of
from qiskit_qaoa_params.solver.encoding import Encoding
from qiskit_qaoa_params.strategies.classical.choice import choose_stand_ins
from qiskit_qaoa_params.strategies.classical.fit import FEW, Fit
from qiskit_qaoa_params.strategies.classical.stand_ins import StandIns

OPEN_DEPTHS = (1, 2, 4, 8)
"""Those that are weighed where the depth is still to be chosen."""

# What a heavy term is worth in gates, and the rounds of swaps: for light, and for auto to try.
_LIGHT = 7.0, 1
_ALLOWANCES = (4.0, 0), _LIGHT, (12.0, 3), (24.0, 8), (1e9, 0)
_STAND_INS, _FEWEST_VARIABLES, _VARIABLES, _TRIAL_DEPTH = 2 * FEW, 6, 10, 3
# With ε errors on each qubit, exp(-3.6 ε) of the lead in energy is left: a fit to noisy shots of
# graphs of 12 to 20 nodes. Of the success probability, about the circuit's fidelity is left.
_LEAD_DECAY = 3.6
# Stand-ins cannot tell which terms a solution hangs on, so the whole cost wins a close race.
_SAFER_LEAD, _SAFER_SUCCESS = 0.03, math.log(1.3)


class Choice(NamedTuple):
    """A phase operator on the qubits, or ``None`` for the cost, and what choosing it took."""

    phase: Phase | None
    classical_evaluations: int = 0


def choose_phase(
    wanted: Any,
    encoding: Encoding,
    evaluator: Evaluator,
    mixer: Mixer,
    depths: Sequence[int],
    objective: Objective | None,
) -> Choice:
    """Return the operator for a checked ``phase`` option.

    Args:
        wanted: A name, or the user's own operator.
        encoding: The problem.
        evaluator: The backend. It only compiles.
        mixer: The run's, on the qubits.
        depths: Those that the run may have.
        objective: What it aims at, or ``None`` for the success probability.
    """
    problem = encoding.compact
    if isinstance(wanted, Problem):
        return Choice(encoding.phase_on_qubits(Phase.given(wanted, encoding.problem)))
    if wanted == FULL or (wanted == AUTO and evaluator.ideal):
        return Choice(None)
    if wanted == FIELDS:
        return Choice(fields_of(problem, mixer.conserved))
    if wanted == LIGHT:
        return Choice(next(_lighter(problem, evaluator, mixer, LIGHT, [_LIGHT])))
    return _foreseen(problem, evaluator, mixer, depths, objective)


def _lighter(
    problem: Problem,
    evaluator: Evaluator,
    mixer: Mixer,
    name: str,
    allowances: Sequence[tuple[float, int]],
) -> Iterator[Phase]:
    """Yield an operator for each allowance that gives a new one."""
    from qiskit_qaoa_params.circuits.routing.selection import Allowance, Selector

    size, seen = problem.num_variables, list[set[tuple[int, ...]]]()
    projection = Projection(problem, mixer.conserved)
    selector = Selector(projection.couplings(), size, evaluator.target)
    for worth, rounds in allowances:
        kept, route = selector.chosen(Allowance(worth, rounds))
        if set(kept) not in seen and (rounds or not seen or len(kept) > len(seen[-1])):
            seen.append(set(kept))
            yield Phase(size, projection.onto(kept), name, route)


def _foreseen(
    problem: Problem,
    evaluator: Evaluator,
    mixer: Mixer,
    depths: Sequence[int],
    objective: Objective | None,
) -> Choice:
    """Try heavier and heavier operators, until the noise takes more than the new terms give."""
    context = ClassicalContext(problem)
    fields, size = fields_of(problem, mixer.conserved), problem.num_variables
    size = min(size, max(size - 1, _FEWEST_VARIABLES), _VARIABLES)
    if not (problem.terms.variables and _errors(with_phase(problem, fields), evaluator, mixer)[0]):
        return Choice(None)
    plain = Fit(problem, min(max(depths), _TRIAL_DEPTH), objective)
    drawn = choose_stand_ins(context, plain, size, _STAND_INS).stand_ins.problems

    def promise(phase: Phase | None) -> float:
        phased = with_phase(problem, phase)
        stand_ins = StandIns(context, phased, drawn, rescaled=False)
        first, each = _errors(phased, evaluator, mixer)
        found = max(
            _promise(Fit(phased, depth, objective), stand_ins, first + each * (depth - 1))
            for depth in depths
        )
        if phase is None:
            found += (
                _SAFER_LEAD * abs(found) if objective else _SAFER_SUCCESS / problem.num_variables
            )
        return found

    best, most, misses = None, -math.inf, 0
    for phase in [*_lighter(problem, evaluator, mixer, AUTO, _ALLOWANCES), None]:
        if (found := promise(phase)) >= most:
            best, most, misses = phase, found, 0
        elif (misses := misses + 1) == 2:
            break
    if fields.terms.variables and promise(fields) > most:
        best = fields
    return Choice(best, context.classical_evaluations)


def _errors(problem: Problem, evaluator: Evaluator, mixer: Mixer) -> tuple[float, float]:
    """The errors to expect on each qubit in one layer, and in each further one."""
    found = []
    for depth in 1, 3:
        angles = Angles(np.ones(depth), np.ones(depth), mixer=mixer)
        footprint = evaluator.footprint(Request(problem, (angles,), evaluator.shots))
        if footprint is None:
            return 0.0, 0.0
        # A broken coupler leaves nothing of its two qubits.
        errors = 2 * len(footprint.broken_couplers) / _LEAD_DECAY
        errors -= math.log(max(footprint.fidelity, 1e-300))
        found.append(errors / problem.num_variables)
    return found[0], (found[1] - found[0]) / 2


def _promise(fit: Fit, stand_ins: StandIns, errors: float) -> float:
    """The lead over a guess that noise leaves, or for success its logarithm for each variable."""
    if not stand_ins.problems:
        return -errors
    fit.find_valley(stand_ins, valleys=1)
    own, guess = (stand_ins.values(a, fit.objective, None) for a in (fit.best, Angles([0], [0])))
    if fit.objective is None:
        gain = np.log(own / guess).mean() / stand_ins.problems[0].num_variables
        return float(gain - errors)
    return float((guess - own).mean() * math.exp(-_LEAD_DECAY * errors))

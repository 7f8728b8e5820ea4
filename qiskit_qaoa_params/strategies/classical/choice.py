"""Which stand-ins to fit on: look-alikes with new wiring, or pieces of the problem itself.

Look-alikes are as dense as the problem, but lose any structure in which variables meet. Pieces keep
that structure and the very weights, but lose every constraint that leaves them. So pieces are used
only if the wiring or a few heavy weights matter.
"""

from __future__ import annotations

import math
from copy import copy
from typing import NamedTuple

import numpy as np

from qiskit_qaoa_params.ansatz.angles import Angles
from qiskit_qaoa_params.execution import Context
from qiskit_qaoa_params.problems import Problem, Terms
from qiskit_qaoa_params.problems.stand_ins.constraints import (
    Term,
    constraints_of,
    flip_change,
    squared_flips,
)
from qiskit_qaoa_params.problems.stand_ins.look_alikes import LookAlikes
from qiskit_qaoa_params.problems.stand_ins.pieces import Pieces
from qiskit_qaoa_params.strategies.classical.fit import FEW, Fit
from qiskit_qaoa_params.strategies.classical.stand_ins import StandIns

_SMALLEST_PIECE, _LARGEST_PIECE = 6, 12
_LEFT_OUT = 2  # Of the problem's variables, at least.
_MOST_PIECES = 24
_MOST_OF_IT = 0.75
_UNEVEN = 0.3  # The share of the terms that carries the cost's variance. Normal weights have 1/3.
# By how much less frustrated than under random signs a planted problem is. None at all says more.
_PLANTED, _PLANTED_WITH_ERRORS = 0.012, 0.05
_SAME_SCALE = 0.2  # In the logarithm of γ.


class Choice(NamedTuple):
    """Stand-ins, and what they are.

    Attributes:
        stand_ins: There may be none.
        are_pieces: They are pieces of the problem, and not look-alikes.
        share_peaks: They have the few heavy terms that decide, so even narrow peaks carry over.
    """

    stand_ins: StandIns
    are_pieces: bool = False
    share_peaks: bool = False

    def __str__(self) -> str:
        problems = self.stand_ins.problems
        kind = "pieces of the problem, each" if self.are_pieces else "stand-ins"
        return f"{len(problems)} {kind} of {problems[0].num_variables} variables"


def choose_stand_ins(context: Context, fit: Fit, size: int, count: int) -> Choice:
    """Return at most ``count`` stand-ins of at most ``size`` variables."""
    problem, errors = fit.problem, None
    pieces = StandIns(context, problem, _pieces(context, problem, size, count))
    if pieces.problems:
        errors, by_weights = _planted_errors(context, problem, pieces), _weights_matter(fit, pieces)
        if errors is None and (by_weights or _wiring_matters(context, fit, pieces)):
            if _has_own_scale(problem, pieces.problems):
                pieces = StandIns(context, problem, pieces.problems, rescaled=False)
            return Choice(pieces, are_pieces=True, share_peaks=by_weights)
    look_alikes = LookAlikes(problem, planted_errors=errors)
    drawn = (look_alikes.draw(size, context.rng) for _ in range(count))
    return Choice(StandIns(context, problem, drawn, rescaled=False))


def loses_to_a_ramp(context: Context, fit: Fit, size: int, angles: Angles) -> bool:
    """Tell whether a ramp does clearly better than these angles on pieces of the problem."""
    drawn = _pieces(context, fit.problem, size, FEW)
    pieces = StandIns(context, fit.problem, drawn)
    if not pieces.problems:
        return False
    fit.find_valley(pieces, valleys=1)
    # Angles for several scales turn the heavy terms many times, and must not be rescaled.
    as_they_are = StandIns(context, fit.problem, drawn, rescaled=False)
    return fit.is_clearly_better(as_they_are, fit.best, than=angles)


def _pieces(context: Context, problem: Problem, size: int, count: int) -> list[Problem]:
    size = min(size, problem.num_variables - _LEFT_OUT, _LARGEST_PIECE)
    if size < _SMALLEST_PIECE:
        return []
    source = Pieces(problem)
    return [source.draw(size, context.rng) for _ in range(min(count, _MOST_PIECES))]


def _planted_errors(context: Context, problem: Problem, pieces: StandIns) -> float | None:
    """Return the share of products of Z that a planted assignment breaks, if there seems to be one.

    Pairs seem planted if one assignment suits them all, although they form loops. Longer products
    form few loops within a piece, so those are compared with the same piece under random signs.
    """
    if any(each.terms.clauses for each in pieces.problems):
        return None
    own = pieces.frustration()
    if all(len(variables) <= 2 for variables, _ in problem.terms.products):
        loops = sum(len(each.terms.products) - each.num_variables for each in pieces.problems)
        return 0.0 if loops >= 0 and not own else None
    if any(len(each.products) > 1 for each in constraints_of(problem)):
        return None  # The products that make up one constraint agree without any planting.
    scrambled = (
        Problem(products=[(v, w * context.rng.choice([-1, 1])) for v, w in each.terms.products])
        for each in pieces.problems
    )
    gap = StandIns(context, problem, scrambled).frustration() - own
    return own if gap > (_PLANTED_WITH_ERRORS if own else _PLANTED) else None


def _weights_matter(fit: Fit, pieces: StandIns) -> bool:
    """Tell whether success hangs on a few heavy terms, of which most are in every piece."""
    problem, size = fit.problem, pieces.problems[0].num_variables
    if fit.objective is not None or size < _MOST_OF_IT * problem.num_variables:
        return False
    squares = np.array([weight for _, weight in _couplings(problem)]) ** 2
    return bool(squares.sum() ** 2 < _UNEVEN * squares.size * np.sum(squares**2))


def _wiring_matters(context: Context, fit: Fit, pieces: StandIns) -> bool:
    """Tell whether angles that are fitted on rewired pieces do clearly worse on the real ones."""
    few = pieces.problems[:FEW]
    drawn = (LookAlikes(each).draw(each.num_variables, context.rng) for each in few)
    rewired = StandIns(context, fit.problem, drawn)
    if not rewired.problems:
        return True
    on_rewired, on_pieces = copy(fit), copy(fit)
    on_rewired.find_valley(rewired, valleys=1)
    on_pieces.find_valley(pieces, valleys=1)
    return fit.is_clearly_better(pieces, on_pieces.best, than=on_rewired.best)


def _has_own_scale(problem: Problem, pieces: list[Problem]) -> bool:
    """Tell whether the pieces can take the problem's γ as it is.

    That is best where they can: each of their terms then turns by its true phase.
    """
    flips = np.log([_coupled_flip(each) for each in (problem, *pieces)])
    return bool(abs(flips[0] - flips[1:].mean()) < _SAME_SCALE)


def _couplings(problem: Problem) -> list[Term]:
    """The terms on several variables. A penalty's fields tell where it lies, and not its scale."""
    terms: list[Term] = [*problem.terms.clauses, *problem.terms.products]
    return [each for each in terms if len(each[0]) > 1]


def _coupled_flip(problem: Problem) -> float:
    squares = squared_flips(Terms.simplify(_couplings(problem)))
    return math.sqrt(squares / problem.num_variables) or flip_change(problem)

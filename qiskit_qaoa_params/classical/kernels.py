"""Descent, annealing and crossover on any cost with linear constraints, compiled by Numba.

A ``Walk`` keeps what each flip would change the cost by, so a flip that is rejected takes constant
time. A constraint is a "row", and a string's "miss" is how far it is from meeting them all.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qiskit_qaoa_params.ansatz.vectors import Vector
from qiskit_qaoa_params.simulation.jit import bare_kernel, subroutine

Ints = NDArray[np.int64]
Bits = NDArray[np.bool_]

_NEVER = 12.0  # A rise of more temperatures would be accepted under once in 100,000 tries.


class Wiring(NamedTuple):
    """Which variables each term has, and the reverse. Terms are products, clauses and then rows.

    Fields and couplings of two spins are most terms of most costs, so they have a quicker form.

    Attributes:
        fields: The weight of each variable's own Z.
        near: Where each variable's ``neighbours`` begin, and the end of the last.
        neighbours: The variables that each is coupled to.
        couplings: The weights of those.
        num_products: The products of three or more Z.
        num_costs: The products and the clauses.
        weights: Each term's. A row has the inverse of its typical coefficient.
        bounds: Each term's least and greatest sum, which only a row uses.
        starts: Where each term begins in ``members``, and the end of the last.
        members: Pairs of a variable and its coefficient, which for a literal is ±1.
        firsts: For each variable, the start in ``uses`` of its terms, of its rows, and the end.
        uses: Pairs of a term and the variable's coefficient in it.
        pairs: The pairs of variables that share a cardinality constraint.
        tolerance: The gap up to which two costs are the same.
    """

    fields: Vector
    near: NDArray[np.uint32]
    neighbours: NDArray[np.uint32]
    couplings: Vector
    num_products: int
    num_costs: int
    weights: Vector
    bounds: Ints
    starts: Ints
    members: Ints
    firsts: Ints
    uses: Ints
    pairs: Ints
    tolerance: float


class Walk(NamedTuple):
    """A string on its way.

    Attributes:
        bits: One for each variable.
        tallies: A product's sign, the number of a clause's true literals, or a row's sum.
        changes: What flipping each variable would add to the cost.
        random: The state of a xorshift generator.
    """

    bits: Bits
    tallies: Ints
    changes: Vector
    random: NDArray[np.uint64]


@subroutine
def _count(wiring: Wiring, walk: Walk, term: int, sign: float) -> None:
    """Add a product's or a clause's part to the changes, ``sign`` times."""
    tally, weight = walk.tallies[term], sign * wiring.weights[term]
    if term < wiring.num_products:
        for k in range(wiring.starts[term], wiring.starts[term + 1]):
            walk.changes[wiring.members[k, 0]] -= 2 * weight * tally
    elif tally <= 1:  # Any flip mends a broken clause, and that of its one true literal breaks it.
        for k in range(wiring.starts[term], wiring.starts[term + 1]):
            variable = wiring.members[k, 0]
            if tally == 0:
                walk.changes[variable] -= weight
            elif walk.bits[variable] == (wiring.members[k, 1] > 0):
                walk.changes[variable] += weight


@subroutine
def _load(wiring: Wiring, walk: Walk, bits: Bits) -> None:
    for variable in range(bits.size):
        field = wiring.fields[variable]
        for k in range(wiring.near[variable], wiring.near[variable + 1]):
            field += wiring.couplings[k] * (1 - 2 * bits[wiring.neighbours[k]])
        walk.bits[variable] = bits[variable]
        walk.changes[variable] = 2 * field if bits[variable] else -2 * field
    for term in range(wiring.weights.size):
        tally = 0
        for k in range(wiring.starts[term], wiring.starts[term + 1]):
            bit, coefficient = bits[wiring.members[k, 0]], wiring.members[k, 1]
            is_clause = wiring.num_products <= term < wiring.num_costs
            tally += int(bit == (coefficient > 0)) if is_clause else coefficient * bit
        walk.tallies[term] = 1 - 2 * (tally & 1) if term < wiring.num_products else tally
        if term < wiring.num_costs:
            _count(wiring, walk, term, 1.0)


@subroutine
def _flip(wiring: Wiring, walk: Walk, variable: int) -> None:
    bit, change = walk.bits[variable], walk.changes[variable]
    for k in range(wiring.near[variable], wiring.near[variable + 1]):
        other = wiring.neighbours[k]
        walk.changes[other] += wiring.couplings[k] * (4 - 8 * (walk.bits[other] != bit))
    for k in range(wiring.firsts[variable, 0], wiring.firsts[variable, 2]):
        term, step = wiring.uses[k, 0], -wiring.uses[k, 1] if bit else wiring.uses[k, 1]
        if term < wiring.num_products:
            _count(wiring, walk, term, -2.0)
            walk.tallies[term] *= -1
        elif term < wiring.num_costs:
            _count(wiring, walk, term, -1.0)
            walk.tallies[term] += step
            walk.bits[variable] = not bit
            _count(wiring, walk, term, 1.0)
            walk.bits[variable] = bit
        else:
            walk.tallies[term] += step
    # Exactly the opposite, so that rounding cannot make a flip and its reverse both look good.
    walk.bits[variable], walk.changes[variable] = not bit, -change


@subroutine
def _miss(wiring: Wiring, walk: Walk, variable: int, is_weighted: bool) -> float:
    """What a flip would add to the miss: in whole steps, or in each row's typical coefficient."""
    added = 0.0
    for k in range(wiring.firsts[variable, 1], wiring.firsts[variable, 2]):
        row, coefficient = wiring.uses[k, 0], wiring.uses[k, 1]
        old, lower, upper = walk.tallies[row], wiring.bounds[row, 0], wiring.bounds[row, 1]
        new = old - coefficient if walk.bits[variable] else old + coefficient
        steps = max(lower - new, new - upper, 0) - max(lower - old, old - upper, 0)
        added += steps * wiring.weights[row] if is_weighted else steps
    return added


@subroutine
def _keep_if_better(wiring: Wiring, walk: Walk, variables: Ints) -> bool:
    """Flip them all, and flip them back unless that lowers the miss, or else the cost."""
    miss = change = 0.0
    for variable in variables:
        miss += _miss(wiring, walk, variable, False)
        change += walk.changes[variable]
        _flip(wiring, walk, variable)
    if miss < 0 or (miss == 0 and change < -wiring.tolerance):
        return True
    for variable in variables:
        _flip(wiring, walk, variable)
    return False


@subroutine
def _descend(wiring: Wiring, walk: Walk) -> None:
    has_moved, has_rows = True, wiring.num_costs < wiring.weights.size
    while has_moved:
        best, least_miss, least_change = -1, 0.0, -wiring.tolerance
        for variable in range(walk.bits.size):
            miss = _miss(wiring, walk, variable, False) if has_rows else 0.0
            change = walk.changes[variable]
            if miss < least_miss or (miss == least_miss and change < least_change):
                best, least_miss, least_change = variable, miss, change
        has_moved = best >= 0
        if has_moved:
            _flip(wiring, walk, best)
            continue
        for pair in wiring.pairs:
            if walk.bits[pair[0]] != walk.bits[pair[1]]:
                has_moved |= _keep_if_better(wiring, walk, pair)


@subroutine
def _uniform(walk: Walk) -> float:
    state = walk.random[0]
    state ^= state << np.uint64(13)
    state ^= state >> np.uint64(7)
    state ^= state << np.uint64(17)
    walk.random[0] = state
    return float(state >> np.uint64(11)) * 2.0**-53


@subroutine
def _accepts(walk: Walk, rise: float) -> bool:
    if rise == 0:  # If every tie were taken, sweeps in a fixed order could go round in a circle.
        return _uniform(walk) < 0.75
    return rise < 0 or (rise < _NEVER and _uniform(walk) < math.exp(-rise))


@subroutine
def _sweep(wiring: Wiring, walk: Walk, temperature: float, penalty: float) -> None:
    """Metropolis flips in turn, and then as many exchanges within cardinality constraints."""
    beta, has_rows = 1 / temperature, wiring.num_costs < wiring.weights.size
    for variable in range(walk.bits.size):
        miss = _miss(wiring, walk, variable, True) if has_rows else 0.0
        if _accepts(walk, beta * (walk.changes[variable] + penalty * miss)):
            _flip(wiring, walk, variable)
    for _ in range(walk.bits.size if len(wiring.pairs) else 0):
        k = int(_uniform(walk) * len(wiring.pairs))
        one, other = wiring.pairs[k, 0], wiring.pairs[k, 1]
        if walk.bits[one] != walk.bits[other]:
            rise = walk.changes[one] + penalty * _miss(wiring, walk, one, True)
            _flip(wiring, walk, one)
            rise += walk.changes[other] + penalty * _miss(wiring, walk, other, True)
            _flip(wiring, walk, other if _accepts(walk, beta * rise) else one)


@bare_kernel
def anneal(wiring: Wiring, walk: Walk, strings: Bits, temperatures: Vector, penalty: float) -> None:
    """Replace each string by where a sweep at each temperature, and then descent, takes it."""
    for string in strings:
        _load(wiring, walk, string)
        for temperature in temperatures:
            _sweep(wiring, walk, temperature, penalty)
        _descend(wiring, walk)
        for variable in range(string.size):
            string[variable] = walk.bits[variable]


@subroutine
def _gather(wiring: Wiring, first: int, region: Ints, sides: Ints) -> int:
    """Move the variables that are connected to ``first`` within its side to ``region``."""
    side, done, size = sides[first], 0, 1
    region[0], sides[first] = first, -1
    while done < size:
        variable, done = region[done], done + 1
        for k in range(wiring.near[variable], wiring.near[variable + 1]):
            if sides[wiring.neighbours[k]] == side:
                region[size], sides[wiring.neighbours[k]] = wiring.neighbours[k], -1
                size += 1
        for use in range(wiring.firsts[variable, 0], wiring.firsts[variable, 2]):
            term = wiring.uses[use, 0]
            for k in range(wiring.starts[term], wiring.starts[term + 1]):
                if sides[wiring.members[k, 0]] == side:
                    region[size], sides[wiring.members[k, 0]] = wiring.members[k, 0], -1
                    size += 1
    return size


@bare_kernel
def cross(wiring: Wiring, walk: Walk, best: Bits, others: Bits, region: Ints, sides: Ints) -> None:
    """Improve ``best`` with the better parts of each other string.

    The variables on which the two differ fall into connected regions, each of which is taken over
    if that is better. So are those on which they agree, since a cut equals its complement.
    """
    _load(wiring, walk, best)
    for other in others:
        for variable in range(other.size):
            sides[variable] = other[variable] != walk.bits[variable]
        for first in range(other.size):
            if sides[first] >= 0:
                _keep_if_better(wiring, walk, region[: _gather(wiring, first, region, sides)])
    for variable in range(best.size):
        best[variable] = walk.bits[variable]

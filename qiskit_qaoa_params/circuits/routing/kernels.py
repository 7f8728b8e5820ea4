"""The inner loops of the search for swaps. Importing this imports Numba.

``tracks[v, t]`` is the qubit of variable ``v`` after ``t`` rounds of swaps, and ``held[t, q]`` the
variable on qubit ``q`` then. A term's gap is about the number of swaps that would connect it.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple, TypeVar, cast

import numpy as np
from numba import njit
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Function = TypeVar("Function", bound=Callable[..., object])

_POWER = 0.7  # Below 1, so that the greedy search finishes a term that is nearly connected.


class Tables(NamedTuple):
    """What is fixed during a search.

    Attributes:
        members: The variables of each term, and then -1.
        terms: The terms of each variable, and then -1.
        distances: Between every two qubits.
        couplers: Pairs of qubits.
        prices: Of a swap between two coupled qubits, in gates.
        saving: The gates saved by a term that merges with a swap.
        prizes: What leaving out each term costs, in gates. It is infinite for one that must stay.
    """

    members: Ints
    terms: Ints
    distances: Ints
    couplers: Ints
    prices: Floats
    saving: float
    prizes: Floats


def _compiled(function: Function) -> Function:
    # Nothing here makes an array, and counting references would take most of the time.
    try:
        return cast(Function, njit(function, cache=True, nogil=True, _nrt=False))
    except RuntimeError:  # Neither the package's folder nor the user's cache is writable.
        return cast(Function, njit(function, nogil=True, _nrt=False))


def _inlined(function: Function) -> Function:
    return cast(Function, njit(function, inline="always", _nrt=False))


@_inlined
def _gap(members: Ints, distances: Ints, term: int, tracks: Ints, time: int) -> int:
    first, second = tracks[members[term, 0], time], tracks[members[term, 1], time]
    if members[term, 2] < 0:
        return int(distances[first, second] - 1)
    if members[term, 3] < 0:
        third = tracks[members[term, 2], time]
        around = distances[first, second] + distances[second, third] + distances[third, first]
        return int((around + 1 >> 1) - 2)
    return _long_gap(members[term], distances, tracks, time)


@_compiled
def _long_gap(members: Ints, distances: Ints, tracks: Ints, time: int) -> int:
    """The qubits missing from a spanning tree, by Prim's algorithm."""
    size = 0
    while members[size] >= 0:
        size += 1
    joined, total = 1, 0
    for _ in range(size - 1):
        least, nearest = len(distances), 0
        for old in range(size):
            for new in range(size):
                if joined >> old & 1 and not joined >> new & 1:
                    distance = distances[tracks[members[old], time], tracks[members[new], time]]
                    if distance < least:
                        least, nearest = distance, new
        joined |= 1 << nearest
        total += least - 1
    return total


@_compiled
def _cost(tables: Tables, term: int, tracks: Ints, penalty: float) -> float:
    """A saving if the term merges with a swap, or else a penalty on its least gap.

    It is never more than the term's prize.
    """
    members, distances = tables.members, tables.distances
    least = 1 << 30
    for time in range(tracks.shape[1]):
        gap = _gap(members, distances, term, tracks, time)
        least = min(least, gap)
        if gap == 0 and time:
            for one in members[term]:
                if one >= 0 and tracks[one, time] != tracks[one, time - 1]:
                    for other in members[term]:
                        if other >= 0 and tracks[other, time] == tracks[one, time - 1]:
                            return min(-tables.saving, float(tables.prizes[term]))
    return min(penalty * least, float(tables.prizes[term]))


@_compiled
def term_costs(tables: Tables, tracks: Ints, penalty: float, costs: Floats) -> None:
    """Fill in each term's cost, which is positive only if the term is never connected."""
    for term in range(len(costs)):
        costs[term] = _cost(tables, term, tracks, penalty)


@_compiled
def _toggle(tables: Tables, tracks: Ints, one: int, other: int, time: int) -> float:
    """The price of adding the pair's swap to a round, or of dropping it; 0 if neither can be."""
    here, there = tracks[one, time], tracks[other, time]
    if tracks[one, time + 1] == here and tracks[other, time + 1] == there:
        return float(tables.prices[here, there])
    return -float(tables.prices[here, there]) if tracks[one, time + 1] == there else 0.0


@_compiled
def _trade(tracks: Ints, one: int, other: int, first: int, stop: int) -> None:
    for time in range(first, stop):
        tracks[one, time], tracks[other, time] = tracks[other, time], tracks[one, time]


@_compiled
def anneal(
    tables: Tables,
    tracks: Ints,
    held: Ints,
    penalty: float,
    costs: Floats,
    trial: Floats,
    draws: Ints,
    allowances: Floats,
) -> None:
    """For each draw, two variables trade a stretch of their tracks, if that costs little enough.

    Each end of the stretch adds or drops a swap, or is an end of the layer. No other variable is
    moved, so only the terms of these two are priced again. ``trial`` is a copy of ``costs``.
    """
    rounds = tracks.shape[1] - 1
    for step in range(len(draws)):
        draw = draws[step]
        kind, time = draw & 15, (draw >> 4 & 0xFFFF) % max(rounds, 1)
        coupler = (draw >> 20 & 0xFFFFF) % len(tables.couplers)
        one = held[time, tables.couplers[coupler, draw >> 61 & 1]]
        if kind == 0 or rounds == 0:
            other, first, stop, change = (draw >> 40) % len(tracks), 0, rounds + 1, 0.0
        else:
            other = held[time, tables.couplers[coupler, 1 - (draw >> 61 & 1)]]
            change = _toggle(tables, tracks, one, other, time)
            if not change:
                continue
            direction = 1 if kind & 1 else -1
            end = time + direction
            while 0 <= end < rounds:
                price = _toggle(tables, tracks, one, other, end) if kind & 6 else 0.0
                if price:
                    change += price
                    break
                end += direction
            first, stop = min(time, end) + 1, max(time, end) + 1
        _trade(tracks, one, other, first, stop)
        for variable in (one, other):
            for term in tables.terms[variable]:
                if term < 0:
                    break
                cost = _cost(tables, term, tracks, penalty)
                change += cost - trial[term]
                trial[term] = cost
        is_kept = change <= allowances[step]
        if not is_kept:
            _trade(tracks, one, other, first, stop)
        for variable in (one, other):
            for time in range(first, stop):
                held[time, tracks[variable, time]] = variable
            for term in tables.terms[variable]:
                if term < 0:
                    break
                costs[term] = trial[term] = trial[term] if is_kept else costs[term]


@_compiled
def best_swap(tables: Tables, place: Ints, held: Ints, gaps: Floats) -> int:
    """Return the coupler whose swap shrinks the positive gaps most for its price, or else -1.

    ``place`` is tracks of no rounds.
    """
    members, distances = tables.members, tables.distances
    best, most = -1, 1e-9
    for coupler in range(len(tables.couplers)):
        left, right = tables.couplers[coupler, 0], tables.couplers[coupler, 1]
        one, other, gain = held[left], held[right], 0.0
        _trade(place, one, other, 0, 1)
        for variable in (one, other):
            for term in tables.terms[variable]:
                if term < 0:
                    break
                if gaps[term] > 0:
                    gap = _gap(members, distances, term, place, 0)
                    if gap != gaps[term]:
                        gain += gaps[term] ** _POWER - gap**_POWER
        _trade(place, one, other, 0, 1)
        if gain / tables.prices[left, right] > most:
            best, most = coupler, gain / tables.prices[left, right]
    return best

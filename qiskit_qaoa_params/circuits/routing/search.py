"""Searches for a placement, and for swaps under which every term is connected at some time.

The terms commute, so none waits for another. That lets the whole layer be annealed at once, as
rounds of swaps, with a penalty on each term for the nearest that its variables ever come. A greedy
search says how many rounds to allow, and connects any term that the annealing has left.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from qiskit_qaoa_params.circuits.routing import kernels
from qiskit_qaoa_params.circuits.routing.chip import FLOOR, Chip, Pair, ordered
from qiskit_qaoa_params.circuits.routing.kernels import Floats, Ints
from qiskit_qaoa_params.circuits.synthesis.tours import Parity
from qiskit_qaoa_params.problems.phases.operator import Route

# Tuned on random graphs and 3-SAT on a heavy-hex lattice. Costs are in gates.
_CARE = 0.3  # How much a coupler's own error counts, against that of a typical one.
_STAGES = 40
_TEMPERATURES = np.geomspace(1.3, 0.35, _STAGES)
_PENALTIES = np.geomspace(2.0, 6.0, _STAGES)
_ROUNDS = 6  # For each greedy swap per qubit.
# Effort is counted in steps and in gaps looked at, never in seconds, so that results repeat.
# Routing takes about 0.1 s at 8 variables, and 5 to 11 s from 40 to 100.
_PLACEMENT_STEPS = 15  # Times the square of the qubits.
_ROUTE_STEPS = 2400  # Times the square of the greedy swaps.
_MIN_TRIES = 20  # Of each swap. With fewer, the annealing is not begun.
_MAX_EFFORT = 2_400_000_000
_FULL_SIZE, _GROWTH = 40, 3.3  # Fewer qubits get less effort, since their runs are short.
_STEP_EFFORT = 70
_CHOICE_STEPS, _CHOICE_EFFORT = 500, 1_200_000_000  # The first is times the rounds and qubits².


class Search:
    """The search for one set of terms, on a connected chip with a qubit for each variable.

    Args:
        chip: The qubits.
        parities: The terms, each of two variables or more.
        has_rzz: Whether a pair's rotation is one gate, and so gains less from a swap.
        rng: The source of all randomness.
    """

    def __init__(
        self, chip: Chip, parities: Sequence[Parity], has_rzz: bool, rng: np.random.Generator
    ) -> None:
        self._chip, self._parities, self._rng = chip, parities, rng
        terms: list[list[int]] = [[] for _ in range(chip.size)]
        for index, parity in enumerate(parities):
            for variable in parity:
                terms[variable].append(index)
        couplers = np.array(list(chip.couplers))
        losses = np.array(list(chip.couplers.values())) + FLOOR
        prices = np.zeros((chip.size, chip.size))
        prices[*couplers.T] = 3 * (1 - _CARE + _CARE * losses / np.median(losses))
        self._tables = kernels.Tables(
            _padded(list(map(sorted, parities))),
            _padded(terms),
            chip.distances,
            couplers,
            prices + prices.T,
            1.0 if has_rzz else 2.0,
            np.full(len(parities), np.inf),
        )
        # A long term's gap takes a spanning tree.
        self._load = sum(len(each) ** (1 if len(each) < 4 else 3) for each in parities) / chip.size

    def quick(self) -> Route:
        """Return greedy swaps, from a placement annealed for a small sum of gaps."""
        tracks = self._rng.permutation(self._chip.size)[:, None].copy()
        steps = min(_PLACEMENT_STEPS * self._chip.size**2, self._affordable(0) // 30)
        # With no swap to close them, all gaps add up to a barrier.
        penalties = _PENALTIES / (1.5 * np.sqrt(self._load))
        self._anneal(tracks, steps, self._tables, _TEMPERATURES, penalties)
        return self._finished(tracks)

    def thorough(self, quick: Route) -> Route:
        """Return an annealed route. On a large and dense problem it may be worse than ``quick``."""
        rounds = self._rounds(quick)
        steps = min(_ROUTE_STEPS * len(quick.swaps) ** 2, self._affordable(rounds))
        if steps < _MIN_TRIES * rounds * self._chip.size:
            return quick
        tracks = np.tile(np.array(quick.start)[:, None], rounds + 1)
        self._anneal(tracks, steps, self._tables, _TEMPERATURES, _PENALTIES)
        return self._finished(tracks)

    def choosy(self, prizes: Floats, rounds: int) -> tuple[float, NDArray[np.bool_], Route]:
        """Return the gain in gates, which terms to keep, and their route in so many rounds.

        ``prizes`` are what each term is worth beyond the gates that it takes when connected.
        """
        tables, size = self._tables._replace(prizes=prizes), self._chip.size
        tracks = np.tile(self._rng.permutation(size)[:, None], rounds + 1)
        steps = min(
            _CHOICE_STEPS * size**2 * (rounds + 1), int(_CHOICE_EFFORT / self._effort(rounds))
        )
        # The heaviest terms set the heat that it takes to move a variable at all.
        top = max(float(np.sort(prizes)[-size:].mean()), 1.0)
        temperatures = np.geomspace(top / 2, _TEMPERATURES[-1] / 2, _STAGES)
        penalties = np.geomspace(top / 3, 2 * max(top, prizes.max()), _STAGES)
        self._anneal(tracks, steps, tables, temperatures, penalties)
        costs = np.empty(len(prizes))
        kernels.term_costs(tables, tracks, penalties[-1], costs)
        swaps = _swaps_of(tracks)
        gain = (prizes - costs).sum() - sum(tables.prices[swap] for swap in swaps)
        return float(gain), costs < prizes, Route(tracks[:, 0].tolist(), swaps)

    def attempts(self, quick: Route) -> int:
        """Return how many calls of :meth:`thorough` the effort allows, at least one."""
        wanted = 1 + _ROUTE_STEPS * len(quick.swaps) ** 2
        return max(1, self._affordable(self._rounds(quick)) // wanted)

    def _rounds(self, quick: Route) -> int:
        return 2 + _ROUNDS * len(quick.swaps) // self._chip.size

    def _affordable(self, rounds: int) -> int:
        effort = _MAX_EFFORT * min(1.0, self._chip.size / _FULL_SIZE) ** _GROWTH
        return int(effort / self._effort(rounds))

    def _effort(self, rounds: int) -> float:
        """That of one step."""
        return _STEP_EFFORT + (rounds + 1) * self._load

    def _anneal(
        self,
        tracks: Ints,
        steps: int,
        tables: kernels.Tables,
        temperatures: Floats,
        penalties: Floats,
    ) -> None:
        held, costs = np.argsort(tracks, axis=0).T.copy(), np.empty(len(self._parities))
        for temperature, penalty in zip(temperatures, penalties, strict=True):
            draws = self._rng.integers(1 << 62, size=1 + steps // _STAGES)
            allowances = self._rng.exponential(temperature, size=len(draws))
            kernels.term_costs(tables, tracks, penalty, costs)
            kernels.anneal(tables, tracks, held, penalty, costs, costs.copy(), draws, allowances)

    def _finished(self, tracks: Ints) -> Route:
        return Route(tracks[:, 0].tolist(), [*_swaps_of(tracks), *self._greedy(tracks)])

    def _greedy(self, tracks: Ints) -> Iterator[Pair]:
        """Yield swaps to follow ``tracks``, until every term has been connected."""
        gaps, place = np.empty(len(self._parities)), tracks[:, -1:].copy()
        held = np.argsort(place[:, 0])
        kernels.term_costs(self._tables, tracks, 1.0, gaps)
        waiting, forced = gaps > 0, None
        while True:
            kernels.term_costs(self._tables, place, 1.0, gaps)
            waiting &= gaps > 0
            if not waiting.any():
                return
            if forced is None or not waiting[forced]:
                coupler = kernels.best_swap(self._tables, place, held, gaps * waiting)
                # Where no swap helps, the nearest term is seen through, so that the search ends.
                forced = int(np.where(waiting, gaps, np.inf).argmin()) if coupler < 0 else None
            if forced is None:
                left, right = self._tables.couplers[coupler].tolist()
            else:
                left, right = self._nearer(place[sorted(self._parities[forced]), 0].tolist())
            held[left], held[right] = held[right], held[left]
            place[held[left]], place[held[right]] = left, right
            yield left, right

    def _nearer(self, qubits: list[int]) -> Pair:
        """The swap that brings a term's nearest stray towards those joined to its first qubit."""
        distances, joined, apart = self._chip.distances, qubits[:1], qubits[1:]
        while True:
            distance, stray, goal = min((distances[a, j], a, j) for a in apart for j in joined)
            if distance > 1:
                steps = self._chip.neighbours[stray]
                return ordered(stray, steps[distances[goal, steps].argmin()])
            apart.remove(stray)
            joined.append(stray)


def _swaps_of(tracks: Ints) -> list[Pair]:
    moves = np.stack([tracks[:, :-1].T.ravel(), tracks[:, 1:].T.ravel()], axis=1)
    return [(here, there) for here, there in moves.tolist() if here < there]


def _padded(rows: Sequence[Sequence[int]]) -> Ints:
    table = np.full((len(rows), max(map(len, rows)) + 1), -1)
    for index, row in enumerate(rows):
        table[index, : len(row)] = row
    return table

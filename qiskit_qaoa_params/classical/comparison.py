"""What the layers of a circuit added to its shots, beside a control without them."""

from __future__ import annotations

from dataclasses import asdict, dataclass, field
from typing import Any, Literal

from qiskit_qaoa_params.problems.scoring.scores import Score

Verdict = Literal["better", "undecided", "worse"]

_VERBS = {"better": "beat", "undecided": "are not clearly better than", "worse": "are worse than"}


@dataclass(frozen=True, kw_only=True)
class Figures(Score):
    """The score of some strings, and how soon they reach a good cost.

    The best cost of a constrained model is that of a feasible string, or ``None`` without one.

    Attributes:
        shots: How many strings there are.
        best_cost: The least of their costs.
        hits: How many reach the comparison's ``target``.
        hit_interval: The 95% interval of the probability of a hit (Clopper and Pearson).
        time_to_solution: The shots for each hit, or ``None`` if there was none.
        best_by_shots: Pairs of a number of shots and the median best cost among so many.
    """

    shots: int
    best_cost: float | None
    hits: int
    hit_interval: list[float]
    time_to_solution: float | None
    best_by_shots: list[list[Any]]


@dataclass(frozen=True, kw_only=True)
class Contest:
    """The circuit's shots against as many of the control, after the same treatment.

    Attributes:
        device: The figures of the circuit's shots, on whatever backend drew them.
        control: Those of the control.
        verdict: ``"better"`` or ``"worse"`` if one of the two tests says so and the other does not
            disagree. A circuit that adds nothing is called better at most once in twenty.
        by_mean: What the test of the mean cost says.
        by_best: What the test says of how often each reaches the best cost of the two.
    """

    device: Figures
    control: Figures
    verdict: Verdict
    by_mean: Verdict
    by_best: Verdict


@dataclass(frozen=True, kw_only=True)
class Annealing(Figures):
    """Simulated annealing with a run for each shot, and just enough sweeps to match those.

    Attributes:
        sweeps: Those of each run. A sweep tries to flip every variable once.
        has_matched: Whether its best beats that of the repaired shots, or equals it with as good a
            mean. Otherwise ``sweeps`` is where it was stopped.
        seconds: What all runs took on one core. It is left out when results are compared.
    """

    sweeps: int
    has_matched: bool
    seconds: float = field(compare=False)


@dataclass(frozen=True, kw_only=True)
class Loops:
    """The strategy ``rounds`` against the same loop without a circuit, which is run many times.

    Attributes:
        device: The cost of the loop's answer, or ``None`` if that is infeasible.
        control: The same for each run of the control.
        verdict: ``"better"`` if it beats them all, and ``"worse"`` if they all beat it.
        matched: How many of them did at least as well.
    """

    device: float | None
    control: list[float | None]
    verdict: Verdict
    matched: int

    @property
    def sentence(self) -> str:
        """The verdict in one plain sentence."""
        return (
            f"The rounds {_VERBS[self.verdict]} the same loop without a circuit, which did as well "
            f"in {self.matched} of {len(self.control)} tries."
        )


@dataclass(frozen=True, kw_only=True)
class Comparison:
    """A result's shots beside what the same experiment gives without its layers.

    The control is the mixer's start state, drawn classically and without noise.

    Attributes:
        raw: The shots as they were measured.
        repaired: With local search, both sides after that.
        annealing: With local search, a classical rival.
        rounds: For the strategy ``rounds``, its whole loop.
        target: The cost that counts as a hit: the optimum, or else the best that anything reached.
        is_optimum: Whether the target is known to be the optimum.
        is_uniform: Whether the control is random strings, as it is for the X mixer.
    """

    raw: Contest
    repaired: Contest | None = None
    annealing: Annealing | None = None
    rounds: Loops | None = None
    target: float | None
    is_optimum: bool
    is_uniform: bool

    @property
    def sentence(self) -> str:
        """The verdicts in one plain sentence."""
        if self.rounds:
            return self.rounds.sentence
        control = "random strings" if self.is_uniform else "those of the start state alone"
        text = f"The circuit's shots {_said(self.raw, control)}"
        if self.repaired is None:
            is_open = self.raw.verdict == "better"
            return text + (", but were not compared after local search." if is_open else ".")
        text += f"; after local search they {_said(self.repaired, 'the repaired control')}"
        if rival := self.annealing:
            verb = "matches them in" if rival.has_matched else "has not matched them in"
            text += f", and simulated annealing {verb} {rival.sweeps:,} sweep"
            text += "s" * (rival.sweeps > 1)
        return f"{text}."

    def to_dict(self) -> dict[str, Any]:
        """Return plain values, with the sentence."""
        return asdict(self) | {"sentence": self.sentence}

    @classmethod
    def from_dict(cls, data: dict[str, Any]) -> Comparison:
        """Return the one whose ``to_dict()`` gave ``data``."""
        return cls(
            raw=_contest(data["raw"]),
            repaired=data["repaired"] and _contest(data["repaired"]),
            annealing=data["annealing"] and Annealing(**data["annealing"]),
            rounds=data["rounds"] and Loops(**data["rounds"]),
            **{name: data[name] for name in ("target", "is_optimum", "is_uniform")},
        )


def _said(contest: Contest, control: str) -> str:
    if contest.verdict == contest.by_mean:
        return f"{_VERBS[contest.verdict]} {control}"
    often = "more" if contest.by_best == "better" else "less"
    if contest.by_mean == "undecided":
        return f"reach the best cost {often} often than {control}"
    return f"have a {contest.by_mean} mean than {control} but reach the best cost {often} often"


def _contest(data: dict[str, Any]) -> Contest:
    sides: dict[str, Any] = {side: Figures(**data[side]) for side in ("device", "control")}
    return Contest(**data | sides)

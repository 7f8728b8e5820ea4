"""What a run spent, in all and by stage."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any


@dataclass(frozen=True, kw_only=True)
class Usage:
    """Counts of what was spent.

    Attributes:
        evaluations: Expectation values that the strategy asked for on this problem.
        gradients: Adjoint gradients, each on top of the evaluation that came with it.
        circuits: Bound circuits run. Two measurement bases are two circuits.
        shots: Shots really drawn, with those that twirling or mitigation add.
        jobs: Calls of a primitive's ``run``, or batches on the built-in simulator.
        classical_evaluations: Evaluations of a classical model or of stand-in instances.
        qpu_seconds: Time on a device, as IBM reports it or else as estimated.
    """

    evaluations: int = 0
    gradients: int = 0
    circuits: int = 0
    shots: int = 0
    jobs: int = 0
    classical_evaluations: int = 0
    qpu_seconds: float = 0.0

    def counts(self) -> dict[str, Any]:
        """Return the counts by name."""
        return {name: getattr(self, name) for name in _COUNTS}

    def __add__(self, other: Usage) -> Usage:
        return Usage(**{name: getattr(self, name) + getattr(other, name) for name in _COUNTS})


_COUNTS = tuple(field.name for field in fields(Usage))


@dataclass(frozen=True, kw_only=True)
class Stage(Usage):
    """What one named part of a run spent."""

    name: str


@dataclass(frozen=True, kw_only=True)
class Ledger(Usage):
    """What a whole run spent. Each count is the sum of that count over ``stages``."""

    stages: tuple[Stage, ...] = ()

    @classmethod
    def of(cls, usage_by_stage: Mapping[str, Usage]) -> Ledger:
        """Return the ledger of these stages."""
        stages = tuple(Stage(name=name, **used.counts()) for name, used in usage_by_stage.items())
        return cls(stages=stages, **sum(stages, Usage()).counts())

    def to_dict(self) -> dict[str, Any]:
        """Return plain values, ready for JSON."""
        stages = [{"name": stage.name, **stage.counts()} for stage in self.stages]
        return {**self.counts(), "stages": stages}

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> Ledger:
        """Return the ledger whose ``to_dict()`` gave ``data``."""
        return cls(**{**data, "stages": tuple(Stage(**stage) for stage in data["stages"])})

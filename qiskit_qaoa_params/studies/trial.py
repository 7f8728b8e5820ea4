"""One run of a study: what it is, and how it ends."""

from __future__ import annotations

import json
import math
import time
import warnings
from dataclasses import asdict, dataclass
from functools import cached_property
from pathlib import Path
from statistics import median
from typing import Any, NamedTuple

from qiskit_qaoa_params.ansatz.mixers import X_MIXER, as_mixer
from qiskit_qaoa_params.classical.comparison import Comparison
from qiskit_qaoa_params.classical.statistics import finite
from qiskit_qaoa_params.formats import digest
from qiskit_qaoa_params.formats.families.instances import Instance
from qiskit_qaoa_params.problems.phases.operator import FULL, OWN
from qiskit_qaoa_params.problems.scoring.scores import Score
from qiskit_qaoa_params.solver.finishing import LACKS
from qiskit_qaoa_params.solver.options import RunOptions
from qiskit_qaoa_params.solver.result import Result
from qiskit_qaoa_params.solver.solve import solve
from qiskit_qaoa_params.studies.spec.backends import BackendEntry
from qiskit_qaoa_params.studies.spec.budgets import BudgetEntry
from qiskit_qaoa_params.studies.spec.strategies import StrategyEntry
from qiskit_qaoa_params.studies.store import Row

_LONGEST_REASON = 1000
_RIVALLED = ("energy", "success_probability", "approximation_ratio")


class Outcome(NamedTuple):
    """How a run ended.

    Attributes:
        row: Its columns of the frame.
        result: Its result as JSON, unless it failed.
        warnings: Those that it gave.
        unstored_reason: Why it failed, in words that may hold a secret.
    """

    row: Row
    result: str | None = None
    warnings: tuple[str, ...] = ()
    unstored_reason: str | None = None

    @classmethod
    def failure(cls, reason: str) -> Outcome:
        """Return the outcome of a run that has no result."""
        line = " ".join(reason.encode(errors="backslashreplace").decode().split())
        return cls({"status": "failed", "error": line[:_LONGEST_REASON]})


@dataclass(frozen=True)
class Trial:
    """All that decides a run. It names no file, so that it can run on any machine."""

    instance: Instance
    strategy: StrategyEntry
    depth: int
    backend: BackendEntry
    budget: BudgetEntry
    seed: int
    options: RunOptions

    @cached_property
    def id(self) -> str:
        """Stands for the run's content. The letter keeps it from being read as a number."""
        parts = self.instance, self.strategy, self.backend, self.budget
        identities = [part.identity for part in parts]
        options = self.options
        # An option at its default adds nothing, so the runs of earlier releases keep their ids.
        more = [mixer.to_dict()] if (mixer := as_mixer(options.mixer)) != X_MIXER else []
        later = [*more, *["local search"] * options.local_search]
        if (phase := options.phase) != FULL:
            later.append({"phase": phase if isinstance(phase, str) else phase.to_dict()})
        return "r" + digest([*identities, self.depth, self.seed, options.readout_shots, *later])

    def labels(self) -> Row:
        """Return the columns of the frame that are known before the run."""
        return {
            "id": self.id,
            "group": self.instance.group,
            "problem": self.instance.label,
            **self.instance.problem.summary(),
            "strategy": self.strategy.label,
            "mixer": self.strategy.strategy.mixer_for(self.options.mixer).name,
            "phase": self.options.phase if isinstance(self.options.phase, str) else OWN,
            "depth": self.depth,
            "backend": self.backend.label,
            "noise": self.backend.noise,
            **self.backend.noise_columns,
            "shots_per_evaluation": self.backend.flags.get("shots"),
            "budget": self.budget.label,
            "max_shots": self.budget.limits.get("max_shots"),
            "seed": self.seed,
        }

    def solve(self, limits: dict[str, Any], journal: Path | None = None) -> Outcome:
        """Run within ``limits``, and raise whatever the run raises."""
        start = time.perf_counter()
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("default", UserWarning)
            result = solve(
                self.instance.problem,
                self.strategy.strategy,
                self.depth,
                evaluator=self.backend.evaluator(),
                journal=journal,
                # Instances get noise of their own, while rivals on one instance start alike.
                seed=int(digest([self.instance.identity, self.seed])[:12], 16),
                **limits,
                **self.options.given(),
            )
        if result.interrupted:  # Half a run must not pass for a whole one.
            raise KeyboardInterrupt
        if journal and (lacking := [note for note in result.notes if note.startswith(LACKS)]):
            raise RuntimeError(lacking[0])  # The next call repairs it from the journal.
        seconds = time.perf_counter() - start
        return Outcome(
            {"status": "done", "error": "", **_figures(result), "seconds": seconds},
            json.dumps(result.to_dict(), allow_nan=False),
            tuple(str(each.message) for each in caught if issubclass(each.category, UserWarning)),
        )

    def __str__(self) -> str:
        settings = self.instance.label, self.strategy.label, self.backend.label, self.budget.label
        return ", ".join([*filter(None, settings), f"depth {self.depth}", f"seed {self.seed}"])


def _figures(result: Result) -> Row:
    ideal, guess = result.ideal or Score(), result.random_guess or Score()
    return {
        "max_shots": result.limits["max_shots"],
        **{name: getattr(result, name) for name in asdict(ideal)},
        "ideal_energy": ideal.energy,
        "ideal_success_probability": ideal.success_probability,
        "ideal_approximation_ratio": ideal.approximation_ratio,
        "random_energy": result.problem.terms.mean if guess.energy is None else guess.energy,
        "random_success_probability": guess.success_probability,
        "random_approximation_ratio": guess.approximation_ratio,
        **{f"fields_alone_{name}": getattr(result.fields_alone, name, None) for name in _RIVALLED},
        "lowest_cost": result.cost_range and result.cost_range[0],
        "best_cost": result.best and result.best.cost,
        "answer_cost": result.answer and result.answer.cost,
        **(_compared(result.comparison) if result.comparison else {}),
        **result.ledger.counts(),
        "notes": "\n".join(result.notes),
    }


def _compared(comparison: Comparison) -> Row:
    raw = comparison.raw
    row: Row = {"sample_energy": raw.device.energy, "control_energy": raw.control.energy}
    row["verdict"] = raw.verdict
    if (repaired := comparison.repaired) and (annealing := comparison.annealing):
        row["repaired_energy"] = repaired.device.energy
        row["repaired_control_energy"] = repaired.control.energy
        row["repaired_verdict"] = repaired.verdict
        row["annealing_sweeps"] = annealing.sweeps
    if loops := comparison.rounds:
        middle = median(math.inf if each is None else each for each in loops.control)
        row |= {"rounds_cost": loops.device, "rounds_control_cost": finite(middle)}
        row["rounds_verdict"] = loops.verdict
    return row

"""Finds the runs that an earlier release stored, and fills in what their rows lack."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from qiskit_qaoa_params.errors import InputError
from qiskit_qaoa_params.formats import read_json
from qiskit_qaoa_params.problems.constrained.model import with_earlier_penalty
from qiskit_qaoa_params.studies.store import Row, result_path
from qiskit_qaoa_params.studies.trial import Trial

GUESSES = ("random_energy", "random_success_probability", "random_approximation_ratio")
VERDICTS = ("verdict", "repaired_verdict", "rounds_verdict")

_RATES = ("one_qubit_error", "two_qubit_error", "readout_error")
_RATE = re.compile(rf" ({'|'.join(_RATES)})=(\d+(?:\.\d+)?(?:e-\d+)?)")


def continued(trials: Sequence[Trial], stored: Collection[str]) -> list[Trial]:
    """Return the trials. A model keeps an earlier default penalty if only that has stored runs."""
    found, places = list(trials), defaultdict(list)
    for place, trial in enumerate(trials):
        places[trial.instance.identity, trial.instance.label, trial.instance.group].append(place)
    for own in places.values():
        instance = trials[own[0]].instance
        is_begun = any(trials[place].id in stored for place in own)
        if stored and not is_begun and (model := with_earlier_penalty(instance.problem)):
            instance = replace(instance, problem=model)
            earlier = [replace(trials[place], instance=instance) for place in own]
            if any(trial.id in stored for trial in earlier):
                for place, trial in zip(own, earlier, strict=True):
                    found[place] = trial
    return found


def completed(rows: list[Row], folder: Path) -> list[Row]:
    """Return the rows with their noise and notes, and the guess that their instance's rows know."""
    guesses = {
        row["problem"]: {name: row.get(name) for name in GUESSES}
        for row in rows
        if row.get("random_success_probability") is not None
    }
    return [
        guesses.get(row["problem"], {})
        | ({} if "two_qubit_error" in row else _noise(row))
        | ({} if "notes" in row else {"notes": _notes(row, folder)})
        | {"answer_cost": row.get("best_cost"), "mixer": "x", "phase": "full"}
        | dict.fromkeys(VERDICTS, "")
        | row
        for row in rows
    ]


def _noise(row: Row) -> Row:
    """A backend's label holds all its rates, or, if the user chose it, those that were swept."""
    label = row["backend"]
    rates: Row = {name: float(rate) for name, rate in _RATE.findall(label)}
    rates["two_qubit_error"] = row["noise"]
    if label.partition(" ")[0] not in ("builtin", "aer"):
        return rates
    scale = None if any(rates.values()) else 0.0
    return dict.fromkeys([*_RATES, "over_rotation"], 0.0) | rates | {"noise_scale": scale}


def _notes(row: Row, folder: Path) -> str:
    if row["status"] == "done":
        with suppress(InputError, KeyError, TypeError):  # The row is whole without its result.
            return "\n".join(read_json(result_path(folder, row["id"]))["notes"])
    return ""

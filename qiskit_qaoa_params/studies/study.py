"""A stored study, as a table."""

from __future__ import annotations

import csv
import re
from pathlib import Path
from typing import TYPE_CHECKING

from qiskit_qaoa_params.analysis.noise import NOISE_WORDS, varied_noise
from qiskit_qaoa_params.errors import InputError, excerpt
from qiskit_qaoa_params.formats import write_bytes
from qiskit_qaoa_params.formats.text.files import FilePath, write_text
from qiskit_qaoa_params.solver.result import Result
from qiskit_qaoa_params.studies.earlier import GUESSES, VERDICTS, completed
from qiskit_qaoa_params.studies.extra import require
from qiskit_qaoa_params.studies.store import read_index, read_outcomes, result_path

if TYPE_CHECKING:
    from pandas import DataFrame

# What may be unknown is a float, so that no column's type depends on which runs have failed.
COLUMNS: dict[str, type] = {
    **dict.fromkeys(["id", "status", "error", "group", "problem", "kind"], str),
    **dict.fromkeys(["num_variables", "num_terms"], int),
    "strategy": str,
    "depth": int,
    "backend": str,
    **dict.fromkeys(["noise", "shots_per_evaluation"], float),
    "budget": str,
    "max_shots": float,
    "seed": int,
    **dict.fromkeys(
        [
            *("energy", "energy_error", "success_probability", "approximation_ratio"),
            *("ideal_energy", "ideal_success_probability", "ideal_approximation_ratio"),
            *("lowest_cost", "best_cost", "evaluations", "gradients", "circuits", "shots", "jobs"),
            *("classical_evaluations", "qpu_seconds", "seconds"),
        ],
        float,
    ),
    "noise_setting": str,
    **dict.fromkeys([*NOISE_WORDS, *GUESSES, "feasible_probability", "answer_cost"], float),
    "mixer": str,
    "penalty": float,
    "phase": str,
    **dict.fromkeys(
        [
            "fields_alone_energy",
            "fields_alone_success_probability",
            "fields_alone_approximation_ratio",
        ],
        float,
    ),
    **dict.fromkeys(["sample_energy", "control_energy", "annealing_sweeps"], float),
    **dict.fromkeys(["repaired_energy", "repaired_control_energy"], float),
    **dict.fromkeys(["rounds_cost", "rounds_control_cost"], float),
    **dict.fromkeys(VERDICTS, str),
    "notes": str,
}

# Where a spreadsheet would see a formula. Some split cells at a semicolon or a tab, in spite of
# the quotes.
_FORMULA = re.compile(r"(?:^|(?<=[;\t\r\n]))(?=[\s\"]*[=+\-@])|^(?=[\t\r])")


class Study:
    """The runs of a study's latest spec that had ended when it was loaded.

    Attributes:
        folder: Where it is stored.
        spec: The latest spec's text.
    """

    def __init__(self, folder: FilePath) -> None:
        self.folder = Path(folder)
        self.spec, runs = read_index(self.folder)
        self._outcomes = outcomes = read_outcomes(self.folder)
        self._rows = [run | outcomes[run["id"]] for run in runs if run["id"] in outcomes]

    def frame(self) -> DataFrame:
        """Return one row a run, in the order of the spec. What is not known is NaN."""
        require("pandas")
        import pandas as pd

        frame = pd.DataFrame(completed(self._rows, self.folder), columns=list(COLUMNS))
        setting = next(iter(varied_noise(frame)), "two_qubit_error")
        return frame.assign(noise=frame[setting], noise_setting=setting).astype(COLUMNS)

    def result(self, run_id: str) -> Result:
        """Return the whole result of the run that has this ``id`` in the frame.

        Raises:
            InputError: There is no such run, or it has failed.
        """
        outcome = self._outcomes.get(run_id)
        if outcome is None:
            raise InputError(f"{self.folder}: no run has the id {excerpt(run_id)}")
        if outcome["status"] != "done":
            raise InputError(f"the run {run_id} has failed: {outcome['error']}")
        return Result.load(result_path(self.folder, run_id))

    def to_csv(self, path: FilePath) -> None:
        """Write the frame, with an apostrophe before text that could be taken for a formula."""
        frame = self.frame()
        for name in (name for name, kind in COLUMNS.items() if kind is str):
            frame[name] = [_FORMULA.sub("'", text) for text in frame[name]]
        write_text(path, frame.to_csv(index=False, quoting=csv.QUOTE_NONNUMERIC))

    def to_parquet(self, path: FilePath) -> None:
        """Write the frame, with its types and its text as they are."""
        require("pyarrow")
        write_bytes(path, self.frame().to_parquet(index=False))

    def __repr__(self) -> str:
        return f"<Study: {len(self._rows):,} runs in {self.folder}>"


def load_study(folder: FilePath) -> Study:
    """Open what ``run_study`` has stored so far. It may still be running.

    Raises:
        InputError: The folder holds no study, a damaged one, or one of a later release.
    """
    return Study(folder)

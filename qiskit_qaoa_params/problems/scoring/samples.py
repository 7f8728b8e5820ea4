"""Measured assignments with their counts."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from qiskit_qaoa_params.errors import InputError, whole_number


@dataclass(frozen=True, eq=False)
class Samples:
    """Distinct assignments, and how often each was measured.

    Attributes:
        bits: A row for each assignment, and a column for each variable.
        counts: One for each row.
    """

    bits: NDArray[np.bool_]
    counts: NDArray[np.int64]

    @classmethod
    def of_shots(cls, bits: NDArray[np.bool_]) -> Samples:
        """Merge equal rows, each one shot. The most frequent come first."""
        _, firsts, totals = np.unique(_strings(bits), return_index=True, return_counts=True)
        order = np.argsort(-totals, kind="stable")
        return cls(bits[firsts[order]], totals[order])

    @classmethod
    def of_counts(cls, counts: Mapping[str, int], size: int) -> Samples:
        """Read Qiskit's counts of ``size`` bits, in which variable 0 is the last character."""
        if any(len(string) != size or string.strip("01") for string in counts):
            raise InputError(f"its counts are not of {size} bits")
        text = np.frombuffer("".join(counts).encode(), dtype=np.uint8).reshape(len(counts), size)
        times = [whole_number("a count", count, 1) for count in counts.values()]
        return cls(np.equal(text[:, ::-1], ord("1")), np.array(times, dtype=np.int64))

    def to_counts(self) -> dict[str, int]:
        """Return them as Qiskit counts them."""
        return dict(
            zip(_strings(self.bits).astype(str).tolist(), self.counts.tolist(), strict=True)
        )

    def shots(self) -> NDArray[np.bool_]:
        """Return a row for each shot."""
        return self.bits.repeat(self.counts, axis=0)

    def on_variables(self, variables: Sequence[int], size: int) -> Samples:
        """Return them with column ``j`` as variable ``variables[j]`` of ``size``. Others are 0."""
        bits = np.zeros((len(self.bits), size), dtype=bool)
        bits[:, list(variables)] = self.bits
        return Samples(bits, self.counts)


def _strings(bits: NDArray[np.bool_]) -> NDArray[np.bytes_]:
    text = np.ascontiguousarray(bits[:, ::-1].astype(np.uint8) + ord("0"))
    return text.view(f"S{text.shape[1]}").ravel()

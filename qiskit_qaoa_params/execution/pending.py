"""A run that has left a job in a service's queue."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from qiskit_qaoa_params.execution.ledger import Ledger


@dataclass(frozen=True)
class Pending:
    """What a run with ``wait=False`` returns while its job is not done. It counts as false.

    The same call, made later, collects that job and goes on.

    Attributes:
        job_id: The job in the queue.
        journal: The file through which the run goes on.
        ledger: What has been spent, with the shots of that job.
    """

    job_id: str
    journal: Path
    ledger: Ledger

    def __bool__(self) -> bool:
        return False

    def to_dict(self) -> dict[str, Any]:
        """Return plain values, as ``--json`` prints them."""
        plain = {"journal": str(self.journal), "ledger": self.ledger.to_dict()}
        return {"pending": True, "job_id": self.job_id, **plain}


class LeftInQueue(BaseException):
    """Ends a run that does not wait. Like Ctrl-C, it passes a strategy's ``except Exception``."""

    def __init__(self, pending: Pending) -> None:
        self.pending = pending

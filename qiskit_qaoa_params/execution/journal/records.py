"""What a journal knows of each job, and whether that answers a request."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from qiskit_qaoa_params.ansatz.angles import Angles
from qiskit_qaoa_params.evaluators.estimate import Estimate
from qiskit_qaoa_params.evaluators.evaluator import Evaluator
from qiskit_qaoa_params.evaluators.job import Reply, Ticket
from qiskit_qaoa_params.evaluators.objectives import MEAN
from qiskit_qaoa_params.evaluators.request import Request
from qiskit_qaoa_params.evaluators.usage import Usage
from qiskit_qaoa_params.execution.journal.replies import reply_from_dict


@dataclass(frozen=True)
class Charge:
    """Time booked from one of a service's meters.

    Attributes:
        meter: A job or a Session.
        stage: Where it is booked.
        seconds: How much. The correction of a guess may be negative.
        reading: What the meter is taken to show with it.
        is_final: Whether the meter need not be read again.
        is_ours: Whether this run started the meter.
        estimate: What to book if the service does not tell. It is 0 once either has happened.
        is_guess: Whether the service had not told the time yet.
    """

    meter: str
    stage: str
    seconds: float = 0.0
    reading: float = 0.0
    is_final: bool = False
    is_ours: bool = True
    estimate: float = 0.0
    is_guess: bool = False


@dataclass(eq=False)
class Record:
    """All that is known of one request.

    Attributes:
        batch: The angles that were sent.
        shots: The shots asked for at each, if the journal tells.
        subproblem: That of the request, if it had one.
        names_problem: Whether the journal tells that. An older one does not.
        circuit: What the evaluator said of the circuit when it was sent, if the journal tells.
        losses: What each attempt that failed may have spent.
        ticket: The attempt that has neither failed nor replied.
        reply: The answer.
        charges: The time that was booked with it.
        lost_tags: Those of the attempts for which no job was found.
    """

    batch: list[Angles] = field(default_factory=list)
    shots: int | None = None
    subproblem: str | None = None
    names_problem: bool = False
    circuit: dict[str, Any] | None = None
    losses: list[Usage] = field(default_factory=list)
    ticket: Ticket | None = None
    reply: Reply | None = None
    charges: list[Charge] = field(default_factory=list)
    lost_tags: list[str] = field(default_factory=list)

    def add(self, entry: dict[str, Any]) -> None:
        """Take in one line of the file."""
        if "subproblem" in entry:
            self.subproblem, self.names_problem = entry["subproblem"], True
        if "sent" in entry:
            self.ticket = Ticket(**entry["sent"])
            self.batch = [Angles(**angles) for angles in entry["batch"]]
            self.circuit = entry.get("circuit") or self.circuit
            self.shots = int(entry.get("shots") or 0) or None
        elif "charge" in entry:
            charge = Charge(**entry["charge"])
            self.charges.append(replace(charge, seconds=float(charge.seconds)))
        elif "twin" in entry:
            self.losses.append(Usage(**entry["lost"]))
        elif "lost" in entry:
            self.losses.append(Usage(**entry["lost"]))
            ticket, self.ticket = self.ticket, None
            self.lost_tags += [ticket.tag] if ticket and ticket.tag and not ticket.id else []
        else:
            self.ticket, self.reply = None, reply_from_dict(entry["reply"])
            self.batch = [estimate.angles for estimate in self.reply.estimates]

    def fits(self, evaluator: Evaluator, request: Request) -> bool:
        """Tell whether this was a job for the same problem and angles, with all that is asked."""
        if self.names_problem and self.subproblem != request.subproblem:
            return False
        if self.batch and not _are_close(self.batch, request.batch):
            return False
        return self.reply is None or answers(self.reply.estimates[0], evaluator, request)


def _are_close(recorded: list[Angles], asked: tuple[Angles, ...]) -> bool:
    """Another processor may round the strategy's own arithmetic differently."""
    if (len(recorded), recorded[0].depth) != (len(asked), asked[0].depth):
        return False
    first, second = (np.hstack([a.to_parameters() for a in batch]) for batch in (recorded, asked))
    if first.shape != second.shape or not np.allclose(first, second, rtol=1e-5, atol=1e-9):
        return False
    old, new = recorded[0].mixer, asked[0].mixer
    return (old.is_product and new.is_product) or old == new


def answers(estimate: Estimate, evaluator: Evaluator, request: Request) -> bool:
    """Tell whether an estimate has all that is asked, for the request's objective."""
    shots = request.shots if "samples" in evaluator.offers else None
    drawn = 0 if estimate.samples is None else len(estimate.samples)
    unit, value = request.problem.typical_weight, estimate.value
    if request.objective == MEAN:
        value = estimate.energy
    elif estimate.distribution is not None:
        value, _ = request.objective.assess(*estimate.distribution, unit)
    return (
        (drawn >= shots if shots else not drawn)
        and (
            estimate.best is None or len(estimate.best.assignment) == request.problem.num_variables
        )
        and math.isclose(value, estimate.value, rel_tol=1e-6, abs_tol=1e-6 * unit)
        and (estimate.z is not None or not request.z)
        and (estimate.mixer_energy is not None or not request.mixer_energy)
        and (estimate.gradient is not None or not request.gradient)
    )

"""What a run has sent and received, so that another run can go on from there.

A strategy is deterministic given its seed and its replies. So a resumed run starts from the
beginning, and the journal answers every job that it already knows. If the strategy's steps have
changed since, the journal forks: the jobs not yet replayed leave the run's course, but stay.
"""

from __future__ import annotations

import json
import os
from collections import defaultdict
from collections.abc import Collection
from contextlib import closing, suppress
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any, TypeVar, cast

from qiskit_qaoa_params.errors import InputError, excerpt
from qiskit_qaoa_params.evaluators.estimate import Estimate
from qiskit_qaoa_params.evaluators.job import Reply, Ticket
from qiskit_qaoa_params.evaluators.request import Request
from qiskit_qaoa_params.evaluators.usage import Usage
from qiskit_qaoa_params.execution.journal.log import Log
from qiskit_qaoa_params.execution.journal.records import Charge, Record
from qiskit_qaoa_params.execution.journal.replies import reply_to_dict

Pin = TypeVar("Pin", float, dict[str, Any])

# Format 2 is format 1 with further kinds of line, and only those say 2.
FORMATS = (1, 2)
FINISHED = {"format": FORMATS[1], "finished": True}


@dataclass
class Course:
    """The jobs that a run has yet to replay.

    Attributes:
        ahead: Those of its own course, by number.
        forks: Those that left the course, by the number of the job at which they did.
    """

    ahead: dict[int, Record] = field(default_factory=dict)
    forks: dict[int, list[Record]] = field(default_factory=dict)

    @property
    def has_jobs(self) -> bool:
        """Whether any is left, on the course or off it."""
        return bool(self.ahead or self.forks)

    def fork(self, number: int) -> None:
        """Take the jobs from ``number`` on out of the course."""
        left = self.forks.setdefault(number, [])
        for later in sorted(key for key in self.forks if key > number):
            left += self.forks.pop(later)
        left += [self.ahead.pop(key) for key in sorted(self.ahead) if key >= number]


class Journal:
    """Keeps nothing. :class:`FileJournal` is the one that does.

    Attributes:
        course: What earlier runs did.
        meters: The last charge that they booked from each meter.
        known: The ids of all the jobs that it accounts for, the oldest first.
    """

    path: Path | None = None

    def __init__(self) -> None:
        self.course = Course()
        self.meters: dict[str, Charge] = {}
        self.known: list[str | None] = []

    @property
    def job_ids(self) -> list[str]:
        """Those that are known, each once."""
        return list(dict.fromkeys(filter(None, self.known)))

    def sent(self, request: Request, ticket: Ticket, circuit: dict[str, Any] | None = None) -> None:
        """Record an attempt before it is waited for, and at first what its circuit is."""

    def lost(self, number: int, usage: Usage, twin: str | None = None) -> None:
        """Record that the attempt at this job has failed, or that it had this duplicate."""

    def charged(self, number: int, charge: Charge) -> None:
        """Record time that was booked with this job."""

    def received(self, request: Request, reply: Reply) -> None:
        """Record the answer."""

    def fork(self, number: int) -> None:
        """Record that the run takes another course from this job on."""

    def pinned(self, name: str, value: Pin) -> Pin:
        """Return what an earlier run found for a figure that drifts, or else ``value``."""
        return value


class FileJournal(Journal):
    """A journal on disk. Close it after use.

    Args:
        path: The file, new or from an earlier run.
        run: All that decides the course of the run, except its seed.
        seed: The seed for a new journal.
        any_seed: Whether an existing journal may have another seed, which then holds.
        defaults: The keys of ``run`` that the user left alone. Between releases these may come,
            go or change.
        drifting: The keys of ``run`` that follow from a calibration. They are pinned, not compared.

    Raises:
        InputError: The file is another run's, is in use, or is no journal. It is left untouched.
    """

    def __init__(
        self,
        path: str | os.PathLike[str],
        run: dict[str, Any],
        seed: int,
        *,
        any_seed: bool,
        defaults: Collection[str] = (),
        drifting: Collection[str] = (),
    ) -> None:
        super().__init__()
        self.path = Path(path)
        self.seed = seed
        self._pinned: dict[str, Any] = {}
        self._log = Log(self.path)
        try:
            if self._log.entries:
                self.course, self._pinned, self.meters, _ = _parsed(self._log)
                header, *entries = self._log.entries
                self.known = [
                    each.get("twin") or each.get("sent", {}).get("id") for each in entries
                ]
                if not any("job" in each for each in entries):  # Nothing rests on them yet.
                    self._pinned = {}
                self.seed = int(header["run"]["seed"]) if any_seed else seed
                run = run | {name: header["run"].get(name) for name in drifting}
                self._check_same(run | {"seed": self.seed}, defaults, header)
            else:
                run = run | {"seed": seed}
                self._log.append({"format": FORMATS[0], "run": run, "defaults": sorted(defaults)})
            self._pinned |= {name: run[name] for name in drifting if run[name] is not None}
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        """Give up the file."""
        self._log.close()

    def sent(self, request: Request, ticket: Ticket, circuit: dict[str, Any] | None = None) -> None:
        """Record an attempt before it is waited for, and at first what its circuit is."""
        batch = [angles.to_dict() for angles in request.batch]
        self.known.append(ticket.id)
        sent = {"sent": ticket._asdict(), "shots": request.shots, "batch": batch}
        self._log.append(_about(request) | sent | ({"circuit": circuit} if circuit else {}))

    def lost(self, number: int, usage: Usage, twin: str | None = None) -> None:
        """Record that the attempt at this job has failed, or that it had this duplicate."""
        self.known.append(twin)
        more = {} if twin is None else {"format": FORMATS[1], "twin": twin}
        self._log.append({"job": number, "lost": usage.counts(), **more})

    def charged(self, number: int, charge: Charge) -> None:
        """Record time that was booked with this job."""
        self._log.append({"job": number, "format": FORMATS[1], "charge": asdict(charge)})

    def finish(self) -> None:
        """Record that the run has its result."""
        self._log.append(FINISHED)

    def received(self, request: Request, reply: Reply) -> None:
        """Record the answer."""
        self._log.append(_about(request) | {"reply": reply_to_dict(reply)})

    def fork(self, number: int) -> None:
        """Record that the run takes another course from this job on."""
        self._log.append({"format": FORMATS[1], "fork": number})
        self.course.fork(number)

    def pinned(self, name: str, value: Pin) -> Pin:
        """Return what an earlier run found for a figure that drifts, or else ``value``."""
        if name not in self._pinned:
            self._log.append({"pin": name, "value": value})
            self._pinned[name] = value
        return cast(Pin, self._pinned[name])

    def _check_same(
        self, run: dict[str, Any], defaults: Collection[str], header: dict[str, Any]
    ) -> None:
        run, recorded = json.loads(json.dumps(run)), header["run"]
        for name in recorded | run:
            was_default = name not in recorded or name in header.get("defaults", ())
            is_gone = name not in run and name.startswith("option ")
            if is_gone or (was_default and name in defaults) or recorded.get(name) == run.get(name):
                continue
            old, new = (
                excerpt(each[name]) if name in each else "unset" for each in (recorded, run)
            )
            raise InputError(
                f"{self.path}: this journal is another run's: its {name} is {old}, not {new}. "
                f"Repeat that run, or name a new file"
            )


def read_journal(path: str | os.PathLike[str]) -> list[Estimate]:
    """Return every estimate in a journal, with its angles and its samples. It may be in use.

    Raises:
        InputError: The file is no journal, is damaged, or is from a later release.
    """
    with closing(Log(Path(path), writable=False)) as log:
        replies = _parsed(log)[-1] if log.entries else []
    return [estimate for reply in replies for estimate in reply.estimates]


def _about(request: Request) -> dict[str, Any]:
    return {"job": request.number, "subproblem": request.subproblem}


def recorded_problem(path: Path) -> object:
    """Return the digest of the problem in a journal, or ``None`` if there is no such journal."""
    with suppress(InputError, LookupError, TypeError), closing(Log(path, writable=False)) as log:
        return log.entries[0]["run"]["problem"]
    return None


def _parsed(log: Log) -> tuple[Course, dict[str, Any], dict[str, Charge], list[Reply]]:
    """Return the jobs, the pinned figures, the meters, and the replies as they arrived."""
    header, *entries = log.entries
    _check_format(log, header.get("format"))
    course, pinned, meters, replies = Course(defaultdict(Record)), {}, {}, []
    line = 1
    try:
        int(header["run"]["seed"])
        for entry in entries:
            line += 1
            _check_format(log, entry.get("format", FORMATS[0]))
            if "fork" in entry:
                course.fork(int(entry["fork"]))
            elif "pin" in entry:
                value = entry["value"]
                pinned[entry["pin"]] = value if isinstance(value, dict) else float(value)
            elif entry != FINISHED:
                record = course.ahead[int(entry["job"])]
                record.add(entry)
                if "charge" in entry:
                    meters[record.charges[-1].meter] = record.charges[-1]
                if "reply" in entry and record.reply:
                    replies.append(record.reply)
    except _LaterFormatError:
        raise
    except (AttributeError, KeyError, TypeError, ValueError):
        raise InputError(f"{log.path}:{line}: the journal is damaged") from None
    return Course(dict(course.ahead), course.forks), pinned, meters, replies


class _LaterFormatError(InputError):
    pass


def _check_format(log: Log, version: object) -> None:
    if version not in FORMATS:
        raise _LaterFormatError(
            f"{log.path}: journal format {excerpt(version)} is not known; this release reads up "
            f"to format {FORMATS[-1]}, so the file may need a later one"
        )

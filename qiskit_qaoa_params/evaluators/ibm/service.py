"""IBM's service behind one device: its jobs and its meters."""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from qiskit.providers import BackendV2
from qiskit_ibm_runtime import RuntimeJobV2
from qiskit_ibm_runtime.api.exceptions import RequestsApiError
from qiskit_ibm_runtime.exceptions import RuntimeJobNotFound

from qiskit_qaoa_params.errors import JobFailedError
from qiskit_qaoa_params.evaluators.ibm import internals
from qiskit_qaoa_params.evaluators.ibm.connection import Connection
from qiskit_qaoa_params.evaluators.ibm.sessions import Sessions
from qiskit_qaoa_params.evaluators.job import Job, Reading, Reply, Ticket

_GONE = (404, 410)
_ROUNDING = 1  # Seconds. The service may state whole ones.


class Service:
    """The account of an evaluator on a real device. Meters are ``job ID`` and ``session ID``.

    Attributes:
        connected: Every request must be made within ``with connected():``.
    """

    jobs_per_minute = 5

    def __init__(self, backend: BackendV2, sessions: Sessions) -> None:
        self._backend, self._service, self._sessions = backend, backend.service, sessions
        self._instance = internals.instance_of(backend)
        self.connected = Connection(self._service)
        self._jobs: dict[str, RuntimeJobV2] = {}
        self._jobs_of: dict[str, dict[str, float | None]] = {}  # By meter, each job's seconds.

    @property
    def plan(self) -> str | None:
        """That of the instance which pays, if the service tells."""
        with suppress(Exception):
            plans = {each["crn"]: each["plan"] for each in self._service.instances()}
            return str(plans[self._instance])
        return None

    def find(self, ticket: Ticket) -> RuntimeJobV2 | None:
        """Return the job of a ticket, if there is one."""
        with self.connected():
            if ticket.id is not None:
                return self._by_id(ticket.id)
            # The client of an earlier release may have sent it to another instance.
            for instance in {self._instance: None} | internals.clients_of(self._service):
                if found := self._tagged(ticket.tag, instance):
                    return found[0]
        return None

    def follow(self, job: Any, tag: str | None, wait: Callable[[], Reply]) -> Job:
        """Return the job as a run follows it. ``wait`` reads its result."""
        name = str(job.job_id())
        with self.connected():
            if not isinstance(job, RuntimeJobV2):  # A user's wrapper may offer only its result.
                job = self._by_id(name) or job
            meter = self._meter(job)
        self._jobs[name] = job
        self._jobs_of.setdefault(meter, {}).setdefault(name, None)

        def reply() -> Reply:
            try:
                return wait()
            except RequestsApiError as error:
                if error.status_code not in _GONE:
                    raise
            raise lost_result(job)

        def twins() -> list[Job]:
            others = (each for each in self._tagged(tag, self._instance) if each.job_id() != name)
            return [self.follow(each, tag, wait) for each in others]

        return Job(
            self._connect(reply),
            id=name,
            is_over=self._connect(lambda: _is_over(job)),
            seconds=self._connect(lambda: _seconds(job)),
            meter=meter,
            twins=self._connect(twins),
            cancel=self._connect(job.cancel),
        )

    @property
    def users_meter(self) -> str | None:
        """That of the user's own Session."""
        given = self._sessions.given
        return f"session {given.session_id}" if given and self._sessions.by_the_clock else None

    def seconds_left(self) -> float:
        """Return what the user's own Session may still take, or infinity."""
        if meter := self.users_meter:
            with suppress(Exception):
                self.read(meter, is_ours=False)
        return max(0.0, self._sessions.seconds_left)

    def read(self, meter: str, *, is_ours: bool) -> Reading | None:
        """Return a meter's reading, or ``None`` while the service has not worked it out."""
        kind, _, name = meter.partition(" ")
        with self.connected():
            if kind == "session":
                return self._read_session(name, is_ours)
            if (job := self._jobs.get(name) or self._by_id(name)) is None:
                raise RuntimeJobNotFound(name)
            seconds = _seconds(job) if _is_over(job) else None
        return None if seconds is None else Reading(seconds, is_final=True)

    def rest(self) -> None:
        """Close a Session that was opened here."""
        if self._sessions.by_the_clock:
            with self.connected():
                self._sessions.close()

    def _read_session(self, name: str, is_ours: bool) -> Reading | None:
        sessions = self._sessions
        current = sessions.opened or sessions.given
        is_current = current is not None and current.session_id == name
        details = internals.session_details(self._backend, name)
        if is_ours and not is_current and details.get("accepting_jobs", True):
            with suppress(Exception):
                internals.close_session(self._backend, name)
            details = internals.session_details(self._backend, name)
        stated, is_closed = details.get("elapsed_time"), details.get("state") == "closed"
        # Its clock may be missing or behind, but it is never less than its jobs.
        least = self._seconds_of_jobs(f"session {name}")
        seconds = max(float(stated or 0), least)
        if is_current or name in sessions.elapsed:
            sessions.elapsed[name] = seconds
        if is_current and current is sessions.given:
            sessions.limit = min(sessions.limit, details.get("max_ttl") or math.inf)
        if is_current and is_closed:
            sessions.give_up()
        if is_closed and (stated or 0) < least - _ROUNDING:
            return None
        return Reading(seconds, is_final=is_closed)

    def _seconds_of_jobs(self, meter: str) -> float:
        known = self._jobs_of.get(meter, {})
        for name in [name for name, seconds in known.items() if seconds is None]:
            with suppress(Exception):
                known[name] = _seconds(self._jobs[name])
        return sum(filter(None, known.values()))

    def _meter(self, job: Any) -> str:
        sessions = self._sessions
        if name := job.session_id:
            current = sessions.opened or sessions.given
            by_the_clock = sessions.by_the_clock
            if current is None or current.session_id != name:
                by_the_clock = internals.session_details(self._backend, name).get("mode") != "batch"
            if by_the_clock:
                return f"session {name}"
        return f"job {job.job_id()}"

    def _by_id(self, name: str) -> RuntimeJobV2 | None:
        internals.ask_first(self._service, self._instance)
        try:
            return self._service.job(name)
        except RuntimeJobNotFound:
            return None

    def _tagged(self, tag: str | None, instance: str) -> list[RuntimeJobV2]:
        """Those with the tag, the oldest first."""
        found = tag and self._service.jobs(job_tags=[tag], instance=instance, descending=False)
        return [job for job in found or () if job.tags is None or tag in job.tags]

    def _connect(self, call: Callable[[], Any]) -> Callable[[], Any]:
        def connected() -> Any:
            with self.connected():
                return call()

        return connected


def lost_result(job: Any) -> JobFailedError:
    """Return the error for a job that is done and has no data."""
    why = ", as that of a private job can be read only once" if getattr(job, "private", 0) else ""
    return JobFailedError(f"job {job.job_id()} is done, but its result is empty{why}")


def _is_over(job: Any) -> bool:
    for _ in range(2):  # A failed job may have no log, whose absence hides the status once.
        try:
            return bool(job.in_final_state())
        except RequestsApiError as error:
            if error.status_code not in _GONE:
                raise
    raise JobFailedError(f"the service no longer knows job {job.job_id()}")


def _seconds(job: Any) -> float | None:
    """``job.usage()`` would give 0 for one that is still pending, too."""
    metrics = job.metrics()
    usage, times = metrics.get("usage") or {}, metrics.get("timestamps")
    if usage.get("status", "pending") == "pending":
        return None
    seconds = usage.get("qpu_charge_time_seconds")
    if seconds is None:
        return 0.0 if times and not times.get("running") else None
    return float(seconds)

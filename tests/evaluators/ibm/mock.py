"""A mock of IBM's service on loopback, for the real client. It keeps a bill, and fails on cue."""

import base64
import json
import math
import multiprocessing
import re
import signal
import threading
import time
import zlib
from collections import Counter
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from importlib.resources import files
from typing import NamedTuple
from urllib.parse import parse_qs, urlsplit

from ibm_quantum_schemas.common import CompressedTensorModel
from qiskit_aer import AerSimulator
from qiskit_ibm_runtime import QiskitRuntimeService
from qiskit_ibm_runtime.fake_provider.executor.run_quantum_program import run_quantum_program
from qiskit_ibm_runtime.options_models.simulator import SimulatorOptions
from qiskit_ibm_runtime.quantum_program.params_converters import QUANTUM_PROGRAM_PARAMS_CONVERTERS

from qiskit_qaoa_params.execution import waiting
from tests.evaluators.ibm.billing import Clock, Job, Session

DEVICE, KEY = "ibm_mock", "s3cr3t" * 6
FIRST, SECOND = (f"crn:v1:bluemix:public:quantum-computing:us-east:a/1:{n}::" for n in (1, 2))
PROCESSES = multiprocessing.get_context("forkserver")
HANG, RESET = "hang", "reset"
ROUTES = {
    "token": "POST /identity/token",
    "search": "POST /v3/resources/search",
    "plan": r"GET /(plan-\d)",
    "devices": "GET /backends",
    "device": rf"GET /backends/{DEVICE}/(\w+)",
    "usage": "GET /instances/usage",
    "submit": "POST /jobs",
    "list": "GET /jobs",
    "poll": r"GET /jobs/(job-\d+)",
    "result": r"GET /jobs/(job-\d+)/results",
    "metrics": r"GET /jobs/(job-\d+)/metrics",
    "cancel": r"POST /jobs/(job-\d+)/cancel",
    "open": "POST /sessions",
    "session": r"GET /sessions/(session-\d+)",
    "close": r"PATCH /sessions/(session-\d+)",
}


class Crash(BaseException):
    """The end of the process, which no handler may catch."""


class After(NamedTuple):
    """A fault that strikes once the request has had its effect."""

    fault: object


class Run(NamedTuple):
    """What becomes of a job, as the fault of the event "run"."""

    failure: str | None = None
    seconds: float | None = None


class RefusalError(Exception):
    pass


def on(name, fault, when=bool):
    """Faults for ``Mock``: this one, at each count of the event for which ``when`` holds."""
    return lambda event, count: fault if event == name and when(count) else None


class Mock:
    """The service.

    ``faults`` is called with each event, which is a route's name or "run", and with its count. It
    may return an HTTP status, ``HANG``, ``RESET``, an exception to raise in the test's own thread,
    a function to call in place of an answer, or ``After`` one of those.
    """

    def __init__(self):
        self.clock = Clock(PROCESSES.RawValue("d", 0.0))
        self.faults = lambda event, count: None
        self.counts, self.violations = Counter(), []
        self.jobs, self.sessions, self.submissions = {}, {}, []
        self.plans = {FIRST: "Premium", SECOND: "Premium"}
        self.queue, self.slowness, self.accounting, self.listing = 1.0, 1.0, 0.0, 0.0
        self.simulator = AerSimulator(max_parallel_threads=1)
        snapshot = files("qiskit_ibm_runtime.fake_provider.backends.manila")
        self.configuration, self.properties = (
            json.loads((snapshot / f"{name}_manila.json").read_text()) | {"backend_name": DEVICE}
            for name in ("conf", "props")
        )
        for gate in self.configuration["gates"]:  # Runtime cannot drop a qubit from one without.
            gate["coupling_map"] = gate.get("coupling_map") or [[qubit] for qubit in range(5)]
        self.faulty = set()
        self.lock = threading.RLock()

    @property
    def now(self):
        return self.clock.monotonic()

    def device(self, **how):
        return QiskitRuntimeService().backend(DEVICE, **how)

    def shots(self, instance=None):
        jobs = (job for job in self.jobs.values() if instance in (None, job.instance))
        return sum(job.shots for job in jobs if job.seconds)

    def seconds(self):
        """All that will be charged, if nothing more is asked of the service."""
        clocks = [each for each in self.sessions.values() if each.mode == "dedicated"]
        alone = [j for j in self.jobs.values() if not any(j in each.jobs for each in clocks)]
        return sum(each.elapsed(math.inf) for each in clocks) + sum(job.seconds for job in alone)

    def fault(self, event):
        self.counts[event] += 1
        return self.faults(event, self.counts[event])

    def answer_token(self, call):
        if call.form.get("apikey") != [KEY]:
            raise RefusalError(400, "Provided API key could not be found.")
        times = {"iat": int(time.time()), "exp": int(time.time()) + 3600}
        parts = ({"alg": "none"}, times, {})
        words = (base64.urlsafe_b64encode(json.dumps(each).encode()) for each in parts)
        return {"access_token": b".".join(word.rstrip(b"=") for word in words).decode()}

    def answer_search(self, call):
        return {
            "items": [
                {"crn": crn, "name": f"instance-{n}", "tags": [], "doc": {"extensions": {"x": 1}}}
                | {"service_plan_unique_id": f"plan-{n}"}
                for n, crn in enumerate(self.plans)
            ]
        }

    def answer_plan(self, call, plan):
        name = list(self.plans.values())[int(plan[-1])]
        pricing = {"pricing": {"type": "paid"}}
        return {"overview_ui": {"en": {"display_name": name}}, "metadata": pricing}

    def answer_devices(self, call):
        return {"devices": [{"name": DEVICE}]}

    def answer_device(self, call, part):
        if part == "properties":
            down = [{"name": "operational", "value": 0, "unit": "", "date": "2026-01-01T00:00:00Z"}]
            qubits = enumerate(self.properties["qubits"])
            return self.properties | {"qubits": [q + down * (n in self.faulty) for n, q in qubits]}
        return (
            self.configuration if part == "configuration" else {"state": True, "status": "active"}
        )

    def answer_usage(self, call):
        return {}

    def answer_submit(self, call):
        request = call.json
        self.submissions.append(self.now)
        self._require(sum(when > self.now - 60 for when in self.submissions) <= 5, "rate", 429)
        self._require(len(request.get("tags", ())) <= 8, "tags")
        session = self.sessions.get(request.get("session_id"))
        if session and not session.accepts(self.now):
            raise RefusalError(400, "Session has been closed.")
        converter = QUANTUM_PROGRAM_PARAMS_CONVERTERS["v2.0"]
        program, _ = converter.decoder(converter.model.model_validate(request["params"]))
        shots = program.shots * sum(item.size() for item in program.items)
        self._require(shots <= 10_000_000, "executions")
        for item in program.items:
            used = {item.circuit.find_bit(q).index for gate in item.circuit for q in gate.qubits}
            self._require(not used & self.faulty, "faulty qubit")
        fate = self.fault("run") or Run()
        usual = self.slowness * (2 + 2.6e-4 * shots)
        is_running = session and session.mode == "dedicated" and session.jobs
        start = max(
            [self.now + self.queue * (not is_running), *(j.end for j in self.jobs.values())]
        )
        job = Job(
            f"job-{len(self.jobs)}",
            call.instance,
            request | {"created": self.now},
            shots,
            start,
            usual if fate.seconds is None else fate.seconds,
            fate.failure,
            fate.failure or self._result(program, request["params"]["quantum_program"]),
        )
        self.jobs[job.id] = job
        if session:
            session.jobs.append(job)
        return {"id": job.id, "backend": DEVICE}

    def answer_list(self, call):
        jobs = [
            self._described(job)
            for job in self.jobs.values()
            if job.instance == call.instance
            and set(call.query["tags"]) <= set(job.request.get("tags", ()))
            and self.now >= job.request["created"] + self.listing
        ]
        return {"jobs": jobs, "count": len(jobs)}

    def answer_poll(self, call, name):
        return self._described(self._own(self.jobs, call, name))

    def answer_result(self, call, name):
        job = self._own(self.jobs, call, name)
        result = job.result
        if job.request.get("private"):
            job.result = ""
        return result

    def answer_metrics(self, call, name):
        job = self._own(self.jobs, call, name)
        if self.now < job.end + self.accounting:
            return {"usage": {"status": "pending", "qpu_charge_time_seconds": 0}}
        return {"usage": {"status": "complete", "qpu_charge_time_seconds": job.seconds}}

    def answer_cancel(self, call, name):
        job = self._own(self.jobs, call, name)
        if self.now >= job.end:
            raise RefusalError(409, "The job is over.")
        job.cancelled = self.now
        return {}

    def answer_open(self, call):
        mode, name = call.json["mode"], f"session-{len(self.sessions)}"
        self._require(mode == "batch" or self.plans[call.instance] != "Open", "plan")
        self.sessions[name] = Session(name, call.instance, mode, call.json.get("max_ttl", 28_800))
        return {"id": name}

    def answer_session(self, call, name):
        session = self._own(self.sessions, call, name)
        return {
            "id": name,
            "mode": session.mode,
            "max_ttl": session.max_ttl,
            "state": "closed" if self.now >= session.end else "active",
            "accepting_jobs": session.accepts(self.now),
            "elapsed_time": session.elapsed(self.now),
        }

    def answer_close(self, call, name):
        session = self._own(self.sessions, call, name)
        session.closed = min(session.closed, self.now)
        return {}

    def _require(self, condition, limit, status=400):
        if not condition:
            self.violations.append(limit)
            raise RefusalError(status, f"The request breaks the limit on {limit}.")

    def _own(self, things, call, name):
        if name not in things or things[name].instance != call.instance:
            raise RefusalError(404, "Not found.")
        return things[name]

    def _described(self, job):
        kept = {
            name: job.request.get(name) for name in ("backend", "tags", "session_id", "private")
        }
        return kept | {"id": job.id, "program": {"id": "executor"}, "state": job.state(self.now)}

    def _result(self, program, sent):
        """The noise depends only on what was sent, so a job that is sent again gives the same."""
        values = getattr(program.items[0], "circuit_arguments", None)
        seed = len(self.jobs) if values is None else zlib.crc32(values.round(6).tobytes())
        for item in program.items if values is None else ():
            item.samplex.finalize()
        items = run_quantum_program(self.simulator, program, SimulatorOptions(seed_simulator=seed))
        data = [
            {name: CompressedTensorModel.from_numpy(item[name]).model_dump() for name in item}
            for item in items
        ]
        return json.dumps(
            {
                "schema_version": "v2.0",
                "data": [{"results": each, "metadata": {}} for each in data],
                "metadata": {"chunk_timing": []},
                **{name: sent[name] for name in ("passthrough_data", "semantic_role")},
            }
        )


class Handler(BaseHTTPRequestHandler):
    def handle_any(self):
        mock, url = self.server.mock, urlsplit(self.path)
        body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        self.instance, self.query = self.headers.get("Service-CRN"), parse_qs(url.query)
        self.json = json.loads(body) if body.startswith(b"{") else {}
        self.form = {} if self.json else parse_qs(body.decode())
        asked = f"{self.command} {url.path.removeprefix('/experimental')}"
        matches = ((name, re.fullmatch(route, asked)) for name, route in ROUTES.items())
        event, match = next(each for each in matches if each[1])
        with mock.lock:
            mock.clock.sleep(0.02)
            fault, status, answer = mock.fault(event), 200, None
            if self.headers.get("Authorization", "").startswith("apikey"):
                fault = 401
            if fault is None or isinstance(fault, After):
                try:
                    answer = getattr(mock, f"answer_{event}")(self, *match.groups())
                except RefusalError as refusal:
                    status, answer = refusal.args[0], {"errors": [{"message": refusal.args[1]}]}
        fault = fault.fault if isinstance(fault, After) else fault
        if isinstance(fault, int):
            self.reply(fault, {"errors": [{"message": "A scripted fault."}]})
        elif fault is None:
            self.reply(status, answer)
        elif isinstance(fault, BaseException):
            self.server.throw(fault)
        elif callable(fault):
            fault()
        elif fault == HANG:
            self.rfile.read(1)  # Until the client gives up.

    do_GET = do_POST = do_PATCH = handle_any

    def reply(self, status, answer):
        body = (answer if isinstance(answer, str) else json.dumps(answer)).encode()
        with suppress(ConnectionError):
            self.send_response(status)
            self.send_header("Content-Type", "application/json")
            self.send_header("Content-Length", str(len(body)))
            self.end_headers()
            self.wfile.write(body)

    def log_message(self, *_):
        pass


class Server(ThreadingHTTPServer):
    def throw(self, error):
        """Raise it in the main thread, which is waiting for this answer."""
        self.thrown, self.landed = error, threading.Event()
        signal.pthread_kill(threading.main_thread().ident, signal.SIGUSR1)
        self.landed.wait()

    def catch(self, *_):
        self.landed.set()
        raise self.thrown


@contextmanager
def serving(monkeypatch):
    with Server(("127.0.0.1", 0), Handler) as server:
        mock = server.mock = Mock()
        url = f"http://127.0.0.1:{server.server_port}"
        mock.environment = {
            "QAOA_TEST_ONLY_PORT": str(server.server_port),
            "QISKIT_IBM_TOKEN": KEY,
            "QISKIT_IBM_CHANNEL": "ibm_quantum_platform",
            "QISKIT_IBM_URL": f"{url}/experimental",  # Else the client rewrites the host.
            "USAGE_DATA_OPT_OUT": "True",
            **{f"{name}_URL": url for name in ("IAM", "GLOBAL_SEARCH", "GLOBAL_CATALOG")},
        }
        for name, value in mock.environment.items():
            monkeypatch.setenv(name, value)
        monkeypatch.setattr(waiting, "time", mock.clock)
        waiting._submissions.clear()
        before = signal.signal(signal.SIGUSR1, server.catch)
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        try:
            yield mock
        finally:
            server.shutdown()
            signal.signal(signal.SIGUSR1, before)

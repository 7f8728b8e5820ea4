"""All that this package takes from Runtime's private parts.

A release of Runtime may move any of them, so the dependency has an upper bound. Before raising
that, run ``tests/evaluators/ibm``, which reaches each of these through the real client.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import reduce
from operator import attrgetter
from pkgutil import resolve_name
from types import SimpleNamespace
from typing import Any

import qiskit_ibm_runtime as runtime
from qiskit import QuantumCircuit
from qiskit.primitives import PrimitiveJob
from qiskit.providers import BackendV2
from qiskit.transpiler import Target

TESTED = "0.52"


class RuntimeMovedError(RuntimeError):
    """The installed Runtime lacks something that this package relies on."""

    def __init__(self, what: str) -> None:
        super().__init__(
            f"qiskit-ibm-runtime {runtime.__version__} has no {what}, which qiskit-qaoa-params "
            f'needs; pip install "qiskit-ibm-runtime=={TESTED}.*"'
        )


def service_of(primitive: Any) -> Any:
    """Return the service behind a primitive, which may be the local one."""
    return _get(primitive, "_service")


def instance_of(backend: BackendV2) -> str:
    """Return the instance through which a device was chosen, and which should pay for it."""
    return str(_get(backend, "_instance"))


def clients_of(service: Any) -> dict[str, Any]:
    """Return the service's client for each instance."""
    return dict(_get(service, "_api_clients"))


def ask_first(service: Any, instance: str) -> None:
    """Have the service look for jobs in this instance first. It hides the errors of any other."""
    _get(service, "_active_api_client")
    service._active_api_client = clients_of(service)[instance]


def http_of(client: Any) -> Any:
    """Return a client's ``requests.Session``."""
    return _get(client, "_session")


def request_token(http: Any) -> None:
    """Log in again, and raise what goes wrong. The client itself only warns."""
    _get(http, "auth.tm.request_token")()


def device_names(client: Any) -> list[str]:
    """Return the devices of an instance, and raise what goes wrong. The service only logs that."""
    return [each["name"] for each in _get(client, "list_backends")()]


def session_details(backend: BackendV2, session: str) -> dict[str, Any]:
    """Return what the service knows of any Session or Batch on this device."""
    return dict(_call(backend, "session_details")(session))


def close_session(backend: BackendV2, session: str) -> None:
    """Have a Session take no more jobs."""
    _call(backend, "close_session")(session)


def is_active(session: runtime.Session) -> bool:
    """Tell whether a Session has not been closed from this process."""
    return bool(_get(session, "_active"))


def max_time(session: runtime.Session) -> int | None:
    """Return the seconds with which a Session was made."""
    seconds: int | None = _get(session, "_max_time")
    return seconds


@contextmanager
def running_in(primitive: Any, mode: runtime.Session | None) -> Iterator[None]:
    """Within the block, the primitive sends its jobs in this mode."""
    own, primitive._mode = _get(primitive, "_mode"), mode
    try:
        yield
    finally:
        primitive._mode = own


@contextmanager
def executing(mode: runtime.Session, execute: Callable[[Any, int | None], Any]) -> Iterator[None]:
    """Within the block, a local mode's jobs get their bits from ``execute(program, seed)``."""

    def run(backend: BackendV2, options: Any, inputs: Any, dry_run: bool = False) -> Any:
        job = _named("fake_provider.local_runtime_job:LocalRuntimeJob")(
            lambda backend, program: execute(program, options.seed_simulator),
            backend,
            "executor",
            inputs,
        )
        job._submit()
        return job

    own = _get(mode, "_service")
    _get(own, "_run_executor")
    mode._service = SimpleNamespace(is_local=True, _run_executor=run)
    try:
        yield
    finally:
        mode._service = own


def set_target(fake: BackendV2, target: Target) -> None:
    """Give a snapshot of a device another target."""
    _get(fake, "_target")
    fake._target, fake.sim = target, None


def prepared(primitive: Any, pubs: list[Any], accuracy: float | None) -> tuple[Any, Any]:
    """Return the program that ``primitive.run`` would send, and the Executor's options for it."""
    kind = "sampler" if isinstance(primitive, runtime.Sampler) else "estimator"
    prepare = _named(f"executor_{kind}.prepare:prepare")
    program, options = prepare(pubs, primitive.options, accuracy, backend=primitive.backend())
    _get(program, "_semantic_role")
    program._semantic_role = f"{kind}_v2"
    return program, options


def noise_factors(options: Any) -> list[float]:
    """Return the factors by which an Estimator with these options amplifies noise."""
    factors, _ = _named("executor_estimator.utils:resolve_noise_factors")(options.resilience.zne)
    return list(factors)


def folded(circuit: QuantumCircuit, factor: float, amplifier: str) -> QuantumCircuit:
    """Return the circuit with its gates repeated as the Estimator would, by one fixed draw."""
    folding = _named("zne.gate_folding:GateFoldingPass", "qiskit_mitigation")
    method = _named("executor_estimator.prepare:_ZNE_FOLDING_METHOD")[amplifier]
    return folding(factor, method, seed=0)(circuit)


def raw_result_of(program: Any, data: list[dict[str, Any]]) -> Any:
    """Return what the Executor would for a program, from each item's bits by register."""
    item = _named("results:QuantumProgramItemResult")
    raw = _named("results:QuantumProgramResult")(
        [item(each, {}) for each in data], passthrough_data=program.passthrough_data
    )
    raw._semantic_role = _get(program, "_semantic_role")
    return raw


def raw_result(job: Any) -> Any:
    """Return the bits of a finished job, or ``None`` if the service has none."""
    if isinstance(job, PrimitiveJob):
        return PrimitiveJob.result(job)
    return job.result(decoder=_decoders()[0])


def decoded(raw: Any) -> Any:
    """Return what ``job.result()`` makes of the bits."""
    return reduce(
        lambda data, d: d.decode(data) if d.is_applicable(data) else data, _decoders(), raw
    )


def measured(raw: Any) -> Iterator[tuple[Any, list[list[dict[str, float]]]]]:
    """Yield each Estimator pub's bits, by parameter set, shot and qubit, and its observables."""
    try:
        for task in raw.passthrough_data["qiskit_mitigation"]:
            if "observables" in task:
                item = raw[task["program_item_index"]]
                bits = item["_meas"] ^ item.get("measurement_flips._meas", False)
                bits = bits[0] if bits.ndim > 4 else bits  # PEA has its noise factors in one item.
                yield (
                    bits.swapaxes(0, 1).reshape(bits.shape[1], -1, bits.shape[3]),
                    task["observables"],
                )
    except KeyError as error:
        raise RuntimeMovedError(f"{error} in an Estimator's data") from None


def _decoders() -> list[Any]:
    return list(_named("decoders.defaults:DEFAULT_DECODERS")["executor"])


def _call(backend: BackendV2, method: str) -> Any:
    return _get(clients_of(backend.service)[instance_of(backend)], method)


def _get(owner: Any, path: str) -> Any:
    try:
        return attrgetter(path)(owner)
    except AttributeError:
        raise RuntimeMovedError(f"{type(owner).__name__}.{path}") from None


def _named(path: str, package: str = "qiskit_ibm_runtime") -> Any:
    try:
        return resolve_name(f"{package}.{path}")
    except (ImportError, AttributeError):
        raise RuntimeMovedError(path.replace(":", ".")) from None

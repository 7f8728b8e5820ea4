"""Where noise comes from: a model or a device. Each says what to compile to, and what then errs."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from functools import cache, cached_property, lru_cache
from numbers import Real
from typing import Any

from qiskit import QuantumCircuit, transpile
from qiskit.circuit import Delay, Gate, Parameter, Reset, get_control_flow_name_mapping
from qiskit.circuit.library import get_standard_gate_name_mapping
from qiskit.providers import BackendV2, QubitProperties
from qiskit.transpiler import CouplingMap, InstructionProperties, Target, TranspilerError
from qiskit_aer.backends.aerbackend import AerBackend
from qiskit_aer.noise import NoiseModel, RelaxationNoisePass
from qiskit_aer.noise.device import basic_device_gate_errors

from qiskit_qaoa_params.circuits.idling import with_delays
from qiskit_qaoa_params.errors import InputError, excerpt, warn
from qiskit_qaoa_params.simulation.noise.channels import Channels
from qiskit_qaoa_params.simulation.noise.models import (
    UniformNoiseModel,
    couplers_of,
    describe,
    error_identities,
)

Place = tuple[str, tuple[int, ...]]

_GATES = {n: g for n, g in get_standard_gate_name_mapping().items() if isinstance(g, Gate)}
_DIAGONAL = {"id", "p", "rz", "s", "sdg", "t", "tdg", "u1", "z"}
# Aer runs an unbound controlled rotation at angle 0, and its density matrix takes none.
_PAIRS = {"cx", "cy", "cz", "ecr", "rxx", "ryy", "rzx", "rzz", "swap"}
_MAX_NAMED = 4


class Noise(ABC):
    """The noise of one backend.

    Attributes:
        model: Aer's model of all of it, if there is one.
    """

    model: NoiseModel | None = None

    @property
    @abstractmethod
    def target(self) -> Target:
        """The gates and connections to compile to."""

    @property
    @abstractmethod
    def description(self) -> dict[str, Any]:
        """The noise as a result records it."""

    @abstractmethod
    def applied(self, circuit: QuantumCircuit) -> tuple[QuantumCircuit, NoiseModel]:
        """Return a compiled circuit as a simulator should run it, and the model for that."""

    @property
    def state(self) -> object:
        """Changes whenever the user changes the noise."""
        return None

    @property
    def seconds(self) -> dict[str, float]:
        """The time of each gate, if the noise is to act on idle qubits too."""
        return getattr(self.model, "seconds", {})

    def takes(self, name: str, qubits: tuple[int, ...]) -> bool:
        """Tell whether a circuit may have this gate without being compiled."""
        return bool(self.target.instruction_supported(name, qubits))

    def settings(self) -> dict[str, Any]:
        """Return what a journal must know of it, besides its model."""
        return {}

    def warn_of_unmet(self, circuit: QuantumCircuit) -> list[str]:
        """Warn where a compiled circuit misses the noise, and return the same as notes."""
        faults = [] if circuit.metadata.get("is_bare_start") else self._unmet(circuit)
        for fault in faults:
            warn(fault)
        return [f"{fault[0].upper()}{fault[1:]}." for fault in faults]

    def _unmet(self, circuit: QuantumCircuit) -> list[str]:
        return []


class ModelNoise(Noise):
    """One of Aer's models, on a fully connected device unless there is a ``target``.

    Raises:
        InputError: ``model`` is something else.
    """

    model: NoiseModel

    def __init__(self, model: NoiseModel, target: Target | None = None) -> None:
        if not isinstance(model, NoiseModel):
            raise InputError(f"noise_model must be one of Aer's, not {excerpt(model)}")
        self.model = model
        self._given = target

    @property
    def state(self) -> object:
        """Its errors."""
        return error_identities(self.model)

    def takes(self, name: str, qubits: tuple[int, ...]) -> bool:
        """Tell whether a gate is in the target, or has an error of its own."""
        is_free = self._given is None and not self._couplers
        return (is_free and name in self.model.noise_instructions) or super().takes(name, qubits)

    @property
    def target(self) -> Target:
        """The gates that the model has errors for, and as few others as will do."""
        if self._given is not None:
            return self._given
        noisy = {name for name, _, _ in Channels(self.model).errors()}
        basis = _basis(frozenset(self.model.basis_gates), frozenset(noisy))
        return _target(basis, self._couplers)

    @property
    def description(self) -> dict[str, Any]:
        """Its settings, or else its gates and a digest."""
        return describe(self.model)

    def applied(self, circuit: QuantumCircuit) -> tuple[QuantumCircuit, NoiseModel]:
        """Return the circuit, with its idle times if the model knows them, and the model."""
        return with_delays(circuit, self.seconds), self.model

    def settings(self) -> dict[str, Any]:
        """Return the gates, if some were dropped: with those, a run may have had no noise."""
        names = self.target.operation_names
        listed = (name for name in self.model.basis_gates if name in _GATES)
        is_whole = self._given is not None or all(name in names for name in listed)
        return {} if is_whole else {"gates": " ".join(sorted(_GATES.keys() & set(names)))}

    def _unmet(self, circuit: QuantumCircuit) -> list[str]:
        if self._given is not None or self._couplers:  # No circuit meets all of a device.
            return []
        channels, places = Channels(self.model), places_of(circuit)
        met = {id(channels.error(*place)) for place in places}
        read = {q for name, qubits in places if name == "measure" for q in qubits}
        for qubit in read or range(circuit.num_qubits):
            met |= {id(channels.readout_error(qubit)), id(channels.error("measure", (qubit,)))}
        if isinstance(self.model, UniformNoiseModel):  # Its x only follows its sx.
            met.add(id(channels.error("x", (0,))))
        unmet = [
            name if qubits is None else f"{name} {list(qubits)}"
            for name, qubits, error in channels.errors()
            if id(error) not in met
        ]
        # A model that names several pairs is likely to be a device's, which lacks the others.
        paired = [name for name, qubits, _ in channels.errors() if qubits and len(qubits) == 2]
        perfect = [
            f"{name} {list(qubits)}"
            for name, qubits in sorted(places)
            if paired.count(name) > 1 and channels.error(name, qubits) is None
        ]
        gates = ", ".join(sorted({name for name, _ in places}))
        faults = []
        if unmet:
            faults.append(
                f"the noise model's errors on {_listed(unmet)} never meet the circuit, "
                f"which has {gates}"
            )
        if perfect:
            faults.append(
                f"the noise model has errors for other pairs, but none for {_listed(perfect)}"
            )
        return faults

    @cached_property
    def _couplers(self) -> tuple[tuple[int, ...], ...]:
        return couplers_of(self.model)


class DeviceNoise(Noise):
    """What ``NoiseModel.from_backend`` gives, but only for the gates of each circuit.

    The model of all its qubits takes seconds to build, and as long again in each of Aer's jobs.

    Args:
        backend: The device.
        scale: Multiplies every error rate, and divides T1 and T2.

    Raises:
        InputError: The backend is none, or the scale is negative.
    """

    def __init__(self, backend: BackendV2, scale: float = 1.0) -> None:
        if not isinstance(backend, BackendV2):
            raise InputError(f"backend must be one of Qiskit's, not {excerpt(backend)}")
        if isinstance(scale, bool) or not (isinstance(scale, Real) and 0 <= scale < math.inf):
            raise InputError(f"noise_scale must be 0 or more, not {excerpt(scale)}")
        self.backend: BackendV2 = backend
        self.scale: float = float(scale)

    @property
    def target(self) -> Target:
        """The device's own, so that the circuit is the same at every scale."""
        return self.backend.target

    @property
    def description(self) -> dict[str, Any]:
        """The device and the scale."""
        return {"device": str(self.backend.name), "noise_scale": self.scale}

    def settings(self) -> dict[str, Any]:
        """Return the scale, unless it is the device's own."""
        return {} if self.scale == 1 else {"noise_scale": self.scale}

    def applied(self, circuit: QuantumCircuit) -> tuple[QuantumCircuit, NoiseModel]:
        """Return the circuit on only the qubits that it uses, and the model of its gates."""
        places = places_of(circuit)
        busy = (each for each in circuit.data if each.name != "delay" and not each.is_directive())
        used = sorted({circuit.find_bit(qubit).index for each in busy for qubit in each.qubits})
        target, new = self.target, {old: index for index, old in enumerate(used)}
        model = NoiseModel(basis_gates=list(target.operation_names))
        for name, qubits in sorted(places):
            stated = target[name].get(qubits) if name in target and name != "delay" else None
            if stated is None:
                continue
            # Past one half, a bit would begin to tell its opposite.
            rate = min((stated.error or 0) * self.scale, max(stated.error or 0, 0.5))
            if name == "measure":
                model.add_readout_error([[1 - rate, rate], [rate, 1 - rate]], [new[qubits[0]]])
            elif error := _gate_error(name, rate, stated.duration, tuple(map(self._times, qubits))):
                model.add_quantum_error(error, name, [new[qubit] for qubit in qubits])
        if "delay" in circuit.count_ops():
            t1s, t2s = zip(*map(self._times, used), strict=True)
            model._custom_noise_passes.append(RelaxationNoisePass(t1s, t2s, target.dt, Delay))
        return _narrowed(circuit, used), model

    def _times(self, qubit: int) -> tuple[float, float]:
        """T1 and T2. A calibration may state a T2 above the possible."""
        stated = self.target.qubit_properties and self.target.qubit_properties[qubit]
        given = (getattr(stated, name, None) for name in ("t1", "t2"))
        t1, t2 = (each / self.scale if each and self.scale else math.inf for each in given)
        return t1, min(t2, 2 * t1)


@lru_cache(maxsize=4096)  # Aer takes 30 ms for a pair, and every run of a study needs the same.
def _gate_error(
    name: str, rate: float, seconds: float | None, times: tuple[tuple[float, float], ...]
) -> Any:
    """Relaxation for the gate's time, and as much depolarising as makes up its rate."""
    target = Target(num_qubits=len(times), qubit_properties=[QubitProperties(*t) for t in times])
    operation = Reset() if name == "reset" else Gate(name, len(times), [])
    properties = {tuple(range(len(times))): InstructionProperties(seconds, rate)}
    target.add_instruction(operation, properties, name=name)
    return next((error for _, _, error in basic_device_gate_errors(target=target)), None)


def noise_of(
    model: NoiseModel | None, backend: BackendV2 | None, scale: float = 1.0
) -> Noise | None:
    """Return the noise of a model, of a device, or of a model on a device's gates, if any."""
    if model is None and isinstance(backend, AerBackend):  # A fake device has one only once used.
        model = backend.options.noise_model
    if model is None and backend is not None:
        return DeviceNoise(backend, scale)
    if scale != 1:
        raise InputError("noise_scale scales a device's own noise, and no noise model")
    if model is None:
        return None
    is_device = backend is not None and backend.coupling_map is not None
    noise = ModelNoise(model, backend.target if backend is not None and is_device else None)
    return None if model.is_ideal() else noise


def places_of(circuit: QuantumCircuit, *, by_label: bool = True) -> set[Place]:
    """Return each gate and its qubits, within control flow too. Errors go by a label, if any."""
    index = {qubit: number for number, qubit in enumerate(circuit.qubits)}.__getitem__
    places = set()
    for each in circuit.data:
        qubits = tuple(map(index, each.qubits))
        if each.is_control_flow():
            inner = (places_of(block, by_label=by_label) for block in each.operation.blocks)
            places |= {(name, tuple(qubits[q] for q in on)) for name, on in set().union(*inner)}
        elif not each.is_directive():
            places.add(((by_label and each.label) or each.name, qubits))
    return places


def _listed(names: list[str]) -> str:
    more = f" and {len(names) - _MAX_NAMED} more" if names[_MAX_NAMED:] else ""
    return ", ".join(names[:_MAX_NAMED]) + more


def _narrowed(circuit: QuantumCircuit, used: list[int]) -> QuantumCircuit:
    narrow = QuantumCircuit(len(used))
    narrow.add_bits(circuit.clbits)
    for register in circuit.cregs:
        narrow.add_register(register)
    new = {circuit.qubits[old]: qubit for old, qubit in zip(used, narrow.qubits, strict=True)}
    for each in circuit.data:
        if not each.is_directive() and all(qubit in new for qubit in each.qubits):
            narrow._append(each.replace(qubits=[new[qubit] for qubit in each.qubits]))
    return narrow


@cache
def _basis(listed: frozenset[str], noisy: frozenset[str]) -> tuple[str, ...]:
    """A transpiler would choose a perfect gate over a noisy one of its kind, so drop those."""
    basis = {name for name in listed if name in _GATES and _GATES[name].num_qubits == 1}
    basis |= listed & _PAIRS
    pairs = basis & _PAIRS
    for kind in (pairs, basis - pairs - _DIAGONAL, basis & _DIAGONAL - {"id"}):
        if kind & noisy and _is_universal(fewer := basis - (kind - noisy)):
            basis = fewer
    if not _is_universal(basis):
        basis |= {"rz", "sx"} | (set() if pairs - {"swap"} else {"cx"})
    return tuple(sorted(basis))


def _is_universal(basis: set[str]) -> bool:
    trial = QuantumCircuit(2)
    trial.h(0)
    trial.rx(Parameter("a"), 0)
    trial.rzz(Parameter("b"), 0, 1)
    trial.cx(0, 1)
    try:
        transpile(trial, basis_gates=sorted(basis), optimization_level=0)
    except TranspilerError:
        return False
    return True


@cache
def _target(basis: tuple[str, ...], couplers: tuple[tuple[int, ...], ...]) -> Target:
    coupling = CouplingMap(couplers) if couplers else None
    names = [*basis, "measure", "reset", "delay"]
    target = Target.from_configuration(names, coupling and coupling.size(), coupling)
    for name, operation in get_control_flow_name_mapping().items():
        target.add_instruction(operation, name=name)
    return target

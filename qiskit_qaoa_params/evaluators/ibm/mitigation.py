"""The gates that Runtime's mitigation can act on. On any other it is paid for and does nothing.

Twirling takes Clifford two-qubit gates, and so do PEA and PEC, which turn it on. Gate folding
passes over any other gate in silence. Decoupling and the mitigation of measurements take all gates.
Every function here takes a primitive's finalised options.
"""

from __future__ import annotations

from typing import Any

from qiskit import QuantumCircuit
from qiskit.transpiler import Target

from qiskit_qaoa_params.errors import InputError

_CLIFFORD_PAIRS = ("cx", "cz", "ecr")
_BASIS = (*_CLIFFORD_PAIRS, "rz", "sx", "x", "id", "delay", "measure", "reset")
_CLIFFORD = {*_CLIFFORD_PAIRS, "cy", "swap"}
_ZNE, _PEC = "resilience.zne_mitigation", "resilience.pec_mitigation"


def folds_gates(options: Any) -> bool:
    """Tell whether noise is amplified by repeating gates."""
    return _extrapolates(options) and options.resilience.zne.amplifier != "pea"


def injects_noise(options: Any) -> str | None:
    """Return the name of the method that draws errors from a learnt noise model, if one is on."""
    if _extrapolates(options) and not folds_gates(options):
        return "PEA"
    return "PEC" if hasattr(options, "resilience") and options.resilience.pec_mitigation else None


def usable(target: Target, options: Any) -> Target:
    """Return the part of the target that the options can act on."""
    if not _on_gates(options):
        return target
    # With a width, a simulator's circuits would be padded to all the qubits that it can hold.
    is_simulator = target.build_coupling_map() is None and target.qubit_properties is None
    part = Target(
        num_qubits=None if is_simulator else target.num_qubits,
        dt=target.dt,
        qubit_properties=target.qubit_properties,
        **vars(target.timing_constraints()),
    )
    for name in _BASIS:
        if name in target:
            places = None if is_simulator else dict(target[name])
            part.add_instruction(target.operation_from_name(name), places)
    return part


def check_gates(circuit: QuantumCircuit, options: Any) -> None:
    """Refuse gates that came from a user's pass manager, or from before an option was set."""
    others = _couplings(circuit) - _CLIFFORD
    # The one group that twirls rzz, though nothing folds it.
    if options.twirling.group == "local_pauli" and not folds_gates(options):
        others.discard("rzz")
    if others and (option := _on_gates(options)):
        raise InputError(
            f"{option} cannot act on {', '.join(sorted(others))}; set it before making the "
            f"evaluator, and have any pass manager compile to cx, cz or ecr"
        )


def check_effect(circuit: QuantumCircuit, options: Any) -> None:
    """Refuse an extrapolation from circuits that are all the same."""
    if not _extrapolates(options):
        return
    if not _couplings(circuit):
        raise InputError(
            f"{_ZNE} would be paid for and do nothing, since the circuit has no two-qubit gate; "
            f"turn it off, or use resilience_level=1"
        )
    if (factors := options.resilience.zne.noise_factors) != "auto" and len(set(factors)) == 1:
        raise InputError(
            "resilience.zne.noise_factors are all the same, so nothing is extrapolated"
        )


def notes(circuit: QuantumCircuit, target: Target, options: Any) -> list[str]:
    """Say so if an option has cost the circuit the backend's fractional gates."""
    if not (option := _on_gates(options)) or "rzz" not in target or "rzz" in circuit.count_ops():
        return []
    return [
        f"The circuits under {option} were compiled without the fractional gates rzz and rx, "
        f"since that option acts only on Clifford two-qubit gates."
    ]


def _extrapolates(options: Any) -> bool:
    return hasattr(options, "resilience") and bool(options.resilience.zne_mitigation)


def _on_gates(options: Any) -> str | None:
    """The option that needs Clifford two-qubit gates, if any does."""
    if _extrapolates(options):
        return _ZNE
    if injects_noise(options):
        return _PEC
    return "twirling.enable_gates" if options.twirling.enable_gates else None


def _couplings(circuit: QuantumCircuit) -> set[str]:
    return {each.name for each in circuit.data if len(each.qubits) > 1 and not each.is_directive()}

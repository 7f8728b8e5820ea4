"""Mends Runtime's Estimator: its error bars, its failed fits, and its use of faulty qubits."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray
from qiskit import QuantumCircuit
from qiskit.primitives import PrimitiveResult
from qiskit.quantum_info import PauliList, SparsePauliOp

from qiskit_qaoa_params.ansatz.vectors import Vector
from qiskit_qaoa_params.evaluators.ibm import internals


def mend_extrapolations(result: PrimitiveResult, factors: list[float]) -> None:
    """Where a value or its error is not finite, take that of a straight line through the values.

    Runtime fits each term apart, and one fit that fails leaves the whole sum without an error bar.
    """
    weights = np.linalg.pinv(np.vander(factors, 2))[1]  # Of each value, in the line's intercept.
    for pub in result:
        data = pub.data
        is_lost = ~np.isfinite(data.evs)
        data.evs[is_lost] = (data.evs_noise_factors @ weights)[is_lost]
        is_lost |= ~np.isfinite(data.stds)
        data.stds[is_lost] = np.sqrt(data.ensemble_stds_noise_factors**2 @ weights**2)[is_lost]


def add_covariance(result: PrimitiveResult, raw: Any) -> None:
    """Correct the standard errors of observables that have only Z.

    Runtime adds its terms' variances, although one shot measures them all. Each error is scaled by
    the ratio that the raw shots show, so that mitigation still widens it.
    """
    for pub, (bits, observables) in zip(result, internals.measured(raw), strict=True):
        for row, (observable,) in enumerate(observables):
            if len(observable) > 1:
                pub.data.stds[row] *= [_widening(shots, observable) for shots in bits]


def _widening(shots: NDArray[np.bool_], observable: dict[str, float]) -> float:
    total: Vector = np.zeros(len(shots))
    apart = 0.0
    for label, weight in observable.items():
        qubits = [qubit for qubit, pauli in enumerate(reversed(label)) if pauli == "Z"]
        values = weight * (1.0 - 2 * (shots[:, qubits].sum(axis=1) & 1))
        total, apart = total + values, apart + values.var()
    return float(np.sqrt(total.var() / apart)) if apart else 1.0


def narrowed(pub: tuple[Any, ...], working: list[int]) -> tuple[Any, ...]:
    """Return an Estimator's pub on only the working qubits, since it measures all that it has."""
    circuit, observables, values = pub
    place = {circuit.qubits[qubit]: index for index, qubit in enumerate(working)}
    narrow = QuantumCircuit(len(working))
    for gate in circuit.data:
        narrow.append(gate.operation, [place[qubit] for qubit in gate.qubits], copy=False)

    def cut(operator: SparsePauliOp) -> SparsePauliOp:
        z, x = operator.paulis.z[:, working], operator.paulis.x[:, working]
        return SparsePauliOp(PauliList.from_symplectic(z, x), operator.coeffs)

    return narrow, [list(map(cut, row)) for row in observables], values


def widen(program: Any, working: list[int], width: int) -> None:
    """Put the circuits of a program from narrowed pubs back on the device's qubits."""
    for item in program.items:
        wide = QuantumCircuit(width)
        for register in item.circuit.cregs:
            wide.add_register(register)
        item.circuit = wide.compose(item.circuit, working, item.circuit.clbits)

"""The evaluator on a V2 Estimator."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

import numpy as np
from qiskit.primitives import BaseEstimatorV2, BaseSamplerV2, PrimitiveResult
from qiskit.quantum_info import SparsePauliOp
from qiskit.transpiler import PassManager

from qiskit_qaoa_params.errors import warn
from qiskit_qaoa_params.evaluators.estimate import Estimate
from qiskit_qaoa_params.evaluators.evaluator import DEFAULT_SHOTS, Evaluator, checked_shots
from qiskit_qaoa_params.evaluators.job import Reply
from qiskit_qaoa_params.evaluators.qiskit.on_primitive import PrimitiveEvaluator
from qiskit_qaoa_params.evaluators.qiskit.primitives import Primitive
from qiskit_qaoa_params.evaluators.qiskit.sampler import SamplerEvaluator
from qiskit_qaoa_params.evaluators.request import Request
from qiskit_qaoa_params.evaluators.usage import Usage
from qiskit_qaoa_params.problems import Problem, Terms


class EstimatorEvaluator(PrimitiveEvaluator):
    """Takes expectation values from a V2 Estimator.

    Aer's Estimator, ``StatevectorEstimator`` and ``QAOAEstimator`` draw no shots. Asked for a
    precision, they add Gaussian noise of that size, in typical weights, and the ledger shows no
    shots for them.

    Args:
        estimator: Any V2 Estimator. Its own options, such as resilience, stay in force.
        shots: Shots for each circuit, asked for as the precision ``1 / sqrt(shots)``. By default
            the estimator's own precision holds, which for a simulator is exact.
        sampler: A V2 Sampler for the readout. An Estimator returns no bit strings, so without
            one a result has no best assignment.
        pass_manager: How to transpile. By default, Qiskit's preset for the estimator's backend.
        synthesis: How cost layers are made of gates. By default, the cheapest way there.

    Raises:
        InputError: ``estimator`` is not an Estimator, or ``shots`` is below 1.
    """

    offers = ("z", "mixer_energy")

    def __init__(
        self,
        estimator: BaseEstimatorV2,
        *,
        shots: int | None = None,
        sampler: BaseSamplerV2 | None = None,
        pass_manager: PassManager | None = None,
        synthesis: str = "auto",
    ) -> None:
        primitive = Primitive(estimator, BaseEstimatorV2, BaseSamplerV2)
        super().__init__(primitive, pass_manager, synthesis, measured=False)
        self._draws_shots = not (primitive.is_aer or primitive.is_reference)
        own_precision = _own_precision(primitive)
        if shots is not None:
            self.shots = checked_shots("shots", shots)
        elif self._draws_shots and own_precision:
            self.shots = round(own_precision**-2)
        else:
            self.shots = None
        self.noisy = bool(self.shots or own_precision or _samples_noise(primitive))
        self._sampler = sampler and SamplerEvaluator(
            sampler,
            shots=self.shots or DEFAULT_SHOTS,
            pass_manager=pass_manager,
            synthesis=synthesis,
        )
        self._latest: tuple[Problem, Terms] | None = None
        _warn_of_ignored_readout_error(primitive)

    @property
    def sampler(self) -> Evaluator | None:
        """The evaluator on the Sampler given for the readout, if one was."""
        return self._sampler

    def close(self) -> None:
        """Close any session that this evaluator, or that of its readout, opened."""
        super().close()
        if self._sampler is not None:
            self._sampler.close()

    def _plain_price(self, request: Request) -> Usage:
        """Also refuses what is too large for an Estimator."""
        self._z_products(request.problem)
        usage = super()._plain_price(request)
        if not getattr(getattr(self._primitive.inner, "options", None), "abelian_grouping", True):
            circuits = len(request.batch) * sum(map(_count_paulis, self._observables(request)))
            usage = replace(usage, circuits=circuits, shots=circuits * (request.shots or 0))
        return usage if self._draws_shots else replace(usage, shots=0)

    def _z_products(self, problem: Problem) -> Terms:
        latest = self._latest
        if latest is None or latest[0] is not problem:
            latest = self._latest = problem, problem.terms.expanded()
        return latest[1]

    def _observables(self, request: Request) -> list[list[SparsePauliOp]]:
        """For each basis, operators of Z alone, so that one circuit measures them all."""
        size, unit = request.problem.num_variables, request.problem.typical_weight
        # Qiskit drops tiny coefficients, so the cost goes in typical weights. Its constant stays
        # here, and a constant cost is sent as any operator, whose value is ignored.
        products = self._z_products(request.problem).products
        cost = [("Z" * len(qubits), qubits, weight / unit) for qubits, weight in products]
        spins = [("Z", [qubit], 1.0) for qubit in range(size)]
        bases = [[cost or spins[:1], *([spin] for spin in spins if request.z)]]
        if request.mixer_energy:
            bases.append([spins])
        return [[SparsePauliOp.from_sparse_list(each, size) for each in basis] for basis in bases]

    def _pubs(self, request: Request) -> list[tuple[Any, ...]]:
        compiled = self._compiler.compile(request)
        circuit, bases = compiled.circuit, self._observables(request)
        values = np.split(compiled.values(request), len(bases))
        return [
            (circuit, [[each.apply_layout(circuit.layout)] for each in observables], rows)
            for observables, rows in zip(bases, values, strict=True)
        ]

    def _accuracy(self, request: Request) -> dict[str, Any]:
        if request.shots is None:
            return {}
        # Estimators round 1 / precision² up, so the exact figure could cost one shot more.
        return {"precision": 1 / math.sqrt(request.shots - 0.5)}

    def _read(self, result: PrimitiveResult, request: Request) -> Reply:
        terms = self._z_products(request.problem)
        unit = request.problem.typical_weight if terms.products else 0.0
        # One row an observable, so with two bases the last row is the sum of the mixer's spins.
        means = np.concatenate([pub.data.evs for pub in result])
        errors = np.concatenate([pub.data.stds for pub in result])
        # Qiskit's adds its noise but reports none.
        if self._primitive.is_reference and self.ideal:
            errors = np.full(means.shape, result[0].metadata["target_precision"])
        spins = slice(1, 1 + request.problem.num_variables)
        estimates = []
        for index, angles in enumerate(request.batch):
            energy = terms.constant + unit * float(means[0, index])
            error = unit * float(errors[0, index])
            estimate = Estimate(
                angles=angles,
                energy=energy,
                energy_error=error,
                value=energy,
                value_error=error,
                z=means[spins, index] if request.z else None,
                z_error=errors[spins, index] if request.z else None,
                mixer_energy=-float(means[-1, index]) if request.mixer_energy else None,
                mixer_error=float(errors[-1, index]) if request.mixer_energy else 0.0,
            )
            estimates.append(estimate)
        usage = self._plain_price(request)
        # An estimator that draws shots reports them, for one circuit. Others draw none.
        drawn = usage.circuits * int(result[0].metadata.get("shots") or 0)
        return Reply(estimates, replace(usage, shots=drawn))


def _own_precision(primitive: Primitive) -> float:
    options = getattr(primitive.inner, "options", None)
    shots = getattr(options, "default_shots", None)
    if isinstance(shots, int):
        return 1 / math.sqrt(shots)
    precision = getattr(options or primitive.inner, "default_precision", None)
    return precision if isinstance(precision, float) else 0.0


def _samples_noise(primitive: Primitive) -> bool:
    """Aer averages gate noise over random trajectories, unless it holds a density matrix."""
    if primitive.noise is None or not primitive.is_aer:
        return primitive.noise is not None and primitive.is_reference
    return bool(primitive.inner._backend.options.method != "density_matrix")


def _warn_of_ignored_readout_error(primitive: Primitive) -> None:
    model = primitive.noise_model
    if primitive.is_aer and model is not None and "measure" in model.noise_instructions:
        warn("Aer's Estimator ignores readout error; use a SamplerEvaluator to include it")


def _count_paulis(observables: list[SparsePauliOp]) -> int:
    return len({label for each in observables for label in each.paulis.to_labels()})

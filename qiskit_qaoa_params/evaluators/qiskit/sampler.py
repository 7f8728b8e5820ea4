"""The evaluator on a V2 Sampler."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from qiskit.primitives import BaseEstimatorV2, BaseSamplerV2, PrimitiveResult
from qiskit.transpiler import PassManager

from qiskit_qaoa_params.evaluators.estimate import Estimate
from qiskit_qaoa_params.evaluators.evaluator import DEFAULT_SHOTS, checked_shots
from qiskit_qaoa_params.evaluators.job import Reply
from qiskit_qaoa_params.evaluators.qiskit.on_primitive import PrimitiveEvaluator
from qiskit_qaoa_params.evaluators.qiskit.primitives import Primitive
from qiskit_qaoa_params.evaluators.request import Request


class SamplerEvaluator(PrimitiveEvaluator):
    """Estimates everything from the bit strings that a V2 Sampler draws.

    Args:
        sampler: Any V2 Sampler. Its own options, such as twirling, stay in force.
        shots: Shots for each circuit.
        pass_manager: How to transpile. By default, Qiskit's preset for the sampler's backend.
        synthesis: How cost layers are made of gates. By default, the cheapest way there.

    Raises:
        InputError: ``sampler`` is not a Sampler, or ``shots`` is below 1.
    """

    offers = ("samples", "distribution", "z", "mixer_energy")

    def __init__(
        self,
        sampler: BaseSamplerV2,
        *,
        shots: int = DEFAULT_SHOTS,
        pass_manager: PassManager | None = None,
        synthesis: str = "auto",
    ) -> None:
        primitive = Primitive(sampler, BaseSamplerV2, BaseEstimatorV2)
        super().__init__(primitive, pass_manager, synthesis, measured=True)
        self.shots = checked_shots("shots", shots)

    def _pubs(self, request: Request) -> list[tuple[Any, ...]]:
        compiled = self._compiler.compile(request)
        return [(compiled.circuit, compiled.values(request))]

    def _accuracy(self, request: Request) -> dict[str, Any]:
        return {"shots": request.shots}

    def _read(self, result: PrimitiveResult, request: Request) -> Reply:
        bits = result[0].data.meas.to_bool_array(order="little")
        # Runtime gives a circuit without parameters no axis for their sets.
        bits = bits.reshape(-1, *bits.shape[-2:])
        count = len(request.batch)
        estimates = [
            Estimate.from_samples(
                request, angles, bits[index], bits[count + index] if request.mixer_energy else None
            )
            for index, angles in enumerate(request.batch)
        ]
        return Reply(
            estimates, replace(self._plain_price(request), shots=len(bits) * bits.shape[1])
        )

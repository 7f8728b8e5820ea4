"""The evaluator on the built-in simulator under noise."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

from qiskit_qaoa_params.errors import InputError, TooLargeError, whole_number
from qiskit_qaoa_params.evaluators.estimate import Estimate
from qiskit_qaoa_params.evaluators.evaluator import DEFAULT_SHOTS
from qiskit_qaoa_params.evaluators.footprint import Footprint
from qiskit_qaoa_params.evaluators.job import Job, Reply
from qiskit_qaoa_params.evaluators.qiskit.compiler import Compiled
from qiskit_qaoa_params.evaluators.qiskit.sampler import SamplerEvaluator
from qiskit_qaoa_params.evaluators.request import Request
from qiskit_qaoa_params.primitives import QAOASampler
from qiskit_qaoa_params.simulation.networks.method import TensorNetwork
from qiskit_qaoa_params.simulation.networks.phased import PhasedNetwork
from qiskit_qaoa_params.simulation.networks.trajectories import NetworkTrajectories
from qiskit_qaoa_params.simulation.noise.simulator import TWIRL_NOTE, NoisyCircuit

# Without shots, a value is the mean over some draws. Most of its variance is within a draw.
_SAMPLES_PER_DRAW = 16
# Past this a noisy shot takes a statevector about a second, and a network a few milliseconds.
_QUICK_QUBITS = 26


class NoisyEvaluator(SamplerEvaluator):
    """Compiles and prices as its Sampler would, but hands the simulator its circuits directly.

    Args:
        sampler: One with noise.
        shots: Shots for each circuit, or ``None`` for a mean over draws of the errors. Those are
            the simulator's own business, and are not booked.
        synthesis: How cost layers are made of gates.
        method: ``"statevector"``, ``"tensor-network"``, or ``"auto"`` for the network only where it
            applies and the statevector is far slower.
        bond: That of the network.
    """

    noisy = True

    def __init__(
        self,
        sampler: QAOASampler,
        shots: int | None,
        synthesis: str,
        method: str = "auto",
        bond: int | None = None,
    ) -> None:
        super().__init__(sampler, shots=shots or DEFAULT_SHOTS, synthesis=synthesis)
        self.shots = shots
        self._method, self._bond = method, None if bond is None else whole_number("bond", bond, 1)
        if self._primitive.backend is None:
            self.name = "builtin"
        self._network: TensorNetwork | None = None
        self._checker: PhasedNetwork | None = None
        self._unmet: list[str] = []
        self._noise_state: object = None
        self._circuits: dict[Compiled, NoisyCircuit] = {}

    def prepare(self, request: Request) -> list[str]:
        """Refuse a problem that is too large, and say whether errors are twirled."""
        circuit = self._circuit(request)
        notes = self._unmet + [TWIRL_NOTE] * circuit.is_twirled
        if isinstance(circuit.method, NetworkTrajectories):
            bond = circuit.method.bond
            notes.append(f"The noisy shots are approximate, from tensor networks of bond {bond}.")
        return notes

    def footprint(self, request: Request) -> Footprint:
        """Return the size of the request's circuit, with its fidelity under the present noise."""
        self._forget_old_noise()
        return super().footprint(request)

    def method(self, request: Request) -> str:
        """Return the name of what runs the draws."""
        return self._circuit(request).method.name

    def error(self, request: Request, estimate: Estimate) -> float:
        """Return a network's error without noise, which damps all that it leaves out."""
        circuit = self._circuit(request)
        if not isinstance(circuit.method, NetworkTrajectories):
            return estimate.approximation_error
        if self._checker is None or self._checker.problem is not request.problem:
            self._checker = PhasedNetwork(request.problem, circuit.method.bond)
        return self._checker.shot_error(estimate.angles)

    def work(self, request: Request) -> float:
        """Return the work of all its draws."""
        method = self._circuit(request).method
        return request.num_circuits * (request.shots or method.draws_for_a_mean) * method.work

    def settings(self) -> dict[str, Any]:
        """Return what must be the same for a journal to be resumed."""
        chosen = {"method": self._method != "auto" and self._method, "bond": self._bond}
        return super().settings() | {name: value for name, value in chosen.items() if value}

    def submit(self, request: Request) -> Job:
        """Return a job that computes its reply when waited for."""
        return Job(lambda: Reply(self._estimates(request), self.price(request)))

    def close(self) -> None:
        """Keep everything: only the noise can change, and each use checks that."""

    def _choose(self, request: Request) -> str:
        """Decide before the circuit is compiled, which for a problem too large takes long."""
        is_large = request.problem.num_variables > _QUICK_QUBITS
        if self._method == "tensor-network" or (self._method == "auto" and is_large):
            if self._network is None or self._network.problem is not request.problem.phase:
                self._network = TensorNetwork(request.problem.phase, self._bond)
            if self._network.bond and all(angles.mixer.is_product for angles in request.batch):
                return "tensor-network"
            if self._method != "auto":
                raise InputError("the method tensor-network does not reach this problem or mixer")
        try:
            self._check_room(request)
        except TooLargeError as error:
            if self._method != "auto" or not is_large:
                raise
            raise TooLargeError(
                f"{error}. Past that, noise needs a tensor network, which takes the X or a biased "
                f"mixer, and terms that join each variable to at most six others. The light "
                f"phase operator (--phase light) does"
            ) from None
        return "statevector"

    def _circuit(self, request: Request) -> NoisyCircuit:
        method = self._choose(request)
        compiled, noise = self._compiler.compile(request), self._primitive.noise
        assert noise is not None
        self._forget_old_noise()
        if compiled not in self._circuits:
            # Each holds room for its states, so those of other problems must go.
            self._circuits = {
                c: e for c, e in self._circuits.items() if c.problem is compiled.problem
            }
            self._unmet = noise.warn_of_unmet(compiled.circuit)
            self._circuits[compiled] = NoisyCircuit(
                *noise.applied(compiled.circuit), method, self._bond
            )
        return self._circuits[compiled]

    def _forget_old_noise(self) -> None:
        """A user may add to the noise model between two uses."""
        state = self._primitive.noise and self._primitive.noise.state
        if state != self._noise_state:
            self._footprints.clear()
            self._circuits.clear()
            self._noise_state = state

    def _estimates(self, request: Request) -> list[Estimate]:
        circuit, count = self._circuit(request), len(request.batch)
        group = 1 if request.shots else _SAMPLES_PER_DRAW
        values = self._compiler.compile(request).values(request)
        bits = circuit.sample(
            values,
            request.shots or circuit.method.draws_for_a_mean * group,
            request.rng(),
            shots_per_draw=group,
        )
        changes: dict[str, Any] = {} if request.shots else {"samples": None, "best": None}
        if circuit.is_twirled or isinstance(circuit.method, NetworkTrajectories):
            changes["approximation_error"] = math.nan
        estimates = [
            Estimate.from_samples(request, angles, *bits[index::count], correlated=group)
            for index, angles in enumerate(request.batch)
        ]
        return [replace(each, **changes) for each in estimates] if changes else estimates

"""The interface between a run and whatever holds the quantum state."""

from __future__ import annotations

import sys
from collections.abc import Collection
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

from qiskit_qaoa_params.ansatz.mixers import Mixer, VectorMixer, XMixer
from qiskit_qaoa_params.ansatz.vectors import Matrix
from qiskit_qaoa_params.errors import InputError, TooLargeError, whole_number
from qiskit_qaoa_params.evaluators.contract import completed
from qiskit_qaoa_params.evaluators.estimate import Estimate
from qiskit_qaoa_params.evaluators.footprint import Footprint
from qiskit_qaoa_params.evaluators.job import Account, Job, Reply, Ticket
from qiskit_qaoa_params.evaluators.objectives import MEAN
from qiskit_qaoa_params.evaluators.request import Request
from qiskit_qaoa_params.evaluators.usage import Usage
from qiskit_qaoa_params.formats import digest
from qiskit_qaoa_params.problems import Problem
from qiskit_qaoa_params.problems.phases.operator import has_phase
from qiskit_qaoa_params.simulation.memory import check_shots_fit
from qiskit_qaoa_params.simulation.method import FEATURES, Feature
from qiskit_qaoa_params.simulation.selection import Methods

if TYPE_CHECKING:
    from qiskit import QuantumCircuit
    from qiskit.transpiler import Target
    from qiskit_aer.noise import NoiseModel

DEFAULT_SHOTS = 256
MAX_SHOTS = 10_000_000


class Evaluator:
    """The door to a quantum state. Subclass it, define ``estimate``, and declare what it offers.

    It keeps no count: the run books every job, and refuses what is not offered before any work.

    Attributes:
        name: The backend, as a result names it. By default the name of the class.
        offers: What it gives besides energies: any of ``"samples"``, ``"distribution"`` (which
            every objective but the mean needs), ``"z"``, ``"mixer_energy"`` and ``"gradients"``.
        mixers: The kinds of mixer that it runs. ``(Mixer,)`` is all of them.
        takes_phase: Whether its cost layers are of ``request.problem.phase``, which may be another
            operator than the cost. One that draws shots need not: it is asked for the states of
            that operator, and their samples are scored on the cost.
        target: The gates and couplers that it compiles to, if it is limited to any.
        shots: Shots for each circuit, or ``None`` if none are drawn.
        noisy: Whether its values have statistical errors. By default, whether it has ``shots``.
        ideal: Whether its states are known to be free of device noise.
        remote: Whether its jobs are paid for. A run then needs a budget.
        account: What a service charges for time, if it tells.
        simulated: Whether its jobs are known to run in this process, for free.
        quick: Whether a readout is so cheap that it is still taken after Ctrl-C.
        matches_simulator: Whether its states are tested to be the built-in simulator's, whose
            exact score may then stand in for its own.
    """

    name: str = "Evaluator"
    offers: Collection[Feature] = ()
    mixers: tuple[type[Mixer], ...] = (XMixer,)
    takes_phase: bool = False
    target: Target | None = None
    shots: int | None = None
    ideal: bool = False
    remote: bool = False
    account: Account | None = None
    quick: bool = False
    matches_simulator: bool = False
    _options: str = ""  # What the registry passed to a plugin.

    def __init_subclass__(cls) -> None:
        # A subclass of a backend keeps that backend's name.
        if any(cls.name == base.__name__ for base in cls.__mro__):
            cls.name = cls.__name__

    @cached_property
    def noisy(self) -> bool:
        """Whether its values have statistical errors."""
        return self.shots is not None

    @cached_property
    def simulated(self) -> bool:
        """Whether its jobs are known to run in this process, for free."""
        return not self.remote

    @property
    def is_in_session(self) -> bool:
        """Whether its jobs run in a Session, which is charged by the clock."""
        return False

    def describe_noise(self) -> dict[str, Any] | None:
        """Return the noise that it simulates, if any, as plain values for a result to record."""
        return None

    @property
    def sampler(self) -> Evaluator | None:
        """The evaluator that draws the readout's bit strings on the same backend, if any."""
        return self if "samples" in self.offers else None

    def estimate(self, request: Request) -> list[Estimate]:
        """Return one estimate for each set of angles in ``request.batch``."""
        if type(self).submit is Evaluator.submit:
            raise InputError(f"{type(self).__name__} must define estimate")
        return self.submit(request).wait().estimates

    def submit(self, request: Request) -> Job:
        """Start one job. By default it calls ``estimate`` and checks what that returns."""
        is_rescored = has_phase(request.problem) and not self.takes_phase
        asked = replace(request, problem=request.problem.phase) if is_rescored else request

        def wait() -> Reply:
            estimates = self.estimate(asked)
            try:
                estimates = completed(estimates, asked, self.offers, noisy=self.noisy)
            except InputError as error:
                raise InputError(f"the evaluator {self.name}: {error}") from None
            if is_rescored:
                estimates = [each.rescored(request) for each in estimates]
            return Reply(estimates, self.price(request))

        return Job(wait, runs_in_wait=True)

    def offers_for(self, mixer: Mixer) -> Collection[Feature]:
        """Return what it offers with this mixer."""
        return self.offers

    def check(self, request: Request, asker: str = "the request") -> None:
        """Refuse, by name, a mixer or a feature of ``request`` that it does not offer."""
        if request.shots and "samples" in self.offers:
            check_shots_fit(request.shots, request.problem.num_variables)
        needs = request.needs()
        can_rescore = self.shots and "samples" in self.offers and not request.gradient
        can_rescore = can_rescore and type(self).submit is Evaluator.submit
        if has_phase(request.problem) and not (self.takes_phase or can_rescore):
            raise InputError(
                f"the evaluator {self.name} takes no phase operator but the whole cost: it neither "
                f"returns samples nor sets takes_phase"
            )
        for mixer in {type(angles.mixer): angles.mixer for angles in request.batch}.values():
            offers = self.offers_for(mixer)
            lacking = [_wanted(need, request) for need in needs if need not in offers]
            if not isinstance(mixer, self.mixers):
                lacking.append(f"{mixer.name} mixer ({type(mixer).__name__})")
            if lacking:
                is_for_mixer = any(need in self.offers and need not in offers for need in needs)
                where = f" with the mixer {mixer.name}" if is_for_mixer else ""
                is_avoidable = "gradients" in needs and "gradients" not in offers
                hint = "; use gradient=finite-difference" if is_avoidable else ""
                raise InputError(
                    f"the evaluator {self.name} offers no {' and no '.join(lacking)}{where}, which "
                    f"{asker} needs{hint}"
                )

    def prepare(self, request: Request) -> list[str]:
        """Before a run of such requests, refuse what it can price but not run, and return notes."""
        return []

    def method(self, request: Request) -> str | None:
        """Return the name of the simulation method that would serve ``request``, if one does."""
        return None

    def error(self, request: Request, estimate: Estimate) -> float:
        """Return the approximation error of a final estimate, which may be too dear for each."""
        return estimate.approximation_error

    def methods(self, problem: Problem) -> Methods | None:
        """Return the built-in methods that give its values, if they do. Scoring shares them."""
        return None

    def work(self, request: Request) -> float:
        """Return the simulation that one job's shots take, in amplitudes swept, if it is known."""
        return 0.0

    def settings(self) -> dict[str, Any]:
        """Return what must be the same for a journal to be resumed."""
        options = {"backend options": digest(self._options)} if self._options else {}
        return {"backend": self.name, "shots": self.shots, **options}

    def footprint(self, request: Request) -> Footprint | None:
        """Return the size of the request's circuit on the backend, if that runs circuits."""
        return None

    def describe_circuit(self, request: Request) -> dict[str, Any]:
        """Return what it knows of the request's circuit, by the fields of ``Experiment``."""
        return {}

    def describe_options(self) -> dict[str, Any]:
        """Return the options of its primitive, as plain values for a result to record."""
        return {}

    def under_noise(self, request: Request) -> tuple[QuantumCircuit, NoiseModel, Matrix] | None:
        """Return the measured circuit, the noise stated for it and its values, to forecast by."""
        return None

    def price(self, request: Request) -> Usage:
        """Return what one job for ``request`` would spend, or refuse what cannot be run."""
        circuits = request.num_circuits
        gradients = len(request.batch) if request.gradient else 0
        shots = circuits * (request.shots or 0)
        return Usage(jobs=1, circuits=circuits, shots=shots, gradients=gradients)

    def max_batch(self, request: Request) -> int:
        """Return how many sets of angles, like those of ``request``, one job can hold."""
        return sys.maxsize

    def fetch(self, request: Request, ticket: Ticket) -> Job | None:
        """Return a job that was sent earlier, if the backend still has it."""
        return None

    def reconnect(self) -> None:
        """Make ready for the next job, after the backend has ended a session."""

    def close(self) -> None:
        """Give up what a run held, such as a session. The evaluator can be used again."""


class GateEvaluator(Evaluator):
    """An evaluator that can run any mixer, from its gates. It defines ``submit``."""

    mixers: tuple[type[Mixer], ...] = (Mixer,)
    takes_phase = True

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        if "estimate" in vars(cls):
            raise TypeError(
                f"{cls.__name__}.estimate would never be called; subclass Evaluator, and hold the "
                f"evaluator that it builds on"
            )

    def offers_for(self, mixer: Mixer) -> Collection[Feature]:
        """Return what it offers with this mixer."""
        if mixer.is_product:
            return self.offers
        has_adjoint = mixer.conserved or isinstance(mixer, VectorMixer)
        lacking = {"mixer_energy"} if has_adjoint else {"mixer_energy", "gradients"}
        return [feature for feature in self.offers if feature not in lacking]


def _wanted(feature: Feature, request: Request) -> str:
    has_objective = feature == "distribution" and request.objective != MEAN
    purpose = f" for the objective {request.objective}" if has_objective else ""
    return f"{FEATURES[feature]} ({feature!r}){purpose}"


def checked_shots(name: str, shots: int, minimum: int = 1) -> int:
    """Return a number of shots for one circuit, all of which must fit in memory at once."""
    shots = whole_number(name, shots, minimum)
    if shots > MAX_SHOTS:
        raise TooLargeError(f"{name} must be at most {MAX_SHOTS:,}, not {shots:,}")
    return shots

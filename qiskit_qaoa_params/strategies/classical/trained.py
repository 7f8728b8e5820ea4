"""One schedule for a family of problems, as a strategy and as a file."""

from __future__ import annotations

import json
from dataclasses import asdict, dataclass, replace
from typing import Any

from qiskit_qaoa_params.ansatz.angles import Angles
from qiskit_qaoa_params.ansatz.mixers import BiasedMixer, Mixer, WarmStartMixer, XYMixer
from qiskit_qaoa_params.ansatz.schedules import resampled
from qiskit_qaoa_params.errors import InputError, excerpt
from qiskit_qaoa_params.execution import Context
from qiskit_qaoa_params.formats import digest, read_angles, read_json, write_text
from qiskit_qaoa_params.formats.text.files import FilePath
from qiskit_qaoa_params.problems import Problem, as_problem
from qiskit_qaoa_params.problems.scales import Scales
from qiskit_qaoa_params.strategies.classical.trial_ramps import gamma_scale
from qiskit_qaoa_params.strategies.options import option, unused
from qiskit_qaoa_params.strategies.strategy import Strategy

FORMAT = 1
SEEN = "The schedule was trained on this very instance, and saw its optimum."


@dataclass(frozen=True, kw_only=True)
class FamilyScore:
    """The exact means over some instances, beside those of the best plain ramp and of a guess.

    Attributes:
        instances: How many there are.
        success_probability: That of the trained schedule.
        success_error: Its standard error over the instances, or ``None`` for a single one.
        approximation_ratio: That of the trained schedule.
        ramp_success_probability: That of the linear ramp that did best on the training instances.
        ramp_approximation_ratio: Likewise.
        random_success_probability: That of a string drawn evenly from those that the mixer reaches.
        random_approximation_ratio: Likewise.
    """

    instances: int
    success_probability: float
    success_error: float | None
    approximation_ratio: float
    ramp_success_probability: float
    ramp_approximation_ratio: float
    random_success_probability: float
    random_approximation_ratio: float


@dataclass(frozen=True, kw_only=True)
class Trained(Strategy):
    """A schedule that :func:`train` found. As a strategy it spends nothing on the search.

    ``Trained(angles=...)`` runs given angles as they are, such as those of a published table.

    Attributes:
        angles: The schedule, for a typical training instance. See :meth:`angles_for`.
        scale: What one step of the mixer changes that instance's cost by. ``None`` never rescales.
        balances: Whether a cost of several scales is balanced first, as ``transfer`` does.
            ``angles`` are then those for the balanced cost.
        objective: What it was trained for.
        training: Its score on the instances that it was trained on.
        held_out: Its score on those that were kept from the training, if any were.
        seed: Repeats the training.
        classical_evaluations: The simulated values and gradients that the training took.
        notes: Remarks on the training.
        seen: A digest of each training instance, so that a run on one of them can say so.
    """

    name = "trained"

    angles: Angles
    scale: float | None = option(None, "The unit of 1 / gamma.", above=0)
    balances: bool = option(False, "Serve each scale of a cost that has several.")
    objective: str | None = unused(None)
    training: FamilyScore | None = unused(None)
    held_out: FamilyScore | None = unused(None)
    seed: int | None = unused(None)
    classical_evaluations: int = unused(0)
    notes: tuple[str, ...] = unused(())
    seen: tuple[str, ...] = unused(())

    @property
    def own_depth(self) -> int:
        """The depth that it was trained at."""
        return self.angles.depth

    @property
    def own_mixer(self) -> Mixer:
        """The mixer that it was trained with."""
        return self.angles.mixer

    def angles_for(self, problem: Any) -> Angles:
        """Return the schedule for a problem of any size or weight.

        γ is divided by how much more one step of the mixer changes this problem's cost than the
        typical instance's, in root mean square. So it is the same for k-SAT of one density at every
        size, and falls about as ``1 / n`` for LABS.

        Args:
            problem: Anything that :func:`as_problem` takes.

        Returns:
            Angles against that problem's unscaled cost, with the mixer fitted to it.
        """
        problem = as_problem(problem)
        return self._scaled(problem, self.own_mixer.for_problem(problem), self.own_depth)

    def find_angles(self, context: Context, depth: int) -> Angles:
        """Return the schedule, rescaled for the problem and interpolated to the depth."""
        if depth != self.own_depth:
            context.note(
                f"The schedule has {self.own_depth} layers, and was interpolated to {depth}."
            )
        size = f"{context.problem.num_variables}:"  # Saves the digest on any other size.
        if any(each.startswith(size) for each in self.seen) and mark(context.problem) in self.seen:
            context.note(SEEN)
        return self._scaled(context.problem, context.mixer, depth)

    def check_mixer(self, mixer: Mixer) -> None:
        """Refuse another kind of mixer. Groups and warm starts may change with the problem."""
        own = self.own_mixer
        if not (own.is_plain and mixer.is_plain) and _kind(own) != _kind(mixer):
            raise InputError(f"the schedule was trained with the mixer {own!r}, not {mixer!r}")

    def options(self) -> dict[str, Any]:
        """Return what decides its angles."""
        return {"angles": self.angles.to_dict(), "scale": self.scale, "balances": self.balances}

    def stored_options(self, *, changed_only: bool = False) -> dict[str, Any]:
        """Return the same."""
        return self.options()

    def to_dict(self) -> dict[str, Any]:
        """Return plain values, as ``save`` writes them and ``train --json`` prints them."""
        scores = {"training": self.training, "held_out": self.held_out}
        return {
            "format": FORMAT,
            "trained": True,
            **self.options(),
            "objective": self.objective,
            **{name: score and asdict(score) for name, score in scores.items()},
            "seed": self.seed,
            "classical_evaluations": self.classical_evaluations,
            "notes": list(self.notes),
            "seen": list(self.seen),
        }

    def save(self, path: FilePath) -> None:
        """Write it as JSON. A path that ends in ``.json`` then serves as a strategy's name.

        Args:
            path: The file, which is replaced if it exists.
        """
        write_text(path, json.dumps(self.to_dict(), allow_nan=False) + "\n")

    @classmethod
    def load(cls, path: FilePath) -> Trained:
        """Read what ``save`` wrote.

        Args:
            path: The file. Any other that :func:`read_angles` reads gives angles that stay fixed.

        Returns:
            The schedule.

        Raises:
            InputError: The file holds no angles, or is from a later release.
        """
        data = read_json(path)
        if not (isinstance(data, dict) and data.get("trained")):
            return cls(angles=read_angles(path))
        if data.get("format") != FORMAT:
            raise InputError(
                f"{path}: schedule format {excerpt(data.get('format'))} is not known; this release "
                f"reads format {FORMAT}, so the file may need a later one"
            )
        try:
            fields = {k: data[k] for k in ("scale", "balances", "objective", "seed")}
            fields["classical_evaluations"] = data["classical_evaluations"]
            fields |= {k: data[k] and FamilyScore(**data[k]) for k in ("training", "held_out")}
            fields |= {k: tuple(map(str, data[k])) for k in ("notes", "seen")}
            return cls(angles=Angles(**data["angles"]), **fields)
        except KeyError as error:
            raise InputError(f"{path}: not a whole trained schedule: {error} is missing") from None
        except (TypeError, InputError) as error:
            raise InputError(f"{path}: not a valid trained schedule: {error}") from None

    def _scaled(self, problem: Problem, mixer: Mixer, depth: int) -> Angles:
        scales, angles = (
            Scales.of(problem.phase) if self.balances else None,
            resampled(self.angles, depth),
        )
        if self.scale:
            factor = self.scale / gamma_scale(scales.balanced if scales else problem, mixer)
            angles = Angles(factor * angles.gammas, angles.betas)
        return replace(scales.angles_like(angles) if scales else angles, mixer=mixer)


def on_one_scale(problem: Problem) -> Problem:
    """Return the problem, balanced if it has several scales."""
    return scales.balanced if (scales := Scales.of(problem)) else problem


def mark(problem: Problem) -> str:
    """Return what an instance is recognised by: its size, and a digest of its terms."""
    terms = problem.terms
    return f"{problem.num_variables}:{digest([terms.clauses, terms.products])[:12]}"


def _kind(mixer: Mixer) -> object:
    if isinstance(mixer, XYMixer):
        return "xy", mixer.ring
    return "biased" if isinstance(mixer, BiasedMixer | WarmStartMixer) else mixer

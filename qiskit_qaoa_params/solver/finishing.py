"""Makes a run's result: first from what was measured, and then with one addition at a time.

Shots may have been paid for, so an addition that fails costs only its own figures.
"""

from __future__ import annotations

import logging
from collections.abc import Callable
from dataclasses import asdict, replace
from typing import TYPE_CHECKING, Any, TypeVar

from qiskit_qaoa_params.classical.loop import Loop
from qiskit_qaoa_params.classical.rivals import Rivals
from qiskit_qaoa_params.errors import excerpt
from qiskit_qaoa_params.evaluators import Estimate, Solution
from qiskit_qaoa_params.execution.answers import MEASURED, ROUNDS, SUBPROBLEM, best_answer
from qiskit_qaoa_params.execution.dispatcher import Dispatcher
from qiskit_qaoa_params.problems import Problem
from qiskit_qaoa_params.problems.phases.operator import FIELDS
from qiskit_qaoa_params.problems.scales import Scales
from qiskit_qaoa_params.problems.scoring.samples import Samples
from qiskit_qaoa_params.problems.scoring.scores import Extremes, Score, score_samples
from qiskit_qaoa_params.simulation import tie_tolerance
from qiskit_qaoa_params.simulation.method import Method
from qiskit_qaoa_params.solver.phases.rival import fields_alone, no_gain
from qiskit_qaoa_params.solver.readout import Provenance, Reading
from qiskit_qaoa_params.solver.reporting.cautions import (
    VALUES_ARE_BITS,
    WEAK_PENALTY,
    failure,
    flattery,
)
from qiskit_qaoa_params.solver.reporting.experiment import Experiment
from qiskit_qaoa_params.solver.reporting.measuring import (
    NONE_FEASIBLE,
    check_range,
    comparison_fields,
    kept_distribution,
    local_search_fields,
    rivals_of,
)
from qiskit_qaoa_params.solver.reporting.roughness import judged
from qiskit_qaoa_params.solver.result import Evaluation

if TYPE_CHECKING:
    from qiskit_qaoa_params.solver.run import Run

E = TypeVar("E", bound=Evaluation)
Changes = dict[str, Any]

LACKS = "The result lacks"
"""How the note on a figure that failed begins."""

_LOG = logging.getLogger("qiskit_qaoa_params.finishing")
_TOO_ROUGH = "The energy is not stated: {} may be off by over 5% of the cost's range."


class Finishing:
    """The steps from a reading to a result.

    Args:
        run: The run.
        reading: What its readout measured.
        dispatcher: It has the ledger, the answers and the notes.
        prefers_ideal: Whether the simulator's figures replace measured ones, on a backend without
            noise. Otherwise they only fill gaps.
        aimed_at_mean: Whether the angles minimise the energy, where they could aim at success.
        loop: That of the strategy ``rounds``, if it ran.
    """

    def __init__(
        self,
        run: Run[Any],
        reading: Reading,
        dispatcher: Dispatcher,
        *,
        prefers_ideal: bool = False,
        aimed_at_mean: bool = False,
        loop: Loop | None = None,
    ) -> None:
        self._run, self._reading, self._dispatcher = run, reading, dispatcher
        self._problem, self._ideal, self._angles = run.encoding.compact, run.ideal, reading.angles
        self._prefers_ideal, self._aimed_at_mean = prefers_ideal, aimed_at_mean
        self._loop, self._known = loop, Extremes(tolerance=tie_tolerance(self._problem.terms))

    def result(self, kind: type[E], **more: Any) -> E:
        """Return a result of this kind, which has ``more`` fields than an ``Evaluation``."""
        result = kind(**self._measured(), **more)
        additions: dict[str, Callable[[Evaluation], Changes]] = {
            "the best assignment": self._add_best,
            "the score of the shots": lambda _: asdict(self._score(Extremes())),
            "the optimum": self._add_optimum,
            "the simulated figures": self._add_ideal,
            "the check of the shots": self._add_roughness,
            "the comparison with a guess": self._add_guess,
            "the circuit with the fields alone": self._add_fields_alone,
            "the comparison with the control": self._add_comparison,
            "the control of the rounds": self._add_loops,
            "local search": self._add_local_search,
            "the record of what ran": self._add_experiment,  # Last, to have every warning.
        }
        for name, addition in additions.items():
            try:
                result = replace(result, **addition(result))
            except KeyboardInterrupt:
                self._dispatcher.interrupted.set()
                return replace(result, **_noting(result, f"Ctrl-C ended the run at {name}."))
            except Warning:  # The user has made it an error.
                raise
            except Exception as error:
                _LOG.debug("%s failed", name, exc_info=True)
                result = replace(result, **_noting(result, self._apology(name, error)))
        return result

    def _apology(self, name: str, error: Exception) -> str:
        self._dispatcher.is_incomplete = True
        cause = f"{type(error).__name__} {excerpt(str(error), 200)}".removesuffix(" ''")
        has_journal = self._dispatcher.journal.path is not None
        retry = " The same call tries again on the same shots, at no charge." * has_journal
        return f"{LACKS} {name}, which failed with {cause}.{retry}"

    def _measured(self) -> Changes:
        """Return the fields that the backend gave, which need no work on the problem."""
        evaluator, tracker = self._run.evaluator, self._dispatcher.tracker
        _, own, last, source, is_too_rough, _ = self._reading
        fields = {} if is_too_rough else source._asdict()
        if own and not is_too_rough:
            fields |= {"energy": own.energy, "energy_error": own.error}
        if last and last.samples is not None:
            fields["qubit_counts"] = Samples.of_shots(last.samples).to_counts()
            fields["sample_method"], fields["sample_error"] = self._reading.last_source
        return fields | {
            "problem": self._run.encoding.problem,
            "backend": evaluator.name,
            "shots": evaluator.shots,
            "noise": evaluator.describe_noise(),
            "seed": self._dispatcher.seed,
            "angles": self._angles,
            "qubit_variables": self._run.encoding.qubit_variables,
            "phase": self._run.encoding.phase,
            "ideal": None,
            "best": None,
            "distribution": last and last.distribution and kept_distribution(*last.distribution),
            "ledger": tracker.ledger,
            "notes": tuple(tracker.notes),
        }

    def _add_best(self, result: Evaluation) -> Changes:
        """Among equals, an answer that the strategy gave comes first."""
        everything = self._dispatcher.tracker.answers
        found = [each for each in everything if each.source != ROUNDS]  # Those are repaired.
        found.sort(key=lambda each: each.source in (MEASURED, SUBPROBLEM))
        if (earliest := best_answer(self._problem, everything)) is None:
            return {}
        answer = best_answer(self._problem, found)
        # A shot that only echoes the biases must not take the credit from the repair.
        overall = earliest if answer is None or earliest.source == ROUNDS else answer
        overall = self._run.encoding.on_variables(overall)
        if answer is None:
            return {"answer": overall}
        answer, notes = self._run.encoding.on_variables(answer), []
        if answer.source == SUBPROBLEM:
            notes.append(
                "The best assignment is a shot of a subproblem, which the strategy completed."
            )
        elif answer.source != MEASURED:
            notes.append("The best assignment is the strategy's own answer, not a measured sample.")
        if overall.facts.get("feasible") is False:
            notes.append(NONE_FEASIBLE)
        if result.problem.has_spins:
            notes.append(VALUES_ARE_BITS)
        best = Solution(answer.assignment, answer.cost, answer.facts)
        return {"best": best, "answer": overall} | _noting(result, *notes)

    def _add_optimum(self, result: Evaluation) -> Changes:
        extremes = self._known = self._extremes()
        return asdict(self._score(extremes)) | {"cost_range": extremes.bounds}

    def _extremes(self) -> Extremes:
        return self._ideal.extremes(self._angles.mixer)

    def _score(self, extremes: Extremes) -> Score:
        """The evaluator's own estimate is mitigated or exact. Its sampler's fills the gaps."""
        _, own, last, _, is_too_rough, _ = self._reading
        if own is None or is_too_rough:
            return Score()
        score = _score_estimate(self._problem, own, extremes)
        if last is None or last is own:
            return score
        return score.filled_from(_score_estimate(self._problem, last, extremes))

    def _add_ideal(self, result: Evaluation) -> Changes:
        ideal, angles = self._ideal, self._angles
        found = ideal.score(angles)
        score, method, notes = self._stated(_score_of(result), found)
        can_sample = not ideal.is_backend or ideal.methods.find(
            angles.depth, ["samples"], angles.mixer
        )
        notes += ideal.remarks(
            angles, has_readout=bool(can_sample), has_energy=score.energy is not None
        )
        if not ideal.is_enumerated:
            check_range(
                self._extremes(), score.energy, result.answer.cost if result.answer else None
            )
        source = Provenance(method.name, method.error(angles))._asdict() if method else {}
        return asdict(score) | source | {"ideal": found} | _noting(result, *notes)

    def _stated(self, score: Score, ideal: Score | None) -> tuple[Score, Method | None, list[str]]:
        """Return the score to state, the method of its energy if that is simulated, and notes."""
        evaluator, (angles, own, last, source, is_too_rough, _) = self._run.evaluator, self._reading
        is_simulator = evaluator.matches_simulator and not (evaluator.noisy and last)
        if ideal and is_simulator and self._prefers_ideal:
            # Past the statevector, shots tell what the method does not.
            score = _score_estimate(self._problem, last, self._extremes()) if last else score
            return ideal.filled_from(score), self._ideal.method(angles), []
        if is_too_rough:
            return score, None, [_TOO_ROUGH.format(source.method)]
        if own and ideal and evaluator.ideal:
            if self._prefers_ideal and ideal.success_probability is not None:
                score = replace(score, success_probability=None, feasible_probability=None)
            return score.filled_from(ideal), None, []
        if own or (self._ideal.is_backend and evaluator.noisy):
            return score, None, []
        if not self._ideal.is_backend:
            return score, None, ["Without a readout, the energy on this backend is not known."]
        named = self._ideal.methods.find(angles.depth, (), angles.mixer)  # By the user.
        if named is None or named.is_too_rough(angles):
            return score, None, [_TOO_ROUGH.format("the method")] * self._ideal.has_state
        return self._extremes().score(named.energy(angles)), named, []

    def _add_roughness(self, result: Evaluation) -> Changes:
        """Withhold what approximate shots are too rough for."""
        shots, source = self._reading.last, self._reading.last_source
        if shots is None or shots.samples is None or not source.is_approximate:
            return {}
        ideal = result.ideal if self._run.evaluator.ideal else None
        method = self._ideal.method(self._angles)
        error, is_exact = source.approximation_error or 0, bool(method and method.is_exact)
        sampler = self._ideal.methods.find(self._angles.depth, ["samples"], self._angles.mixer)
        if is_exact and sampler and ideal and ideal.energy is not None:  # Its true error is known.
            error = max(error, abs(sampler.energy(self._angles) - ideal.energy))
        found = judged(
            shots,
            str(source.method),
            error,
            energy=ideal.energy if ideal else None,
            is_exact=is_exact,
            optimum=self._extremes().optimum,
            cost_range=self._problem.cost_range,
        )
        changes = {"sample_error": found.error} | _noting(result, found.note)
        if not found.has_counts:
            changes |= {"qubit_counts": None, "distribution": None}
        if not found.has_chances:
            for name in "success_probability", "feasible_probability":
                changes[name] = getattr(ideal, name, None)
        if result.energy == shots.energy:
            changes["approximation_error"] = found.error
        return changes

    def _add_guess(self, result: Evaluation) -> Changes:
        """A failure comes before every other note."""
        guess = self._ideal.guess(self._angles.mixer)
        if guess is None or not self._problem.terms.variables:
            return {"random_guess": guess}
        is_exact = result.ideal and result.ideal.success_probability == result.success_probability
        shots = None if is_exact else sum((result.qubit_counts or {}).values())
        has_scales = Scales.of(self._problem) is not None
        notes = (
            failure(result, guess, result.approximation_error or 0, shots),
            *result.notes,
            WEAK_PENALTY if self._ideal.favours_a_breach() else None,
            flattery(result, guess, has_scales=has_scales, aimed_at_mean=self._aimed_at_mean),
        )
        return {"random_guess": guess, "notes": tuple(filter(None, notes))}

    def _add_fields_alone(self, result: Evaluation) -> Changes:
        if result.phase is None or result.phase.name == FIELDS:
            return {}
        rival = fields_alone(self._problem, self._angles, result.cost_range)
        # Without fields the rival is a guess, which has a note of its own.
        note = (
            no_gain(result, rival, self._angles.mixer)
            if rival and rival != result.random_guess
            else None
        )
        return {"fields_alone": rival} | _noting(result, *filter(None, [note]))

    def _add_comparison(self, result: Evaluation) -> Changes:
        """Shots that are withheld are not compared."""
        rivals = self._rivals(result) if result.qubit_counts else None
        return comparison_fields(result, rivals) if rivals else {}

    def _add_loops(self, result: Evaluation) -> Changes:
        if self._loop is None:
            return {}
        loops = self._loop.compared(result.seed)
        if result.comparison is None:  # There was no readout.
            return _noting(result, loops.sentence)
        return {"comparison": replace(result.comparison, rounds=loops)}

    def _add_local_search(self, result: Evaluation) -> Changes:
        if not self._run.options.local_search:
            return {}
        if (rivals := self._rivals(result)) is None:
            return _noting(result, "There was no local search, since there are no samples.")
        return local_search_fields(result, rivals, self._run.encoding)

    def _rivals(self, result: Evaluation) -> Rivals | None:
        if (last := self._reading.last) is None or last.samples is None:
            return None
        encoding, mixer = self._run.encoding, self._angles.mixer
        return rivals_of(result, last.samples, encoding, mixer, self._known)

    def _add_experiment(self, result: Evaluation) -> Changes:
        return {"experiment": Experiment.of(self._run.evaluator, self._dispatcher)}


def _score_estimate(problem: Problem, estimate: Estimate, extremes: Extremes) -> Score:
    """The energy is the evaluator's own, since that may be mitigated."""
    score = extremes.score(estimate.energy, estimate.error)
    if estimate.samples is not None:
        samples = Samples.of_shots(estimate.samples)
        return score.filled_from(score_samples(problem, samples, extremes))
    if estimate.distribution is None or problem.is_constrained:
        return score
    return replace(score, **extremes.chances(problem, *estimate.distribution))


def _score_of(result: Evaluation) -> Score:
    return Score(**{name: getattr(result, name) for name in asdict(Score())})


def _noting(result: Evaluation, *notes: str) -> Changes:
    return {"notes": (*result.notes, *notes)}

"""A result in words, as the terminal and Jupyter show them."""

from __future__ import annotations

import html
import math
from collections.abc import Iterable, Iterator
from statistics import median
from typing import TYPE_CHECKING

from qiskit_qaoa_params.ansatz.angles import Angles
from qiskit_qaoa_params.classical.comparison import Figures
from qiskit_qaoa_params.classical.statistics import interval
from qiskit_qaoa_params.evaluators import Solution
from qiskit_qaoa_params.problems import ConstrainedModel, Formula, MaxCut, Problem
from qiskit_qaoa_params.problems.phases.operator import Phase, products_of
from qiskit_qaoa_params.solver.reporting.cautions import failure_and_rest

if TYPE_CHECKING:
    from qiskit_qaoa_params.solver.reporting.measurement import Measurement
    from qiskit_qaoa_params.solver.result import Evaluation


Row = tuple[str, str]

_MAX_LISTED = 200


def run_sections(result: Evaluation) -> list[Iterable[Row]]:
    """Return the setting and the angles, each as labelled lines."""
    return [_setting(result), angles_in_words(result.angles)]


def sections(result: Measurement) -> list[Iterable[Row]]:
    """Return the score, the answers and the comparison, each as labelled lines."""
    return [_score(result), _best(result), _answer(result), _comparison(result)]


def html_table(result: Measurement, parts: Iterable[Iterable[Row]]) -> str:
    """Return these sections as the table that Jupyter shows, with the notes and the verdict."""
    failures, notes = failure_and_rest(result.notes)
    rows = [
        *(("Warning", each) for each in failures),
        *(row for section in parts for row in section),
        *(("Note", each) for each in notes),
        *([("Verdict", result.comparison.sentence)] if result.comparison else []),
    ]
    cell = 'style="text-align: left"'
    lines = (
        f"<tr><th {cell}>{html.escape(name)}</th><td {cell}>{html.escape(text)}</td></tr>"
        for name, text in rows
    )
    # Jupyter takes text between dollar signs for a formula, except under these classes.
    return f'<table class="tex2jax_ignore mathjax_ignore">{"".join(lines)}</table>'


def size_of(problem: Problem) -> str:
    """Return the kind and the size in the problem's own words."""
    if isinstance(problem, ConstrainedModel):
        return (
            f"model to {'maximise' if problem.maximize else 'minimise'}, "
            f"{counted(len(problem.variables), 'variable')}, "
            f"{counted(len(problem.constraints), 'constraint')}, "
            f"{counted(problem.num_variables, 'qubit')}, penalty {problem.penalty:g}"
        )
    things = "clause" if isinstance(problem, Formula) else "term"
    variables, terms = ("node", "edge") if isinstance(problem, MaxCut) else ("variable", things)
    counts = counted(problem.num_variables, variables), counted(problem.num_terms, terms)
    return ", ".join([problem.kind, *counts])


def counted(number: int, noun: str) -> str:
    """Return ``1 edge`` or ``1,200 edges``."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def _setting(result: Evaluation) -> Iterator[Row]:
    yield "Problem", size_of(result.problem)
    if len(result.qubit_variables) < result.problem.num_variables:
        yield "Qubits", f"hold the variables {_listed(result.qubit_variables)} (counted from 0)"
    if strategy := getattr(result, "strategy", None):
        names = ", then ".join([strategy, *getattr(result, "also_ran", ())])
        stopped = " (interrupted)" if getattr(result, "interrupted", False) else ""
        yield "Strategy", f"{names}, depth {result.depth}, seed {result.seed}{stopped}"
    if result.phase:
        yield "Phase operator", phase_in_words(result.phase, result.problem)
    yield "Backend", f"{result.backend}, {values_in_words(result)}"
    if (ran := result.experiment) and ran.physical_qubits:
        gates = counted(ran.two_qubit_gates or 0, "two-qubit gate")
        yield "Circuit", f"{gates} at depth {ran.two_qubit_depth:,}, {ran.synthesis} synthesis"
    if result.noise:
        yield "Noise", noise_in_words(result)


def phase_in_words(phase: Phase, problem: Problem) -> str:
    """Say how a phase operator was chosen, and how many of the cost's couplings it has."""
    kept, whole = (
        sum(len(variables) > 1 for variables, _ in products_of(each.terms))
        for each in (phase, problem)
    )
    return f"{phase.name}, with {counted(kept, 'coupling')} where the cost has {whole:,}"


def angles_in_words(angles: Angles) -> Iterator[Row]:
    """Give a line each for γ, β, any biases, and a mixer that those do not describe."""
    for name in ("gammas", "betas", "biases"):
        if (values := getattr(angles, name)) is not None:
            yield name.capitalize(), _listed(f"{value:#.4g}" for value in values)
    if not angles.mixer.is_product:
        yield "Mixer", repr(angles.mixer)


def _score(result: Measurement) -> Iterator[Row]:
    yield "Energy", score_in_words(result, "energy")
    if of_energy := getattr(result, "approximation_error", None):
        yield "Approximation error", f"{of_energy:.2g}"
    if (of_shots := getattr(result, "sample_error", None)) and of_shots != of_energy:
        yield "Error of the shots", f"{of_shots:.2g} ({getattr(result, 'sample_method', '')})"
    if isinstance(result.problem, MaxCut) and result.energy is not None:
        error = f" ± {result.energy_error:.2g}" if result.energy_error else ""
        yield "Expected cut", f"{0 - result.energy:.6g}{error}"
    if isinstance(result.problem, ConstrainedModel):
        yield "Feasible probability", score_in_words(result, "feasible_probability")
    yield "Success probability", score_in_words(result, "success_probability")
    yield "Approximation ratio", score_in_words(result, "approximation_ratio")


def _best(result: Measurement) -> Iterator[Row]:
    best, problem = result.best, result.problem
    if best is None:
        return
    if isinstance(problem, ConstrainedModel):
        yield "Best values", nonzero_in_words(problem, best)
        yield from _facts(best, problem)
        return
    yield "Best assignment", _listed(best.assignment)
    if problem.has_names:
        ones = (label for label, bit in zip(problem.labels, best.assignment, strict=True) if bit)
        yield "Set to 1", _listed(ones, separator=", ") or "none"
    yield "Best cost", f"{best.cost:.10g}"
    yield from _facts(best, problem)


def _answer(result: Measurement) -> Iterator[Row]:
    """It has lines of its own only where classical work has improved on the best."""
    answer, problem = result.answer, result.problem
    if answer is None or (result.best and answer.assignment == result.best.assignment):
        return
    is_model = isinstance(problem, ConstrainedModel)
    values = nonzero_in_words(problem, answer) if is_model else _listed(answer.assignment)
    yield "Answer", values
    yield "Found by", f"{answer.source}, at a cost of {answer.cost:.10g}"
    yield from _facts(answer, problem)


def _facts(best: Solution, problem: Problem) -> Iterator[Row]:
    for name, value in best.facts.items():
        if isinstance(value, bool):
            text = "yes" if value else "no"
        else:  # A whole number counts terms, and a real one weighs them.
            text = (
                f"{value:,} of {problem.num_terms:,}" if isinstance(value, int) else f"{value:.10g}"
            )
        yield name.replace("_", " ").capitalize(), text


def _listed(values: Iterable[object], separator: str = " ") -> str:
    words = list(map(str, values))
    rest = (
        f" and {len(words) - _MAX_LISTED:,} more; its JSON has all" if words[_MAX_LISTED:] else ""
    )
    return separator.join(words[:_MAX_LISTED]) + rest


def score_in_words(run: Measurement, name: str) -> str:
    """Give one of a run's scores, with the ideal one if that differs, and a random guess's."""
    scores = run, getattr(run, "ideal", None), getattr(run, "fields_alone", None), run.random_guess
    value, ideal, fields, guess = (getattr(each, name, None) for each in scores)
    text = "not known" if value is None else f"{value:.6g}"
    if name == "energy" and run.energy_error:
        text += f" ± {run.energy_error:.2g}"
    others = [] if ideal is None or text == f"{ideal:.6g}" else [f"ideal: {ideal:.6g}"]
    others += [] if fields is None else [f"fields alone: {fields:.6g}"]
    shots = run.comparison.raw.device if run.comparison else None
    if (
        shots
        and value is not None
        and name.endswith("probability")
        and value == getattr(shots, name)
    ):
        low, high = interval(round(value * shots.shots), shots.shots)
        others[:0] = [f"95% interval: {low:.2g} to {high:.2g}"] if value != ideal else []
    others += [] if guess is None else [f"random guess: {guess:.6g}"]
    return f"{text} ({'; '.join(others)})" if others else text


def _comparison(result: Measurement) -> Iterator[Row]:
    if (found := result.comparison) is None:
        yield from _older_search(result)
        return
    target = "the optimum" if found.is_optimum else "the best cost seen"

    def line(side: Figures) -> str:
        error = "" if side.energy_error is None else f" ± {side.energy_error:.2g}"
        best = "none feasible" if side.best_cost is None else f"best {side.best_cost:.8g}"
        hits = f"{side.hits:,} of {side.shots:,} reach {target}"
        every = f", one in {side.time_to_solution:,.4g}" if side.time_to_solution else ""
        return f"mean {side.energy:.6g}{error}, {best}; {hits}{every}"

    yield "Shots", line(found.raw.device)
    yield "Control", line(found.raw.control)
    if found.repaired:
        yield "Shots, repaired", line(found.repaired.device)
        yield "Control, repaired", line(found.repaired.control)
    if rival := found.annealing:
        yield "Annealing", f"{line(rival)}; {counted(rival.sweeps, 'sweep')}, {rival.seconds:.2g} s"
    if loops := found.rounds:
        own, *others = (math.inf if c is None else c for c in (loops.device, *loops.control))
        spread = f"from {min(others):.8g} to {max(others):.8g}, median {median(others):.8g}"
        yield "Rounds", f"cost {own:.8g}; without a circuit {spread}"


def _older_search(result: Measurement) -> Iterator[Row]:
    """An older file has its local search without a comparison, as do shots that are withheld."""
    if search := result.local_search:
        for source, ends in ("samples", search.from_samples), ("random", search.from_random):
            reached = f"from {ends.hits:,} of {search.starts:,} starts"
            text = f"cost {ends.best.cost:.10g} {reached}; mean cost {ends.mean_cost:.6g}"
            yield f"Local search, {source}", text


def nonzero_in_words(model: Problem, best: Solution) -> str:
    """List a model's variables that are not 0."""
    values = model.values(best.assignment)
    return ", ".join(f"{name} = {value}" for name, value in values.items() if value) or "all 0"


def values_in_words(run: Evaluation) -> str:
    """Say what kind of values a run had."""
    if run.shots:
        return f"{run.shots:,} shot{'' if run.shots == 1 else 's'} a value"
    if run.approximation_error:
        return "approximate values"
    return "exact values" if run.energy_error == 0 or run.energy is None else "estimated values"


def noise_in_words(run: Evaluation) -> str:
    """Say what noise a run had, and what simulated it."""
    settings = (f"{name} {value}" for name, value in (run.noise or {}).items())
    return ", ".join(settings) + (f" ({run.method})" if run.method else "")

"""A result in words, as the terminal and Jupyter show them."""

from __future__ import annotations

import html
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

from qiskit_qaoa_params.ansatz.angles import Angles
from qiskit_qaoa_params.classical.local_search import LocalSearch
from qiskit_qaoa_params.evaluators import Solution
from qiskit_qaoa_params.problems import ConstrainedModel, Formula, MaxCut, Problem
from qiskit_qaoa_params.problems.phases.operator import Phase, products_of
from qiskit_qaoa_params.solver.cautions import failure_and_rest

if TYPE_CHECKING:
    from qiskit_qaoa_params.solver.result import Evaluation


Row = tuple[str, str]

_MAX_LISTED = 200


def sections(result: Evaluation) -> list[Iterable[Row]]:
    """Return the setting, the angles, the score and the answers, each as labelled lines."""
    searched = search_in_words(result.local_search) if result.local_search else ()
    return [
        _setting(result),
        angles_in_words(result.angles),
        _score(result),
        _best(result),
        searched,
        _answer(result),
    ]


def html_table(result: Evaluation) -> str:
    """Return the sections as the table that Jupyter shows, with the ledger and the notes."""
    failures, notes = failure_and_rest(result.notes)
    spent = (f"{name} {n:,.12g}" for name, n in result.ledger.counts().items() if n)
    rows = [
        *(("Warning", each) for each in failures),
        *(row for section in sections(result) for row in section),
        ("Spent", ", ".join(spent) or "nothing"),
        *(("Note", each) for each in notes),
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


def _score(result: Evaluation) -> Iterator[Row]:
    yield "Energy", score_in_words(result, "energy")
    if result.approximation_error:
        yield "Approximation error", f"{result.approximation_error:.2g}"
    if result.sample_error and result.sample_error != result.approximation_error:
        yield "Error of the shots", f"{result.sample_error:.2g} ({result.sample_method})"
    if isinstance(result.problem, MaxCut) and result.energy is not None:
        error = f" ± {result.energy_error:.2g}" if result.energy_error else ""
        yield "Expected cut", f"{0 - result.energy:.6g}{error}"
    if isinstance(result.problem, ConstrainedModel):
        yield "Feasible probability", score_in_words(result, "feasible_probability")
    yield "Success probability", score_in_words(result, "success_probability")
    yield "Approximation ratio", score_in_words(result, "approximation_ratio")


def _best(result: Evaluation) -> Iterator[Row]:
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


def _answer(result: Evaluation) -> Iterator[Row]:
    """It has lines of its own only where local search has improved on the best."""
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


def score_in_words(run: Evaluation, name: str) -> str:
    """Give one of a run's scores, with the ideal one if that differs, and a random guess's."""
    value, ideal, guess = (getattr(each, name, None) for each in (run, run.ideal, run.random_guess))
    text = "not known" if value is None else f"{value:.6g}"
    if name == "energy" and run.energy_error:
        text += f" ± {run.energy_error:.2g}"
    others = [] if ideal is None or text == f"{ideal:.6g}" else [f"ideal: {ideal:.6g}"]
    if (fields := getattr(run.fields_alone, name, None)) is not None:
        others.append(f"fields alone: {fields:.6g}")
    others += [] if guess is None else [f"random guess: {guess:.6g}"]
    return f"{text} ({'; '.join(others)})" if others else text


def search_in_words(search: LocalSearch) -> Iterator[tuple[str, str]]:
    """Give a heading and a line for each half of a local search."""
    for source, ends in ("samples", search.from_samples), ("random", search.from_random):
        facts = ends.best.facts
        best = (
            f"objective {facts['objective']:.10g}"
            if facts.get("feasible")
            else f"cost {ends.best.cost:.10g}"
        )
        best += " (infeasible)" if facts.get("feasible") is False else ""
        reached = f"from {ends.hits:,} of {search.starts:,} starts"
        yield f"Local search, {source}", f"{best} {reached}; mean cost {ends.mean_cost:.6g}"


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

"""A result as people read it."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from rich import box
from rich.table import Table

from qiskit_qaoa_params.cli.terminal import console, printable
from qiskit_qaoa_params.evaluators import Solution
from qiskit_qaoa_params.execution import Ledger
from qiskit_qaoa_params.problems import ConstrainedModel, Formula, MaxCut, Problem
from qiskit_qaoa_params.solver.cautions import failure_and_rest
from qiskit_qaoa_params.solver.forecast.curve import Forecast
from qiskit_qaoa_params.solver.plan import Plan
from qiskit_qaoa_params.solver.result import Evaluation, Result
from qiskit_qaoa_params.solver.words import (
    noise_in_words,
    nonzero_in_words,
    score_in_words,
    search_in_words,
    values_in_words,
)

Row = tuple[str, str]

_MAX_LISTED = 200
_HEADINGS = {"classical_evaluations": "classical", "qpu_seconds": "QPU s"}


def print_summary(result: Evaluation) -> None:
    """Print the setting, the angles, the score, the best assignment and the ledger."""
    search = result.local_search if isinstance(result, Result) else None
    searched = search_in_words(search) if search else ()
    _print(result, _setting(result), _angles(result), _score(result), _best(result), searched)


def print_plan(plan: Plan) -> None:
    """Print the setting, the circuit and the expected ledger of a dry run."""
    limits = (f"{name} {limit:,}" for name, limit in plan.limits.items() if limit is not None)
    setting = [
        ("Problem", size_of(plan.problem)),
        ("Strategy", f"{plan.strategy}, depth {plan.depth}"),
        ("Backend", _backend(plan)),
        ("Limits", ", ".join(limits)),
        ("Planned", f"{counted(plan.ledger.jobs, 'job')}, {counted(plan.ledger.shots, 'shot')}"),
    ]
    _print(plan, setting, _circuit(plan))


def print_forecast(forecast: Forecast, problem: Problem) -> None:
    """Print the expected result at each depth, and what the forecast rests on."""
    terminal, source = console(), forecast.backend or "known from measurements"
    terminal.print(grid([("Problem", size_of(problem)), ("Backend", source), ("", "")]))
    terminal.print(_forecast(forecast))
    for note in forecast.notes:
        terminal.print(f"Note: {printable(note)}")


def grid(rows: Iterable[Row]) -> Table:
    """Return labels and values in two columns."""
    table = Table.grid(padding=(0, 2))
    table.add_column(style="bold", no_wrap=True)
    table.add_column(overflow="fold")
    for label, value in rows:
        table.add_row(label, printable(value))
    return table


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


def _print(run: Evaluation | Plan, *sections: Iterable[Row]) -> None:
    terminal, (failures, notes) = console(), failure_and_rest(run.notes)
    for failure in failures:
        terminal.print(printable(failure), end="\n\n", style="bold")
    rows = [row for section in map(list, sections) if section for row in (*section, ("", ""))]
    terminal.print(grid(rows))
    if isinstance(run, Result | Plan) and run.forecast:
        terminal.print(_forecast(run.forecast), "")
    terminal.print(_ledger(run.ledger))
    for note in notes:
        terminal.print(f"Note: {printable(note)}")


def _backend(run: Plan) -> str:
    values = f"{counted(run.shots, 'shot')} a value" if run.shots else "no shots"
    return f"{run.backend}, {values}"


def _circuit(plan: Plan) -> Iterator[Row]:
    if (circuit := plan.circuit) is None:
        return
    yield "Circuit", f"{counted(circuit.qubits, 'qubit')}, {circuit.synthesis} synthesis"
    yield "Two-qubit gates", f"{circuit.two_qubit_gates:,}"
    yield "Two-qubit depth", f"{circuit.two_qubit_depth:,}"
    yield "Estimated fidelity", f"{circuit.fidelity:.3g}"
    if circuit.seconds:
        yield "Estimated QPU time", f"{plan.ledger.qpu_seconds:,.1f} s"


def _setting(result: Evaluation) -> Iterator[Row]:
    yield "Problem", size_of(result.problem)
    if len(result.qubit_variables) < result.problem.num_variables:
        yield "Qubits", f"hold the variables {_listed(result.qubit_variables)} (counted from 0)"
    if isinstance(result, Result):
        yield "Strategy", f"{result.strategy}, depth {result.depth}, seed {result.seed}"
    yield "Backend", f"{result.backend}, {values_in_words(result)}"
    if result.noise:
        yield "Noise", noise_in_words(result)


def _angles(result: Evaluation) -> Iterator[Row]:
    for name in ("gammas", "betas", "biases"):
        if (values := getattr(result.angles, name)) is not None:
            yield name.capitalize(), _listed(f"{value:#.4g}" for value in values)
    if not result.angles.mixer.is_product:
        yield "Mixer", repr(result.angles.mixer)


def _score(result: Evaluation) -> Iterator[Row]:
    yield "Energy", score_in_words(result, "energy")
    if result.approximation_error:
        yield "Approximation error", f"{result.approximation_error:.2g}"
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


def _facts(best: Solution, problem: Problem) -> Iterator[Row]:
    for name, value in best.facts.items():
        if isinstance(value, bool):
            text = "yes" if value else "no"
        else:  # A whole number counts terms, and a real one weighs them.
            text = (
                f"{value:,} of {problem.num_terms:,}" if isinstance(value, int) else f"{value:.10g}"
            )
        yield name.replace("_", " ").capitalize(), text


def _forecast(forecast: Forecast) -> Table:
    def cells(energy: float) -> list[str]:
        ratio = forecast.ratio(energy)
        return [f"{energy:#.5g}", *([] if ratio is None else [f"{ratio:.3f}"])]

    table = Table(box=box.SIMPLE, show_edge=False, pad_edge=False)
    table.add_column("Forecast")
    ratio = ["ratio"] if forecast.cost_range else []
    for name in ("energy", *ratio, "ideal energy", *ratio, "signal left"):
        table.add_column(name, justify="right")
    rows = zip(forecast.depths, forecast.energies, forecast.ideal_energies, strict=True)
    for depth, energy, ideal in rows:
        label = f"depth {depth}" + " (best)" * (depth == forecast.best_depth)
        table.add_row(label, *cells(energy), *cells(ideal), f"{forecast.signal(depth):.0%}")
    table.add_row("random guess", *cells(forecast.random_energy))
    return table


def _ledger(ledger: Ledger) -> Table:
    names = [name for name, total in ledger.counts().items() if total or name == "shots"]
    table = Table(box=box.SIMPLE, show_edge=False, pad_edge=False, show_footer=True)
    table.add_column("Stage", "total")
    for name in names:
        table.add_column(_HEADINGS.get(name, name), _count(getattr(ledger, name)), justify="right")
    for stage in ledger.stages:
        table.add_row(printable(stage.name), *(_count(getattr(stage, name)) for name in names))
    return table


def _count(value: float) -> str:
    return f"{value:,}" if isinstance(value, int) else f"{value:,.1f}"


def _listed(values: Iterable[object], separator: str = " ") -> str:
    words = list(map(str, values))
    rest = f" and {len(words) - _MAX_LISTED:,} more; --json has all" if words[_MAX_LISTED:] else ""
    return separator.join(words[:_MAX_LISTED]) + rest

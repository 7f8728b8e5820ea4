"""A result as people read it."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from rich import box
from rich.table import Table

from qiskit_qaoa_params.cli.terminal import console, printable
from qiskit_qaoa_params.execution import Ledger
from qiskit_qaoa_params.execution.pending import Pending
from qiskit_qaoa_params.problems import Problem
from qiskit_qaoa_params.solver.forecast.curve import Forecast
from qiskit_qaoa_params.solver.plan import Plan
from qiskit_qaoa_params.solver.reporting.cautions import failure_and_rest
from qiskit_qaoa_params.solver.reporting.measurement import Measurement
from qiskit_qaoa_params.solver.reporting.words import (
    Row,
    counted,
    phase_in_words,
    size_of,
)
from qiskit_qaoa_params.solver.result import Evaluation, Result

_HEADINGS = {"classical_evaluations": "classical", "qpu_seconds": "QPU s"}


def print_summary(result: Measurement) -> None:
    """Print the setting, any angles, the score, the answer, any ledger, and last the verdict."""
    _print(result, *result._sections())
    if result.comparison:
        console().print(f"\n{result.comparison.sentence}", style="bold")


def print_pending(pending: Pending) -> None:
    """Print which job is in the queue, and how to go on."""
    rows = [
        ("In the queue", f"job {pending.job_id}"),
        ("Journal", str(pending.journal)),
        (
            "So far",
            f"{counted(pending.ledger.jobs, 'job')}, {counted(pending.ledger.shots, 'shot')}",
        ),
    ]
    console().print(grid(rows))
    console().print("\nRun the same command later. It collects this job, and goes on.")


def print_plan(plan: Plan) -> None:
    """Print the setting, the circuit and the expected ledger of a dry run."""
    limits = (f"{name} {limit:,}" for name, limit in plan.limits.items() if limit is not None)
    setting = [
        ("Problem", size_of(plan.problem)),
        ("Strategy", f"{plan.strategy}, depth {plan.depth}"),
        *([("Phase operator", phase_in_words(plan.phase, plan.problem))] if plan.phase else []),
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


def _print(run: Measurement | Plan, *parts: Iterable[Row]) -> None:
    terminal, (failures, notes) = console(), failure_and_rest(run.notes)
    for failure in failures:
        terminal.print(printable(failure), end="\n\n", style="bold")
    rows = [row for section in map(list, parts) if section for row in (*section, ("", ""))]
    terminal.print(grid(rows))
    if isinstance(run, Result | Plan) and run.forecast:
        terminal.print(_forecast(run.forecast), "")
    if isinstance(run, Evaluation | Plan):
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

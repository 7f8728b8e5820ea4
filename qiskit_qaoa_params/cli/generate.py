"""The ``generate`` command: one subcommand for each random model."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

from typer import Option, Typer

from qiskit_qaoa_params.cli.arguments import Seed
from qiskit_qaoa_params.formats import format_problem, write_problem
from qiskit_qaoa_params.problems import Problem
from qiskit_qaoa_params.problems.random_sat import SatModel, random_sat

app = Typer(help="Draw a random problem, and print or save it.")

Variables = Annotated[int, Option("--variables", "-n", help="The number of variables.")]
Length = Annotated[int, Option("--length", "-k", help="The variables in each clause.")]
Out = Annotated[Path | None, Option("--out", "-o", help="The file to write.")]


@app.command()
def sat(
    variables: Variables,
    clauses: Annotated[
        int | None, Option("--clauses", "-m", help="By default m*, about 6n, for 3-SAT.")
    ] = None,
    length: Length = 3,
    model: Annotated[
        SatModel, Option(help="uniform is F, satisfiable is F_s, and planted is F_f.")
    ] = "satisfiable",
    seed: Seed = None,
    out: Out = None,
) -> None:
    """Random k-SAT, in the three models of Wu and Chen."""
    _deliver(random_sat(variables, clauses, length, model=model, seed=seed), out)


def _deliver(problem: Problem, out: Path | None) -> None:
    if out is None:
        print(format_problem(problem), end="")
    else:
        write_problem(problem, out)

"""The ``generate`` command: one subcommand for each random model."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

from typer import Option, Typer

from qiskit_qaoa_params.cli.arguments import Seed
from qiskit_qaoa_params.formats import format_problem, write_problem
from qiskit_qaoa_params.problems import Problem
from qiskit_qaoa_params.problems.random import graphs as graphs
from qiskit_qaoa_params.problems.random.formulas import random_one_in_three, random_xor
from qiskit_qaoa_params.problems.random.sat import SatModel, random_sat

app = Typer(help="Draw a random problem, and print or save it.")

Variables = Annotated[int, Option("--variables", "-n", help="The number of variables.")]
Length = Annotated[int, Option("--length", "-k", help="The variables in each clause.")]
MaxWeight = Annotated[int, Option("--max-weight", help="Weights are drawn from 1 to this.")]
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
    max_weight: MaxWeight = 1,
    seed: Seed = None,
    out: Out = None,
) -> None:
    """Random k-SAT, in the three models of Wu and Chen."""
    formula = random_sat(variables, clauses, length, model=model, max_weight=max_weight, seed=seed)
    _deliver(formula, out)


@app.command()
def xor(
    variables: Variables,
    clauses: Annotated[
        int | None, Option("--clauses", "-m", help="By default half of all, as in MaxE3Lin2.")
    ] = None,
    length: Length = 3,
    seed: Seed = None,
    out: Out = None,
) -> None:
    """Random Max-k-XOR."""
    _deliver(random_xor(variables, clauses, length, seed=seed), out)


@app.command()
def one_in_three(
    variables: Variables,
    clauses: Annotated[int, Option("--clauses", "-m", help="The number of clauses.")],
    seed: Seed = None,
    out: Out = None,
    repeats: Annotated[bool, Option("--repeats", help="Let a clause be drawn again.")] = False,
) -> None:
    """Random positive 1-in-3 SAT."""
    _deliver(random_one_in_three(variables, clauses, repeats=repeats, seed=seed), out)


@app.command()
def gnp(
    variables: Variables,
    probability: Annotated[float, Option("--probability", "-p", help="That of each edge.")] = 0.5,
    max_weight: MaxWeight = 1,
    seed: Seed = None,
    out: Out = None,
) -> None:
    """MaxCut on G(n, p)."""
    _deliver(graphs.random_gnp(variables, probability, max_weight=max_weight, seed=seed), out)


@app.command()
def regular(
    variables: Variables,
    degree: Annotated[int, Option("--degree", "-d", help="That of every node.")] = 3,
    max_weight: MaxWeight = 1,
    seed: Seed = None,
    out: Out = None,
) -> None:
    """MaxCut on a random regular graph."""
    _deliver(graphs.random_regular(variables, degree, max_weight=max_weight, seed=seed), out)


@app.command()
def barabasi_albert(
    variables: Variables,
    attachments: Annotated[int, Option("--attachments", "-m", help="Edges of a new node.")] = 2,
    max_weight: MaxWeight = 10,
    seed: Seed = None,
    out: Out = None,
) -> None:
    """MaxCut on a weighted Barabási-Albert graph."""
    graph = graphs.random_barabasi_albert(variables, attachments, max_weight=max_weight, seed=seed)
    _deliver(graph, out)


@app.command()
def sk(
    variables: Variables,
    gaussian: Annotated[bool, Option("--gaussian/--signs", help="Normal couplings, or ±1.")] = True,
    seed: Seed = None,
    out: Out = None,
) -> None:
    """A Sherrington-Kirkpatrick spin glass."""
    _deliver(graphs.random_sk(variables, gaussian=gaussian, seed=seed), out)


def _deliver(problem: Problem, out: Path | None) -> None:
    if out is None:
        print(format_problem(problem), end="")
    else:
        write_problem(problem, out)

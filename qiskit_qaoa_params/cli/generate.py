"""The ``generate`` command: one subcommand for each random model."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

from typer import Option, Typer

from qiskit_qaoa_params.cli.arguments import Seed
from qiskit_qaoa_params.formats import format_problem, write_problem
from qiskit_qaoa_params.problems import Problem
from qiskit_qaoa_params.problems.random import graphs as graphs
from qiskit_qaoa_params.problems.random import structured
from qiskit_qaoa_params.problems.random.formulas import random_one_in_three, random_xor
from qiskit_qaoa_params.problems.random.sat import SatModel, random_sat

app = Typer(help="Draw a random problem, and print or save it.")

Variables = Annotated[int, Option("--variables", "-n", help="The number of variables.")]
Length = Annotated[int, Option("--length", "-k", help="The variables in each clause.")]
MaxWeight = Annotated[int, Option("--max-weight", help="Weights are drawn from 1 to this.")]
Density = Annotated[float | None, Option(help="Clauses for each variable, in place of --clauses.")]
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
    density: Density = None,
) -> None:
    """Random k-SAT, in the three models of Wu and Chen."""
    formula = random_sat(
        variables, clauses, length, model=model, max_weight=max_weight, density=density, seed=seed
    )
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
    planted: Annotated[bool, Option("--planted", help="Make it satisfiable.")] = False,
    density: Density = None,
) -> None:
    """Random or planted Max-k-XOR."""
    _deliver(
        random_xor(variables, clauses, length, planted=planted, density=density, seed=seed), out
    )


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


@app.command()
def heavy_hex(
    variables: Variables,
    cubic: Annotated[bool, Option("--cubic/--quadratic", help="With terms of three spins.")] = True,
    seed: Seed = None,
    out: Out = None,
) -> None:
    """A spin glass on the heavy-hex lattice. 156 spins fill a Heron device."""
    _deliver(structured.random_heavy_hex(variables, cubic=cubic, seed=seed), out)


@app.command()
def labs(variables: Variables, out: Out = None) -> None:
    """Low-autocorrelation binary sequences: one problem for each length."""
    _deliver(structured.labs(variables), out)


@app.command()
def partition(
    variables: Variables, max_weight: MaxWeight = 100, seed: Seed = None, out: Out = None
) -> None:
    """Number partitioning."""
    _deliver(structured.random_partition(variables, max_weight=max_weight, seed=seed), out)


@app.command()
def colouring(
    nodes: Annotated[int, Option("--nodes", "-n", help="The number of nodes.")],
    colours: Annotated[int, Option("--colours", "-k", help="The number of colours.")] = 3,
    probability: Annotated[float, Option("--probability", "-p", help="That of each edge.")] = 0.5,
    seed: Seed = None,
    out: Out = None,
) -> None:
    """Colouring G(n, p), as a model with a variable for each node and colour."""
    _deliver(structured.random_colouring(nodes, colours, probability, seed=seed), out)


@app.command()
def portfolio(
    variables: Variables,
    chosen: Annotated[int | None, Option(help="The assets to hold, by default half.")] = None,
    risk: Annotated[float, Option(help="The weight of the variance.")] = 0.5,
    seed: Seed = None,
    out: Out = None,
) -> None:
    """A portfolio of a fixed number of assets, as a model."""
    _deliver(structured.random_portfolio(variables, chosen, risk=risk, seed=seed), out)


def _deliver(problem: Problem, out: Path | None) -> None:
    if out is None:
        print(format_problem(problem), end="")
    else:
        write_problem(problem, out)

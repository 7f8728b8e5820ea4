"""Yu et al.: Figures 3, 4, 5 and 10."""

from concurrent.futures import ProcessPoolExecutor
from itertools import product
from pathlib import Path

import pandas as pd
from tables import show, study

import qiskit_qaoa_params as qp
from qiskit_qaoa_params import analysis

LEVELS = [*range(1, 8), *range(8, 65, 8)]
CLAUSES = {"decision": (6, 7, 8), "optimum": (9, 12, 20, 30)}
FEEDBACKS = {"plain QAOA": 0, "adaptive-bias": 0.4}


def infidelity(out: Path) -> None:
    """Infidelity and the share of right verdicts, by clause density and depth."""
    runs = study("yu", out).frame()
    runs["density"] = runs.num_terms / runs.num_variables
    runs["infidelity"] = 1 - runs.success_probability
    runs["right"] = ((runs.energy < 0.5) == (runs.lowest_cost < 0.5)).astype(float)
    show("Infidelity", runs, ["strategy", "depth"], "density", "infidelity", 2, "error")
    show("Right verdicts", runs, ["strategy", "depth"], "density", "right", 2)


def levels(out: Path) -> None:
    """Figure 5: the first level that gives the right verdict, or an infidelity of 0.1 or less."""
    for task, clauses in CLAUSES.items():
        cases = list(product([task], FEEDBACKS, clauses, range(50)))
        runs = pd.DataFrame(cases, columns=["task", "strategy", "clauses", "seed"])
        with ProcessPoolExecutor() as pool:
            runs["level"] = list(pool.map(_level, *zip(*cases, strict=True)))
        show(f"Levels to the {task}", runs, "strategy", "clauses", "level", 1, "error")


def _level(task: str, name: str, clauses: int, seed: int) -> int:
    """The last level stands for any higher one too, as in the paper."""
    problem = qp.random_one_in_three(10, clauses, seed=seed)
    is_satisfiable = qp.Simulator(problem).cost_bounds[0] < 0.5
    strategy = qp.AdaptiveBias(feedback=FEEDBACKS[name])

    def is_solved(level: int) -> bool:
        result = qp.solve(problem, strategy, level, seed=seed, readout_shots=0)
        if task == "decision":
            return analysis.decide(result).satisfiable == is_satisfiable
        return result.success_probability >= 0.9

    return next(filter(is_solved, LEVELS[:-1]), LEVELS[-1])

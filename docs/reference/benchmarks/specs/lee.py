"""Lee et al.: Figures 2 and 3, on 30 graphs of which no two are isomorphic."""

from itertools import count
from pathlib import Path

import networkx as nx
import pandas as pd
from tables import show, study

import qiskit_qaoa_params as qp
from qiskit_qaoa_params import analysis

CLASSES = {
    "3-regular": lambda seed: qp.random_regular(10 + 2 * (seed % 2), 3, seed=seed),
    "4-regular": lambda seed: qp.random_regular(10 + seed % 3, 4, seed=seed),
    "G(n, p)": lambda seed: qp.random_gnp(10 + seed % 3, 0.3 + 0.05 * (seed % 10), seed=seed),
}


def sweeps(out: Path) -> None:
    """ε, r and r_c from the bilinear start, by the number of sweeps and the class of graph."""
    runs = _trade_offs("lee", out)
    for measure, digits in {"error": 4, "cost_ratio": 2, "cumulative_cost_ratio": 2}.items():
        show(measure, runs, "depth", "k", measure, digits, "error")
    show("Median error", runs, "depth", "k", "error", 4, "median")
    show("error by class", runs, "group", "k", "error", 4, "error")
    print(runs[runs.k == "2"].nlargest(5, "error").to_string())


def from_tqa(out: Path) -> None:
    """The same from the TQA start, with Nelder–Mead."""
    runs = _trade_offs("lee-tqa", out)
    show("error", runs, "depth", "k", "error", 4, "error")
    show("cost_ratio", runs, "depth", "k", "cost_ratio", 2, "error")


def _trade_offs(name: str, out: Path) -> pd.DataFrame:
    problems = [{"path": _graphs(draw), "label": label} for label, draw in CLASSES.items()]
    stored = study(name, out, problems=problems)
    runs = list(stored.frame().itertuples())
    full = {(r.problem, r.depth): stored.result(r.id) for r in runs if r.strategy == "full"}
    return pd.DataFrame(
        {
            "group": run.group,
            "depth": run.depth,
            "k": str(result.options["k"]),
            "bipartite": nx.is_bipartite(_network(result.problem)),
            **vars(analysis.trade_off(result, full[run.problem, run.depth])),
        }
        for run in runs
        if run.strategy != "full"
        for result in [stored.result(run.id)]
    )


def _graphs(draw) -> list[qp.MaxCut]:
    """The first ten draws that are isomorphic to no earlier one."""
    kept = []
    for graph in map(draw, count()):
        if not any(nx.is_isomorphic(_network(graph), _network(other)) for other in kept):
            kept.append(graph)
        if len(kept) == 10:
            break
    return kept


def _network(graph: qp.MaxCut) -> nx.Graph:
    return nx.Graph(edge[:2] for edge in graph.edges)

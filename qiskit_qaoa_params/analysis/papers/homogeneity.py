"""Whether assignments of one cost have like neighbours, as the proxy assumes (Sud et al.)."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qiskit_qaoa_params.ansatz.vectors import Vector
from qiskit_qaoa_params.errors import InputError
from qiskit_qaoa_params.problems import Problem, as_problem
from qiskit_qaoa_params.problems.terms import assignments
from qiskit_qaoa_params.simulation import check_fits
from qiskit_qaoa_params.simulation.proxy import Ensemble

Table = NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class Homogeneity:
    """``n(x; d, c)``, the assignments of cost ``c`` at distance ``d`` from ``x``, by x's cost c'.

    Tables are indexed ``[c', d, c]``, and are NaN where no assignment has the cost c'. As in the
    paper, a cost counts cut edges or satisfied equations, and for SAT violated clauses. It goes up
    to the instances' mean number of constraints.

    Attributes:
        mean: The mean over every ``x`` of cost c' in every instance.
        deviation: The standard deviation over the same.
        analytic: Eq. 11's ``N(c'; d, c)``.
        chances: The class's ``P(c')``.
    """

    mean: Table
    deviation: Table
    analytic: Table
    chances: Vector

    @property
    def relative_deviation(self) -> Table:
        """The deviation over the mean, as in Figure 2. NaN where the mean is 0."""
        return np.asarray(self.deviation / np.where(self.mean > 0, self.mean, np.nan))

    @property
    def correlations(self) -> Vector:
        """Pearson's correlation of ``mean`` and ``analytic`` for each c', as in Figure 3."""
        pairs = zip(self.mean, self.analytic, strict=True)
        return np.array([np.corrcoef(a.ravel(), b.ravel())[0, 1] for a, b in pairs])


def homogeneity(problems: Iterable[Any]) -> Homogeneity:
    """Count every assignment's neighbours by distance and cost, in instances of one random class.

    Args:
        problems: Instances of one size that the proxy's analytic model suits, such as unweighted
            graphs. They must be small enough to enumerate.

    Raises:
        InputError: There is none, they are not of one class, or they are too large.
    """
    if not isinstance(problems, list | tuple | Iterator):
        raise InputError("homogeneity takes a list of problems, even if there is only one")
    instances = list(map(as_problem, problems))
    classes = list(map(Ensemble.of, instances))
    if len({(each.num_variables, each.length, each.parity) for each in classes}) != 1:
        raise InputError("homogeneity needs one or more problems of one kind and one size")
    ensemble = replace(classes[0], num_terms=round(np.mean([each.num_terms for each in classes])))
    n, m = ensemble.num_variables, ensemble.num_terms
    check_fits(n, 24 * (n + 1) * (m + 1), "counting the neighbours of")

    seen, (sums, squares) = np.zeros(m + 1), np.zeros((2, m + 1, n + 1, m + 1))
    for problem, own in zip(instances, classes, strict=True):
        has_cost = (_costs(problem, own)[:, np.newaxis] == np.arange(m + 1)).astype(float)
        counts = _by_distance(has_cost, n)
        seen += has_cost.sum(axis=0)
        sums += np.tensordot(has_cost, counts, (0, 0))
        squares += np.tensordot(has_cost, counts**2, (0, 0))
    mean, square = np.array([sums, squares]) / np.where(seen, seen, np.nan)[:, None, None]
    deviation = np.sqrt((square - mean**2).clip(0))
    # Equations hold as often as they fail, so the class is the same whichever are counted.
    return Homogeneity(mean, deviation, ensemble.neighbors(), ensemble.model().chances)


def _costs(problem: Problem, ensemble: Ensemble) -> Vector:
    costs = problem.terms.costs(assignments(problem.num_variables))
    violated = np.rint((costs - ensemble.lowest) / ensemble.weight)
    return np.asarray(ensemble.num_terms - violated if ensemble.parity else violated)


def _by_distance(values: Table, size: int) -> Table:
    """Sum ``values[y]`` over all y at each distance from each x, taking in one bit at a time."""
    sums, index = np.zeros((len(values), size + 1, values.shape[1])), np.arange(len(values))
    sums[:, 0] = values
    for bit in range(size):
        sums[:, 1:] += sums[index ^ (1 << bit), :-1]
    return sums

"""The zoo's reference: a long search on the instance itself, which knows its solution.

It shares only the simulator with the strategies. It descends on every angle from the best of many
ramps and flat schedules, and from the best angles of each smaller depth in turn.
"""

from itertools import product

import numpy as np
from scipy.optimize import minimize

import qiskit_qaoa_params as qp
from qiskit_qaoa_params.problems.terms import assignments

_DESCENTS = 8


class Truth:
    """The lead over a guess and the success probability of any angles on one instance."""

    def __init__(self, problem):
        self.simulator = qp.Simulator(problem, threads=1)
        costs = problem.terms.costs(assignments(problem.num_variables))
        self.guess, self.spread = costs.mean(), costs.std()
        self.limit = costs.min() + 1e-9 * self.spread
        flipped = costs[np.arange(costs.size) ^ (1 << np.arange(problem.num_variables))[:, None]]
        self.flip = np.sqrt(np.mean((flipped - costs) ** 2))

    def lead(self, angles):
        return (self.guess - self.simulator.energy(angles)) / self.spread

    def success(self, angles):
        return self.simulator.run(angles).success_probability()

    def best(self, figure, depth):
        """Return the highest "lead" or "success" that the search finds."""
        value = getattr(self, figure)
        found = [self._descent(figure, each) for each in self._scan(value, depth)[:_DESCENTS]]
        grown = self._scan(value, 2)[0]
        for layers in range(2, depth + 1, 1 + depth // 12):
            grown = self._descent(figure, _stretched(grown, layers))
        found.append(self._descent(figure, _stretched(grown, depth)))
        return max(map(value, found))

    def _scan(self, value, depth):
        rise = (np.arange(depth) + 0.5) / depth
        shapes = [(rise, 1 - rise), (0.4 + 0.2 * rise, 0.6 - 0.2 * rise)]
        grid = product(shapes, np.geomspace(0.25, 16, 13), [0.2, 0.35, 0.5, 0.7, 1.0])
        starts = [qp.Angles(g * up / self.flip, b * down) for (up, down), g, b in grid]
        return sorted(starts, key=value, reverse=True)

    def _descent(self, figure, start):
        def angles(point):
            return qp.Angles(point[: start.depth] / self.flip, point[start.depth :])

        def loss(point):
            state = self.simulator.run(angles(point))
            if figure == "lead":
                value, slopes, factor = state.energy() / self.spread, state.gradient(), self.spread
            else:
                chance = state.success_probability() + 1e-12
                value, factor = -np.log(chance), -chance
                slopes = state.gradient(lambda costs: costs <= self.limit)
            return value, np.concatenate([slopes[0] / self.flip, slopes[1]]) / factor

        point = np.concatenate([start.gammas * self.flip, start.betas])
        options = {"maxiter": 150, "ftol": 1e-6}
        return angles(minimize(loss, point, jac=True, method="L-BFGS-B", options=options).x)


def _stretched(angles, depth):
    old, new = np.linspace(0, 1, angles.depth), np.linspace(0, 1, depth)
    return qp.Angles(np.interp(new, old, angles.gammas), np.interp(new, old, angles.betas))

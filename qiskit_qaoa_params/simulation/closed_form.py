"""The energy of one layer on a quadratic cost, by formula.

For ``C = Σ h_i Z_i + Σ J_ij Z_i Z_j``, write ``c(x) = cos 2γx`` and ``s(x) = sin 2γx``. Then::

    ⟨Z_i⟩     = -sin 2β · s(h_i) Π_k c(J_ik)
    ⟨Z_i Z_j⟩ = -½ sin 4β · s(J_ij) [Π c(J_ik) + Π c(J_jk)]
                -½ sin² 2β · [Π c(J_ik + J_jk) - Π c(J_ik - J_jk)]

In the second formula ``k`` runs over all spins but ``i`` and ``j``, and over one more, to which
each spin is coupled by its field.
"""

from __future__ import annotations

import math
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qiskit_qaoa_params.ansatz.angles import Angles, Gradient
from qiskit_qaoa_params.problems.phases.operator import has_phase
from qiskit_qaoa_params.problems.terms import MAX_PAULI_TERMS
from qiskit_qaoa_params.simulation.light_cones import Hypergraph
from qiskit_qaoa_params.simulation.method import Method

# f(x + iε) = f(x) + iε f'(x) to the last bit, since no difference is taken.
_COMPLEX_STEP = 1e-20
# It has no rival on dense graphs, so it is allowed long: enough for 2,000 nodes, all joined.
_STEPS_PER_AMPLITUDE = 8


class ClosedForm(Method):
    """Exact energies and gradients at depth 1, for terms of at most two variables."""

    name = "closed-form"

    def work(self, depth: int, limit: float = math.inf) -> float:
        """Return its steps, one for each pair of terms that share a variable, as amplitudes."""
        return self._steps / _STEPS_PER_AMPLITUDE if depth == 1 else math.inf

    def describe(self, depth: int) -> str:
        """Return the method as a note names it."""
        return "the closed form for depth 1"

    def energy(self, angles: Angles) -> float:
        """Return ``⟨C⟩``."""
        return float(self._energy(angles.gammas.item(), angles.betas.item())[0])

    def energy_and_gradient(self, angles: Angles) -> tuple[float, Gradient]:
        """Return ``⟨C⟩`` and its derivatives."""
        step = _COMPLEX_STEP / self.problem.typical_weight
        energy, by_beta = self._energy(angles.gammas.item() + 1j * step, angles.betas.item())
        return float(energy.real), Gradient(
            np.array([energy.imag / step]), np.array([by_beta.real])
        )

    @property
    def applies(self) -> bool:
        """Whether no term has more than two variables."""
        return self._steps < math.inf

    def correlations(self, angles: Angles) -> dict[tuple[int, ...], float]:
        """Return each ``⟨Z_i⟩``, and ``⟨Z_i Z_j⟩`` for each coupling."""
        beta, phases = angles.betas.item(), 2 * angles.gammas.item() * self._ising[1].toarray()
        size = len(phases)
        alone = -np.sin(2 * beta) * np.sin(phases[:, size]) * np.cos(phases[:, :size]).prod(axis=1)
        means: dict[tuple[int, ...], float] = {(i,): mean for i, mean in enumerate(alone.tolist())}
        for i, j in np.argwhere(np.triu(phases[:, :size])).tolist():
            others = np.setdiff1d(np.flatnonzero(phases[[i, j]].any(axis=0)), (i, j))
            a, b = phases[i, others], phases[j, others]
            apart = np.sin(phases[i, j]) * (np.cos(a).prod() + np.cos(b).prod())
            shared = np.cos(a + b).prod() - np.cos(a - b).prod()
            means[i, j] = -(np.sin(4 * beta) * apart + np.sin(2 * beta) ** 2 * shared) / 2
        return means

    def _energy(self, gamma: complex, beta: float) -> NDArray[Any]:
        """Return the energy and its derivative by β."""
        from qiskit_qaoa_params.simulation.closed_form_kernel import sum_over_terms

        constant, couplings = self._ising
        phases = 2 * gamma * couplings.data
        sums = sum_over_terms(
            couplings.indptr, couplings.indices, couplings.data, np.cos(phases), np.sin(phases)
        )
        factors = np.array([np.sin(2 * beta), np.sin(4 * beta) / 2, np.sin(2 * beta) ** 2 / 2])
        slopes = np.array([2 * np.cos(2 * beta), 2 * np.cos(4 * beta), np.sin(4 * beta)])
        return np.array([constant - factors @ sums, -slopes @ sums])

    @cached_property
    def _steps(self) -> float:
        graph, clauses = Hypergraph(self.problem), self.problem.terms.clauses
        is_quadratic = graph.orders.max(initial=0) <= 2 and 4 * len(clauses) <= MAX_PAULI_TERMS
        applies = is_quadratic and not has_phase(self.problem)
        return int(graph.degrees @ graph.degrees) if applies else math.inf

    @cached_property
    def _ising(self) -> tuple[float, Any]:
        """The constant, and the sparse, symmetric ``J`` with the fields as one more column."""
        from scipy.sparse import csr_array

        terms, size = self.problem.terms, self.problem.num_variables
        if terms.clauses:
            terms = terms.expanded()
        pairs = np.array([(*spins, size)[:2] for spins, _ in terms.products], dtype=int)
        weights = np.array([weight for _, weight in terms.products], dtype=float)
        upper = csr_array((weights, tuple(pairs.reshape(-1, 2).T)), shape=(size + 1, size + 1))
        return terms.constant, (upper + upper.T)[:size].sorted_indices()

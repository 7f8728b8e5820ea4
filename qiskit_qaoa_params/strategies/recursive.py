"""Recursive QAOA, by Bravyi, Kliesch, Koenig and Tang."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import combinations

from qiskit_qaoa_params.ansatz.angles import Angles
from qiskit_qaoa_params.ansatz.schedules import padded
from qiskit_qaoa_params.errors import InputError
from qiskit_qaoa_params.execution import Context
from qiskit_qaoa_params.problems import Problem, Terms
from qiskit_qaoa_params.problems.reduction import Reduction
from qiskit_qaoa_params.simulation.closed_form import ClosedForm
from qiskit_qaoa_params.strategies.annealing.qaa_init import normalized_ramp
from qiskit_qaoa_params.strategies.auto import Auto
from qiskit_qaoa_params.strategies.options import option
from qiskit_qaoa_params.strategies.strategy import GradientName, Strategy

_SAMPLED_VARIABLES = 20  # Beyond this a simulated round takes too long to repeat for each variable.
_TRAINING_SHARE = 0.5


@dataclass(frozen=True, kw_only=True)
class Recursive(Strategy):
    """Fixes the strongest correlation, shrinks the problem, and repeats (Bravyi et al.)."""

    name = "recursive"
    any_mixer = False

    gradient: GradientName = option("auto", "How each round finds gradients.")
    shots: int = option(2048, "The shots of each round, if values are exact.", above=0, most=10**6)

    def most_samples(self, problem: Problem) -> int:
        """Return the shots of a round for each variable."""
        return self.shots * problem.num_variables

    def find_angles(self, context: Context, depth: int) -> Angles:
        """Return the angles of the first round, and offer the answer of the last."""
        reduction, rounds = Reduction.of(context.problem), list[Angles]()
        if takes_formula(context):
            context.note(f"Rounds on over {_SAMPLED_VARIABLES} variables had depth 1, by formula.")
        while size := len(reduction.problem.terms.variables):
            smaller, before = context.reduced(reduction.problem), reduction
            with context.stage("recursion", share=1 / size):
                angles, means = self._round(smaller, depth, rounds[-1] if rounds else None)
                rounds.append(angles)
                strongest = max(means, key=lambda variables: abs(means[variables]))
                parity = int(means[strongest] < 0)
                both = [reduction.fixed(strongest, each) for each in (parity, 1 - parity)]
                reduction = max(both, key=lambda each: context.problem.may_hold(each.origins))
            if reduction is before:
                context.note(f"The recursion stopped with {size} variables left, and no answer.")
                break
        else:
            context.offer(reduction.expanded([0]), self.name)
        return padded(rounds[0], depth) if rounds else normalized_ramp(context.problem, depth)

    def _round(
        self, context: Context, depth: int, last: Angles | None
    ) -> tuple[Angles, dict[tuple[int, ...], float]]:
        """Return trained angles, and the mean of Z on each variable and each joined pair."""
        problem, can_sample = context.problem, context.can_sample(depth)
        by_formula = takes_formula(context) or (not can_sample and _has_formula(context))
        if not (by_formula or can_sample):
            raise InputError(
                "recursive needs samples, or on builtin terms of two variables at most"
            )
        layers = 1 if by_formula else depth
        # Exact values can afford a fresh start, which no earlier round has left in a wrong valley.
        angles = last if context.noisy and last else normalized_ramp(problem, layers)
        with context.stage("recursion", share=_TRAINING_SHARE):
            start = None if context.noisy and not last else angles
            trainer = Auto(start=start, objective="mean", gradient=self.gradient)
            angles = trainer.find_angles(context, layers)
        if by_formula:
            context.book_classical(1)
            return angles, ClosedForm(problem).correlations(angles)
        spins = 1.0 - 2.0 * context.sample(angles, self.shots)
        return angles, {some: spins[:, some].prod(axis=1).mean() for some in _joined(problem.terms)}


def takes_formula(context: Context) -> bool:
    """Tell whether a round takes its correlations from the closed form, and not from shots."""
    return context.problem.num_variables > _SAMPLED_VARIABLES and _has_formula(context)


def _has_formula(context: Context) -> bool:
    return "gradients" in context.offers and ClosedForm(context.problem).applies


def _joined(terms: Terms) -> list[tuple[int, ...]]:
    groups = [each.variables for each in terms.clauses] + [
        each.variables for each in terms.products
    ]
    pairs = sorted({pair for group in groups for pair in combinations(group, 2)})
    return [*((variable,) for variable in terms.variables), *pairs]

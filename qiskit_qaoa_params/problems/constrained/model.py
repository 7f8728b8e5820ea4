"""A model with whole-number variables, an objective and linear constraints."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from itertools import product
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from qiskit_qaoa_params.ansatz.mixers import Cardinality
from qiskit_qaoa_params.errors import InputError
from qiskit_qaoa_params.problems import checks
from qiskit_qaoa_params.problems.constrained.bounds import with_implied_bounds
from qiskit_qaoa_params.problems.constrained.parts import (
    Constraint,
    as_variable,
    checked_constraint,
    checked_variable,
)
from qiskit_qaoa_params.problems.constrained.penalty import (
    STAND_INS,
    chosen_penalty,
    is_small_knapsack,
    stand_in_penalty,
)
from qiskit_qaoa_params.problems.constrained.rows import (
    Linear,
    Monomial,
    Row,
    exact,
    place_values,
    reach,
)
from qiskit_qaoa_params.problems.polynomials import Qubo
from qiskit_qaoa_params.problems.problem import Problem
from qiskit_qaoa_params.problems.terms import Clause, Motif


class ConstrainedModel(Problem):
    """Whole numbers within bounds, a polynomial objective, and linear constraints.

    Its bits are those of the variables, in order, and then any slack. The cost is the objective,
    negated if it is maximised, plus ``penalty`` times a measure of each broken constraint. Models
    usually come from :func:`read_problem` or :func:`as_problem`.

    Args:
        variables: ``(name, lower, upper)`` for each, or ``(name,)`` for a binary one. A bound
            of ``None`` is worked out from the constraints.
        objective: Tuples of variables, counted from 0, with their weights, as for a ``Qubo``.
        constraints: ``(name, {variable: weight}, lower, upper)``. A bound may be ``None``.
        maximize: The objective's sense.
        penalty: What it costs to break a constraint. By default it is chosen.
        slack: Whether an inequality may take slack bits, which keep the cost quadratic. With
            ``False`` it becomes clauses, as in :meth:`without_slack`. By default a small knapsack
            becomes clauses unless you give a penalty, and anything else takes slack bits.

    Raises:
        InputError: A variable has no finite bounds, or a constraint cannot be met.
    """

    kind = "model"
    is_constrained = True

    def __init__(
        self,
        variables: Iterable[Sequence[Any]],
        objective: Mapping[tuple[int, ...], float] | Iterable[tuple[Iterable[int], float]],
        constraints: Iterable[Sequence[Any]] = (),
        *,
        maximize: bool = False,
        penalty: float | None = None,
        slack: bool | None = None,
    ) -> None:
        given = list(map(as_variable, variables))
        names = [variable.name for variable in given]
        if len(set(names)) < len(names):
            raise InputError("two variables have the same name")
        goal = Qubo(objective, num_variables=len(names) or None, labels=names or None)
        self.objective = goal.coefficients
        self.constraints = tuple(checked_constraint(each, len(names)) for each in constraints)
        self.variables = tuple(map(checked_variable, with_implied_bounds(given, self.constraints)))
        self.maximize = bool(maximize)
        if penalty is not None and not checks.checked_weight(penalty) > 0:
            raise InputError(f"a penalty must be positive, not {penalty}")
        self._given_penalty = None if penalty is None else float(penalty)
        labels = self._encode()
        self._num_value_bits = len(labels)
        named = [(each.name, row) for each in self.constraints if (row := self._row(each))]
        self.rows = [row for _, row in named]
        self._given_slack = slack
        if slack is None:
            slack = penalty is not None or not is_small_knapsack(len(labels), self.rows)
        self._allows_slack = bool(slack)
        self._slacks: list[tuple[Row, list[int]]] = []
        self._products_paid: list[Monomial] = []
        self._clauses_paid: list[Clause] = []
        for name, row in named:
            products, clauses, count = row.penalty(len(labels) if slack else None)
            self._slacks += [(row, list(range(len(labels), len(labels) + count)))] * (count > 0)
            self._products_paid += products
            self._clauses_paid += clauses
            labels += [f"slack {name}[{place}]" for place in range(count)]
        if not labels:
            raise InputError("the model has no variable that is both used and free")
        self.num_terms = sum(bool(term) for term, _ in self.objective) + len(self.constraints)
        self.num_variables = checks.checked_size(None, len(labels), len(self._products_paid))
        self.labels = labels

    @property
    def num_value_bits(self) -> int:
        """How many of the first bits hold the variables. The others are slack bits."""
        return self._num_value_bits

    @cached_property
    def penalty(self) -> float:
        """What it costs to miss a constraint by one step or, if it has slack, a typical weight."""
        if not self.stand_ins_used:
            return self._given_penalty or 1.0
        return chosen_penalty(self.num_value_bits, self.unpenalised.coefficients, self.rows)

    @property
    def stand_ins_used(self) -> int:
        """How many stand-ins choose the penalty."""
        return STAND_INS if self.rows and self._given_penalty is None else 0

    @property
    def chosen(self) -> dict[str, float | bool]:
        """The arguments ``penalty`` and ``slack``, where they were not left to their defaults."""
        given = {"penalty": self._given_penalty, "slack": self._given_slack}
        return {name: value for name, value in given.items() if value is not None}

    def with_penalty(self, penalty: float) -> ConstrainedModel:
        """Return the same model with a penalty of your choice.

        A knapsack then takes slack bits, unless :meth:`without_slack` has said otherwise.
        """
        return ConstrainedModel(**self._arguments(penalty, self._given_slack))

    def without_slack(self) -> ConstrainedModel:
        """Return the same model with clauses in place of slack bits.

        Each minimal set of bits that breaks an inequality becomes a clause, so the smallest miss
        costs the whole penalty. That takes fewer qubits, but the cost is no longer quadratic, and
        the clauses about double with each bit of the constraint.

        Raises:
            InputError: A constraint would take over 1,000 clauses.
        """
        return ConstrainedModel(**self._arguments(self._given_penalty, slack=False))

    @cached_property
    def cardinalities(self) -> tuple[Cardinality, ...]:  # type: ignore[override]
        """Its constraints that fix the number of ones among some bits."""
        return tuple(
            Cardinality(row.bits, abs(row.lower))
            for row in self.rows
            if row.lower == row.upper and len(set(row.weights)) == 1
        )

    def values(self, assignment: ArrayLike) -> dict[Hashable, int]:
        """Return the value of each of the model's variables, by its name."""
        bits = self._bits(assignment).tolist()
        return {
            variable.name: variable.lower + sum(value for bit, value in places if bits[bit])
            for variable, places in zip(self.variables, self._places, strict=True)
        }

    def relaxed_bits(self, values: Mapping[Hashable, float] | Sequence[float]) -> list[float]:
        """Return the bits of these values. A value between two whole numbers mixes their bits."""
        names = [variable.name for variable in self.variables]
        bits = [0.5] * self.num_variables
        given = zip(self.variables, self._places, checks.in_order(values, names), strict=True)
        for (name, lower, upper), places, value in given:
            below, part = divmod(checks.within(name, value, lower, upper) - lower, 1)
            ends = _digits(upper - lower, np.minimum([int(below), int(below) + 1], upper - lower))
            for (bit, _), one, other in zip(places, *ends.tolist(), strict=False):
                bits[bit] = (1 - part) * one + part * other
        return bits

    def describe(self, assignment: ArrayLike) -> dict[str, float | bool]:
        """Return whether the values are feasible, and the objective in its own sense."""
        values = list(self.values(assignment).values())
        objective = math.fsum(w * math.prod(values[v] for v in term) for term, w in self.objective)
        is_feasible = math.isfinite(self.feasible_costs(self._bits(assignment)[np.newaxis])[0])
        return {"feasible": is_feasible, "objective": objective}

    def feasible_costs(self, bits: NDArray[np.bool_]) -> NDArray[np.float64]:
        """Return each row's cost without penalties, or infinity if it is infeasible.

        Slack bits are not looked at: they are no part of an answer.
        """
        kept = np.arange(len(bits))
        costs = np.full(len(bits), math.inf)
        for row in self._highest_rows_first:
            if not (holds := row.distances(bits) == 0).all():
                kept, bits = kept[holds], bits[holds]
                if not kept.size:
                    return costs
        costs[kept] = self.unpenalised.terms.costs(bits)
        return costs

    def canonical(self, bits: NDArray[np.bool_]) -> NDArray[np.bool_]:
        """Return the one string for each row's values, with the slack that suits them best."""
        bits = bits.copy()
        for places in self._places:
            if len(places) > 1:
                columns, values = map(list, zip(*places, strict=True))
                bits[:, columns] = _digits(sum(values), bits[:, columns] @ np.array(values))
        for row, columns in self._slacks:
            bits[:, columns] = _digits(row.slack_steps, row.best_slack(bits))
        return bits

    def may_hold(self, origins: Sequence[tuple[int | None, int]]) -> bool:
        """Tell whether each constraint's bounds are still within reach."""
        for row in self.rows:
            fixed, free = 0, defaultdict[int | None, int](int)
            for bit, weight in zip(row.bits, row.weights, strict=True):
                follows, is_flipped = origins[bit]
                fixed += weight * is_flipped
                free[follows] += 0 if follows is None else weight * (1 - 2 * is_flipped)
            least, most = reach(tuple(free.values()))
            if fixed + least > row.upper or fixed + most < row.lower:
                return False
        return True

    def compact(self) -> tuple[Problem, tuple[int, ...]]:
        """Return the model itself, whose unused variables have no bits to begin with."""
        return self, tuple(range(self.num_variables))

    def summary(self) -> dict[str, Any]:
        """Return the kind, the bits and terms, and the model's own size, sense and penalty."""
        return super().summary() | {
            "num_model_variables": len(self.variables),
            "num_constraints": len(self.constraints),
            "sense": "maximize" if self.maximize else "minimize",
            "penalty": self.penalty,
        }

    def to_dict(self) -> dict[str, Any]:
        """Return the kind and the constructor's arguments, ready for JSON."""
        # With its penalty given, a model takes slack bits unless it is told not to.
        slack = None if self._allows_slack else False
        return {"kind": self.kind, **self._arguments(self.penalty, slack)}

    def motifs(self) -> Iterator[Motif]:
        """Yield the terms of the objective and of the penalties."""
        paid = ((bits, self.penalty * weight) for bits, weight in self._products_paid)
        yield from self.unpenalised.motifs()
        yield from Qubo(paid).motifs()
        yield from ((Clause(literals, self.penalty),) for literals, _ in self._clauses_paid)

    def _arguments(self, penalty: float | None = None, slack: bool | None = None) -> dict[str, Any]:
        return {
            "variables": [[checks.plain_label(name), *rest] for name, *rest in self.variables],
            "objective": [[list(term), weight] for term, weight in self.objective],
            "constraints": [
                [name, list(map(list, terms)), *bounds] for name, terms, *bounds in self.constraints
            ],
            "maximize": self.maximize,
            "penalty": penalty,
            **({} if slack is None else {"slack": slack}),
        }

    def _encode(self) -> list[Hashable]:
        """Give each variable that is used its bits and their place values, and name the bits."""
        used = {v for term, weight in self.objective if weight for v in term}
        used |= {v for constraint in self.constraints for v, weight in constraint.terms if weight}
        labels: list[Hashable] = []
        self._places: list[list[tuple[int, int]]] = []
        for index, (name, lower, upper) in enumerate(self.variables):
            values = place_values(upper - lower) if index in used else []
            self._places.append(list(enumerate(values, len(labels))))
            labels += [name] if len(values) == 1 else [f"{name}[{k}]" for k in range(len(values))]
        return labels

    @cached_property
    def unpenalised(self) -> Qubo:
        """The cost without penalties: the objective on the bits, negated if it is maximised."""
        weights: dict[tuple[int, ...], float] = defaultdict(float)
        for term, weight in self.objective:
            factors = ([(-1, self.variables[v].lower), *self._places[v]] for v in term)
            for parts in product(*factors):
                bits = tuple(sorted({bit for bit, _ in parts} - {-1}))
                weights[bits] += weight * math.prod(value for _, value in parts)
        sign = -1 if self.maximize else 1
        return Qubo({bits: sign * weight for bits, weight in weights.items() if weight})

    @cached_property
    def _highest_rows_first(self) -> list[Row]:
        """Consecutive strings share their highest bits, so one row may rule them all out."""
        return sorted(self.rows, key=lambda row: -row.bits[0])

    def _row(self, constraint: Constraint) -> Row | None:
        simple, true = (self._on_bits(constraint, number) for number in (exact, Fraction))
        return Row.of(constraint.name, simple, true)

    def _on_bits(self, constraint: Constraint, number: Callable[[float], Fraction]) -> Linear:
        weights: dict[int, Fraction] = defaultdict(Fraction)
        shift = Fraction()
        for variable, weight in constraint.terms:
            shift += number(weight) * self.variables[variable].lower
            for bit, value in self._places[variable]:
                weights[bit] += number(weight) * value
        lower, upper = (None if each is None else number(each) - shift for each in constraint[2:])
        return Linear(weights, lower, upper)


def with_penalty(problem: Problem, penalty: float | None) -> Problem:
    """Return the problem with the user's penalty, if one was given."""
    if penalty is None:
        return problem
    if not isinstance(problem, ConstrainedModel):
        raise InputError(f"a penalty is for a constrained model, and this is {problem.kind}")
    return problem.with_penalty(penalty)


def with_penalty_of(problem: Problem, saved: Problem) -> Problem:
    """Return the saved problem if it is the same model, and this one's penalty is left open."""
    if not (isinstance(problem, ConstrainedModel) and isinstance(saved, ConstrainedModel)):
        return problem
    is_same_model = problem._arguments() == saved._arguments()
    return saved if is_same_model and not problem.chosen and problem != saved else problem


def with_earlier_penalty(problem: Problem) -> ConstrainedModel | None:
    """Return a model with the default penalty of earlier releases, if that is not its own.

    Journals and studies identify a problem by a digest that includes its penalty.
    """
    if not (isinstance(problem, ConstrainedModel) and problem.stand_ins_used):
        return None
    if problem._given_slack is not None:  # No earlier release had that argument.
        return None
    objective = problem.unpenalised.coefficients
    penalty = stand_in_penalty(problem.num_value_bits, objective, problem.rows)
    if penalty == problem.penalty and problem._allows_slack:
        return None
    earlier = ConstrainedModel(**problem._arguments(slack=True))
    earlier.penalty = penalty  # It was chosen, not given, so the ledger still books the stand-ins.
    return earlier


def _digits(width: int, numbers: NDArray[np.int64]) -> NDArray[np.bool_]:
    """Only the last place value is no power of two, and it is used only where it must be."""
    *powers, last = place_values(width) or [0]
    is_high = numbers > sum(powers)
    rest = (numbers - is_high * last)[:, np.newaxis]
    return np.column_stack([rest & np.array(powers, dtype=int) > 0, is_high])

"""Polynomials of any order: Ising models in spins, and QUBO in bits."""

from __future__ import annotations

import re
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence, Set
from numbers import Integral
from typing import Any, Self

from qiskit_qaoa_params.errors import InputError, excerpt
from qiskit_qaoa_params.problems import checks
from qiskit_qaoa_params.problems.problem import Problem
from qiskit_qaoa_params.problems.terms import Clause, Motif, ZProduct, as_products

# Above this order a product of bits stays one clause, rather than 2^order products of Z.
_MAX_EXPANDED_ORDER = 4
_PAULI_TEXT = re.compile(r"[+-]?([IXYZ]{2,}|[iz]{2,}|([IXYZ]_?\d+[\s*]*){2,})")
_TUPLE_TEXT = re.compile(r"[(\[{].*[)\]}]|[\w'\"]+\s*[,*].*|\d+(\s+\d+)+")


class _Polynomial(Problem):
    def __init__(
        self,
        coefficients: Mapping[Any, float] | Iterable[tuple[Iterable[Hashable], float]],
        *,
        num_variables: int | None = None,
        labels: Iterable[Hashable] | None = None,
    ) -> None:
        pairs = coefficients.items() if isinstance(coefficients, Mapping) else coefficients
        given = list(map(_checked_pair, pairs))
        terms, names = checks.by_number([variables for variables, _ in given], labels)
        self.coefficients = tuple(zip(terms, (weight for _, weight in given), strict=True))
        needed = checks.needed_by_variables(terms)
        self.num_terms = sum(bool(variables) for variables, _ in self.coefficients)
        self.num_variables = checks.checked_size(num_variables, needed, self.num_terms)
        self.labels = names

    def _arguments(self) -> dict[str, Any]:
        return {"coefficients": [[list(variables), w] for variables, w in self.coefficients]}

    def _renumbered(self, new: Sequence[int], num_variables: int) -> Self:
        pairs = [([new[v] for v in variables], w) for variables, w in self.coefficients]
        return type(self)(pairs, num_variables=num_variables)


class Ising(_Polynomial):
    """The cost ``Σ w Z_a Z_b …``, where bit 0 is ``Z = +1`` and bit 1 is ``Z = -1``.

    Args:
        coefficients: Tuples of variables, counted from 0, with their weights, as a mapping or as
            pairs: ``{(0, 1): 1.0, (2,): -0.5, (): 3.0}`` is ``Z₀Z₁ - Z₂/2 + 3``. Variables may
            have names instead, as in ``{("a", "b"): 1.0}``.
        num_variables: The number of spins, or ``None`` for as many as the terms need.
        labels: A name for each variable.

    Raises:
        InputError: A term is malformed, or a weight is not finite.
    """

    kind = "ising"

    def motifs(self) -> Iterator[Motif]:
        """Yield the term of each coefficient."""
        return ((ZProduct(*pair),) for pair in self.coefficients)


class Qubo(_Polynomial):
    """The cost ``Σ w x_a x_b …`` over bits, of any order. The arguments are those of Ising."""

    kind = "qubo"

    def motifs(self) -> Iterator[Motif]:
        """Yield the terms of each coefficient."""
        for variables, weight in self.coefficients:
            all_true = Clause(tuple(-variable - 1 for variable in set(variables)), weight)
            is_short = len(all_true.literals) <= _MAX_EXPANDED_ORDER
            yield as_products(all_true) if is_short else (all_true,)


def _checked_name(key: str) -> str:
    if _PAULI_TEXT.fullmatch(key.strip()):
        advice = "a Pauli string: give solve a SparsePauliOp, or write Z₀Z₁ as the key (0, 1)"
    elif _TUPLE_TEXT.fullmatch(key.strip()):
        advice = "several variables as text: give a tuple such as (0, 1), without quotes"
    else:
        return key
    raise InputError(
        f"the key {excerpt(key)} looks like {advice}. "
        f"If it names one variable, write ({excerpt(key)},)"
    )


def _checked_pair(pair: Any) -> tuple[tuple[Any, ...], float]:
    if not hasattr(pair, "__len__") or len(pair) != 2:
        raise InputError(f"a term is (variables, weight), not {excerpt(pair)}")
    variables, weight = pair
    if isinstance(variables, str):  # One name, not its letters.
        variables = (_checked_name(variables),)
    elif isinstance(variables, Set) and not all(isinstance(each, Integral) for each in variables):
        variables = sorted(variables, key=str)  # A set of strings has another order in each run.
    elif not isinstance(variables, Iterable):
        raise InputError(
            f"a term's variables are a list of whole numbers or of names, not {excerpt(variables)}"
        )
    return tuple(variables), checks.checked_weight(weight)

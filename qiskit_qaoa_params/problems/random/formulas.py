"""Random Max-k-XOR and positive 1-in-3 SAT."""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import combinations, islice

from qiskit_qaoa_params.problems.one_in_three import OneInThree
from qiskit_qaoa_params.problems.random.drawing import Seed, check_sizes, generator, random_clauses
from qiskit_qaoa_params.problems.xor import Xor

Triple = tuple[int, ...]


def random_xor(
    num_variables: int, num_clauses: int | None = None, k: int = 3, *, seed: Seed = None
) -> Xor:
    """Draw equations on ``k`` distinct variables, each with a random parity.

    Args:
        num_variables: ``n``.
        num_clauses: The equations, drawn with repeats. Without it each set of ``k`` variables has
            one with probability ½, which for ``k = 3`` is the MaxE3Lin2 of Sud et al.
        k: The variables in an equation.
        seed: Makes the draw repeatable.
    """
    rng = generator(seed)
    if num_clauses is not None:
        check_sizes(num_variables, num_clauses, k)
        clauses = random_clauses(num_variables, k, rng)
        return Xor(islice(clauses, num_clauses), num_variables=num_variables)
    check_sizes(num_variables, 0, k)
    # Sets of 30 already pass the limit, and counting larger ones could take minutes.
    check_sizes(num_variables, math.comb(num_variables, min(k, num_variables - k, 30)) // 2, k)
    present = (each for each in combinations(range(1, num_variables + 1), k) if rng.random() < 0.5)
    signed = ([first if rng.random() < 0.5 else -first, *rest] for first, *rest in present)
    return Xor(signed, num_variables=num_variables)


def random_one_in_three(
    num_variables: int, num_clauses: int, *, repeats: bool = False, seed: Seed = None
) -> OneInThree:
    """Draw clauses of three distinct variables, none negated.

    Args:
        num_variables: ``n``.
        num_clauses: ``m``.
        repeats: Whether clauses are drawn independently. By default they are distinct, as those
            of Yu et al. are, until every triple of variables has been drawn.
        seed: Makes the draw repeatable.
    """
    check_sizes(num_variables, num_clauses, 3)
    signed = random_clauses(num_variables, 3, generator(seed))
    triples: Iterator[Triple] = (tuple(map(abs, clause)) for clause in signed)
    if not repeats:
        triples = _distinct(triples, math.comb(num_variables, 3))
    return OneInThree(islice(triples, num_clauses), num_variables=num_variables)


def _distinct(triples: Iterator[Triple], possible: int) -> Iterator[Triple]:
    drawn: set[Triple] = set()
    for triple in triples:
        if triple not in drawn:
            yield triple
            drawn.add(triple)
        if len(drawn) == possible:
            drawn.clear()

"""Visits the parity of every pair on a line of ``n`` qubits, in ``n² - 1`` CNOTs.

Two CNOTs take neighbours that hold ``a`` and ``b`` to ``a + b`` and ``a``. So one variable can
travel down the line and leave behind its parity with each of the others. The first of those
parities travels next, and leaves the parities of the second variable, and so on. A swap network
needs three CNOTs a pair. Here, though, one flipped qubit may end as many flipped variables.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

from qiskit_qaoa_params.circuits.routing.network import Network
from qiskit_qaoa_params.circuits.routing.scheduling import Link


def chains_on(line: Sequence[int]) -> Network:
    """Return the network on these qubits, each coupled to the next. It reverses their variables."""
    links = [
        link
        for length in range(len(line), 1, -1)
        for left, right in pairwise(line[:length])
        for link in (Link(right, left), Link(left, right))
    ]
    # The last qubit now holds the first variable, and each other the parity of two neighbours.
    links += [Link(right, left) for right, left in pairwise(line[::-1])]
    return Network(tuple(line), tuple(line[::-1]), tuple(links))

"""Small problems of every kind, full of edge cases, each with its cost from the definition."""

from hypothesis import strategies as st

import qiskit_qaoa_params as qp

WEIGHTS = st.sampled_from([1.0, 1.0, 2.0, 0.0, -1.0, 0.3, -2.75, 100.0])
PENALTIES = {
    qp.Sat: lambda true: true == 0,
    qp.Xor: lambda true: true % 2 == 0,
    qp.OneInThree: lambda true: (true - 1) ** 2,
}


@st.composite
def formulas(draw, size):
    kind = draw(st.sampled_from(list(PENALTIES)))
    literals = st.integers(-size, size).filter(bool)
    clause = st.lists(literals, max_size=3 if kind is qp.OneInThree else 5)
    terms = draw(st.lists(st.tuples(clause, WEIGHTS), max_size=6))

    def cost(x):
        return sum(w * PENALTIES[kind](sum(x[abs(v) - 1] == (v > 0) for v in c)) for c, w in terms)

    return kind([c for c, _ in terms], weights=[w for _, w in terms], num_variables=size), cost


@st.composite
def graphs(draw, size):
    node = st.integers(0, size - 1)
    edges = draw(st.lists(st.tuples(node, node, WEIGHTS), max_size=8))
    problem = qp.MaxCut(edges, num_variables=size)
    return problem, lambda x: -sum(w for u, v, w in edges if x[u] != x[v])


@st.composite
def polynomials(draw, size):
    variables = st.lists(st.integers(0, size - 1), max_size=6)
    terms = draw(st.lists(st.tuples(variables, WEIGHTS), max_size=6))
    if draw(st.booleans()):
        qubo = qp.Qubo(terms, num_variables=size)
        return qubo, lambda x: sum(w * all(x[v] for v in vs) for vs, w in terms)
    ising = qp.Ising(terms, num_variables=size)
    return ising, lambda x: sum(w * (-1) ** sum(x[v] for v in vs) for vs, w in terms)


problems_with_costs = st.integers(1, 5).flatmap(lambda n: formulas(n) | graphs(n) | polynomials(n))

"""A session outside ``solve``, for tests of what strategies are given."""

from qiskit_qaoa_params.evaluators import Session
from qiskit_qaoa_params.evaluators.books import Books
from qiskit_qaoa_params.evaluators.budget import Budget
from qiskit_qaoa_params.evaluators.dispatcher import Dispatcher


def open_session(problem, evaluator, seed=0, **budget):
    books = Books()
    return Session(problem, evaluator, Dispatcher(books, seed, Budget(**budget))), books

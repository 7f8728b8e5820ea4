"""Reading a file's content in one call, and one clean sample of each format."""

import tempfile
import warnings
from pathlib import Path

from qiskit_qaoa_params.errors import QAOAWarning
from qiskit_qaoa_params.formats import read_problem
from qiskit_qaoa_params.problems import MaxCut, Sat

WEIGHTED = Sat([[-1, 4], [2, -3, -4]], weights=[1.5, 3], hard=[[1, -2, 3]])
GRAPH = MaxCut([(0, 1, 1.5), (1, 2, -2), (2, 3, 1), (0, 3, 4)])

SAMPLES = {
    "a.cnf": (
        "p cnf 5 3\n1 -2 3 0\n-1 4 0\n2 0\n",
        Sat([[1, -2, 3], [-1, 4], [2]], num_variables=5),
    ),
    "old.wcnf": ("p wcnf 4 3 9\n9 1 -2 3 0\n1.5 -1 4 0\n3 2 -3 -4 0\n", WEIGHTED),
    "new.wcnf": ("h 1 -2 3 0\n1.5 -1 4 0\n3 2 -3 -4 0\n", WEIGHTED),
    "a.rudy": ("4 4\n1 2 1.5\n2 3 -2\n3 4 1\n1 4 4\n", GRAPH),
    "a.col": ("p edge 4 4\ne 1 2 1.5\ne 2 3 -2\ne 3 4 1\ne 1 4 4\n", GRAPH),
    "a.edges": ("0 1 1.5\n1 2 -2\n2 3 1\n0 3 4\n", GRAPH),
    "a.json": (
        '{"edge list": [\n{"nodes": [0, 1], "weight": 1.5},\n{"nodes": [1, 2], "weight": -2},\n'
        '{"nodes": [2, 3]},\n{"nodes": [0, 3], "weight": 4}\n]}\n',
        GRAPH,
    ),
}


def read(content, name="problem", kind=None, instance=None):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, name)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_problem(path, kind=kind, instance=instance)


def read_despite_warnings(content, name="problem", kind=None):
    with warnings.catch_warnings(action="ignore", category=QAOAWarning):
        return read(content, name, kind)

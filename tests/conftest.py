import gc
import logging
import os
import runpy
import uuid
from pathlib import Path

import pytest

# Parallel workers already fill the cores, and more threads would only spin against each other.
if "PYTEST_XDIST_WORKER" in os.environ:
    for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "RAYON_NUM_THREADS"):
        os.environ.setdefault(variable, "1")

GUARD = Path(__file__).parent / "guard"
runpy.run_path(str(GUARD / "sitecustomize.py"))
os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, [str(GUARD), os.environ.get("PYTHONPATH")]))
for variable in list(os.environ):  # A proxy on loopback would lead past the guard.
    if variable.lower().endswith("_proxy") or variable.startswith("QISKIT_IBM_"):
        del os.environ[variable]


def pytest_collection_finish():
    """Searching the imported libraries for garbage would take a tenth of the run."""
    gc.freeze()
    gc.set_threshold(20_000)


@pytest.fixture(autouse=True)
def data_folder(tmp_path_factory, monkeypatch):
    """Where default journals go. It is made only when one is."""
    folder = tmp_path_factory.getbasetemp() / f"data-{uuid.uuid4().hex}"
    monkeypatch.setenv("XDG_DATA_HOME", str(folder))
    return folder / "qiskit-qaoa-params"


@pytest.fixture(autouse=True)
def lost_figures():
    """A result survives a fault in its scoring. A test must not, unless it clears this list."""
    faults, handler, log = [], logging.Handler(), logging.getLogger("qiskit_qaoa_params.finishing")
    handler.emit = lambda record: faults.append(record.exc_info[1])
    log.setLevel(logging.DEBUG)
    log.addHandler(handler)
    log.propagate = False
    yield faults
    log.removeHandler(handler)
    if faults:
        raise faults[0]


@pytest.fixture
def ibm(monkeypatch):
    """A mock of IBM's service, which the real client then takes for the saved account's."""
    from tests.evaluators.ibm.mock import serving

    with serving(monkeypatch) as mock:
        yield mock

import json
import warnings
from typing import NamedTuple

import pytest

from qiskit_qaoa_params.cli import main


class Run(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out)


@pytest.fixture
def run(capsys):
    def run(*arguments):
        with warnings.catch_warnings():
            warnings.simplefilter("default", UserWarning)
            status = main(list(map(str, arguments)))
        return Run(status, *capsys.readouterr())

    return run

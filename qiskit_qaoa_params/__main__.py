"""``python -m qiskit_qaoa_params`` is the ``qaoa-params`` command."""

import sys

from qiskit_qaoa_params.cli import main

if __name__ == "__main__":
    sys.exit(main())

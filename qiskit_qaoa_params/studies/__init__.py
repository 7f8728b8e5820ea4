"""Studies: many runs, on Dask, stored as they end."""

from qiskit_qaoa_params.studies.running import Tally, run_study
from qiskit_qaoa_params.studies.study import Study, load_study

__all__ = ["Study", "Tally", "load_study", "run_study"]

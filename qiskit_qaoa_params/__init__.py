"""Good QAOA angles for as few shots as possible.

The names exported here are the public interface. Modules below it may change between releases.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from qiskit_qaoa_params.ansatz.angles import Angles, Gradient
from qiskit_qaoa_params.ansatz.mixers import (
    BiasedMixer,
    GroverMixer,
    Mixer,
    VectorMixer,
    WarmStartMixer,
    XMixer,
    XYMixer,
)
from qiskit_qaoa_params.ansatz.schedules import LinearSchedule, Schedule
from qiskit_qaoa_params.classical.comparison import Comparison
from qiskit_qaoa_params.errors import InputError, QAOAWarning, TooLargeError
from qiskit_qaoa_params.evaluators import (
    BuiltinEvaluator,
    CVaR,
    Estimate,
    Evaluator,
    Gibbs,
    Objective,
    Request,
    Solution,
    Usage,
)
from qiskit_qaoa_params.evaluators.noise import depolarizing_noise, uniform_noise
from qiskit_qaoa_params.evaluators.registry import evaluator_for
from qiskit_qaoa_params.execution import Context, Ledger
from qiskit_qaoa_params.execution.answers import Answer
from qiskit_qaoa_params.execution.journal.journal import read_journal
from qiskit_qaoa_params.execution.pending import Pending
from qiskit_qaoa_params.execution.tracker import Progress
from qiskit_qaoa_params.formats import read_angles, read_problem, write_problem
from qiskit_qaoa_params.problems import (
    ConstrainedModel,
    Ising,
    MaxCut,
    OneInThree,
    Problem,
    Qubo,
    Sat,
    Xor,
    as_problem,
    independent_set,
)
from qiskit_qaoa_params.problems.random.formulas import random_one_in_three, random_xor
from qiskit_qaoa_params.problems.random.graphs import (
    random_barabasi_albert,
    random_gnp,
    random_regular,
    random_sk,
)
from qiskit_qaoa_params.problems.random.sat import random_sat
from qiskit_qaoa_params.problems.random.structured import (
    labs,
    random_colouring,
    random_heavy_hex,
    random_partition,
    random_portfolio,
)
from qiskit_qaoa_params.problems.scoring.scores import Score
from qiskit_qaoa_params.simulation import Simulator, State
from qiskit_qaoa_params.solver.evaluate import evaluate
from qiskit_qaoa_params.solver.forecast.curve import Forecast
from qiskit_qaoa_params.solver.forecast.forecaster import forecast
from qiskit_qaoa_params.solver.plan import Plan, plan
from qiskit_qaoa_params.solver.reporting.experiment import Experiment
from qiskit_qaoa_params.solver.reporting.measurement import Measurement, Sample
from qiskit_qaoa_params.solver.result import Evaluation, Result
from qiskit_qaoa_params.solver.score import score
from qiskit_qaoa_params.solver.solve import solve
from qiskit_qaoa_params.solver.train import train
from qiskit_qaoa_params.strategies import (
    ITLW,
    QAA,
    TQA,
    AdaptiveBias,
    AdaptiveBiasFree,
    AdiabaticPassage,
    Auto,
    Bilinear,
    Fourier,
    Homotopy,
    Interp,
    InterpLinear,
    Layerwise,
    OptimizingStrategy,
    Proxy,
    QAAInit,
    RandomStart,
    Recursive,
    Rounds,
    Strategy,
    Trajectories,
    Transfer,
    TransitionStates,
)
from qiskit_qaoa_params.strategies.classical.trained import FamilyScore, Trained
from qiskit_qaoa_params.strategies.strategy import Outcome

# Last, since it adds to what the modules above define.
from qiskit_qaoa_params.aliases import Session  # isort: skip

if TYPE_CHECKING:
    from qiskit_qaoa_params import analysis
    from qiskit_qaoa_params.circuits import CostGate, qaoa_circuit
    from qiskit_qaoa_params.evaluators.qiskit.estimator import EstimatorEvaluator
    from qiskit_qaoa_params.evaluators.qiskit.sampler import SamplerEvaluator
    from qiskit_qaoa_params.primitives import QAOAEstimator, QAOASampler
    from qiskit_qaoa_params.studies import Study, Tally, load_study, run_study

    __version__: str

__all__ = [
    "ITLW",
    "QAA",
    "TQA",
    "AdaptiveBias",
    "AdaptiveBiasFree",
    "AdiabaticPassage",
    "Angles",
    "Answer",
    "Auto",
    "BiasedMixer",
    "Bilinear",
    "BuiltinEvaluator",
    "CVaR",
    "Comparison",
    "ConstrainedModel",
    "Context",
    "CostGate",
    "Estimate",
    "EstimatorEvaluator",
    "Evaluation",
    "Evaluator",
    "Experiment",
    "FamilyScore",
    "Forecast",
    "Fourier",
    "Gibbs",
    "Gradient",
    "GroverMixer",
    "Homotopy",
    "InputError",
    "Interp",
    "InterpLinear",
    "Ising",
    "Layerwise",
    "Ledger",
    "LinearSchedule",
    "MaxCut",
    "Measurement",
    "Mixer",
    "Objective",
    "OneInThree",
    "OptimizingStrategy",
    "Outcome",
    "Pending",
    "Plan",
    "Problem",
    "Progress",
    "Proxy",
    "QAAInit",
    "QAOAEstimator",
    "QAOASampler",
    "QAOAWarning",
    "Qubo",
    "RandomStart",
    "Recursive",
    "Request",
    "Result",
    "Rounds",
    "Sample",
    "SamplerEvaluator",
    "Sat",
    "Schedule",
    "Score",
    "Session",
    "Simulator",
    "Solution",
    "State",
    "Strategy",
    "Study",
    "Tally",
    "TooLargeError",
    "Trained",
    "Trajectories",
    "Transfer",
    "TransitionStates",
    "Usage",
    "VectorMixer",
    "WarmStartMixer",
    "XMixer",
    "XYMixer",
    "Xor",
    "analysis",
    "as_problem",
    "depolarizing_noise",
    "evaluate",
    "evaluator_for",
    "forecast",
    "independent_set",
    "labs",
    "load_study",
    "plan",
    "qaoa_circuit",
    "random_barabasi_albert",
    "random_colouring",
    "random_gnp",
    "random_heavy_hex",
    "random_one_in_three",
    "random_partition",
    "random_portfolio",
    "random_regular",
    "random_sat",
    "random_sk",
    "random_xor",
    "read_angles",
    "read_journal",
    "read_problem",
    "run_study",
    "score",
    "solve",
    "train",
    "uniform_noise",
    "write_problem",
]

# These need Qiskit or Dask, which take longer to import than a small problem takes to solve.
_ON_FIRST_USE = {
    "CostGate": "circuits",
    "EstimatorEvaluator": "evaluators.qiskit.estimator",
    "QAOAEstimator": "primitives",
    "QAOASampler": "primitives",
    "SamplerEvaluator": "evaluators.qiskit.sampler",
    "Study": "studies",
    "Tally": "studies",
    "load_study": "studies",
    "qaoa_circuit": "circuits",
    "run_study": "studies",
}

if not TYPE_CHECKING:  # A type checker should still report a misspelt name.

    def __getattr__(name: str) -> Any:
        if name == "__version__":
            return import_module("importlib.metadata").version("qiskit-qaoa-params")
        if name == "analysis":
            return import_module(f"{__name__}.analysis")
        if name not in _ON_FIRST_USE:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"{__name__}.{_ON_FIRST_USE[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]

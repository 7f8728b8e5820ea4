"""Every released name that the code no longer uses. Importing this module makes them work.

Nothing else in the package may use one. ``tests/released`` pins the released interface.
"""

import inspect

from qiskit_qaoa_params import strategies
from qiskit_qaoa_params.aliases import tools
from qiskit_qaoa_params.ansatz.angles import Angles, Gradient
from qiskit_qaoa_params.evaluators import Evaluator, Request
from qiskit_qaoa_params.execution import BudgetSpentError, Context, Ledger
from qiskit_qaoa_params.optimizers import Landscape
from qiskit_qaoa_params.problems.scoring.scores import Score
from qiskit_qaoa_params.solver.evaluate import evaluate
from qiskit_qaoa_params.solver.plan import Plan, plan
from qiskit_qaoa_params.solver.result import Evaluation, Result
from qiskit_qaoa_params.solver.solve import solve

Session = Context

tools.module("angles", Angles, Gradient)
tools.module("evaluate", evaluate)
tools.module("evaluators", BudgetSpentError, Ledger)
tools.module("plan", Plan, plan)
tools.module("result", Evaluation, Result, Score)
tools.module("solve", solve)

tools.attribute(Landscape, "session", "context")
tools.attribute(Request, "mixer", "mixer_energy")
tools.keyword(Context, "evaluate", "mixer", "mixer_energy")
tools.keyword(Context, "evaluations_left", "mixer", "mixer_energy")
tools.flag(Context, "offers_gradients", "gradients")
tools.flag(Evaluator, "offers_gradients", "gradients")

for _cls in (strategies.Interp, strategies.InterpLinear, strategies.Fourier):
    tools.option(_cls, "first", "init")
tools.option(strategies.AdaptiveBias, "initial", "init")

for _cls in {base for name in strategies.__all__ for base in getattr(strategies, name).__mro__}:
    for _name, _method in list(vars(_cls).items()):
        _is_public = inspect.isfunction(_method) and not _name.startswith("_")
        if _is_public and "context" in inspect.signature(_method).parameters:
            tools.keyword(_cls, _name, "session", "context")

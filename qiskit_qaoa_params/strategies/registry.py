"""Strategies by name: the package's own, those of installed plugins, and ``module:Class``."""

from __future__ import annotations

import inspect
import os
from collections.abc import Mapping

from qiskit_qaoa_params.errors import InputError, excerpt
from qiskit_qaoa_params.registry import Registry
from qiskit_qaoa_params.strategies.adaptive_bias.adaptive_bias import AdaptiveBias
from qiskit_qaoa_params.strategies.adaptive_bias.adaptive_bias_free import AdaptiveBiasFree
from qiskit_qaoa_params.strategies.annealing.adiabatic_passage import AdiabaticPassage
from qiskit_qaoa_params.strategies.annealing.qaa import QAA
from qiskit_qaoa_params.strategies.annealing.qaa_init import QAAInit
from qiskit_qaoa_params.strategies.annealing.tqa import TQA
from qiskit_qaoa_params.strategies.auto import Auto
from qiskit_qaoa_params.strategies.classical.proxy import Proxy
from qiskit_qaoa_params.strategies.classical.trained import Trained
from qiskit_qaoa_params.strategies.classical.transfer import Transfer
from qiskit_qaoa_params.strategies.deepening.bilinear import Bilinear
from qiskit_qaoa_params.strategies.deepening.fourier import Fourier
from qiskit_qaoa_params.strategies.deepening.interp import Interp
from qiskit_qaoa_params.strategies.deepening.interp_linear import InterpLinear
from qiskit_qaoa_params.strategies.deepening.itlw import ITLW
from qiskit_qaoa_params.strategies.deepening.layerwise import Layerwise
from qiskit_qaoa_params.strategies.deepening.trajectories import Trajectories
from qiskit_qaoa_params.strategies.deepening.transition_states import TransitionStates
from qiskit_qaoa_params.strategies.homotopy import Homotopy
from qiskit_qaoa_params.strategies.options import option_named, parse_option
from qiskit_qaoa_params.strategies.random_start import RandomStart
from qiskit_qaoa_params.strategies.recursive import Recursive
from qiskit_qaoa_params.strategies.rounds import Rounds
from qiskit_qaoa_params.strategies.strategy import Strategy

DEFAULT_STRATEGY = Auto.name

_OWN: dict[str, type[Strategy]] = {
    strategy.name: strategy
    for strategy in (
        Auto,
        Transfer,
        QAAInit,
        QAA,
        AdiabaticPassage,
        TQA,
        Interp,
        InterpLinear,
        Fourier,
        RandomStart,
        Proxy,
        Bilinear,
        Layerwise,
        ITLW,
        AdaptiveBias,
        AdaptiveBiasFree,
        Homotopy,
        Trajectories,
        TransitionStates,
        Recursive,
        Rounds,
    )
}
STRATEGIES: Registry[type[Strategy]] = Registry(
    "strategy",
    "qiskit_qaoa_params.strategies",
    _OWN,
    lambda cls: isinstance(cls, type) and issubclass(cls, Strategy) and not inspect.isabstract(cls),
    "a subclass of Strategy with find_angles",
)


def is_schedule_file(name: object) -> bool:
    """Tell whether a strategy's name is the path of a saved schedule."""
    return isinstance(name, os.PathLike) or (
        isinstance(name, str) and name.lower().endswith(".json")
    )


def make_strategy(name: str, settings: Mapping[str, str]) -> Strategy:
    """Return the strategy ``name`` with options given as text, as ``--set`` gives them."""
    if is_schedule_file(name):
        if settings:
            raise InputError("a trained schedule takes no options")
        return Trained.load(name)
    cls = STRATEGIES.find(name)
    texts = {option_named(cls, key): text for key, text in settings.items()}
    if len(texts) < len(settings):
        raise InputError("an option is given twice, in two spellings")
    return cls(**{option: parse_option(cls, option, text) for option, text in texts.items()})


def as_strategy(strategy: Strategy | str) -> Strategy:
    """Return ``strategy`` itself, or the one that it names with its default options."""
    if isinstance(strategy, os.PathLike):
        return Trained.load(strategy)
    if isinstance(strategy, str):
        return make_strategy(strategy, {})
    if not isinstance(strategy, Strategy):
        raise InputError(f"a strategy is a name or a Strategy instance, not {excerpt(strategy)}")
    return strategy

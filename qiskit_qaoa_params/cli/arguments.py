"""The arguments that several commands share."""

from __future__ import annotations

import os
from contextlib import suppress
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, BadParameter, Option

from qiskit_qaoa_params.ansatz.angles import Angles
from qiskit_qaoa_params.ansatz.mixers import MIXERS, Mixer, WarmStartMixer, as_mixer
from qiskit_qaoa_params.errors import InputError, excerpt
from qiskit_qaoa_params.formats import KINDS, read_json, read_problem
from qiskit_qaoa_params.formats.text.files import STANDARD_STREAM, check_writable
from qiskit_qaoa_params.problems import Problem
from qiskit_qaoa_params.problems.constrained.model import with_penalty, with_penalty_of
from qiskit_qaoa_params.problems.phases.operator import FULL
from qiskit_qaoa_params.problems.phases.operator import NAMES as PHASE_NAMES
from qiskit_qaoa_params.solver.reporting.measurement import Measurement
from qiskit_qaoa_params.solver.result import Evaluation
from qiskit_qaoa_params.strategies.classical.trained import Trained

File = Annotated[str, Argument(metavar="FILE", help="A problem file, or - for standard input.")]
Kind = Annotated[
    str | None, Option("--as", metavar="|".join(KINDS), help="What the file means, if unclear.")
]
Instance = Annotated[
    int | None, Option("--instance", metavar="N", help="Which of the file's problems, from 1.")
]
Json = Annotated[bool, Option("--json", help="Print only JSON.")]
Seed = Annotated[int | None, Option("--seed", help="Makes the run repeatable.")]
Gammas = Annotated[str | None, Option("--gammas", metavar="A,B", help="One gamma a layer.")]
Betas = Annotated[str | None, Option("--betas", metavar="A,B", help="One beta a layer.")]
Biases = Annotated[str | None, Option("--biases", metavar="A,B", help="One bias a variable.")]
MixerName = Annotated[
    str | None,
    Option("--mixer", help="x, xy, warm-start, grover, a plugin's name, or MODULE:CLASS."),
]
WarmStart = Annotated[
    str | None,
    Option(
        "--warm-start",
        metavar="A,B|FILE",
        help="A solution to start from: a value a variable, NAME=VALUE,... or a JSON file.",
    ),
]
Epsilon = Annotated[
    float | None,
    Option("--epsilon", help="How likely each bit starts unlike the warm start: 0.25 by default."),
]
LocalSearch = Annotated[
    bool, Option("--local-search", help="Also repair the shots and the control, and anneal.")
]
Penalty = Annotated[
    float | None,
    Option("--penalty", help="For a constrained model. By default a saved result's, or chosen."),
]
PhaseName = Annotated[
    str | None,
    Option(
        "--phase",
        metavar="full|light|auto|fields|FILE",
        help="The operator in the circuit. By default the whole cost, or that of saved angles.",
    ),
]
CostRange = Annotated[
    str | None,
    Option(
        "--cost-range", metavar="LOW,HIGH", help="The least and the greatest cost, to score by."
    ),
]
SavedAngles = Annotated[
    str | None, Option("--angles", metavar="FILE", help="Take the angles from a saved result.")
]


def problem(
    file: str, kind: str | None, penalty: float | None, instance: int | None, *results: str | None
) -> Problem:
    """Return the file's problem, with the user's penalty or else that of these saved results."""
    found = with_penalty(read_problem(file, kind=kind, instance=instance), penalty)
    for path in results if found.is_constrained else ():
        if path and Path(path).is_file():
            with suppress(InputError):  # It may hold only angles or counts.
                found = with_penalty_of(found, Measurement.load(path).problem)
    return found


def phase(
    name: str | None, problem: Problem, kind: str | None, *results: str | None
) -> str | Problem:
    """Return the operator of ``--phase``, or else the one that these saved results had."""
    if name in PHASE_NAMES:
        return name
    if name is None:
        found = [_phase_like(path, problem) for path in results if path and path != STANDARD_STREAM]
        if any(each != found[0] for each in found):
            raise InputError("the saved results have different phase operators")
        return found[0] if found else FULL
    if not Path(name).is_file():
        raise InputError(f"--phase takes {', '.join(PHASE_NAMES)} or a file, not {excerpt(name)}")
    with suppress(InputError):
        if isinstance(data := read_json(name), dict) and "definition" in data:
            return Evaluation.load(name).phase or FULL
    return read_problem(name, kind=kind)


def _phase_like(path: str, problem: Problem) -> str | Problem:
    """A saved result's operator. Another problem gets its own, chosen in the same way."""
    data = read_json(path)
    saved = Evaluation.load(path) if isinstance(data, dict) and data.get("phase") else None
    if saved is None or saved.phase is None:
        return FULL
    if (saved.problem.labels, saved.problem.terms) == (problem.labels, problem.terms):
        return saved.phase
    if saved.phase.name not in PHASE_NAMES:
        raise InputError(
            f"{path}: its angles are for another problem, with an operator of its own in the "
            f"circuit; give this problem's with --phase"
        )
    return saved.phase.name


def mixer_of(name: str | None, warm_start: str | None, epsilon: float | None = None) -> Mixer:
    """Return the mixer of ``--mixer``, ``--warm-start`` and ``--epsilon``."""
    if warm_start is None and epsilon is not None:
        raise InputError("--epsilon needs --warm-start; that of rounds is --set epsilon=VALUE")
    if warm_start is None:
        return as_mixer(name)
    if name not in (None, WarmStartMixer.name):
        raise InputError(f"--warm-start is for the mixer warm-start, not {excerpt(name)}")
    values = _start_values(warm_start)
    return WarmStartMixer(values) if epsilon is None else WarmStartMixer(values, epsilon)


def _start_values(text: str) -> Any:
    if text.lower().endswith(".json"):
        data = read_json(text)
        if isinstance(data, dict) and "definition" in data and data.get("best"):
            data = Measurement.load(text).to_dict()  # That works out an older file's answer.
        found = isinstance(data, dict) and (data.get("answer") or data.get("best"))
        return (found.get("values") or found.get("assignment")) if isinstance(found, dict) else data
    if "=" not in text:
        return _numbers("--warm-start", text)
    named = settings("--warm-start", text.split(","))
    return dict(zip(named, _numbers("--warm-start", ",".join(named.values())), strict=True))


def angles(
    problem: Problem,
    gammas: str | None,
    betas: str | None,
    biases: str | None,
    saved: str | None,
    mixer: str | None,
    warm_start: str | None,
    epsilon: float | None,
) -> Angles:
    """Return the angles that the flags spell out, or those of the file."""
    if saved is not None and (gammas, betas, biases) == (None, None, None):
        # Finding the class first lets the file's own options build it.
        kind = None if mixer is None else MIXERS.find(mixer)
        found = saved_angles(saved, problem)
        if (warm_start, epsilon) == (None, None) and (
            kind is None or isinstance(found.mixer, kind)
        ):
            return found
    elif saved is not None or gammas is None or betas is None:
        raise InputError("give either --gammas and --betas, or --angles FILE")
    else:
        own = None if biases is None else _numbers("--biases", biases)
        found = Angles(_numbers("--gammas", gammas), _numbers("--betas", betas), own)
    return found.with_default(mixer_of(mixer, warm_start, epsilon))


def saved_angles(path: str, problem: Problem) -> Angles:
    """Return a file's angles, rescaled for the problem if they are a trained schedule."""
    saved = Trained.load(path)
    return saved.angles_for(problem) if saved.scale else saved.angles


def count(text: str) -> int:
    """Return a flag's whole number, which may be written as 1e4 or 10_000."""
    with suppress(ValueError):
        if (number := float(text)).is_integer():
            return int(text if text.isdecimal() else number)
    raise BadParameter(f"it takes a whole number, not {excerpt(text)}.")


def cost_range(text: str | None) -> list[float] | None:
    """Return the numbers of ``--cost-range``."""
    return None if text is None else _numbers("--cost-range", text)


def _numbers(flag: str, text: str) -> list[float]:
    try:
        return [float(word) for word in text.split(",")]
    except ValueError:
        raise InputError(f"{flag} takes numbers between commas, not {excerpt(text)}") from None


def settings(flag: str, pairs: list[str] | None) -> dict[str, str]:
    """Return the keys and values of a flag that takes ``KEY=VALUE``."""
    found = {}
    for pair in pairs or []:
        key, equals, value = pair.partition("=")
        if not equals:
            raise InputError(f"{flag} takes KEY=VALUE, not {excerpt(pair)}")
        found[key.strip()] = value.strip()
    return found


def check_output(path: Path | None, *inputs: str | Path | None) -> None:
    """Refuse, before any work is done, a file that cannot be written or that the command reads."""
    if path is None:
        return
    if path.is_dir() or not path.parent.is_dir():
        raise InputError(f"{path}: cannot write: not a file in an existing folder")
    if any(each is not None and Path(each).resolve() == path.resolve() for each in inputs):
        raise InputError(f"{path}: the output would overwrite a file that this command reads")
    if os.fspath(path) != STANDARD_STREAM:
        check_writable(path)

"""Angles saved by this package or by qaoa_training_pipeline."""

from __future__ import annotations

from typing import Any

from qiskit_qaoa_params.ansatz.angles import Angles
from qiskit_qaoa_params.errors import InputError, warn
from qiskit_qaoa_params.formats.text.files import FilePath, display_name
from qiskit_qaoa_params.formats.text.json_text import read_json

_ANGLES, _PARAMETERS = "optimized_qaoa_angles", "optimized_params"


def read_angles(path: FilePath) -> Angles:
    """Read angles from a JSON file.

    Args:
        path: A result of this package, an object with ``gammas`` and ``betas``, or a result of
            qaoa_training_pipeline, whose last stage is taken.

    Returns:
        The angles as the file has them.

    Raises:
        InputError: The file holds no angles, or does not say which convention they follow.
    """
    data = read_json(path)
    if isinstance(data, dict) and data.get("trained") and data.get("scale"):
        warn(
            f"{display_name(path)} is a trained schedule, and these are its angles before "
            f"rescaling; use Trained.load(path).angles_for(problem)"
        )
    try:
        return _angles_in(data if isinstance(data, dict) else {})
    except InputError as error:
        raise InputError(f"{display_name(path)}: {error}") from None


def _angles_in(data: dict[str, Any]) -> Angles:
    own = data.get("angles", data)
    if isinstance(own, dict) and "gammas" in own and "betas" in own:
        return Angles(own["gammas"], own["betas"], own.get("biases"), mixer=own.get("mixer"))
    if stage := _last_stage(data):
        return Angles.from_pipeline(_stage_angles(stage))
    if "gamma" in data:
        raise InputError(
            "tables with 'gamma' and 'beta' differ by a factor of 2 in gamma, and in beta's sign; "
            "name the keys 'gammas' and 'betas' (halve QOKit's gamma, and negate its beta if it "
            "minimises, as for LABS), or use Angles.from_qokit, with maximize=False in that case"
        )
    raise InputError("no angles: this is not a result, nor an object with 'gammas' and 'betas'")


def _last_stage(data: dict[str, Any]) -> dict[str, Any] | None:
    """The file may be one stage, which can hold numbered steps of its own, or a chain of them."""
    numbered = sorted(filter(str.isdecimal, data), key=lambda key: (len(key), key), reverse=True)
    for stage in (data, *map(data.get, numbered), data.get("params_provider")):
        if isinstance(stage, dict) and (_ANGLES in stage or _PARAMETERS in stage):
            return stage
    return None


def _stage_angles(stage: dict[str, Any]) -> Any:
    angles = stage.get(_ANGLES)
    # Files of 2024 have only the parameters. Old TQA results swap the two fields, which leaves
    # the time step where the angles belong.
    if angles is None or (isinstance(angles, list) and len(angles) == 1):
        return stage.get(_PARAMETERS, angles)
    return angles

"""The angles of a QAOA circuit."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from types import EllipsisType
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from qiskit_qaoa_params.ansatz.mixers import X_MIXER, BiasedMixer, Mixer, XMixer, as_mixer
from qiskit_qaoa_params.ansatz.vectors import Vector, frozen
from qiskit_qaoa_params.errors import InputError, whole_number

MAX_DEPTH = 1000


@dataclass(frozen=True, init=False, eq=False)
class Angles:
    """The angles of the layers ``exp(-iβ H_M) exp(-iγ C)``, first layer first.

    An annealing ramp has positive, rising γ and positive, falling β.

    Args:
        gammas: One γ a layer, against the unscaled cost.
        betas: One β a layer.
        biases: Short for a :class:`BiasedMixer` with these biases. ``None`` is no biases.
        mixer: ``H_M`` and the start state. By default the plain X mixer.

    Raises:
        InputError: A value is not a finite number, or the numbers of γ and β differ.
    """

    gammas: Vector
    betas: Vector
    mixer: Mixer

    def __init__(
        self,
        gammas: ArrayLike,
        betas: ArrayLike,
        biases: ArrayLike | EllipsisType | None = ...,
        *,
        mixer: Mixer | str | Mapping[str, Any] | None = None,
    ) -> None:
        mixer = as_mixer(mixer)
        # dataclasses.replace(angles, biases=None) passes the old mixer too, and must clear it.
        if biases is not ... and mixer.is_product:
            mixer = X_MIXER if biases is None else BiasedMixer(biases)
        elif biases is not ... and biases is not None:
            raise InputError(f"the mixer {mixer.name} takes no biases")
        object.__setattr__(self, "gammas", frozen("gammas", gammas))
        object.__setattr__(self, "betas", frozen("betas", betas))
        object.__setattr__(self, "mixer", mixer)
        if self.gammas.size != self.betas.size:
            raise InputError(
                f"every layer needs one gamma and one beta, but there are "
                f"{self.gammas.size} gammas and {self.betas.size} betas"
            )

    @property
    def depth(self) -> int:
        """The number of layers."""
        return self.gammas.size

    @property
    def biases(self) -> Vector | None:
        """The mixer's biases, one a qubit, if it has any."""
        return self.mixer.biases

    def with_default(self, mixer: Mixer) -> Angles:
        """Return the angles with this mixer in place of the X mixer. Refuse any third one."""
        if isinstance(mixer, XMixer) or self.mixer is mixer:
            return self
        if not isinstance(self.mixer, XMixer) and self.mixer != mixer:
            raise InputError(f"angles with the {self.mixer.name} mixer cannot take {mixer!r}")
        return Angles(self.gammas, self.betas, mixer=mixer)

    def to_parameters(self) -> Vector:
        """Return the values for ``qaoa_circuit(problem, depth=p)``: any biases, all β, all γ."""
        own = () if self.biases is None else self.biases
        return np.concatenate([own, self.betas, self.gammas])

    def to_qiskit(self) -> Vector:
        """Return the values for ``qaoa_ansatz(problem.to_operator(), reps=p)``.

        Its parameters are all β and then all γ, and its mixer is ``+ΣX``, so β changes sign. For
        an operator of your own, which may have another scale, use ``Result.to_qiskit``.

        Raises:
            InputError: The mixer is not X, which that circuit needs.
        """
        self._require_plain_mixer("qaoa_ansatz")
        return np.concatenate([-self.betas, self.gammas])

    @classmethod
    def from_qiskit(cls, values: ArrayLike) -> Angles:
        """Return the angles of these values for ``qaoa_ansatz``."""
        betas, gammas = _halves(values)
        return cls(gammas, -betas)

    def to_pipeline(self) -> Vector:
        """Return qaoa_training_pipeline's parameters, all β and then all γ.

        It maximises, so they belong to the operator ``-C``, such as ``-½ Σ w ZZ`` for MaxCut.
        """
        self._require_plain_mixer("qaoa_training_pipeline")
        return np.concatenate([self.betas, self.gammas])

    @classmethod
    def from_pipeline(cls, values: ArrayLike) -> Angles:
        """Return the angles of qaoa_training_pipeline's parameters."""
        betas, gammas = _halves(values)
        return cls(gammas, betas)

    def to_qokit(self, *, maximize: bool = True) -> Vector:
        """Return QOKit's parameters, all γ and then all β. Its γ is twice ours.

        Args:
            maximize: Whether QOKit maximises the cost, as in :meth:`from_qokit`.
        """
        self._require_plain_mixer("QOKit")
        return np.concatenate([2 * self.gammas, self.betas if maximize else -self.betas])

    @classmethod
    def from_qokit(cls, values: ArrayLike, *, maximize: bool = True) -> Angles:
        """Return the angles of QOKit's parameters.

        QOKit's layer is ``exp(-iβ ΣX) exp(-iγ F / 2)``, whether it maximises or minimises ``F``.

        Args:
            values: All γ and then all β.
            maximize: ``True`` if QOKit maximises ``F = -C``, as for MaxCut. ``False`` if it
                minimises ``F = C``, as for LABS; β then changes sign.
        """
        gammas, betas = _halves(values)
        return cls(gammas / 2, betas if maximize else -betas)

    def to_dict(self) -> dict[str, Any]:
        """Return plain lists, ready for JSON. ``Angles(**data)`` is the way back."""
        return {
            "gammas": self.gammas.tolist(),
            "betas": self.betas.tolist(),
            **self.mixer.to_dict(),
        }

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Angles) and self.to_dict() == other.to_dict()

    def __hash__(self) -> int:
        return hash(tuple(self.to_parameters().tolist()))

    def _require_plain_mixer(self, tool: str) -> None:
        if not self.mixer.is_plain:
            raise InputError(
                f"{tool} has no {self.mixer.name} mixer; use qaoa_circuit for these angles"
            )


class Gradient(NamedTuple):
    """The derivatives of a value by each γ and each β."""

    gammas: Vector
    betas: Vector


def checked_depth(depth: Any) -> int:
    """Return the number of layers of a run or of a circuit."""
    if (layers := whole_number("depth", depth, 1)) > MAX_DEPTH:
        raise InputError(f"depth must be at most {MAX_DEPTH}, not {layers}")
    return layers


def _halves(values: ArrayLike) -> list[Vector]:
    flat = frozen("the angles", values)
    if flat.size % 2:
        raise InputError(f"every layer has two angles, but there are {flat.size} in all")
    return np.split(flat, 2)

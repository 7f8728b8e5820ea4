"""Scores counts that the user already has, from any tool or device."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import asdict, replace
from typing import Any

import numpy as np

from qiskit_qaoa_params.ansatz.angles import Angles
from qiskit_qaoa_params.ansatz.mixers import Mixer, as_mixer
from qiskit_qaoa_params.errors import InputError, excerpt, warn
from qiskit_qaoa_params.evaluators import Solution
from qiskit_qaoa_params.evaluators.estimate import Distribution
from qiskit_qaoa_params.evaluators.evaluator import checked_shots
from qiskit_qaoa_params.execution.answers import Answer
from qiskit_qaoa_params.execution.dispatcher import checked_seed
from qiskit_qaoa_params.formats import digest
from qiskit_qaoa_params.problems import as_problem
from qiskit_qaoa_params.problems.constrained.model import with_penalty
from qiskit_qaoa_params.problems.scoring.counts import as_counts
from qiskit_qaoa_params.problems.scoring.samples import Samples
from qiskit_qaoa_params.problems.scoring.scores import Extremes, score_samples
from qiskit_qaoa_params.simulation.ideal import Ideal
from qiskit_qaoa_params.simulation.memory import check_shots_fit
from qiskit_qaoa_params.solver.encoding import Encoding
from qiskit_qaoa_params.solver.options import RunOptions
from qiskit_qaoa_params.solver.reporting import measuring
from qiskit_qaoa_params.solver.reporting.cautions import VALUES_ARE_BITS, failure
from qiskit_qaoa_params.solver.reporting.measurement import Measurement

_CLEAR = 4.0  # Standard errors.
_FAR = 0.25  # Of the lead over a guess. A chain or a lattice keeps much of it when reversed.


def score(
    problem: Any,
    counts: Any,
    *,
    local_search: bool = False,
    seed: int | None = None,
    reverse: bool = False,
    mixer: Mixer | str | None = None,
    cost_range: Sequence[float] | None = None,
    penalty: float | None = None,
) -> Measurement:
    """Score shots that you already have, and compare them with a control. Nothing is run.

    Args:
        problem: Anything that :func:`as_problem` takes.
        counts: A dict of Qiskit's bit strings, in which variable 0 is the last character, a
            ``BitArray``, or a Sampler's result. Or an array with a row for each shot, in which
            variable 0 is the first column, or a DataFrame with a column named for each variable.
        local_search: Also repair the shots and the control classically, and run simulated annealing
            until it matches them.
        seed: Makes the control repeatable.
        reverse: Whether the bits come in the opposite order.
        mixer: That of the circuit, since the control is its start state. By default it is X, or the
            one named in the metadata of a circuit that was exported with its measurements.
        cost_range: The least and the greatest cost, for a problem that is too large to enumerate.
        penalty: For a constrained model, in place of its own.

    Returns:
        The score, the best assignment and the comparison.

    Raises:
        InputError: The counts are malformed, or have not one bit for each variable.
    """
    options = RunOptions.among(locals())
    encoding = Encoding.of(with_penalty(as_problem(problem), options.penalty))
    given, metadata = as_counts(counts, encoding.problem.labels)
    check_shots_fit(checked_shots("the shots", sum(given.counts.tolist())), given.bits.shape[1])
    if mixer is None and "angles" in metadata:
        mixer = Angles(**metadata["angles"]).mixer
    start, compact = encoding.on_qubits(as_mixer(mixer)), encoding.compact
    samples, other = (_on_qubits(given, encoding, each) for each in (reverse, not reverse))
    ideal = Ideal(compact, None, options.cost_range)
    extremes, guess = ideal.extremes(start), ideal.guess(start)
    found, costs = score_samples(compact, samples, extremes), compact.terms.costs(samples.bits)
    first = compact.ranking(samples.bits, costs)[0]
    best = Solution(samples.bits[first].astype(int).tolist(), float(costs[first]))
    best = encoding.on_variables(best)

    # Our own circuits tell their order, and so do the bits that they leave at 0.
    unused = ~np.isin(range(given.bits.shape[1]), encoding.qubit_variables)
    has_unused = unused.size > len(encoding.qubit_variables)
    are_zero = has_unused and not given.bits[:, unused[:: -1 if reverse else 1]].any()
    is_in_order = (metadata and not reverse) or are_zero
    doubts = [None if is_in_order else _reversal(encoding, samples, other)]
    if metadata.get("problem") not in (None, digest(encoding.problem.to_dict())):
        doubts.append("the circuit of these shots was exported for another problem or penalty")
    for doubt in filter(None, doubts):
        warn(doubt)
    if not ideal.is_enumerated:
        measuring.check_range(extremes, found.energy, best.cost)
    notes = (
        guess and failure(found, guess, 0, int(samples.counts.sum())),
        *(f"{each[0].upper()}{each[1:]}." for each in filter(None, doubts)),
        measuring.NONE_FEASIBLE if best.facts.get("feasible") is False else None,
        VALUES_ARE_BITS if encoding.problem.has_spins else None,
    )
    result = Measurement(
        **asdict(found),
        problem=encoding.problem,
        seed=checked_seed(seed),
        qubit_variables=encoding.qubit_variables,
        best=best,
        answer=Answer(**vars(best)),
        notes=tuple(each for each in notes if isinstance(each, str)),
        random_guess=guess,
        cost_range=extremes.bounds,
        distribution=measuring.kept_distribution(
            *Distribution.of(costs, samples.counts.astype(float))
        ),
        qubit_counts=samples.to_counts(),
    )
    rivals = measuring.rivals_of(result, samples.shots(), encoding, start, extremes)
    result = replace(result, **measuring.comparison_fields(result, rivals))
    if local_search:
        result = replace(result, **measuring.local_search_fields(result, rivals, encoding))
    return result


def _on_qubits(given: Samples, encoding: Encoding, reverse: bool) -> Samples:
    """Take a bit for each variable, or for each that the cost uses, as a result's circuit has."""
    if reverse not in (True, False):
        raise InputError(f"reverse must be true or false, not {excerpt(reverse)}")
    width, size = given.bits.shape[1], encoding.problem.num_variables
    used, slack = list(encoding.qubit_variables), size - encoding.problem.num_value_bits
    if width not in (size, len(used)):
        more = f", of which the cost uses {len(used):,}" * (len(used) < size)
        more += f", of which the last {slack:,} are slack bits" * (slack > 0)
        raise InputError(
            f"the shots have {width:,} bits, but the problem has {size:,} variables{more}"
        )
    bits = given.bits[:, ::-1] if reverse else given.bits
    return Samples.of_shots((bits[:, used] if width == size else bits).repeat(given.counts, axis=0))


def _reversal(encoding: Encoding, samples: Samples, other: Samples) -> str | None:
    """Say so if the other order has a clearly larger lead over a guess."""
    own, turned = (score_samples(encoding.compact, each, Extremes()) for each in (samples, other))
    if own.energy is None or turned.energy is None:
        return None
    guess = encoding.compact.terms.mean
    error = math.hypot(own.energy_error or 0, turned.energy_error or 0) or _spread(encoding)
    gain = own.energy - turned.energy
    if gain > max(_CLEAR * error, _FAR * (guess - own.energy)) and turned.energy < guess:
        return (
            f"these shots score far better in the opposite bit order, with a mean cost of "
            f"{turned.energy:.6g} against {own.energy:.6g}; check --reverse, or reverse in Python"
        )
    return None


def _spread(encoding: Encoding) -> float:
    """One string has no error of its own, so it is judged by how much random strings vary."""
    strings = np.random.default_rng(0).random((256, encoding.compact.num_variables)) < 0.5
    return float(encoding.compact.terms.costs(strings).std())

"""The ``circuit`` command."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import numpy as np
from typer import Option

from qiskit_qaoa_params.ansatz.mixers import Mixer
from qiskit_qaoa_params.cli import arguments
from qiskit_qaoa_params.cli.summary import grid
from qiskit_qaoa_params.cli.terminal import console, print_json
from qiskit_qaoa_params.errors import InputError
from qiskit_qaoa_params.evaluators.registry import evaluator_for, is_device
from qiskit_qaoa_params.formats import write_bytes
from qiskit_qaoa_params.problems import Problem
from qiskit_qaoa_params.solver.encoding import Encoding
from qiskit_qaoa_params.solver.phases.choice import choose_phase
from qiskit_qaoa_params.solver.reporting.words import Row, phase_in_words, size_of
from qiskit_qaoa_params.strategies.classical.transfer import fitted_objective

if TYPE_CHECKING:
    from qiskit import QuantumCircuit


def circuit_command(
    file: arguments.File,
    depth: Annotated[
        int | None, Option(help="The layers of a parameterised circuit: 1 by default.")
    ] = None,
    gammas: arguments.Gammas = None,
    betas: arguments.Betas = None,
    biases: arguments.Biases = None,
    saved: arguments.SavedAngles = None,
    mixer: arguments.MixerName = None,
    warm_start: arguments.WarmStart = None,
    epsilon: arguments.Epsilon = None,
    kind: arguments.Kind = None,
    instance: arguments.Instance = None,
    penalty: arguments.Penalty = None,
    phase: arguments.PhaseName = None,
    synthesis: Annotated[
        str, Option(help="mcphase, parity, swap, chains, routed, or auto for the cheapest.")
    ] = "auto",
    backend: Annotated[str | None, Option(help="Transpile for fake_NAME or ibm_NAME.")] = None,
    fractional: Annotated[bool, Option("--fractional", help="Use its rzz and rx gates.")] = False,
    out: Annotated[
        Path | None, Option(help="Save the circuit here, as .qpy or .qasm (OpenQASM 3).")
    ] = None,
    measure: Annotated[
        bool, Option("--measure", help="Measure variable i into bit i, ready for score.")
    ] = False,
    draw: Annotated[bool, Option("--draw", help="Also draw the circuit, as text.")] = False,
    json: arguments.Json = False,
) -> None:
    """Count, draw or save a problem's circuit."""
    from qiskit_qaoa_params.circuits.ansatz import Rotations
    from qiskit_qaoa_params.circuits.device import checked_synthesis, fitted
    from qiskit_qaoa_params.circuits.export import WRITERS, with_measurements

    checked_synthesis(synthesis)
    arguments.check_output(out, file, saved)
    if out is not None and out.suffix.lower() not in WRITERS:
        raise InputError(f"{out}: the name must end in {' or '.join(WRITERS)}")
    if backend is not None and not is_device(backend):
        raise InputError("--backend takes a device here, fake_NAME or ibm_NAME; or leave it out")
    if fractional and backend is None:
        raise InputError("--fractional needs a device: give --backend fake_NAME or ibm_NAME")
    whole = arguments.problem(file, kind, penalty, instance, saved)
    flags = gammas, betas, biases, saved
    angles = (
        None
        if all(flag is None for flag in flags)
        else arguments.angles(whole, *flags, mixer, warm_start, epsilon)
    )
    if angles is None and depth is None:
        depth = 1

    chosen = angles.mixer if angles else arguments.mixer_of(mixer, warm_start, epsilon)
    chosen = chosen.for_problem(whole)
    problem, variables = _on_qubits(whole, chosen)
    angles = angles and replace(angles, mixer=chosen)
    layers = len(Rotations.of(problem.num_variables, depth, angles, chosen).gammas)
    evaluator = evaluator_for(backend or "builtin", fractional=fractional)
    encoding = Encoding(whole, problem, variables)
    wanted = arguments.phase(phase, whole, kind, saved)
    aim = fitted_objective("auto", problem, chosen)
    encoding = encoding.with_phase(
        choose_phase(wanted, encoding, evaluator, chosen, [layers], aim).phase
    )
    circuit, synthesis = fitted(
        encoding.compact, angles or layers, chosen, evaluator.target, synthesis
    )
    counts = _counts(circuit)
    if measure:
        circuit = with_measurements(circuit, variables, whole, angles)
    if out is not None:
        write_bytes(out, WRITERS[out.suffix.lower()](circuit))

    report = {
        "problem": whole.summary(),
        "phase": encoding.phase and encoding.phase.stored(),
        "synthesis": synthesis,
        "backend": backend,
        "layers": layers,
        "qubit_variables": list(variables),
        **counts,
    }
    if draw:
        report["drawing"] = str(circuit.draw("text", idle_wires=False, fold=console().width))
    if json:
        print_json(report)
        return
    if draw:
        console().print(report["drawing"], soft_wrap=True, end="\n\n")
    lighter = [("Phase operator", phase_in_words(encoding.phase, whole))] if encoding.phase else []
    console().print(grid([("Problem", size_of(whole)), *lighter, *_rows(report)]))


def _on_qubits(problem: Problem, mixer: Mixer) -> tuple[Problem, tuple[int, ...]]:
    """Leave out the unused variables, as a result's circuit does, unless they are given biases."""
    if mixer.biases is not None and mixer.biases.size == problem.num_variables:
        return problem, tuple(range(problem.num_variables))
    return problem.compact()


def _counts(circuit: QuantumCircuit) -> dict[str, Any]:
    from qiskit import transpile

    from qiskit_qaoa_params.circuits.device import two_qubit_cost

    laid_out = circuit.layout is not None
    # A multi-controlled gate is not one two-qubit gate, so with no device the count is in CNOTs.
    in_pairs = circuit
    if not laid_out:  # Bound, since a global phase that holds parameters grows with every gate.
        bound = circuit.assign_parameters(np.linspace(0.3, 0.7, circuit.num_parameters))
        in_pairs = transpile(bound, None, ["cx", "u"], optimization_level=1)
    two_qubit_gates, two_qubit_depth = two_qubit_cost(in_pairs)
    return {
        "num_qubits": len({qubit for gate in circuit.data for qubit in gate.qubits}),
        "physical_qubits": circuit.layout.final_index_layout() if laid_out else None,
        "num_parameters": circuit.num_parameters,
        "gates": dict(circuit.count_ops()),
        "depth": circuit.depth(),
        "two_qubit_gates": two_qubit_gates,
        "two_qubit_depth": two_qubit_depth,
    }


def _rows(report: dict[str, Any]) -> Iterator[Row]:
    variables, physical = report["qubit_variables"], report["physical_qubits"]
    yield "Synthesis", report["synthesis"]
    if physical:
        yield "Backend", report["backend"]
    yield "Layers", f"{report['layers']:,}"
    yield "Parameters", f"{report['num_parameters']:,}"
    yield "Qubits", f"{report['num_qubits']:,}"
    if physical or len(variables) < report["problem"]["num_variables"]:
        places = zip(physical or range(len(variables)), variables, strict=True)
        held = " ".join(f"q{qubit}={variable}" for qubit, variable in places)
        yield "Variables", f"{held} (at the end, counted from 0)"
    else:
        yield "Variables", "qubit i holds variable i"
    yield "Gates", ", ".join(f"{count:,} {name}" for name, count in report["gates"].items())
    yield "Depth", f"{report['depth']:,}"
    yield "Two-qubit gates", f"{report['two_qubit_gates']:,}{'' if physical else ', as CNOTs'}"
    yield "Two-qubit depth", f"{report['two_qubit_depth']:,}"

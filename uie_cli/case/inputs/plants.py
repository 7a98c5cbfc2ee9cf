"""Inputs of technologies, their modes and their part-load curves."""

from dataclasses import dataclass, replace

import numpy as np

from uie_cli.case.axes.grid import Array, constant
from uie_cli.case.derived import curves
from uie_cli.case.errors import Key
from uie_cli.case.inputs.builder import Builder, default_of
from uie_cli.case.inputs.duties import Working, add_collectors, add_workings, workings_of
from uie_cli.case.schema.plants import Mode, keyed_modes, modes_of

INPUT_FLOW = ""
"""The name under which a piece of a curve holds the line of its input, beside those of its outputs."""


@dataclass(frozen=True)
class Process:
    """A technology, one of its modes, or one straight piece of a mode's part-load curves."""

    label: str
    technology: str
    key: Key
    """Where the case gives its input and outputs."""
    mode: Mode
    piece: curves.Piece | None = None
    working: Working | None = None
    """Its flows, if they follow from temperatures."""

    @property
    def input(self) -> str:
        return (self.working.flows.input if self.working else self.mode.input) or ""


def add_technologies(builder: Builder) -> None:
    """Add the inputs for the technologies and their processes."""
    plants = builder.case.technologies.values()
    builder.label(technology=builder.case.technologies)
    modes = _modes(builder)  # It comes first, since temperatures may lower an availability.
    for name in ("availability", "variable_om", "capture", "min_load", "start_cost"):
        builder.copy(name)
    builder.copy("technology_co2", "co2")
    builder.copy("technology_water", "water")
    builder.copy_if_used("technology_carbon_price", "carbon_price")
    builder.copy_if_used("technology_max_energy", "max_energy")
    builder.copy_if_used("fuel_bonus")
    builder.copy_if_used("stop_cost")
    builder.copy_if_used("max_starts")
    if any(plant.min_up or plant.min_down for plant in plants):
        builder.copy_fixed("min_up")
        builder.copy_fixed("min_down")
    if any(plant.ramp for plant in plants):
        builder.add("ramp", [plant.ramp or np.inf for plant in plants])
    if any(plant.follow for plant in plants):
        builder.add("follows", [plant.follow or "" for plant in plants])
    _add_processes(builder, modes)
    add_collectors(builder)


def _add_processes(builder: Builder, processes: list[Process]) -> None:
    """Add what each process takes and gives."""
    carriers = builder.case.carriers
    if any(process.mode.part_load for process in processes):
        processes = _add_curves(builder, processes)
    builder.label(process=[process.label for process in processes])
    builder.add("process_technology", [process.technology for process in processes])
    builder.add("process_input", [process.input for process in processes])
    builder.add("rated_on", [curves.rated_on(process.mode) for process in processes])
    efficiencies = [_efficiency(builder, process, carrier) for process in processes for carrier in carriers]
    builder.add_varying("efficiency", efficiencies)
    if any(process.mode.auxiliary or (process.working and process.working.flows.auxiliary) for process in processes):
        taken = [_auxiliary(builder, process, carrier) for process in processes for carrier in carriers]
        builder.add_varying("auxiliary", taken)
    add_workings(builder, [process.working for process in processes])


def _modes(builder: Builder) -> list[Process]:
    """Return a process for each mode, and for each technology that has no modes.

    A mode gets one more for each renovation that changes how it works.
    """
    processes = []
    for name, technology in builder.case.technologies.items():
        for label, (key, mode) in zip(modes_of(name, technology), keyed_modes(name, technology).items(), strict=True):
            workings = workings_of(builder, key, mode)
            if not workings:
                processes.append(Process(label, name, key, mode))
            for working in workings:
                state = f"/after {working.renovation}" if working.renovation else ""
                processes.append(Process(label + state, name, key, mode, working=working))
    return processes


def _efficiency(builder: Builder, process: Process, carrier: str) -> Array:
    """Return what a process gives of a carrier per input. An output that is named without a figure has 1."""
    if process.working:
        return process.working.flows.efficiency.get(carrier, constant(0))
    is_output = carrier in (process.mode.output or {})
    return builder.values.get((*process.key, "output", carrier), constant(1 if is_output else 0))


def _auxiliary(builder: Builder, process: Process, carrier: str) -> Array:
    """Return what a process takes of a carrier per rated output, beside its input."""
    stated = builder.value((*process.key, "auxiliary", carrier))
    return stated + process.working.flows.auxiliary.get(carrier, 0) if process.working else stated


def _least_load(builder: Builder, process: Process) -> float:
    """Return the lowest `min_load` that a process's technology has in any region where it may stand, at any time."""
    min_load = builder.value(("technologies", process.technology, "min_load"))
    regions = builder.case.technologies[process.technology].regions
    if regions and len(min_load) > 1:
        min_load = min_load[np.isin(builder.grid.regions, regions)]
    return float(min_load.min())


def _add_curves(builder: Builder, modes: list[Process]) -> list[Process]:
    """Cut each mode that has part-load curves into straight pieces, and add their lines and the true curves.

    Return all processes: the modes without curves, and then the pieces.
    """
    curved = [process for process in modes if process.mode.part_load]
    least_loads = [_least_load(builder, process) for process in curved]
    loads = curves.loads_for([process.mode for process in modes], least_loads)
    processes = [process for process in modes if not process.mode.part_load]
    for process, least_load in zip(curved, least_loads, strict=True):
        for number, piece in enumerate(curves.pieces(process.mode, loads, least_load), 1):
            processes.append(replace(process, label=f"{process.label}/load {number}", piece=piece))
    builder.label(process=[process.label for process in processes])
    builder.coords["load"] = loads

    pieces = [process.piece or curves.Piece(start=0, end=1, slope={}, base={}) for process in processes]
    builder.add("is_curved", [process.piece is not None for process in processes])
    builder.add("load_from", [piece.start for piece in pieces])
    builder.add("load_to", [piece.end for piece in pieces])
    _add_coefficients(builder, "input_slope", "output_slope", [piece.slope for piece in pieces])
    _add_coefficients(builder, "input_base", "output_base", [piece.base for piece in pieces])
    true_curves = [
        [curves.factor(process.mode.part_load.get(carrier), loads) for carrier in builder.case.carriers]
        for process in processes
    ]
    builder.add("part_load", true_curves)
    return processes


def _add_coefficients(builder: Builder, of_input: str, of_outputs: str, by_process: list[dict[str, float]]) -> None:
    """Add one coefficient of the pieces' lines under two names: that of the input, and those of the outputs."""
    builder.add(of_input, [by_flow.get(INPUT_FLOW, default_of(of_input)) for by_flow in by_process])
    default = default_of(of_outputs)
    carriers = builder.case.carriers
    builder.add(of_outputs, [[by_flow.get(carrier, default) for carrier in carriers] for by_flow in by_process])

"""Inputs of technologies and stores."""

from dataclasses import dataclass, replace

import numpy as np

from uie_cli.case.axes.grid import constant
from uie_cli.case.derived import curves
from uie_cli.case.derived.flexible_loads import SERIES
from uie_cli.case.errors import Key
from uie_cli.case.inputs.builder import Builder
from uie_cli.case.inputs.capacity import standing
from uie_cli.case.schema.assets import Mode, modes_of


@dataclass(frozen=True)
class Process:
    """A technology, one of its modes, or one straight piece of a mode's part-load curves."""

    label: str
    key: Key
    mode: Mode
    piece: curves.Piece | None = None


def technologies(b: Builder) -> None:
    """Add the inputs for the technologies and their modes."""
    technologies, carriers = b.entries("technology"), b.case.carriers
    for name in ("availability", "variable_om", "capture", "min_load", "start_cost"):
        b.copy(name, "technology")
    for name in ("co2", "water"):
        b.copy(f"technology_{name}", "technology", name)
    b.copy("technology_carbon_price", "technology", "carbon_price", unless=0)
    b.copy("technology_max_energy", "technology", "max_energy", np.inf, unless=np.inf)
    b.copy("fuel_bonus", "technology", unless=0)
    b.copy("stop_cost", "technology", unless=0)
    b.copy("max_starts", "technology", absent=np.inf, unless=np.inf)
    if any(t.min_up or t.min_down for t in technologies.values()):
        for name in ("min_up", "min_down"):
            b.each(name, "technology", name, "h")
    if any(t.ramp for t in technologies.values()):
        b.plain("ramp", "technology", [t.ramp or np.inf for t in technologies.values()], "per h")
    if any(t.follow for t in technologies.values()):
        b.plain("follows", "technology", [t.follow or "" for t in technologies.values()], dtype=object)
    processes = []
    for key, technology in technologies.items():
        keys = [(*key, "modes", name) for name in technology.modes] if technology.modes else [key]
        modes = zip(keys, modes_of(key[1], technology).items(), strict=True)
        processes += [Process(label, mode_key, mode) for mode_key, (label, mode) in modes]
    if any(p.mode.part_load for p in processes):
        processes = _in_pieces(b, processes)
    b.label(process=[p.label for p in processes])
    b.plain("process_technology", "process", [p.key[1] for p in processes], dtype=object)
    b.plain("process_input", "process", [p.mode.input or "" for p in processes], dtype=object)
    b.plain("rated_on", "process", [curves.rated_on(p.mode) for p in processes], dtype=object)
    efficiency = [
        b.values.get((*p.key, "output", c), constant(c in (p.mode.output or {}))) for p in processes for c in carriers
    ]
    b.stack("efficiency", "process carrier", efficiency, "out per in")
    if any(p.mode.auxiliary for p in processes):
        b.stack(
            "auxiliary", "process carrier", [b.value((*p.key, "auxiliary", c)) for p in processes for c in carriers], ""
        )


def least_load(b: Builder, key: Key) -> float:
    least, regions = b.value((*key[:2], "min_load")), b.case.technologies[str(key[1])].regions
    return float((least[np.isin(b.grid.regions, regions)] if regions and len(least) > 1 else least).min())


def _in_pieces(b: Builder, whole: list[Process]) -> list[Process]:
    loads = curves.loads_for([p.mode for p in whole], [least_load(b, p.key) for p in whole if p.mode.part_load])
    processes = [p for p in whole if not p.mode.part_load]
    for process in (p for p in whole if p.mode.part_load):
        pieces = curves.pieces(process.mode, loads, least_load(b, process.key))
        processes += [
            replace(process, label=f"{process.label}/load {k}", piece=piece) for k, piece in enumerate(pieces, 1)
        ]
    b.label(process=[p.label for p in processes])
    b.coords["load"] = loads
    pieces = [p.piece or curves.Piece(0, 1, {}, {}) for p in processes]
    b.plain("is_curved", "process", [p.piece is not None for p in processes], dtype=bool)
    b.plain("load_from", "process", [piece.start for piece in pieces], "")
    b.plain("load_to", "process", [piece.end for piece in pieces], "")
    for name, plain in (("slope", 1), ("base", 0)):
        lines = [getattr(piece, name) for piece in pieces]
        b.plain(f"input_{name}", "process", [line.get("", plain) for line in lines], "")
        b.plain(
            f"output_{name}", "process carrier", [[line.get(c, plain) for c in b.case.carriers] for line in lines], ""
        )
    factors = [[curves.factor(p.mode.part_load.get(c), loads) for c in b.case.carriers] for p in processes]
    b.plain("part_load", "process carrier load", factors, "")
    return processes


def storage(b: Builder) -> None:
    """Add the inputs for the stores."""
    each = list(b.entries("store").values())
    b.each("store_carrier", "store", "carrier", dtype=object)
    b.plain("store_input", "store", [s.input or s.carrier for s in each], dtype=object)
    b.each("store_simultaneous", "store", "simultaneous", dtype=bool)
    b.plain("duration", "store", [s.duration or 0 for s in each], "h")
    b.plain("energy_buildable", "store", [s.energy_capex is not None for s in each], dtype=bool)
    b.stack("existing_energy", "store", [standing(b, s, b.grid.regions, "energy") for s in each], "energy")
    for name in ("energy_capex", "charge_efficiency", "discharge_efficiency", "standing_loss"):
        b.copy(name, "store")
    b.copy("store_variable_om", "store", "variable_om")
    b.copy("min_level", "store", unless=0)
    if b.case.flexible or b.case.fleets:
        _load_stores(b)
    if any(s.carrier_in for s in each):
        held = [[s.carrier_in.get(season, "") for season in b.grid.origins] for s in each]
        b.plain("carrier_in", "store season", held, dtype=object)
    if not all(s.charge_from_imports for s in each):
        b.each("charge_from_imports", "store", "charge_from_imports", dtype=bool)
    if any(s.carry for s in each):
        b.plain("carry", "store", [s.carry or "" for s in each], dtype=object)
        b.copy("initial_level", "store")


def _load_stores(b: Builder) -> None:
    kinds = dict.fromkeys(b.case.flexible, "flexible") | dict.fromkeys(b.case.fleets, "fleet")
    b.plain("store_kind", "store", [kinds.get(name, "") for name in b.case.storage], dtype=object)
    for series, (unit, usual) in SERIES.items():
        b.stack(series, "store", [b.values.get((*key, series), constant(usual)) for key in b.entries("store")], unit)

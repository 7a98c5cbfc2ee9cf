"""Checks of a blackout: its names, its starts and its critical load, and what cannot go with it."""

import xarray as xr

from uie_cli.case.axes.grid import Grid
from uie_cli.case.checks.outages import fallible_entries
from uie_cli.case.derived.blackout import step_at
from uie_cli.case.document.tree import Document
from uie_cli.case.errors import Key, listed, suggest
from uie_cli.case.schema import Case
from uie_cli.case.schema.plants import modes_of
from uie_cli.registry import get_or

BLACKOUT_NEEDS = (
    "A blackout needs all steps, and has no curves, physics, standing losses of links, carry or outage rates."
)


def check_blackout(case: Case, grid: Grid, document: Document) -> None:
    """Check a blackout's names and starts, and refuse what its islanded operation would get wrong."""
    blackout = case.blackout
    if blackout is None or not document.is_sound(("blackout",)):
        return
    remaining = blackout.remaining or ()
    for field, names in (("fuel", blackout.fuel), ("remaining", remaining)):
        for name in names:
            if name not in case.imports:
                document.error(("blackout", field), f"'{name}' is not one of the imports", suggest(name, case.imports))
    if both := blackout.fuel.keys() & set(remaining):
        document.error(("blackout", "remaining"), f"{listed(both)} has limited 'fuel' too", "Keep one of the two.")
    for start in blackout.starts:
        if start != "worst" and step_at(start, grid) is None:
            fix = "Write 'worst', an hour of the season from 0, or with 'time.start' a time such as 07-15 14:00."
            document.error(("blackout", "starts"), f"'{start}' is in none of the steps", fix)
    for key in _keys_barred_by_blackout(case):
        document.error(key, "cannot stand beside 'blackout'", BLACKOUT_NEEDS)
    for name, plant in case.technologies.items():
        if plant.min_load or plant.ramp:
            fix = "Check that it can, as with a load bank."
            document.warn(("technologies", name), "may run at any load in a blackout", fix)


def _keys_barred_by_blackout(case: Case) -> list[Key]:
    """Return the keys of the case whose rules the model of a blackout lacks."""
    barred: list[Key] = [("time", name) for name in ("typical_days", "load_levels") if getattr(case.time, name)]
    barred += [("storage", name, "carry") for name, store in case.storage.items() if store.carry]
    for name, network in case.networks.items():
        if network.physics != "transport":
            barred.append(("networks", name, "physics"))
    for name, plant in case.technologies.items():
        if any(mode.part_load for mode in modes_of(name, plant).values()):
            barred.append(("technologies", name))
    barred += [(*key, "outage_rate") for key, entry in fallible_entries(case).items() if entry.outage_rate]
    return barred


def check_blackout_losses(case: Case, inputs: xr.Dataset, document: Document) -> None:
    """Refuse a link's standing loss beside a blackout, unless it is 0 throughout."""
    if case.blackout is None:
        return
    losses = [get_or(inputs, name, None) for name in ("fixed_loss", "capacity_loss")]
    for name in case.networks:
        if any(loss is not None and loss.sel(asset=name).any() for loss in losses):
            document.error(("networks", name), "cannot stand beside 'blackout'", BLACKOUT_NEEDS)


def check_critical_load(case: Case, inputs: xr.Dataset, document: Document) -> None:
    """Refuse a blackout that asks for nothing, and warn of a carrier of which it asks nothing."""
    if case.blackout is None:
        return
    key = ("blackout", "critical_load")
    is_critical = inputs["demand"] * inputs["critical_share"] > 0
    empty = [name for name in case.blackout.critical_load if not is_critical.sel(carrier=name).any()]
    fix = "Give a share above 0 of a carrier that has a demand, or remove it. Fleets rest in a blackout."
    if len(empty) == len(case.blackout.critical_load):
        document.error(key, "is nothing in every step, so any design would carry it", fix)
        return
    for name in empty:
        if not inputs["demand"].sel(carrier=name).any():
            document.warn((*key, name), "is a share of a demand that the case does not have", fix)

"""Rules of the sections that frame the assets: time, regions, units, economics, imports and names."""

import math
from itertools import pairwise

from uie_cli.case.axes.clock import start_of, zone_of
from uie_cli.case.checks.rules.keys import needs, only_with
from uie_cli.case.checks.rules.limits import check_groups, check_limits
from uie_cli.case.derived.values import size_label
from uie_cli.case.document.tree import Document
from uie_cli.case.errors import Key, listed, suggest
from uie_cli.case.schema import Case
from uie_cli.case.schema.networks import link_label
from uie_cli.case.schema.plants import modes_of
from uie_cli.case.units.convert import UnitError, kilowatts_in


def check_frame(case: Case, document: Document) -> None:
    """Check the keys of the time, the trade and the other sections that frame the assets."""
    if document.is_sound(("time",)):
        _time(case, document)
        _calendar(case, document)
    for check in (_labels, _positions, check_limits, check_groups, _power_unit):
        check(case, document)
    if case.economics.capital != "upfront" and document.is_sound(("economics",)):
        only_with(document, ("economics",), ("salvage", "invested_at"), "'capital: upfront'")
    for name in case.imports:
        for key in ("gates", "connection_cost"):
            needs(document, ("imports", name), key, "max", "the highest flow through a connection point")
    for name in case.expect.sweep.keys() - case.variants.keys():
        document.error(("expect", "sweep", name), f"'{name}' is not one of the variants", suggest(name, case.variants))


def _time(case: Case, document: Document) -> None:
    time = case.time
    hours = sum(time.seasons.values()) * time.steps * time.step_hours
    if not any(math.isclose(hours, year, rel_tol=5e-4) for year in (8760, 8784)):
        fix = "Set 'seasons' so that repeats x steps x step_hours is 8760 or 8784, such as {day: 365}."
        document.warn(("time",), f"a year has {hours:g} hours here", fix)
    written = document.root["time"]["years"] if time.years else ()
    if "from" not in written and len(time.years or ()) < len(written):
        document.error(("time", "years"), "a year is listed twice", "Keep one of the two.")
    for (year, span), (following, _) in pairwise(sorted((time.years or {}).items())):
        if year + span != following:
            report, verb = (document.error, "overlaps") if year + span > following else (document.warn, "ends before")
            message = f"stands for {span} years and so {verb} {following}"
            report(("time", "years", str(year)), message, f"Write '{year}: {following - year}'.")


def _labels(case: Case, document: Document) -> None:
    """Report a name that is used twice, since a result tells assets, processes and places apart by their labels."""
    groups: list[list[tuple[str, Key]]] = [
        [
            (label, key)
            for key, asset in case.assets().items()
            for label in (key[1], *(size_label(key[1], size) for size in getattr(asset, "sizes", None) or ()))
        ],
        [(label, ("technologies", name)) for name, t in case.technologies.items() for label in modes_of(name, t)],
    ]
    routes = {(link.start, link.end): link for network in case.networks.values() for link in network.links}
    groups.append([(label, ("regions",)) for label in (*case.regions, *map(link_label, routes.values()))])
    for group in groups:
        seen = set()
        for label, key in group:
            if label in seen:
                document.error(key, f"the name '{label}' is used twice", "Rename one of the two.")
            seen.add(label)


def _calendar(case: Case, document: Document) -> None:
    time, carries = case.time, any(store.carry for store in case.storage.values())
    try:
        start_of(time)
    except ValueError:
        document.error(("time", "start"), "is not a date", "Write it such as 2024-01-01 or 2024-07-01 06:00.")
    if time.zone and zone_of(time.zone) is None:
        document.error(("time", "zone"), f"'{time.zone}' is no time zone", "Write one such as Europe/Berlin or UTC+8.")
    if not carries and document.is_sound(("storage",)):
        only_with(document, ("time",), ["order"], "a store that has 'carry'")
    elif len(time.seasons) > 1 and set(time.order or ()) != time.seasons.keys():
        message = "must name each season and no other, since a store has 'carry'"
        document.error(("time", "order"), message, f"Write them as they follow in a year: [{listed(time.seasons)}].")
    elif time.order and set(time.order) != time.seasons.keys():
        document.error(("time", "order"), "names a season that the case lacks", "Remove it.")
    if time.typical_days:
        per_day = 24 / time.step_hours
        days = time.steps / per_day
        is_whole = all(math.isclose(count, round(count)) for count in (per_day, days))
        if len(time.seasons) > 1 or not is_whole or not 1 <= time.typical_days < round(days):
            fix = "Give one season of more whole days than that, such as 'steps: 8760'."
            document.error(("time", "typical_days"), "needs one long season to pick them from", fix)


def _positions(case: Case, document: Document) -> None:
    for name in case.regions if isinstance(document.root.get("regions"), dict) else ():
        for one, other in (("x", "y"), ("y", "x"), ("latitude", "longitude"), ("longitude", "latitude")):
            needs(document, ("regions", name), one, other, "its other half")
    if any(r.x is not None for r in case.regions.values()):
        for name in (name for name, region in case.regions.items() if region.latitude is not None):
            document.error(("regions", name, "latitude"), "cannot be mixed with 'x' and 'y'", "Use one kind for all.")


def _power_unit(case: Case, document: Document) -> None:
    """Check that the case's unit of power is known where it is needed, since some keys are in watts or volts."""
    is_needed = case.buildings or any(t.panels for t in case.technologies.values())
    try:
        if is_needed or any(network.nominal_voltage for network in case.networks.values()):
            kilowatts_in(case.units.power)
    except UnitError:
        document.error(("units", "power"), "is not a known unit of power", "Write kW or MW.")

"""Rules of the sections that frame the assets: time, regions, units, economics, imports and names."""

import math
from itertools import pairwise

from uie_cli.case.axes.clock import start_of, zone_of
from uie_cli.case.checks.rules.keys import needs, only_with
from uie_cli.case.checks.rules.limits import check_groups, check_limits, check_reference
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
        _check_years(case, document)
        _check_start_and_zone(case, document)
        _check_order_of_seasons(case, document)
        _check_typical_days(case, document)
    _check_labels(case, document)
    _check_positions(case, document)
    check_reference(case, document)
    check_limits(case, document)
    check_groups(case, document)
    _check_power_unit(case, document)
    if case.economics.capital != "upfront" and document.is_sound(("economics",)):
        only_with(document, ("economics",), ("salvage", "invested_at"), "'capital: upfront'")
    for name in case.imports:
        for key in ("gates", "connection_cost"):
            needs(document, ("imports", name), key, "max", "the highest flow through a connection point")
    for name in case.expect.sweep.keys() - case.variants.keys():
        document.error(("expect", "sweep", name), f"'{name}' is not one of the variants", suggest(name, case.variants))


def _check_years(case: Case, document: Document) -> None:
    """Check that the seasons add up to a year, and that each model year ends where the next begins."""
    time = case.time
    hours = sum(time.seasons.values()) * time.steps * time.step_hours
    if not any(math.isclose(hours, hours_of_year, rel_tol=5e-4) for hours_of_year in (8760, 8784)):
        fix = "Set 'seasons' so that repeats x steps x step_hours is 8760 or 8784, such as {day: 365}."
        document.warn(("time",), f"a year has {hours:g} hours here", fix)
    if not time.years:
        return
    written = document.root["time"]["years"]
    if "from" not in written and len(time.years) < len(written):
        document.error(("time", "years"), "a year is listed twice", "Keep one of the two.")
    for (year, span), (following, _) in pairwise(sorted(time.years.items())):
        key = ("time", "years", str(year))
        fix = f"Write '{year}: {following - year}'."
        if year + span > following:
            document.error(key, f"stands for {span} years and so overlaps {following}", fix)
        elif year + span < following:
            document.warn(key, f"stands for {span} years and so ends before {following}", fix)


def _check_start_and_zone(case: Case, document: Document) -> None:
    time = case.time
    try:
        start_of(time)
    except ValueError:
        document.error(("time", "start"), "is not a date", "Write it such as 2024-01-01 or 2024-07-01 06:00.")
    if time.zone and zone_of(time.zone) is None:
        document.error(("time", "zone"), f"'{time.zone}' is no time zone", "Write one such as Europe/Berlin or UTC+8.")


def _check_order_of_seasons(case: Case, document: Document) -> None:
    """Check that `time.order` names the seasons if a store or a borefield needs that, and is absent if none does."""
    time = case.time
    has_carry = any(store.carry for store in case.storage.values())
    has_borefield = any("borefield" in plant for _, plant in document.entries("technologies"))
    if not (has_carry or has_borefield) and document.is_sound(("storage",)):
        only_with(document, ("time",), ["order"], "a store that has 'carry', or a borefield")
    elif len(time.seasons) > 1 and set(time.order or ()) != time.seasons.keys():
        reason = "a borefield's temperature depends on it" if has_borefield else "a store has 'carry'"
        message = f"must name each season and no other, since {reason}"
        document.error(("time", "order"), message, f"Write them as they follow in a year: [{listed(time.seasons)}].")
    elif time.order and set(time.order) != time.seasons.keys():
        document.error(("time", "order"), "names a season that the case lacks", "Remove it.")


def _check_typical_days(case: Case, document: Document) -> None:
    """Check that typical days are picked from one season of more whole days than that."""
    time = case.time
    if not time.typical_days:
        return
    steps_per_day = 24 / time.step_hours
    days = time.steps / steps_per_day
    has_whole_days = all(math.isclose(count, round(count)) for count in (steps_per_day, days))
    if len(time.seasons) > 1 or not has_whole_days or not 1 <= time.typical_days < round(days):
        fix = "Give one season of more whole days than that, such as 'steps: 8760'."
        document.error(("time", "typical_days"), "needs one long season to pick them from", fix)


def _check_labels(case: Case, document: Document) -> None:
    """Report a name that is used twice, since a result tells assets, processes and places apart by their labels."""
    assets: list[tuple[str, Key]] = []
    for key, asset in case.assets().items():
        _, name = key
        assets.append((name, key))
        assets += [(size_label(name, size), key) for size in getattr(asset, "sizes", None) or ()]
    _report_repeated_labels(assets, document)

    processes: list[tuple[str, Key]] = []
    for name, technology in case.technologies.items():
        processes += [(label, ("technologies", name)) for label in modes_of(name, technology)]
    _report_repeated_labels(processes, document)

    routes = {(link.start, link.end): link for network in case.networks.values() for link in network.links}
    places = [*case.regions, *map(link_label, routes.values())]
    _report_repeated_labels([(label, ("regions",)) for label in places], document)


def _report_repeated_labels(labels: list[tuple[str, Key]], document: Document) -> None:
    """Report each label that came earlier in the list too, at the key that it is paired with."""
    seen = set()
    for label, key in labels:
        if label in seen:
            document.error(key, f"the name '{label}' is used twice", "Rename one of the two.")
        seen.add(label)


def _check_positions(case: Case, document: Document) -> None:
    """Check that each region's position has both coordinates, and that all are in km or all in degrees."""
    if isinstance(document.root.get("regions"), dict):
        for name in case.regions:
            written = document.root["regions"].get(name) or {}
            for coordinate, other in (("x", "y"), ("y", "x"), ("latitude", "longitude"), ("longitude", "latitude")):
                if coordinate in written and other not in written:
                    needs(document, ("regions", name), coordinate, other, "its other half")
    if any(region.x is not None for region in case.regions.values()):
        for name, region in case.regions.items():
            if region.latitude is not None:
                fix = "Use one kind for all."
                document.error(("regions", name, "latitude"), "cannot be mixed with 'x' and 'y'", fix)


def _check_power_unit(case: Case, document: Document) -> None:
    """Check that the case's unit of power is known where it is needed, since some keys are in watts or volts."""
    has_panels = any(technology.panels for technology in case.technologies.values())
    has_voltages = any(network.nominal_voltage for network in case.networks.values())
    if not (case.buildings or has_panels or has_voltages):
        return
    try:
        kilowatts_in(case.units.power)
    except UnitError:
        document.error(("units", "power"), "is not a known unit of power", "Write kW or MW.")

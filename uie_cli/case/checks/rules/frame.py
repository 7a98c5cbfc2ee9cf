"""Rules of time, money, regions, trade, limits and names."""

import math
from itertools import pairwise

from uie_cli.case.axes.clock import start_of, zone_of
from uie_cli.case.checks.rules.keys import needs, only_with, written_keys
from uie_cli.case.derived.values import size_label
from uie_cli.case.document.tree import Document
from uie_cli.case.errors import Key, listed, suggest
from uie_cli.case.schema import Case
from uie_cli.case.schema.assets import link_label, modes_of
from uie_cli.case.schema.limits import SELF_SUPPLY
from uie_cli.case.units.convert import UnitError, kilowatts_in


def check_frame(case: Case, document: Document) -> None:
    """Check the keys of the time, the trade and the other sections that frame the assets."""
    if document.is_sound(("time",)):
        _time(case, document)
        _calendar(case, document)
    for check in (_labels, _positions, _limits, _groups, _power_unit):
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


def _limits(case: Case, document: Document) -> None:
    reference, has_reference = case.reference, "reference" in document.root
    if reference and reference.variant not in case.variants:
        name = reference.variant
        document.error(("reference", "variant"), f"'{name}' is not one of the variants", suggest(name, case.variants))
    if reference and reference.year is not None and reference.year not in (case.time.years or ()):
        document.error(("reference", "year"), "is not a model year", suggest("", map(str, case.time.years or ())))
    for key, is_used in (
        (("limits", "below_reference"), case.limits.below_reference),
        (("objective",), case.objective == "saving"),
    ):
        if is_used and not has_reference:
            document.error(key, "needs a reference system", "Add 'reference: {variant: NAME}', and that variant.")
    gives = _supplied_carriers(case)
    made = {carrier for name in (*case.technologies, *case.storage) for carrier in gives.get(name, ())}
    for kind in SELF_SUPPLY if document.is_sound(("technologies",)) else ():
        for name in getattr(case.limits, kind).keys() & case.carriers.keys() - made:
            document.error(("limits", kind, name), "no technology makes this carrier", "Add one, or remove the limit.")
    for name in case.limits.unserved:
        if name in case.carriers and case.carriers[name].lost_load is None:
            fix = "Give the carrier a 'lost_load' above the cost of serving it, or demand would be shed to save fuel."
            document.error(("limits", "unserved", name), "needs a price", fix)


def _groups(case: Case, document: Document) -> None:
    assets = {name: asset for (_, name), asset in case.assets().items()}
    known = [
        name for section in ("technologies", "storage", "networks", "imports") for name in _names(document, section)
    ]
    for name, group in case.groups.items():
        key, written = ("groups", name), written_keys(document, ("groups", name))
        for member in group.members:
            if known.count(member) != 1:
                problem = "names both an asset and an import" if member in known else "is no asset or import"
                document.error((*key, "members"), f"'{member}' {problem}", suggest(member, known))
        of_energy = written & {"max_energy", "min_share", "max_share"}
        of_capacity = written & {"min_capacity", "max_capacity", "max_build", "choose"}
        for field in sorted(of_energy):
            needs(document, key, field, "carrier", "the one that is counted")
        if not of_energy:
            only_with(document, key, ["carrier"], "'max_energy' or a share")
        if not of_energy | of_capacity:
            document.error(key, "limits nothing", "Add 'max_capacity', 'min_share' or the like.")
        if of_capacity and not assets.keys() & set(group.members):
            document.error((*key, "members"), "has no asset whose capacity could count", "Add one.")
        if of_energy and group.carrier and document.is_sound(key):
            _group_energy(case, document, name, of_energy)


def _supplied_carriers(case: Case) -> dict[str, list[str]]:
    """Return what each import and technology supplies, and each store that charges from another carrier."""
    gives = {name: [entry.carrier] for name, entry in case.imports.items()}
    gives |= {name: [store.carrier] for name, store in case.storage.items() if store.input not in (None, store.carrier)}
    for name, plant in case.technologies.items():
        gives[name] = [carrier for mode in modes_of("", plant).values() for carrier in mode.output or ()]
    return gives


def _group_energy(case: Case, document: Document, name: str, fields: set[str]) -> None:
    """Check that a group's members supply its carrier, and that a share is not one of all there is."""
    group, gives = case.groups[name], _supplied_carriers(case)
    suppliers = [supplier for supplier, carriers in gives.items() if group.carrier in carriers]
    if not set(suppliers) & set(group.members):
        known = [carrier for member in group.members for carrier in gives.get(member, ())]
        problem = "none of the members supplies it"
        document.error(("groups", name, "carrier"), problem, suggest(str(group.carrier), known))
    elif set(suppliers) <= set(group.members):
        for field in sorted(fields - {"max_energy"}):
            document.warn(
                ("groups", name, field),
                f"counts {listed(suppliers)}, and nothing else supplies {group.carrier}, so the share is always 100 %",
                f"Put the share into a group of its own, with only the members that it is for: "
                f"{{members: [{min(suppliers, key=group.members.index)}], carrier: {group.carrier}, {field}: ..}}.",
            )


def _names(document: Document, section: str) -> list[str]:
    entries = document.root.get(section)
    return list(entries) if isinstance(entries, dict) else []


def _power_unit(case: Case, document: Document) -> None:
    """Check that the case's unit of power is known where it is needed, since some keys are in watts or volts."""
    is_needed = case.buildings or any(t.panels for t in case.technologies.values())
    try:
        if is_needed or any(network.nominal_voltage for network in case.networks.values()):
            kilowatts_in(case.units.power)
    except UnitError:
        document.error(("units", "power"), "is not a known unit of power", "Write kW or MW.")

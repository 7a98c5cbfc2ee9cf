"""Checks of tariffs, and of the exports that are settled under them."""

from itertools import combinations, groupby, pairwise

import numpy as np

from uie_cli.case.axes.clock import DAY, as_index, start_of
from uie_cli.case.checks.rules.keys import excludes, needs, written_keys
from uie_cli.case.document.tree import Document
from uie_cli.case.errors import Key, listed, suggest
from uie_cli.case.schema import Case
from uie_cli.case.schema.tariffs import DemandCharge, Period, Tariff
from uie_cli.case.tariffs.calendar import HOLIDAY, MONTHS, times_of
from uie_cli.case.tariffs.charges import LIMITS, first_block, has_hours_of_use, surcharge, whole_tiers

WHEN_FIX = (
    "Write months, weekdays and hours in that order, such as 'Jun-Sep Mon-Fri 12:00-18:00'; each may be left out."
)


def check_tariffs(case: Case, document: Document) -> None:
    """Check each tariff against the case's time, and its charges against each other."""
    for name, entry in case.imports.items():
        key = ("imports", name, "tariff")
        if entry.tariff is None or not document.is_sound(key) or not document.is_sound(("time",)):
            continue
        excludes(document, key[:2], "tariff", ["gates", "connection_cost"], "Each of its regions pays the tariff.")
        _time(case, document, key, entry.tariff)
        _periods(document, key, entry.tariff)
        for section in ("energy", "demand"):
            for title, charge in getattr(entry.tariff, section).items():
                _prices(document, (*key, section, title), charge)
        for day in (day for day in entry.tariff.holidays or () if not HOLIDAY.fullmatch(day)):
            document.error((*key, "holidays"), f"'{day}' is no day", "Write 07-04 for every year, or 2025-11-27.")
    for name, sale in case.exports.items():
        excludes(document, ("exports", name), "net_metering", ["price", "net_billing"])
        excludes(document, ("exports", name), "net_billing", ["price"])
        for field in ("net_metering", "net_billing"):
            if (other := getattr(sale, field)) is None:
                continue
            key, tariff = ("exports", name, field), getattr(case.imports.get(other), "tariff", None)
            if other not in case.imports or case.imports[other].carrier != sale.carrier:
                known = [own for own, entry in case.imports.items() if entry.carrier == sale.carrier]
                document.error(key, f"'{other}' is no import of {sale.carrier}", suggest(other, known))
            elif field == "net_billing" and not (tariff and any(own.sell for own in tariff.energy.values())):
                document.error(
                    key, f"'{other}' has no tariff with a price to 'sell'", "Give the export a 'price' instead."
                )


def _time(case: Case, document: Document, key: Key, tariff: Tariff) -> None:
    time = case.time
    hours, start = time.steps * time.step_hours, start_of(time)
    if (
        list(time.seasons.values()) != [1]
        or round(hours, 2) not in (8760, 8784)
        or time.typical_days
        or time.load_levels
    ):
        fix = "Give one season of 8760 hours, with no typical days or load levels; or use 'price' and 'peak_price'."
        document.error(key, "needs every step of a year, since a month's peak and tiers hang on them all", fix)
    elif start is None or as_index(np.array([start + DAY // 2])).day[0] != 1:
        document.error(key, "needs a year that begins with a month", "Add 'time.start', such as 2025-01-01.")
    elif time.step_hours > 1 and tariff.demand:
        document.warn(key, f"takes its peaks from means over {time.step_hours:g} hours", "Use hours or quarter hours.")
    if any(entry.outage_rate for entry in (*case.imports.values(), *case.assets().values())):
        document.error(key, "cannot be billed for a year that is split into outages", "Remove each 'outage_rate'.")
    needs(document, key, "prices_of", "escalation", "the yearly rise")
    if tariff.escalation and not time.years:
        document.error((*key, "escalation"), "has no effect without years", "Add 'time.years', such as {2025: 20}.")


def _periods(document: Document, key: Key, tariff: Tariff) -> None:
    times = {name: own for name, p in tariff.energy.items() if p.when and (own := times_of(p.when)) is not None}
    for first, second in combinations(times, 2):
        if (times[first] & times[second]).any():
            document.error((*key, "energy", second, "when"), f"overlaps '{first}'", "Give each time one price.")
    rest = [name for name, period in tariff.energy.items() if not period.when]
    if len(rest) > 1:
        document.error((*key, "energy", rest[1]), f"is for all other times, as '{rest[0]}' is", "Give it a 'when'.")
    if len(times) == len(tariff.energy) > 0 and len(gaps := np.argwhere(~np.any(list(times.values()), axis=0))):
        month, _, minute = gaps[0]
        when = f"{minute // 60:02}:{minute % 60:02} of some days in {MONTHS[month]}"
        document.error((*key, "energy"), f"has no price at {when}", "Add an entry without 'when' for all other times.")
    times |= {name: ~np.any([np.zeros((12, 7, 1440)), *times.values()], axis=0) for name in rest[:1]}
    for first, second in combinations(times, 2):
        tiers = [_shape_of_tiers(tariff.energy[name]) for name in (first, second)]
        if tiers[0] != tiers[1] and (times[first].any(axis=(1, 2)) & times[second].any(axis=(1, 2))).any():
            message = "its tiers differ between the times of use, and each counts by its share in the month's demand"
            fix = "That is exact while imports have the shape of the demand. Check the bill if a design shifts much."
            document.warn((*key, "energy"), message, fix)


def _shape_of_tiers(period: Period) -> list:
    """Return what two times of use must have in common for their tiers to count exactly."""
    block = first_block(period)
    steps = [(tier.up_to, tier.up_to_per_day, round(tier.price - block[-1].price, 12)) for tier in block[:-1]]
    return [np.round(surcharge(period, 30), 12).tolist(), steps]


def _prices(document: Document, key: Key, charge: Period | DemandCharge) -> None:
    if times_of(charge.when) is None:
        document.error((*key, "when"), "is not a time", WHEN_FIX)
    if len(written_keys(document, key) & {"price", "tiers"}) != 1:
        document.error(key, "needs either 'price' or 'tiers'", "Give one of the two.")
    rule = charge.ratchet if isinstance(charge, DemandCharge) else None
    if rule and (not (rule.months or rule.of) or times_of(rule.of) is None):
        document.error((*key, "ratchet"), "needs 'months' or 'of'", "Write 'months: 11', 'of: Jun-Sep', or both.")
    if charge.tiers:
        _tiers(document, (*key, "tiers"), charge)


def _tiers(document: Document, key: Key, charge: Period | DemandCharge) -> None:
    limits = [[(name, end) for name in LIMITS if (end := getattr(tier, name, None))] for tier in charge.tiers or ()]
    if limits[-1] or any(len(ends) != 1 for ends in limits[:-1]):
        document.error(key, "each tier but the last needs one end", "Write 'up_to' in each, and none in the last.")
        return
    ends = [limit for (limit,) in limits[:-1]]
    kinds = [kind for kind, _ in groupby(name for name, _ in ends)]
    is_in_hours = ["hours" in kind for kind in kinds]
    if len(kinds) > 1 and is_in_hours != [False, True]:
        fix = "End them all alike. Only tiers in energy may come before tiers in hours of use."
        document.error(key, f"end in {listed(kinds)}, which cannot follow each other", fix)
    elif any(first[0] == second[0] and first[1] >= second[1] for first, second in pairwise(ends)):
        document.error(key, "their ends must rise", "Each 'up_to' counts from 0, not from the tier before.")
    elif isinstance(charge, Period) and _rises_with_hours(charge):
        fix = "Under such a tariff a higher peak lowers the bill, which cannot be optimised. Use 'up_to'."
        document.error(key, "their prices rise with the hours of use", fix)


def _rises_with_hours(period: Period) -> bool:
    rises = any(first.price < second.price for first, second in pairwise(whole_tiers(period)))
    return rises and has_hours_of_use(period)

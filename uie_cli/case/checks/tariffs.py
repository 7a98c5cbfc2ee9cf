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


HOURS_OF_A_YEAR = (8760, 8784)
TIMES_SHAPE = (12, 7, 24 * 60)
"""A time of use is a flag for each month, weekday and minute of the day."""
LIMITS_IN_HOURS = ("up_to_hours", "up_to_hours_per_day")


def check_tariffs(case: Case, document: Document) -> None:
    """Check each tariff against the case's time, its charges against each other, and the exports settled under it."""
    for name, entry in case.imports.items():
        key = ("imports", name, "tariff")
        if entry.tariff is None or not document.is_sound(key) or not document.is_sound(("time",)):
            continue
        excludes(document, key[:2], "tariff", ["gates", "connection_cost"], "Each of its regions pays the tariff.")
        _check_billing_year(case, document, key, entry.tariff)
        _check_times_of_use(document, (*key, "energy"), entry.tariff.energy)
        for section in ("energy", "demand"):
            for title, charge in getattr(entry.tariff, section).items():
                _check_charge(document, (*key, section, title), charge)
        for day in entry.tariff.holidays or ():
            if not HOLIDAY.fullmatch(day):
                document.error((*key, "holidays"), f"'{day}' is no day", "Write 07-04 for every year, or 2025-11-27.")
    for name in case.exports:
        _check_settlement(case, document, name)


def _check_settlement(case: Case, document: Document, name: str) -> None:
    """Check that the export `name` is paid in one way, and that an import which settles it can do so."""
    export = case.exports[name]
    excludes(document, ("exports", name), "net_metering", ["price", "net_billing"])
    excludes(document, ("exports", name), "net_billing", ["price"])
    imports = [import_name for import_name, entry in case.imports.items() if entry.carrier == export.carrier]
    for field in ("net_metering", "net_billing"):
        settled_with = getattr(export, field)
        if settled_with is None:
            continue
        key = ("exports", name, field)
        if settled_with not in imports:
            document.error(key, f"'{settled_with}' is no import of {export.carrier}", suggest(settled_with, imports))
            continue
        tariff = case.imports[settled_with].tariff
        has_selling_price = tariff is not None and any(period.sell for period in tariff.energy.values())
        if field == "net_billing" and not has_selling_price:
            fix = "Give the export a 'price' instead."
            document.error(key, f"'{settled_with}' has no tariff with a price to 'sell'", fix)


def _check_billing_year(case: Case, document: Document, key: Key, tariff: Tariff) -> None:
    """Check that the case's steps are one full year of calendar months, which a tariff needs for its bills."""
    time = case.time
    start = start_of(time)
    is_one_year = list(time.seasons.values()) == [1] and round(time.steps * time.step_hours, 2) in HOURS_OF_A_YEAR
    if not is_one_year or time.typical_days or time.load_levels:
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


def _check_times_of_use(document: Document, key: Key, periods: dict[str, Period]) -> None:
    """Check that each minute of the year has exactly one energy price, and that their tiers count exactly."""
    times = {}
    for name, period in periods.items():
        covered = times_of(period.when) if period.when else None
        if covered is not None:
            times[name] = covered
    for first, second in combinations(times, 2):
        if (times[first] & times[second]).any():
            document.error((*key, second, "when"), f"overlaps '{first}'", "Give each time one price.")
    defaults = [name for name, period in periods.items() if not period.when]
    if len(defaults) > 1:
        document.error((*key, defaults[1]), f"is for all other times, as '{defaults[0]}' is", "Give it a 'when'.")
    is_left = ~np.any([np.zeros(TIMES_SHAPE, dtype=bool), *times.values()], axis=0)
    if periods and len(times) == len(periods) and is_left.any():
        month, _, minute = np.argwhere(is_left)[0]
        when = f"{minute // 60:02}:{minute % 60:02} of some days in {MONTHS[month]}"
        document.error(key, f"has no price at {when}", "Add an entry without 'when' for all other times.")
    if defaults:
        times[defaults[0]] = is_left
    for first, second in combinations(times, 2):
        share_a_month = (times[first].any(axis=(1, 2)) & times[second].any(axis=(1, 2))).any()
        if _shape_of_tiers(periods[first]) != _shape_of_tiers(periods[second]) and share_a_month:
            message = "its tiers differ between the times of use, and each counts by its share in the month's demand"
            fix = "That is exact while imports have the shape of the demand. Check the bill if a design shifts much."
            document.warn(key, message, fix)


def _shape_of_tiers(period: Period) -> list:
    """Return the ends of a period's tiers and the steps between their prices, in a form that can be compared.

    Two times of use must have these in common for their tiers to count exactly.
    """
    block = first_block(period)
    steps = [(tier.up_to, tier.up_to_per_day, round(tier.price - block[-1].price, 12)) for tier in block[:-1]]
    return [np.round(surcharge(period, days=30), 12).tolist(), steps]


def _check_charge(document: Document, key: Key, charge: Period | DemandCharge) -> None:
    """Check the time, the price or tiers, and any ratchet of a time of use or a demand charge."""
    if times_of(charge.when) is None:
        document.error((*key, "when"), "is not a time", WHEN_FIX)
    if len(written_keys(document, key) & {"price", "tiers"}) != 1:
        document.error(key, "needs either 'price' or 'tiers'", "Give one of the two.")
    ratchet = charge.ratchet if isinstance(charge, DemandCharge) else None
    if ratchet and (not (ratchet.months or ratchet.of) or times_of(ratchet.of) is None):
        document.error((*key, "ratchet"), "needs 'months' or 'of'", "Write 'months: 11', 'of: Jun-Sep', or both.")
    if charge.tiers:
        _check_tiers(document, (*key, "tiers"), charge)


def _check_tiers(document: Document, key: Key, charge: Period | DemandCharge) -> None:
    """Check that each tier but the last has one end, and that the ends come in an order that can be billed."""
    ends_by_tier = []
    for tier in charge.tiers or ():
        ends_by_tier.append([(kind, getattr(tier, kind)) for kind in LIMITS if getattr(tier, kind, None)])
    if ends_by_tier[-1] or any(len(ends) != 1 for ends in ends_by_tier[:-1]):
        document.error(key, "each tier but the last needs one end", "Write 'up_to' in each, and none in the last.")
        return
    ends = [ends[0] for ends in ends_by_tier[:-1]]
    kinds = [kind for kind, _ in groupby(kind for kind, _ in ends)]
    is_energy_then_hours = [kind in LIMITS_IN_HOURS for kind in kinds] == [False, True]
    if len(kinds) > 1 and not is_energy_then_hours:
        fix = "End them all alike. Only tiers in energy may come before tiers in hours of use."
        document.error(key, f"end in {listed(kinds)}, which cannot follow each other", fix)
    elif any(kind == next_kind and end >= next_end for (kind, end), (next_kind, next_end) in pairwise(ends)):
        document.error(key, "their ends must rise", "Each 'up_to' counts from 0, not from the tier before.")
    elif isinstance(charge, Period) and _rises_with_hours(charge):
        fix = "Under such a tariff a higher peak lowers the bill, which cannot be optimised. Use 'up_to'."
        document.error(key, "their prices rise with the hours of use", fix)


def _rises_with_hours(period: Period) -> bool:
    """Tell whether a period has tiers that end in hours of use, and a later tier costs more than an earlier one."""
    rises = any(first.price < second.price for first, second in pairwise(whole_tiers(period)))
    return rises and has_hours_of_use(period)

"""Rules of the keys that say how a plant may run: minimum times, ramps, starts, maintenance and derating."""

from uie_cli.case.checks.rules.keys import excludes, needs
from uie_cli.case.derived.run_times import is_yearly, moment, steps_in, steps_under
from uie_cli.case.document.tree import Document
from uie_cli.case.errors import Key
from uie_cli.case.schema import Case
from uie_cli.case.schema.frame import Time
from uie_cli.case.schema.plants import UNIT_RULES, Maintenance, Technology

MOST_TERMS = 2e7
"""The most steps of a season times steps of a minimum time. Each such pair is an entry of the matrix."""


def check_operation(case: Case, document: Document) -> None:
    """Check each technology's keys on how it may run, and add what is wrong to the document's errors and warnings."""
    for name, technology in case.technologies.items():
        key = ("technologies", name)
        for rule in UNIT_RULES:
            needs(document, key, rule, "unit_size", "the size of one unit")
        fix = "A plant that follows a load has no choice of when to run: remove one of the two."
        excludes(document, key, "follow", ("min_up", "min_down", "max_starts", "ramp"), fix)
        derating = technology.derating
        if derating and document.is_sound(key) and not derating.points and derating.min_temperature is None:
            document.error((*key, "derating"), "says nothing of the output", "Add 'points' or 'min_temperature'.")
        if document.is_sound(key) and document.is_sound(("time",)):
            _check_minimum_times(case.time, document, key, technology)
            _check_ramp(case.time, document, key, technology)
            for position, period in enumerate(technology.maintenance):
                _check_maintenance(case.time, document, (*key, "maintenance", position), period)


def _check_minimum_times(time: Time, document: Document, key: Key, technology: Technology) -> None:
    """Check that the minimum up and down times fit into a season or a typical day, and keep the model small enough."""
    for name in ("min_up", "min_down"):
        hours = getattr(technology, name)
        steps = int(steps_in(hours, time.step_hours))
        if steps > time.steps:
            message = f"is {hours:g} h, longer than a season's cycle of {time.steps * time.step_hours:g} h"
            document.error((*key, name), message, "Shorten it, or give the seasons more 'time.steps'.")
        elif time.typical_days and steps > steps_in(24, time.step_hours):
            message = f"is {hours:g} h, longer than the cycle of a typical day"
            document.error((*key, name), message, "Shorten it, or remove 'time.typical_days'.")
        elif steps * time.steps > MOST_TERMS:
            message = f"ties {steps} steps together in each of {time.steps}, which makes the model too large"
            document.error((*key, name), message, "Shorten it, or use longer steps.")


def _check_ramp(time: Time, document: Document, key: Key, technology: Technology) -> None:
    """Refuse a ramp beside modes with curves, and warn of one that looks like a percentage without its sign."""
    if technology.ramp is None:
        return
    if any(mode.part_load for mode in (technology.modes or {}).values()):
        message = "cannot stand beside modes with 'part_load', since a unit would have no one load to start at"
        document.error((*key, "ramp"), message, "Remove the ramp or the curves.")
    elif technology.ramp > 1 and technology.ramp * time.step_hours >= 1:
        message = f"has no effect: {technology.ramp:g} times the capacity in an hour is more than all of it in a step"
        document.warn((*key, "ramp"), message, f"For {technology.ramp:g} % an hour, write {technology.ramp / 100:g}.")


def _check_maintenance(time: Time, document: Document, key: Key, period: Maintenance) -> None:
    """Check that a period of maintenance has valid dates, and falls on the steps once a year."""
    if time.start is None:
        document.error(key, "has dates, but the steps have none", "Add 'time.start'.")
        return
    if len(time.seasons) > 1:
        fix = "Use one season, or write 'availability: {season: {NAME: 0, default: 1}}'."
        document.error(key, "has dates, which cannot be placed among several seasons", fix)
        return
    for name, date in (("from", period.start), ("to", period.end)):
        try:
            moment(date)
        except ValueError:
            fix = "Write 07-01 for 1 July of every year, or 2025-07-01, or 2025-07-01 06:00."
            document.error((*key, name), "is not a date", fix)
            return
    if is_yearly(period.start) != is_yearly(period.end):
        document.error(key, "has a year in one date only", "Give both a year, or neither.")
    elif not is_yearly(period.start) and moment(period.end, is_end=True) <= moment(period.start):
        document.error((*key, "to"), "is not after 'from'", "Swap the two.")
    elif not steps_under(period, time).any():
        fix = "Check the dates against 'time.start'. Without a year, such as 07-01, they hold in every year."
        document.warn(key, "lies outside the steps, so it has no effect", fix)
    elif (repeats := max(time.seasons.values())) >= 1.5:
        message = f"counts {repeats:g} times a year, as often as its season repeats"
        document.warn(key, message, "Model the whole year for it to count once.")

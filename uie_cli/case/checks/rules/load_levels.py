"""Rules of load levels, which have no order in time."""

from uie_cli.case.checks.rules.keys import excludes, written_keys
from uie_cli.case.document.tree import Document
from uie_cli.case.errors import Key
from uie_cli.case.schema import Case
from uie_cli.case.schema.plants import UNIT_RULES

MOST_VALUES = 200_000_000
"""The most regions times steps. A table with a column for each region, or a COP for each, is read in full."""


SECTIONS_IN_ORDER_OF_TIME = ("storage", "flexible", "fleets", "buildings")


def check_load_levels(case: Case, document: Document) -> None:
    """Check that load levels can be made from a case's steps, and refuse all that needs those steps in their order."""
    time = case.time
    if not time.load_levels:
        return
    key = ("time", "load_levels")
    excludes(document, ("time",), "load_levels", ["typical_days"])
    if len(time.seasons) > 1 or time.steps < time.load_levels:
        document.error(key, "needs one long season to make them from", "Remove 'seasons' and 'steps'.")
    if (count := len(case.regions) * time.steps) > MOST_VALUES:
        fix = "Use fewer regions, or longer steps, such as 'steps: 365, step_hours: 24'."
        document.error(key, f"would be made from {count:,} values, and at most {MOST_VALUES:,} are read", fix)
    barred: list[Key] = [(section, name) for section in SECTIONS_IN_ORDER_OF_TIME for name in getattr(case, section)]
    for name in case.technologies:
        written = written_keys(document, ("technologies", name)) & {*UNIT_RULES, "ramp", "maintenance"}
        barred += [("technologies", name, rule) for rule in sorted(written)]
    for barred_key in barred:
        fix = "Remove it, or use 'typical_days' or a few seasons of a day each in place of 'load_levels'."
        document.error(barred_key, "needs the steps in their order, which load levels lose", fix)

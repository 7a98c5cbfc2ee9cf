"""Rules of load levels, which have no order in time."""

from uie_cli.case.checks.rules.keys import excludes, written_keys
from uie_cli.case.document.tree import Document
from uie_cli.case.errors import Key
from uie_cli.case.schema import Case
from uie_cli.case.schema.plants import UNIT_RULES

MOST_VALUES = 200_000_000
"""Of regions times steps. A table with a column for each region, or a COP for each, is read whole."""


def check_load_levels(case: Case, document: Document) -> None:
    """Refuse all that needs to know which step follows which."""
    time, key = case.time, ("time", "load_levels")
    if not time.load_levels:
        return
    excludes(document, key[:1], "load_levels", ["typical_days"])
    if len(time.seasons) > 1 or time.steps < time.load_levels:
        document.error(key, "needs one long season to make them from", "Remove 'seasons' and 'steps'.")
    if (count := len(case.regions) * time.steps) > MOST_VALUES:
        fix = "Use fewer regions, or longer steps, such as 'steps: 365, step_hours: 24'."
        document.error(key, f"would be made from {count:,} values, and at most {MOST_VALUES:,} are read", fix)
    ordered: list[Key] = [
        (own, name) for own in ("storage", "flexible", "fleets", "buildings") for name in getattr(case, own)
    ]
    for name in case.technologies:
        written = written_keys(document, ("technologies", name)) & {*UNIT_RULES, "ramp", "maintenance"}
        ordered += [("technologies", name, rule) for rule in sorted(written)]
    for own in ordered:
        fix = "Remove it, or use 'typical_days' or a few seasons of a day each in place of 'load_levels'."
        document.error(own, "needs the steps in their order, which load levels lose", fix)

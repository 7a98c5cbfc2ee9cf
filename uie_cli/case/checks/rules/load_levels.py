"""Rules of load levels, which have no order in time."""

from collections import defaultdict
from typing import Any

from uie_cli.case.checks.rules.keys import excludes, written_keys
from uie_cli.case.document.tree import Document, mappings_with
from uie_cli.case.errors import Key
from uie_cli.case.schema import Case
from uie_cli.case.schema.plants import UNIT_RULES
from uie_cli.case.schema.walk import is_varying, leaves
from uie_cli.case.tables.place import MOST_VALUES
from uie_cli.case.values.money import mentions
from uie_cli.case.values.wanted import is_kept_as_shapes

BY_REGION = ("attribute", "region")
BY_STEP = ("file", "hour", "clock", "load")
"""The forms that make a value vary along these axes."""
KEYS_OF_AVAILABILITY = ("availability", "panels", "derating", "collector")
KEYS_OF_SHAPES = ("profile", "outdoor_temperature", "heating_limit")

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
        _refuse_series_by_region(document, count)
    barred: list[Key] = [(section, name) for section in SECTIONS_IN_ORDER_OF_TIME for name in getattr(case, section)]
    if case.map:  # a town may have stores at its sites, which is checked once its inputs are known
        barred = [key for key in barred if key[0] != "storage"]
    for name in case.technologies:
        written = written_keys(document, ("technologies", name)) & {*UNIT_RULES, "ramp", "maintenance"}
        barred += [("technologies", name, rule) for rule in sorted(written)]
    for barred_key in barred:
        fix = "Remove it, or use 'typical_days' or a few seasons of a day each in place of 'load_levels'."
        document.error(barred_key, "needs the steps in their order, which load levels lose", fix)


def _refuse_series_by_region(document: Document, count: int) -> None:
    """Raise InputError for each value that would be read in full, as `count` numbers over all regions and steps."""
    parts_of: dict[Key, list[Any]] = defaultdict(list)
    for key, raw, _ in leaves(document.root, is_varying):
        if is_kept_as_shapes(key):
            for load_key, form in mappings_with("load", raw, key):
                if isinstance(form["load"], dict):
                    parts_of[*load_key, "load"] += [form["load"].get(name) for name in KEYS_OF_SHAPES]
        elif key[0] == "technologies" and key[2] in KEYS_OF_AVAILABILITY:
            parts_of[key[:2]].append(raw)
        else:
            parts_of[key].append(raw)
    too_large = [key for key, parts in parts_of.items() if mentions(parts, BY_REGION) and mentions(parts, BY_STEP)]
    for key in too_large:
        message = f"varies by region and by step, which makes {count:,} values, and at most {MOST_VALUES:,} are read"
        fix = "Give each class of buildings its own entry or 'load', or take longer steps with 'step_hours'."
        document.error(key, message, fix)
    if too_large:  # before they are read
        document.raise_errors()

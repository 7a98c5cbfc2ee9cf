"""Whether a case could take load levels or typical days: it has neither yet, and nothing that would refuse them."""

import math
import re

import xarray as xr

from uie_cli.case.checks.rules.load_levels import MOST_VALUES
from uie_cli.case.features import uses
from uie_cli.registry import attribute

FEWEST_DAYS = 28
"""Of a shorter season, typical days save too little to be advised."""


def may_take_load_levels(inputs: xr.Dataset) -> bool:
    """Tell whether the case surely could take load levels, which needs that nothing depends on the order of steps."""
    features = uses(inputs)
    has_run_rules = features.stop_costs or features.max_starts or features.minimum_times or features.ramps
    needs_order = has_run_rules or inputs.sizes["store"] > 0 or bool((inputs["start_cost"] > 0).any())
    needs_order |= features.borefields
    values = inputs.sizes["region"] * inputs.sizes["hour"]
    # The inputs do not show buildings or maintenance. The case's text does, unless a file that it extends has them.
    is_unsure = _has_key(inputs, r"^buildings|\bmaintenance|\bstart_cost|^extends")
    return _may_be_reduced(inputs) and not needs_order and not is_unsure and values <= MOST_VALUES


def may_take_typical_days(inputs: xr.Dataset) -> bool:
    """Tell whether the case surely could take typical days, which needs whole days and no rule that spans them."""
    features = uses(inputs)
    steps_per_day = 24 / float(inputs["step_hours"])
    days = inputs.sizes["hour"] / steps_per_day
    has_whole_days = all(math.isclose(count, round(count)) for count in (steps_per_day, days))
    spans_days = features.minimum_times and bool(((inputs["min_up"] > 24) | (inputs["min_down"] > 24)).any())
    # The inputs do not show how far a flexible demand may move, which must be within a day.
    is_unsure = features.loads and not inputs["store_kind"].isin(["", "fleet"]).all()
    return _may_be_reduced(inputs) and has_whole_days and days >= FEWEST_DAYS and not spans_days and not is_unsure


def _may_be_reduced(inputs: xr.Dataset) -> bool:
    """Tell whether the case has one long season that is not reduced yet, and no tariff or blackout."""
    features = uses(inputs)
    if features.load_levels or features.typical_days or features.tariffs or features.blackout:
        return False
    if inputs.sizes["hour"] * float(inputs["step_hours"]) < 24 * FEWEST_DAYS:
        return False
    # Scenarios and outage states are laid out as seasons too.
    return inputs.sizes["season"] == 1 or not _has_key(inputs, r"\bseasons|^extends")


def _has_key(inputs: xr.Dataset, pattern: str) -> bool:
    """Tell whether the text of the case has a key that matches this regular expression."""
    return re.search(rf"({pattern})\s*:", attribute(inputs, "case"), re.MULTILINE) is not None

"""Inputs of the years, the seasons and their steps."""

from collections import Counter

import numpy as np

from uie_cli.case.ground.shorthand import borefields_of
from uie_cli.case.inputs.builder import Builder


def add_time(builder: Builder) -> None:
    """Add the inputs for the years and their discounting, and for the seasons and their steps."""
    time = builder.case.time
    economics = builder.case.economics
    builder.add("year_span", builder.grid.spans)
    builder.add("repeats", [time.seasons[name] for name in builder.grid.origins])
    builder.add("step_hours", time.step_hours)
    builder.add("discount_rate", economics.discount_rate)
    if economics.salvage:
        builder.add("salvage", True)
    if time.typical_days:
        builder.add("typical_days", time.typical_days)
    if time.load_levels:
        builder.add("levels_asked", time.load_levels)
    if any(store.carry for store in builder.case.storage.values()) or borefields_of(builder.case):
        _add_order_of_seasons(builder)


def _add_order_of_seasons(builder: Builder) -> None:
    """Add the turns that the seasons take in a year. A season with several turns shares its repeats among them."""
    time = builder.case.time
    order = time.order or list(time.seasons)
    turns = Counter(order)
    builder.coords["visit"] = np.arange(len(order))
    builder.add("visit_season", order)
    builder.add("visit_repeats", [time.seasons[name] / turns[name] for name in order])

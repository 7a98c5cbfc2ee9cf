"""A table read through a small case, and the advice of its messages followed to the letter."""

import re

import pandas as pd
from helpers import at, errors, keys_at, load, merged, together

DAY = "steps: 24, seasons: {day: 365}"
YEAR = "steps: 8760"
PLACES = {
    "demand": ("imports: {grid: {carrier: e, price: 0.2}}", ("demand", "e")),
    "price": ("demand: {e: 1}\nimports: {grid: {carrier: e}}", ("imports", "grid", "price")),
    "share": (
        "demand: {e: 1}\nimports: {grid: {carrier: e}}\ntechnologies: {pv: {output: e, capex: 900, lifetime: 20}}",
        ("technologies", "pv", "availability"),
    ),
    "sun": (
        "demand: {e: 1}\nimports: {grid: {carrier: e}}\n"
        "technologies: {pv: {output: e, capex: 900, lifetime: 20, panels: {efficiency: 0.2}}}",
        ("technologies", "pv", "panels", "irradiance"),
    ),
    "air": (
        "imports: {grid: {carrier: e, price: 0.2}}\n"
        "buildings: {b: {floor_area: 1, electricity_carrier: e, heat_carrier: e, cooling_carrier: e}}",
        ("buildings", "b", "outdoor_temperature"),
    ),
}
"""For each place where a table can stand, the rest of a case, and the table's key in it."""


def case_for(keys="", time=DAY, place="demand", units=""):
    """A case that reads t.csv at one of the PLACES, with further keys for that table, the time and the units."""
    rest, key = PLACES[place]
    frame = "units: {power: kW, currency: EUR}\ncarriers: {e: }"
    table = at(".".join(key), together("file: t.csv", keys))
    return merged(frame, keys_at("units", units), keys_at("time", time), rest, table)


def reading(table, keys="", time=DAY, place="demand", units="", files=None):
    """The series that a table gives, and the warnings about tables."""
    loaded = load(case_for(keys, time, place, units), {"t.csv": table, **(files or {})})
    said = [str(found) for found in loaded.warnings if found.mark.file.suffix != ".yaml"]
    return loaded.values[PLACES[place][1]].ravel().tolist(), said


def quiet(*arguments, **more):
    """The series of a table that must give no warning."""
    series, said = reading(*arguments, **more)
    assert said == []
    return series


def refusal(table, keys="", time=DAY, place="demand", units=""):
    return str(errors(case_for(keys, time, place, units), {"t.csv": table})[0])


def advice(message):
    """The keys with their values that a message says to write."""
    return re.findall(r"'([a-z_]+: [^']+)'", message)


def rows(head, *columns, separator=","):
    return head + "\n" + "".join(separator.join(map(str, row)) + "\n" for row in zip(*columns, strict=True))


def times(start="2023-02-13", count=24, step="h", form="%Y-%m-%d %H:%M", zone=None):
    return list(pd.date_range(start, periods=count, freq=step, tz=zone).strftime(form))

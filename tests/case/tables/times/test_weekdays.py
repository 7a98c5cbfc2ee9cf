"""A load keeps its weekdays against a tariff by the clock."""

import pandas as pd
import pytest
from helpers import ROOT, at, keys_at, load, merged, near, solved
from table_cases import rows

CASE = """carriers: {e: }
demand: {e: {file: t.csv}}
imports: {grid: {carrier: e}}
"""
PRICE = ("imports", "grid", "price")


def dear_on(time, weekdays):
    price = {"clock": {f"{weekdays} 00:00-24:00": 100, "default": 10}}
    return merged(CASE, keys_at("time", time), at("imports.grid.price", price))


def working_days(year, step="D", is_dated=True):
    index = pd.date_range(str(year), str(year + 1), freq=step, inclusive="left")
    return rows("date,load", index, (index.weekday < 5) * 1) if is_dated else rows("x", (index.weekday < 5) * 1)


@pytest.mark.parametrize(
    ("name", "cost"),
    [("leap_day_shifts_weekday_tariff", 626_400), ("lifetime_in_months", 2e6), ("peak_price_per_month", 191_400)],
)
def test_cases_by_hand(name, cost):
    assert solved(ROOT / "tests" / "faults" / f"{name}.yaml")["cost"].item() == near(cost)


@pytest.mark.parametrize(
    ("year", "time", "days", "is_moved"),
    [
        (2020, "steps: 8760, start: 2020-01-01", 262, False),  # its 29 February is a Saturday
        (2024, "steps: 8784, start: 2024-01-01", 262, False),
        (2019, "steps: 8760, start: 2023-01-01", 260, True),
        (2023, "steps: 8760, start: 2024-01-01", 261, True),
        (2020, "steps: 8760, start: 2025-01-01", 261, True),
        (2023, "steps: 8760, start: 2023-07-01", 260 - 1, True),  # less Thursday, 29 February 2024
        (2018, "steps: 168, start: 2023-07-05, seasons: {all: 52.143}", 5, True),
        (2017, "steps: 8760, start: 2023-01-01", 260, False),  # the same weekdays
    ],
)
@pytest.mark.parametrize("step", ["D", "h"])
def test_a_load_of_working_days_meets_only_their_price(year, time, days, is_moved, step):
    loaded = load(dear_on(time, "Mon-Fri"), {"t.csv": working_days(year, step)})
    demand, price = loaded.values["demand", "e"].ravel(), loaded.values[PRICE].ravel()
    assert (demand.sum(), demand @ price) == near((days * 24, days * 2400))
    assert any("moved by a few days" in str(warning) for warning in loaded.warnings) == is_moved


def test_nothing_moves_without_weekdays_in_the_tariff():
    loaded = load(dear_on("steps: 8760, start: 2023-01-01", "Mon-Sun"), {"t.csv": working_days(2019)})
    assert (loaded.values["demand", "e"].ravel()[0], loaded.warnings) == (1, [])


def test_weather_moves_only_with_a_load_of_its_year():
    case = dear_on("steps: 8760, start: 2023-01-01", "Mon-Fri")
    case = merged(case, "technologies: {pv: {output: e, capex: 1e6, lifetime: 20, availability: {file: w.csv}}}")
    for year, first in ((2019, 0), (2018, 1)):
        loaded = load(case, {"t.csv": working_days(2019), "w.csv": working_days(year)})
        assert loaded.values["technologies", "pv", "availability"].ravel()[0] == first
    bills = rows("Month,kWh", pd.period_range("2019-01", periods=12, freq="M"), [500, 400] * 6)
    assert load(case, {"t.csv": bills, "w.csv": working_days(2019)}).warnings == []


def test_rows_without_dates_run_on_through_29_february_and_are_checked_by_their_weekend():
    files = {"t.csv": working_days(2018, "h", is_dated=False)}  # it begins on a Monday, as 2024 does
    loaded = load(dear_on("steps: 8760, start: 2024-01-01", "Mon-Fri"), files)
    assert (loaded.values["demand", "e"].ravel() @ loaded.values[PRICE].ravel(), loaded.warnings) == (626_400, [])
    (warning,) = load(dear_on("steps: 8760, start: 2023-01-01", "Mon-Fri"), files).warnings
    assert "lowest on the Friday and Saturday" in str(warning)


def test_a_day_that_cannot_keep_its_weekday():
    files = {"t.csv": rows("time,x", pd.date_range("2019-07-05", periods=24, freq="h"), [1] * 24)}
    (warning,) = load(dear_on("seasons: {all: 365}, start: 2023-07-05", "Mon-Fri"), files).warnings
    assert "its weekdays are not those" in str(warning) and "a date in 2019" in str(warning)
    assert load(dear_on("seasons: {all: 365}, start: 2019-07-05", "Mon-Fri"), files).warnings == []

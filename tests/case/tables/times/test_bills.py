"""Bills keep their energy, however their periods are written, and however they are shaped."""

import numpy as np
import pandas as pd
import pytest
from helpers import near, together
from table_cases import YEAR, advice, quiet, reading, refusal, rows, times

ENERGY = [9000, 8000, 7000, 5000, 3000, 1500, 1200, 1300, 2500, 4800, 7000, 8500]
GERMAN = "Januar Februar März April Mai Juni Juli August September Oktober November Dezember"
HOURS = pd.date_range("2023", periods=8760, freq="h")
EDGES = np.datetime64("2023-01-01") + np.array([-12, 20, 50, 79, 111, 141, 173, 202, 231, 263, 295, 325, 354, 386])
FROM_2023 = together(YEAR, "start: 2023-01-01")


def months(form, year=2023, step="MS"):
    return times(f"{year}-01-01", 12, step, form)


def by_month(series, year=2023):
    return pd.Series(series, pd.date_range(str(year), periods=len(series), freq="h")).resample("MS").sum().tolist()


@pytest.mark.parametrize(
    "table",
    [
        *(rows("When,x [kWh]", months(form), ENERGY) for form in ("%Y-%m", "%b-%y", "%B %Y", "%B", "%m/%Y", "%YM%m")),
        *(rows("Month,x [kWh]", months(form), ENERGY) for form in ("%Y%m", "%m", "%m.%Y", "%Y年%m月", "%d/%m/%Y")),
        rows("Monat,x [kWh]", GERMAN.split(), ENERGY) + "Summe,58800\n",
        rows("Year,Month,x [kWh]", [2023] * 12, range(1, 13), ENERGY),
        rows("Month,Year,x [kWh]", months("%b"), [2023] * 12, ENERGY),
        rows("Date,x [kWh]", months("%Y-%m-%d", step="ME"), ENERGY),
        rows("Period end,x [kWh]", times("2023-02-01", 12, "MS"), ENERGY),
        rows("From,To,x [kWh]", months("%d.%m.%Y"), months("%d.%m.%Y", step="ME"), ENERGY),
        rows("Period,x [kWh]", map("{} - {}".format, months("%d.%m.%Y"), months("%d.%m.%Y", step="ME")), ENERGY),
        rows("Month,x [kWh/month]", months("%Y-%m"), ENERGY),
        rows("Month,x [kWh]", months("%Y-%m", 2024)[::-1], ENERGY[::-1]),
        rows("Month,x [kWh]", times("2022-07", 12, "MS", "%b %y"), ENERGY[6:] + ENERGY[:6]),
        f"kWh,{','.join(months('%b'))},Total\nSchool,{','.join(map(str, ENERGY))},58800\n",
    ],
    ids=lambda table: "|".join(table.split("\n")[:2])[:50],
)
def test_months(table):
    assert by_month(quiet(table, "", YEAR)) == near(ENERGY)


def test_months_in_a_leap_year_and_quarters():
    assert by_month(quiet(rows("Month,kWh", months("%Y-%m"), ENERGY), "", "steps: 8784"), 2024) == near(ENERGY)
    quarters = rows("Start,kWh", times("2023", 4, "QS"), [90 * 24, 91 * 48, 92 * 24, 92 * 48])
    assert quiet(quarters, "", YEAR) == near((2 - HOURS.quarter % 2).tolist())
    assert quiet("From,To,kWh\n2023-01-01,2023-12-31,17520\n", "", YEAR) == near([2] * 8760)


def test_a_missing_month_is_a_gap():
    table = rows("Month,kWh", np.delete(months("%Y-%m"), 3), np.delete(ENERGY, 3))
    assert "720 h from 2023-04-01" in refusal(table, "", YEAR)


def test_bills_without_a_unit_and_twelve_steps():
    (message,) = reading(table := rows("Month,Heat", months("%b"), ENERGY), "", YEAR)[1]
    assert by_month(quiet(table, advice(message)[0], YEAR)) == near(ENERGY)
    assert quiet(table, "unit: kW", "steps: 12, step_hours: 730") == ENERGY


@pytest.mark.parametrize("shared_day", [0, 1])
def test_irregular_periods_from_and_to(shared_day):
    power = np.arange(13, 0, -1)
    table = rows("from,to,kWh", EDGES[:-1], EDGES[1:] - 1 + shared_day, np.diff(EDGES).astype(int) * 24 * power)
    assert "2023-01-01" in refusal(table, "", YEAR)
    assert quiet(table, "", FROM_2023) == near((14 - np.searchsorted(EDGES, HOURS.values, "right")).tolist())


def test_a_date_that_may_begin_or_end_its_period():
    energy = np.diff(EDGES).astype(int) * 24 * np.arange(13, 0, -1)
    tables = [rows("Date,kWh", days, energy) for days in (EDGES[:-1], EDGES[1:] - 1)]
    for table, key in zip(tables, advice(refusal(tables[0], "", FROM_2023)), strict=True):
        series, (message,) = reading(table, key, FROM_2023)
        assert series == near((14 - np.searchsorted(EDGES, HOURS.values, "right")).tolist())
        assert "is taken to last 32 days" in message


def test_a_profile_shapes_bills():
    profile = 1 + (HOURS.hour >= 12) * 2
    files = {"p.csv": rows("typical [kW]", profile)}
    series = quiet(rows("Month,kWh", months("%b"), ENERGY), "profile: {file: p.csv}", YEAR, files=files)
    assert by_month(series) == near(ENERGY)
    assert (series[0], series[12]) == near((9000 / 744 / 2, 9000 / 744 * 1.5))


@pytest.mark.parametrize(("keys", "cooling"), [("", 0), ("cooling_limit: 20", 3)])
def test_the_outdoor_temperature_gives_back_a_buildings_hours(keys, cooling):
    air = 10 - 12 * np.cos(np.arange(8760) / 8760 * 2 * np.pi) - 4 * np.cos(HOURS.hour.values / 24 * 2 * np.pi)
    load = 2 + 1.5 * (16 - air).clip(min=0) + cooling * (air - 20).clip(min=0)
    keys = together("outdoor_temperature: {file: w.csv}, heating_limit: 16", keys)
    series = quiet(rows("Month,kWh", months("%b"), by_month(load)), keys, YEAR, files={"w.csv": rows("air", air)})
    assert series == near(load.tolist())


def test_shapes_that_shape_nothing():
    bills = rows("Month,kWh", months("%b"), ENERGY)
    assert "does not follow the outdoor temperature" in reading(bills, "outdoor_temperature: 20", YEAR)[1][0]
    series, (message,) = reading(bills, "profile: 0", YEAR)
    assert by_month(series) == near(ENERGY) and "stays even" in message
    assert "nothing to shape" in reading(rows("time,x", times(), [1] * 24), "profile: 1")[1][0]
    assert "needs 'outdoor_temperature'" in refusal(bills, "heating_limit: 12", YEAR)
    assert "cannot stand beside" in refusal(bills, "profile: 1, outdoor_temperature: 3", YEAR)
    assert "no periods to shape" in refusal(rows("x", [1] * 24), "profile: 1")

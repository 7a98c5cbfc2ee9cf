"""Made-up tables with the habits of real exports that pass through several stages of the reader."""

import numpy as np
import pandas as pd
import pytest
from helpers import near, together
from table_cases import DAY, YEAR, advice, quiet, reading, refusal, rows, times

LOAD = [1 + (7 * k) % 31 for k in range(24)]
FROM_2023 = together(YEAR, "start: 2023-01-01")
EDGES = pd.to_datetime(["2022-12-14", *(f"2023-{month:02}-{13 + month % 4}" for month in range(1, 13)), "2024-01-15"])
FIRST, LAST, DAYS = EDGES[:-1].date, (EDGES[1:] - pd.Timedelta(days=1)).date, (EDGES[1:] - EDGES[:-1]).days
LEVELS = np.arange(10, 23)
BILLED = LEVELS * 24 * DAYS
BY_HOUR = np.repeat(LEVELS, 24 * DAYS)[18 * 24 :][:8760].tolist()


@pytest.mark.parametrize(
    ("heading", "factor"),
    [
        ("power_w", 1e-3),
        ("loadmw", 1e3),
        ("MWmed", 1e3),
        ("负荷(兆瓦)", 1e3),
        ("电量(万千瓦时)", 1e4),
        ("P (МВт·ч)", 1e3),
    ],
)
def test_a_unit_joined_to_a_word_or_in_another_script(heading, factor):
    assert quiet(rows(f"time,{heading}", times(), LOAD)) == near([factor * own for own in LOAD])


@pytest.mark.parametrize(("heading", "unit"), [("Enhet", "MWh"), ("Usage Units", "MWh (million Watt-hours)")])
def test_a_column_of_units(heading, unit):
    table = rows(f"time,x,y,{heading}", times(), LOAD, LOAD, [unit] * 24)
    assert quiet(table, "column: x") == near([1000 * own for own in LOAD])


def test_a_daily_mean_is_not_the_energy_of_the_month():
    table = rows("Month,Average daily use (kWh)", times("2023-01-01", 12, "MS", "%Y-%m"), [240] * 12)
    assert quiet(table, "", FROM_2023) == near([10] * 8760)


def test_cents_and_work_get_a_warning():
    assert "mentions cents" in reading(rows("time,Price (cents)", times(), LOAD), place="price")[1][0]
    table = rows("time,Wirkarbeit", times(count=96, step="15min"), [1] * 96)
    assert quiet(table, advice(reading(table)[1][0])[0]) == near([4] * 24)


def test_units_typed_in_cells():
    cells = [f"{own} kWh" if k % 2 else f"{own / 1000} MWh" for k, own in enumerate(LOAD)]
    table = rows("time,x,cost", times(), cells, [f"${own}.50" for own in LOAD])
    assert quiet(table) == near(LOAD)
    assert "has rows in MWh" in refusal(table, "unit: kWh")
    assert "amounts of money" in refusal(table, "column: cost", units="exchange_rates: {USD: 1}")
    assert "is in USD" in refusal(table, "column: cost", place="price")
    prices = quiet(table, "column: cost", place="price", units="exchange_rates: {USD: 0.5}")
    assert prices == near([(own + 0.5) / 2 for own in LOAD])


def test_cells_with_units_are_not_passed_over_for_another_column():
    assert "has the columns x" in refusal(rows("time,x,cost", times(), [f"{own} kWh" for own in LOAD], LOAD))


@pytest.mark.parametrize("order", [1, -1])
def test_a_midnight_that_bears_the_date_of_the_day_it_closes(order):
    clocks = times("2023-02-13 01:00", form="%H:%M")
    assert quiet(rows("Datum,Uhrzeit,kWh", ["13.02.2023"] * 24, clocks[::order], LOAD[::order])) == near(LOAD)


def test_times_from_one_o_clock_that_are_midnight_in_the_case():
    table, time = rows("Time (CET),kW", times("2023-02-13 01:00"), LOAD), together(DAY, "zone: Europe/London")
    starts, ends = advice(refusal(table, "", time))
    assert quiet(table, starts, time) == near(LOAD)
    assert quiet(table, ends, time) == near(LOAD[1:] + LOAD[:1])


def test_the_time_at_which_a_row_was_made_is_passed_over():
    table = rows("Created,Time,kW", times("2023-02-13 05:00"), times(), LOAD)
    assert quiet(table, "", together(DAY, "start: 2023-02-13")) == near(LOAD)


def test_dutch_observations_are_in_utc():
    table = rows("# STN,YYYYMMDD,HH,x", [260] * 24, [20230213] * 24, range(1, 25), LOAD)
    assert quiet(table, "column: x", together(DAY, "zone: Europe/Amsterdam")) == near(LOAD[-1:] + LOAD[:-1])


def test_a_market_region_that_the_case_lacks():
    table = rows("REGION,time,kW", ["NSW1"] * 24, times(), LOAD)
    assert quiet(table, advice(refusal(table))[0]) == near(LOAD)


@pytest.mark.parametrize(("form", "flag"), [("%I %p", ""), ("%H:%M", ",Flag")])
def test_a_row_per_day_with_am_and_pm_or_with_flags(form, flag):
    header = ",".join(label + flag for label in times("2023-02-13 01:00", form=form))
    cells = ",".join(f"{own}{',A' * bool(flag)}" for own in LOAD)
    assert quiet(f"Date,{header}\n2023-02-13,{cells}\n") == near(LOAD)


@pytest.mark.parametrize(
    "table",
    [
        rows("Date,Days,kWh", LAST, DAYS, BILLED),
        rows("Date,Days,kWh", FIRST, DAYS, BILLED),
        rows("Dal,Al,kWh", FIRST, LAST, BILLED),
        rows("Previous read,Current read,kWh", FIRST, EDGES[1:].date, BILLED),
    ],
    ids=range(4),
)
def test_bills_whose_periods_follow_from_their_cells(table):
    assert quiet(table, "column: kWh", FROM_2023) == near(BY_HOUR)


@pytest.mark.parametrize("other", [("Next read", EDGES[1:].date), ("Heating degree days", LEVELS)], ids=range(2))
def test_other_dates_and_days_do_not_settle_a_bill(other):
    table = rows(f"Read,{other[0]},kWh", FIRST, other[1], BILLED)
    assert "first day of its period or the last" in refusal(table, "column: kWh", FROM_2023)


def test_quarters_by_name():
    hours = [24 * days for days in (90, 91, 92, 92)]
    table = rows("Quarter,kWh", [f"Q{k} 2023" for k in (1, 2, 3, 4)], np.multiply(hours, [1, 2, 3, 4]))
    assert quiet(table, "", FROM_2023) == near(np.repeat([1, 2, 3, 4], hours).tolist())
    assert "no values" in refusal("Quarter,kWh\nQ1 2023,2160\nQ3 2023,2208\n", "", FROM_2023)


@pytest.mark.parametrize(("unit", "factor"), [("$", 0.5), ("öre/kWh", 1e-3), ("snt/kWh", 0.01), ("zł/MWh", 2.5e-4)])
def test_currencies_as_they_are_written_at_home(unit, factor):
    table, rates = rows(f"time,Price ({unit})", times(), LOAD), "exchange_rates: {USD: 0.5, SEK: 0.1, PLN: 0.25}"
    assert quiet(table, place="price", units=rates) == near([factor * own for own in LOAD])

"""Whoever does what a message says gets the right series. The tests of each stage follow its other messages."""

import io
import re

import numpy as np
import openpyxl
import pytest
from helpers import at, errors, keys_at, load, merged, near, together
from table_cases import DAY, YEAR, advice, case_for, quiet, reading, refusal, rows, times

LOAD = [(7 * k) % 31 for k in range(24)]
DATED = rows("time,x", times(), LOAD)
FROM_13 = together(DAY, "start: 2023-02-13")


@pytest.mark.parametrize(
    ("table", "keys", "choice"),
    [
        (rows("time,x", [*times(count=5), "soon", *times(count=18)], LOAD), "column: x", 0),
        (rows("time,x", times(step="3599s", form="%Y-%m-%d %H:%M:%S"), LOAD), "column: x", 0),
        (rows("Date,Period,x", ["2023-02-13"] * 24, range(2, 49, 2), LOAD).replace(",48,", ",60,"), "column: x", 0),
        (rows("time,x", times("2023-02-03", form="%m/%d/%Y %H:%M"), LOAD), "", 1),
        (rows("", range(24), LOAD).lstrip(), "column: 2", 1),
        (rows("time,x", times(), [*LOAD[:3], "", *LOAD[4:]]), "", 0),
    ],
    ids=range(6),
)
def test_a_key_that_a_refusal_names(table, keys, choice):
    time = together(DAY, "start: 2023-02-03") if "/" in table else FROM_13
    assert quiet(table, together(advice(refusal(table, keys, time))[choice], keys), time) == near(LOAD)


@pytest.mark.parametrize("key", ["sheet: a", "dates: day_first", "stamps: end", "zone: UTC", "cumulative: true"])
def test_a_key_to_remove(key):
    assert f"Remove '{key.partition(':')[0]}'" in refusal(rows("x", LOAD), key)
    assert quiet(rows("x", LOAD)) == LOAD


def test_a_column_a_sheet_and_an_encoding():
    two = rows("a,Wärme", [1] * 24, LOAD)
    assert "has the columns a, Wärme. Say which with 'column'" in refusal(two, "separator: comma")
    (name,) = re.findall("Did you mean '(.*)'", refusal(two, "column: Warme"))
    (message,) = reading(two.encode("cp1252"), f"column: {name}")[1]
    assert quiet(two.encode("cp1252"), together(f"column: {name}", advice(message)[0])) == LOAD
    book, saved = openpyxl.Workbook(), io.BytesIO()
    for sheet, values in ((book.active, [1] * 24), (book.create_sheet("2024"), LOAD)):
        for value in ("x", *values):
            sheet.append([value])
    book.save(saved)
    assert "has the sheets Sheet, 2024. Say which with 'sheet'" in refusal(saved.getvalue())
    assert quiet(saved.getvalue(), "sheet: 2024") == LOAD


def test_the_period_to_pick():
    two_years = rows("time,kW", times("2022", 730, "D"), [1] * 365 + [2] * 365)
    (start,) = re.findall(r"'time.start', such as ([\d-]+)", refusal(two_years, "", YEAR))
    assert quiet(two_years, "", together(YEAR, f"start: {start}")) == [1] * 8760
    (start,) = re.findall(r"covers, from ([\d-]+)", refusal(two_years, "", together(YEAR, "start: 2030-01-01")))
    assert quiet(two_years, "", together(YEAR, f"start: {start}")) == [1] * 8760
    assert "covers 24 h from 2023-02-13 00:00" in refusal(DATED, "", "steps: 12, seasons: {all: 730}")
    message = refusal(DATED, "", together(DAY, "start: 2023-02-13 20:00"))
    assert "'time.start'" in message and "fill" not in message
    assert quiet(DATED, "", FROM_13) == LOAD


def test_29_february_is_kept_in_8784_hours():
    table = rows("time,kW", times("2024", 366, "D"), [1] * 59 + [5] + [1] * 306)
    assert "8784 hours" in reading(table, "", YEAR)[1][0]
    assert sum(quiet(table, "", "steps: 8784")) == 8784 + 4 * 24


def test_the_zone_of_a_doubled_hour():
    table = rows("time,x", times("2023-04-01", 25, zone="America/Santiago"), [*LOAD, 9])
    time = "steps: 25, seasons: {all: 350.4}"
    assert "give the 'zone'" in refusal(table, "", together(time, "start: 2023-04-01"))
    assert quiet(table, "zone: America/Santiago", time) == [*LOAD, 9]


def test_a_volume_needs_a_heating_value():
    files = {"t.csv": rows("time,Gas (m3)", times(), LOAD)}
    assert "'heating_value'" in str(load(case_for(), files).warnings[0])
    loaded = load(merged(case_for(), "carriers: {e: {heating_value: 10 kWh/m3}}"), files)
    assert (loaded.values["demand", "e"].ravel().tolist(), loaded.warnings) == (near([10 * x for x in LOAD]), [])


def test_rows_of_two_currencies():
    table = rows("Currency,price", ["EUR"] * 24 + ["DKK"] * 24, [0.2] * 24 + [2] * 24)
    rate = "exchange_rates: {DKK: 0.125}"
    assert "Pick the rows of one currency with 'where'" in refusal(table, "", DAY, "price", rate)
    assert quiet(table, "where: {Currency: DKK}", DAY, "price", rate) == near([0.25] * 24)


def test_a_bill_that_is_missing():
    edges = np.datetime64("2023-01-01") + np.cumsum([0, *[29, 32, 30] * 4])
    energy = [*(np.diff(edges).astype(int) * 24), 29 * 24]
    time = together(YEAR, "start: 2023-01-01")
    said = reading(rows("from,kWh", np.delete(edges, 5), np.delete(energy, 5)), "", time)[1]
    assert any("add a row with its date and no value" in message for message in said)
    mended = rows("from,kWh", edges, [*energy[:5], "", *energy[6:]])
    assert reading(mended, "fill: linear", time)[0] == near([1] * 8760)


def test_bills_for_cooling():
    air = np.where(np.arange(365) // 91 == 2, 30, 15).repeat(24)
    bills = rows("from,kWh", times("2023", 4, "QS"), [0, 0, 91 * 24 * 3, 0])
    keys, files = "outdoor_temperature: {file: w.csv}", {"w.csv": rows("air", air)}
    (key,) = advice(reading(bills, keys, YEAR, files=files)[1][0])
    assert quiet(bills, together(keys, key), YEAR, files=files) == near(((air > 22) * 3).tolist())


def test_series_that_begin_on_different_days():
    files = {"t.csv": DATED, "p.csv": rows("time,x", times("2023-07-01"), [0.2] * 24)}
    price = "file: p.csv, column: x"
    case = merged(case_for(), keys_at("imports.grid.price", price))
    (key,) = advice(str(errors(case, files)[0]))
    loaded = load(merged(case, at("imports.grid.price", together(price, key))), files)
    assert (loaded.values["demand", "e"].ravel().tolist(), loaded.warnings) == (LOAD, [])

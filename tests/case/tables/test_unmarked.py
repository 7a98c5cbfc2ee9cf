"""Tables whose units, dates and clocks are not where a heading would put them."""

import pandas as pd
import pytest
from helpers import near, together
from table_cases import DAY, advice, quiet, reading, refusal, rows, times

LOAD = [1 + (7 * k) % 31 for k in range(24)]
THOUSANDTHS = [value / 1000 for value in LOAD]
DAYS = "steps: 576, seasons: {all: 15}"
BY_HOUR = [value for value in LOAD for _ in range(24)]


@pytest.mark.parametrize(
    "head",
    [
        ",Inverter,Inverter,Inverter\n,x,Mode,y\n,Analog,Status,Analog\nDD.MM.YYYY hh:mm,[W],,[V]",
        "time,x,Mode,y\nTS,W,,V\n,Avg,Smp,Avg",
        "time,x,Mode,y\n,Mean,,Mean\n,Active power in W,,Voltage in V",
        ",W,,V\ntime,x,Mode,y",
        ",Meter A,,\n,W,,\ntime,x,Mode,y",
    ],
    ids=range(5),
)
@pytest.mark.parametrize("column", ["x", "2"])
def test_a_unit_in_any_row_of_the_header(head, column):
    table = rows(head, times(), LOAD, ["Ok"] * 24, LOAD)
    assert quiet(table, f"column: {column}") == near(THOUSANDTHS)


@pytest.mark.parametrize(
    ("table", "time", "hours"),
    [
        (rows("time,x", times(count=96, step="15min"), [6] * 96), DAY, 0.25),
        (rows("Date,Period,x", ["2023-02-13"] * 48, range(1, 49), [6] * 48), DAY, 0.5),
        (rows("x", [6] * 96), "steps: 96, step_hours: 0.25, seasons: {all: 365}", 0.25),
        (rows("Date,x", times(step="D"), [6] * 24), DAYS, 24),
    ],
    ids=range(4),
)
def test_rows_that_are_no_hours_need_a_unit(table, time, hours):
    (message,) = reading(table, "", time)[1]
    energy, power = advice(message)
    assert set(quiet(table, energy, time)) == {6 / hours}
    assert set(quiet(table, power, time)) == set(quiet(table.replace("x", "Load"), "", time)) == {6}
    assert "may be the energy" in reading(table, "scale: 0.001", time)[1][0]


def test_registers_that_take_turns():
    day, night = [""] * 7 + LOAD[7:22] + [""] * 2, LOAD[:7] + [""] * 15 + LOAD[22:]
    table = rows("time,day,night", times(), day, night)
    fill = advice(refusal(table, "column: day"))[0]
    assert quiet(table, together("column: day", fill)) == [value or 0 for value in day]
    assert "may count energy twice" in reading(table, "column: day, fill: linear")[1][-1]


@pytest.mark.parametrize("head", ["", "when,x\n"])
@pytest.mark.parametrize(
    "dates",
    [times(step="D", form="%Y%m%d"), range(44970, 44994), range(1676246400, 1676246400 + 24 * 86400, 86400)],
    ids=["compact", "serial", "unix"],
)
def test_dates_that_are_plain_numbers(head, dates):
    table = head + rows("", dates, LOAD, separator=";").lstrip().replace(";", "," if head else ";")
    assert quiet(table, "unit: kW", DAYS) == BY_HOUR


@pytest.mark.parametrize(
    ("head", "form"),
    [
        ("", "%Y;%m;%d"),
        ("", "%d;%m;%Y"),
        ("YYYY;MM;DD;x", "%Y;%m;%d"),
        ("Year;Month;Day;x", "%Y;%m;%d"),
        ("YEAR;DOY;x", "%Y;%j"),
    ],
)
def test_days_in_several_columns_are_no_hours(head, form):
    table = rows(head, times(step="D", form=form), LOAD, separator=";").lstrip()
    assert quiet(table, "unit: kW", DAYS) == BY_HOUR
    assert "covers 576 h" in refusal(table, "unit: kW")


def test_quarter_hours_in_columns_without_headings():
    table = rows("", times(count=96, step="15min", form="%Y;%m;%d;%H;%M"), [2] * 96, separator=";").lstrip()
    assert quiet(table, "unit: kWh") == [8] * 24


@pytest.mark.parametrize("form", ["%d%m%Y", "%y%m%d", "%Y%j"])
def test_numbers_whose_order_is_a_guess_are_named(form):
    assert "looks like times" in reading(rows("Date,x", times(step="D", form=form), LOAD), "column: x")[1][0]


def test_a_total_and_a_count_are_no_dates():
    totals = [20230101 + sum(LOAD[:k]) for k in range(24)]
    assert quiet(rows("total,count,x", totals, range(1000, 1024), LOAD), "column: x") == LOAD


@pytest.mark.parametrize(
    ("head", "form"),
    [
        (",Year,Month,Day,Hour,x", "%Y-%m-%d %H:%M-07:00,%Y,%m,%d,%H"),
        ("Date,Time,Stamp,x", "%Y-%m-%d,%H:%M,%Y-%m-%dT%H:%M-07:00"),
    ],
)
def test_times_with_an_offset_win(head, form):
    table = rows(head, times(form=form), LOAD)
    assert quiet(table, "", together(DAY, "zone: America/Chicago")) == LOAD[-1:] + LOAD[:-1]


@pytest.mark.parametrize(("filler", "ends"), [(0, False), (0, True), ("", False), (7, False)])
def test_rows_in_the_hour_that_the_clocks_skip(filler, ends):
    moments = pd.date_range("2023-03-25", "2023-10-30 23:00", freq="h", tz="Etc/GMT-1")
    starts, values = list(moments.tz_convert("Europe/Berlin").tz_localize(None)), list(moments.hour + 1)
    starts.insert(26, pd.Timestamp("2023-03-26 02:00"))
    values.insert(26, filler)
    table = rows("time,kW", [start + pd.Timedelta(hours=int(ends)) for start in starts], values)
    time, expected = "steps: 5280, seasons: {all: 1.659}, zone: Europe/Berlin", list(range(1, 25)) * 220
    series, said = reading(table, "", time)
    assert (series, len(said)) == (expected, filler == 7)
    if ends:
        assert quiet(table, advice(refusal(table, "zone: UTC+1", time))[0], time) == expected
    elif filler == 0:
        once = table.replace("2023-10-29 02:00:00,3\n", "")
        assert quiet(once, "fill: linear", time) == near(expected)
        assert "zone: Europe/Berlin" in reading(once, "zone: UTC+1", time)[1][0]

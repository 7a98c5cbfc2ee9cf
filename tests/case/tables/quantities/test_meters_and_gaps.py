"""Running totals, and numbers that mark a gap."""

import numpy as np
import pytest
from helpers import near, together
from table_cases import DAY, YEAR, advice, quiet, reading, refusal, rows, times

LOAD = [(7 * k) % 31 for k in range(24)]
TOTALS = (70_000 + np.cumsum([0, *LOAD])).tolist()


@pytest.mark.parametrize("heading", ["x [kWh]", "Zählerstand"])
@pytest.mark.parametrize("order", [1, -1])
def test_a_total_is_noticed_and_one_key_turns_it_into_consumption(heading, order):
    table = rows(f"time,{heading}", times(count=25)[::order], TOTALS[::order])
    (message,) = reading(table, "", together(DAY, "start: 2023-02-13"))[1]
    assert quiet(table, advice(message)[0]) == near(LOAD)


def test_a_total_with_readings_missing_and_a_reset():
    series, (message,) = reading(rows("time,x", times(count=25), [*TOTALS[:3], "", *TOTALS[4:]]), "cumulative: true")
    assert series == near([*LOAD[:2], 17.5, 17.5, *LOAD[4:]]) and "no readings for 2 h" in message
    reset = rows("time,x", times(count=25), TOTALS[:9] + [total - TOTALS[9] for total in TOTALS[9:]])
    assert "1 h from 2023-02-13 08:00" in refusal(reset, "cumulative: true")
    assert quiet(reset, "cumulative: true, fill: 0") == near([*LOAD[:8], 0, *LOAD[9:]])


def test_a_day_of_totals_that_begins_after_midnight():
    series, (message,) = reading(rows("time,x", times(count=25)[1:], TOTALS[1:]), "cumulative: true")
    assert series == near([LOAD[1], *LOAD[1:]]) and "no reading before" in message


def test_totals_that_are_read_now_and_then():
    days = np.array([-9, 40, 95, 200, 300, 370])
    table = rows("Read,x [MWh]", np.datetime64("2023-01-01") + days, 500 + days * 0.24)
    assert quiet(table, "cumulative: true", together(YEAR, "start: 2023-01-01")) == near([10] * 8760)
    monthly = rows(
        "Month,x",
        times("2022-12", 13, "MS", "%Y-%m"),
        np.cumsum([0, 31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31]) * 24,
    )
    advised = advice(refusal(monthly, "cumulative: true", YEAR))[1]
    assert quiet(monthly, together("cumulative: true", advised), YEAR) == near([1] * 8760)


@pytest.mark.parametrize(
    ("table", "words"),
    [
        (rows("time,x", times(), LOAD), "often falls"),
        (rows("time,x [kW]", times(count=25), TOTALS), "a running total is energy"),
        (rows("x", TOTALS), "has no timestamps"),
    ],
    ids=range(3),
)
def test_what_is_no_total(table, words):
    assert words in refusal(table, "cumulative: true")


@pytest.mark.parametrize("mark", [-999, -9999, -999.9, -99.9, -99, 9999, 999.9, -32768])
def test_marks_for_a_gap(mark):
    table = rows("time,x", times(), [4.5] * 5 + [mark] + [4.5] * 18)
    message = refusal(table, place="air")
    assert f"{mark} counts as a gap" in message
    assert quiet(table, advice(message)[0], place="air") == [4.5] * 24


def test_numbers_that_only_look_like_marks():
    for values, place in (([800, 999, 900], "demand"), ([50, -99, 9999], "price"), ([-800, -999, 30], "price")):
        assert quiet(rows("time,x", times(), values * 8), place=place) == values * 8
    dip = rows("time,x", times(), [50] * 23 + [-999])
    assert quiet(dip, advice(refusal(dip, place="price"))[-1], place="price") == [50] * 23 + [-999]


def test_marks_of_the_users_own():
    table = rows("time,x", times(), [2] * 22 + [-1, "M"])
    assert advice(refusal(table)) == ["missing: M"]
    assert quiet(table, "missing: [M, -1], fill: previous") == [2] * 24
    assert "50 % of the series is filled in" in reading(rows("time,x", times(), [2, ""] * 12), "fill: linear")[1][0]


def test_totals_by_numbered_period():
    tables = [rows("Date,Period,x", ["2023-02-13"] * 24, range(1, 25), own) for own in (TOTALS[:-1], TOTALS[1:])]
    start, end = advice(refusal(tables[0], "cumulative: true"))
    assert reading(tables[0], together("cumulative: true", start))[0][:-1] == near(LOAD[:-1])
    assert reading(tables[1], together("cumulative: true", end))[0][1:] == near(LOAD[1:])

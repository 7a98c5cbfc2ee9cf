"""Zones, dates and headers that only their cells show, and rows that are not left out in silence."""

import pytest
from helpers import together
from table_cases import quiet, reading, refusal, rows, times

BERLIN = "steps: 2, seasons: {all: 4380}, start: 2023-02-13 12:00, zone: Europe/Berlin"
HOURS = [*range(24)] * 2
TWO_DAYS = "steps: 48, seasons: {all: 182.5}"


@pytest.mark.parametrize(("zone", "ahead"), [("UTC", 0), ("US/Pacific", -8), ("EET", 2), ("+03:00", 3), ("A/B", 1)])
def test_a_column_of_zones_under_any_heading(zone, ahead):
    table = rows("time,x,strefa", times(count=48), HOURS, [zone] * 48)
    assert quiet(table, "column: x", BERLIN) == [11 + ahead, 12 + ahead]


def test_a_column_of_zones_that_changes_with_the_clocks():
    local, zones = (times("2023-10-29", 30, form=form, zone="Europe/Berlin") for form in ("%Y-%m-%d %H:%M", "%Z"))
    time = "steps: 4, seasons: {all: 2190}, start: 2023-10-29 00:00, zone: UTC"
    assert quiet(rows("time,x,z", local, HOURS[:30], zones), "", time) == [2, 3, 4, 5]


def test_a_zone_that_is_not_understood_is_named():
    assert "'IST'" in reading(rows("time,x,z", times(count=48), HOURS, ["IST"] * 48), "", BERLIN)[1][0]


def test_an_estimate_is_no_zone():
    assert quiet(rows("time,x,status", times(count=48), HOURS, ["EST"] * 48), "", BERLIN) == [12, 13]


@pytest.mark.parametrize("keys", ["", "time: [a, b, c, d]"])
@pytest.mark.parametrize("form", ["%Y,%m,%d,%H:%M", "%d,%m,%Y,%H:%M", "%Y,%m,%d,%H"])
def test_parts_of_dates_under_any_headings(form, keys):
    table = rows("a,b,c,d,e,x", times("2023-02-12", 72, form=form), ["UTC"] * 72, range(72))
    assert quiet(table, together("column: x", keys), BERLIN) == [35, 36]


def test_days_without_a_year_that_are_taken_in_order_are_named():
    table = rows("a,b,c,x", times(count=96, form="%m,%d,%H:%M"), range(96))
    assert "days are taken in order" in reading(table, "column: x", "steps: 96, seasons: {all: 91.25}")[1][0]


@pytest.mark.parametrize("keys", ["", "dates: month_first", "time: none"])
def test_dates_with_dots_and_the_month_first(keys):
    table = rows("time,x", times("2023-01-12", 48, form="%m.%d.%Y %H:%M"), range(48))
    assert quiet(table, together("column: x", keys), TWO_DAYS) == [*range(48)]


def test_last_rows_with_unread_times_are_no_footer():
    table = rows("time,x", [*times(), *times(form="%Y-14-14 %H:%M")], range(48))
    assert "2023-14-14" in refusal(table)
    assert quiet(table, "column: x, time: none", TWO_DAYS) == [*range(48)]


def test_a_long_footer_with_numbers_is_named():
    table = rows("time,x", [*times(), *["later"] * 24], range(48))
    assert "24 rows with numbers from line 26" in reading(table)[1][0]


def test_values_that_begin_late():
    table = rows("time,x", times("2023-01-01", 768), [""] * 744 + HOURS[:24])
    assert quiet(table, "column: 2", "steps: 24, seasons: {all: 365}, start: 2023-02-01") == HOURS[:24]


def test_a_legend_gives_each_column_its_own_unit():
    head = "n,number,,\np,pump,[W],\nq,sun,[W/m2],\nn,p,q,r\n***,,,"
    assert quiet(rows(head, range(24), [2000] * 24, [5] * 24, [7] * 24), "column: p") == [2] * 24


def test_a_total_over_all_periods_is_named():
    days = times("2023-01-01", 366, "D")
    table = rows("from,to,x [kWh]", [*days[:-1], days[0]], [*days[1:], days[-1]], [24] * 365 + [8760])
    assert "as a total does" in refusal(table, "", "steps: 8760")
    assert set(quiet("\n".join(table.splitlines()[:-1]), "", "steps: 8760")) == {1}


def test_several_tables_in_a_file_are_named():
    block = "Meter\n" + rows("time,x,event", times(), HOURS[:24], [""] * 24).replace(",\n", ",,\n")
    assert "another begins with the header on line 28" in refusal(block * 2)

"""Times in less usual spellings are read, and those that are not understood are named."""

import pytest
from helpers import near, together
from table_cases import DAY, advice, quiet, reading, refusal, rows, times

from uie_cli.case.errors import InputError
from uie_cli.case.preview.table import preview

LOAD = [(7 * k) % 31 for k in range(24)]
HALVES = [value for value in LOAD for _ in range(2)]


@pytest.mark.parametrize(
    "form",
    [
        "%Y-%m-%d %H.%M",
        "%d.%m.%Y klo %H.%M.%S",
        "%d/%m/%Y %Hh%M",
        "%Y-%m-%d %H",
        "%Y-%m-%d %H%M",
        "%m/%d/%Y %I %p",
        "%d%b%Y:%H:%M:%S",
        "%Y-%m-%d-%H.%M.%S",
        "%Y年%m月%d日%H时",
    ],
)
def test_a_clock_without_a_colon_puts_rows_in_their_order(form):
    assert quiet(rows("Fra;x", times(form=form)[::-1], LOAD[::-1], separator=";")) == LOAD


def test_a_dotted_clock_in_a_column_of_its_own():
    dates = ["2023-02-13"] * 48
    clocks = times(count=48, step="30min", form="%H.%M")
    assert quiet(rows("Date,Time,kW", dates, clocks, HALVES)) == LOAD
    assert quiet(rows("Date,Time,kW", dates, [k / 2 for k in range(48)], HALVES)) == LOAD
    ranges = [f"{k:02}.00-{k + 1:02}.00" for k in range(24)]
    assert quiet(rows("Date,Span,x", dates[:24], ranges[::-1], LOAD[::-1])) == LOAD


def test_a_value_behind_a_date_and_a_blank_is_no_clock():
    table = rows("day kW", times(step="D", form="%Y-%m-%d"), [f"{value}.25" for value in range(24)], separator=" ")
    time = "steps: 24, step_hours: 24, seasons: {all: 15.2083}"
    assert quiet(table, "", time) == [value + 0.25 for value in range(24)]


@pytest.mark.parametrize(
    ("heading", "cells"),
    [("Fra", times(form="%j of %Y at %H")), ("Time", [f"h{k}" for k in range(24)]), ("Time", range(23, -1, -1))],
)
def test_times_that_are_not_understood_are_named(heading, cells):
    table = rows(f"{heading},x", cells, LOAD)
    (warning,) = reading(table, "column: x")[1]
    assert f"'{heading}' looks like times" in warning
    assert quiet(table, together("column: x", advice(warning)[0])) == LOAD
    assert "looks like times" in refusal(table, "column: x", "steps: 12, seasons: {all: 730}")


def test_names_and_counters_are_not_taken_for_times():
    assert quiet(rows("Time,name,x", range(24), [f"house {k}" for k in range(24)], LOAD), "column: x") == LOAD


def test_a_date_beside_a_timestamp():
    assert quiet(rows("Date,Timestamp,x", ["2023-02-13"] * 24, times()[::-1], LOAD[::-1])) == LOAD


def test_periods_under_any_heading_are_not_taken_for_series(tmp_path):
    columns = ["2023-02-13"] * 48 + ["2023-02-14"] * 48, [*range(1, 49)] * 2, HALVES * 2
    time = together(DAY, "start: 2023-02-13")
    assert quiet(rows("Date,Time code,kW", *columns), "", time) == LOAD
    table = rows("Date,Koma,kW", *columns)
    assert quiet(table, advice(refusal(table, "column: kW", time))[0], time) == LOAD
    (tmp_path / "t.csv").write_text(table)
    with pytest.raises(InputError, match=r"time: \[Date, Koma\]"):
        preview(tmp_path / "t.csv")


def test_hours_whose_blanks_were_saved_in_another_encoding():
    hours = [f"{k:02}Ê-Ê{(k + 1) % 24:02}" for k in range(24)]
    assert quiet(rows("Date,Hours,x", ["2023-02-13"] * 24, hours[::-1], LOAD[::-1])) == LOAD


def test_the_hour_that_the_clocks_skip_is_no_gap():
    ends = [f"03/14/2021 {hour:02}:00" for hour in (1, 2, *range(4, 25))] + ["03/15/2021 01:00"]
    assert quiet(rows("Hour Ending,x", ends, LOAD), "", together(DAY, "start: 2021-03-14")) == LOAD


def test_among_many_gaps_that_hour_gets_a_warning():
    kept = [k for k in range(25) if k not in (2, 8, 12, 16)]
    table = rows("time,x", [times("2021-03-14", 25)[k] for k in kept], kept)
    time = together(DAY, "start: 2021-03-14")
    (warning,) = reading(table, "fill: linear", time)[1]
    assert quiet(table, together("fill: linear", advice(warning)[0]), time) == near([0, 1, *range(3, 25)])
